//! How a row becomes input currents, which is done off the chip. Its features are scaled, and then picked or pooled.
//! That leaves some **channels**, and each of those feeds one input neuron or several.

use memspike_lab::rate_model::level_current;

use super::Task;
use crate::{Config, Encoding, Error, Play, Result, Scaling, Training};

/// A smaller square is more likely to be a table.
const LEAST_SIDE: usize = 5;

/// The input neurons of one channel.
pub(super) fn fields(config: &Config) -> usize {
    if config.train.encoding == Encoding::Fields { config.train.fields } else { 1 }
}

/// The features that are picked, counted from 1, unless all are taken.
fn picked(train: &Training) -> Option<&[usize]> {
    Some(&train.features[..]).filter(|features| *features != [0])
}

impl Task {
    /// The number of inputs that a network needs for this task: those that the config's encoding gives the
    /// features, and then, unless the network is an ordinary one, one for each class.
    pub fn inputs(&self, config: &Config) -> usize {
        let bias = usize::from(config.train.encoding == Encoding::Bias);
        self.channels(config) * fields(config) + bias + self.label_inputs(config)
    }

    pub(crate) fn label_inputs(&self, config: &Config) -> usize {
        if config.is_ordinary() { 0 } else { self.classes.len() }
    }

    /// The side of the image that the network sees, if the features make a square and none is left out.
    pub fn image_side(&self, Config { train, .. }: &Config) -> Option<usize> {
        let side = self.features.len().isqrt();
        let is_image = side >= LEAST_SIDE && side * side == self.features.len() && picked(train).is_none();
        (is_image && self.series.is_none()).then(|| side.div_ceil(train.pool.max(1)))
    }

    pub(crate) fn channels(&self, config: &Config) -> usize {
        let unpooled = picked(&config.train).map_or(self.features.len() / self.steps(), <[usize]>::len);
        self.image_side(config).map_or(unpooled, |side| side * side)
    }

    /// Refuses a choice of features, or a pooling, that this task cannot take.
    pub(crate) fn check_inputs(&self, config: &Config) -> Result<()> {
        self.check_played(config)?;
        let (picked, count) = (picked(&config.train).unwrap_or_default(), self.features.len());
        let (key, problem) = if self.truth_table && !picked.is_empty() {
            ("train.features", "a truth table needs all of its bits; leave it out".to_owned())
        } else if let Some(number) = picked.iter().find(|number| !(1..=count).contains(number)) {
            ("train.features", format!("there is no feature {number}; give 1 to {count}, or 0 alone for all"))
        } else if config.train.pool > 1 && self.image_side(config).is_none() {
            (
                "train.pool",
                "it is for all the pixels of a square image; leave it or train.features out".into(),
            )
        } else {
            return Ok(());
        };
        Err(Error::input(key, problem))
    }

    /// Each channel's level, from 0 to 1. That of a series is its mean over time.
    pub(crate) fn levels(&self, config: &Config, values: &[f64]) -> Vec<f64> {
        if self.series.is_some() {
            return self.mean_levels(values);
        }
        let (scale, pool) = (self.scale(config.train.scaling), config.train.pool);
        let level = |feature: usize| scale(feature, values[feature]);
        match (picked(&config.train), self.image_side(config).filter(|_| pool > 1)) {
            (Some(numbers), _) => numbers.iter().map(|number| level(number - 1)).collect(),
            (None, None) => (0..values.len()).map(level).collect(),
            (None, Some(side)) => {
                let whole = values.len().isqrt();
                let span = |block: usize| block * pool..whole.min((block + 1) * pool);
                let mean = |block: usize| {
                    let (rows, columns) = (span(block / side), span(block % side));
                    let line =
                        |row: usize| columns.clone().map(|column| level(row * whole + column)).sum::<f64>();
                    rows.clone().map(line).sum::<f64>() / (rows.len() * columns.len()) as f64
                };
                (0..side * side).map(mean).collect()
            }
        }
    }

