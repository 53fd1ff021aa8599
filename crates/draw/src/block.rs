//! A cell seen from outside: a box with its supplies on top, its inputs on the left and its outputs on the right.

use std::{collections::HashMap, rc::Rc};

use memspike_circuit::{Cell, Role};

use crate::{
    listing::Part,
    sheet::{Attribute, Font, Placed, Sheet, up_to_grid},
    symbol::{Pin, Side, Symbol},
};

const PIN_PITCH: i32 = 48;
const SUPPLY_PITCH: i32 = 192;
const STUB: i32 = 32;

pub(crate) type Blocks = HashMap<String, Rc<Block>>;

pub(crate) struct Block {
    pub symbol: Rc<Symbol>,
    /// Of each port.
    pub sides: Vec<Side>,
    /// Whether it stands in a stage as a device does, and is no box.
    pub is_memristor: bool,
    height: i32,
}

impl Block {
    pub fn of(cell: &Cell, prefix: &str) -> Self {
        let name = format!("{prefix}{}", cell.name);
        let (ports, sides): (Vec<&String>, Vec<Side>) =
            cell.ports.iter().map(|(port, role)| (port, side(*role))).unzip();
        if cell.is_memristor {
            return Self { symbol: Rc::new(memristor(name)), sides, is_memristor: true, height: 96 };
        }
        let on = |wanted: Side| ports.iter().zip(&sides).filter(move |pair| *pair.1 == wanted);
        let widest = |side: Side| on(side).map(|pair| Font::Large.width(pair.0)).max().unwrap_or(0);
        let supplies = on(Side::Top).count() as i32;
        let width =
            2 * up_to_grid((widest(Side::Left) + widest(Side::Right) + 48).max(supplies * SUPPLY_PITCH) / 2);
        let height = PIN_PITCH * (on(Side::Left).count().max(on(Side::Right).count()) as i32 + 1);
        let pin = |(index, (name, &side)): (usize, (&String, &Side))| {
            let rank = sides[..index].iter().filter(|&&other| other == side).count() as i32;
            let at = match side {
                Side::Left => (0, 64 + PIN_PITCH * rank),
                Side::Right => (width, 64 + PIN_PITCH * rank),
                Side::Top => (width / 2 + SUPPLY_PITCH * (2 * rank + 1 - supplies) / 2, 0),
            };
            Pin { name: name.clone(), at, side: Some(side) }
        };
        let symbol = Symbol {
            name,
            pins: ports.iter().copied().zip(&sides).enumerate().map(pin).collect(),
            strokes: vec![vec![(0, 0), (width, 0), (width, height), (0, height), (0, 0)]],
            circles: Vec::new(),
            caption: Some(((0, height + 20), cell.name.clone())),
        };
        Self { symbol: Rc::new(symbol), sides, is_memristor: false, height }
    }

    /// A box with a label on each pin.
    pub fn place(&self, part: &Part) -> Sheet {
        let line = |index: i32| Some((0, self.height + 20 + index * Font::Small.pitch()));
        let attributes = vec![
            Attribute { key: "InstName", text: part.name.clone(), window: line(1) },
            Attribute {
                key: "SpiceLine",
                text: part.value.clone(),
                window: line(2).filter(|_| !part.value.is_empty()),
            },
        ];
        let placed =
            Placed { symbol: Rc::clone(&self.symbol), origin: (0, 48), is_flipped: false, attributes };
        let mut sheet = Sheet::default();
        for ((pin, net), &side) in self.symbol.pins.iter().zip(&part.nodes).zip(&self.sides) {
            let (x, y) = placed.on_sheet(pin.at);
            if side == Side::Top {
                sheet.taps.push((net.clone(), (x, y)));
                continue;
            }
            let end = (if side == Side::Left { x - STUB } else { x + STUB }, y);
            sheet.wire(net, &[(x, y), end]);
            sheet.label(net, end, side, true);
        }
        sheet.parts.push(placed);
        sheet
    }
}

fn side(role: Role) -> Side {
    match role {
        Role::Supply => Side::Top,
        Role::Output => Side::Right,
        _ => Side::Left,
    }
}

/// The usual square wave in a box, with a bar at its minus end.
fn memristor(name: String) -> Symbol {
    let pins = [("plus", (48, 0)), ("minus", (48, 96)), ("state", (0, 48))];
    let wave =
        [(48, 0), (48, 28), (58, 28), (58, 40), (38, 40), (38, 52), (58, 52), (58, 64), (48, 64), (48, 96)];
    let outline = [(32, 16), (64, 16), (64, 80), (32, 80), (32, 16)];
    let bar = (73..80).step_by(2).map(|y| vec![(32, y), (64, y)]);
    Symbol {
        name,
        pins: pins.map(|(name, at)| Pin { name: name.to_owned(), at, side: None }).into(),
        strokes: [wave.to_vec(), outline.to_vec(), vec![(0, 48), (32, 48)]].into_iter().chain(bar).collect(),
        ..Symbol::default()
    }
}
