//! SkyWater's ReRAM on sky130. `scripts/test_pdks.sh` runs these.

use memspike_lab::{
    Lab,
    bench::{teacher::Teacher, update, writing},
};
use memspike_netlist::{
    Design,
    network::{Chip, Episode, Feed, Network, Site, States},
    settings::Settings,
};

fn design() -> Design {
    let mut design = crate::pdks::on("sky130");
    design.set("memristor.model", "sky130").unwrap();
    design.suit_memristor();
    design
}

#[test]
#[ignore = "needs the PDKs"]
fn a_new_cell_is_formed_and_written_through_thick_oxide_with_no_rating_passed() {
    let (lab, design) = (Lab::new(1), design());
    let network = Network::try_from(vec![vec![vec![[0.9, 0.5].into()], vec![[1.0, 0.8].into()]]]).unwrap();
    let plan = writing::plan(&lab, &design, &network).unwrap();
    let chip = |network: &Network| Ok(Chip::new(&design, network, &[Feed::High(0)], 2)?);
    let bench = writing::Bench::new(&network, &plan, Site::Neuron(1, 1), chip).unwrap();
    let written = bench.measure(&lab.run(&bench.deck).unwrap()).unwrap();
    assert!(
        written.weight_error < 0.02 && written.disturbance < 1e-3,
        "{:?} {}",
        written.devices,
        written.disturbance
    );
    // It forms at the fourth pulse, and that sets it fully.
    assert_eq!(written.devices[0].pulses, 4);
    assert!(!written.stresses[0].is_exceeded(), "{:?}", written.stresses[0]);
    assert!(
        written.stresses.iter().any(|stress| stress.volts > 2.8 && stress.transistor.contains("n1_1_w0/"))
    );
}

#[test]
#[ignore = "needs the PDKs"]
fn the_training_circuit_moves_it_evenly_from_the_core_supply() {
    let (lab, mut design) = (Lab::new(2), design());
    (design.learning.program_time, design.learning.gain_negative) = (150e-9, 1.0);
    let (teacher, half) = (Teacher::new(&lab, &design), Episode::train(&design, 0.5));
    let episode = Episode {
        number: 1,
        pre: vec![Vec::new(), half.clone(), half.clone()],
        post: vec![half.clone()],
        goodness: half,
        firsts: vec![Some(0.0)],
        ..Episode::default()
    };
    let before = [0.0, 0.0, 0.6];
    let mut layer = vec![before.map(States::from_weight).to_vec()];
    teacher.teach(&episode, &mut layer).unwrap();
    let asked = -0.5 * update::largest_step(&design);
    let shares = [0, 1, 2].map(|input| (layer[0][input].weight() - before[input]) / asked);
    assert!(
        shares[0].abs() < 0.01 && shares[1..].iter().all(|share| (0.3..1.5).contains(share)),
        "{shares:?}"
    );
}
