//! What the whole circuit shares.

use crate::{
    parameters,
    quantity::Unit::{self, Ampere, Farad, Second, Volt},
    settings::{Choice, Count, Range},
};

/// Whether the inputs of a network keep step with one another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Timing {
    /// Each starts at a phase of its own, and their currents differ a little, as on a real chip.
    Free,
    /// All start together with exact currents, so that equal inputs spike in perfect step.
    Locked,
}

parameters! {
    /// How a pattern is shown to a network.
    pub struct Presentation in "presentation" {
        /// How long the pattern is on, and the traces count (s).
        window: f64 = 500e-9, Range(Second, 20e-9, 100e-6);
        /// The current into an input neuron that is fully on (A).
        input_current: f64 = 10e-6, Range(Ampere, 1e-9, 1e-3);
        /// "free" for inputs that run out of step, or "locked" for inputs that all start together.
        timing: Timing = Timing::Free, Choice(&[("free", Timing::Free), ("locked", Timing::Locked)]);
        /// With free timing, the seed of the inputs' phases.
        draw: usize = 1, Count(0, u32::MAX as usize);
        /// With free timing, an input starts up to this late, or up to one of its own periods if
        /// that is longer (s).
        start_spread: f64 = 40e-9, Range(Second, 0.0, 100e-6);
        /// With free timing, the standard deviation of each input's current, as a fraction.
        /// `variation.chip` seeds it, and it is the same in every presentation.
        current_spread: f64 = 0.03, Range(Unit::None, 0.0, 0.3);
    }
}

parameters! {
    /// The constants of the paper's rate equation, and what `memspike tune` aims for.
    /// They size no cell, but the equation sets the currents of inputs that are partly on.
    pub struct Targets in "targets" {
        /// The membrane's leak (A).
        leak: f64 = 365e-9, Range(Ampere, 1e-9, 100e-6);
        /// The firing threshold, as a fraction of the supply.
        threshold: f64 = 0.48, Range(Unit::None, 0.2, 0.9);
        /// What the transistors add to `neuron.c_m`, in the equation (F).
        c_stray: f64 = 6.5e-15, Range(Farad, 0.0, 1e-9);
        /// The width of a spike (s).
        spike_width: f64 = 13e-9, Range(Second, 1e-9, 10e-6);
        /// The rest of the shortest time between spikes (s).
        refractory: f64 = 12e-9, Range(Second, 1e-9, 10e-6);
        /// The number of spikes that take a trace to `trace.full_scale`.
        full_scale_spikes: f64 = 10.0, Range(Unit::None, 1.0, 10e3);
        /// A synapse's current at a weight of 1 (A).
        synapse_current: f64 = 4.8e-6, Range(Ampere, 10e-9, 1e-3);
        /// On-chip biases only: the voltage across a divider during a read (V). Leave room below the size
        /// of `memristor.v_tn`, since it grows with the temperature.
        read_span: f64 = 0.27, Range(Volt, 0.01, 5.0);
        /// The filter's output over its input, when that is a quarter of `synapse_current`.
        filter_gain: f64 = 15.0, Range(Unit::None, 0.05, 200.0);
        /// The time that its output takes to get half way, under a step of that size (s).
        filter_delay: f64 = 49e-9, Range(Second, 1e-9, 10e-6);
    }
}

parameters! {
    /// The accuracy of a transient.
    pub struct Simulation in "sim" {
        /// The largest time step (s).
        step: f64 = 500e-12, Range(Second, 1e-12, 1e-6);
        /// The simulator's relative tolerance.
        reltol: f64 = 1e-3, Range(Unit::None, 1e-9, 0.1);
    }
}
