//! Places the training circuit whose traces zero themselves, around whole networks and parts of them.

use std::sync::Arc;

use super::{
    Banks, Network, Site,
    site::label_line,
    training::{add_latch, add_open_line, add_row_gate, error_lines},
    wiring::Wiring,
};
use crate::{
    Design,
    cells::{self, Paced},
    circuit::Cell,
    design::WriteDrive,
    device::{Direction, Scan},
    ports,
};

/// Those of a layer's neurons that a deck teaches.
pub(super) struct Class {
    pub number: usize,
    pub fan_in: usize,
    pub neurons: Vec<usize>,
}

/// What one synapse draws while it is written with both memristors fully on, in amperes.
fn synapse_current(design: &Design) -> f64 {
    let (device, drive) = (&design.memristor, WriteDrive::of(design));
    let one = |direction: Direction| {
        // As drawn, so that a corner does not change the number of turns.
        let volts = direction.sign() * device.polarity() * (drive.volts[direction as usize] + drive.headroom);
        device.current(device.share_of(volts, design.held_synapse.r_series, 1.0), 1.0).abs()
    };
    Direction::BOTH.map(one).iter().sum()
}

impl Class {
    pub fn all(design: &Design, network: &Network) -> Vec<Self> {
        let class = |(layer, number): (&super::Layer, usize)| Self {
            number,
            fan_in: Banks::of(design, number).fan_in(layer[0].len()),
            neurons: (0..layer.len()).collect(),
        };
        network.layers().iter().zip(1..).map(class).collect()
    }

    fn columns_at_once(&self, design: &Design) -> usize {
        self.fan_in.div_ceil(if design.scans_columns() { Scan::GROUPS } else { 1 })
    }

    fn rows_in_turn(&self, design: &Design) -> usize {
        ((design.learning.peak_current / (self.columns_at_once(design) as f64 * synapse_current(design)))
            as usize)
            .max(1)
    }

    /// Only one bank is written after an example, so the banks share their turns.
    fn place_in_bank(&self, design: &Design, neuron: usize) -> usize {
        neuron / Banks::of(design, self.number).count().max(1)
    }

    fn bank_size(&self, design: &Design) -> usize {
        self.neurons.last().map_or(0, |&last| self.place_in_bank(design, last) + 1)
    }

    /// The plain gates that an error pulse drives in one bank's columns.
    fn column_loads(&self, design: &Design) -> usize {
        2 * self.fan_in * self.bank_size(design)
    }

    /// Each bank that has a neuron here, or `None` alone.
    fn banks(&self, design: &Design) -> Vec<Option<usize>> {
        let mut banks: Vec<_> =
            self.neurons.iter().map(|&neuron| Banks::of(design, self.number).label_of(neuron)).collect();
        banks.sort_unstable();
        banks.dedup();
        banks
    }
}

/// How many times the ramp runs after one example.
pub(super) fn turns(design: &Design, classes: &[Class]) -> usize {
    let turns = |class: &Class| class.bank_size(design).div_ceil(class.rows_in_turn(design));
    classes.iter().map(turns).max().unwrap_or(0).max(1)
}

/// The most current that the programming rails give at once, in amperes: that of one turn in every layer, with every
/// memristor nominal and fully on, and no drop across the switches.
pub fn peak_write_current(design: &Design, network: &Network) -> f64 {
    let synapses = |class: &Class| {
        let at_once = if design.zeroes_traces() { class.rows_in_turn(design) } else { usize::MAX };
        class.columns_at_once(design) * class.bank_size(design).min(at_once)
    };
    let synapses: usize = Class::all(design, network).iter().map(synapses).sum();
    synapses as f64 * synapse_current(design) * design.variation.supply_factor()
}

/// Connects each port that `own` leaves out to the line of its name.
fn place(wiring: &mut Wiring, name: &str, cell: &Arc<Cell>, own: &[(&str, String)]) {
    let node = |port: &str| match own.iter().find(|own| own.0 == port) {
        Some(own) => own.1.clone(),
        None if port == "vdd" => "vdd_update".to_owned(),
        None => port.to_owned(),
    };
    wiring.place(name, cell, cell.ports().map(|port| (port, node(port))).collect());
}

pub(super) fn add_trace_clocks(wiring: &mut Wiring, traces: usize) {
    place(wiring, "trace_clocks", &cells::trace_clocks(wiring.design, traces), &[]);
}

/// A goodness neuron's is its layer's error circuit. `loads` are the plain gates that its pulses drive.
pub(super) fn add_trace(wiring: &mut Wiring, site: Site, loads: usize) {
    let mut own =
        ports![spike = site.spike(), spike_b = site.node("b"), store = site.trace(), vdd = "vdd_trace"];
    own.extend(["pulse", "pulse_b", "up", "down"].map(|port| (port, site.node(port))));
    let cell = match site {
        Site::Goodness(_) => cells::error_trace(wiring.design, loads),
        _ => wiring.cell("zeroed trace", loads, cells::zeroed_trace),
    };
    place(wiring, &site.trace(), &cell, &own);
}

