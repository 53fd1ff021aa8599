use std::sync::Arc;

use crate::{
    Design, Result,
    circuit::{Cell, Circuit, Expr, GROUND, Value::Argument},
    design::Memristor,
};

/// Any value would do. With the resistor beside it, a state holds for a million seconds.
const STATE_CAPACITOR: f64 = 1e-6;
const STATE_RESISTOR: f64 = 1e12;
/// The state eases to a stop over the last hundredth of its range. A hard stop would overshoot.
const STOP_STEEPNESS: f64 = 100.0;
/// If both sinh branches ended at exactly 0 V, an off device would have no slope there.
const BRANCH_OVERLAP: f64 = 1e-12;

/// The memristor. Ports: `plus minus state`. Parameters: `x0`, the starting state, and every
/// field of [`Memristor`].
pub fn memristor(design: &Design) -> Arc<Cell> {
    let (volts, state) = (|| Expr::across("plus", "minus"), || Expr::voltage("state"));
    let mut c = Circuit::new(design);

    c.comment("A resistor when on, a sinh when off, mixed by the state");
    c.behavioural_current("device", ["plus", "minus"], current(state().clamp(0.0, 1.0)));

    c.comment("The state integrates the voltage past a threshold, and stops at 0 and 1");
    let rise =
        (volts() - Argument("v_tp")).max(0.0) * ((Expr::from(1.0) - state()) * STOP_STEEPNESS).min(1.0);
    let fall = (volts() - Argument("v_tn")).min(0.0) * (state() * STOP_STEEPNESS).min(1.0);
    let flow = Expr::from(STATE_CAPACITOR) * Argument("rate") * (rise + fall);
    c.behavioural_current("switch", [GROUND, "state"], flow);
    c.capacitor("state", ["state", GROUND], STATE_CAPACITOR);
    c.resistor("state", ["state", GROUND], STATE_RESISTOR);
    c.initial_voltage("state", Argument("x0"));

    c.into_cell("memristor", &["plus", "minus", "state"], &defaults(&design.memristor))
}

/// The text of the memristor subcircuit alone, to `.include` in either simulator.
pub fn memristor_library(design: &Design) -> Result<String> {
    let mut circuit = Circuit::new(design);
    circuit.instance("device", &memristor(design), &["plus", "minus", "state"], &[]);
    crate::writer::library(
        "Threshold memristor for ngspice and LTspice. V(state) is 0 when off, 1 when on.",
        &circuit,
    )
}

/// The same law as [`Memristor::current`].
fn current(state: Expr) -> Expr {
    let volts = || Expr::across("plus", "minus");
    let branch = |xi: &'static str, low: f64, high: f64| {
        Expr::from(Argument(xi)) * (volts() / Argument(xi)).clamp(low, high).sinh()
    };
    let off =
        branch("xi_p", -BRANCH_OVERLAP, Memristor::SINH_LIMIT) + branch("xi_n", -Memristor::SINH_LIMIT, 0.0);
    state.clone() * volts() / Argument("r_on") + (Expr::from(1.0) - state) * off / Argument("r_off")
}

fn defaults(device: &Memristor) -> [(&'static str, f64); 8] {
    [
        ("x0", 0.5),
        ("r_on", device.r_on),
        ("r_off", device.r_off),
        ("v_tp", device.v_tp),
        ("v_tn", device.v_tn),
        ("xi_p", device.xi_p),
        ("xi_n", device.xi_n),
        ("rate", device.rate),
    ]
}
