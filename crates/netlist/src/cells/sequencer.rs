//! The phases of an inference: for each label a rest, and then a presentation that starts with a read.
//!
//! Each is timed by a copy of the neuron's own timer, so a chip whose neurons are slow waits longer for them.

use std::sync::Arc;

use super::{
    logic::{and, latch},
    neuron::timer,
};
use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND, Value, Value::Named},
    quantity::significant,
    rate_model::dead_time,
};

/// A rest lasts this many of the shortest times between spikes, so that any spike is over by its end.
const REST_SPIKES: f64 = 1.6;

/// In seconds, as drawn.
pub(crate) fn rest_time(design: &Design, learns: bool) -> f64 {
    (REST_SPIKES * dead_time(design)).max(if learns { design.reset_time() } else { 0.0 })
}

/// How many plain gates each of the sequencer's lines drives, and what the biases must charge.
#[derive(Clone, Copy)]
pub(crate) struct Loads {
    pub run: f64,
    pub present: f64,
    pub idle: f64,
    pub read: f64,
    /// The readers on the read levels, counted at their stated size.
    pub readers: f64,
}

/// The capacitor with which a timer takes `seconds`.
pub(super) fn timing(design: &Design, seconds: f64) -> f64 {
    let (copy, diode) = (design.neuron.timer, design.bias.nmos);
    let amperes = design.bias.reference * (copy.0 / copy.1) / (diode.0 / diode.1);
    significant(seconds * amperes / (design.neuron.timer_swing * design.process.vdd), 4)
}

fn window_capacitor(design: &Design) -> Value {
    Named("c_window", timing(design, design.presentation.window))
}

/// The timer of a presentation, alone. Ports: `start done vdd v_leak`.
#[doc(hidden)]
pub fn window_timer(design: &Design) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    timer(&mut c, design, ["start", "window", "done"], window_capacitor(design));
    c.into_cell("window_timer", &["start", "done", "vdd", "v_leak"], &[])
}

/// Large enough that the read levels charge their readers while a trace's current fills it.
fn power_up_capacitor(design: &Design, readers: f64) -> f64 {
    const TIME_CONSTANTS: f64 = 5.0;
    const LEAST_TRACES: f64 = 1.5;
    let Design { trace, targets, read, .. } = design;
    let ohms = design.read_span() / 2.0 / targets.synapse_current;
    let seconds = TIME_CONSTANTS * ohms * readers * read.c_level;
    let rise = trace.full_scale * seconds / (targets.full_scale_spikes * targets.spike_width);
    significant(trace.c_trace * (rise / design.threshold_volts()).max(LEAST_TRACES), 3)
}

/// Ports: `start finished_b run present idle read vdd v_leak v_charge`. If it `learns`, a rest waits for one
/// more, `reset`, and is long enough to zero the traces.
pub(crate) fn sequencer(design: &Design, loads: Loads, learns: bool) -> Arc<Cell> {
    let (mut c, plain) = (Circuit::new(design), design.process.logic(1.0));
    let Design { neuron, trace, .. } = design;

    c.comment("After power-up the last bias line fills this capacitor, by when the others have settled");
    c.pmos("warm", ["warm", "v_charge", "vdd"], trace.charge);
    c.capacitor("warm", ["warm", GROUND], power_up_capacitor(design, loads.readers));
    c.inverter("warm", "cold", [trace.buffer_n, trace.buffer_p]);
    c.inverter("cold", "ready", plain);

    c.comment("A rise of start, however long it stays high, clears the last inference and begins the next");
    c.inverter("start", "start_b", plain);
    // Cleared by `asked_b`, it could fall before that latch had caught, and the start would be lost.
    latch(&mut c, design, ["start_b", "start_b"], "woken_b", "armed");
    latch(&mut c, design, ["start", "armed"], "woken_b", "asked");
    and(&mut c, design, ["asked", "ready"], "waking", 1.0);
    timer(&mut c, design, ["waking", "wake", "woken"], Named("c_width", neuron.c_width));
    c.inverter("woken", "woken_b", plain);

    c.comment("Nothing runs between power-up and the first start");
    latch(&mut c, design, ["asked", "asked"], "ready", "live");
    and(&mut c, design, ["live", "asked_b"], "run", loads.run);

    c.comment("A rest and a presentation take turns until the last label is past");
    and(&mut c, design, ["run", "finished_b"], "going", 1.0);
    and(&mut c, design, ["going", if learns { "reset" } else { "idle" }], "resting", 1.0);
    let rest = timing(design, rest_time(design, learns));
    timer(&mut c, design, ["resting", "rest", "rested"], Named("c_rest", rest));
    timer(&mut c, design, ["present", "window", "over"], window_capacitor(design));
    c.inverter("over", "over_b", plain);
    and(&mut c, design, ["over_b", "run"], "allowed", 1.0);
    latch(&mut c, design, ["rested", "resting"], "allowed", "phase");

    c.comment("Each of the two lines waits for the other to fall");
    for (line, wanted, other, loads) in
        [("present", "phase", "idle", loads.present), ("idle", "phase_b", "present", loads.idle)]
    {
        let free = &format!("{other}_low");
        c.inverter(other, free, plain);
        and(&mut c, design, [wanted, free], line, loads);
    }

    c.comment("The weights are read as a presentation starts");
    timer(
        &mut c,
        design,
        ["present", "reading", "have_read"],
        Named("c_read", timing(design, design.read.time)),
    );
    c.inverter("have_read", "have_read_b", plain);
    and(&mut c, design, ["present", "have_read_b"], "read", loads.read);

    let mut ports =
        vec!["start", "finished_b", "run", "present", "idle", "read", "vdd", "v_leak", "v_charge"];
    ports.extend(learns.then_some("reset"));
    c.into_cell("sequencer", &ports, &[])
}

/// One label's turn, which comes when `turn` rises and is `past` after one presentation. `label` drives `loads`
/// plain gates. Ports: `turn run present idle label counting shown past past_b vdd`.
pub(crate) fn label_step(design: &Design, loads: f64) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    latch(&mut c, design, ["turn", "present"], "run", "shown");
    latch(&mut c, design, ["shown", "idle"], "run", "past");
    and(&mut c, design, ["turn", "past_b"], "label", loads);
    and(&mut c, design, ["label", "present"], "counting", 1.0);
    let ports = ["turn", "run", "present", "idle", "label", "counting", "shown", "past", "past_b", "vdd"];
    c.into_cell("label_step", &ports, &[])
}
