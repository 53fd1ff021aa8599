//! One neuron drives another through a synapse, and a deck that crashes ngspice harms neither.

use memspike_lab::{Lab, Result};
use memspike_netlist::{Deck, Design, cells, circuit::Circuit, rails};
use memspike_sim::Job;

fn main() -> Result<()> {
    let (lab, design) = (Lab::new(1), Design::default());
    let crash = Job::new("A node with this name is fatal\nV1 temper 0 1\nR1 temper 0 1\n.op\n");
    if let Err(error) = lab.simulator().run(&crash) {
        eprintln!("{error}");
    }

    let mut circuit = Circuit::new(&design);
    let neuron = cells::neuron(&design);
    cells::input_source(&mut circuit, "in1", 10e-6.into());
    circuit.instance("first", &neuron, &["in1", "vm1", "spike1", "spike1_b", "vdd_neuron", "v_leak"], &[]);
    let nodes = ["spike1", "spike1_b", "in2", "vdd_synapse", "read_high", "read_low", "exc", "inh"];
    circuit.instance("link", &cells::synapse(&design), &nodes, &[("exc", 0.58.into()), ("inh", 0.42.into())]);
    circuit.instance("second", &neuron, &["in2", "vm2", "spike2", "spike2_b", "vdd_neuron", "v_leak"], &[]);
    rails::connect(&design, &mut circuit);

    let plot = lab.run(&Deck::new("Two neurons", &design, circuit, 500e-9))?;
    for node in ["spike1", "spike2"] {
        println!("{node} {}", plot.waveform(node)?.rising_edges(0.5).len());
    }
    Ok(())
}
