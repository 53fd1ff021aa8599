//! The defaults of earlier config formats. Stored runs lean on these values, so they never change.

use super::{Design, Timing};
use crate::{
    Result,
    settings::{IDEAL_BIAS_FORMAT, Settings, Size},
};

impl Design {
    /// Format 3: pulses of any amplitude and width.
    fn with_unlimited_pulses() -> Self {
        let mut design = Self::default();
        let pulses = &mut design.programming;
        (pulses.v_max, pulses.least_width, pulses.greatest_width) = (100.0, 0.0, 1e9);
        design.history.format = 3;
        design
    }

    /// The smaller cells that take each bias from an ideal source, and have no junction areas. They
    /// work only at their nominal supply and temperature. A config of format 2 starts from these.
    pub fn ideal() -> Self {
        let mut design = Self::with_unlimited_pulses();
        let Self { process, bias, neuron, trace, filter, goodness, learning, targets, history, .. } =
            &mut design;
        (history.format, bias.on_chip, process.diffusion) = (IDEAL_BIAS_FORMAT, false, 0.0);

        (neuron.c_m, neuron.c_refractory, neuron.c_width) = (120e-15, 41e-15, 44e-15);
        (neuron.leak, neuron.latch) = (Size(1.0, 4.0), Size(1.0, 1.0));
        (neuron.comparator_n, neuron.comparator_p) = (Size(1.0, 8.0), Size(20.0, 1.0));
        (neuron.sense_n, neuron.sense_p) = (Size(1.0, 2.0), Size(2.0, 2.0));

        (trace.c_trace, trace.charge, trace.switch) = (100e-15, Size(2.0, 4.0), Size(1.0, 2.0));
        (trace.discharge, trace.buffer_n, trace.buffer_p) = (Size(1.0, 4.0), Size(1.0, 4.0), Size(1.0, 4.0));

        (filter.c_sum, filter.diode, filter.copy) = (600e-15, Size(16.0, 4.0), Size(48.0, 4.0));
        (filter.mirror, filter.mirror_gain, filter.synapses) = (Size(48.0, 4.0), 1.0, 8);
        (goodness.source, goodness.switch, goodness.c_bias) = (Size(16.0, 4.0), Size(4.0, 1.0), 200e-15);
        goodness.current = 18e-6;

        (learning.v_threshold, learning.guard, learning.program_time) = (0.449, 5e-3, 305e-9);
        (targets.threshold, targets.c_stray) = (0.7, 0.0);
        (targets.synapse_current, targets.filter_gain) = (24e-6, 3.0);
        design
    }

    /// The paper's system: ideal biases, no filter, no winner, and inputs in perfect step. A config
    /// of format 1 starts from it.
    pub fn paper() -> Self {
        let mut design = Self::ideal();
        (design.history.format, design.filter.enabled) = (1, false);
        (design.presentation.timing, design.presentation.input_current) = (Timing::Locked, 6e-6);
        (design.goodness.current, design.goodness.leak) = (12e-6, 1.75e-6);
        let learning = &mut design.learning;
        (learning.winner, learning.slack, learning.in_presentations) = (false, 0.0, false);
        design
    }

    /// Swaps cells with on-chip biases for those with ideal ones, whose gain from a weight to a neuron is
    /// the same. The sizes that the two share take their ideal defaults.
    #[doc(hidden)]
    pub fn take_ideal_cells(&mut self) -> Result<()> {
        let (ideal, system) = (Self::ideal(), ["filter.synapses", "goodness.current"]);
        let mut cells = ideal
            .changed_keys(&Self::with_unlimited_pulses())
            .into_iter()
            .filter(|key| !system.contains(&key.as_str()));
        cells.try_for_each(|key| self.set(&key, &ideal.get(&key)?))
    }

    /// What a config of this format starts from.
    #[doc(hidden)]
    pub fn of_format(format: i64) -> Self {
        match format {
            1 => Self::paper(),
            IDEAL_BIAS_FORMAT => Self::ideal(),
            3 => Self::with_unlimited_pulses(),
            _ => Self::default(),
        }
    }
}
