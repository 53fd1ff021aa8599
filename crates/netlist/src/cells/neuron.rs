use std::sync::Arc;

use crate::{
    Design,
    circuit::{Cell, Circuit, Expr, GROUND, Value, Value::Named},
    settings::Size,
};

/// A node that sets an input current carries it at one volt for each milliampere.
#[doc(hidden)]
pub const VOLTS_PER_AMPERE: f64 = 1e3;
/// An input source fades out over about this much of the way to the supply, in volts.
const COMPLIANCE_KNEE: f64 = 0.05;
/// It also fades in over this time, so that the transient starts from rest.
const TURN_ON_TIME: f64 = 100e-12;
const SYNAPSES_PER_BUFFER: usize = 8;

/// What a neuron's output buffer has to do.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    /// The number of synapses that it drives.
    pub fan_out: usize,
    /// Adds a last port, `enable`, that holds the spike low while synapses are written.
    pub gated: bool,
}

/// The leaky integrate-and-fire neuron, or the design's `neuron.subcircuit` behind the same output
/// buffer. Ports: `in membrane spike spike_b vdd v_leak`.
pub fn neuron(design: &Design) -> Arc<Cell> {
    neuron_with(design, Output { fan_out: 1, gated: false })
}

pub(crate) fn neuron_with(design: &Design, output: Output) -> Arc<Cell> {
    let mut c = Circuit::new(design);

    match &design.neuron.subcircuit {
        Some(own) => add_users_core(&mut c, &own.cell(&design.process)),
        None => add_core(&mut c, design),
    }

    c.comment("Output buffer");
    let (mut name, buffer) = buffered("neuron", design, output.fan_out);
    let mut ports = vec!["in", "membrane", "spike", "spike_b", "vdd", "v_leak"];
    if output.gated {
        c.nand(["reset", "enable"], "spike_b", buffer);
        ports.push("enable");
        name += "_gated";
    } else {
        c.inverter("reset", "spike_b", buffer);
    }
    c.inverter("spike_b", "spike", buffer);

    c.into_cell(&name, &ports, &[])
}

/// Everything from `in` to `reset`, which is high during a spike.
fn add_core(c: &mut Circuit, design: &Design) {
    let p = &design.neuron;
    c.comment("Input gate; while it is open the input current goes to ground");
    c.nmos("gate_n", ["in", "reset_b", "membrane"], p.gate);
    c.pmos("gate_p", ["in", "reset", "membrane"], p.gate);
    c.nmos("dump", ["in", "reset", GROUND], p.dump);

    c.comment("Membrane, leak and reset");
    c.capacitor("membrane", ["membrane", GROUND], Named("c_m", p.c_m));
    c.nmos("leak", ["membrane", "v_leak", GROUND], p.leak);
    c.nmos("shunt", ["membrane", "reset", GROUND], p.shunt);

    c.comment("Comparator; the latch then lifts the membrane, so the input no longer matters");
    c.inverter("membrane", "below", [p.comparator_n, p.comparator_p]);
    c.pmos("latch", ["membrane", "below", "vdd"], p.latch);

    (super::parts(design).timers)(c, design);

    c.comment("Start at rest; holding these nodes opens the loop for the operating point");
    for node in ["membrane", "hold", "reset"] {
        c.initial_voltage(node, 0.0);
    }
}

/// `done` rises a while after `start` does, and falls with it. That while is a charge over a copy of the
/// reference current.
pub(super) fn timer(c: &mut Circuit, design: &Design, [start, ramp, done]: [&str; 3], capacitor: Value) {
    let (p, tail) = (&design.neuron, &format!("{ramp}_tail"));
    c.pmos(&format!("{ramp}_fill"), [ramp, start, "vdd"], p.width_p);
    c.nmos(&format!("{ramp}_start"), [ramp, start, tail], p.timer_switch);
    c.nmos(&format!("{ramp}_drain"), [tail, "v_leak", GROUND], p.timer);
    c.capacitor(ramp, [ramp, GROUND], capacitor);
    c.inverter(ramp, done, [p.sense_n, p.sense_p]);
}

