//! CSDP's rivals, which train ordinary networks. Each is one file, and sees the whole network's response.
//!
//! They count in spikes. A neuron's **drive** is the count that it would give if it never had to rest.

mod dfa;
mod stdp;
mod surrogate;

use memspike_lab::engine::Activity;
use memspike_netlist::{
    Design,
    network::Layer,
    rate_model::{dead_time, spike_gain},
};

use super::output_level;
use crate::{Rule, Training};

/// How sharply the labels compete: their levels times this go into a softmax.
const SHARPNESS: f64 = 5.0;
/// The weight of the pull towards levels of 0 and 1, beside that competition.
const PULL: f64 = 0.3;

pub(crate) trait Rival: Sync {
    /// What it computes that the circuit does not.
    fn work_outside(&self) -> &'static str;

    /// By layer and neuron, how far it should rise, where 1 is from silence to full scale.
    fn wishes(&self, seen: &Seen) -> Vec<Vec<f64>>;

    /// How much of a neuron's wish goes to the synapse of each input that spiked. Its count is the plain share.
    fn shares<'s>(
        &self,
        seen: &'s Seen,
        layer: usize,
        _neuron: usize,
        _wish: f64,
    ) -> Box<dyn Fn(usize) -> f64 + 's> {
        Box::new(move |input| seen.count(layer, input))
    }
}

/// `None` for a form of CSDP.
pub(crate) fn of(training: &Training) -> Option<&'static dyn Rival> {
    match training.rule {
        Rule::Stdp => Some(&stdp::Stdp),
        Rule::Dfa => Some(&dfa::Dfa),
        Rule::Surrogate => Some(&surrogate::Surrogate),
        Rule::SignMinimum | Rule::Product | Rule::SpikeDriven => None,
    }
}

/// One example, after its presentation. Layers count from 0, so layer `n` hears group `n` and is group `n + 1`.
pub(crate) struct Seen<'a> {
    design: &'a Design,
    training: &'a Training,
    layers: &'a [Layer],
    groups: &'a [Activity],
    class: usize,
    /// Each label's output, where 1 is full scale.
    pub levels: Vec<f64>,
    /// How far each of those should rise.
    errors: Vec<f64>,
}

impl<'a> Seen<'a> {
    pub fn new(
        design: &'a Design,
        training: &'a Training,
        layers: &'a [Layer],
        groups: &'a [Activity],
        (class, labels): (usize, usize),
    ) -> Self {
        let levels = Vec::from_iter(
            (0..labels).map(|label| output_level(design, &groups[layers.len()], label, labels)),
        );
        let most = levels.iter().copied().fold(0.0, f64::max);
        let odds = Vec::from_iter(levels.iter().map(|level| (SHARPNESS * (level - most)).exp()));
        let all: f64 = odds.iter().sum();
        let error = |label: usize| {
            let target = f64::from(label == class);
            let error = target - odds[label] / all + PULL * (target - levels[label].clamp(0.0, 1.0));
            if error.abs() > design.learning.slack { error } else { 0.0 }
        };
        let errors = (0..labels).map(error).collect();
        Self { design, training, layers, groups, class, levels, errors }
    }

    fn count(&self, group: usize, neuron: usize) -> f64 {
        self.groups[group].spikes[neuron].len() as f64
    }

    /// The count of a neuron that never waits.
    fn most_spikes(&self) -> f64 {
        self.design.window() / dead_time(self.design)
    }

    /// The drive that one input spike gives a layer's neuron through a weight of 1.
    fn gain(&self, layer: usize) -> f64 {
        spike_gain(self.design, self.groups[layer].spikes.len())
    }

    /// The last layer's wishes. A silent neuron can fall no further.
    fn output_wishes(&self) -> Vec<f64> {
        let last = self.layers.len();
        let wish = |neuron: usize| {
            let error = self.errors[neuron % self.errors.len()];
            if self.count(last, neuron) > 0.0 { error } else { error.max(0.0) }
        };
        (0..self.layers[last - 1].len()).map(wish).collect()
    }

    /// For each layer, each neuron and input with the change of weight that the rule asks for. A step is divided by
    /// its inputs' summed squares, so that one rate suits any size of layer.
    pub fn steps(&self, rival: &dyn Rival, rate: f64) -> Vec<Vec<(usize, usize, f64)>> {
        let full = self.design.targets.full_scale_spikes;
        let of_layer = |(layer, wishes): (usize, Vec<f64>)| {
            let spiking = Vec::from_iter(
                (0..self.groups[layer].spikes.len()).filter(|&input| self.count(layer, input) > 0.0),
            );
            let squares =
                full * full + spiking.iter().map(|&input| self.count(layer, input).powi(2)).sum::<f64>();
            let own_rate =
                if layer + 1 < self.layers.len() { rate * self.training.hidden_rate } else { rate };
            let (scale, mut steps) =
                (own_rate * self.most_spikes() / (self.gain(layer) * squares), Vec::new());
            for (neuron, wish) in wishes.into_iter().enumerate().filter(|wish| wish.1 != 0.0) {
                let share = rival.shares(self, layer, neuron, wish);
                steps.extend(spiking.iter().map(|&input| (neuron, input, scale * wish * share(input))));
            }
            steps
        };
        rival.wishes(self).into_iter().enumerate().map(of_layer).collect()
    }
}
