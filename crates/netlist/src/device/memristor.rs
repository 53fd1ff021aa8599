use super::{Direction, Factors, Laws, OwnDevice, Quirks, Sketch, names, own::Subcircuit};
use crate::{
    parameters,
    quantity::Unit::{self, Ohm, Volt},
    settings::{Listed, OneOf, Range, Section},
};

parameters! {
    /// The memristor. Its state runs from 0 (off) to 1 (on). The numbers here are for the paper's law,
    /// "merkel"; each other law has a section of its own.
    pub struct Memristor in "memristor" {
        /// The law that it follows: "merkel", "yakopcic", "vteam", "mms" or "sky130".
        model: Listed = Listed::default(), OneOf(names);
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
        /// The same past the negative threshold, if that differs; 0 for the same.
        rate_reset: f64 = 0.0, Range(Unit::None, 0.0, 1e12);
        /// Your own device in place of any law, with what ngspice measured of it. `--memristor` sets it.
        subcircuit: Option<OwnDevice> = None, Subcircuit;
    }
    with {
        /// The values of the other laws.
        pub laws: Laws;
        /// How this one device switches unlike its law.
        pub(super) quirks: Option<Quirks>;
    }
}

impl Memristor {
    /// The name, the unit and the value of each number of its law, for code that treats them all alike.
    pub fn parameters(&mut self) -> Vec<(&'static str, Unit, &mut f64)> {
        if self.subcircuit.is_some() { Vec::new() } else { self.built_in_mut().quantities() }
    }

    /// The name of its law, or `subcircuit` for a device of the user's own.
    pub fn law_name(&self) -> &'static str {
        if self.subcircuit.is_some() { "subcircuit" } else { names()[self.model.0] }
    }

    /// Whether it follows the paper's law.
    pub fn is_the_papers(&self) -> bool {
        self.subcircuit.is_none() && self.model == Listed::default()
    }

    /// The current in amperes at a voltage and a state.
    pub fn current(&self, volts: f64, state: f64) -> f64 {
        self.law().current(volts, state)
    }

    /// The small-signal conductance at a state, in siemens.
    pub fn conductance(&self, state: f64) -> f64 {
        self.law().conductance(state)
    }

    /// The state that has a small-signal conductance, in siemens, or the nearest one.
    pub fn state_at(&self, siemens: f64) -> f64 {
        super::integrate::boundary(0.0, 1.0, |state| self.conductance(state) <= siemens)
    }

    /// The change of state per second at a voltage and a state, before the bounds of 0 and 1 stop it.
    pub fn speed(&self, volts: f64, state: f64) -> f64 {
        let (volts, pace) = self.felt(volts);
        pace * self.law().speed(volts, state)
    }

    /// The state after `volts` have stood across the device for `seconds`. It stays from 0 to 1.
    pub fn after_pulse(&self, state: f64, volts: f64, seconds: f64) -> f64 {
        let (volts, pace) = self.felt(volts);
        self.law().after_pulse(state, volts, pace * seconds)
    }

    /// The sign of the voltage that sets it: 1 or -1. A synapse has it the right way round either way.
    pub fn polarity(&self) -> f64 {
        self.law().polarity()
    }

    /// The voltage, with its sign, at which it begins to set or to reset.
    pub fn threshold(&self, direction: Direction) -> f64 {
        let nominal = self.on_side(direction, self.law().thresholds());
        self.quirks.map_or(nominal, |quirks| nominal + quirks.shifts[direction as usize] * nominal.signum())
    }

    fn on_side(&self, direction: Direction, (negative, positive): (f64, f64)) -> f64 {
        if direction.sign() * self.polarity() > 0.0 { positive } else { negative }
    }

    /// The volts and the seconds of the pulse that moves the state by `change` from half way, at `overdrive`
    /// volts past a threshold. It knows no limits; training uses a [`Pulser`](super::Pulser).
    pub fn pulse_for(&self, change: f64, overdrive: f64) -> (f64, f64) {
        let direction = if change > 0.0 { Direction::Set } else { Direction::Reset };
        let volts = self.threshold(direction) + direction.sign() * self.polarity() * overdrive;
        (volts, (change / self.speed(volts, 0.5)).abs())
    }

    /// The negative and the positive voltage between which a read leaves the state alone. For a law with no
    /// hard threshold, that is where 10 ns move it by a millionth.
    pub fn safe_reads(&self) -> (f64, f64) {
        self.law().safe_reads()
    }

    /// The size of the one of those that limits a synapse, which reads in the direction that resets.
    pub fn read_limit(&self) -> f64 {
        self.on_side(Direction::Reset, self.safe_reads()).abs()
    }

    /// The difference of its greatest and least conductance over their sum. A divider swings by this share
    /// of the read voltage.
    pub fn contrast(&self) -> f64 {
        let [on, off] = [1.0, 0.0].map(|state| self.conductance(state));
        (on - off) / (on + off)
    }

    /// The conductance of two in series at these states, in siemens.
    #[doc(hidden)]
    pub fn divider_conductance(&self, states: impl Into<[f64; 2]>) -> f64 {
        let [first, second] = states.into().map(|state| self.conductance(state));
        first * second / (first + second)
    }

    /// Multiplies the resistances and the speeds of a built-in law, and gives any law its quirks.
    #[doc(hidden)]
    pub fn scale(&mut self, factors: Factors) {
        self.built_in_mut().scale(factors);
        self.quirks = factors.quirks;
    }

    /// A copy with any such factors.
    #[doc(hidden)]
    #[must_use]
    pub fn scaled(&self, factors: Option<Factors>) -> Self {
        let mut device = self.clone();
        factors.into_iter().for_each(|factors| device.scale(factors));
        device
    }

    /// Gives a built-in law values that make roughly this device.
    #[doc(hidden)]
    pub fn resemble(&mut self, sketch: &Sketch) {
        self.built_in_mut().resemble(sketch);
    }

    /// The name and the limits of each value that a fit may move.
    #[doc(hidden)]
    pub fn fitted(&self) -> Vec<(&'static str, f64, f64)> {
        let law = self.built_in();
        law.limits().into_iter().filter(|(name, ..)| law.fitted().contains(name)).collect()
    }

    /// The section of a config that holds the values of its built-in law.
    pub fn section(&self) -> &'static str {
        self.built_in().name()
    }

    /// Whether a key is a value of some law, but not of this device's.
    pub(crate) fn has_no_use_for(&self, key: &str) -> bool {
        let (section, name) = key.split_once('.').unwrap_or_default();
        let is_of_a_law = section == self.name() || self.laws.all().iter().any(|law| law.name() == section);
        match name {
            _ if !is_of_a_law => false,
            "subcircuit" => false,
            "model" => self.subcircuit.is_some(),
            _ => self.subcircuit.is_some() || section != self.section(),
        }
    }
}
