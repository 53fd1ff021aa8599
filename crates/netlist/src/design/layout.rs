//! How a chip is drawn, and what its wires add to its cells.

use memspike_circuit::{GROUND, Rules, is_identifier};

use crate::{
    Design, parameters,
    quantity::{Unit::Metre, parse_spice},
    settings::{Flag, Lines, Range},
    text::quoted,
};

parameters! {
    /// The chip that `memspike layout` draws.
    pub struct Layout in "layout" {
        /// Whether the sky130 ReRAM is drawn as resistors of its trained values. Any other memristor always is.
        fixed_weights: bool = false, Flag;
        /// The nets whose resistance is extracted too, such as "vdd vss n1_0", between spaces. A name also stands for the
        /// nets that start with it and an underscore. Each makes the simulation slower.
        resistances: String = String::new(), Lines(1);
        /// What wires add to each kind of cell, as `memspike layout --check` writes it: on each line a cell, two of its
        /// nodes and their capacitance in farads.
        wires: String = String::new(), Lines(5000);
        /// Transistors that are wider than this are folded as in the layout, since a model's current depends on each
        /// finger's width (m). `memspike layout --check` writes it with the wires; 0 folds none.
        finger: f64 = 0.0, Range(Metre, 0.0, 1e-2);
    }
}

/// A kind of cell, two of its nodes, and farads.
pub(crate) type Wire<'a> = (&'a str, [&'a str; 2], f64);

impl Design {
    pub(crate) fn rules(&self) -> Rules {
        Rules { finger: self.layout.finger, ..self.process.rules() }
    }
}

impl Layout {
    /// What `wires` adds to a neuron's summing node for each synapse, in farads.
    #[doc(hidden)]
    pub fn sum_wire(&self) -> f64 {
        self.wire_lines()
            .flatten()
            .filter(|wire| wire.0 == "synapse" && wire.1.contains(&"out"))
            .map(|wire| wire.2)
            .sum()
    }

    /// Each line of `wires`, or what is wrong with it.
    pub(crate) fn wire_lines(&self) -> impl Iterator<Item = Result<Wire<'_>, String>> {
        const MOST_FARADS: f64 = 1e-9;
        self.wires.lines().filter(|line| !line.trim().is_empty()).map(|line| {
            if let [cell, a, b, farads] = Vec::from_iter(line.split_whitespace())[..]
                && [cell, a, b].iter().all(|name| is_identifier(name) || *name == GROUND)
                && let Some(farads) =
                    parse_spice(farads).filter(|farads| *farads > 0.0 && *farads < MOST_FARADS)
            {
                return Ok((cell, [a, b], farads));
            }
            Err(format!(
                "{} is no wire; write a cell, two nodes and under 1 nF, such as \"neuron membrane 0 3f\"",
                quoted(line)
            ))
        })
    }
}
