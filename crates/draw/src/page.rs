//! Lays a sheet out: stages from left to right under their supply, and groups of them under their captions.

use memspike_circuit::GROUND;

use crate::{
    block::{Block, Blocks},
    columns::Upright,
    listing::{Contents, Group, Kind, Part, wrapped},
    sheet::{Font, GRID, Label, Sheet, Text, up_to_grid},
    stage,
    symbol::Side,
};

const PAGE_WIDTH: i32 = 2400;
const STAGE_GAP: i32 = 32;
const GROUP_GAP: i32 = 96;
/// How far a stage may move down to meet the wire from the one before it.
const MOST_DROP: i32 = 160;
const DIRECTIVES_IN_A_COLUMN: usize = 8;

/// `outside` is the cell's symbol; the top sheet has none.
pub(crate) fn draw(contents: &Contents, outside: Option<&Block>, blocks: &Blocks) -> Sheet {
    let groups: Vec<&Group> = contents.groups.iter().filter(|group| !group.parts.is_empty()).collect();
    let (mut items, mut width, mut reach) = (Vec::new(), PAGE_WIDTH, 0);
    // A layer's neurons, and other groups that repeat, stand one above another, and such stacks side by side.
    for family in groups.chunk_by(|a, b| family(a) == family(b)) {
        let mut members = family.iter().map(|one| group(one, contents, blocks));
        let item =
            if family.len() > 1 { stacked(members, GROUP_GAP) } else { members.next().unwrap_or_default() };
        reach += item.bounds().right - item.bounds().left + GROUP_GAP + GRID;
        width = width.max(if family.len() > 1 { reach } else { 0 });
        items.push(item);
    }
    let lines =
        in_lines(items, width, GROUP_GAP).into_iter().map(|line| in_a_row(line, GROUP_GAP, 0, contents));
    let mut circuit = stacked(lines, GROUP_GAP);
    for (port, &side) in contents.ports.iter().zip(outside.map_or(&[][..], |block| &block.sides)) {
        mark_port(&mut circuit, port, side);
    }
    let title = text(vec![contents.name.clone()], Font::Large, false);
    let mut sheet =
        stacked([title, circuit, formulas(contents), directives(contents, width)].into_iter(), 64);
    sheet.tidy();
    sheet
}

/// `Layer 1` for `Layer 1, neuron 0`, and `Input` for `Input 3`.
fn family(group: &Group) -> &str {
    match (group.caption.split_once(','), group.caption.rsplit_once(' ')) {
        (Some((head, _)), _) => head,
        (_, Some((head, last))) if last.contains(|c: char| c.is_ascii_digit()) => head,
        _ => &group.caption,
    }
}

fn group(group: &Group, contents: &Contents, blocks: &Blocks) -> Sheet {
    let stages = stages(&group.parts, blocks);
    let width = if stages.len() > 8 { 2 * PAGE_WIDTH } else { PAGE_WIDTH };
    let lines = in_lines(stages, width, STAGE_GAP).into_iter();
    let mut rows = lines.map(|line| with_rails(in_a_row(line, STAGE_GAP, MOST_DROP, contents)));
    let mut sheet = rows.next().unwrap_or_default();
    for row in rows {
        sheet.add_below(row, 64);
        sheet.labels.iter_mut().for_each(|label| label.is_open = false);
    }
    let bounds = sheet.bounds();
    let lines =
        wrapped(&group.caption, ((bounds.right - bounds.left) / Font::Large.width(" ")).max(24) as usize);
    let top = -40 - lines.len() as i32 * Font::Large.pitch();
    sheet.add(text(lines, Font::Large, false), (bounds.left, top));
    sheet
}

/// In the order of their first parts.
fn stages(parts: &[Part], blocks: &Blocks) -> Vec<Sheet> {
    let (mut drawn, mut connected) = (Vec::new(), Vec::<(usize, Vec<Upright>)>::new());
    for (index, part) in parts.iter().enumerate() {
        if let Kind::Cell(name) = &part.kind
            && !blocks[name].is_memristor
        {
            drawn.push((index, blocks[name].place(part)));
            continue;
        }
        let device = Upright::new(part);
        let touches =
            |other: &Upright| other.inner_nets().any(|net| device.inner_nets().any(|own| own == net));
        let joined: Vec<_> = connected.extract_if(.., |stage| stage.1.iter().any(touches)).collect();
        let first = joined.iter().map(|stage| stage.0).min().unwrap_or(index);
        connected.push((first, joined.into_iter().flat_map(|stage| stage.1).chain([device]).collect()));
    }
    drawn.extend(connected.into_iter().map(|(first, devices)| (first, stage::draw(devices, blocks))));
    drawn.sort_by_key(|stage| stage.0);
    drawn.into_iter().map(|stage| stage.1).collect()
}

fn in_lines(items: Vec<Sheet>, width: i32, gap: i32) -> Vec<Vec<Sheet>> {
    let (mut lines, mut used) = (Vec::<Vec<Sheet>>::new(), 0);
    for item in items {
        let own = item.bounds().right - item.bounds().left + gap;
        used += own;
        match lines.last_mut().filter(|_| used <= width) {
            Some(line) => line.push(item),
            None => {
                lines.push(vec![item]);
                used = own;
            }
        }
    }
    lines
}

