//! Backpropagation. The counts are the engine's own, and only the slopes are a model's.

use super::{Rival, Seen};

pub(super) struct Surrogate;

impl Rival for Surrogate {
    fn work_outside(&self) -> &'static str {
        "the outputs' errors, and their way back through a copy of every weight"
    }

    fn wishes(&self, seen: &Seen) -> Vec<Vec<f64>> {
        let mut wishes = vec![seen.output_wishes()];
        for layer in (0..seen.layers.len() - 1).rev() {
            let mut asked = vec![0.0; seen.layers[layer].len()];
            for (row, wish) in seen.layers[layer + 1].iter().zip(&wishes[0]).filter(|pair| *pair.1 != 0.0) {
                asked.iter_mut().zip(row).for_each(|(asked, states)| *asked += wish * states.weight());
            }
            let gain = seen.gain(layer + 1);
            let wish = |(neuron, asked): (usize, f64)| {
                if asked == 0.0 { 0.0 } else { gain * asked * slope(seen, layer, neuron) }
            };
            wishes.insert(0, asked.into_iter().enumerate().map(wish).collect());
        }
        wishes
    }
}

/// Of a neuron's count by its drive. A silent one has none, so it gets one that fades with its inhibition.
fn slope(seen: &Seen, layer: usize, neuron: usize) -> f64 {
    let count = seen.count(layer + 1, neuron);
    if count > 0.0 {
        return (1.0 - count / seen.most_spikes()).max(0.0).powi(2);
    }
    let row = seen.layers[layer][neuron].iter().enumerate();
    let drive =
        seen.gain(layer) * row.map(|(input, states)| states.weight() * seen.count(layer, input)).sum::<f64>();
    (1.0 + (1.0 - drive / seen.most_spikes()).max(0.0)).powi(-2)
}
