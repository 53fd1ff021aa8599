//! The process seam: how a transistor of a size is written, and what it needs in a deck.
//!
//! Cells ask only for an NMOS or a PMOS of a size in multiples of the least length. To add a process,
//! implement `Kit` in a file of its own and list it in `KITS`.

mod ptm45;

use crate::{
    Design, Result,
    card::ModelCard,
    circuit::Polarity,
    settings::{Kind, Listed, OneOf},
};

/// The first is the default.
const KITS: &[&dyn Kit] = &[&ptm45::Ptm45];

/// A transistor as drawn. Its sizes are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Transistor {
    pub polarity: Polarity,
    pub width: f64,
    pub length: f64,
}

/// A transistor's line in a deck, less its name and nodes.
pub(crate) struct Call {
    /// `M`, or `X` for a subcircuit.
    pub letter: char,
    /// The model and the sizes.
    pub text: String,
    /// The instance parameter that shifts its threshold in ngspice. Without one, a source goes in the gate.
    pub threshold_shift: Option<&'static str>,
}

/// `card` is the design's, which a kit with models of its own may ignore.
pub(crate) trait Kit: Sync {
    /// As `--process` and `process.name` take it.
    fn name(&self) -> &'static str;

    /// A config with its supply, its least length and the sizes that suit it.
    fn preset(&self) -> &'static str;

    fn call(&self, card: &ModelCard, transistor: Transistor) -> Call;

    /// A line of credit, and the statements that these transistors need.
    fn models(&self, card: &ModelCard, transistors: &[Transistor]) -> (&'static str, String);

    /// The standard deviation of a threshold, in volts.
    fn threshold_spread(&self, design: &Design, transistor: Transistor) -> f64 {
        design.variation.mismatch * design.process.l_min / (transistor.width * transistor.length).sqrt()
    }
}

pub(crate) fn kit(chosen: Listed) -> &'static dyn Kit {
    KITS.get(chosen.0).copied().unwrap_or(KITS[0])
}

/// The names that [`preset`] and `process.name` take.
pub fn names() -> Vec<&'static str> {
    KITS.iter().map(|kit| kit.name()).collect()
}

/// The config that puts a design on a process. Apply it before any config of the user's.
pub fn preset(name: &str) -> Result<&'static str> {
    let chosen = OneOf(names).parse(name).map_err(|problem| crate::Error::input("--process", problem))?;
    Ok(kit(chosen).preset())
}
