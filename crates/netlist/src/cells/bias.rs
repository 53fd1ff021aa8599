//! The mirrors that make every bias from one reference current.

use std::sync::Arc;

use super::held_synapse::output_stage;
use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND, Value::Named},
    settings::Size,
};

/// A ramp's diode is this many times as wide as the transistors that copy it, to recover sooner.
const RAMP_DIODE: f64 = 2.0;

/// The transistor that copies `amperes` from a diode that carries the reference current.
pub(super) fn mirror(design: &Design, diode: Size, amperes: f64) -> Size {
    let Size(width, length) = diode.widened(amperes / design.bias.reference);
    let least = (design.process.w_min / design.process.l_min).max(1.0);
    if width < least { Size(least, length * least / width) } else { Size(width, length) }
}

/// The two gate lines that all mirrors share. Ports: `v_leak v_charge vdd`.
pub(super) fn reference(design: &Design) -> Arc<Cell> {
    let p = &design.bias;
    let mut c = Circuit::new(design);
    c.comment("The one ideal current, in a diode for the NMOS mirrors");
    c.on_bench(|bench| {
        bench.current("reference", ["vdd", "v_leak"], Named("reference_current", design.reference()))
    });
    c.nmos("diode_n", ["v_leak", "v_leak", GROUND], p.nmos);
    c.capacitor("leak", ["v_leak", GROUND], p.c_bias);

    c.comment("A copy of it, in a diode for the PMOS mirrors");
    c.nmos("copy", ["v_charge", "v_leak", GROUND], p.nmos);
    c.pmos("diode_p", ["v_charge", "v_charge", "vdd"], p.pmos);
    c.capacitor("charge", ["v_charge", "vdd"], p.c_bias);
    c.into_cell("reference", &["v_leak", "v_charge", "vdd"], &[])
}

/// The voltages that a divider must give for weights of -1 and 1.
/// Ports: `level_high level_low v_leak vdd`.
pub(super) fn read_levels(design: &Design) -> Arc<Cell> {
    /// Of the current that is pulled, the share in the branch that turns it round.
    const SHARE: f64 = 0.4;
    let (p, mut c) = (&design.read, Circuit::new(design));
    c.comment("Any difference between the two currents offsets every weight, so they have large mirrors of their own");
    c.nmos("copy", ["turn", "v_leak", GROUND], p.pull.widened(SHARE));
    c.pmos("turn", ["turn", "turn", "vdd"], p.turn);

    c.comment("A synapse's output stage, tied to its input, finds the voltage at which it sinks the current");
    c.pmos("push", ["level_high", "turn", "vdd"], p.push);
    output_stage(
        &mut c,
        design,
        "_high",
        ["level_high", "level_high", "level_high", "vdd", GROUND],
        p.replica_scale,
    );

    c.comment("Another finds the voltage at which it gives as much");
    c.nmos("pull", ["level_low", "v_leak", GROUND], p.pull);
    output_stage(
        &mut c,
        design,
        "_low",
        ["level_low", "level_low", "level_low", "vdd", GROUND],
        p.replica_scale,
    );
    c.into_cell("read_levels", &["level_high", "level_low", "v_leak", "vdd"], &[])
}

/// The current that moves a trace by its full scale in one program phase.
fn ramp_current(design: &Design) -> f64 {
    design.trace.c_trace * design.trace.full_scale / design.learning.program_time
}

/// The gate bias of the traces' discharge after a positive example. Ports: `v_discharge v_charge vdd`.
pub(super) fn discharge_bias(design: &Design) -> Arc<Cell> {
    falling_ramp(design, "v_discharge", ramp_current(design))
}

/// The same after a negative one. Ports: `v_discharge_negative v_charge vdd`.
pub(super) fn negative_bias(design: &Design) -> Arc<Cell> {
    falling_ramp(design, "v_discharge_negative", ramp_current(design) / design.learning.gain_negative)
}

fn falling_ramp(design: &Design, line: &str, amperes: f64) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    c.pmos("feed", [line, "v_charge", "vdd"], mirror(design, design.bias.pmos, RAMP_DIODE * amperes));
    for copy in 1..=RAMP_DIODE as usize {
        c.nmos(&format!("diode{copy}"), [line, line, GROUND], design.trace.discharge);
    }
    c.capacitor("steady", [line, GROUND], design.trace.c_trace);
    c.into_cell(&format!("make_{line}"), &[line, "v_charge", "vdd"], &[])
}

/// The gate bias of the goodness trace's rising ramp. Ports: `v_ramp v_leak vdd`.
pub(super) fn ramp_bias(design: &Design) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    c.nmos("feed", ["v_ramp", "v_leak", GROUND], mirror(design, design.bias.nmos, ramp_current(design)));
    c.pmos("switch", ["ramping", GROUND, "vdd"], design.trace.switch);
    c.pmos("diode", ["v_ramp", "v_ramp", "ramping"], design.trace.charge);
    c.capacitor("steady", ["v_ramp", "vdd"], design.trace.c_trace);
    c.into_cell("make_v_ramp", &["v_ramp", "v_leak", "vdd"], &[])
}
