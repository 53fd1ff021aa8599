//! A symbol: its pins and its picture, in LTspice's units, with y down.

use std::fmt::Write;

pub(crate) type Point = (i32, i32);

/// The edge of a box that a pin is on, or the side of its point that a label is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Left,
    Right,
    Top,
}

pub(crate) struct Pin {
    pub name: String,
    pub at: Point,
    /// Where there is one, the name is shown.
    pub side: Option<Side>,
}

#[derive(Default)]
pub(crate) struct Symbol {
    pub name: String,
    /// In the netlist's order.
    pub pins: Vec<Pin>,
    pub strokes: Vec<Vec<Point>>,
    /// The centre and the radius of each.
    pub circles: Vec<(Point, i32)>,
    /// Small text, by its left end.
    pub caption: Option<(Point, String)>,
}

impl Symbol {
    /// It has no attributes, which tells LTspice to use the sheet of the same name.
    pub fn asy(&self) -> String {
        let mut text = "Version 4\nSymbolType BLOCK\n".to_owned();
        for ends in self.strokes.iter().flat_map(|stroke| stroke.windows(2)) {
            _ = writeln!(text, "LINE Normal {} {} {} {}", ends[0].0, ends[0].1, ends[1].0, ends[1].1);
        }
        if let Some(((x, y), caption)) = &self.caption {
            _ = writeln!(text, "TEXT {x} {y} Left 1 {caption}");
        }
        text += "WINDOW 0 0 -16 Left 1\n";
        for (Pin { name, at: (x, y), side }, order) in self.pins.iter().zip(1..) {
            let side = side.map_or("NONE".to_owned(), |side| format!("{side:?}").to_uppercase());
            _ = writeln!(text, "PIN {x} {y} {side} 8\nPINATTR PinName {name}\nPINATTR SpiceOrder {order}");
        }
        text
    }
}
