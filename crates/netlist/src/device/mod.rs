//! The device seam: a memristor's law, as a subcircuit and as the same equations in Rust.
//!
//! To add a law, implement `Law` in a file of its own and list it in `LAWS`. Any parameter that it
//! needs is a new line in [`Memristor`]; the subcircuit takes those that its circuit names.

mod merkel;

use crate::{circuit::Circuit, design::Memristor, settings::Listed};

/// The first is the default.
const LAWS: &[&dyn Law] = &[&merkel::Merkel];

/// A state runs from 0 (off) to 1 (on). Values are in SI units.
pub(crate) trait Law: Sync {
    /// As `memristor.model` takes it.
    fn name(&self) -> &'static str;

    /// Adds the device between the nodes `plus` and `minus`. The voltage of the node `state` is its
    /// state, which starts at the argument `x0`.
    fn build(&self, circuit: &mut Circuit);

    fn current(&self, device: &Memristor, volts: f64, state: f64) -> f64;

    /// The slope of the current at zero volts.
    fn conductance(&self, device: &Memristor, state: f64) -> f64;

    fn after_pulse(&self, device: &Memristor, state: f64, volts: f64, seconds: f64) -> f64;

    /// The voltage and the width of a pulse that goes `overdrive` past a threshold and moves the
    /// state by `change`.
    fn pulse_for(&self, device: &Memristor, change: f64, overdrive: f64) -> (f64, f64);

    /// The negative and the positive voltage between which a read leaves the state alone.
    fn safe_reads(&self, device: &Memristor) -> (f64, f64) {
        (device.v_tn, device.v_tp)
    }
}

pub(crate) fn law(chosen: Listed) -> &'static dyn Law {
    LAWS.get(chosen.0).copied().unwrap_or(LAWS[0])
}

/// The names that `memristor.model` takes.
pub fn names() -> Vec<&'static str> {
    LAWS.iter().map(|law| law.name()).collect()
}
