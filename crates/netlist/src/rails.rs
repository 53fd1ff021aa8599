//! What powers and biases the cells: ideal sources, and the circuits that stand in for some of them.
//! Each block has a supply of its own, so that its energy can be told apart.

use std::collections::HashSet;

use memspike_circuit::is_supply;

use crate::{
    Design, cells,
    circuit::{Circuit, Device, Element, Expr, GROUND, Value, Wave},
    design::WriteDrive,
    quantity::significant,
};

/// The part of the circuit that a rail's energy is charged to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Block {
    /// The current sources of the input neurons.
    InputSources,
    /// Input and hidden neurons, with their filters, label switches and the synapse gates that they drive.
    Neurons,
    /// The memristor dividers, what reads them, and their output stages.
    Synapses,
    /// The trace circuits.
    Traces,
    /// The goodness neurons, their constant weights and their mirrors.
    Goodness,
    /// Ideal bias and precharge rails, and clocks.
    Bias,
    /// The error circuits, the AND gates and the switch drivers.
    UpdateLogic,
    /// The programming current through the memristors.
    Programming,
    /// The mirrors and replicas that make the biases, with the reference current.
    BiasCircuits,
    /// All of a chip, whose one supply pin tells no block from another.
    Chip,
}

impl Block {
    /// Every block, in the order of their discriminants.
    #[doc(hidden)]
    pub const ALL: [Self; 10] = [
        Self::InputSources,
        Self::Neurons,
        Self::Synapses,
        Self::Traces,
        Self::Goodness,
        Self::Bias,
        Self::UpdateLogic,
        Self::Programming,
        Self::BiasCircuits,
        Self::Chip,
    ];
}

/// An ideal source on a top-level node.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Rail {
    /// The node that it drives.
    pub node: &'static str,
    /// Its voltage.
    pub volts: f64,
    /// Whose energy it supplies.
    pub block: Block,
    parameter: &'static str,
}

/// Every DC rail that a generated circuit may use, at the voltage that this chip gets.
///
/// With on-chip biases, [`connect`] makes the gate biases among them from transistors, and their voltages
/// here do not apply.
pub fn all(design: &Design) -> Vec<Rail> {
    let (Design { process, neuron, trace, synapse, learning, .. }, drive) = (design, WriteDrive::of(design));
    let [set, reset] = drive.volts.map(|volts| volts + drive.headroom);
    let supply = |node, block| Rail { node, volts: process.vdd, block, parameter: "supply" };
    let rail = |node, parameter, volts, block| Rail { node, volts, block, parameter };
    let rails = [
        supply("vdd_input", Block::InputSources),
        supply("vdd_neuron", Block::Neurons),
        supply("vdd_synapse", Block::Synapses),
        supply("vdd_trace", Block::Traces),
        supply("vdd_goodness", Block::Goodness),
        supply("vdd_update", Block::UpdateLogic),
        supply("vdd_bias", Block::BiasCircuits),
        rail("v_leak", "leak_bias", neuron.v_leak, Block::Bias),
        rail("v_charge", "charge_bias", trace.v_charge, Block::Bias),
        rail("v_discharge", "discharge_bias", trace.v_discharge, Block::Bias),
        rail("read_high", "read_high_level", synapse.v_read_high, Block::Synapses),
        rail("read_low", "read_low_level", synapse.v_read_low, Block::Synapses),
        rail("v_ramp", "ramp_bias", learning.v_ramp, Block::Bias),
        rail("v_discharge_negative", "negative_bias", learning.v_discharge_negative, Block::Bias),
        rail("v_zero", "zero_level", nominal_trace_start(design, false), Block::Bias),
        rail("v_target", "target_level", nominal_goodness_start(design, true), Block::Bias),
        rail("v_slack", "slack_level", nominal_goodness_start(design, false), Block::Bias),
        rail("v_set", "set_level", drive.low + set, Block::Programming),
        rail("v_reset", "reset_level", drive.low + reset, Block::Programming),
        rail(
            "v_return",
            "return_level",
            significant(drive.low + reset, 9) - significant(set, 9),
            Block::Programming,
        ),
        rail("v_low", "low_level", drive.low, Block::Programming),
    ];
    let factor = design.variation.supply_factor();
    rails.map(|rail| Rail { volts: significant(rail.volts * factor, 6), ..rail }).into()
}

/// The supply that this chip gets, in volts.
pub fn supply(design: &Design) -> f64 {
    design.supply()
}

/// The voltage that this chip's training circuit precharges a trace to. `less_target` is for the
/// goodness trace of a positive example.
#[doc(hidden)]
pub fn trace_start(design: &Design, less_target: bool) -> f64 {
    nominal_trace_start(design, less_target) * design.variation.supply_factor()
}

