//! The energy that the readers take in a presentation.

use memspike_netlist::{
    Design,
    network::{States, divider_conductance, reads},
};

use super::synapse_model::{COPIES, SynapseModel};
use crate::numeric::{Line, spaced};

/// A part for the regulators, and a part in proportion to the dividers' conductance.
#[derive(Clone, Copy, Debug)]
pub(super) struct ReadEnergy {
    per_regulator: f64,
    per_siemens: f64,
}

impl ReadEnergy {
    /// From synapses at evenly spaced weights. `None` for a design that has no readers.
    pub fn fit(design: &Design, synapses: &[SynapseModel]) -> Option<Self> {
        let reads = reads(design, (0.0, design.presentation.window)).count() as f64;
        let conductances = spaced(-1.0, 1.0, synapses.len())
            .into_iter()
            .map(|w| divider_conductance(design, States::from_weight(w)));
        let line = Line::through(
            &conductances.zip(synapses).map(|(g, one)| (g, reads * one.read_energy)).collect::<Vec<_>>(),
        );
        let per_regulator = line.intercept * COPIES as f64 / design.read.strength(COPIES);
        (reads > 0.0).then_some(Self { per_regulator, per_siemens: line.slope })
    }

    /// Of one neuron's synapses, in joules.
    pub fn of(self, design: &Design, row: &[States]) -> f64 {
        let siemens: f64 = row.iter().map(|&states| divider_conductance(design, states)).sum();
        self.per_regulator * design.read.strength(row.len()) + self.per_siemens * siemens
    }
}
