//! A drawn chip, and the files that are made of it.

use memspike_circuit::{Floorplan, Passives, Result};

use crate::{Drawing, Layer, Rules, gds, parts::Netlist, picture, place::Placement, route};

/// A chip's geometry, with the netlist that it was drawn from.
#[derive(Clone, Debug)]
pub struct Layout {
    /// Its cells, and last the chip.
    pub drawings: Vec<Drawing>,
    /// Its width and its height, in metres.
    pub size: [f64; 2],
    /// By estimate, the share of a read that the worst row's lines lose before its last synapse.
    pub read_loss: f64,
    /// Whether resistors stand in its memristors' places.
    pub is_fixed: bool,
    pub(crate) rules: Rules,
    pub(crate) netlist: Netlist,
    pub(crate) passives: &'static Passives,
    /// How many of the drawings are cells that have a strip.
    cells: usize,
}

impl Layout {
    /// The name of the top cell.
    pub const TOP: &str = "chip";

    /// Places and routes it.
    ///
    /// # Errors
    /// If a device is of a kind or a size that cannot be drawn.
    pub fn draw(rules: Rules, plan: &Floorplan) -> Result<Self> {
        let netlist = Netlist::of(&rules, plan)?;
        let placement = Placement::of(&rules, &netlist);
        let route::Routed { drawings, size, read_loss } =
            route::route(&rules, &netlist, &placement, Self::TOP);
        let (size, cells) = (size.map(|nanometres| f64::from(nanometres) / 1e9), placement.cells.len());
        Ok(Self {
            drawings,
            size,
            read_loss,
            is_fixed: plan.is_fixed,
            rules,
            netlist,
            passives: plan.passives,
            cells,
        })
    }

    /// The name of the PDK that it is for, such as `sky130A`.
    pub fn variant(&self) -> &str {
        &self.rules.variants[usize::from(!self.is_fixed)]
    }

    /// The names of its nets.
    pub fn nets(&self) -> &[String] {
        &self.netlist.names
    }

    /// In square metres.
    pub fn area(&self) -> f64 {
        self.size[0] * self.size[1]
    }

    /// The bytes of its GDS file.
    pub fn gds(&self) -> Vec<u8> {
        gds::write(&self.rules, &self.drawings)
    }

    /// The netlist that LVS compares it with.
    pub fn netlist(&self) -> String {
        self.netlist.spice(&self.rules, self.passives, Self::TOP)
    }

    /// A PNG of the whole chip, whose longer side has this many pixels.
    pub fn picture(&self, pixels: usize) -> Vec<u8> {
        picture::png(&self.drawings, self.drawings.len() - 1, pixels)
    }

    /// The name, the width in metres and a PNG of each different cell, at this many pixels to a micrometre.
    pub fn cell_pictures(&self, density: f64) -> impl Iterator<Item = (&str, f64, Vec<u8>)> {
        const MOST_PIXELS: f64 = 2000.0;
        self.drawings[..self.cells].iter().enumerate().map(move |(index, Drawing { name, rects, .. })| {
            let reach =
                |edge: fn(&crate::Rect) -> i32| f64::from(rects.iter().map(edge).max().unwrap_or(0)) / 1e3;
            let (width, height) = (reach(|rect| rect.x[1]), reach(|rect| rect.y[1]));
            let pixels = (density * width.max(height)).min(MOST_PIXELS);
            (name.as_str(), width / 1e6, picture::png(&self.drawings, index, pixels as usize))
        })
    }

    /// Where a pin is, in metres from the lower left corner.
    pub fn pin(&self, name: &str) -> Option<[f64; 2]> {
        let labels = &self.drawings.last()?.labels;
        let found = labels.iter().find(|label| label.0 == Layer::Metal4Pin && label.1 == name)?;
        Some(found.2.map(|nanometres| f64::from(nanometres) / 1e9))
    }
}
