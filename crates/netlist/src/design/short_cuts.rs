//! Which short cuts of the pieces a design allows.

use super::{Design, Variation};

#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct ShortCuts {
    /// A neuron's index is only a name, so that equal decks are run once.
    pub renames: bool,
    /// Ideal sources stand in for the bias circuits and for the read, and may replay spikes between time steps.
    pub solves_apart: bool,
    /// One run of an input neuron serves every start.
    pub shifts: bool,
    /// A neuron whose filter passes too little is left at rest.
    pub skips_silent: bool,
    /// Training may take longer steps and looser tolerances, which were chosen for our own clocked cells.
    pub roughens: bool,
}

impl ShortCuts {
    pub fn of(design: &Design) -> Self {
        let Variation {
            mismatch,
            pdk_mismatch,
            device_spread,
            supply_step,
            ripple,
            skew,
            thresholds,
            capacitors,
            // These are alike in every piece, come only with mismatch, or act only between presentations. Each is
            // named, so that a new field forces a decision.
            chip: _,
            passive_mismatch: _,
            write_spread: _,
            stuck: _,
            threshold_spread: _,
            reset_speed: _,
            reset_spread: _,
            drift: _,
            drift_spread: _,
            age: _,
            supply: _,
            supply_spread: _,
            temperature_spread: _,
            resistors: _,
            reference: _,
            supply_step_at: _,
            ripple_frequency: _,
            spike_coupling: _,
            spike_b_coupling: _,
        } = design.variation;
        let matches = mismatch == 0.0 && !pdk_mismatch;
        let is_still = supply_step == 0.0 && ripple == 0.0;
        let shifts = is_still && design.neuron.subcircuit.is_none();
        Self {
            renames: matches && device_spread == 0.0,
            solves_apart: is_still,
            shifts,
            skips_silent: shifts && matches && [skew, thresholds] == [0.0; 2] && capacitors >= 0.8,
            roughens: shifts && design.holds_weights(),
        }
    }
}
