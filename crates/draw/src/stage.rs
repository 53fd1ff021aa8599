//! Draws a stage: the devices whose channels are connected, with wires among them and labels to the rest.

use std::rc::Rc;

use memspike_circuit::{GROUND, is_supply};

use crate::{
    block::Blocks,
    builtin,
    columns::{Columns, Upright, is_rail},
    listing::{Kind, Part},
    sheet::{Attribute, Font, GRID, Placed, Sheet, up_to_grid},
    symbol::{Point, Side},
};

/// From one level to the next.
const SLOT: i32 = 160;
/// Where gates are tied together, from the column's axis.
const TIE: i32 = -64;
const STUB: i32 = 32;
/// A longer value is not shown beside its part.
pub(crate) const LONGEST_SHOWN: usize = 24;

pub(crate) fn draw(devices: Vec<Upright>, blocks: &Blocks) -> Sheet {
    let columns = Columns::of(devices);
    let nets = columns.levels.iter();
    let runs: Vec<(&str, i32, Vec<usize>)> = nets
        .flat_map(|(&net, &level)| columns.runs(net).into_iter().map(move |run| (net, level, run)))
        .collect();
    let (mut stage, mut axes) = (Sheet::default(), Vec::new());
    for index in 0..columns.devices.len() {
        let mut column = column(&columns, index, blocks);
        for (net, level, _) in runs.iter().filter(|run| run.2.last() == Some(&index)) {
            let is_open = !(index + 1..columns.devices.len()).any(|later| columns.reaches(later, *level));
            let end = (STUB, level * SLOT);
            column.wire(net, &[(0, end.1), end]);
            column.label(net, end, Side::Right, is_open);
        }
        axes.push(up_to_grid(stage.bounds().right - column.bounds().left + GRID));
        stage.add(column, (axes[index], 0));
    }
    for (net, level, run) in &runs {
        stage.wire(net, &run.iter().map(|&index| (axes[index], level * SLOT)).collect::<Vec<_>>());
    }
    stage
}

/// With its axis at x = 0.
fn column(columns: &Columns, index: usize, blocks: &Blocks) -> Sheet {
    let (mut sheet, mut gates) = (Sheet::default(), Vec::new());
    for device in &columns.devices[index] {
        let placed = place(device, columns.slot(device) * SLOT, blocks);
        let pin = |pin: usize| placed.on_sheet(placed.symbol.pins[pin].at);
        for (end, outwards) in device.ends.into_iter().zip([-GRID, GRID]) {
            let (net, at) = (&device.part.nodes[end], pin(end));
            match columns.levels.get(net.as_str()) {
                // Both ends of a shorted device cannot reach the one level.
                Some(level) if outwards < 0 || device.top() != device.bottom() => {
                    sheet.wire(net, &[at, (0, level * SLOT)]);
                }
                None if outwards < 0 && is_supply(net) => sheet.taps.push((net.clone(), at)),
                _ => {
                    let end = (if net == GROUND { 0 } else { STUB }, at.1 + outwards);
                    sheet.wire(net, &[at, (0, end.1), end]);
                    sheet.label(net, end, Side::Right, false);
                }
            }
        }
        if device.part.is_transistor() {
            body(&mut sheet, device.part, pin(3), pin(2));
        }
        gates.push((device, device.side_pin().map(pin)));
        sheet.parts.push(placed);
    }
    for tied in gates.chunk_by(|a, b| a.0.gate() == b.0.gate()) {
        let Some(net) = tied[0].0.gate() else { continue };
        let mut rows: Vec<i32> = tied.iter().filter_map(|gate| gate.1).map(|pin| pin.1).collect();
        tied.iter().filter_map(|gate| gate.1).for_each(|pin| sheet.wire(net, &[pin, (TIE, pin.1)]));
        if !is_rail(net) && tied.iter().any(|gate| gate.0.inner_nets().any(|own| own == net)) {
            let row = columns.levels[net] * SLOT;
            sheet.wire(net, &[(TIE, row), (0, row)]);
            rows.push(row);
        } else {
            // In the first column no net comes from the left, so a shared gate is fed in line with the output.
            let row = if index == 0 && tied.len() > 1 { columns.slot(tied[1].0) * SLOT } else { rows[0] };
            sheet.wire(net, &[(TIE, row), (TIE - GRID, row)]);
            sheet.label(net, (TIE - GRID, row), Side::Left, index == 0);
            rows.push(row);
        }
        rows.sort_unstable();
        sheet.wire(net, &rows.into_iter().map(|row| (TIE, row)).collect::<Vec<_>>());
    }
    sheet
}

fn body(sheet: &mut Sheet, part: &Part, pin: Point, source: Point) {
    let net = &part.nodes[3];
    if *net == part.nodes[2] {
        sheet.wire(net, &[pin, (GRID, pin.1), (GRID, source.1), source]);
    } else {
        sheet.wire(net, &[pin, (STUB, pin.1)]);
        sheet.label(net, (STUB, pin.1), Side::Right, false);
    }
}

/// In the slot whose top is at `y`.
fn place(device: &Upright, y: i32, blocks: &Blocks) -> Placed {
    let Upright { part, ends } = *device;
    let symbol = match &part.kind {
        Kind::Builtin(name) => Rc::new(builtin::symbol(name)),
        Kind::Cell(name) => Rc::clone(&blocks[name].symbol),
    };
    let (is_flipped, top) = (ends[0] != 0, symbol.pins[ends[0]].at);
    let sign = if is_flipped { -1 } else { 1 };
    let origin = (-top.0, y + 32 - sign * top.1);
    let (left, first) = if part.is_transistor() { (STUB, 30) } else { (STUB + 8, 56) };
    let line =
        |index: i32| Some((left - origin.0, sign * (y + first + index * Font::Small.pitch() - origin.1)));
    let attribute = |key, text: &str, window| Attribute { key, text: text.to_owned(), window };
    let mut attributes = vec![attribute("InstName", &part.name, line(0))];
    let shown = line(1).filter(|_| (1..=LONGEST_SHOWN).contains(&part.value.len()));
    match part.kind {
        _ if part.is_transistor() => {
            let (model, rest) = part.value.split_once(' ').unwrap_or((&part.value, ""));
            let is_size = |word: &&str| ["w=", "l="].iter().any(|key| word.to_lowercase().starts_with(key));
            let (sizes, others): (Vec<&str>, Vec<&str>) = rest.split(' ').partition(is_size);
            attributes.extend([
                attribute("Value", model, None),
                attribute("Value2", &sizes.join(" "), line(1)),
                attribute("SpiceLine", &others.join(" "), None),
            ]);
        }
        Kind::Cell(_) => attributes.push(attribute("SpiceLine", &part.value, shown)),
        Kind::Builtin(_) => attributes.push(attribute("Value", &part.value, shown)),
    }
    Placed { symbol, origin, is_flipped, attributes }
}
