//! What the whole circuit shares.

use crate::{
    card::{ModelCard, Statements},
    parameters,
    quantity::Unit::{self, Ampere, Celsius, Farad, Metre, Second, Volt},
    settings::{Choice, Count, Dimensions, Lines, Listed, OneOf, Range, Size},
};

parameters! {
    /// The CMOS process. A size such as "4x1" is width by length, in multiples of `l_min`.
    pub struct Process in "process" {
        /// How transistors are written. `--process` sets it, with a supply and sizes to match.
        name: Listed = Listed::default(), OneOf(crate::process::names);
        /// The .model statements of one NMOS and one PMOS. Empty means PTM 45 nm HP.
        card: ModelCard = ModelCard::default(), Statements;
        /// The folder of the process's PDK, from `--pdk`. If it is empty or not there, PDK_ROOT names it.
        pdk: String = String::new(), Lines(1);
        /// The process corner: tt, ff, ss, sf or fs, or a section of `library`. Empty means typical.
        corner: String = String::new(), Lines(1);
        /// For the process "library": its model files, one on each line, from `--model-card`.
        library: String = String::new(), Lines(1000);
        /// For the process "library": the NMOS model or subcircuit.
        nmos: String = String::new(), Lines(1);
        /// For the process "library": the PMOS model or subcircuit.
        pmos: String = String::new(), Lines(1);
        /// The supply (V).
        vdd: f64 = 1.0, Range(Volt, 0.3, 6.0);
        /// The minimum channel length (m).
        l_min: f64 = 45e-9, Range(Metre, 10e-9, 5e-6);
        /// The least width; a narrower transistor is widened to it (m).
        w_min: f64 = 0.0, Range(Metre, 0.0, 10e-6);
        /// The greatest width, past which a transistor is split into equal ones in parallel; 0 for none (m).
        w_max: f64 = 0.0, Range(Metre, 0.0, 1e-2);
        /// What widths and lengths are rounded to; 0 for none (m).
        grid: f64 = 0.0, Range(Metre, 0.0, 1e-6);
        /// How far a source or drain reaches from the gate, which gives its area and perimeter; 0 for
        /// none (m).
        diffusion: f64 = 110e-9, Range(Metre, 0.0, 20e-6);
        /// The capacitance of a square micrometre of capacitor, for the estimate of area (F).
        c_area: f64 = 4e-15, Range(Farad, 0.01e-15, 1e-12);
        /// The temperature (degrees Celsius).
        temperature: f64 = 27.0, Range(Celsius, -100.0, 200.0);
        /// The NMOS of a plain logic inverter.
        logic_n: Size = Size(1.0, 1.0), Dimensions;
        /// The PMOS of a plain logic inverter.
        logic_p: Size = Size(2.0, 1.0), Dimensions;
    }
}

impl Process {
    /// The sizes of an inverter `strength` times as wide as the plain one.
    pub fn logic(&self, strength: f64) -> [Size; 2] {
        [self.logic_n.widened(strength), self.logic_p.widened(strength)]
    }
}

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
        read_span: f64 = 0.24, Range(Volt, 0.01, 5.0);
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
