//! The training settings that a data set gets for a device that learns badly under the usual ones.

use memspike_lab::Lab;
use memspike_netlist::{
    design::WriteDrive,
    device::Pulser,
    network::Banks,
    quantity::significant,
    settings::{CONFIG_FORMAT, Settings},
};

use super::Recipe;
use crate::{Config, Task, Training};

/// From this [`Pulser::forgetting`] on, a device counts as one that slows near its bounds.
const HARMFUL_FORGETTING: f64 = 0.25;
/// At the full rate, in seconds.
const LEAST_PULSE: f64 = 40e-9;
const LEAN: f64 = 0.2;
const MOST_GAIN: usize = 6;
/// A device with few levels starts this many times faster, and ends at a sixteenth of that.
const COARSE_RATE: f64 = 1.5;
const COARSE_RATE_BITS: usize = 4;

impl Recipe {
    /// It changes only values that are still the task's `usual` ones, and that are neither set nor `swept`.
    pub(super) fn suit_training(
        &self,
        lab: &Lab,
        config: &mut Config,
        usual: &Config,
        task: &Task,
        swept: &[&str],
    ) {
        if config.format() != CONFIG_FORMAT || task.is_truth_table() || config.is_ordinary() {
            return;
        }
        let changed = config.changed_keys(usual);
        let is_open = |key: &str| {
            !swept.contains(&key)
                && !changed.iter().chain(self.keys.iter().map(|set| &set.0)).any(|own| own == key)
        };
        let fan_in = Banks::of(&config.design, 1).fan_in(task.inputs(config));
        let Config { design, train, .. } = config;
        let Training { rate, weight_margin, first_mean, first_spread, .. } = train;
        let scale = |key: &str, value: &mut f64, factor: f64| {
            *value = if is_open(key) { significant(*value * factor, 3) } else { *value };
        };
        if (design.pulse_size().is_some() || swept.contains(&"programming.levels"))
            && is_open("learning.rate_bits")
        {
            design.learning.rate_bits = COARSE_RATE_BITS;
            scale("train.rate", rate, COARSE_RATE);
            self.note(lab, "for a memristor with levels, the rate starts higher and falls further; to keep the usual one, set learning.rate_bits");
        }
        let spreads = ["variation.threshold_spread", "variation.reset_spread"];
        let is_unequal = design.variation.threshold_spread + design.variation.reset_spread > 0.0
            || spreads.iter().any(|key| swept.contains(key));
        if is_unequal && is_open("learning.lean") {
            design.learning.lean = LEAN;
            self.note(lab, &format!("for unequal memristors, a reset is made {:.0}% slower than a set; learning.lean sets that", 100.0 * LEAN));
        }
        // Such a device forgets a share of its weight at every pulse, which matters less if the weight is small.
        if design.filter.enabled
            && is_open("filter.synapses")
            && Pulser::new(design).forgetting() > HARMFUL_FORGETTING
        {
            let units = design.filter.units(fan_in);
            design.filter.synapses *= MOST_GAIN * MOST_GAIN;
            let gain = units as f64 / design.filter.units(fan_in) as f64;
            // It also does better at half that rate, if the training circuit can still time its pulses.
            let least = LEAST_PULSE * WriteDrive::of(design).weight_speed() / *rate;
            scale("train.rate", rate, (0.5 / gain).max(least).min(1.0));
            let smaller = [
                ("weight_margin", weight_margin),
                ("first_mean", first_mean),
                ("first_spread", first_spread),
            ];
            smaller.into_iter().for_each(|(key, value)| scale(&format!("train.{key}"), value, gain.recip()));
            let note = format!(
                "this memristor slows near its bounds, so the neurons get {gain:.1} times the gain and the weights stay that much \
                 smaller; offsets then count as much more. To keep the usual gain, set filter.synapses"
            );
            self.note(lab, &note);
        }
    }
}
