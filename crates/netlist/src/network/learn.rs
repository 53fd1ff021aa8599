//! Decks in which the circuit computes and applies its own weight updates.

use super::{
    Layer, Network, Site,
    cycle::{CLOCK_EDGE, Cycle, GAP, add_clocks, program_time, save_clocks},
    whole::{add_layers, describe, sites},
    wiring::{Memory, Wiring},
};
use crate::{
    Deck, Design, Error, Measure, Result, cells,
    circuit::{Expr, Wave},
    quantity::{Unit, rounded, significant},
    rails,
};

/// One presentation of a training deck.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Example {
    /// The current into each input neuron, in amperes.
    pub currents: Vec<f64>,
    /// Whether its label is the right one.
    pub positive: bool,
}

impl Example {
    /// An example from its input currents, in amperes, and its flag.
    pub fn new(currents: Vec<f64>, positive: bool) -> Self {
        Self { currents, positive }
    }
}

/// One deck whose single transient trains the network on the examples, in order.
///
/// `floor` is the least post-synaptic trace when potentiating, from 0 to 1. The deck saves every
/// state node, the goodness spikes and traces, the clocks and the current of every source.
pub fn learning(design: &Design, network: &Network, examples: &[Example], floor: f64) -> Result<Deck> {
    check_rails(design)?;
    if examples.is_empty() || examples.iter().any(|example| example.currents.len() != network.inputs()) {
        return Err(Error::input(
            "examples",
            format!("give one or more, of {} currents each", network.inputs()),
        ));
    }
    let cycles: Vec<Cycle> = examples
        .iter()
        .enumerate()
        .map(|(index, example)| Cycle::nth(design, index, example.positive))
        .collect();
    let mut wiring = Wiring::new(design, Memory::Trainable);

    wiring.circuit.comment("The patterns, at one volt for each milliampere");
    for index in 0..network.inputs() {
        let site = Site::Neuron(0, index);
        let mut points = vec![(0.0, 0.0)];
        for (cycle, example) in
            cycles.iter().zip(examples).filter(|(_, example)| example.currents[index] != 0.0)
        {
            let level = significant(example.currents[index] * cells::VOLTS_PER_AMPERE, 6);
            if let Wave::Points(pulse) = Wave::pulses(0.0, level, CLOCK_EDGE, [cycle.present]) {
                points.extend(&pulse[1..]);
            }
        }
        wiring.circuit.drive(&site.node("level"), Wave::Points(points));
        wiring.input_source(site, Expr::voltage(&site.node("level")) * cells::VOLTS_PER_AMPERE.recip());
    }
    add_layers(&mut wiring, network);
    for site in sites(network) {
        wiring.circuit.comment(&format!("Training circuit of {site}"));
        add_training(&mut wiring, site);
    }
    let flags: Vec<bool> = examples.iter().map(|example| example.positive).collect();
    add_clocks(&mut wiring, &cycles, &flags, floor);

    let stop = cycles[cycles.len() - 1].end;
    let title = format!("memspike: {} that trains itself on {} examples", describe(network), examples.len());
    let mut deck = wiring.finish(&title, stop);
    save_clocks(&mut deck);
    for (layer, number) in network.layers().iter().zip(1..) {
        let goodness = Site::Goodness(number);
        deck.save_voltage(&goodness.spike());
        deck.save_voltage(&goodness.trace());
        for node in state_nodes(layer, number) {
            deck.save_voltage(&node);
            deck.measure(&format!("final_{node}"), Measure::VoltageAt(node, stop - GAP / 2.0));
        }
    }
    Ok(deck)
}

/// The voltages on the trace capacitors around one layer when a presentation ends.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TraceVoltages<'a> {
    /// Those of the layer's inputs. One that never spiked may be `None`: it can give no pulse, so
    /// it is left out with its synapses.
    pub pre: &'a [Option<f64>],
    /// Those of its neurons.
    pub post: &'a [f64],
    /// That of its goodness neuron.
    pub goodness: f64,
}

impl<'a> TraceVoltages<'a> {
    /// From the voltages of the inputs, the neurons and the goodness neuron.
    pub fn new(pre: &'a [Option<f64>], post: &'a [f64], goodness: f64) -> Self {
        Self { pre, post, goodness }
    }
}

