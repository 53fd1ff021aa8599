//! The parts in which the two families of cells differ.

use std::sync::Arc;

use super::{Build, bias, goodness, held_synapse, neuron, synapse};
use crate::{
    Design,
    circuit::{Cell, Circuit},
    design::Family,
};

pub(crate) type Maker = fn(&Design) -> Arc<Cell>;

pub(crate) struct Parts {
    /// A neuron from its comparator's `below` to its `reset`.
    pub timers: fn(&mut Circuit, &Design),
    pub synapse: fn(&Design, Build) -> Arc<Cell>,
    pub goodness_bias: Maker,
    /// The lines that are made on the chip, and what makes them. Each comes before those that it needs.
    pub made: &'static [(&'static [&'static str], Maker)],
}

pub(crate) fn parts(design: &Design) -> Parts {
    match design.family() {
        Family::OnChip => Parts {
            timers: neuron::add_mirrored_timers,
            synapse: held_synapse::held_synapse,
            goodness_bias: goodness::mirrored_goodness_bias,
            made: &[
                (&["level_high", "level_low"], bias::read_levels),
                (&["v_discharge"], bias::discharge_bias),
                (&["v_discharge_negative"], bias::negative_bias),
                (&["v_ramp"], bias::ramp_bias),
                (&["v_leak", "v_charge"], bias::reference),
            ],
        },
        Family::Ideal => Parts {
            timers: neuron::add_plain_timers,
            synapse: synapse::paper_synapse,
            goodness_bias: goodness::goodness_bias,
            made: &[],
        },
    }
}
