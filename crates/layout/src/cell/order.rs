//! Orders a cell's devices so that its strip and its wires are short, with matched transistors together.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::strip::{Item, Sink, Strip};
use crate::{
    geometry::Span,
    parts::{Fet, Kind, Net, Part, RAILS},
};

/// What a length of the strip costs, and one of a wire that holds a charge, against one of any other wire.
const STRIP_COST: i64 = 5;
const HOLDING_COST: i64 = 3;
/// How much longer, in nanometres of wire, the first moves may make it.
const FIRST_SLACK: i64 = 12_000;
/// The moves for each block, and the most that a cell's moves times its blocks come to.
const MOVES: usize = 600;
const MOST_WORK: usize = 1_000_000;

/// Items that stay side by side.
type Block = Vec<Item>;

/// A differential pair or a mirror. Logic has the least length.
fn are_matched(strip: &Strip, a: &Part, b: &Part) -> bool {
    let Kind::Fet(fet) = a.kind else { return false };
    let is_diode = |part: &Part| part.nets[0] == part.nets[1];
    a.kind == b.kind
        && a.nets[2..] == b.nets[2..]
        && fet.length > strip.rules.oxide(fet.is_thick).least_length
        && if a.nets[1] == b.nets[1] { is_diode(a) || is_diode(b) } else { a.nets[2] >= RAILS.len() }
}

fn blocks(strip: &Strip) -> Vec<Block> {
    let is_in_strip = |part: &usize| !matches!(strip.parts[*part].kind, Kind::Capacitor(_) | Kind::Pad);
    let (mut left, mut blocks) =
        (Vec::from_iter((0..strip.parts.len()).rev().filter(is_in_strip)), Vec::new());
    let item = |part: usize, kind: Kind| Item { part, kind, is_turned: false, is_swapped: false };
    while let Some(a) = left.pop() {
        let partner = left.iter().rposition(|&b| are_matched(strip, &strip.parts[a], &strip.parts[b]));
        blocks.push(match (strip.parts[a].kind, partner.map(|index| left.remove(index))) {
            // Halves in the order ABBA have one centre, and each has its current both ways.
            (Kind::Fet(fet), Some(b)) if fet.fingers > 1 => {
                let [a, b] =
                    [a, b].map(|part| item(part, Kind::Fet(Fet { fingers: fet.fingers / 2, ..fet })));
                vec![a, b, b.mirrored(), a.mirrored()]
            }
            (kind, b) => [a].into_iter().chain(b).map(|part| item(part, kind)).collect(),
        });
    }
    blocks
}

struct Spans(Vec<Span>);

impl Sink for Spans {
    fn column(&mut self, x: i32, net: Net) {
        let [low, high] = self.0[net];
        self.0[net] = [low.min(x), high.max(x)];
    }
}

/// The same devices always get the same order, whatever their capacitors' sizes.
pub(super) fn items(strip: &Strip, nets: usize) -> Vec<Item> {
    let mut costs = vec![1; nets];
    let capacitors = strip.parts.iter().filter(|part| matches!(part.kind, Kind::Capacitor(_)));
    capacitors.flat_map(|part| &part.nets).for_each(|&net| costs[net] = HOLDING_COST);
    costs[..RAILS.len()].fill(0);
    let (mut blocks, mut spans) = (blocks(strip), Spans(vec![[0; 2]; nets]));
    let mut cost = |blocks: &[Block], order: &[(usize, usize)], forms: &mut Vec<Item>| {
        forms.clear();
        order.iter().for_each(|&(block, form)| add_form(forms, &blocks[block], form));
        spans.0.fill([i32::MAX, 0]);
        let width = strip.lay(forms.iter(), &mut spans);
        let wires =
            spans.0.iter().zip(&costs).map(|(&[low, high], cost)| cost * i64::from((high - low).max(0)));
        STRIP_COST * i64::from(width) + wires.sum::<i64>()
    };
    let (count, mut random, mut items) = (blocks.len(), SplitMix64::seed_from_u64(1), Vec::new());
    // Thick-oxide transistors need wide gaps from other kinds, so they start out sorted.
    blocks.sort_by_key(|block| match block[0].kind {
        Kind::Fet(Fet { is_thick: true, is_p, .. }) => 1 + u8::from(is_p),
        _ => 0,
    });
    let mut order = Vec::from_iter((0..count).map(|block| (block, 0)));
    let (mut now, moves) = (cost(&blocks, &order, &mut items), (MOVES * count).min(MOST_WORK / count.max(1)));
    for left in (0..moves).rev() {
        let mut tried = order.clone();
        let mut place = || random.random_range(0..count as u32) as usize;
        let (from, to) = (place(), place());
        if random.random_bool(0.25) {
            let between = &mut tried[from.min(to)..=from.max(to)];
            between.reverse();
            between.iter_mut().for_each(|placed| placed.1 ^= MIRRORED);
        } else {
            let (block, _) = tried.remove(from);
            tried.insert(
                if random.random_bool(0.3) { from } else { to },
                (block, random.random_range(0..4_u32) as usize),
            );
        }
        let then = cost(&blocks, &tried, &mut items);
        if then - now <= FIRST_SLACK * left as i64 / moves as i64 {
            (order, now) = (tried, then);
        }
    }
    cost(&blocks, &order, &mut items);
    items
}

/// The bits of a block's form.
const MIRRORED: usize = 1;
const TURNED: usize = 2;

fn add_form(items: &mut Vec<Item>, block: &[Item], form: usize) {
    let first = items.len();
    items
        .extend(block.iter().map(|item| Item { is_turned: item.is_turned != (form & TURNED != 0), ..*item }));
    if form & MIRRORED != 0 {
        items[first..].reverse();
        items[first..].iter_mut().for_each(|item| *item = item.mirrored());
    }
}
