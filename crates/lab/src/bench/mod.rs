//! Test benches. Each has a deck, and a measurement that works on that deck's waveforms from any
//! simulator: the decks save their own stimuli for that reason.

pub mod filter;
pub mod memristor;
pub mod neuron;
pub mod synapse;
pub mod trace;
pub mod update;

use memspike_netlist::{
    Deck, Design,
    cells::{self, VOLTS_PER_AMPERE},
    circuit::{Circuit, Expr, Wave},
    rails,
};
use memspike_sim::{Plot, Waveform};

use crate::{Error, Result};

/// Adds a neuron whose nodes end in `suffix`, fed with the current that the node `level` sets.
fn driven_neuron(circuit: &mut Circuit, design: &Design, suffix: &str, level: Wave) {
    let [set, input, membrane, spike, spike_b] =
        ["level", "in", "membrane", "spike", "spike_b"].map(|node| format!("{node}{suffix}"));
    circuit.comment("The input current, set at one volt for each milliampere");
    circuit.drive(&set, level);
    cells::input_source(circuit, &input, Expr::voltage(&set) / VOLTS_PER_AMPERE);
    let nodes = [&input, &membrane, &spike, &spike_b, "vdd_neuron", "v_leak"];
    circuit.instance(&format!("neuron{suffix}"), &cells::neuron(design), &nodes, &[]);
}

/// Adds the rails and makes a deck.
pub(crate) fn finish(title: &str, design: &Design, mut circuit: Circuit, stop: f64) -> Deck {
    rails::connect(design, &mut circuit);
    Deck::new(&format!("memspike: {title}"), design, circuit, stop)
}

/// The level at which a digital edge is timed.
pub(crate) fn logic_level(design: &Design) -> f64 {
    rails::supply(design) / 2.0
}

pub(crate) fn voltage<'a>(plot: &'a Plot, node: &str) -> Result<Waveform<'a>> {
    Ok(plot.waveform(&format!("v({node})"))?)
}

/// The current that the circuit pushes into the source on a node.
pub(crate) fn current<'a>(plot: &'a Plot, node: &str) -> Result<Waveform<'a>> {
    Ok(plot.waveform(&format!("i(v{node})"))?)
}

pub(crate) fn sample(wave: Waveform, time: f64) -> Result<f64> {
    wave.sample_at(time)
        .ok_or_else(|| Error::Measurement(format!("the run does not cover the time {time:e} s")))
}

/// The suffixes `1`, `2`, ... for which a plot has the node `stem`.
fn copies(plot: &Plot, stem: &str) -> Result<Vec<usize>> {
    voltage(plot, &format!("{stem}1"))?;
    Ok((1..).take_while(|copy| plot.index_of(&format!("v({stem}{copy})")).is_ok()).collect())
}
