//! The paper's law: a resistor and a sinh mixed by the state, which moves with the flux past a threshold.

use super::{
    Adjustable, Factors, Law, Memristor, Sketch,
    parts::{
        SINH_LIMIT, SLOPE_AT_LIMIT, STATE_CAPACITOR, eased_sinh, integrator, one_less, state, stop, value,
        volts,
    },
};
use crate::circuit::{Circuit, Expr, Value::Argument};

/// If both sinh branches ended at exactly 0 V, an off device would have no slope there.
const BRANCH_OVERLAP: f64 = 1e-12;

impl Memristor {
    fn reset_rate(&self) -> f64 {
        if self.rate_reset > 0.0 { self.rate_reset } else { self.rate }
    }
}

impl Law for Memristor {
    fn build(&self, c: &mut Circuit) {
        c.comment("A resistor when on, a sinh when off, mixed by the state");
        c.behavioural_current("device", ["plus", "minus"], current(state().clamp(0.0, 1.0)));

        c.comment("The state integrates the voltage past a threshold, and stops at 0 and 1");
        let rise = (volts() - value("v_tp")).max(0.0) * stop(one_less(state()));
        let fall = (volts() - value("v_tn")).min(0.0) * stop(state());
        let farads = Expr::from(STATE_CAPACITOR);
        let flow = if self.rate_reset > 0.0 {
            farads * (value("rate") * rise + value("rate_reset") * fall)
        } else {
            farads * value("rate") * (rise + fall)
        };
        integrator(c, "state", flow);
        c.initial_voltage("state", Argument("x0"));
    }

    fn current(&self, volts: f64, state: f64) -> f64 {
        let xi = if volts > 0.0 { self.xi_p } else { self.xi_n };
        let off = xi * eased_sinh(volts / xi);
        state * volts / self.r_on + (1.0 - state) * off / self.r_off
    }

    fn conductance(&self, state: f64) -> f64 {
        state / self.r_on + (1.0 - state) / self.r_off
    }

    fn speed(&self, volts: f64, _: f64) -> f64 {
        self.rate * (volts - self.v_tp).max(0.0) + self.reset_rate() * (volts - self.v_tn).min(0.0)
    }

    fn thresholds(&self) -> (f64, f64) {
        (self.v_tn, self.v_tp)
    }

    fn after_pulse(&self, state: f64, volts: f64, seconds: f64) -> f64 {
        (state + Law::speed(self, volts, state) * seconds).clamp(0.0, 1.0)
    }
}

impl Adjustable for Memristor {
    fn scale(&mut self, Factors { r_on, r_off, set, reset, .. }: Factors) {
        self.rate_reset = if set == reset { self.rate_reset } else { self.reset_rate() } * reset;
        (self.r_on, self.r_off, self.rate) = (self.r_on * r_on, self.r_off * r_off, self.rate * set);
    }

    fn resemble(&mut self, &Sketch { r_on, r_off, v_set, v_reset, reach }: &Sketch) {
        (self.r_on, self.r_off, self.v_tp, self.v_tn) = (r_on, r_off, v_set, -v_reset);
        (self.xi_p, self.xi_n, self.rate_reset) = (reach, reach, self.rate);
    }

    fn fitted(&self) -> &'static [&'static str] {
        &["r_on", "r_off", "v_tp", "v_tn", "xi_p", "xi_n", "rate", "rate_reset"]
    }
}

fn current(state: Expr) -> Expr {
    let branch = |xi, low: f64, high: f64| value(xi) * (volts() / value(xi)).clamp(low, high).sinh();
    let limit = |xi| Expr::from(SINH_LIMIT) * value(xi);
    let beyond = (volts() - limit("xi_p")).max(0.0) + (volts() + limit("xi_n")).min(0.0);
    let off = branch("xi_p", -BRANCH_OVERLAP, SINH_LIMIT)
        + branch("xi_n", -SINH_LIMIT, 0.0)
        + beyond * SLOPE_AT_LIMIT;
    state.clone() * volts() / value("r_on") + one_less(state) * off / value("r_off")
}
