//! A network outside its own deck: read as devices, and included in someone else's.

use std::collections::BTreeMap;

use memspike_netlist::{
    Design,
    circuit::{Primitive, Role},
    network::{self, Cost, Network},
};

use crate::Desk;

#[test]
fn another_crate_walks_a_mapped_network() {
    let (design, weights) = (Design::default(), Network::filled(2, &[3], |_, neuron, _| neuron as f64 / 4.0));
    let (mut counts, mut farads, mut memristors) = ([0; 4], 0.0, BTreeMap::new());
    network::whole(&design, &weights, &[0.0; 2]).map().unwrap().walk(|placed| match placed.primitive {
        Primitive::Transistor(_) => counts[0] += 1,
        Primitive::Capacitor(size) => (counts[1], farads) = (counts[1] + 1, farads + size),
        Primitive::Resistor(_) => counts[2] += 1,
        Primitive::Memristor(state) => _ = memristors.insert(placed.path(), (state, placed.nets())),
        _ => counts[3] += 1,
    });
    // For each of 6 neurons with their traces, 3 rows with their filters, and 6 synapses; then goodness and biases.
    let transistors = 6 * (28 + 8) + 3 * (24 + 4) + 6 * 8 + (3 * 2 + 4) + (3 + 3 + 12);
    let capacitors = 6 * (3 + 1) + 3 * (4 + 1) + 6 * 2 + 1 + (2 + 1);
    assert_eq!((&counts[..3], memristors.len()), (&[transistors, capacitors, 3 * 2 + (6 + 2) * 2][..], 12));
    // A law's integrator, of a microfarad, is no capacitor on the chip.
    assert!(farads < 20e-12 && counts[3] > 0, "{farads}");
    assert_eq!(Cost::of(&design, &weights).transistors, transistors);
    assert_eq!(
        memristors["n1_2_w1/inh"],
        (0.25, ["n1_2_w1/drive", "n1_2_top", "n1_2_w1_inh"].map(String::from).into())
    );

    let neuron = memspike_netlist::cells::neuron(&design);
    assert_eq!(
        ["in", "spike", "vdd"].map(|port| neuron.role(port).unwrap()),
        [Role::Input, Role::Output, Role::Supply]
    );
}

#[test]
fn a_network_works_in_a_deck_that_has_the_same_names_for_other_things() {
    let desk = Desk::with("w.csv", "layer,neuron,input,weight\n1,0,0,0.8\n1,0,1,0.5\n");
    let flags = "--weights w.csv --set presentation.timing=locked --set presentation.window=200n";
    desk.run(&format!("netlist network {flags} --pattern 1,1 -o whole.cir"));
    let text = desk.run(&format!("netlist network {flags} --subcircuit"));
    assert!(
        text.contains("\n.subckt network vdd iref read in0 in1 good1 good1_trace\n")
            && text.ends_with(".ends network\n")
    );
    assert!(!text.lines().any(|line| line.starts_with(['V', 'I']) || line.starts_with(".tran")), "{text}");
    desk.write("network.sub", &text);
    desk.write(
        "mine.cir",
        "* mine\n.include network.sub\n.model nch nmos level=1\n.param c_m=1n\n.subckt neuron a\nR1 a 0 1\n.ends\n\
         Vdd vdd 0 1\nIref vdd iref 2u\nVread read 0 PWL(0 0 0.9n 0 1.1n 1 6.9n 1 7.1n 0)\n\
         I0 vdd a PWL(0 0 0.1n 10u)\nI1 vdd b PWL(0 0 0.1n 10u)\nX1 vdd iref read a b good1 count network\n\
         .options method=gear\n.save v(good1)\n.tran 500p 200n 0 500p\n.end\n",
    );
    let [whole, mine] =
        ["whole", "mine"].map(|name| desk.ngspice(name).waveform("v(good1)").unwrap().rising_edges(0.5));
    assert!(whole.len() >= 3 && whole.len() == mine.len(), "{whole:?} {mine:?}");
    approx::assert_abs_diff_eq!(whole[..], mine[..], epsilon = 2e-9);
}

#[test]
fn its_ports_follow_the_cells_and_the_task() {
    let desk = Desk::with("parity.csv", include_str!("../fixtures/cases/parity3.csv"));
    let header = |flags: &str| {
        let text = desk.run(&format!("netlist network --subcircuit {flags}")).replace("\n+ ", " ");
        text.lines().find(|line| line.starts_with(".subckt network")).unwrap().to_owned()
    };
    assert!(header("--task parity.csv").ends_with(" in5 label0 label1 good1 good1_trace"));
    assert!(header("--config ideal").contains(" vdd v_leak v_charge v_discharge read_high read_low in0 "));
    assert!(desk.fails("netlist network --subcircuit --pattern 011", 2).contains("--pattern"));
}
