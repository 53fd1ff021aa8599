//! Finds a data set's settings by short trainings on the twin. docs/defaults.md gives the method.

mod candidate;
mod ranking;
mod trial;

use candidate::{Candidate, KEYS, Space};
use memspike_lab::{Lab, twin::Twin};
use memspike_netlist::{network::Network, settings::Settings};
use rayon::prelude::*;
use trial::Folds;

pub use crate::checkpoint::Choice;
use crate::{Config, Encoding, Play, Result, Scaling, Task};

/// With fewer training rows, a score is mostly chance.
const FEWEST_ROWS: usize = 40;
/// More input neurons than this are tried only if one for each feature is more still.
const MOST_INPUTS: usize = 1024;
/// Of accuracy, for a smaller network.
const MOST_GIVEN_UP: f64 = 0.008;
const MOST_FIELDS: usize = 16;
const MOST_IN_A_BANK: usize = 32;

/// The keys that a search may set: those that were neither set by name nor moved from the task's defaults. There are
/// none for a truth table, for under 40 training rows, for no epochs, or if `train.search` is off.
pub fn open_keys(config: &Config, task: &Task) -> Vec<String> {
    let is_due = config.train.search && config.train.epochs > 0 && task.training_rows().len() >= FEWEST_ROWS;
    let usual = Config::for_rule(task, config.train.rule, None);
    let (history, mut closed) = (config.clone().history().clone(), config.changed_keys(&usual));
    let fixed: &[&str] = match task.play() {
        None => &[],
        Some(Play::Currents) => &["train.scaling", "train.features"],
        Some(Play::Spikes) => &["train.scaling", "train.features", "train.encoding", "train.fields"],
    };
    closed.extend(fixed.iter().map(|&key| key.to_owned()));
    let is_open = |key: &&str| !history.has_chosen(key) && !closed.iter().any(|closed| closed == key);
    KEYS.into_iter().filter(|_| is_due && !task.is_truth_table()).filter(is_open).map(str::to_owned).collect()
}

/// Changes the `open` keys of a config to suit a task whose test rows are held out already. It looks only at the
/// training rows, and follows `train.seed`. `on_trial` is called after each trial, from any thread.
///
/// It changes nothing, and gives `None`, if no key is open or the twin cannot stand in for the design. The lab then
/// gets a note of why.
pub fn choose(
    lab: &Lab,
    config: &mut Config,
    task: &Task,
    open: &[String],
    on_trial: &(dyn Fn() + Sync),
) -> Result<Option<Choice>> {
    if open.is_empty() || task.training_rows().len() < FEWEST_ROWS {
        return Ok(None);
    }
    let base = config.clone();
    let space = Space::new(task, &base, open);
    let first = space.config(space.first())?;
    if let Err(cause) = Twin::calibrate(lab, &first.design) {
        lab.note(&format!("there is no search for settings, since it needs the twin: {cause}"));
        return Ok(None);
    }
    let folds = Folds::of(task, base.train.seed);
    let mut search = Search { lab, task, space: &space, folds: &folds, on_trial, tried: Vec::new() };
    search.improve()?;
    search.shrink()?;
    let Some(chosen) = search.smallest_good() else { return Ok(None) };
    config.clone_from(&chosen.config);
    let settings = config.changed_keys(&base).into_iter().map(|key| Ok((key.clone(), config.get(&key)?)));
    Ok(Some(Choice {
        settings: settings.collect::<Result<_>>()?,
        trials: search.tried.len(),
        trial_accuracy: chosen.accuracy,
        trial_rows: folds.scored,
    }))
}

struct Trial {
    candidate: Candidate,
    config: Config,
    accuracy: f64,
    synapses: usize,
}

struct Search<'a> {
    lab: &'a Lab,
    task: &'a Task,
    space: &'a Space<'a>,
    folds: &'a Folds,
    on_trial: &'a (dyn Fn() + Sync),
    tried: Vec<Trial>,
}