/// The voltage that it precharges a goodness trace to, which is nearer its target by the slack.
#[doc(hidden)]
pub fn goodness_start(design: &Design, positive: bool) -> f64 {
    nominal_goodness_start(design, positive) * design.variation.supply_factor()
}

fn nominal_goodness_start(design: &Design, positive: bool) -> f64 {
    let slack = design.learning.slack * design.trace.full_scale;
    nominal_trace_start(design, positive) + if positive { slack } else { -slack }
}

fn nominal_trace_start(design: &Design, less_target: bool) -> f64 {
    let learning = &design.learning;
    learning.v_threshold
        + if less_target { learning.guard - design.trace.full_scale } else { -learning.guard }
}

/// The bias lines that the chip makes itself.
#[doc(hidden)]
pub fn made_lines(design: &Design) -> impl Iterator<Item = &'static str> + use<> {
    cells::parts(design).made.iter().flat_map(|(lines, _)| *lines).copied()
}

/// Those of some lines that a circuit's top level is connected to.
fn mentioned<'a>(circuit: &'a Circuit, lines: &[&str]) -> HashSet<&'a str> {
    circuit.elements.iter().flat_map(Element::mentioned_nodes).filter(|node| lines.contains(node)).collect()
}

/// The ideal rails that a circuit's top level is connected to.
pub(crate) fn used(design: &Design, circuit: &Circuit) -> Vec<Rail> {
    let is_made = |node: &str| made_lines(design).any(|line| line == node);
    let rails = all(design);
    let nodes = mentioned(circuit, &Vec::from_iter(rails.iter().map(|rail| rail.node)));
    rails.into_iter().filter(|rail| nodes.contains(rail.node) && !is_made(rail.node)).collect()
}

/// Adds a source for each rail that the circuit uses, or with on-chip biases the circuit that makes it.
/// A gate bias that the circuit drives itself is then left alone.
pub fn connect(design: &Design, circuit: &mut Circuit) {
    connect_with(design, circuit, &[]);
}

/// The same, as if the circuit used these lines too.
pub(crate) fn connect_with(design: &Design, circuit: &mut Circuit, wanted: &[&str]) {
    circuit.comment("Supplies and bias rails");
    for (lines, make) in cells::parts(design).made {
        let nodes = mentioned(circuit, lines);
        let is_driven = |line: &str| {
            circuit.elements.iter().any(|one| matches!(one.device, Device::Voltage(_)) && one.name == line)
        };
        if lines.iter().any(|line| (nodes.contains(line) || wanted.contains(line)) && !is_driven(line)) {
            let cell = make(design);
            let node = |port: &str| if port == "vdd" { "vdd_bias" } else { port }.to_owned();
            circuit.connect(&cell.name, &cell, cell.ports().map(|port| (port, node(port))).collect(), &[]);
        }
    }
    for rail in used(design, circuit) {
        let still = Value::Named(rail.parameter, rail.volts).into();
        circuit.drive(rail.node, if is_supply(rail.node) { supply_wave(design, 0.0) } else { still });
    }
}

/// The supply of a deck whose presentation starts at `from` seconds.
pub(crate) fn supply_wave(design: &Design, from: f64) -> Wave {
    const EDGE: f64 = 2e-9;
    let (volts, variation) = (supply(design), &design.variation);
    if variation.ripple > 0.0 {
        return Wave::Sine([volts, variation.ripple, variation.ripple_frequency]);
    } else if variation.supply_step == 0.0 {
        return Value::Named("supply", volts).into();
    }
    let at = from
        + if variation.supply_step_at > 0.0 {
            variation.supply_step_at
        } else {
            design.settling_time().max(EDGE)
        };
    let points = [(0.0, volts), (at, volts), (at + EDGE, volts + variation.supply_step)];
    Wave::Points(points.map(|(time, volts)| (significant(time, 9), significant(volts, 6))).into())
}

/// An ideal source that stands for a logic gate. Its high level follows a supply that moves.
#[doc(hidden)]
pub fn drive_logic(design: &Design, circuit: &mut Circuit, node: &str, wave: impl Into<Wave>) {
    if !design.variation.moves_the_supply() {
        return circuit.drive(node, wave);
    }
    let [ideal, scaled] = ["ideal", "scaled"].map(|role| format!("{node}_{role}"));
    circuit.drive(&ideal, wave);
    circuit.on_bench(|bench| {
        let volts = Expr::voltage(&ideal) * Expr::voltage("vdd_synapse") / supply(design);
        bench.behavioural_voltage(node, [&scaled, GROUND], volts);
        bench.ammeter(node, [node, &scaled]);
    });
}
