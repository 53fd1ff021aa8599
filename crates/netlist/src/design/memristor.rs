use crate::{
    parameters,
    quantity::Unit::{self, Ohm, Volt},
    settings::Range,
};

parameters! {
    /// The memristor. Its state runs from 0 (off) to 1 (on).
    pub struct Memristor in "memristor" {
        /// The resistance at a state of 1 (ohm).
        r_on: f64 = 1800.0, Range(Ohm, 1.0, 1e12);
        /// The small-signal resistance at a state of 0 (ohm).
        r_off: f64 = 46370.0, Range(Ohm, 1.0, 1e12);
        /// The voltage above which the state rises (V).
        v_tp: f64 = 0.4, Range(Volt, 1e-3, 20.0);
        /// The voltage below which the state falls (V).
        v_tn: f64 = -0.55, Range(Volt, -20.0, -1e-3);
        /// The scale of the off-state sinh for positive voltages (V). An assumption.
        xi_p: f64 = 0.5, Range(Volt, 1e-3, 1e3);
        /// The scale of the off-state sinh for negative voltages (V). An assumption.
        xi_n: f64 = 0.5, Range(Volt, 1e-3, 1e3);
        /// The change of state per second and per volt past a threshold. An assumption.
        rate: f64 = 1.5e6, Range(Unit::None, 1e-6, 1e12);
    }
}

impl Memristor {
    /// The sinh's argument stops here. Left unbounded, it overflows in a Newton step and ends
    /// the transient.
    pub(crate) const SINH_LIMIT: f64 = 10.0;

    /// The current in amperes at a voltage and a state.
    pub fn current(&self, volts: f64, state: f64) -> f64 {
        let xi = if volts > 0.0 { self.xi_p } else { self.xi_n };
        let argument = (volts / xi).clamp(-Self::SINH_LIMIT, Self::SINH_LIMIT);
        let off = xi * argument.sinh();
        state * volts / self.r_on + (1.0 - state) * off / self.r_off
    }

    /// The small-signal conductance at a state, in siemens.
    pub fn conductance(&self, state: f64) -> f64 {
        state / self.r_on + (1.0 - state) / self.r_off
    }

    /// The state after `volts` have stood across the device for `seconds`.
    pub fn after_pulse(&self, state: f64, volts: f64, seconds: f64) -> f64 {
        let overdrive = (volts - self.v_tp).max(0.0) + (volts - self.v_tn).min(0.0);
        (state + self.rate * overdrive * seconds).clamp(0.0, 1.0)
    }
}