/// The program phase of layer `number` and the reset after it, cut out of [`learning`]: the same
/// traces, error circuit, gates, switches and memristors, with the neurons at rest.
///
/// # Panics
/// If `number` is 0, or there is not one voltage for each input and neuron.
pub fn update(
    design: &Design,
    number: usize,
    layer: &Layer,
    traces: TraceVoltages,
    positive: bool,
    floor: f64,
) -> Result<Deck> {
    check_rails(design)?;
    assert!(layer.len() == traces.post.len() && layer.iter().all(|row| row.len() == traces.pre.len()));
    let mut wiring = Wiring::new(design, Memory::Trainable);
    let pre = traces
        .pre
        .iter()
        .enumerate()
        .filter_map(|(index, &volts)| Some((Site::Neuron(number - 1, index), volts?)));
    let post = traces.post.iter().enumerate().map(|(index, &volts)| (Site::Neuron(number, index), volts));
    for (site, volts) in pre.chain(post).chain([(Site::Goodness(number), traces.goodness)]) {
        wiring.circuit.drive(&site.spike(), 0.0);
        wiring.circuit.drive(&site.node("b"), rails::supply(design));
        wiring.trace(site, Some(volts));
        match site {
            Site::Neuron(layer, _) if layer < number => add_precharge(&mut wiring, site),
            _ => add_training(&mut wiring, site),
        }
    }
    let mut saved = Vec::new();
    for (index, row) in layer.iter().enumerate() {
        let site = Site::Neuron(number, index);
        wiring.circuit.drive(&site.node("in"), 0.0);
        for (input, &states) in row.iter().enumerate().filter(|(input, _)| traces.pre[*input].is_some()) {
            wiring.synapse(site, input, states);
            saved.extend(site.states(input));
        }
    }
    let program = (GAP, GAP + program_time(design, positive));
    let reset = (program.1 + GAP, program.1 + GAP + design.learning.reset_time);
    let cycle = Cycle { reset, present: (0.0, 0.0), program, end: reset.1 };
    add_clocks(&mut wiring, &[cycle], &[positive], floor);

    let mut deck = wiring.finish("memspike: the program phase of one layer", cycle.end);
    deck.economise();
    // These pulses are over twenty times as long as a spike.
    deck.simulation.step *= 2.0;
    save_clocks(&mut deck);
    for node in saved {
        deck.save_voltage(&node);
    }
    Ok(deck)
}

fn check_rails(design: &Design) -> Result<()> {
    let supply = rails::supply(design);
    let needed = ["v_set", "v_reset", "v_return", "v_target"];
    let outside = |rail: &rails::Rail| needed.contains(&rail.node) && !(0.0..=supply).contains(&rail.volts);
    let Some(rail) = rails::all(design).into_iter().find(outside) else { return Ok(()) };
    let cure = match rail.node {
        "v_target" => "lower trace.full_scale below learning.v_threshold",
        "v_return" => "memristor.v_tn must be larger in size than memristor.v_tp",
        _ => "lower programming.overdrive",
    };
    let volts = rounded(rail.volts, Unit::Volt);
    Err(Error::input(
        "the training circuit",
        format!("its rail {} would be {volts}, outside the supply; {cure}", rail.node),
    ))
}

fn state_nodes(layer: &Layer, number: usize) -> impl Iterator<Item = String> {
    let rows = layer.iter().enumerate();
    rows.flat_map(move |(index, row)| {
        (0..row.len()).flat_map(move |input| Site::Neuron(number, index).states(input))
    })
}

fn add_precharge(wiring: &mut Wiring, site: Site) {
    let cell = cells::precharge(wiring.design);
    wiring.place(&site.node("precharge"), &cell, &[&site.trace(), "reset", "v_zero"]);
}

fn add_training(wiring: &mut Wiring, site: Site) {
    let goodness = Site::Goodness(site.layer());
    let (up, down, pulse) = (&goodness.node("up"), &goodness.node("down"), &site.node("pulse"));
    if site == goodness {
        let nodes = [
            &site.trace(),
            pulse,
            &site.node("discharge"),
            "positive",
            "program",
            "reset",
            up,
            down,
            "vdd_update",
            "v_zero",
            "v_target",
            "v_ramp",
        ];
        return wiring.place(&site.node("error"), &cells::error_pulse(wiring.design), &nodes);
    }
    add_precharge(wiring, site);
    if site.layer() > 0 {
        let nodes = [pulse, "floor_b", up, down, &site.node("up"), &site.node("down"), "vdd_update"];
        wiring.place(&site.node("row"), &cells::row_gate(wiring.design), &nodes);
    }
}
