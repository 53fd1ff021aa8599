//! What a figure was obtained under.

use memspike_netlist::{design::Timing, settings::Settings};
use serde::Serialize;

use crate::{Compare, Config, EngineKind, Rule, Task, Update, plasticity::rivals};

/// The choices that decide whether a real chip could give a result. Report them with it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Conditions {
    /// As `train.rule` names it.
    pub rule: String,
    /// As `train.readout` names it.
    pub readout: String,
    /// Whether the inputs ran free or in step.
    pub timing: Timing,
    /// The seed of the phases, with free timing.
    pub draw: Option<usize>,
    /// Each step that the circuit does not have, so that it was computed outside. With the default settings those
    /// are a data set's scaling and, on every engine but `chip`, the choice of
    /// the label.
    pub outside_circuit: Vec<String>,
}

impl Conditions {
    /// Those of a run under this config.
    pub fn of(config: &Config) -> Self {
        Self::under(config, None)
    }

    /// With what scoring a task on an engine adds.
    pub(crate) fn scored_on(mut self, engine: EngineKind, config: &Config, task: &Task) -> Self {
        let counts = config.train.compare == Compare::Spikes;
        let choice = if counts && !config.is_ordinary() {
            "the count of goodness spikes"
        } else {
            "the comparison of the labels' traces"
        };
        let is_chosen_outside = config.train.readout.is_on_chip() && !engine.is_on_pins();
        self.outside_circuit.extend(is_chosen_outside.then(|| choice.to_owned()));
        self.outside_circuit.extend(task.steps_off_the_chip(config));
        if engine.is_on_pins() || task.play().is_some() {
            // A sequencer starts all the inputs at once, and so does a series.
            (self.timing, self.draw) = (Timing::Locked, None);
        }
        self
    }

    pub(crate) fn under(config: &Config, own_rule: Option<&str>) -> Self {
        let Config { design, train, .. } = config;
        let [rule, readout] = ["train.rule", "train.readout"].map(|key| config.get(key).unwrap_or_default());
        let rule = own_rule.map_or(rule, str::to_owned);
        let rival = rivals::of(train).filter(|_| own_rule.is_none());
        let work = rival.map(|rival| format!(" ({})", rival.work_outside())).unwrap_or_default();
        let steps = [
            (train.rule != Rule::SignMinimum || own_rule.is_some(), format!("the {rule} rule{work}")),
            (train.dead_band > 0.0 && train.update == Update::Ideal, "the dead band".to_owned()),
            (!train.readout.is_on_chip(), format!("the {readout} read-out")),
            (
                train.weight_margin > 0.0 && train.update == Update::Ideal && !design.zeroes_traces(),
                "the weights' margin in training".to_owned(),
            ),
        ];
        let timing = design.presentation.timing;
        Self {
            rule,
            readout,
            timing,
            draw: (timing == Timing::Free).then_some(design.presentation.draw),
            outside_circuit: steps.into_iter().filter(|step| step.0).map(|step| step.1).collect(),
        }
    }
}
