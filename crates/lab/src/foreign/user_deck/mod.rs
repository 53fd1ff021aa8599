//! A user's own netlist or LTspice schematic, with its included files brought in so that all of it can be checked.
//!
//! ```
//! use memspike_lab::{Lab, user_deck::UserDeck};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("divider.net");
//! std::fs::write(&path, "Divider\nV1 in 0 2\nR1 in out 4k7\nR2 out 0 4k7\n.tran 1m\n.meas top MAX V(out)\n")?;
//! let outcome = UserDeck::read(&path, None)?.run(&Lab::new(1))?;
//! assert!((outcome.measurements[0].value.unwrap() - 1.0).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod measurements;
mod plots;
mod step;

use std::path::Path;

pub use measurements::Measurement;
use memspike_files::includes::{Line, Reading, Walker};
use memspike_import::{Import, Translation, Written};
use memspike_netlist::{Dialect, text::quoted};
use memspike_sim::{Job, Plot};
use rayon::prelude::*;
use step::Taken;

use crate::{Error, Lab, Result};

/// Reads a deck for ngspice and what it includes, and translates nothing. Unless `allow_commands`, anything
/// that could run a program is refused with its file and line. [`UserDeck`] also takes LTspice's files.
pub fn load(path: &Path, allow_commands: bool) -> Result<Job> {
    // For each line of the text, its file's index and its number there.
    let (mut text, mut files, mut places) = (String::new(), Vec::<String>::new(), Vec::new());
    let add = |line: Line| {
        if files.last().is_none_or(|last| last != line.file) {
            files.push(line.file.to_owned());
        }
        text.extend([line.text, "\n"]);
        places.push((files.len() - 1, line.number));
        Ok(())
    };
    Walker::new(Reading::Deck, add).path(path)?;
    checked(Job::new(text).allow_commands(allow_commands), |line| {
        let (file, line) = places[line - 1];
        format!("{}:{line}", files[file])
    })
}

fn checked(job: Job, place: impl Fn(usize) -> String) -> Result<Job> {
    match job.check() {
        Err(memspike_sim::Error::Refused { line, problem, .. }) => Err(Error::input(place(line), problem)),
        other => Ok(other.map(|()| job)?),
    }
}

/// A netlist of either simulator, or an `.asc` schematic, ready to run in ngspice with its own meaning.
pub struct UserDeck {
    import: Import,
    allow_commands: bool,
}

/// What a [`UserDeck`] gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// One for each analysis, with its steps one after another.
    pub plots: Vec<Plot>,
    /// What ngspice printed.
    pub log: Vec<String>,
    /// For each step, the names and the values that `.step` set. It is empty for a deck with none.
    pub steps: Vec<Vec<(String, f64)>>,
    /// Each `.meas` line of each step.
    pub measurements: Vec<Measurement>,
    /// What the user should know of how it ran, such as that the time step had to be shortened.
    pub notes: Vec<String>,
}

impl UserDeck {
    /// Reads a file and what it includes. With no `dialect`, its own lines must show one wherever the
    /// simulators differ.
    ///
    /// # Errors
    /// What is ambiguous or cannot be translated, with its file and line.
    pub fn read(path: &Path, dialect: Option<Dialect>) -> Result<Self> {
        Ok(Self { import: memspike_import::read(path, dialect)?, allow_commands: false })
    }

    /// Lets a deck for ngspice hold `.control` blocks, which can run any program.
    #[must_use]
    pub fn allow_commands(mut self, allow: bool) -> Self {
        self.allow_commands = allow;
        self
    }

    /// Whose meaning it is given.
    pub fn dialect(&self) -> Dialect {
        self.import.dialect
    }

    /// Whether ngspice gets a translation, and not the file's own lines.
    pub fn is_translated(&self) -> bool {
        !self.import.translations.is_empty()
    }

    /// What the user should know of how it was read. Each starts with a file and a line.
    pub fn notes(&self) -> &[String] {
        &self.import.notes
    }

    /// The text that ngspice gets, for the first step if there are several.
    pub fn text(&self) -> &str {
        self.import.translations.first().map_or(&self.import.written.text, |first| &first.deck)
    }

    /// Simulates every step, as many at once as the lab allows. A transient is run again at shorter time steps
    /// until its results hold, and [`Outcome::notes`] says if that changed them.
    ///
    /// # Errors
    /// If the deck could run a command that is not allowed, a step fails, or its dialect is not clear and
    /// the two readings give different results.
    pub fn run(self, lab: &Lab) -> Result<Outcome> {
        let Import { written, translations, rivals, .. } = self.import;
        let outcome = if translations.is_empty() {
            run_written(lab, &written, self.allow_commands)?
        } else {
            run_steps(lab, &translations)?
        };
        let agrees = |other: &Translation| {
            run_steps(lab, std::slice::from_ref(other))
                .is_ok_and(|its| plots::agree(&outcome.plots, &its.plots))
        };
        rivals.into_iter().find(|rival| !agrees(&rival.0)).map_or(Ok(()), |rival| Err(rival.1))?;
        Ok(outcome)
    }
}

