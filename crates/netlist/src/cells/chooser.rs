//! Picks the label. Each label's goodness spikes fill a capacitor of its own, as they would a trace. All those
//! are then ramped up alike, and the first to reach a threshold wins.

use std::sync::Arc;

use super::{
    bias::mirror,
    logic::{and, latch},
    neuron::timer,
};
use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND, Value::Named},
    quantity::significant,
    rate_model::dead_time,
};

/// An empty capacitor reaches the threshold in this many of the shortest times between spikes.
pub(crate) const RACE_SPIKES: f64 = 4.0;
/// Spikes at full rate take a score to this share of the threshold.
const HEADROOM: f64 = 0.7;

/// Gives a trace's current while a goodness neuron spikes. Ports: `spike_b count vdd v_charge`.
pub(crate) fn counter(design: &Design) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    c.pmos("count", ["charging", "spike_b", "vdd"], design.trace.switch);
    c.pmos("charge", ["count", "v_charge", "charging"], design.trace.charge);
    c.into_cell("counter", &["spike_b", "count", "vdd", "v_charge"], &[])
}

/// One label's score from this many `neurons`, and its place in the race. `free` is high unless a lower label has won.
/// Ports: `count counting emptying racing_b open finished decided free still_free won_b label vdd v_charge`.
pub(crate) fn candidate(design: &Design, neurons: usize) -> Arc<Cell> {
    /// An output pin is driven as this many gates would be.
    const PIN_LOADS: f64 = 16.0;
    let (p, threshold, mut c) = (&design.trace, design.threshold_volts(), Circuit::new(design));
    let most_traces =
        neurons as f64 * design.presentation.window / dead_time(design) / design.targets.full_scale_spikes;
    let farads = significant(p.c_trace * most_traces * p.full_scale / (HEADROOM * threshold), 4);

    c.comment("The score");
    c.nmos("counting", ["count", "counting", "score"], p.switch);
    c.capacitor("score", ["score", GROUND], Named("c_score", farads));
    c.nmos("empty", ["score", "emptying", GROUND], p.switch.widened((farads / p.c_trace / 4.0).ceil()));

    c.comment("The race");
    let amperes = farads * threshold / (RACE_SPIKES * dead_time(design));
    c.pmos("ramp", ["ramping", "v_charge", "vdd"], mirror(design, design.bias.pmos, amperes));
    c.pmos("race", ["score", "racing_b", "ramping"], p.switch);
    c.inverter("score", "crossed_b", [p.buffer_n, p.buffer_p]);
    c.inverter("crossed_b", "crossed", design.process.logic(1.0));
    latch(&mut c, design, ["crossed", "open"], "finished", "won");

    c.comment("A dead heat goes to the lower label, so that only one pin is high");
    and(&mut c, design, ["free", "won_b"], "still_free", 2.0);
    and(&mut c, design, ["free", "won"], "first", 1.0);
    and(&mut c, design, ["first", "decided"], "label", PIN_LOADS);

    let ports = [
        "count",
        "counting",
        "emptying",
        "racing_b",
        "open",
        "finished",
        "decided",
        "free",
        "still_free",
        "won_b",
        "label",
        "vdd",
        "v_charge",
    ];
    c.into_cell("candidate", &ports, &[])
}

/// Runs the race of `labels` candidates once the last label is `past`.
/// Ports: `shown past open none_won idle count emptying finished racing_b decided done vdd v_leak`.
pub(crate) fn judge(design: &Design, labels: usize) -> Arc<Cell> {
    let (mut c, loads, plain) = (Circuit::new(design), 2.0 * labels as f64, design.process.logic(1.0));
    let wait = Named("c_width", design.neuron.c_width);

    c.comment("A spike that outlasts a presentation counts for no label");
    c.nmos("drain", ["count", "idle", GROUND], design.trace.switch);

    and(&mut c, design, ["past", "past"], "finished", loads);
    c.nand(["finished", "open"], "racing_b", design.process.logic(labels as f64));

    c.comment("The latches settle before a label shows, and the label before done rises");
    c.inverter("none_won", "one_won", plain);
    timer(&mut c, design, ["one_won", "settle", "settled"], wait);
    and(&mut c, design, ["settled", "finished"], "decided", loads);
    timer(&mut c, design, ["decided", "show", "showing"], wait);
    and(&mut c, design, ["showing", "decided"], "done", 16.0);

    c.comment("The scores are empty before the first label and after the race");
    c.nand(["shown", "decided_b"], "emptying", design.process.logic(labels as f64));

    let ports = [
        "shown", "past", "open", "none_won", "idle", "count", "emptying", "finished", "racing_b", "decided",
        "done", "vdd", "v_leak",
    ];
    c.into_cell("judge", &ports, &[])
}
