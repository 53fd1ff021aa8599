//! A chip's layout, its checks in magic and netgen, and the chip that is extracted from it.

use std::path::PathBuf;

use memspike_layout::Rules;
#[doc(hidden)]
pub use memspike_layout::{Checker, Drawing, Layer, Layout, Rect, Report, Tool};
use memspike_netlist::{
    Design,
    network::{Chip, DrawnChip, Feed, Network},
    settings::Settings,
};

use rayon::prelude::*;

use crate::{
    Error, Lab, Result,
    bench::neuron::{self, Point},
    rate_model::model_rate,
};

/// A chip that has been placed and routed. Drawing it needs no PDK and no other program.
#[derive(Clone, Debug)]
pub struct Drawn {
    #[doc(hidden)]
    pub layout: Layout,
    source: DrawnChip,
    roots: Vec<PathBuf>,
    rules: Rules,
}

/// What magic found in a layout.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extraction {
    /// The chip with those devices and wires inside it, at the design's corner.
    pub chip: Chip,
    /// The value of `layout.wires` that gives those wires to the cells of other decks.
    pub wires: String,
    /// The value of `layout.finger` that folds their transistors alike, in metres.
    pub finger: f64,
}

/// The folders that may hold a design's PDK: its own, and the one that `PDK_ROOT` names.
#[doc(hidden)]
pub fn roots(design: &Design) -> Vec<PathBuf> {
    let named = std::env::var_os("PDK_ROOT")
        .map(PathBuf::from)
        .into_iter()
        .chain([PathBuf::from(&design.process.pdk)]);
    named.filter(|folder| !folder.as_os_str().is_empty()).collect()
}

impl Drawn {
    /// Draws the [`Chip::new`] of these. On the PDK's own ReRAM it has a write path. With any other memristor, or with
    /// `layout.fixed_weights`, each memristor becomes a resistor.
    ///
    /// # Errors
    /// Those of [`Chip::new`], or if the process or one of the devices cannot be drawn.
    pub fn new(design: &Design, network: &Network, feeds: &[Feed], labels: usize) -> Result<Self> {
        let (source, process) =
            (DrawnChip::new(design, network, feeds, labels)?, design.get("process.name")?);
        let rules = Rules::of(&process)
            .ok_or_else(|| Error::input(process, "it has no rules for layout; use sky130"))?;
        Ok(Self { layout: Layout::draw(rules.clone(), &source.plan)?, source, roots: roots(design), rules })
    }

    /// The chip that was drawn, with no wires.
    pub fn chip(&self) -> &Chip {
        &self.source.chip
    }

    /// The bytes of its GDS file, whose top cell is `chip`.
    pub fn gds(&self) -> Vec<u8> {
        self.layout.gds()
    }

    /// Its width and its height, in metres.
    pub fn size(&self) -> [f64; 2] {
        self.layout.size
    }

    /// Whether resistors stand in its memristors' places.
    pub fn has_fixed_weights(&self) -> bool {
        self.layout.is_fixed
    }

    #[doc(hidden)]
    pub fn checker(&self) -> Result<Checker<'_>> {
        Ok(Checker::new(&self.layout, &self.roots)?)
    }

    /// Has magic extract its devices, and every capacitance of its wires, and the resistances that
    /// `layout.resistances` asks for.
    ///
    /// # Errors
    /// If magic or the PDK's rules are not found, or magic does not finish.
    pub fn extract(&self) -> Result<Extraction> {
        let resistive = Vec::from_iter(self.source.plain_design().layout.resistances.split_whitespace());
        let extracted = self.checker()?.extract(&resistive)?;
        let finger = self.rules.widest_finger();
        Ok(Extraction {
            wires: self.source.wires(&extracted),
            finger,
            chip: self.source.extracted(extracted),
        })
    }

    /// The layout of its neuron alone, with pins.
    #[doc(hidden)]
    pub fn neuron(&self) -> Result<Layout> {
        Ok(Layout::draw(self.rules.clone(), &self.source.neuron_plan()?)?)
    }

    /// Extracts that neuron with all its capacitances and resistances, and simulates it at some currents in amperes.
    ///
    /// # Errors
    /// Those of [`Drawn::extract`] and of [`Lab::run`].
    pub fn neuron_rates(&self, lab: &Lab, currents: &[f64]) -> Result<Vec<Point>> {
        const PERIODS: f64 = 6.0;
        let (layout, design) = (self.neuron()?, self.source.plain_design());
        let extracted = Checker::new(&layout, &self.roots)?
            .extract(&Vec::from_iter(layout.nets().iter().map(String::as_str)))?;
        let point = |&current: &f64| {
            let mut deck = neuron::deck(
                design,
                current,
                (PERIODS / model_rate(design, current)).min(4.0 * neuron::WINDOW),
            );
            DrawnChip::swap_neuron(&mut deck, &extracted);
            neuron::measure(design, &lab.run(&deck)?)
        };
        currents.par_iter().map(point).collect()
    }
}
