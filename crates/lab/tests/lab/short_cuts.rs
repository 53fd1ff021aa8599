//! What training leaves out of its decks, held to the undivided one.

use memspike_lab::engine::{Engine, Layered, Position, Split, Whole};
use memspike_netlist::{
    Design,
    network::{Network, Stimulus},
};

use crate::lab;

#[test]
fn shifted_inputs_quick_pieces_and_proofs_of_silence_agree_with_the_whole_deck() {
    let mut design = Design::default();
    design.presentation.window = 250e-9;
    // One neuron that fires freely, one that barely does, and one that does not.
    let weights = [[0.9, 0.5], [0.45, -0.1], [0.3, -0.5]];
    let network = Network::filled(2, &[3], |_, neuron, input| weights[neuron][input]);
    let mut stimulus = Stimulus::locked(&[10e-6, 10e-6]);
    stimulus.starts = vec![7e-9, 31e-9];
    let (lab, own_lab) = (lab(), lab());
    let whole = Whole::new(&lab, &design).respond(&network, &stimulus).unwrap();

    let split = Split::new(&own_lab, &design);
    let inputs = split.stimulate(&stimulus, 3).unwrap().0;
    // The biases, one run for both starts, and one at rest.
    assert_eq!(own_lab.transients(), 3);
    for input in 0..2 {
        let (own, right) = (&inputs.spikes[input], &whole.inputs.spikes[input]);
        assert!(
            own.len() == right.len() && own.iter().zip(right).all(|(a, b)| (a.0 - b.0).abs() < 2e-9),
            "{own:?} {right:?}"
        );
        assert!((inputs.traces[input] / whole.inputs.traces[input] - 1.0).abs() < 0.03);
    }

    let mut position = Position::new(&[3], 1);
    position.needs_energy = false;
    let (quick, right) =
        (split.layer(position, &network.layers()[0], &inputs.spikes).unwrap().0, &whole.layers[0]);
    let counts = whole.counts();
    assert!(counts[0] > 3 && (1..counts[0]).contains(&counts[1]) && counts[2] == 0, "{counts:?}");
    for (own, right) in [(&quick.neurons, &right.neurons), (&quick.goodness, &right.goodness)] {
        for (neuron, (spikes, wanted)) in own.spikes.iter().zip(&right.spikes).enumerate() {
            assert!(
                spikes.len().abs_diff(wanted.len()) <= 1 && spikes.is_empty() == wanted.is_empty(),
                "{spikes:?} {wanted:?}"
            );
            assert!((own.traces[neuron] - right.traces[neuron]).abs() < 0.1 * design.trace.full_scale);
        }
    }
}

#[test]
fn no_neuron_that_fires_is_taken_for_silent_and_longer_steps_keep_the_traces() {
    let (lab, design) = (lab(), Design::default());
    let split = Split::new(&lab, &design);
    let mut stimulus = Stimulus::locked(&[10e-6, 10e-6]);
    stimulus.starts = vec![0.0, 11e-9];
    let inputs = split.stimulate(&stimulus, 8).unwrap().0;
    // What is left of two large currents is the hardest to get right in long steps.
    let network = Network::filled(2, &[8], |_, neuron, input| [0.4 + 0.07 * neuron as f64, -0.5][input]);
    let [exact, rough] = [true, false].map(|needs_energy| {
        let mut position = Position::new(&[8], 1);
        position.needs_energy = needs_energy;
        split.layer(position, &network.layers()[0], &inputs.spikes).unwrap().0.neurons
    });
    assert!(exact.spikes[0].is_empty() && exact.spikes[7].len() > 3, "{exact:?}");
    for neuron in 0..8 {
        let (own, right) = (rough.spikes[neuron].len(), exact.spikes[neuron].len());
        let spikes_apart =
            (rough.traces[neuron] - exact.traces[neuron]).abs() / design.trace.full_scale * 10.0;
        assert!((own == 0) == (right == 0) && own.abs_diff(right) <= 1, "{rough:?} {exact:?}");
        assert!(spikes_apart < own.abs_diff(right) as f64 + 0.4, "{rough:?} {exact:?}");
    }
}
