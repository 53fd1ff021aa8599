//! The device seam: a memristor's law, as a subcircuit and as the same equations in Rust, and the pulses
//! that program it.
//!
//! To add a law, declare its values and implement `Law` for them in a file of its own, and list it in
//! `laws!`. Its subcircuit, its Verilog-A module, its pulses and its fit all follow from that.

mod integrate;
mod memristor;
mod merkel;
mod mms;
mod own;
mod parts;
mod pulses;
mod quirks;
mod response;
mod scan;
mod sky130;
mod vteam;
mod yakopcic;

pub(crate) use integrate::boundary;
#[doc(hidden)]
pub use memristor::Memristor;
pub use mms::Mms;
pub use own::OwnDevice;
#[doc(hidden)]
pub use own::Source;
pub use pulses::{Direction, Pulse, Pulser, Written};
pub(crate) use pulses::{MIDDLE, speed as speed_behind};
#[doc(hidden)]
pub use pulses::{Programming, Specimen};
#[doc(hidden)]
pub use quirks::Quirks;
#[doc(hidden)]
pub use response::Response;
#[doc(hidden)]
pub use scan::Scan;
pub use sky130::Sky130;
pub use vteam::Vteam;
pub use yakopcic::Yakopcic;

use crate::{circuit::Circuit, settings::Section};

/// A read that moves the state more slowly than this, per second, counts as safe: a million reads of
/// 10 ns would be needed to switch the device.
const SAFE_SPEED: f64 = 100.0;

/// A state runs from 0 (off) to 1 (on). Voltages are of `plus` against `minus`, in SI units.
pub(crate) trait Law {
    /// Adds the device between the nodes `plus` and `minus`. The voltage of the node `state` is its
    /// state, which starts at the argument `x0`.
    fn build(&self, circuit: &mut Circuit);

    fn current(&self, volts: f64, state: f64) -> f64;

    /// The slope of the current at zero volts.
    fn conductance(&self, state: f64) -> f64;

    /// The change of state per second.
    fn speed(&self, volts: f64, state: f64) -> f64;

    /// The negative and the positive voltage at which switching begins.
    fn thresholds(&self) -> (f64, f64);

    /// The two between which a read leaves the state alone.
    fn safe_reads(&self) -> (f64, f64) {
        self.thresholds()
    }

    /// The node whose capacitor holds the state in some form, and that capacitor.
    fn store(&self) -> (&str, f64) {
        ("state", parts::STATE_CAPACITOR)
    }

    /// The least voltage that forms a new device, or 0 if it needs no forming.
    fn forming(&self) -> f64 {
        0.0
    }

    /// The largest voltage for which it is known.
    fn reach(&self) -> f64 {
        f64::INFINITY
    }

    /// The shortest pulse, in seconds, for which [`Law::speed`] holds.
    fn least_width(&self) -> f64 {
        0.0
    }

    /// The sign of the voltage that raises the state.
    fn polarity(&self) -> f64 {
        1.0
    }

    fn after_pulse(&self, state: f64, volts: f64, seconds: f64) -> f64 {
        integrate::follow(state, seconds, |state| self.speed(volts, state))
    }
}

/// What variation and fitting need of a built-in law.
pub(crate) trait Adjustable: Law + Section {
    fn scale(&mut self, factors: Factors);

    /// Takes values that give roughly this device. Its speeds are left to [`Adjustable::scale`].
    fn resemble(&mut self, sketch: &Sketch);

    /// The values that a fit may move. The others are those that a loop cannot tell from these.
    fn fitted(&self) -> &'static [&'static str];
}

/// Factors on a device's two resistances and its two speeds. A law that ties two together takes the first.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Factors {
    pub r_on: f64,
    pub r_off: f64,
    pub set: f64,
    pub reset: f64,
    pub quirks: Option<Quirks>,
}

impl Factors {
    /// Of the speeds alone.
    pub fn speeds(set: f64, reset: f64) -> Self {
        Self { r_on: 1.0, r_off: 1.0, set, reset, quirks: None }
    }
}

/// A device as it can be read off a loop. All values are positive.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Sketch {
    pub r_on: f64,
    pub r_off: f64,
    pub v_set: f64,
    pub v_reset: f64,
    /// The loop's largest voltage.
    pub reach: f64,
}

/// Lists the laws after the paper's, whose values are [`Memristor`]'s own. Each is named as its section is.
macro_rules! laws {
    ($($name:ident: $values:ty),+) => {
        /// The values of each law but the paper's.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        #[allow(missing_docs)]
        pub struct Laws {
            $(pub $name: $values,)+
        }

        impl Laws {
            pub(crate) fn all(&self) -> [&dyn Adjustable; NAMES.len() - 1] {
                [$(&self.$name),+]
            }

            pub(crate) fn all_mut(&mut self) -> [&mut dyn Adjustable; NAMES.len() - 1] {
                [$(&mut self.$name),+]
            }
        }

        const NAMES: &[&str] = &["merkel", $(stringify!($name)),+];
    };
}

laws!(yakopcic: Yakopcic, vteam: Vteam, mms: Mms, sky130: Sky130);

/// The names that `memristor.model` takes.
pub fn names() -> Vec<&'static str> {
    NAMES.to_vec()
}

impl Memristor {
    pub(crate) fn law(&self) -> &dyn Law {
        match &self.subcircuit {
            Some(own) => own,
            None => self.built_in(),
        }
    }

    pub(crate) fn built_in(&self) -> &dyn Adjustable {
        self.model.0.checked_sub(1).map_or(self, |index| self.laws.all()[index])
    }

    pub(crate) fn built_in_mut(&mut self) -> &mut dyn Adjustable {
        match self.model.0.checked_sub(1) {
            Some(index) => self.laws.all_mut().into_iter().nth(index).expect("a model is one of the laws"),
            None => self,
        }
    }
}

/// The voltages within `limits` at which a law with no hard threshold reaches [`SAFE_SPEED`] in some state.
fn slow_enough(law: &dyn Law, limits: (f64, f64)) -> (f64, f64) {
    let is_safe =
        |volts: f64| (0..=10).all(|tenth| law.speed(volts, f64::from(tenth) / 10.0).abs() < SAFE_SPEED);
    let edge = |limit: f64| if is_safe(limit) { limit } else { integrate::boundary(0.0, limit, is_safe) };
    (edge(limits.0), edge(limits.1))
}
