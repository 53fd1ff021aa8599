//! Places cells at their sites. Every kind of network deck is made of these steps, so that a
//! piece cannot drift apart from the whole.

use std::sync::Arc;

use super::{Site, States};
use crate::{
    Deck, Design,
    cells::{self, EXCITATORY, INHIBITORY, Output},
    circuit::{Cell, Circuit, Expr, GROUND, Value},
    quantity::significant,
    rails,
};

/// What the memristors of a deck can do.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Memory {
    Frozen,
    Live,
    Trainable,
}

pub(super) struct Wiring<'a> {
    pub design: &'a Design,
    pub circuit: Circuit,
    memory: Memory,
    synapse: Arc<Cell>,
    trace: Arc<Cell>,
}

impl<'a> Wiring<'a> {
    pub fn new(design: &'a Design, memory: Memory) -> Self {
        let synapse = match memory {
            Memory::Frozen => cells::frozen_synapse(design),
            Memory::Live => cells::synapse(design),
            Memory::Trainable => cells::trainable_synapse(design),
        };
        Self { design, circuit: Circuit::new(design), memory, synapse, trace: cells::trace(design) }
    }

    pub fn place(&mut self, name: &str, cell: &Arc<Cell>, nodes: &[&str]) {
        self.circuit.instance(name, cell, nodes, &[]);
    }

    pub fn input_source(&mut self, site: Site, amperes: Expr) {
        cells::input_source(&mut self.circuit, &site.node("in"), amperes);
    }

    pub fn neuron(&mut self, site: Site, fan_out: usize) {
        let gated = self.memory == Memory::Trainable;
        let cell = cells::neuron_with(self.design, Output { fan_out, gated });
        let supply = if matches!(site, Site::Goodness(_)) { "vdd_goodness" } else { "vdd_neuron" };
        let nodes =
            [&site.node("in"), &site.node("vm"), &site.spike(), &site.node("b"), supply, "v_leak", "present"];
        self.place(&site.spike(), &cell, &nodes[..cell.ports.len()]);
    }

    /// Without `start`, the trace begins at the design's precharge.
    pub fn trace(&mut self, site: Site, start: Option<f64>) {
        let bias = if self.memory == Memory::Trainable { "discharge_gate" } else { "v_discharge" };
        let discharge = match (self.memory, site) {
            (Memory::Trainable, Site::Goodness(_)) => &site.node("discharge"),
            (Memory::Trainable, _) => "program",
            _ => GROUND,
        };
        let nodes =
            [&site.node("b"), discharge, &site.trace(), &site.node("pulse"), "vdd_trace", "v_charge", bias];
        let start = start.map(|volts| ("start", significant(volts, 6).into()));
        self.circuit.instance(&site.trace(), &self.trace, &nodes, start.as_slice());
    }

    pub fn synapse(&mut self, site: Site, input: usize, states: States) {
        self.synapse_copies(site, input, states, 1);
    }

    pub fn synapse_copies(&mut self, site: Site, input: usize, states: States, copies: usize) {
        let from = Site::Neuron(site.layer() - 1, input);
        let [excitatory, inhibitory] = site.states(input);
        let nodes = [
            &from.spike(),
            &from.node("b"),
            &site.node("in"),
            "vdd_synapse",
            "read_high",
            "read_low",
            &excitatory,
            &inhibitory,
            &from.node("pulse"),
            &site.node("up"),
            &site.node("down"),
            "vdd_update",
            "v_set",
            "v_reset",
            "v_return",
        ];
        let mut values: [f64; 2] = states.into();
        if self.memory == Memory::Frozen {
            let devices =
                site.devices(input).map(|path| self.design.variation.device(&self.design.memristor, &path));
            values = cells::read_resistances(self.design, &devices, values);
        }
        let [excitatory, inhibitory] = values.map(|value| Value::from(significant(value, 6)));
        let mut arguments = vec![(EXCITATORY, excitatory), (INHIBITORY, inhibitory)];
        if copies > 1 {
            arguments.push(("m", (copies as f64).into()));
        }
        self.circuit.instance(
            &site.synapse(input),
            &self.synapse,
            &nodes[..self.synapse.ports.len()],
            &arguments,
        );
    }

    /// The constant weights from all `size` neurons of a layer, and the goodness threshold.
    pub fn goodness_inputs(&mut self, layer: usize, size: usize) {
        let site = Site::Goodness(layer);
        let (input, bias) = (&site.node("in"), &site.node("bias"));
        let mirrors = cells::goodness_bias(self.design);
        self.place(bias, &mirrors, &[input, "vdd_goodness", bias]);
        let weight = cells::goodness_synapse(self.design);
        for index in 0..size {
            let spike_b = &Site::Neuron(layer, index).node("b");
            self.place(&site.synapse(index), &weight, &[spike_b, input, "vdd_goodness", bias]);
        }
    }

    /// Adds the rails. The deck saves each rail's current, for the energy.
    pub fn finish(mut self, title: &str, stop: f64) -> Deck {
        let design = self.design;
        rails::connect(design, &mut self.circuit);
        let mut deck = Deck::new(title, design, self.circuit, stop);
        for rail in rails::used(design, &deck.circuit) {
            deck.save_current(rail.node);
        }
        deck
    }
}
