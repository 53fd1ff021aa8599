use crate::{
    device, parameters,
    quantity::Unit::{self, Ohm, Volt},
    settings::{Listed, OneOf, Range, Section},
};

parameters! {
    /// The memristor. Its state runs from 0 (off) to 1 (on).
    pub struct Memristor in "memristor" {
        /// The law that it follows.
        model: Listed = Listed::default(), OneOf(device::names);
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
    /// The name, the unit and the value of each number, for code that treats them all alike.
    pub fn parameters(&mut self) -> Vec<(&'static str, Unit, &mut f64)> {
        self.quantities()
    }

    /// The current in amperes at a voltage and a state.
    pub fn current(&self, volts: f64, state: f64) -> f64 {
        device::law(self.model).current(self, volts, state)
    }

    /// The small-signal conductance at a state, in siemens.
    pub fn conductance(&self, state: f64) -> f64 {
        device::law(self.model).conductance(self, state)
    }

    /// The state after `volts` have stood across the device for `seconds`. It stays from 0 to 1.
    pub fn after_pulse(&self, state: f64, volts: f64, seconds: f64) -> f64 {
        device::law(self.model).after_pulse(self, state, volts, seconds)
    }

    /// The volts and the seconds of the pulse that moves the state by `change`, at `overdrive` volts
    /// past a threshold. Use it on the nominal device, and [`Memristor::after_pulse`] on the real one.
    pub fn pulse_for(&self, change: f64, overdrive: f64) -> (f64, f64) {
        device::law(self.model).pulse_for(self, change, overdrive)
    }

    /// The negative and the positive voltage between which a read leaves the state alone.
    pub fn safe_reads(&self) -> (f64, f64) {
        device::law(self.model).safe_reads(self)
    }
}
