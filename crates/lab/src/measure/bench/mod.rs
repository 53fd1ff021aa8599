//! Test benches. Each has a deck, and a measurement that works on that deck's waveforms from any
//! simulator: the decks save their own stimuli for that reason.
//!
//! Make a bench's `deck`, simulate it with [`Lab::run`](crate::Lab::run) or elsewhere, and give the plot to
//! its `measure`. [`neuron::sweep`] and [`update::sweep`] simulate and measure in one call.

pub mod bias;
pub mod disturbance;
pub mod filter;
pub mod memristor;
pub mod neuron;
pub mod own_cells;
pub mod own_device;
pub mod own_synapse;
pub mod pulse_train;
pub mod ratings;
pub mod synapse;
#[doc(hidden)]
pub mod teacher;
pub mod trace;
pub mod update;
pub mod writing;

use memspike_netlist::{
    Deck, Design,
    cells::{self, VOLTS_PER_AMPERE},
    circuit::{Circuit, Expr, Wave},
    ports,
    quantity::{Unit, rounded},
    rails,
};
use memspike_sim::{Plot, Waveform};

use crate::{Error, Result};

/// Adds a neuron whose nodes end in `suffix`, fed with the current that the node `level` sets.
fn driven_neuron(circuit: &mut Circuit, design: &Design, suffix: &str, level: Wave) {
    let [set, input] = ["level", "in"].map(|node| format!("{node}{suffix}"));
    circuit.comment("The input current, set at one volt for each milliampere");
    circuit.drive(&set, level);
    cells::input_source(circuit, &input, Expr::voltage(&set) / VOLTS_PER_AMPERE);
    place_neuron(circuit, design, suffix);
}

/// Adds a neuron on the nodes `in`, `membrane`, `spike` and `spike_b`, each with `suffix`.
pub(crate) fn place_neuron(circuit: &mut Circuit, design: &Design, suffix: &str) {
    let [input, membrane, spike, spike_b] =
        ["in", "membrane", "spike", "spike_b"].map(|node| format!("{node}{suffix}"));
    let nodes =
        ports![in = input, membrane = membrane, spike = spike, spike_b = spike_b, vdd = "vdd_neuron", v_leak];
    circuit.connect(&format!("neuron{suffix}"), &cells::neuron(design), nodes, &[]);
}

/// What to tell the user of a cell that does next to nothing: the likely cause, and the cure.
pub fn dead_cell(design: &Design, symptom: &str) -> String {
    let process = &design.process;
    let (length, supply) = (rounded(process.l_min, Unit::Metre), rounded(process.vdd, Unit::Volt));
    let own_neuron =
        design.neuron.subcircuit.as_ref().map_or("", |_| " (tune leaves your own neuron's sizes to you)");
    format!(
        "{symptom}. The likely cause is that the cells, drawn for {length} and biased for {supply}, do not suit \
         these transistors. Set process.l_min and process.vdd to the card's, run `memspike tune -o tuned.toml` with \
         the same flags, and use --config tuned.toml{own_neuron}"
    )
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
