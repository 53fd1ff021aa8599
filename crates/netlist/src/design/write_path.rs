//! The circuit through which an instrument writes a chip's memristors, one at a time.

use super::Design;
use crate::{
    circuit::Circuit,
    parameters, process,
    quantity::Unit::Volt,
    settings::{Dimensions, Flag, Range, Size},
};

parameters! {
    /// The write path of `netlist chip`, which `memspike program` makes a plan for.
    pub struct WritePath in "write_path" {
        /// Whether a chip that only infers has it. Choosing the sky130 ReRAM on sky130 sets this.
        enabled: bool = false, Flag;
        /// Its supply; 0 for that of the process's thick-oxide transistors, or with none, `process.vdd` (V).
        v_high: f64 = 0.0, Range(Volt, 0.0, 20.0);
        /// Each transistor of the switch that selects a memristor of 10 kohm, in multiples of its own least length. A
        /// lower resistance gets wider ones.
        switch: Size = Size(28.0, 1.0), Dimensions;
        /// The first pulse that forms a new device; 0 if it needs none. Choosing the sky130 ReRAM sets this (V).
        v_form: f64 = 0.0, Range(Volt, 0.0, 20.0);
    }
}

impl Design {
    /// The supply of the write path, in volts.
    #[doc(hidden)]
    pub fn high_supply(&self) -> f64 {
        match self.write_path.v_high {
            0.0 => process::thick_oxide(&self.process).map_or(self.process.vdd, |thick| thick.supply),
            stated => stated,
        }
    }
}

impl Circuit {
    /// An empty circuit whose transistors have the process's thick oxide, if there is one.
    pub(crate) fn for_high_voltage(design: &Design) -> Self {
        let mut rules = design.rules();
        if let Some(thick) = process::thick_oxide(&design.process) {
            (rules.l_min, rules.is_thick) = (thick.least_length, true);
        }
        Self::under(rules)
    }
}
