//! What a layout is drawn from, and what comes back from it.

use std::collections::HashMap;

use crate::{Element, Mapped, Passives};

/// Where an element of the top level belongs. Rows count from the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Spot {
    /// In the crossbar.
    Crossing { row: usize, column: usize },
    /// To the right of a row. A lower rank is nearer.
    RowEnd { row: usize, rank: usize },
    /// Above a row, over one of its columns.
    Head { row: usize, column: usize },
    /// Wherever there is room.
    Free,
}

/// A chip whose top level has the nets `vdd` and `vss`.
#[derive(Clone, Debug)]
pub struct Floorplan {
    /// Its devices. It needs no models.
    pub mapped: Mapped,
    /// The nets that leave it.
    pub pins: Vec<String>,
    /// One for each element of the top level.
    pub spots: Vec<Spot>,
    /// Whether a resistor takes the place of each memristor.
    pub is_fixed: bool,
    /// The ohms of each memristor in a read, by its path. Unless they are fixed, it is the least that it can be written to.
    pub resistances: HashMap<String, f64>,
    /// Its process's capacitors and resistors.
    pub passives: &'static Passives,
}

/// The flat circuit that a layout comes to. A net keeps its path, with two underscores for each slash.
#[derive(Clone, Debug, Default)]
pub struct Extracted {
    /// The wires' capacitors and resistors are marked as the bench's, since they are no devices.
    pub elements: Vec<Element>,
    /// The path, the two nodes and the state of each.
    pub memristors: Vec<(String, Vec<String>, f64)>,
}

impl Extracted {
    /// It stands between the name of a net that has resistance and that of one of its pieces.
    pub const PIECE: &str = "___";

    /// How a path is spelt in a layout.
    pub fn flat(path: &str) -> String {
        path.replace('/', "__")
    }

    /// The net that a node is, or is a piece of.
    pub fn whole_net(node: &str) -> &str {
        node.split(Self::PIECE).next().unwrap_or(node)
    }
}
