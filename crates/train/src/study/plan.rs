use std::collections::HashSet;

use memspike_netlist::{
    Dialect,
    network::{Drive, Network, Piece, Site, past_limits},
    process,
    settings::{Settings, format_of},
    text::quoted,
};
use serde::{Deserialize, Serialize};

use crate::{Config, EngineKind, Error, Result, Run, Stage, Task, idle, search, weights};

const MAX_JOBS: usize = 100_000;
const MOST_POINTS_NOTED: usize = 2000;

/// A setting and the values that it takes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Axis {
    /// Such as `train.rate`.
    pub key: String,
    /// As `--set` takes them.
    pub values: Vec<String>,
}

impl Axis {
    /// The key of an axis whose values are whole configs. [`Plan::presets`] gives those.
    pub const PRESET: &str = "preset";

    /// Whether each of its values needs a config of its own: a preset does, and so does a rule that is not CSDP.
    pub fn needs_configs(&self) -> bool {
        let is_rival = |value: &String| {
            let mut config = Config::default();
            config.set(&self.key, value).is_ok() && !config.train.rule.is_csdp()
        };
        self.key == Self::PRESET || (self.key == "train.rule" && self.values.iter().any(is_rival))
    }

    /// Values are a list, `1,2,5`, or a range of whole numbers, `1..100`. Semicolons separate
    /// values that hold commas: `5,3;8,4`.
    pub fn parse(key: &str, values: &str) -> Result<Self> {
        let mut expanded = Vec::new();
        for item in values
            .split(if values.contains(';') { ';' } else { ',' })
            .map(str::trim)
            .filter(|item| !item.is_empty())
        {
            let ends = item.split_once("..").map(|(from, to)| (from.parse::<u32>(), to.parse::<u32>()));
            match ends {
                Some((Ok(from), Ok(to))) if from <= to => {
                    expanded.extend((from..=to).take(MAX_JOBS + 1).map(|value| value.to_string()))
                }
                Some(_) => {
                    return Err(Error::input(
                        key,
                        format!("{} is no range; write rising whole numbers, such as 1..100", quoted(item)),
                    ));
                }
                None => expanded.push(item.to_owned()),
            }
            if expanded.len() > MAX_JOBS {
                break;
            }
        }
        Ok(Self { key: key.to_owned(), values: expanded })
    }
}

/// A grid of settings, and what to do at each point.
///
/// There is one job, numbered from 0, for each combination of the axes' values, and at most 100,000 in all.
/// Make a plan with [`Plan::sweep`] or [`Plan::vary`], and run it as a [`Study`](super::Study).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub(super) engine: EngineKind,
    pub(super) warm_start: bool,
    pub(super) trains: bool,
    pub(super) task: Task,
    pub(super) weights: Option<Network>,
    /// As TOML.
    config: String,
    /// In its place, one for each combination of values on the axes that need configs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    presets: Vec<String>,
    /// The keys that each job searches for, under the one config or under each preset.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    open: Vec<Vec<String>>,
    /// The last one counts repeats: seeds, or chips.
    axes: Vec<Axis>,
    pass_accuracy: f64,
    /// The digests of the libraries that it was made for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) models: Option<String>,
}

/// Configs are compared by value, since another version words its comments and adds keys.
impl PartialEq for Plan {
    fn eq(&self, other: &Self) -> bool {
        let Self {
            engine,
            warm_start,
            trains,
            task,
            weights,
            config: _,
            presets: _,
            open,
            axes,
            pass_accuracy,
            models,
        } = self;
        (*engine, *warm_start, *trains) == (other.engine, other.warm_start, other.trains)
            && (task, weights, open, axes) == (&other.task, &other.weights, &other.open, &other.axes)
            && models.iter().zip(&other.models).all(|(ours, theirs)| ours == theirs)
            && *pass_accuracy == other.pass_accuracy
            && matches!((self.bases(), other.bases()), (Ok(ours), Ok(theirs)) if ours == theirs)
    }
}

