//! The training circuit.

use super::{Design, Family};
use crate::{
    parameters,
    quantity::Unit::{self, Ampere, Farad, Second, Volt},
    settings::{Count, Dimensions, Flag, Range, Size},
};

parameters! {
    /// The training circuit, for `--engine onchip`, `--learn` and the measured update. The ideal update follows
    /// `winner`, `slack` and `rate_bits` too.
    pub struct Learning in "learning" {
        /// On-chip biases only: whether each trace starts at its own comparator's threshold, and one ramp times all
        /// pulses. That circuit follows `[train]`. If not, traces are precharged to `v_threshold`, which fails at skew.
        auto_zero: bool = true, Flag;
        /// With `auto_zero`, the pins that lower the rate. Two give four equal steps, which `train.rate_decay` goes down.
        rate_bits: usize = 2, Count(0, 5);
        /// With `auto_zero`, the most current that one layer's writes may draw. Its neurons are written in turns to
        /// keep to that, but one neuron is never split (A).
        peak_current: f64 = 50e-3, Range(Ampere, 1e-6, 100.0);
        /// Whether a positive example potentiates only the layer's first neuron to spike.
        winner: bool = true, Flag;
        /// How much is taken off the size of each error, so that a pattern that is nearly right
        /// moves no weight.
        slack: f64 = 0.03, Range(Unit::None, 0.0, 0.45);
        /// Without `auto_zero`: whether the `onchip` engine's presentations have the access switches and the precharge as
        /// transistors. If not, they lack the switches, and each trace starts at its ideal voltage.
        in_presentations: bool = true, Flag;
        /// The switching point of the trace buffer. Without `auto_zero`, the traces are precharged to it (V).
        v_threshold: f64 = 0.4778, Range(Volt, 0.05, 6.0);
        /// What is taken off each trace, so that one of zero gives no pulse (V).
        guard: f64 = 10e-3, Range(Volt, 0.0, 1.0);
        /// Ideal biases only: the gate bias of the PMOS that ramps the goodness trace up (V).
        v_ramp: f64 = 0.5137, Range(Volt, 0.0, 6.0);
        /// Ideal biases only: the gate bias of every trace's discharging NMOS for a negative example (V).
        v_discharge_negative: f64 = 0.495, Range(Volt, 0.0, 6.0);
        /// How long a negative example's pulses are, against a positive one's. With `auto_zero`, training takes this
        /// from the gains in `[train]` unless you change it. With ideal biases, `memspike tune` must follow.
        gain_negative: f64 = 0.3, Range(Unit::None, 0.01, 1.0);
        /// Added to the programming rails for the drop across the access switches (V).
        headroom: f64 = 0.04, Range(Volt, 0.0, 1.0);
        /// The lowest programming rail, which lifts the others with it; 0 for ground. A PMOS switch conducts only
        /// if its rail is well above its threshold (V).
        v_low: f64 = 0.0, Range(Volt, 0.0, 6.0);
        /// The reset phase, which gives the traces their first voltage (s).
        reset_time: f64 = 60e-9, Range(Second, 5e-9, 100e-6);
        /// The program phase, which is the pulse of a full-scale trace. With `auto_zero`, training takes this from
        /// `train.rate` unless you change it (s).
        program_time: f64 = 610e-9, Range(Second, 5e-9, 100e-6);
        /// Each NMOS access switch, for each synapse that it serves.
        access_n: Size = Size(100.0, 1.0), Dimensions;
        /// Each PMOS access switch, likewise.
        access_p: Size = Size(200.0, 1.0), Dimensions;
        /// Without `auto_zero`, the NMOS that precharges a trace.
        precharge: Size = Size(8.0, 1.0), Dimensions;
        /// The weak PMOS that holds a layer's `open` line high until a neuron has won.
        pull_up: Size = Size(1.0, 12.0), Dimensions;
        /// The two weak transistors that keep a winner latch's state.
        keeper: Size = Size(1.0, 12.0), Dimensions;
        /// The capacitor that steadies that state (F).
        c_latch: f64 = 10e-15, Range(Farad, 0.1e-15, 1e-9);
    }
}

impl Design {
    /// Whether its training circuit is the one whose traces zero themselves.
    #[doc(hidden)]
    pub fn zeroes_traces(&self) -> bool {
        self.learning.auto_zero && self.family() == Family::OnChip
    }

    /// The share of the full rate that is left when the rate's pins hold the number `slowing`.
    #[doc(hidden)]
    pub fn rate_share(&self, slowing: usize) -> f64 {
        1.0 - slowing as f64 / (1 << self.learning.rate_bits) as f64
    }

    /// The pulse of a full-scale trace at the full rate, as drawn, in seconds.
    pub(crate) fn full_pulse(&self, positive: bool) -> f64 {
        self.learning.program_time * if positive { 1.0 } else { self.learning.gain_negative }
    }
}
