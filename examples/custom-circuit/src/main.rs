//! One neuron drives another through a synapse, and a deck that crashes ngspice harms neither.

use memspike_lab::{Lab, Result};
use memspike_netlist::{Deck, Design, cells, circuit::Circuit, ports, rails};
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
    for n in [1, 2] {
        let nodes = ports![
            in = format!("in{n}"), membrane = format!("vm{n}"), spike = format!("spike{n}"),
            spike_b = format!("spike{n}_b"), vdd = "vdd_neuron", v_leak,
        ];
        circuit.connect(&format!("neuron{n}"), &neuron, nodes, &[]);
    }
    let nodes = ports![
        spike = "spike1",
        spike_b = "spike1_b",
        out = "in2",
        vdd = "vdd_synapse",
        read_high,
        read_low,
        state_exc,
        state_inh,
    ];
    circuit.connect("link", &cells::synapse(&design), nodes, &[("exc", 0.58.into()), ("inh", 0.42.into())]);
    rails::connect(&design, &mut circuit);

    let plot = lab.run(&Deck::new("Two neurons", &design, circuit, 500e-9))?;
    for node in ["spike1", "spike2"] {
        println!("{node} {}", plot.waveform(node)?.rising_edges(0.5).len());
    }
    Ok(())
}
