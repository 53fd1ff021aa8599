//! Somebody's netlist or schematic, made into decks that mean the same in ngspice.
//!
//! A deck for ngspice goes through as it is written. One for LTspice is parsed, worked out to plain elements
//! and numbers, and written again, once for each value of its `.step`.
//!
//! This crate is plumbing for `memspike-lab`, and may change in any release.

mod dialect;
mod gather;
mod measuring;
mod mend;
mod step;
mod translate;

use std::path::Path;

use dialect::Evidence;
pub use gather::Written;
pub use measuring::{Complex, Waveforms, measure_all};
use memspike_circuit::{Error, Result};
use memspike_spice::{
    Dialect,
    source::{Item, nested},
};
pub use step::with_finer_step;
pub use translate::{Measure, Translation};
use translate::{Reading, translate};

const SETTLE: &str = "say which is meant with --dialect ltspice or --dialect ngspice";

/// What to simulate for a file.
pub struct Import {
    /// Whose meaning it is given.
    pub dialect: Dialect,
    /// Each starts with a file and a line.
    pub notes: Vec<String>,
    /// The lines as they stand, with the included files.
    pub written: Written,
    /// One for each step, to run in place of those lines. There are none if they need no translation.
    pub translations: Vec<Translation>,
    /// Other readings of a deck whose dialect is not clear. If one's results differ, that is its error.
    pub rivals: Vec<(Translation, Error)>,
}

/// Reads a netlist or an `.asc` file. With no `dialect`, its own lines must show one where that matters.
pub fn read(path: &Path, dialect: Option<Dialect>) -> Result<Import> {
    let gathered = gather::file(path)?;
    let evidence = Evidence::of(&gathered.statements);
    let (notes, written) = (gathered.notes, gathered.written);
    let mut import =
        Import { dialect: Dialect::Ngspice, notes, written, translations: Vec::new(), rivals: Vec::new() };
    let may_be_ltspices = dialect.is_none() && evidence.ngspice.is_none();
    let is_ltspices =
        gathered.is_schematic || dialect.map_or(evidence.ltspice.is_some(), |one| one == Dialect::Ltspice);
    if let Some(place) = evidence.idle_start.filter(|_| !is_ltspices) {
        let cause = "ngspice ignores this ic=, since .tran has no uic, but LTspice uses it";
        import.notes.push(format!("{place}: {cause}"));
        let theirs = || translate(&nested(gathered.statements.clone())?, Reading::Ltspice);
        if let Some(Ok(mut theirs)) = may_be_ltspices.then(theirs) {
            import.rivals.push((theirs.swap_remove(0), Error::input(place, format!("{cause}; {SETTLE}"))));
        }
    }
    let reason = match (dialect, evidence.ltspice, evidence.ngspice) {
        (Some(Dialect::Ngspice), ..) if gathered.is_schematic => {
            return Err(Error::input(path.display(), "it is a schematic of LTspice's; leave --dialect out"));
        }
        (Some(Dialect::Ngspice), ..) => return Ok(import),
        (Some(_), ..) => None,
        _ if gathered.is_schematic => None,
        (None, Some((place, theirs)), Some((other, ours))) => {
            let problem = format!("{theirs} is LTspice's, but {ours} at {other} is ngspice's; {SETTLE}");
            return Err(Error::input(place, problem));
        }
        (None, Some((place, what)), None) => {
            Some(format!("{place}: {what} is LTspice's, so the deck is read as LTspice would"))
        }
        (None, None, Some(_)) => {
            let note = "it is read as ngspice does: ^ is a power, and a power of a negative number is that of its size";
            import.notes.extend(evidence.live_power.map(|place| format!("{place}: {note}")));
            return Ok(import);
        }
        (None, None, None) => {
            let Some(place) = evidence.live_power.clone().or(evidence.power) else { return Ok(import) };
            match nested(gathered.statements).and_then(|items| import.weigh(&items, &place)) {
                Err(cause) if evidence.live_power.is_some() => {
                    let problem = format!(
                        "ngspice and LTspice differ on this power, and the two cannot be compared ({cause}); {SETTLE}"
                    );
                    return Err(Error::input(place, problem));
                }
                Err(_) => import.notes.push(format!("{place}: powers are read as ngspice does")),
                Ok(()) => {}
            }
            return Ok(import);
        }
    };
    import.dialect = Dialect::Ltspice;
    import.notes.extend(reason);
    import.take(translate(&nested(gathered.statements)?, Reading::Ltspice)?);
    Ok(import)
}

impl Import {
    fn take(&mut self, translations: Vec<Translation>) {
        for note in translations.iter().flat_map(|one| &one.notes) {
            if !self.notes.contains(note) {
                self.notes.push(note.clone());
            }
        }
        self.translations = translations;
    }

    /// Settles a deck that has powers and no sign of its dialect.
    fn weigh(&mut self, items: &[Item], place: &str) -> Result<()> {
        let first = |reading| translate(items, reading).map(|mut all| all.swap_remove(0));
        let (as_written, plain, other) =
            (first(Reading::Ngspice)?, first(Reading::Plain)?, first(Reading::PowersOfLtspice)?);
        if plain.deck != other.deck {
            let problem = format!(
                "ngspice and LTspice give this deck different results, since they differ on a power or on ^; {SETTLE}"
            );
            self.rivals.push((other, Error::input(place, problem)));
        }
        if plain.deck != as_written.deck {
            self.take(vec![plain]);
        }
        Ok(())
    }
}