/// Where one item's output faces the next one's input, a wire joins them.
fn in_a_row(items: Vec<Sheet>, gap: i32, most_drop: i32, contents: &Contents) -> Sheet {
    let mut row = Sheet::default();
    for mut item in items {
        let faces = |from: &Label, to: &Label| {
            (from.side, to.side, from.is_open && to.is_open) == (Side::Right, Side::Left, true)
                && from.net == to.net
                && from.net != GROUND
                && !contents.ports.contains(&from.net)
                && (0..=most_drop).contains(&(from.at.1 - to.at.1))
        };
        let pair = (0..row.labels.len())
            .find_map(|from| Some((from, item.labels.iter().position(|to| faces(&row.labels[from], to))?)));
        let joint = pair.map(|(from, to)| (from, item.labels.remove(to).at));
        let dx = up_to_grid(row.bounds().right + gap - item.bounds().left);
        let dy = joint.map_or(0, |(from, to)| row.labels[from].at.1 - to.1);
        if let Some((from, to)) = joint {
            let (net, start) = (row.labels[from].net.clone(), row.labels[from].at);
            row.wire(&net, &[start, (to.0 + dx, start.1)]);
            row.labels[from].at.0 += up_to_grid(Font::Large.width(&net) / 2);
            row.labels[from].side = Side::Top;
        }
        let is_first = row.parts.is_empty();
        row.labels.iter_mut().for_each(|label| label.is_open &= label.side == Side::Left);
        item.labels.iter_mut().for_each(|label| label.is_open &= is_first || label.side == Side::Right);
        row.add(item, (dx, dy));
    }
    row
}

/// Each supply runs along the top, over the pins that take it.
fn with_rails(mut row: Sheet) -> Sheet {
    let mut taps = std::mem::take(&mut row.taps);
    taps.sort_by_key(|tap| tap.1);
    // A stage with no supply may have a net of its own at the top.
    let in_the_way: Vec<i32> = row.wires.iter().filter(|wire| wire.to.1 <= 0).map(|wire| wire.to.0).collect();
    let is_clear = |from: i32, to: i32| !in_the_way.iter().any(|x| (from..to).contains(x));
    for (index, run) in taps.chunk_by(|a, b| a.0 == b.0 && is_clear(a.1.0, b.1.0)).enumerate() {
        let (net, first, last) = (&run[0].0, run[0].1.0, run[run.len() - 1].1.0);
        run.iter().for_each(|(_, at)| row.wire(net, &[*at, (at.0, 0)]));
        if index == 0 && is_clear(i32::MIN, first) && net != GROUND {
            row.wire(net, &[(first - 2 * GRID, 0), (last, 0)]);
            row.label(net, (first - 2 * GRID, 0), Side::Left, false);
        } else {
            // On a junction, the label could be drawn down the tap.
            row.wire(net, &[(first - 2 * GRID, 0), (last, 0)]);
            row.label(net, (first - GRID, 0), Side::Top, false);
        }
    }
    row
}

fn stacked(items: impl Iterator<Item = Sheet>, gap: i32) -> Sheet {
    let mut stack = Sheet::default();
    items.filter(|item| !item.boxes().is_empty()).for_each(|item| stack.add_below(item, gap));
    stack.labels.iter_mut().for_each(|label| label.is_open = false);
    stack
}

fn mark_port(sheet: &mut Sheet, port: &str, side: Side) {
    let (outwards, direction) = if side == Side::Right { (Side::Right, "Out") } else { (Side::Left, "In") };
    if !sheet.labels.iter().any(|label| label.net == port) {
        let mut stub = Sheet::default();
        stub.wire(port, &[(0, 0), (2 * GRID, 0)]);
        stub.label(port, (0, 0), Side::Left, false);
        sheet.add_below(stub, 64);
    }
    let own = sheet.labels.iter_mut().filter(|label| label.net == port && label.side != Side::Top);
    if let Some(label) = own.min_by_key(|label| label.side != outwards) {
        label.port = Some(direction);
    }
}

fn text(lines: Vec<String>, font: Font, is_directive: bool) -> Sheet {
    let text = (!lines.is_empty()).then_some(Text { at: (0, 0), lines, font, is_directive });
    Sheet { texts: text.into_iter().collect(), ..Sheet::default() }
}

/// The expressions that are too long to stand beside their sources.
fn formulas(contents: &Contents) -> Sheet {
    let long =
        contents.parts().filter(|part| part.name.starts_with('B') && part.value.len() > stage::LONGEST_SHOWN);
    let lines = long.flat_map(|part| wrapped(&format!("{}: {}", part.name, part.value), 130));
    text(lines.collect(), Font::Small, false)
}

/// Parameters and starting voltages in columns, and then the analysis.
fn directives(contents: &Contents, width: i32) -> Sheet {
    let is_value = |line: &String| [".param", ".ic"].iter().any(|start| line.starts_with(start));
    let (values, analysis): (Vec<String>, Vec<String>) =
        contents.directives.iter().cloned().partition(is_value);
    let columns =
        values.chunks(DIRECTIVES_IN_A_COLUMN).chain([&analysis[..]]).filter(|lines| !lines.is_empty());
    let texts = columns.map(|lines| text(lines.to_vec(), Font::Large, true)).collect();
    stacked(in_lines(texts, width, 64).into_iter().map(|line| in_a_row(line, 64, 0, contents)), 64)
}