impl Plan {
    /// Training from random weights, at each point of the grid and with each seed. `seeds` is a list or a
    /// range, as [`Axis::parse`] takes it.
    ///
    /// # Errors
    /// If a key is unknown or on two axes, a value does not suit its key, or there are no jobs or too many.
    /// Whether the values suit one another is left to [`Plan::validate`].
    pub fn sweep(
        config: &Config,
        task: Task,
        engine: EngineKind,
        grid: Vec<Axis>,
        seeds: &str,
    ) -> Result<Self> {
        Self::new(config, task, engine, grid, Axis::parse("train.seed", seeds)?)
    }

    /// A run's weights copied onto chips 1 to `chips`, at each point of the grid. Each is only scored,
    /// unless [`Plan::retrain`] is set.
    pub fn vary(run: Run, engine: EngineKind, grid: Vec<Axis>, chips: usize) -> Result<Self> {
        let plan = Self::new(
            &run.config,
            run.task,
            engine,
            grid,
            Axis::parse("variation.chip", &format!("1..{chips}"))?,
        )?;
        Ok(Self { weights: Some(run.checkpoint.network), trains: false, ..plan })
    }

    fn new(
        config: &Config,
        task: Task,
        engine: EngineKind,
        mut axes: Vec<Axis>,
        repeats: Axis,
    ) -> Result<Self> {
        axes.push(repeats);
        let pass_accuracy = if task.is_truth_table() { 1.0 } else { 0.9 };
        let plan = Self {
            engine,
            warm_start: false,
            trains: true,
            task,
            weights: None,
            config: config.to_toml(),
            presets: Vec::new(),
            open: Vec::new(),
            axes,
            pass_accuracy,
            models: None,
        };
        plan.check()?;
        Ok(Self { models: plan.present_models()?, ..plan })
    }

    /// A corner that cannot be read is left to [`Plan::validate`].
    pub(super) fn present_models(&self) -> Result<Option<String>> {
        let (bases, mut digests) = (self.bases()?, String::new());
        let axes =
            self.axes.iter().filter(|axis| ["process.corner", "process.library"].contains(&&*axis.key));
        for change in
            axes.flat_map(|axis| axis.values.iter().map(|value| Some((&axis.key, value)))).chain([None])
        {
            for mut config in bases.iter().cloned() {
                change.map_or(Ok(()), |(key, value)| config.set(key, value))?;
                digests.extend(process::library_digest(&config.design.process).ok().flatten());
            }
        }
        Ok((!digests.is_empty()).then_some(digests))
    }

    /// What the user should know of the grid: axes that have no effect, and values past the process's limits.
    pub fn notes(&self) -> Result<Vec<String>> {
        let (bases, mut notes) = (self.bases()?, Vec::new());
        let (grid, known) = (&self.axes[..self.axes.len() - 1], past_limits(&bases[0].design));
        let points = (0..self.jobs()).step_by(self.axes[grid.len()].values.len());
        let points: Vec<Config> =
            points.take(MOST_POINTS_NOTED).map(|job| self.config_from(&bases, job)).collect::<Result<_>>()?;
        for Axis { key, .. } in grid {
            let causes: Option<Vec<_>> =
                points.iter().map(|config| idle::cause(key, config, &self.task, self.engine)).collect();
            notes.extend(causes.map(|causes| format!("the axis {key} has no effect: {}", causes[0])));
        }
        if !self.open.is_empty() {
            notes.push(
                "each job searches for its own settings; to give all the same ones, add a run's config.toml as --config".into(),
            );
        }
        for note in points.iter().flat_map(|config| past_limits(&config.design)) {
            if !known.contains(&note) && !notes.contains(&note) {
                notes.push(note);
            }
        }
        Ok(notes)
    }

    /// Gives a config for each combination of values on the axes that [need one](Axis::needs_configs). The last of those
    /// axes changes fastest.
    pub fn presets(mut self, configs: &[Config]) -> Result<Self> {
        self.presets = configs.iter().map(Config::to_toml).collect();
        self.check_presets()?;
        Ok(Self { models: self.present_models()?, ..self })
    }

