//! Which of a layer's neurons an example may change.

use memspike_netlist::{Design, network::Banks};

use super::Lesson;

/// A latch takes about this long to close the race, in seconds, so a neuron that is no later wins too.
const DEAD_HEAT: f64 = 50e-12;

/// For each neuron, whether its synapses get the example's pulse, as the winner latches decide it.
pub(super) fn chosen(design: &Design, lesson: &Lesson) -> Vec<bool> {
    let (trains, banks) = (&lesson.response.neurons.spikes, Banks::of(design, lesson.number));
    let first_spike = |neuron: usize| trains[neuron].first().map_or(f64::INFINITY, |spike| spike.0);
    let closes = (0..trains.len()).map(first_spike).fold(f64::INFINITY, f64::min) + DEAD_HEAT;
    let races = design.learning.winner && lesson.positive;
    // If none fired, the race never closes, and all share the pulse.
    let is_chosen =
        |neuron| banks.is_on(neuron, &lesson.pre.spikes) && (!races || first_spike(neuron) <= closes);
    (0..trains.len()).map(is_chosen).collect()
}