fn run_written(lab: &Lab, written: &Written, allow_commands: bool) -> Result<Outcome> {
    let job = |deck: &str| Job::new(deck).allow_commands(allow_commands);
    let run = |deck: &str| {
        let output = lab.simulator().run(&job(deck))?;
        Ok(Taken { measurements: measurements::in_log(deck, &output.log), output })
    };
    let dropped = checked(job(&written.text), |line| written.place(line))?.dropped_options();
    let cause = "is not known to be harmless, and is left out; --allow-control keeps it";
    let mut notes: Vec<String> = dropped
        .iter()
        .map(|(line, name)| format!("{}: the option {} {cause}", written.place(*line), quoted(name)))
        .collect();
    let first = run(&written.text)?;
    let unknown = first.output.unknown_parameters();
    notes.extend(
        unknown.iter().map(|name| {
            format!("ngspice does not know the model parameter {}, and IGNORES it", quoted(name))
        }),
    );
    // Its commands must not run twice.
    let (Taken { output, measurements }, note) = match Job::new(&written.text).check() {
        Ok(()) => step::settle(&written.text, first, run),
        Err(_) => {
            let has_transient = first.output.plots.iter().any(Plot::is_transient);
            (
                first,
                has_transient
                    .then(|| "a deck with commands is run once, so its time step is NOT checked".into()),
            )
        }
    };
    notes.extend(note);
    Ok(Outcome { plots: output.plots, log: output.log, steps: Vec::new(), measurements, notes })
}

fn run_steps(lab: &Lab, translations: &[Translation]) -> Result<Outcome> {
    let run = |(index, translation): (usize, &Translation)| {
        let (Taken { output, measurements }, notes) =
            run_step(lab, translation, index + 1).inspect_err(|_| {
                if translations.len() > 1 {
                    lab.note(&format!(
                        "step {} failed, which has {}",
                        index + 1,
                        step_name(&translation.steps)
                    ));
                }
            })?;
        let plots: Vec<Plot> =
            output.plots.into_iter().map(|plot| plots::as_named(plot, translation)).collect();
        Ok((plots, output.log, measurements, notes))
    };
    let runs: Vec<_> = translations.par_iter().enumerate().with_max_len(1).map(run).collect::<Result<_>>()?;
    let (plots, logs, measured, notes): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) = runs.into_iter().collect();
    let steps: Vec<_> =
        translations.iter().map(|one| one.steps.clone()).filter(|set| !set.is_empty()).collect();
    let mut notes = notes.concat();
    notes.dedup();
    Ok(Outcome {
        plots: plots::joined(plots, &steps)?,
        log: logs.concat(),
        steps,
        measurements: measured.concat(),
        notes,
    })
}

fn run_step(lab: &Lab, translation: &Translation, number: usize) -> Result<(Taken, Vec<String>)> {
    let run = |deck: &str| -> Result<Taken> {
        let output = lab.simulator().run(&Job::new(deck))?;
        Ok(Taken { measurements: measurements::taken(translation, &output.plots, number), output })
    };
    let (mut deck, mut notes) = (translation.deck.clone(), Vec::new());
    let first = match run(&deck) {
        Err(cause) if cause.to_string().to_lowercase().contains("singular matrix") => {
            let tied =
                |ohms: &str| translation.deck.replacen('\n', &format!("\n.options rshunt={ohms}\n"), 1);
            let (ohms, first) = ["1T", "1G"]
                .into_iter()
                .find_map(|ohms| Some((ohms, run(&tied(ohms)).ok()?)))
                .ok_or(cause)?;
            notes.push(format!(
                "a node floats, which ngspice cannot solve, so every node has a resistor of {ohms} to ground"
            ));
            deck = tied(ohms);
            first
        }
        other => other?,
    };
    if let Some((name, place)) =
        first.output.unknown_parameters().iter().find_map(|name| translation.parameters.get_key_value(name))
    {
        return Err(Error::input(
            place,
            format!("ngspice has no model parameter {}, so it cannot be translated; remove it", quoted(name)),
        ));
    }
    let (taken, note) = step::settle(&deck, first, run);
    notes.extend(note);
    Ok((taken, notes))
}

fn step_name(values: &[(String, f64)]) -> String {
    let one = |(name, value): &(String, f64)| format!("{name}={}", memspike_netlist::quantity::spice(*value));
    values.iter().map(one).collect::<Vec<_>>().join(" ")
}
