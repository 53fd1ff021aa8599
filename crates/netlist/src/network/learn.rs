//! Decks in which the circuit computes and applies its own weight updates.

use super::{
    Banks, Episode, Layer, Network, Occasion, Site, Stimulus,
    cycle::{CLOCK_EDGE, Cycle, Flags, GAP, add_clocks, phase_time, save_clocks},
    site::label_line,
    teacher::{Class, add_teacher, turns},
    training::{add_precharge, add_race, add_row_gate, check_rails, error_lines, hold_label},
    whole::{add_layers, add_neuron, describe, neurons},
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
    /// By how many of its `learning.rate_bits` steps the rate is lowered.
    pub slowing: usize,
    /// How far every weight is held against it while it is shown. A deck has one size of margin, the largest of its
    /// examples'. Neither this nor `slowing` acts without `learning.auto_zero`.
    pub weight_margin: f64,
}

impl Example {
    /// An example from its input currents, in amperes, and its flag.
    pub fn new(currents: Vec<f64>, positive: bool) -> Self {
        Self { currents, positive, occasion: None, slowing: 0, weight_margin: 0.0 }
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
    let turns = turns(design, &Class::all(design, network));
    let cycle = |(index, example): (usize, &Example)| Cycle::of_turns(design, index, example.positive, turns);
    let cycles: Vec<Cycle> = examples.iter().enumerate().map(cycle).collect();
    let mut wiring = Wiring::new(design, Memory::Trainable);
    if design.zeroes_traces() {
        wiring.weight_margin = examples.iter().map(|example| example.weight_margin).fold(0.0, f64::max);
    }

    add_patterns(&mut wiring, &cycles, examples);
    add_trainable(&mut wiring, network, floor);
    let flags = |&Example { positive, slowing, weight_margin, .. }: &Example| Flags {
        positive,
        slowing,
        has_margin: weight_margin > 0.0,
    };
    add_clocks(&mut wiring, &cycles, &examples.iter().map(flags).collect::<Vec<_>>(), floor);

    let stop = cycles[cycles.len() - 1].end;
    let title = format!("memspike: {} that trains itself on {} examples", describe(network), examples.len());
    let mut deck = wiring.finish(&title, stop);
    if design.zeroes_traces() {
        deck.keep_sparse();
        deck.economise();
        deck.guess_rest(design, &[]);
    }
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

/// A network with its training circuit.
pub(super) fn add_trainable(wiring: &mut Wiring, network: &Network, floor: f64) {
    if wiring.design.zeroes_traces() {
        neurons(wiring.design, network).into_iter().for_each(|site| add_neuron(wiring, network, site));
        return add_teacher(wiring, &Class::all(wiring.design, network), floor);
    }
    add_layers(wiring, network);
    for site in neurons(wiring.design, network) {
        wiring.circuit.comment(&format!("Training circuit of {site}"));
        add_precharge(wiring, site);
        if let (Site::Neuron(..), Some(next)) = (site, network.layers().get(site.layer())) {
            wiring.column(site, next.len(), None);
        }
        match site {
            Site::Neuron(0, _) => {}
            Site::Neuron(layer, _) => add_row_gate(wiring, site, error_lines(layer)),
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
    /// Those of the layer's inputs. One that never spiked may be `None`. Without `learning.auto_zero` it is then
    /// left out with its synapses, which hides any write that it would get. A label line of [`Banks`] is `Some` if it is high.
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
/// With `learning.auto_zero` no trace has a set starting voltage. The deck then begins with the reset, and gives each
/// trace the spikes that make the same rise.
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
    if design.zeroes_traces() {
        return Episode { floor, ..Episode::of_voltages(design, number, traces, positive) }
            .deck(design, layer);
    }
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
            Site::Neuron(own, _) if own == number => add_row_gate(&mut wiring, site, error_lines(number)),
            Site::Neuron(..) => wiring.column(site, layer.len(), None),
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
    let program = (GAP, GAP + phase_time(design, positive, 0, 1));
    let reset = (program.1 + GAP, program.1 + GAP + design.learning.reset_time);
    let cycle = Cycle { reset, present: (0.0, 0.0), program, end: reset.1 };
    add_clocks(&mut wiring, &[cycle], &[Flags { positive, ..Flags::default() }], floor);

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
