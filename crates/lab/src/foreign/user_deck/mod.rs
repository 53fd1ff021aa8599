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

use std::path::Path;

pub use measurements::Measurement;
use memspike_files::includes::{Line, Reading, Walker};
use memspike_import::{Import, Translation};
use memspike_netlist::Dialect;
use memspike_sim::{Job, Output, Plot};
use rayon::prelude::*;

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

    /// Simulates every step, as many at once as the lab allows.
    ///
    /// # Errors
    /// If the deck could run a command that is not allowed, a step fails, or its dialect is not clear and
    /// the two readings give different results.
    pub fn run(self, lab: &Lab) -> Result<Outcome> {
        let Import { written, translations, rival, .. } = self.import;
        let outcome = if translations.is_empty() {
            let job = Job::new(&written.text).allow_commands(self.allow_commands);
            let Output { plots, log, .. } =
                lab.simulator().run(&checked(job, |line| written.place(line))?)?;
            Outcome { plots, measurements: measurements::in_log(&written.text, &log), log, steps: Vec::new() }
        } else {
            run_steps(lab, &translations)?
        };
        match rival {
            Some((other, ambiguity))
                if !run_steps(lab, std::slice::from_ref(&other))
                    .is_ok_and(|its| plots::agree(&outcome.plots, &its.plots)) =>
            {
                Err(ambiguity.into())
            }
            _ => Ok(outcome),
        }
    }
}

fn run_steps(lab: &Lab, translations: &[Translation]) -> Result<Outcome> {
    let run = |(index, translation): (usize, &Translation)| {
        let output = lab.simulator().run(&Job::new(&translation.deck)).inspect_err(|_| {
            if translations.len() > 1 {
                lab.note(&format!("step {} failed, which has {}", index + 1, step_name(&translation.steps)));
            }
        })?;
        let measured = measurements::taken(translation, &output.plots, index + 1);
        let plots: Vec<Plot> =
            output.plots.into_iter().map(|plot| plots::as_named(plot, translation)).collect();
        Ok((plots, output.log, measured))
    };
    let runs: Vec<_> = translations.par_iter().enumerate().with_max_len(1).map(run).collect::<Result<_>>()?;
    let (plots, logs, measured): (Vec<_>, Vec<_>, Vec<_>) = runs.into_iter().collect();
    let steps: Vec<_> =
        translations.iter().map(|one| one.steps.clone()).filter(|set| !set.is_empty()).collect();
    Ok(Outcome {
        plots: plots::joined(plots, &steps)?,
        log: logs.concat(),
        steps,
        measurements: measured.concat(),
    })
}

fn step_name(values: &[(String, f64)]) -> String {
    let one = |(name, value): &(String, f64)| format!("{name}={}", memspike_netlist::quantity::spice(*value));
    values.iter().map(one).collect::<Vec<_>>().join(" ")
}
