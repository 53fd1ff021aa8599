//! The training circuit.

use super::{Design, Family, Trace};
use crate::{
    device::Scan,
    parameters,
    quantity::{
        Unit::{self, Ampere, Farad, Second, Volt},
        significant,
    },
    settings::{Count, Dimensions, Flag, Range, Size},
};

parameters! {
    /// The training circuit, for `--engine onchip`, `--learn` and the measured update. The ideal update follows
    /// `winner`, `slack`, `rate_bits`, `lean` and `pulse_steps` too.
    pub struct Learning in "learning" {
        /// On-chip biases only: whether each trace starts at its own comparator's threshold, and one ramp times all
        /// pulses. That circuit follows `[train]`. If not, traces are precharged to `v_threshold`, which fails at skew.
        auto_zero: bool = true, Flag;
        /// With `auto_zero`, the pins that lower the rate. Two give four equal steps, which `train.rate_decay` goes down.
        rate_bits: usize = 2, Count(0, 5);
        /// With `auto_zero`, the most current that one layer's writes may draw. Its neurons are written in turns to
        /// keep to that, but one neuron is never split (A).
        peak_current: f64 = 50e-3, Range(Ampere, 1e-6, 100.0);
        /// The share by which a reset is made slower than a set. Unequal devices then keep a pair near on, where its
        /// weight stays steady, and not near off.
        lean: f64 = 0.0, Range(Unit::None, 0.0, 0.5);
        /// For a device with `programming.levels`: every pulse is this many of its smallest steps, and is given with a
        /// probability. With 0, a pulse keeps its own size, and a short one does nothing.
        pulse_steps: f64 = 1.45, Range(Unit::None, 0.0, 10.0);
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

    /// The mean change of state that a pulse asks for, if they are of one size. The slower reset must reach that size.
    #[doc(hidden)]
    pub fn pulse_size(&self) -> Option<f64> {
        let Learning { pulse_steps, lean, .. } = self.learning;
        Some(pulse_steps / self.programming.levels as f64 * (1.0 - lean / 2.0) / (1.0 - lean))
            .filter(|size| size.is_normal())
    }

    /// Whether its training circuit writes one group of columns at a time.
    #[doc(hidden)]
    pub fn scans_columns(&self) -> bool {
        self.zeroes_traces() && self.pulse_size().is_some()
    }

    /// The share of the full rate that is left when the rate's pins hold the number `slowing`.
    #[doc(hidden)]
    pub fn rate_share(&self, slowing: usize) -> f64 {
        1.0 - slowing as f64 / (1 << self.learning.rate_bits) as f64
    }

    /// How many times its stated size each of its traces is, so that leakage takes little of it during a long pulse.
    #[doc(hidden)]
    pub fn trace_bulk(&self) -> f64 {
        /// In spikes' widths.
        const LONGEST_PLAIN: f64 = 600.0;
        let pulse = self.full_pulse(true).max(self.full_pulse(false));
        if self.zeroes_traces() { (pulse / (LONGEST_PLAIN * self.targets.spike_width)).ceil() } else { 1.0 }
    }

    /// Such a trace. Its currents grow with its capacitor.
    pub(crate) fn bulky_trace(&self) -> Trace {
        let (Trace { c_trace, charge, switch, .. }, bulk) = (self.trace.clone(), self.trace_bulk());
        Trace {
            c_trace: significant(c_trace * bulk, 9),
            charge: charge.widened(bulk),
            switch: switch.widened(bulk),
            ..self.trace.clone()
        }
    }

    /// The reset phase as drawn, in seconds.
    pub(crate) fn reset_time(&self) -> f64 {
        self.learning.reset_time * self.trace_bulk()
    }

    /// The pulse of a full-scale trace at the full rate, as drawn, in seconds.
    #[doc(hidden)]
    pub fn full_pulse(&self, positive: bool) -> f64 {
        let groups = if self.scans_columns() { Scan::GROUPS as f64 } else { 1.0 };
        groups * self.learning.program_time * if positive { 1.0 } else { self.learning.gain_negative }
    }
}
