//! The energy that the readers take in a presentation.

use memspike_netlist::{
    Design,
    network::{States, reads},
    rails,
};

use super::synapse_model::{COPIES, SynapseModel};
use crate::numeric::{Line, largest, mean, spaced};

/// The share by which a divider's conductance must vary with its weight, for a slope to be fitted.
const LEAST_VARIATION: f64 = 0.1;

/// A part for the regulators, and a part in proportion to the dividers' conductance.
#[derive(Clone, Copy, Debug)]
pub(super) struct ReadEnergy {
    per_regulator: f64,
    per_siemens: f64,
}

impl ReadEnergy {
    /// From synapses at evenly spaced weights. `None` for a design that has no readers.
    pub fn fit(design: &Design, synapses: &[SynapseModel]) -> Option<Self> {
        let reads = reads(design, (0.0, design.window())).count() as f64;
        let conductances = spaced(-1.0, 1.0, synapses.len())
            .into_iter()
            .map(|w| design.memristor.divider_conductance(States::from_weight(w)));
        let points: Vec<_> =
            conductances.zip(synapses).map(|(g, one)| (g, reads * one.read_energy)).collect();
        let (siemens, joules) =
            (mean(points.iter().map(|point| point.0))?, mean(points.iter().map(|point| point.1))?);
        // Two resistances that are linear in the state add up to a constant, and show no slope.
        let slope = if largest(points.iter().map(|point| point.0 / siemens - 1.0)) > LEAST_VARIATION {
            Line::through(&points).slope
        } else {
            reads * design.read.time * design.read_span() * rails::supply(design)
        };
        // Neither part can give energy back.
        let per_siemens = slope.min(joules / siemens).max(0.0);
        let per_regulator = (joules - per_siemens * siemens) * COPIES as f64 / design.read.strength(COPIES);
        (reads > 0.0).then_some(Self { per_regulator, per_siemens })
    }

    /// Of one neuron's synapses, in joules.
    pub fn of(self, design: &Design, row: &[States]) -> f64 {
        let siemens: f64 = row.iter().map(|&states| design.memristor.divider_conductance(states)).sum();
        self.per_regulator * design.read.strength(row.len()) + self.per_siemens * siemens
    }
}
