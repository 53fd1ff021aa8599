//! Decks in which the circuit computes and applies its own weight updates.

use super::{
    Banks, Layer, Network, Occasion, Site, Stimulus,
    cycle::{CLOCK_EDGE, Cycle, GAP, add_clocks, program_time, save_clocks},
    site::label_line,
    training::{add_precharge, add_race, add_row_gate, check_rails, hold_label},
    whole::{add_layers, describe, neurons},
    wiring::{Memory, Wiring},
};
use crate::{
    Deck, Design, Error, Measure, Result, cells,
    circuit::{Expr, Wave},
    quantity::significant,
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
    /// What chooses its phases. With `None`, its place among the examples does.
    pub occasion: Option<Occasion>,
}

impl Example {
    /// An example from its input currents, in amperes, and its flag.
    pub fn new(currents: Vec<f64>, positive: bool) -> Self {
        Self { currents, positive, occasion: None }
    }

    /// Its currents and starts, as example number `index` of a list.
    pub fn stimulus(&self, design: &Design, index: usize) -> Stimulus {
        Stimulus::draw(design, &self.currents, self.occasion.unwrap_or(Occasion::Training(index as u64)))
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

    add_patterns(&mut wiring, &cycles, examples);
    add_layers(&mut wiring, network);
    add_training_circuit(&mut wiring, network);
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
        for node in state_nodes(design, layer, number) {
            deck.save_voltage(&node);
            deck.measure(&format!("final_{node}"), Measure::VoltageAt(node, stop - GAP / 2.0));
        }
    }
    Ok(deck)
}

pub(super) fn add_training_circuit(wiring: &mut Wiring, network: &Network) {
    for site in neurons(wiring.design, network) {
        wiring.circuit.comment(&format!("Training circuit of {site}"));
        add_precharge(wiring, site);
        if let (Site::Neuron(..), Some(next)) = (site, network.layers().get(site.layer())) {
            wiring.column(site, next.len());
        }
        match site {
            Site::Neuron(0, _) => {}
            Site::Neuron(..) => add_row_gate(wiring, site),
            Site::Goodness(layer) => add_race(wiring, layer, network.layers()[layer - 1].len(), &[]),
        }
    }
}

fn add_patterns(wiring: &mut Wiring, cycles: &[Cycle], examples: &[Example]) {
    let (design, inputs) = (wiring.design, examples[0].currents.len());
    let stimuli: Vec<Stimulus> =
        examples.iter().enumerate().map(|(index, example)| example.stimulus(design, index)).collect();
    let fan_in = Banks::of(design, 1).fan_in(inputs);
    wiring.circuit.comment("The patterns, at one volt for each milliampere");
    for index in 0..inputs {
        let mut points = vec![(0.0, 0.0)];
        for (cycle, stimulus) in cycles.iter().zip(&stimuli).filter(|(_, one)| one.currents[index] != 0.0) {
            let (level, span) = if index < fan_in {
                let level = significant(stimulus.currents[index] * cells::VOLTS_PER_AMPERE, 6);
                (level, (cycle.present.0 + stimulus.starts[index], cycle.present.1))
            } else {
                // A label stays on while its bank is programmed.
                (rails::supply(design), (cycle.reset.0, cycle.program.1 + GAP / 2.0))
            };
            if let Wave::Points(pulse) = Wave::pulses(0.0, level, CLOCK_EDGE, [span]) {
                points.extend(&pulse[1..]);
            }
        }
        if let Some(label) = index.checked_sub(fan_in) {
            wiring.circuit.drive(&label_line(label), Wave::Points(points));
            continue;
        }
        let site = Site::Neuron(0, index);
        wiring.circuit.drive(&site.node("level"), Wave::Points(points));
        wiring.input_source(site, Expr::voltage(&site.node("level")) * cells::VOLTS_PER_AMPERE.recip());
    }
}

/// The voltages on the trace capacitors around one layer when a presentation ends.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TraceVoltages<'a> {
    /// Those of the layer's inputs. One that never spiked may be `None`: it can give no pulse, so
    /// it is left out with its synapses. A label line of [`Banks`] is `Some` if it is high.
    pub pre: &'a [Option<f64>],
    /// Those of its neurons.
    pub post: &'a [f64],
    /// That of its goodness neuron.
    pub goodness: f64,
    /// Those on its neurons' winner latches. If empty, no neuron has won.
    pub won: &'a [f64],
}

impl<'a> TraceVoltages<'a> {
    /// From the voltages of the inputs, the neurons and the goodness neuron.
    pub fn new(pre: &'a [Option<f64>], post: &'a [f64], goodness: f64) -> Self {
        Self { pre, post, goodness, won: &[] }
    }

    /// Adds the voltages on the winner latches.
    #[must_use]
    pub fn with_winners(self, won: &'a [f64]) -> Self {
        Self { won, ..self }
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
    let (inputs, labels) = Banks::of(design, number).split(traces.pre);
    let pre = inputs
        .iter()
        .enumerate()
        .filter_map(|(index, &volts)| Some((Site::Neuron(number - 1, index), volts?)));
    let post = traces.post.iter().enumerate().map(|(index, &volts)| (Site::Neuron(number, index), volts));
    for (site, volts) in pre.chain(post).chain([(Site::Goodness(number), traces.goodness)]) {
        wiring.circuit.drive(&site.spike(), 0.0);
        wiring.circuit.drive(&site.node("b"), rails::supply(design));
        wiring.trace(site, Some(volts));
        add_precharge(&mut wiring, site);
        match site {
            Site::Neuron(own, _) if own == number => add_row_gate(&mut wiring, site),
            Site::Neuron(..) => wiring.column(site, layer.len()),
            Site::Goodness(_) => {}
        }
    }
    add_race(&mut wiring, number, layer.len(), traces.won);
    hold_label(&mut wiring, number, labels.iter().position(Option::is_some));
    let mut saved = Vec::new();
    for (index, row) in layer.iter().enumerate() {
        let site = Site::Neuron(number, index);
        wiring.circuit.drive(&wiring.sum(site), 0.0);
        for input in (0..inputs.len()).filter(|&input| inputs[input].is_some()) {
            wiring.synapse(site, input, row[input], None);
            saved.extend(site.states(input));
        }
        let silent = (0..inputs.len()).filter(|&input| inputs[input].is_none());
        wiring.unread_row(site, inputs.len(), &silent.map(|input| row[input]).collect::<Vec<_>>());
    }
    let program = (GAP, GAP + program_time(design, positive));
    let reset = (program.1 + GAP, program.1 + GAP + design.learning.reset_time);
    let cycle = Cycle { reset, present: (0.0, 0.0), program, end: reset.1 };
    add_clocks(&mut wiring, &[cycle], &[positive], floor);

    let mut deck = wiring.finish("memspike: the program phase of one layer", cycle.end);
    deck.economise();
    // These pulses are twenty to fifty times as long as a spike.
    deck.simulation.step *= if design.holds_weights() { 4.0 } else { 2.0 };
    save_clocks(&mut deck);
    for node in saved {
        deck.save_voltage(&node);
    }
    Ok(deck)
}

fn state_nodes(design: &Design, layer: &Layer, number: usize) -> impl Iterator<Item = String> {
    let (rows, banks) = (layer.iter().enumerate(), Banks::of(design, number));
    rows.flat_map(move |(index, row)| {
        (0..banks.fan_in(row.len())).flat_map(move |input| Site::Neuron(number, index).states(input))
    })
}
