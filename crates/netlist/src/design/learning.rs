//! The training circuit.

use crate::{
    parameters,
    quantity::Unit::{self, Farad, Second, Volt},
    settings::{Dimensions, Flag, Range, Size},
};

parameters! {
    /// The training circuit, for `--engine onchip` and `netlist network --learn`. The rule of the
    /// other engines follows `winner` and `slack` too.
    pub struct Learning in "learning" {
        /// Whether a positive example potentiates only the layer's first neuron to spike.
        winner: bool = true, Flag;
        /// How much is taken off the size of each error, so that a pattern that is nearly right
        /// moves no weight. The goodness trace's precharge does it.
        slack: f64 = 0.03, Range(Unit::None, 0.0, 0.45);
        /// Whether the `onchip` engine's presentations have the access switches and the precharge as
        /// transistors. If not, they lack the switches, and each trace starts at its ideal voltage.
        in_presentations: bool = true, Flag;
        /// The switching point of the trace buffer, which the traces are precharged to (V).
        v_threshold: f64 = 0.4778, Range(Volt, 0.05, 6.0);
        /// How far short of it they stay, so that a trace of zero gives no pulse (V).
        guard: f64 = 10e-3, Range(Volt, 0.0, 1.0);
        /// Ideal biases only: the gate bias of the PMOS that ramps the goodness trace up (V).
        v_ramp: f64 = 0.5137, Range(Volt, 0.0, 6.0);
        /// Ideal biases only: the gate bias of every trace's discharging NMOS for a negative example (V).
        v_discharge_negative: f64 = 0.495, Range(Volt, 0.0, 6.0);
        /// How long those pulses should be, against a positive example's. It shortens the program
        /// phase and steepens the ramps; with ideal biases, `memspike tune` does the latter.
        gain_negative: f64 = 0.3, Range(Unit::None, 0.01, 1.0);
        /// Added to the programming rails for the drop across the access switches (V).
        headroom: f64 = 0.04, Range(Volt, 0.0, 1.0);
        /// The reset phase, which precharges the traces (s).
        reset_time: f64 = 60e-9, Range(Second, 5e-9, 100e-6);
        /// The program phase, which is the pulse of a full-scale trace (s).
        program_time: f64 = 610e-9, Range(Second, 5e-9, 100e-6);
        /// Each NMOS access switch, for each synapse that it serves.
        access_n: Size = Size(100.0, 1.0), Dimensions;
        /// Each PMOS access switch, likewise.
        access_p: Size = Size(200.0, 1.0), Dimensions;
        /// The NMOS that precharges a trace.
        precharge: Size = Size(8.0, 1.0), Dimensions;
        /// The weak PMOS that holds a layer's `open` line high until a neuron has won.
        pull_up: Size = Size(1.0, 12.0), Dimensions;
        /// The two weak transistors that keep a winner latch's state.
        keeper: Size = Size(1.0, 12.0), Dimensions;
        /// The capacitor that steadies that state (F).
        c_latch: f64 = 10e-15, Range(Farad, 0.1e-15, 1e-9);
    }
}
