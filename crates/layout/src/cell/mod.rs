//! Draws one cell: a strip of devices, the tracks that join their columns, and the capacitors above.

mod devices;
mod order;
mod plates;
pub(crate) mod resistor;
mod strip;

use devices::{Column, Devices};
pub(crate) use plates::footprint;
use strip::Strip;

use crate::{
    Drawing, Layer, Rules,
    geometry::{Span, around, hull},
    parts::{Kind, Net, Part, RAILS, VSS},
    tracks,
};

/// All that a cell's drawing depends on. Its nets start with the rails.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Contents {
    pub parts: Vec<Part>,
    pub is_switching: Vec<bool>,
}

/// The column of a net that reaches highest, by which its row takes that net up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terminal {
    pub x: i32,
    pub top: i32,
}

#[derive(Debug)]
pub(crate) struct Cell {
    pub drawing: Drawing,
    pub width: i32,
    /// What it keeps clear of other rows.
    pub height: Span,
    /// The lowest that a track of its row can be.
    pub free_track: i32,
    /// For each net.
    pub terminals: Vec<Option<Terminal>>,
    /// The part and the first lead of each weight.
    pub slots: Vec<(usize, i32)>,
    pub pad: Option<[i32; 2]>,
}

impl Cell {
    /// `slot` is the width of the poly that any weight has.
    pub fn draw(rules: &Rules, Contents { parts, is_switching: nets }: &Contents, slot: i32) -> Self {
        let (strip, wire) = (&Strip { rules, parts, slot }, &rules.wire);
        let Devices { mut drawing, mut columns, slots, mut height, first_track, mut width, .. } =
            Devices::draw(strip, &order::items(strip, nets.len()));
        // A net that only plates are on still needs a column.
        for net in RAILS.len()..nets.len() {
            if !columns.values().any(|column| column.net == net) {
                columns.insert(width, Column { net, wide: Vec::new() });
                width += wire.column_pitch;
            }
        }
        let (plates, width) = plates::arrange(rules, parts, &columns, width);

        let mut joints: Vec<Vec<Span>> = vec![Vec::new(); nets.len()];
        columns.iter().for_each(|(&x, column)| joints[column.net].push(around(x, wire.via_length)));
        for plate in &plates {
            let vias = plate.part.nets.iter().zip(plate.vias);
            vias.for_each(|(&net, x)| joints[net].push(around(x, rules.capacitor.strap)));
        }
        let (heights, shield, free_track) = track_heights(rules, nets, &joints, first_track);
        let pad = plates.iter().find(|plate| plate.part.kind == Kind::Pad);
        let pad = pad.and_then(|pad| Some([pad.vias[0], heights[pad.part.nets[0]]?]));
        for plate in &plates {
            let own = Vec::from_iter(plate.part.nets.iter().filter_map(|&net| heights[net]));
            height[1] = height[1].max(plate.draw(&mut drawing, rules, &own));
        }
        let grounded = columns.iter_mut().filter(|column| column.1.net == VSS);
        if let Some((y, span)) = shield
            && let Some((&x, column)) =
                grounded.min_by_key(|(x, _)| (**x - (**x).clamp(span[0], span[1])).abs())
        {
            drawing.square(Layer::Via1, [x, y], wire.via);
            column.wide.push(around(y, wire.via_length));
            let ends = span.map(|end| around(end, wire.via_length));
            drawing.track(rules, y, [around(x, wire.via_length)].into_iter().chain(ends).collect());
        }
        let mut terminals: Vec<Option<Terminal>> = vec![None; nets.len()];
        for (x, Column { net, mut wide }) in columns {
            if let Some(y) = heights[net] {
                drawing.square(Layer::Via1, [x, y], wire.via);
                wide.push(around(y, wire.via_length));
            }
            let top = hull(wide.iter().map(|span| span[1]))[1];
            terminals[net] = terminals[net].filter(|other| other.top >= top).or(Some(Terminal { x, top }));
            drawing.column(rules, x, wide);
        }
        for (net, (joints, y)) in joints.into_iter().zip(heights).enumerate() {
            match y {
                Some(y) if net < RAILS.len() => {
                    drawing.rect(Layer::Metal2, [0, width], around(y, rules.row.rail_width))
                }
                Some(y) => drawing.track(rules, y, joints),
                None => {}
            }
        }
        Self { drawing, width, height, free_track, terminals, slots, pad }
    }
}

/// The switching nets get the lowest tracks, and the quiet ones lie above a grounded track. It gives the height of each
/// net that needs one, that shield's height and span, and the next height that is free.
fn track_heights(
    rules: &Rules,
    nets: &[bool],
    joints: &[Vec<Span>],
    mut next: i32,
) -> (Vec<Option<i32>>, Option<(i32, Span)>, i32) {
    let mut heights = vec![None; nets.len()];
    heights[..RAILS.len()].copy_from_slice(&rules.row.rails.map(Some));
    let [switching, quiet] = [true, false].map(|is_switching| {
        let is_wanted = |net: &Net| joints[*net].len() > 1 && nets[*net] == is_switching;
        let own = (RAILS.len()..nets.len()).filter(is_wanted);
        own.map(|net| (net, hull(joints[net].iter().flatten().copied()))).unzip::<_, _, Vec<_>, Vec<_>>()
    });
    let mut add = |(own, spans): &(Vec<Net>, Vec<Span>), next: &mut i32| {
        let (lines, count) = tracks::assign(spans, 2 * rules.wire.spacing);
        own.iter()
            .zip(lines)
            .for_each(|(&net, line)| heights[net] = Some(*next + line * rules.wire.track_pitch));
        *next += count * rules.wire.track_pitch;
        hull(spans.iter().flatten().copied())
    };
    let ([low, high], [from, to]) = (add(&switching, &mut next), hull(quiet.1.iter().flatten().copied()));
    let inset = rules.wire.via_length / 2;
    let shield =
        (low.max(from) < high.min(to)).then(|| (next, [low.max(from) + inset, high.min(to) - inset]));
    next += shield.map_or(0, |_| rules.wire.track_pitch);
    add(&quiet, &mut next);
    (heights, shield, next)
}
