//! What is wrong with a network, from what it did on the scored rows.

use memspike_netlist::{
    network::{Banks, Network},
    text::quoted,
};
use serde::Serialize;

use crate::{Config, Evaluation, PatternScore, weights};

/// Of the rows.
const MANY_TIES: f64 = 0.05;
/// Of a layer's weights.
const MANY_AT_BOUNDS: f64 = 0.25;
/// Of the patterns on which a neuron should be quiet.
const NEARLY_ALWAYS: f64 = 0.9;
/// Fewer patterns or rows than this show no habit.
const FEWEST: usize = 4;

/// A way in which a network fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fault {
    /// The inputs, a layer or a bank never fire.
    SilentNeurons,
    /// A layer fires, and its goodness neuron never does.
    SilentGoodness,
    /// Neurons fire as fast under a wrong label as under the right one.
    SaturatedNeurons,
    /// Many rows have no best label.
    Ties,
    /// One label is chosen for most rows of other classes.
    BankTakesOver,
    /// Many weights can go no further.
    WeightsAtBounds,
}

/// One fault, in words.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind.
    pub fault: Fault,
    /// What was seen.
    pub seen: String,
    /// What to try.
    pub cure: &'static str,
}

struct Case<'a> {
    config: &'a Config,
    network: &'a Network,
    evaluation: &'a Evaluation,
}

impl Evaluation {
    /// The faults of the network that was scored, with causes before their effects. A solved task has none, and
    /// a chip's pins show only ties and a bank that takes over.
    pub fn diagnosis(&self, config: &Config, network: &Network) -> Vec<Finding> {
        if self.solved == Some(true) {
            return Vec::new();
        }
        let case = Case { config, network, evaluation: self };
        let layers = 0..network.layers().len();
        // Whatever follows a layer that fails is bound to fail too.
        let firing =
            || layers.clone().find_map(|layer| case.silence(layer).or_else(|| case.saturation(layer)));
        let firing = (self.patterns.len() >= FEWEST).then(|| case.silent_inputs().or_else(firing)).flatten();
        [firing, case.bounds(), case.takeover(), case.ties()].into_iter().flatten().collect()
    }
}

fn finding(fault: Fault, seen: String, cure: &'static str) -> Option<Finding> {
    Some(Finding { fault, seen, cure })
}

impl Case<'_> {
    fn silent_inputs(&self) -> Option<Finding> {
        self.evaluation.patterns.iter().all(|pattern| pattern.input_spikes == 0).then_some(())?;
        finding(Fault::SilentNeurons, "no input neuron ever fires".into(), "raise presentation.input_current")
    }

    fn silence(&self, layer: usize) -> Option<Finding> {
        let Evaluation { patterns, classes, .. } = self.evaluation;
        let fires = |pattern: &PatternScore| pattern.most_spikes[layer] > 0;
        let cure = "raise train.floor or the starting weights (train.first_mean, train.later_mean)";
        if !patterns.iter().any(fires) {
            return finding(
                Fault::SilentNeurons,
                format!("layer {} is DEAD: no neuron of it fires", layer + 1),
                cure,
            );
        }
        if patterns.iter().all(|pattern| pattern.goodness_spikes.get(layer) == Some(&0)) {
            let seen = format!("layer {} fires, but its goodness neuron is DEAD", layer + 1);
            return finding(Fault::SilentGoodness, seen, "lower goodness.leak, or raise goodness.current");
        }
        let is_silent = |label: &usize| {
            let shown = || patterns.iter().skip(*label).step_by(classes.len());
            shown().any(|pattern| pattern.positive == Some(true)) && !shown().any(fires)
        };
        let silent = Vec::from_iter((0..Banks::of(&self.config.design, layer + 1).count()).filter(is_silent));
        silent.first()?;
        finding(Fault::SilentNeurons, format!("no neuron fires in the bank of {}", self.named(&silent)), cure)
    }

    fn saturation(&self, layer: usize) -> Option<Finding> {
        let (patterns, full) = (&self.evaluation.patterns, self.config.design.targets.full_scale_spikes);
        // An ordinary network has one probability, which is its last layer's.
        let scored = if self.config.is_ordinary() {
            (layer + 1).checked_sub(self.network.layers().len())?
        } else {
            layer
        };
        let wrong = Vec::from_iter(patterns.iter().filter(|pattern| pattern.positive == Some(false)));
        let is_loud = |pattern: &&&PatternScore| {
            pattern.p[scored] > NEARLY_ALWAYS
                || (!self.config.is_ordinary() && pattern.most_spikes[layer] as f64 >= full)
        };
        let share = wrong.iter().filter(is_loud).count() as f64 / wrong.len() as f64;
        let seen = if wrong.len() >= FEWEST && share >= NEARLY_ALWAYS {
            format!("it fires at full scale under {:.0}% of the wrong labels", 100.0 * share)
        } else {
            let first = *patterns[0].goodness_spikes.get(layer)?;
            patterns.iter().all(|pattern| pattern.goodness_spikes[layer] == first).then_some(())?;
            "its goodness neuron fires alike for every pattern".to_owned()
        };
        finding(
            Fault::SaturatedNeurons,
            format!("layer {} is SATURATED: {seen}", layer + 1),
            "lower the starting weights (train.first_mean, train.later_mean) or filter.synapses",
        )
    }

    fn bounds(&self) -> Option<Finding> {
        let (bound, all) = weights::at_bounds(&self.config.design, self.network);
        // A truth table's weights belong there.
        (self.evaluation.solved.is_none() && bound as f64 > MANY_AT_BOUNDS * all as f64).then_some(())?;
        finding(
            Fault::WeightsAtBounds,
            format!("{bound} of {all} weights are at a bound"),
            "lower train.rate, or raise filter.synapses for more gain",
        )
    }

    fn takeover(&self) -> Option<Finding> {
        let confusion = &self.evaluation.confusion;
        let taken_by = |label: usize| {
            let is_taken = |&class: &usize| {
                let (chosen, all) = (confusion[class][label], confusion[class].iter().sum::<usize>());
                class != label && chosen >= FEWEST && 3 * chosen > 2 * all
            };
            (label, Vec::from_iter((0..confusion.len()).filter(is_taken)))
        };
        let (label, taken) = (0..confusion.len()).map(taken_by).max_by_key(|found| found.1.len())?;
        taken.first()?;
        finding(
            Fault::BankTakesOver,
            format!(
                "{} takes over: it is chosen for most rows of {}",
                self.named(&[label]),
                self.named(&taken)
            ),
            "give more train.fields or more rows of those classes, or lower train.rate",
        )
    }

    fn ties(&self) -> Option<Finding> {
        let predictions = &self.evaluation.predictions;
        let ties = predictions.iter().filter(|chosen| chosen.is_none()).count();
        (ties > 1 && ties as f64 > MANY_TIES * predictions.len() as f64).then_some(())?;
        let cure = match self.config.train.compare {
            crate::Compare::Spikes => "set train.compare=traces, so that a part of a spike settles them",
            _ => "give more train.fields or neurons, so that some label speaks for each row",
        };
        finding(Fault::Ties, format!("{ties} of {} rows tie, and count as wrong", predictions.len()), cure)
    }

    fn named(&self, labels: &[usize]) -> String {
        const MOST: usize = 4;
        let names =
            Vec::from_iter(labels.iter().take(MOST).map(|&label| quoted(&self.evaluation.classes[label])));
        names.join(", ") + if labels.len() > MOST { " and more" } else { "" }
    }
}
