//! What one layer's training circuit goes through for one example, given the spikes around it.

use super::{
    Banks, Cycle, Layer, Site, Spike, TraceVoltages,
    cycle::{Flags, GAP, add_clocks, phase_time, save_clocks},
    teacher::{Class, add_teacher, turns},
    training::{check_rails, hold_label},
    wiring::{Memory, Wiring},
};
use crate::{
    Deck, Design, Result,
    cells::{self, EXCITATORY, INHIBITORY},
    circuit::Wave,
    quantity::significant,
    rails,
    rate_model::dead_time,
};

pub(super) const EDGE: f64 = 100e-12;
/// How long a replayed spike sets a winner's latch for.
const LATCHING_TIME: f64 = 3e-9;

/// For the circuit whose traces zero themselves. [`Episode::deck`] is all of it in one transient, and its
/// [stages](Episode::pacer_deck) do the same much sooner.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Episode {
    /// The layer, counted from 1.
    pub number: usize,
    pub positive: bool,
    /// The number on the rate's pins.
    pub slowing: usize,
    pub floor: f64,
    /// Where the scan of the columns is as the window opens, from 0 to 1. In [`Episode::deck`] its own ring decides that.
    pub phase: f64,
    /// The bank that is shown, if the layer has banks.
    pub label: Option<usize>,
    /// With no label lines.
    pub pre: Vec<Vec<Spike>>,
    pub post: Vec<Vec<Spike>>,
    pub goodness: Vec<Spike>,
    /// When each neuron's latch sees its first spike, in seconds.
    pub firsts: Vec<Option<f64>>,
}

impl Episode {
    /// The spikes that would give a trace from 0 to 1, or more. They are as close as a neuron's can be.
    pub fn train(design: &Design, level: f64) -> Vec<Spike> {
        let spikes = significant(level * design.targets.full_scale_spikes, 6);
        let (period, width) =
            (design.stretched(dead_time(design)), design.stretched(design.targets.spike_width));
        let spike = |index: usize| {
            let rise = (index as f64 + 0.5) * period;
            (rise, rise + width * (spikes - index as f64).min(1.0))
        };
        let fits = |spike: &Spike| spike.1 - spike.0 > 2.0 * EDGE && spike.1 < design.window();
        (0..spikes.ceil() as usize).map(spike).take_while(fits).collect()
    }

    pub(super) fn of_voltages(design: &Design, number: usize, traces: TraceVoltages, positive: bool) -> Self {
        let train = |volts: f64, start: f64| Self::train(design, (volts - start) / design.trace.full_scale);
        let (rest, (pre, labels)) =
            (rails::trace_start(design, false), Banks::of(design, number).split(traces.pre));
        let has_won =
            |neuron: usize| traces.won.get(neuron).is_some_and(|&volts| volts > design.supply() / 2.0);
        Self {
            number,
            positive,
            label: labels.iter().position(Option::is_some),
            pre: pre.iter().map(|volts| train(volts.unwrap_or(rest), rest)).collect(),
            post: traces.post.iter().map(|&volts| train(volts, rest)).collect(),
            goodness: train(traces.goodness, rails::goodness_start(design, positive)),
            firsts: (0..traces.post.len()).map(|neuron| has_won(neuron).then_some(GAP)).collect(),
            ..Self::default()
        }
    }

    /// Another bank's columns have gates of their own, which its label line holds off.
    pub(super) fn class(&self, design: &Design) -> Class {
        let is_shown = |&neuron: &usize| {
            Banks::of(design, self.number).label_of(neuron).is_none_or(|own| Some(own) == self.label)
        };
        Class {
            number: self.number,
            fan_in: self.pre.len(),
            neurons: (0..self.post.len()).filter(is_shown).collect(),
        }
    }

    /// Each trace in its decks, with its spikes. The goodness neuron's is the last.
    pub fn traces(&self, design: &Design) -> Vec<(Site, &[Spike])> {
        let pre = self
            .pre
            .iter()
            .enumerate()
            .map(|(input, train)| (Site::Neuron(self.number - 1, input), &train[..]));
        let post = self
            .class(design)
            .neurons
            .into_iter()
            .map(|own| (Site::Neuron(self.number, own), &self.post[own][..]));
        pre.chain(post).chain([(Site::Goodness(self.number), &self.goodness[..])]).collect()
    }

