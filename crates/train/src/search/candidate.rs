//! The settings that the search may change, and those that follow from them.

use memspike_netlist::{quantity::significant, settings::Settings};

use super::ranking;
use crate::{Config, Encoding, Result, Scaling, Task, Training, circuit_sizing::sized};

/// All that the search may set.
pub(super) const KEYS: [&str; 15] = [
    "train.scaling",
    "train.features",
    "train.pool",
    "train.encoding",
    "train.fields",
    "train.layers",
    "train.rate",
    "train.epochs",
    "train.floor",
    "train.weight_margin",
    "train.first_mean",
    "train.first_spread",
    "learning.rate_bits",
    "filter.synapses",
    "goodness.current",
];

/// From this side on, a square of features is first tried as an image.
const IMAGE_SIDE: usize = 17;
/// A run shows about this many rows in all, unless its usual epochs show fewer.
const ROWS_SHOWN: usize = 720_000;
const USUAL_BANK: usize = 8;
const FEWEST_EPOCHS: usize = 8;
/// The rate, times the inputs' summed level, over the filter's units: how far one full step moves a neuron's drive.
const STRIDE: f64 = 1.0;

/// One point of the search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Candidate {
    pub scaling: Scaling,
    /// How many of the most telling features are kept.
    pub kept: usize,
    pub pool: usize,
    /// 1 stands for the bias encoding.
    pub fields: usize,
    /// The neurons for each label.
    pub bank: usize,
    /// Factors on what the task's shape gives.
    pub gain: f64,
    pub rate: f64,
}

/// What turns candidates into configs.
pub(super) struct Space<'a> {
    task: &'a Task,
    base: &'a Config,
    open: &'a [String],
    ranked: Vec<usize>,
    pub is_image: bool,
}

impl<'a> Space<'a> {
    pub fn new(task: &'a Task, base: &'a Config, open: &'a [String]) -> Self {
        let is_image = task.image_side(base).is_some() && task.feature_count() >= IMAGE_SIDE * IMAGE_SIDE;
        Self {
            task,
            base,
            open,
            ranked: if is_image { Vec::new() } else { ranking::features(task) },
            is_image,
        }
    }

    pub fn is_open(&self, key: &str) -> bool {
        self.open.iter().any(|open| open == key)
    }

    /// What the task's shape suggests.
    pub fn first(&self) -> Candidate {
        let (kept, classes) = (self.task.feature_count(), self.task.classes().len());
        let table = Candidate {
            scaling: Scaling::Trimmed,
            kept,
            pool: 1,
            fields: 4,
            bank: USUAL_BANK,
            gain: 1.0,
            rate: 1.0,
        };
        let image = Candidate {
            scaling: Scaling::Range,
            pool: (kept.isqrt() + 7) / 14,
            fields: 1,
            bank: 16,
            ..table
        };
        let usual = if self.is_image { image } else { table };
        Candidate { bank: usual.bank.min(10_000 / classes), ..usual }
    }

    /// It sets only the keys that are open, and keeps to the rates that the training circuit can time.
    pub fn config(&self, candidate: Candidate) -> Result<Config> {
        let Candidate { scaling, kept, pool, fields, bank, gain, rate } = candidate;
        let (task, mut config) = (self.task, self.base.clone());
        let Config { design, train, .. } = &mut config;
        let mut features = Vec::from_iter(self.ranked.iter().copied().take(kept));
        features.sort_unstable();
        train.features = if kept < task.feature_count() { features } else { vec![0] };
        (train.scaling, train.pool, train.layers) = (scaling, pool, vec![bank * task.classes().len()]);
        // Whoever sets the number of fields means to have them.
        let is_bias = fields == 1 && self.is_open("train.fields");
        train.encoding = if is_bias { Encoding::Bias } else { Encoding::Fields };
        if !is_bias && (self.is_open("train.encoding") || self.base.train.encoding == Encoding::Fields) {
            train.fields = fields.max(2);
        }
        train.epochs = train.epochs.min((ROWS_SHOWN / task.training_rows().len()).max(FEWEST_EPOCHS));
        if self.base.is_ordinary() {
            // Its own defaults suit any shape, so the candidate only scales them.
            let Config { design: usual, train: Training { layers, rate: usual_rate, .. }, .. } = self.base;
            train.layers.clone_from(layers);
            let unit = if layers.len() == 1 { task.classes().len() } else { 1 };
            train.layers[0] = unit
                * (layers[0] / unit * bank).div_ceil(USUAL_BANK).max(if layers.len() == 1 { 1 } else { 2 });
            (train.rate, design.filter.synapses) =
                (usual_rate * rate, usual.filter.synapses * (gain * gain) as usize);
            return self.only_open(config);
        } else if self.is_image {
            (train.first_mean, train.first_spread, train.floor, train.weight_margin) =
                (-0.02, 0.1, 0.05, 0.002);
        } else {
            (train.first_mean, train.first_spread, train.floor, design.goodness.current) =
                (0.02, 0.06, 0.15, 37e-6);
        }
        config = self.only_open(config)?;

        let (fan_in, level) = (task.inputs(&config) - task.classes().len(), self.summed_level(&config));
        let (usual_rate, most_served) = if self.is_image { (0.2, 12.0) } else { (0.28, 2.0) };
        let served = (fan_in as f64 * (STRIDE / (usual_rate * level)).powi(2)).clamp(1.0, most_served);
        let units = |config: &Config| config.design.filter.units(fan_in) as f64;
        config.design.filter.synapses = served.round() as usize;
        config.train.rate = significant(rate * usual_rate.min(STRIDE * units(&config) / level), 2);
        config.design.filter.synapses = (served * gain * gain).round() as usize;
        self.within_the_circuit(config)
    }

    /// The rate falls as far as the circuit's shortest pulse allows.
    fn within_the_circuit(&self, mut config: Config) -> Result<Config> {
        let is_timed = |config: &Config| sized(&config.design, &config.train).is_ok();
        for (bits, faster) in [(4, 1.0), (3, 1.0), (2, 1.0), (2, 2.0), (2, 2.0)] {
            config.design.learning.rate_bits = bits;
            config.train.rate *= faster;
            let tried = self.only_open(config.clone())?;
            if is_timed(&tried) || !is_timed(self.base) {
                return Ok(tried);
            }
        }
        (config.train.rate, config.design.learning.rate_bits) =
            (self.base.train.rate, self.base.design.learning.rate_bits);
        self.only_open(config)
    }

    fn only_open(&self, mut config: Config) -> Result<Config> {
        for key in KEYS.into_iter().filter(|key| !self.is_open(key)) {
            config.set(key, &self.base.get(key)?)?;
        }
        Ok(config)
    }

    /// Over the input neurons, in a typical row.
    fn summed_level(&self, config: &Config) -> f64 {
        const SAMPLE: usize = 200;
        if config.train.encoding == Encoding::Fields {
            return self.task.channels(config) as f64;
        }
        let rows = self.task.training_rows();
        let sample = rows.iter().step_by(rows.len().div_ceil(SAMPLE));
        let count = sample.len() as f64;
        1.0 + sample.flat_map(|row| self.task.levels(config, &row.values)).sum::<f64>() / count
    }
}
