//! The parts of the training circuit that a layer or a neuron shares among its synapses.

use std::sync::Arc;

use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND},
};

/// Turns a goodness trace into an error pulse on `up` or on `down`.
/// Ports: `store pulse discharge positive program reset up down vdd v_zero v_target v_ramp`.
///
/// For a positive example the trace starts one full scale low. Its distance from the buffer's
/// threshold is then the error itself, and a ramp back to the threshold times it.
pub(crate) fn error_pulse(design: &Design) -> Arc<Cell> {
    let logic = design.process.logic(1.0);
    let mut c = Circuit::new(design);
    c.inverter("positive", "negative", logic);

    c.comment("Precharge to the threshold, less the target");
    let switch = design.learning.precharge;
    c.nmos("target", ["start", "positive", "v_target"], switch.widened(4.0));
    c.nmos("zero", ["start", "negative", "v_zero"], switch.widened(4.0));
    c.nmos("precharge", ["store", "reset", "start"], switch);

    c.comment("Positive example: ramp up, and potentiate until the buffer rises");
    c.nand(["program", "positive"], "ramp_b", logic);
    c.pmos("ramp_switch", ["ramping", "ramp_b", "vdd"], design.trace.switch);
    c.pmos("ramp", ["store", "v_ramp", "ramping"], design.trace.charge);
    c.inverter("ramp_b", "ramp", logic);
    c.inverter("pulse", "short", logic);
    and(&mut c, design, ["ramp", "short"], "up");

    c.comment("Negative example: ramp down, and depress until the buffer falls");
    and(&mut c, design, ["program", "negative"], "discharge");
    and(&mut c, design, ["discharge", "pulse"], "down");

    let ports = [
        "store",
        "pulse",
        "discharge",
        "positive",
        "program",
        "reset",
        "up",
        "down",
        "vdd",
        "v_zero",
        "v_target",
        "v_ramp",
    ];
    c.into_cell("error_pulse", &ports, &[])
}

/// The minimum of the error pulse and one neuron's trace pulse, for all of its synapses.
/// Ports: `post floor_b up down row_up row_down vdd`.
pub(crate) fn row_gate(design: &Design) -> Arc<Cell> {
    let logic = design.process.logic(1.0);
    let mut c = Circuit::new(design);

    c.comment("The floor clock stands in for a short trace, so that a silent neuron can learn");
    c.inverter("post", "post_b", logic);
    c.nand(["post_b", "floor_b"], "floored", logic);
    and(&mut c, design, ["up", "floored"], "row_up");
    and(&mut c, design, ["down", "post"], "row_down");

    c.into_cell("row_gate", &["post", "floor_b", "up", "down", "row_up", "row_down", "vdd"], &[])
}

/// Sets a trace to the buffer's threshold, which removes the dead zone below it.
/// Ports: `store reset v_zero`.
pub(crate) fn precharge(design: &Design) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    c.nmos("precharge", ["store", "reset", "v_zero"], design.learning.precharge);
    c.into_cell("precharge", &["store", "reset", "v_zero"], &[])
}

pub(super) fn and(c: &mut Circuit, design: &Design, inputs: [&str; 2], output: &str) {
    let inverse = &format!("{output}_b");
    c.nand(inputs, inverse, design.process.logic(1.0));
    c.inverter(inverse, output, design.process.logic(2.0));
    // All are low at rest, and saying so spares the operating point a long search.
    c.initial_voltage(output, 0.0);
}

/// Picks the discharge bias of all traces by the example's flag, which sets the two gains.
/// Ports: `positive bias vdd v_positive v_negative`.
pub(crate) fn bias_select(design: &Design) -> Arc<Cell> {
    let switch = design.learning.precharge;
    let mut c = Circuit::new(design);
    c.inverter("positive", "negative", design.process.logic(1.0));
    c.nmos("positive", ["bias", "positive", "v_positive"], switch);
    c.nmos("negative", ["bias", "negative", "v_negative"], switch);
    c.capacitor("bias", ["bias", GROUND], design.trace.c_trace);
    c.into_cell("bias_select", &["positive", "bias", "vdd", "v_positive", "v_negative"], &[])
}
