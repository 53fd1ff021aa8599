use super::{
    Adjustable, Factors, Law, Sketch,
    parts::{moving_state, one_less, state, stop, value, volts},
};
use crate::{
    circuit::{Circuit, Expr},
    parameters,
    quantity::Unit::{self, Metre, Ohm, Volt},
    settings::Range,
};

/// The last hundredth of the state is a quarter of the on resistance, so it must stop later than others do.
const SHARPER: f64 = 100.0;

parameters! {
    /// For the model "vteam": Kvatinsky et al., IEEE TCAS-II 62(8), 2015, with a linear resistance and
    /// hard bounds. A positive voltage turns it off. The defaults are their fit to a Pt-Hf-Ti device.
    pub struct Vteam in "vteam" {
        /// The resistance at a state of 1 (ohm).
        r_on: f64 = 100.0, Range(Ohm, 1.0, 1e12);
        /// The resistance at a state of 0 (ohm).
        r_off: f64 = 2500.0, Range(Ohm, 1.0, 1e12);
        /// The voltage below which it turns on (V).
        v_on: f64 = -0.53, Range(Volt, -20.0, -1e-3);
        /// The voltage above which it turns off (V).
        v_off: f64 = 0.5, Range(Volt, 1e-3, 20.0);
        /// The speed of the boundary at twice `v_on`, in metres a second.
        k_on: f64 = -80.0, Range(Unit::None, -1e9, -1e-20);
        /// Its speed at twice `v_off`, in metres a second.
        k_off: f64 = 4.03e-8, Range(Unit::None, 1e-20, 1e9);
        /// The power of the excess voltage in turning on.
        alpha_on: f64 = 3.0, Range(Unit::None, 0.5, 12.0);
        /// The same in turning off.
        alpha_off: f64 = 1.0, Range(Unit::None, 0.5, 12.0);
        /// How far the boundary moves from on to off (m).
        thickness: f64 = 10e-9, Range(Metre, 1e-12, 1.0);
    }
}

impl Law for Vteam {
    fn build(&self, c: &mut Circuit) {
        c.comment("A resistance in a straight line from off to on");
        let ohms = value("r_off") - (value("r_off") - value("r_on")) * state().clamp(0.0, 1.0);
        c.behavioural_current("device", ["plus", "minus"], volts() / ohms);

        c.comment("The state moves with a power of the excess voltage; a negative one raises it");
        let motion = |k, threshold, alpha| value(k) * (volts() / value(threshold) - 1.0).power(value(alpha));
        let on = motion("k_on", "v_on", "alpha_on") * stop(one_less(state()) * SHARPER);
        let off = motion("k_off", "v_off", "alpha_off") * stop(state() * SHARPER);
        moving_state(c, (Expr::from(0.0) - on - off) / value("thickness"));
    }

    fn current(&self, volts: f64, state: f64) -> f64 {
        volts * self.conductance(state)
    }

    fn conductance(&self, state: f64) -> f64 {
        (self.r_off - (self.r_off - self.r_on) * state).recip()
    }

    fn speed(&self, volts: f64, _: f64) -> f64 {
        let (k, threshold, alpha) = if volts > 0.0 {
            (self.k_off, self.v_off, self.alpha_off)
        } else {
            (self.k_on, self.v_on, self.alpha_on)
        };
        -k * (volts / threshold - 1.0).max(0.0).powf(alpha) / self.thickness
    }

    fn thresholds(&self) -> (f64, f64) {
        (self.v_on, self.v_off)
    }

    fn polarity(&self) -> f64 {
        -1.0
    }

    fn after_pulse(&self, state: f64, volts: f64, seconds: f64) -> f64 {
        (state + self.speed(volts, state) * seconds).clamp(0.0, 1.0)
    }
}

impl Adjustable for Vteam {
    fn scale(&mut self, Factors { r_on, r_off, set, reset, .. }: Factors) {
        (self.r_on, self.r_off) = (self.r_on * r_on, self.r_off * r_off);
        (self.k_on, self.k_off) = (self.k_on * set, self.k_off * reset);
    }

    fn resemble(&mut self, &Sketch { r_on, r_off, v_set, v_reset, .. }: &Sketch) {
        (self.r_on, self.r_off, self.v_on, self.v_off) = (r_on, r_off, -v_set, v_reset);
        (self.alpha_on, self.alpha_off) = (1.0, 2.0);
    }

    fn fitted(&self) -> &'static [&'static str] {
        &["r_on", "r_off", "v_on", "v_off", "k_on", "k_off", "alpha_on", "alpha_off"]
    }
}