    /// Has each job of a sweep [search](crate::search) for the keys that are open and on no axis. It takes the
    /// sweep's config, or each preset's, since a stored one no longer shows what was left open.
    #[must_use]
    pub fn searching(mut self, configs: &[Config]) -> Self {
        let is_unswept = |key: &String| self.axes.iter().all(|axis| axis.key != *key);
        let open =
            |config| Vec::from_iter(search::open_keys(config, &self.task).into_iter().filter(is_unswept));
        self.open = configs.iter().map(open).collect();
        if self.weights.is_some() || self.open.iter().all(Vec::is_empty) {
            self.open.clear();
        }
        self
    }

    pub(super) fn open_keys(&self, job: usize) -> &[String] {
        self.open.get(self.preset(job)).map_or(&[], Vec::as_slice)
    }

    /// A job's place among the presets, or 0.
    fn preset(&self, job: usize) -> usize {
        let own = self.axes.iter().zip(self.values(job)).filter(|pair| pair.0.needs_configs());
        own.fold(0, |place, (axis, own)| {
            place * axis.values.len() + axis.values.iter().position(|value| value == own).unwrap_or(0)
        })
    }

    fn check_presets(&self) -> Result<()> {
        let lengths = self.axes.iter().filter(|axis| axis.needs_configs()).map(|axis| axis.values.len());
        match lengths.reduce(usize::saturating_mul).unwrap_or(0) {
            count if count == self.presets.len() => Ok(()),
            count => Err(Error::input(
                "the grid",
                format!("it has {count} presets or rules; give a config for each"),
            )),
        }
    }

    /// Trains each chip in place before it is scored. A sweep always trains, whatever this says.
    #[must_use]
    pub fn retrain(mut self, trains: bool) -> Self {
        self.trains = trains || self.weights.is_none();
        self
    }

    /// Starts each training on the twin.
    #[must_use]
    pub fn warm_start(mut self, warm_start: bool) -> Self {
        self.warm_start = warm_start;
        self
    }

    /// Sets the accuracy that counts towards the yield: by default 1 for a truth table, else 0.9.
    #[must_use]
    pub fn pass_at(mut self, accuracy: Option<f64>) -> Self {
        self.pass_accuracy = accuracy.unwrap_or(self.pass_accuracy);
        self
    }

    /// The accuracy that counts towards the yield.
    pub fn pass_accuracy(&self) -> f64 {
        self.pass_accuracy
    }

    /// What simulates each job.
    pub fn engine(&self) -> EngineKind {
        self.engine
    }

    /// Whether each job trains on the twin before that engine takes over.
    pub fn starts_on_twin(&self) -> bool {
        self.warm_start && self.engine != EngineKind::Twin
    }

    /// What is learnt.
    pub fn task(&self) -> &Task {
        &self.task
    }

