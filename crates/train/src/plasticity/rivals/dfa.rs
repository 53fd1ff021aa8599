//! Direct feedback alignment: each hidden neuron hears every label's error, through a fixed random sign.

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::{Rival, Seen};

/// A neuron past this share of its highest count answers little to its weights, and only adds noise to the outputs.
const SATURATED: f64 = 0.5;

pub(super) struct Dfa;

impl Rival for Dfa {
    fn work_outside(&self) -> &'static str {
        "the outputs' errors, their sums under fixed signs, and a window on each neuron's count"
    }

    fn wishes(&self, seen: &Seen) -> Vec<Vec<f64>> {
        let mut signs = SplitMix64::seed_from_u64(seen.training.seed as u64);
        let mut wish = |layer: usize, neuron: usize| {
            let asked: f64 =
                seen.errors.iter().map(|&error| if signs.random() { error } else { -error }).sum();
            match seen.count(layer + 1, neuron) / seen.most_spikes() {
                0.0 => seen.training.floor * asked.max(0.0),
                SATURATED.. => asked.min(0.0),
                _ => asked,
            }
        };
        let hidden = (0..seen.layers.len() - 1)
            .map(|layer| (0..seen.layers[layer].len()).map(|neuron| wish(layer, neuron)).collect());
        hidden.chain([seen.output_wishes()]).collect()
    }
}
