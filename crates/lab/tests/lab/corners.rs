//! The cells away from their nominal conditions.

use memspike_lab::bench::{bias, neuron, synapse};
use memspike_netlist::{Deck, Design, Models, card::Selection, circuit::Circuit, process, settings::Size};

use crate::lab;

fn at(mut design: Design, celsius: f64, supply: f64) -> Design {
    (design.process.temperature, design.variation.supply) = (celsius, supply);
    design
}

#[test]
fn the_neurons_rate_holds_from_cold_to_hot_only_with_mirrored_biases() {
    let change = |design: Design| {
        let [cold, hot] = [0.0, 85.0].map(|celsius| {
            neuron::sweep(&lab(), &at(design.clone(), celsius, 1.0), &[1e-6, 6e-6, 100e-6]).unwrap()
        });
        cold.iter().zip(hot).map(|(cold, hot)| (hot.rate / cold.rate - 1.0).abs()).fold(0.0, f64::max)
    };
    let [mirrored, ideal] = [Design::default(), Design::ideal()].map(change);
    assert!(mirrored < 0.1 && ideal > 0.5, "{mirrored} {ideal}");
}

#[test]
fn the_synapse_keeps_its_gain_and_its_centre_and_its_reads_stay_safe() {
    let lab = lab();
    for (celsius, supply) in [(0.0, 1.0), (85.0, 1.0), (27.0, 0.95), (27.0, 1.05)] {
        let design = at(Design::default(), celsius, supply);
        let deck = synapse::deck(&design, &[-1.0, -0.5, 0.0, 0.0, 0.5, 1.0], 0.0);
        let found = synapse::measure(&design, &lab.run(&deck).unwrap()).unwrap();
        let gain = found.gain / design.targets.synapse_current;
        assert!((gain - 1.0).abs() < 0.08 && found.offset.abs() < 0.03, "{celsius} {supply}: {found:?}");
        assert!(found.points.iter().all(|point| point.read_drift < 1e-6), "{found:?}");
        assert!(bias::measure(&lab, &design, false).unwrap().read_span < -0.8 * design.memristor.v_tn);
    }
}

#[test]
fn a_library_that_is_worked_out_carries_the_currents_that_ngspice_finds_in_it() {
    let library = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/fixtures/cases/binned.lib");
    let (lab, mut design, mut selection) = (lab(), Design::default(), Selection::default());
    selection.section = Some("slow".into());
    process::from_files(&[library], &selection).unwrap().apply(&mut design.process);
    design.process.l_min = 0.25e-6;
    let (mut circuit, nodes) = (Circuit::new(&design), ["a", "b", "c", "vdd"]);
    nodes.iter().for_each(|node| circuit.drive(node, 1.0));
    for (node, size) in nodes.into_iter().zip([Size(4.0, 1.0), Size(16.0, 3.0), Size(16.0, 8.0)]) {
        circuit.nmos(node, [node, node, "0"], size);
    }
    circuit.pmos("p", ["0", "0", "vdd"], Size(8.0, 2.0));
    let mut deck = Deck::new("diodes", &design, circuit, 1e-9);
    let [ours, theirs] = [Models::Extracted, Models::Inlined].map(|models| {
        deck.models = models;
        let plot = lab.run(&deck).unwrap();
        nodes.map(|node| plot.waveform(&format!("i(v{node})")).unwrap().last())
    });
    assert!(ours.iter().all(|&amperes| amperes < -1e-6), "{ours:?}");
    approx::assert_relative_eq!(ours[..], theirs[..], max_relative = 1e-6);
}
