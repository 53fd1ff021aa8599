//! What the programming pulses of a run came to.

use std::{iter::Sum, ops::AddAssign};

use memspike_netlist::device::Written;
use serde::{Deserialize, Serialize};

/// The pulses that the spice and twin engines gave. They come from the device's law in Rust, on either engine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PulseTally {
    /// How many there were. A change of weight takes two, one for each memristor.
    pub pulses: u64,
    /// How many more were asked for, but were under the least width.
    pub too_short: u64,
    /// How many were cut to the greatest width.
    pub too_long: u64,
    /// The time that they took, if those of one layer and one example are given together.
    pub seconds: f64,
    /// What the memristors and their series resistance took, with no switches or drivers.
    pub joules: f64,
}

impl PulseTally {
    /// Adds one of the pulses that are given together.
    #[inline]
    pub(super) fn count(&mut self, written: &Written, greatest_width: f64) {
        self.pulses += u64::from(written.seconds > 0.0);
        self.too_short += u64::from(written.seconds == 0.0);
        self.too_long += u64::from(written.seconds >= greatest_width);
        self.seconds = self.seconds.max(written.seconds);
        self.joules += written.joules;
    }
}

impl AddAssign for PulseTally {
    fn add_assign(&mut self, later: Self) {
        self.pulses += later.pulses;
        self.too_short += later.too_short;
        self.too_long += later.too_long;
        self.seconds += later.seconds;
        self.joules += later.joules;
    }
}

impl Sum for PulseTally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        let mut total = Self::default();
        tallies.for_each(|tally| total += tally);
        total
    }
}
