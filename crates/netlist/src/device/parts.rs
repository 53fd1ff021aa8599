//! Pieces of subcircuit that several laws have.

use crate::circuit::{Circuit, Expr, GROUND, Value::Argument};

/// Any value would do. With the resistor beside it, a state holds for a million seconds.
pub(super) const STATE_CAPACITOR: f64 = 1e-6;
const STATE_RESISTOR: f64 = 1e12;
/// A state eases to a stop over the last hundredth of its range. A hard stop would overshoot.
const STOP_STEEPNESS: f64 = 100.0;

/// Past this argument a sinh goes on in a straight line. Left to grow, it overflows in a Newton step and
/// ends the transient; held flat, it throws those steps from side to side.
pub(super) const SINH_LIMIT: f64 = 10.0;
pub(super) const SLOPE_AT_LIMIT: f64 = 11013.0;

pub(super) fn eased_sinh(argument: f64) -> f64 {
    let within = argument.clamp(-SINH_LIMIT, SINH_LIMIT);
    within.sinh() + SLOPE_AT_LIMIT * (argument - within)
}

pub(super) fn volts() -> Expr {
    Expr::across("plus", "minus")
}

pub(super) fn state() -> Expr {
    Expr::voltage("state")
}

pub(super) fn value(name: &'static str) -> Expr {
    Argument(name).into()
}

pub(super) fn one_less(share: Expr) -> Expr {
    Expr::from(1.0) - share
}

/// 1 until there is little `room` left to move in.
pub(super) fn stop(room: Expr) -> Expr {
    (room * STOP_STEEPNESS).min(1.0)
}

/// A node that integrates `flow`, which is its speed times [`STATE_CAPACITOR`].
pub(super) fn integrator(c: &mut Circuit, node: &str, flow: Expr) {
    c.behavioural_current("switch", [GROUND, node], flow);
    c.capacitor(node, [node, GROUND], STATE_CAPACITOR);
    c.resistor(node, [node, GROUND], STATE_RESISTOR);
}

/// The node `state`, which starts at `x0` and moves at `speed`.
pub(super) fn moving_state(c: &mut Circuit, speed: Expr) {
    integrator(c, "state", Expr::from(STATE_CAPACITOR) * speed);
    c.initial_voltage("state", Argument("x0"));
}
