//! The twin's vector path, and its mismatch.

use memspike_lab::{
    Lab,
    engine::{Engine, Layered, Position, Split},
    twin::{Twin, random_case},
};
use memspike_netlist::{Design, network::Network};

#[test]
fn vectors_change_no_bit_of_a_result() {
    let design = Design::default();
    let twin = Twin::calibrate(&Lab::new(2), &design).unwrap();
    for seed in 0..20 {
        let (network, currents) = random_case(&design, 9, &[19, 3], seed);
        let [vector, scalar] = [twin.clone(), twin.clone().without_vectors()]
            .map(|twin| twin.present(&network, &currents).unwrap());
        assert!(vector.counts().iter().sum::<usize>() > 0);
        assert_eq!(format!("{vector:?}"), format!("{scalar:?}"));
    }
}

#[test]
#[ignore = "slow; see docs/checks.md"]
fn slow_mismatch_spreads_the_twins_neurons_as_it_does_ngspices() {
    let (lab, mut design) = (Lab::new(2), Design::default());
    design.variation.mismatch = 0.06;
    let network = Network::filled(2, &[3], |_, _, _| 0.22);
    let mut spread = |chips: usize, engine: &dyn Fn(&Design) -> Box<dyn Engine + '_>| {
        let mut traces = Vec::new();
        for chip in 1..=chips {
            design.variation.chip = chip;
            traces.extend(
                engine(&design).present(&network, &[10e-6; 2]).unwrap().layers.remove(0).neurons.traces,
            );
        }
        let mean = traces.iter().sum::<f64>() / traces.len() as f64;
        (traces.iter().map(|trace| (trace - mean).powi(2)).sum::<f64>() / traces.len() as f64).sqrt() / mean
    };
    let lab: &'static Lab = Box::leak(lab.into());
    let twin = spread(100, &|design| Box::new(Twin::calibrate(lab, design).unwrap()));
    let spice = spread(8, &|design| Box::new(Split::new(lab, design)));
    assert!(spice > 0.05 && (0.6..1.6).contains(&(twin / spice)), "{twin} {spice}");
}

/// From 400 spikes on, the twin moves each to its nearest step.
#[test]
fn a_crowd_of_spikes_drives_the_twins_neurons_as_it_does_ngspices() {
    let (lab, design) = (Lab::new(2), Design::default());
    let twin = Twin::calibrate(&lab, &design).unwrap();
    let network =
        Network::filled(32, &[2], |_, neuron, input| [0.3, -0.24 + 0.04 * neuron as f64][input % 2]);
    let inputs = twin.inputs(&[14e-6; 32], 2).unwrap().0.spikes;
    assert!(inputs.iter().map(Vec::len).sum::<usize>() >= 400);
    let mut position = Position::new(&[2], 1);
    position.needs_energy = false;
    let counts = |engine: &dyn Layered| {
        let neurons = engine.layer(position, &network.layers()[0], &inputs).unwrap().0.neurons;
        Vec::from_iter(neurons.spikes.iter().map(Vec::len))
    };
    let (own, real) = (counts(&twin), counts(&Split::new(&lab, &design)));
    assert!(
        real[0] > 2 && own.iter().zip(&real).all(|(own, real)| own.abs_diff(*real) <= 1),
        "{own:?} {real:?}"
    );
}
