//! The twin's vector path, and its mismatch.

use memspike_lab::{
    Lab,
    engine::{Engine, Split},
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
