use memspike_netlist::{network::Network, process};
use serde::{Deserialize, Serialize};

use crate::{Config, EngineKind, Error, PulseTally, Result};

/// All that training needs to go on. It holds nothing that depends on timing or on `--jobs`.
///
/// [`Trainer::start`](crate::Trainer::start) makes one, and [`Trainer::run`](crate::Trainer::run) moves it
/// on. The config and the task are not in it; a [`Run`](crate::Run) keeps all three together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The engine that has the last word.
    pub engine: EngineKind,
    /// Whether training starts on the twin.
    pub warm_start: bool,
    /// The engine of the next epoch.
    pub stage: EngineKind,
    /// In the greedy schedule, the layer that is learning, counted from 0.
    pub learning_layer: usize,
    /// Whether a frozen evaluation has met the margin, which ends training.
    pub converged: bool,
    /// The memristor states.
    pub network: Network,
    /// One record for each epoch so far.
    pub history: Vec<EpochRecord>,
    /// What a search chose of the run's settings, if there was one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub choice: Option<Choice>,
    /// The digest of the library that it was started on, which the config names only by its paths.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) models: Option<String>,
    /// The pulses that each memristor of each layer has had. `None` if an older version ran some of the epochs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) cycles: Option<Vec<Vec<u32>>>,
}

/// What a search chose.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Choice {
    /// Each key that it changed, with the value as `--set` takes it.
    pub settings: Vec<(String, String)>,
    /// How many sets of settings it tried.
    pub trials: usize,
    /// What the chosen set scored in its short trial on the twin. It was picked for that, so this is no test result.
    pub trial_accuracy: f64,
    /// The training rows that were held back to score each trial.
    pub trial_rows: usize,
}

/// One epoch. Its errors are measured while the weights were moving.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EpochRecord {
    /// The engine that ran it.
    pub engine: EngineKind,
    /// Each layer's mean squared error of probability.
    pub mse: Vec<f64>,
    /// Each layer's worst distance from 0.5, negative if on the wrong side.
    pub margin: Vec<f64>,
    /// A truth table's is that of the epoch's own presentations. A data set's is that of the weights at its end, on
    /// an even sample of the scoring rows; it plays no part in training. `None` if an older version ran it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accuracy: Option<f64>,
    /// Its programming pulses. `None` if the training circuit made them, or an older version ran it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pulses: Option<PulseTally>,
}

/// Refuses to go on with work that was started on another library.
pub(crate) fn check_same_models(then: &Option<String>, now: &Option<String>) -> Result<()> {
    if then.is_some() && then != now {
        let problem = "its files have changed since this work was started, and two sets of transistors would be \
                       mixed; put them back, or start again in a new folder";
        return Err(Error::input("the transistor library", problem));
    }
    Ok(())
}

impl Checkpoint {
    /// Refuses a config whose PDK or library no longer has the contents that training started on.
    pub fn check_models(&self, config: &Config) -> Result<()> {
        check_same_models(&self.models, &process::library_digest(&config.design.process)?)
    }

    /// The programming pulses of all epochs so far. `None` unless every epoch has them.
    pub fn pulses(&self) -> Option<PulseTally> {
        self.history.iter().map(|record| record.pulses).sum()
    }

    /// The number of pulses that each memristor has had in training, in no set order. `None` if they were not counted.
    pub fn cycles(&self) -> Option<impl Iterator<Item = usize> + Clone> {
        self.cycles.as_ref().map(|layers| layers.iter().flatten().map(|&cycles| cycles as usize))
    }

    /// The number of epochs that an engine has run. `train.epochs` limits each engine's own count, so a
    /// warm start on the twin does not use up the epochs of the engine that follows.
    pub fn epochs_on(&self, engine: EngineKind) -> usize {
        self.history.iter().filter(|record| record.engine == engine).count()
    }
}
