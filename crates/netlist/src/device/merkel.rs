//! The paper's law: a resistor and a sinh mixed by the state, which moves with the flux past a threshold.

use super::Law;
use crate::{
    circuit::{Circuit, Expr, GROUND, Value::Argument},
    design::Memristor,
};

/// Any value would do. With the resistor beside it, a state holds for a million seconds.
const STATE_CAPACITOR: f64 = 1e-6;
const STATE_RESISTOR: f64 = 1e12;
/// The state eases to a stop over the last hundredth of its range. A hard stop would overshoot.
const STOP_STEEPNESS: f64 = 100.0;
/// If both sinh branches ended at exactly 0 V, an off device would have no slope there.
const BRANCH_OVERLAP: f64 = 1e-12;
/// Past this argument the sinh goes on in a straight line. Left to grow, it overflows in a Newton step and
/// ends the transient; held flat, it throws those steps from side to side.
const SINH_LIMIT: f64 = 10.0;
const SLOPE_AT_LIMIT: f64 = 11013.0;

pub(super) struct Merkel;

impl Law for Merkel {
    fn name(&self) -> &'static str {
        "merkel"
    }

    fn build(&self, c: &mut Circuit) {
        let (volts, state) = (|| Expr::across("plus", "minus"), || Expr::voltage("state"));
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
    }

    fn current(&self, device: &Memristor, volts: f64, state: f64) -> f64 {
        let xi = if volts > 0.0 { device.xi_p } else { device.xi_n };
        let within = (volts / xi).clamp(-SINH_LIMIT, SINH_LIMIT);
        let off = xi * (within.sinh() + SLOPE_AT_LIMIT * (volts / xi - within));
        state * volts / device.r_on + (1.0 - state) * off / device.r_off
    }

    fn conductance(&self, device: &Memristor, state: f64) -> f64 {
        state / device.r_on + (1.0 - state) / device.r_off
    }

    fn after_pulse(&self, device: &Memristor, state: f64, volts: f64, seconds: f64) -> f64 {
        let overdrive = (volts - device.v_tp).max(0.0) + (volts - device.v_tn).min(0.0);
        (state + device.rate * overdrive * seconds).clamp(0.0, 1.0)
    }

    fn pulse_for(&self, device: &Memristor, change: f64, overdrive: f64) -> (f64, f64) {
        let volts = if change > 0.0 { device.v_tp + overdrive } else { device.v_tn - overdrive };
        (volts, change.abs() / (device.rate * overdrive))
    }
}

fn current(state: Expr) -> Expr {
    let volts = || Expr::across("plus", "minus");
    let branch = |xi: &'static str, low: f64, high: f64| {
        Expr::from(Argument(xi)) * (volts() / Argument(xi)).clamp(low, high).sinh()
    };
    let limit = |xi: &'static str| Expr::from(SINH_LIMIT) * Argument(xi);
    let beyond = (volts() - limit("xi_p")).max(0.0) + (volts() + limit("xi_n")).min(0.0);
    let off = branch("xi_p", -BRANCH_OVERLAP, SINH_LIMIT)
        + branch("xi_n", -SINH_LIMIT, 0.0)
        + beyond * SLOPE_AT_LIMIT;
    state.clone() * volts() / Argument("r_on") + (Expr::from(1.0) - state) * off / Argument("r_off")
}
