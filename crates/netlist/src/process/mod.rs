//! The process seam: how a transistor of a size is written, and what it needs in a deck.
//!
//! Cells ask only for an NMOS or a PMOS of a size in multiples of the least length. To add a PDK, describe
//! it in `pdks.rs` and list it in `KITS`; for another kind of process, implement `Kit`.

mod from_library;
mod named;
mod own_library;
mod passives;
mod pdk;
mod pdks;
mod plain_card;
mod values;

use std::path::PathBuf;

use from_library::{Devices, plain_path};
use memspike_circuit::{Hierarchy, Made, Passive, Passives};
pub(crate) use named::elements_of;
pub use own_library::{Transistors, from_files};
pub(crate) use passives::capacitor_share;
#[doc(hidden)]
pub use values::Process;

use crate::{
    Result,
    circuit::Transistor,
    settings::{Kind, Listed, OneOf},
};

/// The first is the default.
const KITS: &[&dyn Kit] =
    &[&plain_card::PlainCard, &pdks::SKY130, &pdks::GF180, &pdks::IHP, &own_library::OwnLibrary];

/// The form that a deck gives the transistors of a PDK or another library. A plain card has only one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Models {
    /// Each is worked out to plain elements and numbers, so the deck stands alone and loads quickly.
    #[default]
    Extracted,
    /// Each calls the library's own device, and `.lib` lines name the files.
    Linked,
    /// The same, with every line of the library's corner in place of the `.lib` lines.
    Inlined,
}

/// The supply and the sizes that a process's transistors are made and modelled for.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub volts: f64,
    /// The least and the greatest, in metres.
    pub lengths: [f64; 2],
    pub widths: [f64; 2],
}

/// A PDK's transistors for higher voltages.
#[derive(Clone, Copy)]
pub(crate) struct ThickOxide {
    /// The NMOS and the PMOS.
    pub devices: [&'static str; 2],
    /// In metres.
    pub least_length: f64,
    /// A gate's capacitance, in farads for each square metre.
    pub gate_capacitance: f64,
    /// The supply that they are given, and the most that they stand between two terminals, in volts.
    pub supply: f64,
    pub rating: f64,
}

/// The configs that put a design on a process.
#[derive(Clone, Copy, Default)]
pub(crate) struct Presets {
    /// Its supply and least sizes.
    pub process: &'static str,
    /// The cells' sizes that suit it.
    pub cells: &'static str,
    /// The same for the synapse with one hold, which formats 3 and 4 have.
    pub earlier_cells: &'static str,
}

/// What a deck asks of its process.
#[derive(Clone, Copy)]
pub(crate) struct Order<'a> {
    pub process: &'a Process,
    pub models: Models,
    /// Whether gate and body resistors are left out.
    pub is_economical: bool,
    /// The deck's own names, which a whole library must not have too.
    pub hierarchy: &'a Hierarchy,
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

    fn presets(&self) -> Presets {
        Presets::default()
    }

    /// Its own capacitors and resistors.
    fn passives(&self) -> Option<&Passives> {
        None
    }

    fn thick_oxide(&self) -> Option<ThickOxide> {
        None
    }

    /// The names of its corners, the typical one first.
    fn corners(&self) -> &'static [&'static str] {
        &[]
    }

    /// Which of `sf` and `fs` has the fast NMOS.
    fn corner_of_fast_nmos(&self) -> Option<&'static str> {
        None
    }

    /// What its models hold for, if that is known.
    fn limits(&self, _: &Process) -> Option<Limits> {
        None
    }

    /// Its library, with or without that library's own mismatch. A plain card has none.
    fn devices(&self, process: &Process, mismatch: bool) -> Result<Option<Devices>>;

    fn setup(&self, _: &Process, models: Models) -> Result<Setup> {
        Ok(Setup { osdi: None, as_hspice: models == Models::Inlined })
    }

    /// Settings that it would ignore, as key and problem.
    fn conflicts(&self, process: &Process, pdk_mismatch: bool) -> Vec<(&'static str, String)>;
}

/// The parts of each device, and their models.
pub(crate) fn make(order: Order, transistors: &[&Transistor], asked: &[Passive]) -> Result<Made> {
    let mut seeds = transistors.iter().map(|one| one.pdk_seed).chain(asked.iter().map(|one| one.pdk_seed));
    let Some(devices) = kit(order.process.name).devices(order.process, seeds.any(|seed| seed.is_some()))?
    else {
        return plain_card::make(order, transistors);
    };
    let mut made = devices.make(order, transistors)?;
    if let Some(passives) = kit(order.process.name).passives().filter(|_| !asked.is_empty()) {
        passives::add(passives, &mut made, &devices.library, order, asked)?;
    }
    Ok(made)
}

fn passives(process: &Process) -> Option<&'static Passives> {
    kit(process.name).passives().filter(|_| process.pdk_passives)
}

/// The names that `process.corner` takes for the same transistors, with the PDK's own capacitors and resistors low
/// and high. `None` on a process that has no such devices.
#[doc(hidden)]
pub fn passive_corners(process: &Process) -> Option<[String; 2]> {
    let transistors = passives::split_corner(&process.corner).0;
    let prefix = if transistors == "tt" { String::new() } else { format!("{transistors}_") };
    passives(process).map(|_| ["ll", "hh"].map(|end| format!("{prefix}{end}")))
}

pub(crate) fn thick_oxide(process: &Process) -> Option<ThickOxide> {
    kit(process.name).thick_oxide()
}

/// The most voltage that a transistor stands between two terminals. Where its process gives none, that is a tenth over
/// the supply.
pub(crate) fn rating(process: &Process, transistor: &Transistor) -> f64 {
    match thick_oxide(process).filter(|_| transistor.is_thick) {
        Some(thick) => thick.rating,
        None => kit(process.name).limits(process).map_or(1.1 * process.vdd, |limits| limits.volts),
    }
}

pub(crate) fn kit(chosen: Listed) -> &'static dyn Kit {
    KITS.get(chosen.0).copied().unwrap_or(KITS[0])
}

pub(crate) fn conflicts(process: &Process, pdk_mismatch: bool) -> Vec<(&'static str, String)> {
    let mut conflicts = kit(process.name).conflicts(process, pdk_mismatch);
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

/// What tells the contents of a process's PDK or library from any other's. A plain card is in the config itself.
#[doc(hidden)]
pub fn library_digest(process: &Process) -> Result<Option<String>> {
    Ok(kit(process.name).devices(process, false)?.map(|devices| devices.library.digest().to_owned()))
}

/// Which transistors are fast at a process's `sf` or `fs` corner. The PDKs do not agree on that.
pub fn skew(process: &Process) -> Option<&'static str> {
    let corner = passives::split_corner(&process.corner).0;
    let is_fast = kit(process.name).corner_of_fast_nmos().filter(|_| ["sf", "fs"].contains(&corner))?;
    Some(if is_fast == corner { "fast NMOS and slow PMOS" } else { "slow NMOS and fast PMOS" })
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
    preset_for(name, true)
}

/// The same for a design whose synapse has two holds, or the one of formats 3 and 4.
#[doc(hidden)]
pub fn preset_for(name: &str, is_split: bool) -> Result<[String; 2]> {
    let kit = kit(OneOf(names).parse(name).map_err(|problem| crate::Error::input("--process", problem))?);
    let Presets { process, cells, earlier_cells } = kit.presets();
    let cells = if is_split { cells } else { earlier_cells };
    Ok([format!("[process]\nname = '{}'\n{process}", kit.name()), cells.to_owned()])
}
