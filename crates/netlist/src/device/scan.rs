//! Pulses of one size, given with a probability.
//!
//! The columns take turns in groups, each for one pulse's length, and that scan runs freely. A synapse is written only in
//! those of its group's slots that fall within its own pulse, which is stretched to make up for the others. So its mean
//! change is what the rule asks, and no two groups round alike.

use serde::{Deserialize, Serialize};

/// When each group of columns has its slot, in any unit of time.
#[doc(hidden)]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scan {
    pub period: f64,
    /// Each starts and ends within the first period.
    pub slots: Vec<(f64, f64)>,
}

impl Scan {
    /// A prime, so that the groups do not line up with the columns of an image.
    pub const GROUPS: usize = 7;

    /// With no gaps between slots of this length.
    pub fn even(slot: f64) -> Self {
        let slots = (0..Self::GROUPS).map(|group| (group as f64 * slot, (group + 1) as f64 * slot));
        Self { period: Self::GROUPS as f64 * slot, slots: slots.collect() }
    }

    /// How long an input's column is written in a pulse of this `width`, which begins at a `phase` from 0 to 1.
    #[inline]
    pub fn within(&self, input: usize, phase: f64, width: f64) -> f64 {
        let (from, to) = self.slots[input % Self::GROUPS];
        let so_far = |time: f64| {
            let periods = (time / self.period).floor();
            periods * (to - from) + (time - periods * self.period).clamp(from, to) - from
        };
        (so_far(phase * self.period + width) - so_far(phase * self.period)).max(0.0)
    }

    /// Each group's slots between two times, if it is at that phase at the first.
    pub fn slots_between(&self, phase: f64, (from, to): (f64, f64)) -> Vec<Vec<(f64, f64)>> {
        let starts = || {
            (0..).map(|count| from + (f64::from(count) - phase) * self.period).take_while(|&start| start < to)
        };
        let of_group = |slot: &(f64, f64)| {
            starts().map(|start| (start + slot.0, start + slot.1)).filter(|span| span.1 > from).collect()
        };
        self.slots.iter().map(of_group).collect()
    }
}
