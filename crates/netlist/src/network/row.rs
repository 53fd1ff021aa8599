//! What the synapses of one neuron share when they hold their weights, and its clock.

use std::sync::Arc;

use super::{Site, States, cycle::CLOCK_EDGE, wiring::Wiring};
use crate::{
    Deck, Design,
    cells::{self, Build, EXCITATORY, INHIBITORY, Writing},
    circuit::{Cell, Circuit, GROUND, Wave},
    ports,
    quantity::significant,
    rails,
};

/// The node of the ideal clock that starts a read.
#[doc(hidden)]
pub const READ_CLOCK: &str = "read";
/// The lines between a row's shared circuits and its synapses.
pub(super) const LINES: [&str; 4] = ["top", "bottom", "sample", "sample_b"];

/// When the weights are read, in a presentation between two times in seconds. Never, if each spike reads them.
#[doc(hidden)]
pub fn reads(design: &Design, (from, to): (f64, f64)) -> impl Iterator<Item = (f64, f64)> {
    let starts =
        (0..).map(move |index| from + CLOCK_EDGE + f64::from(index) * design.stretched(design.read.interval));
    let due = starts.take_while(move |&start| design.holds_weights() && start + CLOCK_EDGE < to);
    due.map(move |start| (start, to.min(start + design.stretched(design.read.time))))
}

/// The time from the start of a presentation until the synapses hold their weights, in seconds.
#[doc(hidden)]
pub fn settling_time(design: &Design) -> f64 {
    design.settling_time()
}

pub(super) fn add_clock(circuit: &mut Circuit, design: &Design, presentations: &[(f64, f64)]) {
    let spans = presentations.iter().flat_map(|&span| reads(design, span));
    rails::drive_logic(
        design,
        circuit,
        READ_CLOCK,
        Wave::pulses(0.0, rails::supply(design), CLOCK_EDGE / 5.0, spans),
    );
}

fn add_reader(circuit: &mut Circuit, row: &str, cell: &Arc<Cell>, label: &str) {
    let mut nodes = ports![read, label = label, vdd = "vdd_synapse", level_high, level_low];
    nodes.extend(LINES.map(|line| (line, format!("{row}_{line}"))));
    nodes.extend(cell.has_port("kick").then(|| ("kick", "kick".to_owned())));
    circuit.connect(&format!("{row}_reader"), cell, nodes, &[]);
}