    /// The grid, and then the seeds or chips.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The number of jobs.
    pub fn jobs(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).fold(1, usize::saturating_mul)
    }

    /// A job's value on each axis. The last axis changes fastest.
    pub fn values(&self, mut job: usize) -> Vec<&str> {
        let mut values = Vec::new();
        for axis in self.axes.iter().rev() {
            values.insert(0, axis.values[job % axis.values.len()].as_str());
            job /= axis.values.len();
        }
        values
    }

    /// The format of its stored config, whose defaults its command still means.
    #[doc(hidden)]
    pub fn config_format(&self) -> i64 {
        format_of(&self.config)
    }

    fn bases(&self) -> Result<Vec<Config>> {
        let texts = if self.presets.is_empty() { std::slice::from_ref(&self.config) } else { &self.presets };
        texts.iter().map(|text| Config::stored(text, "the study's config")).collect()
    }

    /// A job's settings before any search: the plan's config with the job's value on each axis. It is an error if they
    /// conflict.
    pub fn config(&self, job: usize) -> Result<Config> {
        self.config_from(&self.bases()?, job)
    }

    fn config_from(&self, bases: &[Config], job: usize) -> Result<Config> {
        self.check_presets()?;
        let mut config = bases[self.preset(job)].clone();
        for (axis, value) in self.axes.iter().zip(self.values(job)).filter(|pair| pair.0.key != Axis::PRESET)
        {
            config.set(&axis.key, value)?;
        }
        config.validate()?;
        Ok(config)
    }

    /// Refuses a plan in which a job could not run, or would only repeat another.
    pub fn validate(&self) -> Result<()> {
        self.axes.iter().try_for_each(|axis| self.check_has_effect(axis))?;
        let (bases, repeats) = (self.bases()?, self.axes.last().map_or(1, |axis| axis.values.len()));
        for job in (0..self.jobs()).step_by(repeats) {
            self.check_point(&self.config_from(&bases, job)?).map_err(|cause| {
                let point = self.axes.iter().zip(self.values(job)).take(self.axes.len() - 1);
                let point: String = point.map(|(axis, value)| format!(" {}={value}", axis.key)).collect();
                if point.is_empty() { cause } else { Error::input(format!("at{point}"), cause) }
            })?;
        }
        Ok(())
    }

    /// All that a job checks before it simulates.
    fn check_point(&self, config: &Config) -> Result<()> {
        let Config { design, train, .. } = config;
        if !design.memristor.is_the_papers() && self.axes.iter().any(|axis| axis.key == "memristor.model") {
            let problem =
                "each law needs a read of its own; make one study for each, with --set memristor.model";
            return Err(Error::input("--grid memristor.model", problem));
        }
        if let Some((axis, problem)) =
            self.axes.iter().find_map(|axis| Some((axis, design.ignores(&axis.key)?)))
        {
            return Err(Error::input(&axis.key, problem));
        }
        if self.trains {
            self.engine.check(design, train)?;
        }
        if self.warm_start || self.engine == EngineKind::Twin {
            EngineKind::Twin.check(design, train)?;
        }
        if self.warm_start && self.engine != EngineKind::Twin {
            memspike_lab::twin::Twin::check_same_chip(design)?;
        }
        match &self.weights {
            Some(network) => weights::check_fits(network, config, &self.task)?,
            None => weights::check_fits(&weights::for_task(config, &self.task)?, config, &self.task)?,
        }
        Ok(Piece::new(Site::Neuron(0, 0), Drive::Current(0.0))
            .deck(design)
            .write(Dialect::Ngspice)
            .map(drop)?)
    }

    fn check_has_effect(&self, axis: &Axis) -> Result<()> {
        let mut seen = HashSet::new();
        if let Some(value) = axis.values.iter().find(|value| !seen.insert(*value)) {
            return Err(Error::input(&axis.key, format!("{} is given twice; remove one", quoted(value))));
        }
        let problem = match Stage::of(&axis.key) {
            Stage::Starting if self.weights.is_some() => "it only shapes a new run; use `memspike sweep`",
            Stage::Learning if !self.trains => "it only acts in training; add --retrain",
            _ => return Ok(()),
        };
        Err(Error::input(&axis.key, problem))
    }

    /// A misspelt value is found now, not hours later.
    pub(super) fn check(&self) -> Result<()> {
        if self.axes.is_empty() || !(1..=MAX_JOBS).contains(&self.jobs()) || !self.task.is_consistent() {
            return Err(Error::input(
                "the grid",
                format!("the limit is 1 to {MAX_JOBS} jobs; give each setting some values, but fewer in all"),
            ));
        }
        let mut config = self.bases()?.remove(0);
        for (index, axis) in self.axes.iter().enumerate() {
            if self.axes[..index].iter().any(|earlier| earlier.key == axis.key) {
                return Err(Error::input(
                    &axis.key,
                    "it is swept twice; seeds and chips have flags of their own",
                ));
            }
            if axis.key != Axis::PRESET {
                axis.values.iter().try_for_each(|value| config.set(&axis.key, value))?;
            }
        }
        Ok(())
    }
}
