//! Seeded starting weights.

use memspike_netlist::network::Network;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Config, Encoding, Error, Result, Task};

/// Seeded random weights for a task, in the config's layers. The same config and task give the same
/// weights.
///
/// # Errors
/// If a layer is empty, or there would be no synapses or more than [`Network::MAX_SYNAPSES`].
pub fn for_task(config: &Config, task: &Task) -> Result<Network> {
    draw(config, task.inputs(config), task.label_inputs(config))
}

/// The same for a network with no task, whose inputs hold no label.
pub fn random(config: &Config, inputs: usize) -> Result<Network> {
    draw(config, inputs, 0)
}

/// The label that a first-layer neuron belongs to, through its bank or `train.label_gate`.
pub(crate) fn dealt_label(neuron: usize, labels: usize) -> usize {
    neuron % labels
}

/// A weight of a hidden layer's last neuron, which fires whatever is shown, and so gives the next layer its biases.
pub(crate) fn steady_weight(config: &Config, layer: usize, input: usize, fan_in: usize) -> f64 {
    if layer == 0 && config.train.encoding == Encoding::Fields {
        // A feature's fields add up to one full input.
        return config.train.fields as f64 / fan_in as f64;
    }
    f64::from(input + 1 == fan_in)
}

fn draw(config: &Config, inputs: usize, labels: usize) -> Result<Network> {
    let training = &config.train;
    let fan_ins = [inputs].into_iter().chain(training.layers.iter().copied());
    let synapses: usize = fan_ins
        .zip(&training.layers)
        .map(|(fan_in, size)| fan_in.saturating_mul(*size))
        .fold(0, usize::saturating_add);
    if !(1..=Network::MAX_SYNAPSES).contains(&synapses) || inputs == 0 || training.layers.contains(&0) {
        let problem = format!(
            "the network would have {synapses} synapses; the limit is 1 to {}, and no layer may be empty",
            Network::MAX_SYNAPSES
        );
        return Err(Error::input("train.layers", problem));
    }
    let banks = config.design.goodness.banks;
    let mut random = ChaCha8Rng::seed_from_u64(training.seed as u64);
    Ok(Network::filled(inputs, &training.layers, |layer, neuron, input| {
        let (mean, spread) = match layer {
            0 => (training.first_mean, training.first_spread),
            _ => (training.later_mean, training.later_spread),
        };
        if let Some(line) = (input + banks).checked_sub(inputs).filter(|_| layer == 0) {
            // No synapse is there, so the column only shows which label switches the neuron on.
            return if line == dealt_label(neuron, banks) { 1.0 } else { -1.0 };
        }
        if config.is_ordinary()
            && training.layers.get(layer + 1).is_some()
            && neuron + 1 == training.layers[layer]
        {
            return steady_weight(
                config,
                layer,
                input,
                if layer == 0 { inputs } else { training.layers[layer - 1] },
            );
        }
        let label = (input + labels).checked_sub(inputs).filter(|_| layer == 0);
        let gate = if label.is_some_and(|label| label != dealt_label(neuron, labels)) {
            training.label_gate
        } else {
            0.0
        };
        mean - gate + spread * (2.0 * random.random::<f64>() - 1.0)
    }))
}
