//! The two families of cells, and how settings choose between them.
//!
//! There is no third: a better cell is a choice within the default family, which the earlier formats pin to its
//! old value. And no other key implies another.

use super::Design;
use crate::{
    Result,
    settings::{self, CONFIG_FORMAT, Settings},
};

const SWITCH: &str = "bias.on_chip";

/// Where a design's biases come from, which decides its timers, its synapse and its sizes.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Mirrors of one reference current.
    OnChip,
    /// Ideal sources.
    Ideal,
}

impl Family {
    /// The one that alone has a key.
    pub fn of_key(key: &str) -> Option<Self> {
        match key.split_once('.').unwrap_or_default() {
            ("synapse", "subcircuit") | ("bias", "on_chip") => None,
            ("synapse", _)
            | ("neuron", "v_leak" | "refractory_n" | "refractory_p" | "fire_p" | "width_n")
            | ("trace", "v_charge" | "v_discharge")
            | ("goodness", "sink")
            | ("learning", "v_ramp" | "v_discharge_negative") => Some(Self::Ideal),
            ("bias" | "held_synapse" | "read", _)
            | ("neuron", "timer" | "timer_swing" | "timer_switch" | "link_n" | "link_p")
            | ("learning", "auto_zero" | "rate_bits" | "peak_current")
            | ("targets", "read_span") => Some(Self::OnChip),
            _ => None,
        }
    }

    /// The one that a format's defaults have.
    pub fn of_format(format: i64) -> Self {
        if format <= Self::Ideal.format() { Self::Ideal } else { Self::OnChip }
    }

    /// The last format whose defaults have it. Those are its own defaults.
    pub fn format(self) -> i64 {
        if self == Self::Ideal { 2 } else { CONFIG_FORMAT }
    }

    /// The format whose defaults a config takes: the one that it states, or that of the family that it names.
    pub fn format_for(config: &str) -> i64 {
        let is_ideal =
            settings::assignments_of(config).iter().any(|(key, value)| key == SWITCH && value == "false");
        settings::format_of(config).min(if is_ideal { Self::Ideal } else { Self::OnChip }.format())
    }

    /// Gives settings the ideal family's defaults, if the key that has just been set asks for that family.
    pub fn follow(settings: &mut impl Settings, key: &str) -> Result<()> {
        let is_open = [SWITCH, "format"].iter().all(|key| !settings.history().has_chosen(key));
        let is_implied = is_open && Self::of_key(key) == Some(Self::Ideal);
        if is_implied || (key == SWITCH && settings.get(SWITCH)? == "false") {
            settings.adopt(Self::Ideal.format())?;
        }
        Ok(())
    }

    /// Why setting a key alone would not do what it seems to in this family, and the cure.
    pub(super) fn ignores(self, key: &str) -> Option<&'static str> {
        match Self::of_key(key).filter(|owner| *owner != self) {
            _ if key == SWITCH => {
                Some("the sizes must change with it; use --config ideal, or leave that out")
            }
            Some(Self::Ideal) => Some("only the cells with ideal biases have it; start from --config ideal"),
            Some(Self::OnChip) => Some("only the cells with on-chip biases have it; leave it out"),
            None => None,
        }
    }
}

impl Design {
    /// The smaller cells that take each bias from an ideal source, and have no junction areas. They
    /// work only at their nominal supply and temperature. A config of format 2 starts from these.
    pub fn ideal() -> Self {
        Self::of_format(Family::Ideal.format())
    }

    #[doc(hidden)]
    pub fn family(&self) -> Family {
        if self.bias.on_chip { Family::OnChip } else { Family::Ideal }
    }

    /// Whether its synapses are read by a clock and hold their weights. If not, each spike reads them.
    #[doc(hidden)]
    pub fn holds_weights(&self) -> bool {
        self.family() == Family::OnChip && self.synapse.subcircuit.is_none()
    }

    /// Swaps cells with on-chip biases for those with ideal ones, whose gain from a weight to a neuron is
    /// the same. The sizes that the two share take their ideal defaults.
    #[doc(hidden)]
    pub fn take_ideal_cells(&mut self) -> Result<()> {
        let (ideal, system) = (Self::ideal(), ["filter.synapses", "goodness.current"]);
        // The next format differs from it in its cells alone.
        let cells = ideal.changed_keys(&Self::of_format(Family::Ideal.format() + 1));
        cells
            .iter()
            .filter(|key| !system.contains(&key.as_str()))
            .try_for_each(|key| self.set(key, &ideal.get(key)?))
    }
}
