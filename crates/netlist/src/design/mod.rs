//! Every size and value of the hardware, in SI units.
//!
//! Transistor sizes are width by length, in multiples of [`Process::l_min`].

mod analog;
mod learning;
mod memristor;
mod system;
mod variation;

pub use analog::{Filter, Goodness, Neuron, Synapse, Trace};
pub use learning::{Learning, Programming};
pub use memristor::Memristor;
pub use system::{Presentation, Process, Simulation, Targets, Timing};
pub use variation::Variation;

use crate::settings::{Section, Settings};

/// The parameters that all generators take. Change fields directly, or by name through
/// [`Settings`].
///
/// Values are in SI units, and temperatures in degrees Celsius. A field that is assigned directly is not
/// checked, so call [`Settings::validate`] before generating from it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Design {
    pub process: Process,
    pub memristor: Memristor,
    pub neuron: Neuron,
    pub trace: Trace,
    pub synapse: Synapse,
    pub filter: Filter,
    pub goodness: Goodness,
    pub presentation: Presentation,
    pub programming: Programming,
    pub learning: Learning,
    pub variation: Variation,
    pub targets: Targets,
    pub sim: Simulation,
}

macro_rules! sections {
    ($design:ident, $($borrow:tt)+) => {
        vec![
            $($borrow)+ $design.process, $($borrow)+ $design.memristor, $($borrow)+ $design.neuron,
            $($borrow)+ $design.trace, $($borrow)+ $design.synapse, $($borrow)+ $design.filter,
            $($borrow)+ $design.goodness, $($borrow)+ $design.presentation, $($borrow)+ $design.programming,
            $($borrow)+ $design.learning, $($borrow)+ $design.variation, $($borrow)+ $design.targets,
            $($borrow)+ $design.sim,
        ]
    };
}

impl Design {
    /// The paper's system: no filter, no winner, and inputs in perfect step. It is also what a
    /// config of format 1 starts from, so its values never change.
    pub fn paper() -> Self {
        let mut design = Self::default();
        design.filter.enabled = false;
        (design.presentation.timing, design.presentation.input_current) = (Timing::Locked, 6e-6);
        (design.goodness.current, design.goodness.leak) = (12e-6, 1.75e-6);
        let learning = &mut design.learning;
        (learning.winner, learning.slack, learning.in_presentations) = (false, 0.0, false);
        design
    }

    /// The same chip at the same supply and temperature, with every instance as drawn.
    #[must_use]
    pub fn without_local_variation(&self) -> Self {
        let mut design = self.clone();
        (design.variation.mismatch, design.variation.device_spread) = (0.0, 0.0);
        design
    }

    /// Whether a spike through a synapse can take one of its memristors past a threshold, at this chip's
    /// supply.
    pub fn reading_disturbs(&self) -> bool {
        let span = (self.synapse.v_read_low - self.synapse.v_read_high) * self.variation.supply_factor();
        span < self.memristor.safe_reads().0
    }
}

impl Settings for Design {
    fn sections(&self) -> Vec<&dyn Section> {
        sections!(self, &)
    }

    fn sections_mut(&mut self) -> Vec<&mut dyn Section> {
        sections!(self, &mut)
    }

    fn adopt_format_1_defaults(&mut self) -> crate::Result<()> {
        // A second such file must not undo what the first chose.
        let has_adopted = !self.filter.enabled && !self.learning.in_presentations;
        if has_adopted { Ok(()) } else { self.rebase(&Self::default(), &Self::paper()) }
    }

    fn conflicts(&self) -> Vec<(&'static str, String)> {
        let vdd = self.process.vdd;
        let ascending = [
            ("memristor.r_on", self.memristor.r_on, "memristor.r_off", self.memristor.r_off),
            ("synapse.v_read_low", self.synapse.v_read_low, "synapse.v_read_high", self.synapse.v_read_high),
            ("synapse.v_read_high", self.synapse.v_read_high, "process.vdd", vdd + 1e-9),
            ("neuron.v_leak", self.neuron.v_leak, "process.vdd", vdd + 1e-9),
            ("trace.v_charge", self.trace.v_charge, "process.vdd", vdd),
            (
                "trace.full_scale",
                self.trace.full_scale + self.trace.precharge,
                "process.vdd less trace.precharge",
                vdd,
            ),
            (
                "targets.leak",
                self.targets.leak,
                "presentation.input_current",
                self.presentation.input_current,
            ),
            ("sim.step", self.sim.step, "presentation.window", self.presentation.window),
        ];
        let broken = ascending.into_iter().filter(|(_, low, _, high)| low >= high);
        broken.map(|(key, _, limit, _)| (key, format!("it must be below {limit}; change either"))).collect()
    }
}
