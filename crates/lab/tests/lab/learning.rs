//! The training circuit.

use memspike_lab::{
    bench::update,
    engine::{Engine, Layered, Position, Split},
};
use memspike_netlist::{
    Design,
    network::{self, Drive, Example, Layer, Network, Piece, Site, States, TraceVoltages},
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
        // No latch is set, so both neurons share a positive example's pulse.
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
fn the_first_spike_sets_one_latch_and_only_a_dead_heat_sets_two() {
    let (lab, mut design) = (lab(), Design::default());
    design.presentation.window = 100e-9;
    let split = Split::new(&lab, &design);
    for (lag, won) in [(5e-9, [0, 1, 0]), (100e-12, [0, 1, 0]), (10e-12, [1, 1, 0]), (-5e-9, [1, 0, 0])] {
        let trains = [vec![(30e-9 + lag, 43e-9), (60e-9, 73e-9)], vec![(30e-9, 43e-9)], vec![]];
        let mut piece = Piece::new(Site::Goodness(1), Drive::Layer(&trains));
        piece.example = Some(true);
        let volts = split.piece(piece).unwrap().won;
        assert!(
            volts.iter().zip(won).all(|(volts, won)| (volts - f64::from(won)).abs() < 0.05),
            "{lag}: {volts:?}"
        );
    }
}

#[test]
fn the_idle_training_circuit_barely_changes_a_presentation() {
    let (lab, mut design) = (lab(), Design::default());
    design.presentation.window = 300e-9;
    // Enough silent synapses to be lumped.
    let (network, mut currents) = (Network::filled(6, &[1], |_, _, _| 0.6), [0.0; 6]);
    currents[2] = 10e-6;
    let [plain, trainable] = [Split::new(&lab, &design), Split::new(&lab, &design).with_training_circuit()]
        .map(|split| split.present(&network, &currents).unwrap().counts());
    assert!(
        plain[0] > 3 && plain.iter().zip(&trainable).all(|(a, b)| a.abs_diff(*b) <= 1),
        "{plain:?} {trainable:?}"
    );
}

#[test]
fn only_the_winner_is_potentiated_and_all_that_fired_are_depressed() {
    let (lab, design) = (lab(), Design::default());
    let volts = |level: f64| rails::trace_start(&design, false) + level * design.trace.full_scale;
    let layer: Layer = vec![vec![States::from_weight(0.0)]; 3];
    for (positive, rule) in [(true, [0.0, 0.4, 0.0]), (false, [-0.15, -0.12, 0.0])] {
        let goodness = rails::trace_start(&design, positive) + 0.5 * design.trace.full_scale;
        let (pre, post) = ([Some(volts(1.0))], [0.8, 0.4, 0.0].map(volts));
        let traces = TraceVoltages::new(&pre, &post, goodness).with_winners(&[0.0, 1.0, 0.0]);
        let deck = network::update(&design, 1, &layer, traces, positive, 0.1).unwrap();
        for (row, rule) in update::program(&lab, &design, &deck, 1, &layer).unwrap().0.iter().zip(rule) {
            let circuit = row[0].weight() / update::largest_step(&design);
            assert!((circuit - rule).abs() < if rule == 0.0 { 0.001 } else { 0.05 }, "{circuit} for {rule}");
        }
    }
}

fn assert_pieces_train_as_the_undivided_deck(mut design: Design, network: &Network, examples: &[Example]) {
    let (lab, sizes) = (lab(), network.sizes());
    design.presentation.window = 300e-9;
    let whole = lab.run(&network::learning(&design, network, examples, 0.07).unwrap()).unwrap();

    design.trace.precharge = rails::trace_start(&design, false);
    let (mut split, mut layer) = (Split::new(&lab, &design), network.layers()[0].clone());
    if design.learning.in_presentations {
        split = split.with_training_circuit();
    }
    for (cycle, example) in examples.iter().enumerate() {
        let inputs = split.stimulate(&example.stimulus(&design, cycle), sizes[0]).unwrap().0;
        let mut position = Position::new(&sizes, 1);
        (position.goodness_start, position.positive) =
            (Some(rails::goodness_start(&design, example.positive)), example.positive);
        let response = split.layer(position, &layer, &inputs.spikes).unwrap().0;
        let pre = inputs.spiked_traces();
        let traces = TraceVoltages::new(&pre, &response.neurons.traces, response.goodness.traces[0])
            .with_winners(&response.won);
        let deck = network::update(&design, 1, &layer, traces, example.positive, 0.07).unwrap();
        let total = |layer: &Layer| layer.iter().flatten().map(|states| states.weight()).sum::<f64>();
        let before = total(&layer);
        layer = update::program(&lab, &design, &deck, 1, &layer).unwrap().0;
        assert!((total(&layer) - before).abs() > 0.015, "example {cycle} teaches nothing");

        let end = network::Cycle::nth(&design, cycle, example.positive).end - 1e-9;
        for (neuron, row) in layer.iter().enumerate() {
            for (input, states) in network::Banks::of(&design, 1).split(row).0.iter().enumerate() {
                let [exc, inh] = Site::Neuron(1, neuron)
                    .states(input)
                    .map(|node| whole.waveform(&node).unwrap().sample_at(end).unwrap());
                assert!(
                    (exc - inh - states.weight()).abs() < 0.03 * update::largest_step(&design),
                    "{cycle} {neuron} {input}: {exc} {inh} {states:?}"
                );
            }
        }
    }
}

#[test]
fn training_in_pieces_moves_the_states_as_the_undivided_deck_does() {
    let network = Network::filled(2, &[2], |_, neuron, input| [[0.2, 0.3], [0.35, 0.1]][neuron][input]);
    let examples = [Example::new(vec![10e-6, 0.0], true), Example::new(vec![2e-6, 10e-6], false)];
    assert_pieces_train_as_the_undivided_deck(Design::default(), &network, &examples);
}

#[test]
#[ignore = "slow; see docs/checks.md"]
fn slow_so_it_does_with_banks_even_when_no_neuron_fires() {
    let mut design = Design::default();
    design.goodness.banks = 2;
    let network = Network::filled(3, &[2], |_, neuron, _| [0.5, -0.3][neuron]);
    let examples = [Example::new(vec![10e-6, 0.0, 1e-6], true), Example::new(vec![10e-6, 1e-6, 0.0], false)];
    assert_pieces_train_as_the_undivided_deck(design, &network, &examples);
}

#[test]
fn so_it_does_in_the_papers_system() {
    let network = Network::filled(2, &[1], |_, _, input| [0.15, 0.3][input]);
    let examples = [Example::new(vec![6e-6, 0.0], true), Example::new(vec![2e-6, 6e-6], false)];
    assert_pieces_train_as_the_undivided_deck(Design::paper(), &network, &examples);
}
