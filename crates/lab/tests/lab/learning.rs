//! The training circuit.

use memspike_lab::{
    bench::update,
    engine::{Layered, Position, Split},
};
use memspike_netlist::{
    Design,
    network::{self, Example, Layer, Network, Site, States, TraceVoltages},
    rails,
};

use crate::lab;

#[test]
fn the_circuit_takes_the_minimum_with_the_right_sign_and_spares_unselected_synapses() {
    let (lab, design) = (lab(), Design::default());
    let step = update::largest_step(&design);
    let volts = |level: f64| rails::trace_start(&design, false) + level * design.trace.full_scale;
    let (pre, post) = ([0.0, 0.3, 1.0], [0.0, 1.0]);
    for (positive, weight, floor) in [(true, 0.5, 0.15), (false, -0.4, 0.15)] {
        let layer: Layer = vec![vec![States::from_weight(weight); 3]; 2];
        let goodness = rails::trace_start(&design, positive)
            + design.trace.full_scale * if positive { 0.4 } else { 0.6 };
        let (pre_volts, post_volts) = (pre.map(|level| Some(volts(level))), post.map(volts));
        let deck = network::update(
            &design,
            1,
            &layer,
            TraceVoltages::new(&pre_volts, &post_volts, goodness),
            positive,
            floor,
        )
        .unwrap();
        let (after, energy) = update::program(&lab, &design, &deck, 1, &layer).unwrap();
        assert!(energy.of(rails::Block::Programming) > 0.0);
        for (row, post) in after.iter().zip(post) {
            for (states, pre) in row.iter().zip(pre) {
                let rule = if positive {
                    post.max(floor).min(pre).min(0.6)
                } else {
                    -design.learning.gain_negative * post.min(pre).min(0.6)
                };
                let circuit = (states.weight() - weight) / step;
                assert!(
                    (circuit - rule).abs() < if rule == 0.0 { 0.01 } else { 0.06 },
                    "{pre} {post}: {circuit} for {rule}"
                );
            }
        }
    }
}

#[test]
fn training_in_pieces_moves_the_states_as_the_undivided_deck_does() {
    let (lab, mut design) = (lab(), Design::default());
    design.presentation.window = 300e-9;
    let network = Network::filled(2, &[1], |_, _, input| [0.15, 0.3][input]);
    let examples = [Example::new(vec![6e-6, 0.0], true), Example::new(vec![2e-6, 6e-6], false)];
    let whole = lab.run(&network::learning(&design, &network, &examples, 0.07).unwrap()).unwrap();

    design.trace.precharge = rails::trace_start(&design, false);
    let (split, mut layer) = (Split::new(&lab, &design), network.layers()[0].clone());
    for (cycle, example) in examples.iter().enumerate() {
        let inputs = split.inputs(&example.currents, 1).unwrap().0;
        let mut position = Position::new(&[1], 1);
        position.goodness_start = Some(rails::trace_start(&design, example.positive));
        let response = split.layer(position, &layer, &inputs.spikes).unwrap().0;
        let pre = inputs.spiked_traces();
        let traces = TraceVoltages::new(&pre, &response.neurons.traces, response.goodness.traces[0]);
        let deck = network::update(&design, 1, &layer, traces, example.positive, 0.07).unwrap();
        let before = layer[0][0].weight();
        layer = update::program(&lab, &design, &deck, 1, &layer).unwrap().0;
        assert!((layer[0][0].weight() - before).abs() > 0.015, "the example teaches nothing");

        let end = network::Cycle::nth(&design, cycle, example.positive).end - 1e-9;
        for (input, states) in layer[0].iter().enumerate() {
            let [exc, inh] = Site::Neuron(1, 0)
                .states(input)
                .map(|node| whole.waveform(&node).unwrap().sample_at(end).unwrap());
            assert!(
                (exc - inh - states.weight()).abs() < 0.03 * update::largest_step(&design),
                "{cycle} {input}: {exc} {inh} {states:?}"
            );
        }
    }
}