    /// The current into each input neuron, in amperes, for a row shown with a label.
    /// The spike rate, not the current, is in proportion to a feature.
    ///
    /// `values` must have one number for each feature, and each is clamped to its feature's range. `label`
    /// is an index into [`Task::classes`], which an ordinary network is not shown. A task that is [played](Task::played)
    /// gives the currents of its mean levels here, which is not what its network is shown.
    ///
    /// # Panics
    /// If the count or the index is wrong, or `train.features` names a feature that the task lacks.
    pub fn currents(&self, config: &Config, values: &[f64], label: usize) -> Vec<f64> {
        assert!(
            values.len() == self.features.len() && label < self.classes.len(),
            "give a value for each feature, and a class"
        );
        self.encoded(config, self.levels(config, values), label)
    }

    /// The currents for one level of each channel.
    pub(super) fn encoded(&self, config: &Config, mut levels: Vec<f64>, label: usize) -> Vec<f64> {
        match config.train.encoding {
            Encoding::Fields => {
                let last = config.train.fields - 1;
                let response =
                    |level: f64, field: usize| (1.0 - (level * last as f64 - field as f64).abs()).max(0.0);
                for level in std::mem::replace(&mut levels, Vec::with_capacity(self.inputs(config))) {
                    levels.extend((0..last + 1).rev().map(|field| response(level, field)));
                }
            }
            Encoding::Bias => levels.push(1.0),
        }
        levels.extend((0..self.label_inputs(config)).map(|class| f64::from(class == label)));
        let current = |level: f64| if level == 0.0 { 0.0 } else { level_current(&config.design, level) };
        levels.into_iter().map(current).collect()
    }

    /// What each input of the network stands for, in the order of [`Task::currents`].
    pub fn input_names(&self, config: &Config) -> Vec<String> {
        let named = |feature: &super::Feature| match &feature.on {
            Some(name) => format!("{}={name}", feature.name),
            None => feature.name.clone(),
        };
        let mut names: Vec<String> = match picked(&config.train) {
            Some(numbers) => numbers
                .iter()
                .filter_map(|number| self.features.get(number.wrapping_sub(1)))
                .map(named)
                .collect(),
            None if self.series.is_some() => {
                (1..=self.channels(config)).map(|channel| format!("channel {channel}")).collect()
            }
            None if config.train.pool > 1 => {
                (1..=self.channels(config)).map(|block| format!("block {block}")).collect()
            }
            None => self.features.iter().map(named).collect(),
        };
        let fields = config.train.fields;
        let field = |name: &str, field: usize| match fields {
            2 => format!("{name} {}", ["low", "high"][field]),
            _ => format!("{name} {}/{fields}", field + 1),
        };
        match config.train.encoding {
            Encoding::Fields => {
                names =
                    names.iter().flat_map(|name| (0..fields).rev().map(|index| field(name, index))).collect();
            }
            Encoding::Bias => names.push("bias".to_owned()),
        }
        names.extend(self.classes[..self.label_inputs(config)].iter().map(|class| format!("label {class}")));
        names
    }

    /// Each step that prepares a data set's inputs.
    pub(crate) fn steps_off_the_chip(&self, config: &Config) -> Vec<String> {
        let Training { scaling, pool, .. } = config.train;
        let count = self.features.len();
        let steps = [
            picked(&config.train).map(|some| format!("the choice of {} features of {count}", some.len())),
            Some(
                match self.play() {
                    None => "the features' scaling into currents",
                    Some(Play::Currents) => "the series' scaling into currents that change",
                    Some(Play::Spikes) => "a pulse of current for each input spike",
                }
                .to_owned(),
            ),
            (scaling == Scaling::Quantile).then(|| "their ranking by quantiles".to_owned()),
            (pool > 1).then(|| format!("the pooling of {pool} by {pool} pixels")),
            (fields(config) > 1).then(|| format!("{} input fields for each", fields(config))),
        ];
        steps.into_iter().flatten().filter(|_| !self.truth_table).collect()
    }
}
