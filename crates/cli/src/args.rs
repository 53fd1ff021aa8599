//! Flags that several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use memspike_lab::{
    Lab,
    table::{DecimalMark, Table},
};
use memspike_netlist::{
    card::{ModelCard, Selection},
    quantity::Unit,
    settings::{Kind, Range, Settings as _},
    text,
};
use memspike_train::{Config, EngineKind, Task};

use crate::{
    error::{Failure, Result},
    output,
};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Settings")]
pub struct Settings {
    /// A TOML config; later ones win. `memspike config` prints every key.
    #[arg(long, value_name = "FILE.toml")]
    config: Vec<PathBuf>,
    /// One value, such as neuron.c_m=150f. It wins over --config.
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// A transistor model file or a folder of them, in place of PTM 45 nm HP.
    #[arg(long, value_name = "FILE")]
    model_card: Vec<PathBuf>,
    /// The NMOS model to take, if the card has several.
    #[arg(long, value_name = "NAME", requires = "model_card")]
    nmos: Option<String>,
    /// The PMOS model to take, if the card has several.
    #[arg(long, value_name = "NAME", requires = "model_card")]
    pmos: Option<String>,
    /// The .lib section to take them from.
    #[arg(long, value_name = "NAME", requires = "model_card")]
    card_section: Option<String>,
}

impl Settings {
    /// The defaults with these flags applied.
    pub fn load(&self) -> Result<Config> {
        self.apply(Config::default(), &[])
    }

    /// `shorthands` are flags such as `--seed` that stand for a key, and win over everything.
    pub fn apply(&self, mut config: Config, shorthands: &[(&str, &Option<String>)]) -> Result<Config> {
        for path in &self.config {
            config.apply_toml(&text::read(path)?, &path.display().to_string())?;
        }
        if !self.model_card.is_empty() {
            let mut selection = Selection::default();
            (selection.nmos, selection.pmos, selection.section) =
                (self.nmos.clone(), self.pmos.clone(), self.card_section.clone());
            config.design.process.card = ModelCard::read(&self.model_card, &selection)?;
        }
        for assignment in &self.set {
            let (key, value) = split_assignment("--set", assignment)?;
            config.set(key, value)?;
        }
        for (key, value) in shorthands.iter().filter_map(|(key, value)| Some((key, value.as_ref()?))) {
            config.set(key, value)?;
        }
        config.validate()?;
        Ok(config)
    }
}

pub fn split_assignment<'a>(flag: &str, assignment: &'a str) -> Result<(&'a str, &'a str)> {
    let parts = assignment.split_once('=').map(|(key, value)| (key.trim(), value.trim()));
    parts.ok_or_else(|| {
        Failure::input(
            format!("{flag} {}", text::quoted(assignment)),
            "write KEY=VALUE, such as neuron.c_m=150f",
        )
    })
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Running")]
pub struct Runtime {
    /// How many transients run at once [default: the number of cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Print the result as JSON, in SI units.
    #[arg(long)]
    pub json: bool,
    /// Print progress lines even when standard error is not a terminal.
    #[arg(long)]
    pub progress: bool,
}

impl Runtime {
    pub fn lab(&self) -> Lab {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let jobs = self.jobs.map_or_else(cores, usize::from);
        // It fails only if the pool exists already, and then it has this size.
        let _ = rayon::ThreadPoolBuilder::new().num_threads(jobs).build_global();
        Lab::new(jobs).on_note(output::note)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Decimal {
    Point,
    Comma,
}

#[derive(Args, Clone)]
pub struct Csv {
    /// The decimal mark of CSV files, where their numbers leave it in doubt.
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
}

impl Csv {
    pub fn read(&self, path: &Path) -> Result<Table> {
        let mark = self.decimal.map(|mark| match mark {
            Decimal::Point => DecimalMark::Point,
            Decimal::Comma => DecimalMark::Comma,
        });
        Ok(Table::read(path, mark)?)
    }

    /// A logic function by name, or a table from a file. No rows are held out yet.
    pub fn task(&self, name: &str, label: Option<&str>) -> Result<Task> {
        let is_named = Task::logic_names().any(|known| known.eq_ignore_ascii_case(name));
        if is_named || !(Path::new(name).exists() || name.contains(['.', '/', '\\'])) {
            return Ok(Task::logic(name)?);
        }
        Ok(Task::from_table(&self.read(Path::new(name))?, label)?)
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Engine {
    /// ngspice, one deck for each neuron.
    Spice,
    /// The behavioural model, calibrated from ngspice.
    Twin,
    /// ngspice, with the training circuit making the updates.
    Onchip,
    /// ngspice, one undivided deck for each pattern. It only evaluates.
    Whole,
}

impl From<Engine> for EngineKind {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Spice => Self::Spice,
            Engine::Twin => Self::Twin,
            Engine::Onchip => Self::Onchip,
            Engine::Whole => Self::Whole,
        }
    }
}

/// A comma-separated list of currents.
pub fn currents(list: &str) -> Result<Vec<f64>> {
    const MOST: usize = 10_000;
    let refuse = |problem: String| Failure::input("--currents", problem);
    if list.split(',').count() > MOST {
        return Err(refuse(format!("the limit is {MOST} currents; give fewer")));
    }
    let hint = "; commas separate the currents, so write decimals with a point";
    list.split(',')
        .map(|item| Range(Unit::Ampere, 0.0, 10e-3).parse(item).map_err(|problem| refuse(problem + hint)))
        .collect()
}