    /// The reset, the presentation and the program phase. It saves the states and `programmed`.
    pub fn deck(&self, design: &Design, layer: &Layer) -> Result<Deck> {
        let design = &stepping(design);
        let (mut wiring, mut cycle) =
            (Wiring::new(design, Memory::Trainable), Cycle::nth(design, 0, self.positive));
        let mut saved = self.add_synapses(&mut wiring, layer)?;
        saved.push("programmed".to_owned());
        add_teacher(&mut wiring, &[self.class(design)], self.floor);
        for (site, train) in self.traces(design) {
            add_counting(&mut wiring, site, train, cycle.present.0);
        }
        self.add_race(&mut wiring, |time| cycle.present.0 + time);
        cycle.end = cycle.program.0 + self.phase_time(design);
        cycle.program.1 = cycle.end + GAP;
        add_clocks(&mut wiring, &[cycle], &[self.flags()], 0.0);
        let mut deck = finish(wiring, "one example in the training circuit of a layer", cycle.end, &saved);
        deck.simulation.step *= self.step_factor(design);
        Ok(deck)
    }

    pub(super) fn flags(&self) -> Flags {
        Flags { positive: self.positive, slowing: self.slowing, has_margin: false }
    }

    pub(super) fn phase_time(&self, design: &Design) -> f64 {
        phase_time(design, self.positive, self.slowing, turns(design, &[self.class(design)]))
    }

    /// The pulse of a full-scale trace, as drawn, in seconds.
    pub fn full_pulse(&self, design: &Design) -> f64 {
        design.full_pulse(self.positive) * design.rate_share(self.slowing)
    }

    /// How many times `sim.step` the ramp can be simulated in.
    pub(super) fn step_factor(&self, design: &Design) -> f64 {
        const SPIKES_FOR_EACH: f64 = 10.0;
        significant(self.full_pulse(design) / (SPIKES_FOR_EACH * design.targets.spike_width), 3)
            .clamp(0.5, 4.0)
            * self.slowness(design)
    }

    /// How many times longer than usual its pulses are, and so its time steps may be. It is 1 or more.
    pub(super) fn slowness(&self, design: &Design) -> f64 {
        const USUAL_SPIKES: f64 = 50.0;
        (self.full_pulse(design) / (USUAL_SPIKES * design.targets.spike_width)).floor().max(1.0)
    }

    /// With their rows' switches and their label. It gives the nodes of their states.
    pub(super) fn add_synapses(&self, wiring: &mut Wiring, layer: &Layer) -> Result<Vec<String>> {
        let design = wiring.design;
        check_rails(design)?;
        let (cell, class, mut saved) = (cells::written_synapse(design), self.class(design), Vec::new());
        hold_label(wiring, self.number, self.label);
        for &neuron in &class.neurons {
            let site = Site::Neuron(self.number, neuron);
            for (input, &states) in layer[neuron][..class.fan_in].iter().enumerate() {
                let [exc, inh] = <[f64; 2]>::from(states).map(|state| significant(state, 9).into());
                let nodes = wiring.synapse_nodes(&cell, site, input, self.label);
                wiring.circuit.connect(
                    &site.synapse(input),
                    &cell,
                    nodes,
                    &[(EXCITATORY, exc), (INHIBITORY, inh)],
                );
                saved.extend(site.states(input));
            }
            wiring.row_writer(site, class.fan_in);
            // That is where the read leaves it.
            wiring.circuit.initial_voltage(&site.node("top"), design.threshold_volts());
        }
        Ok(saved)
    }

    /// `at` gives the time in the deck of a neuron's first spike.
    pub(super) fn add_race(&self, wiring: &mut Wiring, at: impl Fn(f64) -> f64) {
        let design = wiring.design;
        for neuron in self.class(design).neurons {
            let spike = self.firsts[neuron].map(|time| (at(time), at(time) + LATCHING_TIME));
            wiring.circuit.drive(
                &Site::Neuron(self.number, neuron).spike(),
                Wave::pulses(0.0, design.supply(), EDGE, spike),
            );
        }
    }
}

/// The design with any step of its supply put off until the presentation, which comes after a reset here.
pub(super) fn stepping(design: &Design) -> Design {
    let (mut later, at) = (design.clone(), design.variation.supply_step_at);
    later.variation.supply_step_at =
        Cycle::nth(design, 0, true).present.0 + if at > 0.0 { at } else { design.settling_time() };
    later
}

pub(super) fn finish(wiring: Wiring, title: &str, stop: f64, saved: &[String]) -> Deck {
    let design = wiring.design;
    let mut deck = wiring.finish(&format!("memspike: {title}"), stop);
    deck.economise();
    deck.guess_rest(design, &[]);
    save_clocks(&mut deck);
    saved.iter().for_each(|node| deck.save_voltage(node));
    deck
}

/// Replays a neuron's spikes into its trace, from `start` on.
pub(super) fn add_counting(wiring: &mut Wiring, site: Site, train: &[Spike], start: f64) {
    let (supply, spans) =
        (wiring.design.supply(), || train.iter().map(|(rise, fall)| (start + rise, start + fall)));
    wiring.circuit.drive(&site.node("b"), Wave::pulses(supply, 0.0, EDGE, spans()));
    if matches!(site, Site::Goodness(_)) {
        wiring.circuit.drive(&site.spike(), Wave::pulses(0.0, supply, EDGE, spans()));
    }
}
