//! The training circuit.

use memspike_lab::{
    bench::{teacher::Teacher, update},
    engine::{Engine, Layered, Position, Split},
    twin::MeasuredSteps,
};
use memspike_netlist::{
    Design,
    network::{self, Drive, Episode, Example, Layer, Network, Piece, Site, States, TraceVoltages},
    rails,
};

use crate::lab;

fn precharged() -> Design {
    let mut design = Design::default();
    design.learning.auto_zero = false;
    design
}

#[test]
fn the_circuit_takes_the_minimum_with_the_right_sign_and_spares_unselected_synapses() {
    [Design::default(), precharged()].into_iter().for_each(assert_takes_the_minimum);
}

fn assert_takes_the_minimum(design: Design) {
    let lab = lab();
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
        let mut after = layer;
        let energy = update::program(&lab, &design, &deck, 1, &mut after).unwrap().energy;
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

/// With a trace from 0 to 1 for each input and neuron. The neurons first fire in their order, 100 ps apart.
pub fn episode(design: &Design, positive: bool, probability: f64, pre: &[f64], post: &[f64]) -> Episode {
    let trains = |levels: &[f64]| levels.iter().map(|&level| Episode::train(design, level)).collect();
    Episode {
        number: 1,
        positive,
        floor: 0.1,
        pre: trains(pre),
        post: trains(post),
        goodness: Episode::train(design, probability),
        firsts: post
            .iter()
            .zip(0..)
            .map(|(&level, at)| (level > 0.0).then_some(30e-9 + f64::from(at) * 100e-12))
            .collect(),
        ..Episode::default()
    }
}

pub fn zeros(episode: &Episode) -> Layer {
    vec![vec![States::from_weight(0.0); episode.pre.len()]; episode.post.len()]
}

/// Each weight over the largest step.
fn shares(design: &Design, layer: &Layer) -> Vec<f64> {
    layer.concat().iter().map(|states| states.weight() / update::largest_step(design)).collect()
}

#[test]
fn only_the_winner_is_potentiated_and_all_that_fired_are_depressed() {
    let (lab, design) = (lab(), Design::default());
    let teacher = Teacher::new(&lab, &design);
    for (positive, rule) in [(true, [0.0, 0.4, 0.0]), (false, [0.0, -0.12, -0.14])] {
        let episode = episode(&design, positive, 0.5, &[1.0], &[0.0, 0.4, 0.8]);
        let mut layer = zeros(&episode);
        teacher.teach(&episode, &mut layer).unwrap();
        for (circuit, rule) in shares(&design, &layer).into_iter().zip(rule) {
            assert!((circuit - rule).abs() < if rule == 0.0 { 0.001 } else { 0.05 }, "{circuit} for {rule}");
        }
    }
}

#[test]
fn a_silent_input_is_not_written_at_any_corner_of_threshold_or_after_a_step_of_the_supply() {
    let corners = [(0.03, 0.0, 0.02), (-0.03, 0.0, -0.02), (0.0, 0.03, 0.02), (0.0, -0.03, -0.02)];
    for (chip, corner) in corners.into_iter().enumerate() {
        let (lab, mut design, positive) = (lab(), Design::default(), chip % 2 == 0);
        let variation = &mut design.variation;
        (variation.skew, variation.thresholds, variation.supply_step) = corner;
        (variation.mismatch, variation.chip) = (0.03, chip);
        let episode = episode(&design, positive, 0.5, &[0.0, 0.1], &[0.5]);
        let mut layer = zeros(&episode);
        Teacher::new(&lab, &design).teach(&episode, &mut layer).unwrap();
        let steps = shares(&design, &layer);
        assert!(
            steps[0].abs() < 0.001 && steps[1] * if positive { 1.0 } else { -1.0 } > 0.01,
            "{corner:?} {steps:?}"
        );
    }
}

#[test]
fn the_stages_write_as_one_deck_does_and_turns_bound_the_current() {
    let (lab, mut design) = (lab(), Design::default());
    (design.goodness.banks, design.learning.peak_current) = (2, 3e-3);
    (design.variation.skew, design.variation.mismatch) = (0.03, 0.03);
    let episode = Episode {
        label: Some(1),
        slowing: 2,
        ..episode(&design, false, 0.8, &[1.0, 0.0], &[0.0, 1.0, 0.0, 0.4])
    };
    let [mut staged, mut whole] = [zeros(&episode), zeros(&episode)];
    let taught = Teacher::new(&lab, &design).measure(&episode, &mut staged).unwrap();
    let in_one =
        update::program(&lab, &design, &episode.deck(&design, &whole).unwrap(), 1, &mut whole).unwrap();
    let [staged, whole] = [staged, whole].map(|layer| shares(&design, &layer));
    // Half the rate, at a gain of 0.3.
    let rule = [0.0, 0.0, -0.77 * 0.15, 0.0, 0.0, 0.0, -0.4 * 0.15, 0.0];
    for ((staged, whole), rule) in staged.iter().zip(&whole).zip(rule) {
        assert!(
            (staged - whole).abs() < 0.003 && (whole - rule).abs() < if rule == 0.0 { 0.001 } else { 0.015 },
            "{staged} {whole} {rule}"
        );
    }
    // One synapse at a weight of 0 draws half a milliampere, so the two were not written together.
    let bound = network::peak_write_current(&design, &Network::filled(4, &[4], |_, _, _| 0.0));
    assert!((bound / 2.03e-3 - 1.0).abs() < 0.01, "{bound}");
    assert!(
        [taught, in_one].iter().all(|one| (0.4e-3..0.8e-3).contains(&one.peak_current)),
        "{taught:?} {in_one:?}"
    );
}

#[test]
fn with_no_error_the_pacer_still_counts_its_turns_and_ends_early() {
    let (lab, mut design) = (lab(), Design::default());
    (design.learning.peak_current, design.presentation.window) = (1e-3, 50e-9);
    for skew in [0.0, 0.03] {
        design.variation.skew = skew;
        let episode = episode(&design, false, 0.0, &[0.1], &[0.1, 0.1]);
        let deck = episode.deck(&design, &zeros(&episode)).unwrap();
        let (plot, start) = (lab.run(&deck).unwrap(), network::Cycle::nth(&design, 0, false).program.0);
        let done = plot.waveform("programmed").unwrap().rising_edges(0.5);
        // Each of the two turns waits for 13 ns, and a whole one would take 200.
        assert!(done.len() == 1 && (30e-9..100e-9).contains(&(done[0] - start)), "{done:?}");
    }
}

#[test]
fn the_measured_steps_are_a_mismatched_chips_own_and_follow_both_states() {
    let (lab, mut design) = (lab(), Design::default());
    (design.variation.skew, design.variation.mismatch, design.learning.program_time) = (-0.03, 0.03, 200e-9);
    let steps = MeasuredSteps::calibrate(&lab, &design, (1, 3, 1), 0.1, 0).unwrap();
    let episode = episode(&design, true, 0.1, &[0.0, 0.3, 0.7], &[0.9]);
    let widths = steps.widths((true, 0), &episode.pre, &episode.post, &episode.goodness).unwrap();
    let before = [[0.5, 0.5], [0.2, 0.2], [0.8, 0.8]];
    let mut layer = vec![before.map(States::from).to_vec()];
    Teacher::new(&lab, &design).teach(&episode, &mut layer).unwrap();
    for ((before, after), column) in before.into_iter().zip(&layer[0]).zip(&widths.columns) {
        for (side, speed) in steps.speeds(true, before).into_iter().enumerate() {
            let (circuit, table) =
                (<[f64; 2]>::from(*after)[side] - before[side], speed * column.min(widths.rows[0]));
            assert!((circuit - table).abs() < 1e-4 + 0.04 * circuit.abs(), "{before:?}: {circuit} {table}");
        }
    }
    // A pair that conducts more loses more across its switches.
    assert!(steps.speeds(true, [0.8, 0.8])[0] < 0.97 * steps.speeds(true, [0.2, 0.2])[0]);
}

#[test]
fn the_idle_write_switches_barely_change_a_read() {
    let (lab, design, silent) = (lab(), Design::default(), vec![Vec::new(); 16]);
    let row: Vec<States> =
        (0..16).map(|input| States::from_weight([0.0, 0.8, -0.8, 0.05][input % 4])).collect();
    let [plain, loaded] = [None, Some(0.0)].map(|margin| {
        let mut piece = Piece::new(Site::Neuron(1, 0), Drive::Synapses(&row, &silent));
        piece.margin = margin;
        let plot = lab.run(&piece.read_deck(&design).unwrap()).unwrap();
        [0, 1, 2].map(|input| plot.waveform(&piece.site.held(input)).unwrap().last())
    });
    let per_weight = (plain[1] - plain[2]) / 1.6;
    let errors = [0, 1, 2].map(|input| (loaded[input] - plain[input]) / per_weight);
    assert!(errors.iter().all(|error| error.abs() < 0.005), "{errors:?}");
}

#[test]
fn the_margin_acts_as_that_much_on_every_weight() {
    let (lab, design) = (lab(), Design::default());
    let silent = [Vec::new(), Vec::new()];
    let held = |weight: f64, margin: f64| {
        let row = [States::from_weight(weight); 2];
        let mut piece = Piece::new(Site::Neuron(1, 0), Drive::Synapses(&row, &silent));
        piece.margin = Some(margin);
        lab.run(&piece.read_deck(&design).unwrap()).unwrap().waveform(&piece.site.held(0)).unwrap().last()
    };
    let (plain, per_weight) = (held(0.2, 0.0), (held(0.4, 0.0) - held(0.0, 0.0)) / 0.4);
    for margin in [-0.04, 0.01] {
        let found = (held(0.2, margin) - plain) / per_weight;
        assert!((found / margin - 1.0).abs() < 0.2, "{found} for {margin}");
    }
}

fn assert_pieces_train_as_the_undivided_deck(mut design: Design, network: &Network, examples: &[Example]) {
    let (lab, sizes) = (lab(), network.sizes());
    design.presentation.window = 300e-9;
    let whole = lab.run(&network::learning(&design, network, examples, 0.07).unwrap()).unwrap();

    let is_precharged = !design.zeroes_traces();
    if is_precharged {
        design.trace.precharge = rails::trace_start(&design, false);
    }
    let (mut split, mut layer) = (Split::new(&lab, &design), network.layers()[0].clone());
    if !is_precharged {
        split = split.with_write_switches();
    } else if design.learning.in_presentations {
        split = split.with_training_circuit();
    }
    for (cycle, example) in examples.iter().enumerate() {
        let inputs = split.stimulate(&example.stimulus(&design, cycle), sizes[0]).unwrap().0;
        let mut position = Position::new(&sizes, 1);
        position.goodness_start = is_precharged.then(|| rails::goodness_start(&design, example.positive));
        (position.positive, position.weight_margin) = (example.positive, example.weight_margin);
        let response = split.layer(position, &layer, &inputs.spikes).unwrap().0;
        let total = |layer: &Layer| layer.iter().flatten().map(|states| states.weight()).sum::<f64>();
        let before = total(&layer);
        if is_precharged {
            let pre = inputs.spiked_traces();
            let traces = TraceVoltages::new(&pre, &response.neurons.traces, response.goodness.traces[0])
                .with_winners(&response.won);
            let deck = network::update(&design, 1, &layer, traces, example.positive, 0.07).unwrap();
            update::program(&lab, &design, &deck, 1, &mut layer).unwrap();
        } else {
            let episode = Episode {
                floor: 0.07,
                positive: example.positive,
                slowing: example.slowing,
                ..response.episode(&design, 1, &inputs)
            };
            Teacher::new(&lab, &design).teach(&episode, &mut layer).unwrap();
        }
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
    let mut examples = [Example::new(vec![10e-6, 0.0], true), Example::new(vec![2e-6, 10e-6], false)];
    (examples[0].slowing, examples[1].weight_margin) = (1, 0.1);
    assert_pieces_train_as_the_undivided_deck(Design::default(), &network, &examples);
}

#[test]
#[ignore = "slow; see docs/checks.md"]
fn slow_so_it_does_with_banks_even_when_no_neuron_fires() {
    let network = Network::filled(3, &[2], |_, neuron, _| [0.5, -0.3][neuron]);
    let examples = [Example::new(vec![10e-6, 0.0, 1e-6], true), Example::new(vec![10e-6, 1e-6, 0.0], false)];
    for mut design in [Design::default(), precharged()] {
        design.goodness.banks = 2;
        assert_pieces_train_as_the_undivided_deck(design, &network, &examples);
    }
}

#[test]
fn so_it_does_in_the_papers_system() {
    let network = Network::filled(2, &[1], |_, _, input| [0.15, 0.3][input]);
    let examples = [Example::new(vec![6e-6, 0.0], true), Example::new(vec![2e-6, 6e-6], false)];
    assert_pieces_train_as_the_undivided_deck(Design::paper(), &network, &examples);
}