impl Wiring<'_> {
    /// The reader and the write switches of a neuron's `fan_in` synapses. It reads only while the node
    /// `label` is high.
    pub fn row(&mut self, site: Site, fan_in: usize, label: Option<&str>) {
        if !self.design.holds_weights() {
            return;
        }
        let reader = cells::reader(self.design, fan_in, self.weight_margin > 0.0);
        add_reader(&mut self.circuit, &site.to_string(), &reader, label.unwrap_or("vdd_synapse"));
        self.readers += self.design.read.strength(fan_in);
        self.row_writer(site, fan_in);
    }

    /// What gives all the readers their margin, if they take one.
    pub fn margin(&mut self) {
        if self.weight_margin > 0.0 {
            let cell = cells::margin_kick(self.design, self.weight_margin, self.readers);
            self.place("margin_kick", &cell, ports![read, margin, positive, kick, vdd = "vdd_update"]);
        }
    }

    /// The same for a deck in which nothing is read, with the load of the synapses that it leaves out.
    pub fn unread_row(&mut self, site: Site, fan_in: usize, left_out: &[States]) {
        if !self.design.holds_weights() {
            return;
        }
        self.row_writer(site, fan_in);
        self.circuit.drive(&site.node("sample"), 0.0);
        self.circuit.drive(&site.node("sample_b"), rails::supply(self.design));
        let [top, bottom] = ["top", "bottom"].map(|line| site.node(line));
        self.circuit.initial_voltage(&top, self.design.threshold_volts());
        let siemens: f64 = left_out.iter().map(|&pair| self.design.memristor.divider_conductance(pair)).sum();
        if siemens > 0.0 {
            let ohms = significant(siemens.recip(), 6);
            self.circuit.on_bench(|bench| bench.resistor(&site.node("left_out"), [&top, &bottom], ohms));
        }
    }

    /// `copies` of a synapse whose [`Site::holds`] have these voltages, less its divider.
    pub fn holding_synapse(&mut self, site: Site, input: usize, volts: [f64; 2], copies: usize) {
        let ([spike, spike_b], [held, upper]) =
            (Site::Neuron(site.layer() - 1, input).outputs(None), site.holds(self.design, input));
        let cell = cells::holding_synapse(self.design);
        let mut nodes = ports![
            spike = spike,
            spike_b = spike_b,
            out = self.sum(site),
            vdd = "vdd_synapse",
            held = held,
            held_upper = upper
        ];
        nodes.retain(|(port, _)| cell.has_port(port));
        let lump = (copies > 1).then(|| ("m", (copies as f64).into()));
        self.circuit.connect(&site.synapse(input), &cell, nodes, lump.as_slice());
        self.start_holds(site, input, volts);
    }

    pub fn start_holds(&mut self, site: Site, input: usize, volts: [f64; 2]) {
        for (node, volts) in self.holds(site, input).iter().zip(volts) {
            self.circuit.initial_voltage(node, significant(volts, 6));
        }
    }

    /// Each node once.
    pub fn holds(&self, site: Site, input: usize) -> Vec<String> {
        let mut nodes = Vec::from(site.holds(self.design, input));
        nodes.dedup();
        nodes
    }

    pub fn row_writer(&mut self, site: Site, fan_in: usize) {
        let [up, down] = match self.build.writing {
            Writing::Absent | Writing::Addressed => return,
            Writing::Idle => [GROUND, GROUND].map(str::to_owned),
            Writing::Driven => ["up", "down"].map(|pulse| site.node(pulse)),
        };
        let [top, bottom] = ["top", "bottom"].map(|line| site.node(line));
        let mut nodes = ports![
            up = up,
            down = down,
            top = top,
            bottom = bottom,
            vdd = "vdd_update",
            v_set,
            v_reset,
            v_return,
            v_low
        ];
        let cell = cells::row_writer(self.design, fan_in);
        nodes.retain(|(port, _)| cell.has_port(port));
        self.place(&site.node("writer"), &cell, nodes);
    }

    /// The gates that give the `fan_out` synapses of one neuron's spikes their half of a write: all of them, or
    /// those of one bank.
    pub fn column(&mut self, from: Site, fan_out: usize, bank: Option<usize>) {
        if self.design.holds_weights() {
            let goodness = Site::Goodness(from.layer() + 1);
            let nodes = ports![
                pre = from.node(if self.design.scans_columns() { "scanned" } else { "pulse" }),
                up = goodness.of_bank(bank, "up"),
                down = goodness.of_bank(bank, "down"),
                column_up = from.of_bank(bank, "column_up"),
                column_down_b = from.of_bank(bank, "column_down_b"),
                vdd = "vdd_update",
            ];
            let cell = self.cell("column gate", fan_out, cells::column_gate);
            self.place(&from.of_bank(bank, "column"), &cell, nodes);
        }
    }
}

/// One neuron's worth of live synapses, for a test bench.
#[doc(hidden)]
pub struct BenchRow(Arc<Cell>);

impl BenchRow {
    /// Adds what `fan_in` synapses share, for a transient of `stop` seconds.
    pub fn new(circuit: &mut Circuit, design: &Design, fan_in: usize, stop: f64) -> Self {
        if design.holds_weights() {
            add_reader(circuit, "row", &cells::reader(design, fan_in, false), "vdd_synapse");
            add_clock(circuit, design, &[(0.0, stop)]);
        }
        Self(cells::network_synapse(design, Build { live: true, writing: Writing::Absent, lumped: false }))
    }

    /// Adds a synapse on the nodes of its spike, their inverse, its output and its two states.
    pub fn synapse(&self, circuit: &mut Circuit, name: &str, nodes: [&str; 5], states: States) {
        let own = ["spike", "spike_b", "out", "state_exc", "state_inh"];
        let node = |port: &str| match own.iter().position(|&known| known == port) {
            Some(index) => nodes[index].to_owned(),
            None if port == "vdd" => "vdd_synapse".to_owned(),
            None if port.starts_with("held") => format!("{name}_{port}"),
            None if LINES.contains(&port) => format!("row_{port}"),
            None => port.to_owned(),
        };
        let [exc, inh] = <[f64; 2]>::from(states).map(|state| significant(state, 9).into());
        let nodes = self.0.ports().map(|port| (port, node(port))).collect();
        circuit.connect(name, &self.0, nodes, &[(EXCITATORY, exc), (INHIBITORY, inh)]);
    }
}

/// The bias circuits alone, which a chip has once. `learns` adds those of the training circuit.
#[doc(hidden)]
pub fn bias_deck(design: &Design, learns: bool) -> Deck {
    let mut design = design.clone();
    (design.variation.supply_step, design.variation.ripple) = (0.0, 0.0);
    let design = &design;
    let lines = ["level_high", "v_discharge", "v_discharge_negative", "v_ramp"];
    let mut circuit = Circuit::new(design);
    let wanted = usize::from(!design.holds_weights())..if learns && !design.zeroes_traces() { 4 } else { 2 };
    rails::connect_with(design, &mut circuit, &lines[wanted]);
    Deck::new("memspike: the bias circuits", design, circuit, 4.0 * design.sim.step)
}
