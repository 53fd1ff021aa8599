//! The traces of the training circuit, each of which zeroes itself.
//!
//! A trace's capacitor hangs from the line `ramp`. While `zero` is high, its comparator's output is tied to its input,
//! so the trace starts at that very comparator's threshold. Spikes then add charge. When `ramp` falls, the pulse
//! lasts until the fall has taken that charge out again.

use std::sync::Arc;

use super::{bias::mirror, logic::and, pacer::REPLICAS};
use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND, Value::Named},
    quantity::significant,
    settings::Size,
};

/// The guard, as a share of a trace's full scale.
pub(super) fn guard(design: &Design) -> f64 {
    design.learning.guard / design.trace.full_scale
}

/// An error within the guard could not be told from none.
pub(super) fn slack(design: &Design) -> f64 {
    design.learning.slack.max(guard(design))
}

/// The capacitor on `store`, and the comparator that gives `pulse` while `stepped` is high.
pub(super) fn comparator(c: &mut Circuit, design: &Design, [store, pulse]: [&str; 2], loads: f64) {
    let ([inverse, above], sense) = (
        ["inverse", "above"].map(|role| format!("{store}_{role}")),
        [design.neuron.sense_n, design.neuron.sense_p],
    );
    c.capacitor(store, [store, "ramp"], Named("c_trace", design.bulky_trace().c_trace));
    // As high as the last example could have left it, so that the first reset has its work to do.
    c.initial_voltage(store, design.supply());
    c.inverter(store, &inverse, sense);
    // The switch leaks most of all, and far less if it is longer.
    let longer = design.trace_bulk().min(2.0);
    let [n, p] = [design.held_synapse.sample_n, design.held_synapse.sample_p]
        .map(|Size(width, length)| Size(width, length * longer));
    c.nmos(&format!("{store}_zero_n"), [store, "zero", &inverse], n);
    c.pmos(&format!("{store}_zero_p"), [store, "zero_b", &inverse], p);
    c.inverter(&inverse, &above, sense);
    and(c, design, [&above, "stepped"], pulse, loads);
}

/// A capacitor through which a swing of the logic `line` moves `store` by `share` of a trace's full scale.
pub(super) fn step(c: &mut Circuit, design: &Design, [store, line]: [&str; 2], share: f64) {
    let farads = share * design.bulky_trace().c_trace * design.trace.full_scale / design.process.vdd;
    if farads > 0.0 {
        c.capacitor(&format!("{store}_{line}"), [store, line], significant(farads, 4));
    }
}

/// Each spike adds the same charge, unless `off` is high.
fn count_up(c: &mut Circuit, design: &Design, off: &str) {
    let trace = design.bulky_trace();
    c.pmos("allow", ["allowed", off, "vdd"], trace.switch);
    c.pmos("count", ["charging", "spike_b", "allowed"], trace.switch);
    c.pmos("charge", ["store", "v_charge", "charging"], trace.charge);
}

/// The same transistors held off, so that a replica leaks as a trace does.
pub(super) fn idle_count(c: &mut Circuit, design: &Design, store: &str) {
    let (trace, [allowed, charging]) =
        (design.bulky_trace(), ["allowed", "charging"].map(|role| format!("{store}_{role}")));
    c.pmos(&allowed, [&allowed, "vdd", "vdd"], trace.switch);
    c.pmos(&charging, [&charging, "vdd", &allowed], trace.switch);
    c.pmos(&format!("{store}_charge"), [store, "v_charge", &charging], trace.charge);
}

/// A neuron's trace, whose pulse drives `loads` plain gates.
/// Ports: `spike_b uncounted store pulse ramp zero zero_b stepped vdd v_charge`.
pub(crate) fn zeroed_trace(design: &Design, loads: usize) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    count_up(&mut c, design, "uncounted");
    comparator(&mut c, design, ["store", "pulse"], loads as f64);
    let ports =
        ["spike_b", "uncounted", "store", "pulse", "ramp", "zero", "zero_b", "stepped", "vdd", "v_charge"];
    c.into_cell(&format!("zeroed_trace_for{loads}"), &ports, &[])
}

/// The trace of a goodness neuron, which holds its layer's error less the slack. `up` and `down` drive `loads` gates.
/// Ports: `spike spike_b present positive writable store pulse_b up down ramp zero zero_b stepped vdd v_leak v_charge`.
pub(crate) fn error_trace(design: &Design, loads: usize) -> Arc<Cell> {
    let (Design { bias, targets, .. }, trace, plain) =
        (design, design.bulky_trace(), design.process.logic(1.0));
    // The window opens one guard down the ramp, which takes that much off the pulse already.
    let more_slack = slack(design) - guard(design);
    let mut c = Circuit::new(design);
    c.inverter("positive", "negative", plain);

    c.comment("Negative example: the error is the count, less a step for the slack");
    c.nand(["present", "negative"], "adding_b", plain);
    count_up(&mut c, design, "adding_b");
    c.nand(["stepped", "negative"], "lowered_b", design.process.logic(2.0));
    step(&mut c, design, ["store", "lowered_b"], more_slack);

    c.comment("Positive example: it is a step for the target, less the count");
    and(&mut c, design, ["present", "positive"], "taking", 1.0);
    let amperes = trace.c_trace * trace.full_scale / (targets.full_scale_spikes * targets.spike_width);
    c.nmos("take", ["store", "v_leak", "draining"], mirror(design, bias.nmos, amperes));
    c.nmos("count_down", ["draining", "spike", "drained"], trace.switch);
    c.nmos("allow_down", ["drained", "taking", GROUND], trace.switch);
    and(&mut c, design, ["stepped", "positive"], "raised", 32.0);
    step(&mut c, design, ["store", "raised"], 1.0 - more_slack);

    c.comment("Either way it becomes a pulse");
    comparator(&mut c, design, ["store", "pulse"], 1.0);
    and(&mut c, design, ["pulse", "writable"], "error", (loads as f64 / 8.0).max(2.0));
    and(&mut c, design, ["error", "positive"], "up", loads as f64);
    and(&mut c, design, ["error", "negative"], "down", loads as f64);

    let ports = [
        "spike", "spike_b", "present", "positive", "writable", "store", "pulse_b", "up", "down", "ramp",
        "zero", "zero_b", "stepped", "vdd", "v_leak", "v_charge",
    ];
    c.into_cell(&format!("error_trace_for{loads}"), &ports, &[])
}

/// Drives the lines that this many `traces` share with the pacer's replicas. Ports: `reset present zero zero_b uncounted vdd`.
pub(crate) fn trace_clocks(design: &Design, traces: usize) -> Arc<Cell> {
    let (mut c, driver) = (Circuit::new(design), design.process.logic((traces + REPLICAS) as f64));
    c.inverter("reset", "zero_b", driver);
    c.inverter("zero_b", "zero", driver);
    c.inverter("present", "uncounted", driver);
    c.into_cell(
        &format!("trace_clocks_for{traces}"),
        &["reset", "present", "zero", "zero_b", "uncounted", "vdd"],
        &[],
    )
}
