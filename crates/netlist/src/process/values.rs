//! The `[process]` section.

use memspike_circuit::Rules;

use crate::{
    card::{ModelCard, Statements},
    circuit::Transistor,
    parameters,
    quantity::{
        Unit::{Celsius, Farad, Metre, Volt},
        significant,
    },
    settings::{Dimensions, Flag, Lines, Listed, OneOf, Range, Size},
};

parameters! {
    /// The CMOS process. A size such as "4x1" is width by length, in multiples of `l_min`.
    pub struct Process in "process" {
        /// How transistors are written. `--process` sets it, with a supply and sizes to match.
        name: Listed = Listed::default(), OneOf(super::names);
        /// The .model statements of one NMOS and one PMOS. Empty means PTM 45 nm HP.
        card: ModelCard = ModelCard::default(), Statements;
        /// The folder of the process's PDK, from `--pdk`. If it is empty or not there, PDK_ROOT names it.
        pdk: String = String::new(), Lines(1);
        /// The process corner: tt, ff, ss, sf or fs, or a section of `library`. Empty means typical. A PDK's own
        /// resistors and capacitors are low at ll and high at hh, or with other transistors at ss_hh and the like.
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
        /// Whether capacitors and resistors are the PDK's own devices, where it has them. That is so on sky130.
        pdk_passives: bool = true, Flag;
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

    pub(crate) fn rules(&self) -> Rules {
        Rules {
            l_min: self.l_min,
            w_min: self.w_min,
            w_max: self.w_max,
            finger: 0.0,
            grid: self.grid,
            has_passives: super::passives(self).is_some(),
            is_thick: false,
        }
    }

    /// A transistor's width and length, and the area and perimeter of its drain and source, as instance parameters.
    pub(super) fn sizes(
        &self,
        &Transistor { width, length, .. }: &Transistor,
    ) -> impl Iterator<Item = (&'static str, f64)> {
        let [area, perimeter] =
            [width * self.diffusion, 2.0 * (width + self.diffusion)].map(|size| significant(size, 4));
        let sizes =
            [("W", width), ("L", length), ("AD", area), ("AS", area), ("PD", perimeter), ("PS", perimeter)];
        sizes.into_iter().take(if self.diffusion > 0.0 { 6 } else { 2 })
    }
}