impl Search<'_> {
    /// Each step changes one thing about the best so far.
    fn improve(&mut self) -> Result<()> {
        self.step(|at| [4, 1].map(|fields| Candidate { fields, ..at }))?;
        if self.space.is_image {
            self.step(|at| [Candidate { pool: at.pool - 1, fields: 1, ..at }])?;
            return self.step(|at| [Candidate { rate: 0.5, ..at }]);
        }
        self.step(|at| [Candidate { fields: 8, ..at }, Candidate { scaling: Scaling::Quantile, ..at }])?;
        self.step(|at| [at.kept.div_ceil(2), at.kept.div_ceil(4)].map(|kept| Candidate { kept, ..at }))?;
        self.step(|at| [at.fields * 3 / 4, at.fields * 3 / 2].map(|fields| Candidate { fields, ..at }))?;
        self.step(|at| [Candidate { gain: 2.0, ..at }, Candidate { rate: 0.5, ..at }])?;
        self.step(|at| [Candidate { bank: 2 * at.bank, ..at }, Candidate { scaling: Scaling::Range, ..at }])?;
        // Whatever has helped by growing may help again.
        self.step(|at| {
            let grown = [
                (at.bank > 8, Candidate { bank: 2 * at.bank, ..at }),
                (at.fields > 8, Candidate { fields: 16, ..at }),
            ];
            grown.into_iter().filter(|grown| grown.0).map(|grown| grown.1)
        })
    }

    fn shrink(&mut self) -> Result<()> {
        match self.smallest_good().map(|trial| trial.candidate).filter(|_| !self.space.is_image) {
            Some(at) => self.run([at.bank * 3 / 8, 1].map(|bank| Candidate { bank, ..at })),
            None => Ok(()),
        }
    }

    fn step<C: IntoIterator<Item = Candidate>>(&mut self, moves: impl Fn(Candidate) -> C) -> Result<()> {
        self.run(moves(self.best().map_or_else(|| self.space.first(), |best| best.candidate)))
    }

    fn run(&mut self, candidates: impl IntoIterator<Item = Candidate>) -> Result<()> {
        let Self { lab, task, space, folds, on_trial, .. } = *self;
        let is_sound = |one: &Candidate| {
            (1..=MOST_FIELDS).contains(&one.fields)
                && (1..=MOST_IN_A_BANK).contains(&one.bank)
                && one.pool > 0
        };
        let mut new: Vec<Trial> = Vec::new();
        for candidate in candidates.into_iter().filter(is_sound) {
            let config = space.config(candidate)?;
            let (inputs, layers) = (task.inputs(&config), &config.train.layers);
            let synapses = [inputs].iter().chain(layers).zip(layers).map(|(from, to)| from * to).sum();
            let is_wide = inputs > MOST_INPUTS && config.train.encoding == Encoding::Fields;
            let fits = synapses <= Network::MAX_SYNAPSES
                && task.check_inputs(&config).is_ok()
                && config.validate().is_ok();
            if fits && !is_wide && self.tried.iter().chain(&new).all(|trial| trial.config != config) {
                new.push(Trial { candidate, config, accuracy: 0.0, synapses });
            }
        }
        new.par_iter_mut().try_for_each(|trial| {
            trial.accuracy = folds.score(lab, &trial.config, space.is_open("train.features"))?;
            on_trial();
            Ok::<_, crate::Error>(())
        })?;
        self.tried.extend(new);
        Ok(())
    }

    fn best(&self) -> Option<&Trial> {
        self.tried.iter().rev().max_by(|a, b| a.accuracy.total_cmp(&b.accuracy))
    }

    /// Of those within a standard error of the best. A run with more rows than the trials had can use a larger
    /// network, so it allows less.
    fn smallest_good(&self) -> Option<&Trial> {
        let best = self.best()?.accuracy;
        let error = (best * (1.0 - best) / self.folds.scored as f64).sqrt();
        let least = best - self.folds.share * error.min(MOST_GIVEN_UP);
        let good = self.tried.iter().filter(|trial| trial.accuracy >= least);
        good.min_by(|a, b| a.synapses.cmp(&b.synapses).then(b.accuracy.total_cmp(&a.accuracy)))
    }
}
