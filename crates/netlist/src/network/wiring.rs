//! Places cells at their sites. Every kind of network deck is made of these steps, so that a
//! piece cannot drift apart from the whole.

use std::{collections::HashMap, sync::Arc};

use super::{Banks, Site, States, row, site::label_line};
use crate::{
    Deck, Design,
    cells::{self, Build, EXCITATORY, INHIBITORY, Output, Writing},
    circuit::{Cell, Circuit, Expr, GROUND, Value},
    ports,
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
    pub build: Build,
    /// When patterns are on, in seconds.
    pub presentations: Vec<(f64, f64)>,
    /// The readers so far, counted at their stated size.
    pub readers: f64,
    /// The size of the margin that they take while the line `margin` is high; 0 for none.
    pub weight_margin: f64,
    /// If the circuit is only to be counted, each row gets its first synapse alone, and this counts the others.
    pub unplaced_synapses: Option<usize>,
    /// Whether the training circuit's clocks run the deck.
    clocked: bool,
    synapse: Arc<Cell>,
    trace: Arc<Cell>,
    made: HashMap<(&'static str, usize), Arc<Cell>>,
}

impl<'a> Wiring<'a> {
    pub fn new(design: &'a Design, memory: Memory) -> Self {
        Self::with(
            design,
            memory,
            if memory == Memory::Trainable { Writing::Driven } else { Writing::Absent },
        )
    }

    /// For a presentation on a chip that has the training circuit, in which nothing is written.
    pub fn clocked(design: &'a Design, memory: Memory) -> Self {
        Self::with(design, memory, Writing::Idle)
    }

    /// The same, for neurons and filters that no clock gates.
    #[must_use]
    pub fn ungated(self) -> Self {
        Self { clocked: false, ..self }
    }

    /// For a chip whose memristors an instrument writes.
    pub fn addressed(design: &'a Design) -> Self {
        Self::with(design, Memory::Live, Writing::Addressed).ungated()
    }

    fn with(design: &'a Design, memory: Memory, writing: Writing) -> Self {
        let build = Build {
            live: memory != Memory::Frozen || design.synapse.subcircuit.is_some(),
            writing,
            lumped: false,
        };
        Self {
            design,
            circuit: Circuit::new(design),
            build,
            presentations: vec![(0.0, design.window())],
            readers: 0.0,
            weight_margin: 0.0,
            unplaced_synapses: None,
            clocked: writing != Writing::Absent,
            synapse: cells::network_synapse(design, build),
            trace: cells::trace(design),
            made: HashMap::new(),
        }
    }

    pub fn place(&mut self, name: &str, cell: &Arc<Cell>, nodes: Vec<(&str, String)>) {
        self.circuit.connect(name, cell, nodes, &[]);
    }

    /// The cell of this kind for this load, which is made only once, since each of thousands of inputs may have one.
    pub fn cell(
        &mut self,
        kind: &'static str,
        load: usize,
        make: impl FnOnce(&Design, usize) -> Arc<Cell>,
    ) -> Arc<Cell> {
        Arc::clone(self.made.entry((kind, load)).or_insert_with(|| make(self.design, load)))
    }

    /// Adds the port by which the clocks, if there are any, gate a cell.
    fn enabled(&self, mut nodes: Vec<(&'static str, String)>) -> Vec<(&'static str, String)> {
        nodes.extend(self.clocked.then(|| ("enable", "present".to_owned())));
        nodes
    }

    pub fn input_source(&mut self, site: Site, amperes: Expr) {
        cells::input_source(&mut self.circuit, &site.node("in"), amperes);
    }

    /// A source that follows a course of [`Playback`](super::Playback), from `start` seconds on.
    pub fn played_source(&mut self, site: Site, course: &[(f64, f64)], start: f64) {
        const EDGE: f64 = 200e-12;
        let (mut points, mut before) = (vec![(-1.0, 0.0)], 0.0);
        for (index, &(time, amperes)) in course.iter().enumerate() {
            let edge = course.get(index + 1).map_or(EDGE, |next| EDGE.min((next.0 - time) / 2.0));
            points.extend([(start + time, before), (start + time + edge, amperes)]);
            before = amperes;
        }
        // Past its last point the function would go on at that slope.
        points.push((1.0, before));
        self.input_source(site, Expr::through(&points));
    }

    pub fn neuron(&mut self, site: Site, fan_out: usize) {
        let gated = self.clocked;
        let cell = self
            .cell("neuron", fan_out, |design, fan_out| cells::neuron_with(design, Output { fan_out, gated }));
        let supply = if matches!(site, Site::Goodness(_)) { "vdd_goodness" } else { "vdd_neuron" };
        let nodes = ports![
            in = site.node("in"), membrane = site.node("vm"), spike = site.spike(), spike_b = site.node("b"),
            vdd = supply, v_leak,
        ];
        self.place(&site.spike(), &cell, self.enabled(nodes));
    }

    /// An input neuron that feeds a layer of `size` neurons, through label switches if that has banks.
    pub fn input_neuron(&mut self, site: Site, size: usize) {
        let banks = Banks::of(self.design, 1).count();
        self.neuron(site, if banks == 0 { size } else { banks });
        for bank in 0..banks {
            let [spike, spike_b] = site.outputs(Some(bank));
            let cell = self.cell("label switch", size.div_ceil(banks), cells::label_switch);
            let nodes = ports![
                in = site.spike(), label = label_line(bank), spike = spike, spike_b = spike_b, vdd = "vdd_neuron",
            ];
            self.place(&spike, &cell, nodes);
        }
    }

    /// The filter of a neuron with `fan_in` synapses, if the design has filters.
    pub fn filter(&mut self, site: Site, fan_in: usize) {
        if self.design.filter.enabled {
            let cell = cells::filter_with(self.design, fan_in, self.clocked);
            let nodes = ports![sum = self.sum(site), out = site.node("in"), vdd = "vdd_neuron"];
            self.place(&site.node("filter"), &cell, self.enabled(nodes));
        }
    }

    /// The node that a neuron's synapses feed.
    pub fn sum(&self, site: Site) -> String {
        site.node(if self.design.filter.enabled { "sum" } else { "in" })
    }

    /// Without `start`, the trace begins at the design's precharge.
    pub fn trace(&mut self, site: Site, start: Option<f64>) {
        let bias = if self.clocked { "discharge_gate" } else { "v_discharge" };
        let discharge = match (self.clocked, site) {
            (true, Site::Goodness(_)) => &site.node("discharge"),
            (true, _) => "program",
            _ => GROUND,
        };
        let nodes = ports![
            spike_b = site.node("b"),
            discharge = discharge,
            store = site.trace(),
            pulse = site.node("pulse"),
            vdd = "vdd_trace",
            v_charge,
            v_discharge = bias,
        ];
        let start = start.map(|volts| ("start", significant(volts, 6).into()));
        self.circuit.connect(&site.trace(), &self.trace, nodes, start.as_slice());
    }

    /// With a `bank`, the synapse gets its spikes through that label's switch.
    pub fn synapse(&mut self, site: Site, input: usize, states: States, bank: Option<usize>) {
        match &mut self.unplaced_synapses {
            Some(count) if input > 0 => *count += 1,
            _ => self.synapse_copies(site, input, states, bank, 1),
        }
    }

    pub fn synapse_copies(
        &mut self,
        site: Site,
        input: usize,
        states: States,
        bank: Option<usize>,
        copies: usize,
    ) {
        let lump = Build { live: false, lumped: true, ..self.build };
        let cell = if copies > 1 { &cells::network_synapse(self.design, lump) } else { &self.synapse };
        let nodes = self.synapse_nodes(cell, site, input, bank);
        let mut values: [f64; 2] = states.into();
        if !self.build.live || copies > 1 {
            let devices =
                site.devices(input).map(|path| self.design.variation.device(&self.design.memristor, &path));
            values = cells::read_resistances(self.design, &devices, values);
        }
        let [excitatory, inhibitory] = values.map(|value| Value::from(significant(value, 6)));
        let mut arguments = vec![(EXCITATORY, excitatory), (INHIBITORY, inhibitory)];
        if copies > 1 {
            arguments.push(("m", (copies as f64).into()));
        }
        self.circuit.connect(&site.synapse(input), cell, nodes, &arguments);
    }

    pub fn synapse_nodes<'c>(
        &self,
        cell: &'c Cell,
        site: Site,
        input: usize,
        bank: Option<usize>,
    ) -> Vec<(&'c str, String)> {
        let from = Site::Neuron(site.layer() - 1, input);
        let ([spike, spike_b], [state_exc, state_inh]) = (from.outputs(bank), site.states(input));
        let node = |port: &str| match port {
            "spike" => spike.clone(),
            "spike_b" => spike_b.clone(),
            "out" => self.sum(site),
            "vdd" => "vdd_synapse".to_owned(),
            "state_exc" => state_exc.clone(),
            "state_inh" => state_inh.clone(),
            "held" | "held_upper" => format!("{}_{port}", site.synapse(input)),
            "pre" => from.node("pulse"),
            "row_up" => site.node("up"),
            "row_down" => site.node("down"),
            "column_up" | "column_down_b" => from.of_bank(bank.filter(|_| self.design.zeroes_traces()), port),
            "top" | "bottom" if self.build.writing == Writing::Addressed => {
                site.node(&format!("outer_{port}"))
            }
            "middle_exc" | "middle_inh" => site.node(port),
            column if column.starts_with("column_") => format!("in{input}_{column}"),
            line if row::LINES.contains(&line) => site.node(line),
            rail => rail.to_owned(),
        };
        cell.ports().map(|port| (port, node(port))).collect()
    }

    /// The constant weights from all `size` neurons of a layer, and the goodness threshold.
    pub fn goodness_inputs(&mut self, layer: usize, size: usize) {
        let site = Site::Goodness(layer);
        let (input, bias) = (&site.node("in"), &site.node("bias"));
        cells::place_goodness_bias(&mut self.circuit, self.design, input, bias);
        let weight = cells::goodness_synapse(self.design);
        for index in 0..size {
            let spike_b = &Site::Neuron(layer, index).node("b");
            let nodes = ports![spike_b = spike_b, out = input, vdd = "vdd_goodness", bias = bias];
            self.place(&site.synapse(index), &weight, nodes);
        }
    }

    /// Holds each of these bias lines that the circuit uses at its voltage, in place of the circuit that
    /// makes it.
    pub fn solved_biases(&mut self, biases: &[(String, f64)]) {
        for (line, volts) in biases {
            if self.circuit.elements.iter().any(|element| element.nodes.contains(line)) {
                self.circuit.drive(line, significant(*volts, 7));
            }
        }
    }

    /// Adds the rails. The deck saves each rail's current, for the energy.
    pub fn finish(mut self, title: &str, stop: f64) -> Deck {
        let design = self.design;
        if self.readers > 0.0 {
            row::add_clock(&mut self.circuit, design, &self.presentations);
            self.margin();
        }
        rails::connect(design, &mut self.circuit);
        let mut deck = Deck::new(title, design, self.circuit, stop);
        if self.readers > 0.0 {
            deck.save_current(row::READ_CLOCK);
        }
        for rail in rails::used(design, &deck.circuit) {
            deck.save_current(rail.node);
        }
        deck
    }
}
