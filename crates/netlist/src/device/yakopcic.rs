use super::{
    Adjustable, Factors, Law, Sketch,
    parts::{moving_state, one_less, state, value, volts},
};
use crate::{
    circuit::{Circuit, Expr},
    parameters,
    quantity::Unit::{self, Ampere, Volt},
    settings::Range,
};

/// The least state in the current. A divider of two open devices would have no voltage.
const LEAST_STATE: f64 = 1e-6;
/// Keeps a Newton step from overflowing an exponential.
const LARGEST_EXPONENT: f64 = 40.0;

parameters! {
    /// For the model "yakopcic": Yakopcic et al., IEEE TCAD 32(8), 2013. The defaults are their fit
    /// to a silver chalcogenide device.
    pub struct Yakopcic in "yakopcic" {
        /// The current is the state times this times sinh(b V), at positive voltages (A).
        a1: f64 = 0.17, Range(Ampere, 1e-15, 1e3);
        /// The same at negative voltages (A).
        a2: f64 = 0.17, Range(Ampere, 1e-15, 1e3);
        /// The scale of that sinh, per volt.
        b: f64 = 0.05, Range(Unit::None, 1e-3, 50.0);
        /// The voltage above which the state rises (V).
        v_p: f64 = 0.16, Range(Volt, 1e-3, 20.0);
        /// The size of the negative voltage past which it falls (V).
        v_n: f64 = 0.15, Range(Volt, 1e-3, 20.0);
        /// The scale of its rise, per second.
        a_p: f64 = 4000.0, Range(Unit::None, 1e-9, 1e15);
        /// The scale of its fall, per second.
        a_n: f64 = 4000.0, Range(Unit::None, 1e-9, 1e15);
        /// The state above which the rise slows.
        x_p: f64 = 0.3, Range(Unit::None, 1e-3, 0.99);
        /// How far below 1 the fall begins to slow.
        x_n: f64 = 0.5, Range(Unit::None, 1e-3, 0.99);
        /// How sharply the rise slows.
        alpha_p: f64 = 1.0, Range(Unit::None, 0.0, 40.0);
        /// How sharply the fall slows.
        alpha_n: f64 = 5.0, Range(Unit::None, 0.0, 40.0);
    }
}

impl Law for Yakopcic {
    fn build(&self, c: &mut Circuit) {
        c.comment("A sinh in proportion to the state");
        let scale = value("a2") + (value("a1") - value("a2")) * volts().exceeds(0.0);
        let bend = (value("b") * volts()).clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT).sinh();
        c.behavioural_current("device", ["plus", "minus"], scale * state().clamp(LEAST_STATE, 1.0) * bend);

        c.comment("The state moves exponentially past a threshold, and slows as it nears 0 or 1");
        let drive = |volts: Expr, threshold| {
            volts.min(LARGEST_EXPONENT).max(value(threshold)).exp() - value(threshold).exp()
        };
        let window = |room: Expr, knee, alpha| {
            let free = one_less(value(knee));
            (room.clone() / free.clone()).min(1.0) * (value(alpha) * (room - free).min(0.0)).exp()
        };
        let rise = value("a_p") * drive(volts(), "v_p") * window(one_less(state()), "x_p", "alpha_p");
        let fall =
            value("a_n") * drive(Expr::across("minus", "plus"), "v_n") * window(state(), "x_n", "alpha_n");
        moving_state(c, rise - fall);
    }

    fn current(&self, volts: f64, state: f64) -> f64 {
        let bend = (self.b * volts).clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT).sinh();
        (if volts > 0.0 { self.a1 } else { self.a2 }) * state.max(LEAST_STATE) * bend
    }

    /// On the negative side, where it is read.
    fn conductance(&self, state: f64) -> f64 {
        self.a2 * self.b * state.max(LEAST_STATE)
    }

    fn speed(&self, volts: f64, state: f64) -> f64 {
        let (scale, threshold, room, knee, alpha) = if volts > 0.0 {
            (self.a_p, self.v_p, 1.0 - state, self.x_p, self.alpha_p)
        } else {
            (-self.a_n, self.v_n, state, self.x_n, self.alpha_n)
        };
        if volts.abs() <= threshold {
            return 0.0;
        }
        let window = (room / (1.0 - knee)).min(1.0) * (alpha * (room - 1.0 + knee).min(0.0)).exp();
        scale * (volts.abs().min(LARGEST_EXPONENT).exp() - threshold.exp()) * window
    }

    fn thresholds(&self) -> (f64, f64) {
        (-self.v_n, self.v_p)
    }
}

impl Adjustable for Yakopcic {
    fn scale(&mut self, Factors { r_on, set, reset, .. }: Factors) {
        (self.a1, self.a2, self.a_p, self.a_n) =
            (self.a1 / r_on, self.a2 / r_on, self.a_p * set, self.a_n * reset);
    }

    fn resemble(&mut self, sketch: &Sketch) {
        (self.b, self.v_p, self.v_n) = (0.5 / sketch.reach, sketch.v_set, sketch.v_reset);
        [self.a1, self.a2] = [(self.b * sketch.r_on).recip(); 2];
        (self.x_p, self.x_n, self.alpha_p, self.alpha_n) = (0.7, 0.7, 1.0, 5.0);
    }

    fn fitted(&self) -> &'static [&'static str] {
        &["a1", "a2", "b", "v_p", "v_n", "a_p", "a_n", "x_p", "x_n", "alpha_p", "alpha_n"]
    }
}