/// All of it but the switches on the synapses. It takes the lines `reset`, `present`, `program`, `positive` and those
/// of the rate, and raises `programmed`.
pub(super) fn add_teacher(wiring: &mut Wiring, classes: &[Class], floor: f64) {
    let design = wiring.design;
    add_traces(wiring, classes);
    classes.iter().for_each(|class| add_gates(wiring, class, turns(design, classes)));
    let mut pulses_b: Vec<String> =
        classes.iter().map(|class| Site::Goodness(class.number).node("pulse_b")).collect();
    while let [.., a, b] = &pulses_b[..] {
        let both = format!("{a}_and_later");
        place(wiring, &both, &cells::and_gate(design, 1), &ports![a = a, b = b, out = both]);
        pulses_b.splice(pulses_b.len() - 2.., [both]);
    }
    add_pacer(wiring, classes, floor, &pulses_b[0]);
    add_scanner(wiring, classes);
}

/// Only a circuit whose pulses are of one size has it. It takes the line `learn`.
pub(super) fn add_scanner(wiring: &mut Wiring, classes: &[Class]) {
    if wiring.design.scans_columns() {
        let loads = classes.iter().map(|class| class.columns_at_once(wiring.design)).sum();
        place(wiring, "scanner", &cells::scanner(wiring.design, loads), &[]);
    }
}

fn count_traces(classes: &[Class]) -> usize {
    classes[0].fan_in + classes.iter().map(|class| class.neurons.len() + 1).sum::<usize>()
}

pub(super) fn add_traces(wiring: &mut Wiring, classes: &[Class]) {
    // A column's gates are some three plain ones for each synapse, and a row's are two.
    let (first, loads) =
        (&classes[0], |next: Option<&Class>| 2 + next.map_or(0, |next| 3 * next.neurons.len()));
    wiring.circuit.comment("The training circuit's traces");
    add_trace_clocks(wiring, count_traces(classes));
    for input in 0..first.fan_in {
        add_trace(wiring, Site::Neuron(first.number - 1, input), loads(Some(first)));
    }
    for (index, class) in classes.iter().enumerate() {
        for &neuron in &class.neurons {
            add_trace(wiring, Site::Neuron(class.number, neuron), loads(classes.get(index + 1)));
        }
        let (banks, columns) = (class.banks(wiring.design), class.column_loads(wiring.design));
        let columns = if banks == [None] { columns } else { banks.len() * columns.div_ceil(16) };
        add_trace(wiring, Site::Goodness(class.number), columns + class.neurons.len() + 1);
    }
}

/// A turn ends early once the line `content` is high.
pub(super) fn add_pacer(wiring: &mut Wiring, classes: &[Class], floor: f64, content: &str) {
    let paced = Paced { traces: count_traces(classes), turns: turns(wiring.design, classes), floor };
    wiring.circuit.comment("The pacer, whose turn lasts while any layer's error does");
    place(wiring, "pacer", &cells::pacer(wiring.design, paced), &ports![content = content]);
}

/// The gates that take a layer's error pulses to its columns and its rows.
pub(super) fn add_gates(wiring: &mut Wiring, class: &Class, turns: usize) {
    let (design, Class { number, fan_in, neurons }) = (wiring.design, class);
    let (goodness, errors, size) = (Site::Goodness(*number), error_lines(*number), class.bank_size(design));
    let gated = |wiring: &mut Wiring, by: &str, lines: &[String; 2], loads: usize| {
        for (error, line) in errors.iter().zip(lines) {
            place(wiring, line, &cells::and_gate(design, loads), &ports![a = error, b = by, out = line]);
        }
    };
    wiring.circuit.comment(&format!("Layer {number}: the gates of each column and row"));
    for input in (0..*fan_in).filter(|_| design.scans_columns()) {
        let [pulse, scanned] = ["pulse", "scanned"].map(|role| Site::Neuron(number - 1, input).node(role));
        let nodes = ports![a = pulse, b = cells::slot_line(input % Scan::GROUPS), out = scanned];
        place(wiring, &scanned, &cells::and_gate(design, 3 * neurons.len()), &nodes);
    }
    for bank in class.banks(design) {
        if let Some(label) = bank {
            gated(
                wiring,
                &label_line(label),
                &["up", "down"].map(|way| goodness.of_bank(bank, way)),
                class.column_loads(design),
            );
        }
        (0..*fan_in).for_each(|input| wiring.column(Site::Neuron(number - 1, input), size, bank));
    }

    add_open_line(wiring, *number, neurons.len());
    let rows = class.rows_in_turn(design);
    for turn in 0..turns {
        let own: Vec<usize> = neurons
            .iter()
            .copied()
            .filter(|&neuron| class.place_in_bank(design, neuron) / rows == turn)
            .collect();
        let mut lines = errors.clone();
        if turns > 1 && !own.is_empty() {
            lines = lines.map(|line| format!("{line}_turn{turn}"));
            gated(wiring, &cells::turn_line(turn), &lines, own.len());
        }
        for site in own.into_iter().map(|neuron| Site::Neuron(*number, neuron)) {
            add_latch(wiring, site, &lines[0], None);
            add_row_gate(wiring, site, lines.clone());
        }
    }
}
