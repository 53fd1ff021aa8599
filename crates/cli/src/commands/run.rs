use std::{io::Cursor, path::PathBuf};

use memspike_files::disk;
use memspike_lab::user_deck::{Outcome, UserDeck};
use memspike_netlist::Dialect;
use memspike_sim::raw::{self, Reader};
use serde_json::{Map, Value, json};

use super::raw::View;
use crate::{
    args::{Runtime, Simulator},
    error::{Failure, Result},
    output::{
        self, progress,
        table::{Cell, Table},
    },
};

/// Simulate your own netlist or LTspice schematic in ngspice.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike run my.cir -o my.raw
  memspike run my.asc --plot out.svg --var out
  memspike run my.net --dialect ltspice --save-deck translated.cir")]
pub struct Args {
    /// A netlist of either simulator, or an .asc file. Its includes and symbols are taken from its own folder.
    deck: PathBuf,
    /// Save the waveforms as a raw file.
    #[arg(short, long, value_name = "FILE.raw")]
    output: Option<PathBuf>,
    /// The simulator that it was written for [default: the one that its own lines show]
    #[arg(long)]
    dialect: Option<Simulator>,
    /// Save the deck that ngspice gets, for the first step if there are several.
    #[arg(long, value_name = "FILE.cir")]
    save_deck: Option<PathBuf>,
    /// Let the deck's .control blocks run. They can run any program.
    #[arg(long)]
    allow_control: bool,
    #[command(flatten)]
    view: View,
    #[command(flatten)]
    runtime: Runtime,
}

pub fn run(args: &Args) -> Result<()> {
    let deck = UserDeck::read(&args.deck, args.dialect.map(Into::into))?.allow_commands(args.allow_control);
    disk::check_spared(args.output.iter().chain(&args.view.plot).chain(&args.save_deck))?;
    let (mut notes, dialect, is_translated) = (deck.notes().to_vec(), deck.dialect(), deck.is_translated());
    if let Some(path) = &args.save_deck {
        disk::write(path, deck.text())?;
    }
    let spinner = progress::spinner("simulating");
    let outcome = deck.run(&args.runtime.lab());
    spinner.finish_and_clear();
    notes.iter().for_each(|note| output::note(note));
    let outcome = outcome.map_err(|error| match error {
        memspike_lab::Error::Sim(memspike_sim::Error::Rejected(log)) if log.contains("No job (") => {
            Failure::input(args.deck.display(), "it has no analysis; add a line such as `.tran 1u 1m`")
        }
        memspike_lab::Error::Sim(memspike_sim::Error::Rejected(_)) => {
            let cure = if is_translated {
                "\nThose are lines of its translation, which --save-deck saves."
            } else {
                ""
            };
            Failure::input(args.deck.display(), format!("{error}{cure}"))
        }
        other => other.into(),
    })?;
    outcome.notes.iter().for_each(|note| output::note(note));
    notes.extend_from_slice(&outcome.notes);
    let log = news(&outcome, args.allow_control, is_translated);
    let steps = outcome
        .steps
        .iter()
        .map(|set| set.iter().map(|(name, value)| (name.clone(), json!(value))).collect());
    let details = json!({
        "log": log,
        "engine": "ngspice",
        "dialect": if dialect == Dialect::Ltspice { "ltspice" } else { "ngspice" },
        "notes": notes,
        "steps": steps.collect::<Vec<Map<String, Value>>>(),
        "measurements": outcome.measurements,
    });
    let preface = log.iter().map(|line| format!("{line}\n")).chain(step_table(&outcome)).collect::<String>();
    let mut bytes = Vec::new();
    raw::write(&mut bytes, &outcome.plots)?;
    match args.output.as_ref().or(args.view.plot.as_ref()) {
        Some(path) if outcome.plots.is_empty() => {
            let cure = "remove the quit from its commands";
            Err(Failure::Work(format!(
                "the deck left no waveforms for {}; {cure}\n{preface}",
                path.display()
            )))
        }
        None if outcome.plots.is_empty() => View::deliver(args.runtime.json, &[], details, &preface),
        _ => {
            args.output.iter().try_for_each(|path| disk::write(path, &bytes))?;
            args.view.show(
                Reader::new(Cursor::new(bytes), "the result")?,
                args.runtime.json,
                details,
                &preface,
            )
        }
    }
}

/// The rest of ngspice's log is banners and node tables, which the summary repeats.
fn news(outcome: &Outcome, keeps_all: bool, is_translated: bool) -> Vec<String> {
    let is_measurement =
        |line: &str| line.split_once('=').is_some_and(|(name, _)| name.split_whitespace().count() == 1);
    let mut log: Vec<String> = Vec::new();
    for line in &outcome.log {
        let is_trouble = line.to_lowercase().contains("warning") || line.contains("failed");
        if if is_translated {
            is_trouble && !log.contains(line)
        } else {
            keeps_all || is_trouble || is_measurement(line)
        } {
            log.push(line.clone());
        }
    }
    for one in outcome.measurements.iter().filter(|_| is_translated) {
        let step = if outcome.steps.is_empty() { String::new() } else { format!(" in step {}", one.step) };
        log.extend(one.problem.as_ref().map(|problem| format!("{} failed{step}: {problem}", one.name)));
        log.extend(one.value.filter(|_| step.is_empty()).map(|value| format!("{} = {value:.6e}", one.name)));
    }
    log
}

/// Each step's values and its measurements.
fn step_table(outcome: &Outcome) -> Option<String> {
    let measured = |step: usize| outcome.measurements.iter().filter(move |one| one.step == step);
    let names = outcome
        .steps
        .first()?
        .iter()
        .map(|set| set.0.as_str())
        .chain(measured(1).map(|one| one.name.as_str()));
    let row = |(set, step): (&Vec<(String, f64)>, usize)| {
        let values = set.iter().map(|set| Some(set.1)).chain(measured(step).map(|one| one.value));
        [Cell::from(step)].into_iter().chain(values.map(Cell::from)).collect()
    };
    Some(Table::plain(["step"].into_iter().chain(names), outcome.steps.iter().zip(1..).map(row)).text())
}
