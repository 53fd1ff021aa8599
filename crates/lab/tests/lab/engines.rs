//! Each short cut, held to the undivided deck.

use approx::assert_relative_eq;
use memspike_lab::{
    Lab,
    engine::{Engine, Response, Split, Whole},
    twin::{Twin, compare, random_case},
};
use memspike_netlist::{
    Design,
    design::Timing,
    network::{Network, Stimulus},
    rails::Block,
};

use crate::lab;

fn short_window() -> Design {
    let mut design = Design::default();
    design.presentation.window = 250e-9;
    design
}

fn assert_pieces_match_the_whole(design: &Design, network: &Network, currents: &[f64]) -> Response {
    let lab = lab();
    let (pieces, whole) = (
        Split::new(&lab, design).present(network, currents),
        Whole::new(&lab, design).present(network, currents),
    );
    let pair = [(pieces.unwrap(), whole.unwrap())];
    let found = compare(design, &pair);
    assert!(found.active >= 0.5 && found.within_one == 1.0, "{found:?}");
    assert!(
        found.first_spike_error < 2e-9 && found.trace_error < 0.03 && found.energy_error < 0.02,
        "{found:?}"
    );
    pair[0].1.clone()
}

#[test]
fn pieces_with_frozen_memristors_bypass_and_no_silent_synapses_match_the_whole() {
    let network = Network::filled(3, &[2, 1], |layer, neuron, input| {
        [[0.9, -1.0, -0.4], [0.1, 1.0, 0.25], [0.6, -0.2, 0.0]][2 * layer + neuron][input]
    });
    // On ngspice 46 the whole deck's own first spike moves by 4 ns when the default step is halved.
    let mut design = short_window();
    design.sim.step /= 2.0;
    let whole = assert_pieces_match_the_whole(&design, &network, &[6e-6, 0.0, 2.5e-6]);
    // The sources give at most their current at the full supply.
    assert!((0.5..1.0).contains(&(whole.energy.of(Block::InputSources) / (8.5e-6 * 250e-9))));
}

#[test]
fn lumped_silent_synapses_load_a_neuron_as_the_real_ones_do() {
    let currents: Vec<f64> = (0..10).map(|input| if input == 3 { 6e-6 } else { 0.0 }).collect();
    assert_pieces_match_the_whole(&short_window(), &Network::filled(10, &[1], |_, _, _| 0.9), &currents);
    // With no filter's capacitor beside them, they matter far more.
    let mut paper = Design::paper();
    paper.presentation.window = 250e-9;
    assert_pieces_match_the_whole(&paper, &Network::filled(10, &[1], |_, _, _| 0.19), &currents);
}

#[test]
fn pieces_of_an_imperfect_chip_match_the_whole() {
    let mut design = short_window();
    (design.variation.mismatch, design.variation.device_spread, design.variation.supply_spread) =
        (0.02, 0.2, 0.03);
    assert_pieces_match_the_whole(&design, &Network::filled(2, &[1], |_, _, _| 0.4), &[6e-6, 3e-6]);
}

#[test]
fn pieces_of_the_papers_system_match_the_whole() {
    let mut design = Design::paper();
    design.presentation.window = 250e-9;
    assert_pieces_match_the_whole(
        &design,
        &Network::filled(2, &[1], |_, _, input| [0.9, -0.4][input]),
        &[6e-6; 2],
    );
}

#[test]
fn a_label_switches_on_its_own_bank_alone() {
    let mut design = short_window();
    design.goodness.banks = 2;
    let network = Network::filled(3, &[3], |_, _, _| 0.5);
    for (labels, firing) in [([6e-6, 0.0], [true, false, true]), ([0.0, 6e-6], [false, true, false])] {
        let whole = assert_pieces_match_the_whole(&design, &network, &[10e-6, labels[0], labels[1]]);
        let fired: Vec<bool> = whole.layers[0].neurons.spikes.iter().map(|train| !train.is_empty()).collect();
        assert_eq!(fired, firing);
    }
}

#[test]
fn inhibition_that_comes_out_of_step_counts_only_behind_a_filter() {
    let (lab, network) = (lab(), Network::filled(2, &[1], |_, _, input| [0.5, -1.0][input]));
    let mut stimulus = Stimulus::locked(&[10e-6; 2]);
    stimulus.starts[0] = 17e-9;
    let spikes = |design: &Design| Split::new(&lab, design).respond(&network, &stimulus).unwrap().counts()[0];
    assert!(spikes(&Design::paper()) >= 5);
    assert_eq!(spikes(&Design::default()), 0);
}

#[test]
fn a_piece_that_has_run_is_not_run_again() {
    let (lab, mut design) = (lab(), short_window());
    design.presentation.timing = Timing::Locked;
    let (split, network) = (Split::new(&lab, &design), Network::filled(3, &[2], |_, _, _| 0.3));
    let first = split.present(&network, &[6e-6, 6e-6, 0.0]).unwrap();
    // The biases, an active input, a silent one, the two equal neurons and their read, and the goodness neuron.
    assert_eq!(lab.transients(), 6);
    assert_eq!(
        split.present(&network, &[6e-6, 6e-6, 0.0]).unwrap().layers[0].neurons.spikes,
        first.layers[0].neurons.spikes
    );
    assert_eq!(lab.transients(), 6);
}

#[test]
fn the_twin_predicts_random_networks_that_it_was_not_fitted_to() {
    let (lab, design) = (lab(), Design::default());
    let (twin, split) = (Twin::calibrate(&lab, &design).unwrap(), Split::new(&lab, &design));
    let case = |seed| {
        let (network, currents) = random_case(&design, 6, &[5, 3], seed);
        (twin.present(&network, &currents).unwrap(), split.present(&network, &currents).unwrap())
    };
    let found = compare(&design, &(101..105).map(case).collect::<Vec<_>>());
    assert!(
        found.active > 0.5
            && found.count_error < 0.02
            && found.energy_error < 0.04
            && found.trace_error < 0.03,
        "{found:?}"
    );
}

#[test]
fn a_rail_that_only_leaks_is_given_no_energy() {
    let network = Network::filled(1, &[1], |_, _, _| 0.5);
    let energy = Split::new(&lab(), &Design::ideal()).present(&network, &[10e-6]).unwrap().energy;
    assert!(energy.of(Block::Bias) != 0.0 && energy.blocks().any(|block| block == (Block::Bias, 0.0)));
    assert_eq!(energy.blocks().filter(|block| block.1 > 0.0).count(), 5);
}

#[test]
fn a_calibration_is_found_again_by_its_content() {
    let (folder, mut design) = (tempfile::tempdir().unwrap(), Design::default());
    design.presentation.timing = Timing::Locked;
    let calibrate = |design: &Design| {
        let lab = Lab::new(2).cache_in(Some(folder.path().to_owned()));
        let response = Twin::calibrate(&lab, design)
            .unwrap()
            .present(&Network::filled(1, &[1], |_, _, _| 0.5), &[3e-6])
            .unwrap();
        (lab.transients(), response.inputs.spikes[0][0].0)
    };
    let (cold, warm) = (calibrate(&design), calibrate(&design));
    assert!(cold.0 > 0);
    assert_eq!(warm, (0, cold.1));
    design.neuron.c_m *= 1.5;
    assert_relative_eq!(
        calibrate(&design).1 - cold.1,
        design.neuron.c_m / 3.0 * 0.48 / (3e-6 - 365e-9),
        max_relative = 0.1
    );
}
