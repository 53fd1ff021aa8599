use super::{
    Adjustable, Factors, Law, Sketch,
    parts::{moving_state, one_less, state, value, volts},
};
use crate::{
    circuit::{Circuit, Expr},
    parameters,
    quantity::Unit::{self, Ohm, Second, Volt},
    settings::Range,
};

/// Boltzmann's constant, in volts per kelvin.
pub(super) const BOLTZMANN: f64 = 8.617_333e-5;

parameters! {
    /// For the model "mms": Knowm's mean metastable switch (Molter and Nugent, 2016), with no diode.
    pub struct Mms in "mms" {
        /// The resistance at a state of 1 (ohm).
        r_on: f64 = 500.0, Range(Ohm, 1.0, 1e12);
        /// The resistance at a state of 0 (ohm).
        r_off: f64 = 1500.0, Range(Ohm, 1.0, 1e12);
        /// The voltage at which it turns on at half its top speed (V).
        v_on: f64 = 0.27, Range(Volt, 1e-3, 20.0);
        /// The size of the negative voltage at which it turns off likewise (V).
        v_off: f64 = 0.27, Range(Volt, 1e-3, 20.0);
        /// The time constant at top speed (s).
        tau: f64 = 100e-6, Range(Second, 1e-12, 1e6);
        /// The temperature that softens both thresholds, in kelvin.
        kelvin: f64 = 298.5, Range(Unit::None, 1.0, 1e4);
    }
}

impl Law for Mms {
    fn build(&self, c: &mut Circuit) {
        c.comment("Two conductances, mixed by the share of switches that are on");
        let on = || state().clamp(0.0, 1.0);
        let siemens = on() / value("r_on") + one_less(on()) / value("r_off");
        c.behavioural_current("device", ["plus", "minus"], volts() * siemens);

        c.comment("Each switch flips at a rate that is a logistic function of the voltage");
        let chance = |excess: Expr| (excess / (value("kelvin") * (2.0 * BOLTZMANN))).tanh() * 0.5 + 0.5;
        let rise = chance(volts() - value("v_on")) * one_less(state());
        let fall = chance(Expr::across("minus", "plus") - value("v_off")) * state();
        moving_state(c, (rise - fall) / value("tau"));
    }

    fn current(&self, volts: f64, state: f64) -> f64 {
        volts * self.conductance(state)
    }

    fn conductance(&self, state: f64) -> f64 {
        state / self.r_on + (1.0 - state) / self.r_off
    }

    fn speed(&self, volts: f64, state: f64) -> f64 {
        let (on, off) = self.rates(volts);
        on * (1.0 - state) - off * state
    }

    fn thresholds(&self) -> (f64, f64) {
        (-self.v_off, self.v_on)
    }

    fn safe_reads(&self) -> (f64, f64) {
        super::slow_enough(self, self.thresholds())
    }

    fn after_pulse(&self, state: f64, volts: f64, seconds: f64) -> f64 {
        let (on, off) = self.rates(volts);
        let total = (on + off).max(f64::MIN_POSITIVE);
        state - (on / total - state) * (-total * seconds).exp_m1()
    }
}

impl Mms {
    /// Of turning on and of turning off, per second.
    fn rates(&self, volts: f64) -> (f64, f64) {
        let rate = |excess: f64| (self.tau * (1.0 + (-excess / (BOLTZMANN * self.kelvin)).exp())).recip();
        (rate(volts - self.v_on), rate(-volts - self.v_off))
    }
}

impl Adjustable for Mms {
    fn scale(&mut self, Factors { r_on, r_off, set, .. }: Factors) {
        (self.r_on, self.r_off, self.tau) = (self.r_on * r_on, self.r_off * r_off, self.tau / set);
    }

    fn resemble(&mut self, &Sketch { r_on, r_off, v_set, v_reset, .. }: &Sketch) {
        (self.r_on, self.r_off, self.v_on, self.v_off) = (r_on, r_off, 1.1 * v_set, 1.1 * v_reset);
    }

    fn fitted(&self) -> &'static [&'static str] {
        &["r_on", "r_off", "v_on", "v_off", "tau"]
    }
}
