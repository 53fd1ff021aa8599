//! The process seam: how a transistor of a size is written, and what it needs in a deck.
//!
//! Cells ask only for an NMOS or a PMOS of a size in multiples of the least length. To add a PDK, describe
//! it in `pdks.rs` and list it in `KITS`; for another kind of process, implement `Kit`.

mod from_library;
mod own_library;
mod pdk;
mod pdks;
mod ptm45;
mod rules;

use std::path::PathBuf;

use from_library::plain_path;
pub use own_library::{Transistors, from_files};
pub(crate) use rules::{Rules, Transistor};

use crate::{
    Deck, Design, Result,
    design::Process,
    settings::{Kind, Listed, OneOf},
};

/// The first is the default.
const KITS: &[&dyn Kit] = &[&ptm45::Ptm45, &pdks::SKY130, &pdks::GF180, &pdks::IHP, &own_library::OwnLibrary];

/// What an element of a transistor is connected to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pin {
    /// Drain, gate, source or body, from 0.
    Port(usize),
    Inner(usize),
    Ground,
}

/// One line of a transistor in a deck, less its name. Most transistors are one line.
pub(crate) struct Call {
    pub letter: char,
    pub pins: Vec<Pin>,
    /// The model and the sizes.
    pub text: String,
    /// The instance parameter that shifts its threshold in ngspice. Without one, a source goes in the gate.
    pub threshold_shift: Option<&'static str>,
}

/// The transistors of a deck, as text.
#[derive(Default)]
pub(crate) struct Written {
    /// The lines of each, in the order asked for.
    pub calls: Vec<Vec<Call>>,
    pub credit: String,
    pub statements: String,
}

/// What the simulator must do before it reads a deck.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Setup {
    /// Compiled Verilog-A models to load.
    pub osdi: Option<PathBuf>,
    /// Whether to read it as HSPICE would, without which a whole PDK takes minutes.
    pub as_hspice: bool,
}

impl Setup {
    /// The lines of the deck that do this in plain ngspice.
    pub fn lines(&self) -> String {
        match self.osdi.as_deref().map(plain_path) {
            Some(Some(path)) => format!(".control\npre_osdi {path}\n.endc\n"),
            Some(None) => "* Load the PDK's .osdi file first; its path cannot be written here\n".to_owned(),
            None => String::new(),
        }
    }
}

pub(crate) trait Kit: Sync {
    /// As `--process` and `process.name` take it.
    fn name(&self) -> &'static str;

    /// A config with its supply and least sizes, and one with the cells' sizes that suit it.
    fn presets(&self) -> [&'static str; 2] {
        ["", ""]
    }

    /// The names of its corners, the typical one first.
    fn corners(&self) -> &'static [&'static str] {
        &[]
    }

    /// Each transistor comes with the seed of its PDK's mismatch, if it takes that.
    fn write(&self, deck: &Deck, transistors: &[(Transistor, Option<u64>)]) -> Result<Written>;

    fn setup(&self, _: &Deck) -> Result<Setup> {
        Ok(Setup::default())
    }

    /// Settings that it would ignore, as key and problem.
    fn conflicts(&self, design: &Design) -> Vec<(&'static str, String)>;
}

pub(crate) fn kit(chosen: Listed) -> &'static dyn Kit {
    KITS.get(chosen.0).copied().unwrap_or(KITS[0])
}

pub(crate) fn conflicts(design: &Design) -> Vec<(&'static str, String)> {
    let process = &design.process;
    let mut conflicts = kit(process.name).conflicts(design);
    if process.library.is_empty() && !(process.nmos.is_empty() && process.pmos.is_empty()) {
        conflicts.push((
            "process.nmos",
            "only a library from --model-card has a choice of devices; leave both out".into(),
        ));
    }
    let is_off_grid = |size: f64| (size / process.grid - (size / process.grid).round()).abs() > 1e-6;
    if process.grid > 0.0 && [process.l_min, process.w_min].into_iter().any(is_off_grid) {
        conflicts.push((
            "process.grid",
            "process.l_min and process.w_min must be multiples of it; change either".into(),
        ));
    }
    if process.w_max > 0.0 && process.w_max < 2.0 * process.w_min.max(process.l_min) {
        conflicts.push((
            "process.w_max",
            "it must be at least twice process.w_min and process.l_min, or 0".into(),
        ));
    }
    conflicts
}

/// The names that [`preset`] and `process.name` take.
pub fn names() -> Vec<&'static str> {
    KITS.iter().map(|kit| kit.name()).collect()
}

/// The names that `process.corner` takes on a process, the typical one first. There are none for a plain
/// card, and those of a user's library are not known.
pub fn corners(process: &Process) -> &'static [&'static str] {
    kit(process.name).corners()
}

/// The two configs that put a design on a process: its supply and least sizes, and then the sizes of the
/// cells with on-chip biases. Apply them before any config of the user's.
pub fn preset(name: &str) -> Result<[String; 2]> {
    let kit = kit(OneOf(names).parse(name).map_err(|problem| crate::Error::input("--process", problem))?);
    let [process, cells] = kit.presets();
    Ok([format!("[process]\nname = '{}'\n{process}", kit.name()), cells.to_owned()])
}
