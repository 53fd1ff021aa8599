//! Flags that several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use memspike_lab::{
    Lab,
    table::{DecimalMark, Table},
};
use memspike_netlist::{
    card::{ModelCard, Selection},
    network::Network,
    quantity::Unit,
    settings::{Kind, Range, Settings as _},
    text,
};
use memspike_train::{Config, EngineKind, Run, Task, weights};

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
    /// Short for --set variation.mismatch: a minimum-size transistor's threshold spread.
    #[arg(long, value_name = "VOLTS")]
    mismatch: Option<String>,
    /// Short for --set variation.device_spread.
    #[arg(long, value_name = "FRACTION")]
    device_spread: Option<String>,
    /// Short for --set variation.write_spread.
    #[arg(long, value_name = "FRACTION")]
    write_spread: Option<String>,
    /// Short for --set variation.stuck.
    #[arg(long, value_name = "FRACTION")]
    stuck: Option<String>,
    /// Short for --set variation.chip, the seed of all variation.
    #[arg(long, value_name = "N")]
    chip: Option<String>,
}

impl Settings {
    fn variation(&self) -> [(&'static str, &Option<String>); 5] {
        [
            ("variation.mismatch", &self.mismatch),
            ("variation.device_spread", &self.device_spread),
            ("variation.write_spread", &self.write_spread),
            ("variation.stuck", &self.stuck),
            ("variation.chip", &self.chip),
        ]
    }

    /// Whether a flag names any variation, even to make it zero.
    pub fn sets_variation(&self) -> bool {
        self.variation().iter().any(|flag| flag.1.is_some())
            || self.set.iter().any(|set| set.starts_with("variation."))
    }

    /// The design for a single cell's bench, which has no stored weight to be stuck or miswritten.
    pub fn bench_design(&self) -> Result<memspike_netlist::Design> {
        let design = self.load()?.design;
        if design.variation.stuck > 0.0 || design.variation.write_spread > 0.0 {
            output::note("stuck devices and write spread apply to networks, not to this bench");
        }
        Ok(design)
    }

    /// The defaults with these flags applied.
    pub fn load(&self) -> Result<Config> {
        self.apply(Config::default(), &[])
    }

    /// A stored run with these flags applied. If they name another chip, the weights are copied onto it.
    pub fn run(&self, folder: &Path, shorthands: &[(&str, &Option<String>)]) -> Result<Run> {
        let mut run = Run::load(folder)?;
        let trained_on = run.config.design.variation.clone();
        run.config = self.apply(run.config, shorthands)?;
        if run.config.design.variation != trained_on {
            run.checkpoint.network = weights::copied(&run.config.design, run.checkpoint.network);
        }
        Ok(run)
    }

    /// A task's defaults with these flags applied. Some defaults follow the layer sizes.
    pub fn for_task(&self, task: &Task, shorthands: &[(&str, &Option<String>)]) -> Result<Config> {
        let layers = self.apply(Config::for_task(task), shorthands)?.train.layers;
        self.apply(Config::for_layers(task, &layers), shorthands)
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
        for (key, value) in
            shorthands.iter().chain(&self.variation()).filter_map(|(key, value)| Some((key, value.as_ref()?)))
        {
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

    pub fn weights(&self, path: &Path) -> Result<Network> {
        Ok(weights::from_table(&self.read(path)?)?)
    }
}

/// How a table becomes a task.
#[derive(Args, Clone)]
pub struct Data {
    /// The label's column, by name or by number from 1 [default: label, class, target, or the last]
    #[arg(long, value_name = "COLUMN")]
    label: Option<String>,
    /// A column that is not a feature. It may be repeated.
    #[arg(long, value_name = "COLUMN")]
    ignore: Vec<String>,
    #[command(flatten)]
    pub csv: Csv,
}

impl Data {
    /// A logic function by name, or a table from a file. No rows are held out yet.
    pub fn task(&self, name: &str) -> Result<Task> {
        let is_named = Task::logic_names().any(|known| known.eq_ignore_ascii_case(name));
        if is_named || !(Path::new(name).exists() || name.contains(['.', '/', '\\'])) {
            return Ok(Task::logic(name)?);
        }
        Ok(Task::from_table(&self.csv.read(Path::new(name))?, self.label.as_deref(), &self.ignore)?)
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

/// A network's layer sizes, as `--layers` takes them.
pub fn layer_list(network: &Network) -> String {
    network.sizes().iter().map(usize::to_string).collect::<Vec<_>>().join(",")
}