/// From `below` to `reset`.
pub(super) fn add_mirrored_timers(c: &mut Circuit, design: &Design) {
    let p = &design.neuron;
    c.comment("Refractory timer: drains once the threshold is crossed");
    c.inverter("below", "above", [p.link_n, p.link_p]);
    timer(c, design, ["above", "wait", "fire"], Named("c_refractory", p.c_refractory));

    c.comment("Spike timer: fills as the neuron fires, and the spike lasts until it has drained");
    c.inverter("fire", "fire_b", [p.link_n, p.link_p]);
    timer(c, design, ["fire_b", "hold", "reset_b"], Named("c_width", p.c_width));
    c.inverter("reset_b", "reset", [p.link_n, p.link_p]);
}

/// The same from weak inverters, whose currents follow the supply and the temperature.
pub(super) fn add_plain_timers(c: &mut Circuit, design: &Design) {
    let p = &design.neuron;
    c.comment("Refractory timer: slow to fill, quick to empty");
    c.inverter("below", "wait", [p.refractory_n, p.refractory_p]);
    c.capacitor("refractory", ["wait", GROUND], Named("c_refractory", p.c_refractory));
    c.inverter("wait", "fire_b", [p.sense_n, p.fire_p]);

    c.comment("Spike timer: quick to fill, slow to empty");
    c.inverter("fire_b", "hold", [p.width_n, p.width_p]);
    c.capacitor("width", ["hold", GROUND], Named("c_width", p.c_width));
    c.inverter("hold", "reset_b", [p.sense_n, p.sense_p]);
    c.inverter("reset_b", "reset", design.process.logic(1.0));
}

fn add_users_core(c: &mut Circuit, core: &Arc<Cell>) {
    let node = |port: &str| match port {
        "spike" => "reset".to_owned(),
        "spike_b" => "reset_b".to_owned(),
        same => same.to_owned(),
    };
    c.connect("core", core, core.ports().map(|port| (port, node(port))).collect(), &[]);
    if !core.has_port("membrane") {
        c.comment("The input stands in for the membrane in plots; no current flows here");
        c.on_bench(|bench| bench.resistor("probe", ["in", "membrane"], 1e3));
    }
}

/// Passes an input neuron's spikes to the `fan_out` synapses of one bank while its label is high.
/// Ports: `in label spike spike_b vdd`.
pub(crate) fn label_switch(design: &Design, fan_out: usize) -> Arc<Cell> {
    let (name, buffer) = buffered("label_switch", design, fan_out);
    let mut c = Circuit::new(design);
    c.nand(["in", "label"], "spike_b", buffer);
    c.inverter("spike_b", "spike", buffer);
    c.into_cell(&name, &["in", "label", "spike", "spike_b", "vdd"], &[])
}

/// The name and the buffer sizes of a cell that drives `fan_out` synapses.
fn buffered(stem: &str, design: &Design, fan_out: usize) -> (String, [Size; 2]) {
    let strength = fan_out.div_ceil(SYNAPSES_PER_BUFFER).max(1);
    let name = if strength == 1 { stem.to_owned() } else { format!("{stem}_x{strength}") };
    (name, [design.neuron.output_n, design.neuron.output_p].map(|size| size.widened(strength as f64)))
}

/// Feeds `node` from the rail `vdd_input`. Like a real source, it cannot push past that rail.
pub fn input_source(circuit: &mut Circuit, node: &str, amperes: Expr) {
    feed(circuit, node, amperes * (Expr::time() / TURN_ON_TIME).min(1.0));
}

/// The same, from `start` seconds on.
pub(crate) fn late_input_source(circuit: &mut Circuit, node: &str, amperes: Value, start: Value) {
    feed(circuit, node, Expr::from(amperes) * ((Expr::time() - start) / TURN_ON_TIME).clamp(0.0, 1.0));
}

fn feed(circuit: &mut Circuit, node: &str, amperes: Expr) {
    let compliance = (Expr::across("vdd_input", node) / COMPLIANCE_KNEE).tanh();
    circuit.behavioural_current(node, ["vdd_input", node], amperes * compliance);
}
