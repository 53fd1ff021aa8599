//! Sizes the read and picks the pulses for a memristor.

use memspike_netlist::{
    Design,
    device::{Direction, Pulser},
    quantity::significant,
    settings::Settings,
};

use super::{steps, transfer};
use crate::{Lab, Result, cache::cached};

/// A synapse that is this near its gain and its zero, as shares of full scale, is left as it is.
const GOOD_GAIN: f64 = 0.05;
const GOOD_OFFSET: f64 = 0.01;

/// A copy of the design with only the read and the synapse sized for its memristor: first by
/// [`Design::suit_memristor`], and then in ngspice. It takes some seconds, and is cached.
pub fn for_memristor(lab: &Lab, design: &Design) -> Result<Design> {
    let mut suited = design.clone();
    suited.suit_memristor();
    if design.synapse.subcircuit.is_some() {
        return Ok(suited);
    }
    let mut nominal = suited.clone();
    (nominal.variation, nominal.programming, nominal.presentation) = Default::default();
    (nominal.process.temperature, nominal.goodness, nominal.filter) =
        (Design::default().process.temperature, Default::default(), Default::default());
    let trimmed: Vec<(String, String)> = cached(lab, "read-1", &crate::cache::contents(&nominal)?, || {
        let (found, mut trimmed) = (transfer(lab, &nominal, 7)?, nominal.clone());
        let is_good = (found.gain / nominal.targets.synapse_current - 1.0).abs() < GOOD_GAIN
            && found.offset.abs() < GOOD_OFFSET;
        if nominal.reading_disturbs() || !is_good {
            let [.., tune_synapse] = steps(&nominal);
            tune_synapse(lab, &mut trimmed)?;
        }
        trimmed.changed_keys(&nominal).into_iter().map(|key| Ok((key.clone(), trimmed.get(&key)?))).collect()
    })?;
    trimmed.iter().try_for_each(|(key, value)| suited.set(key, value))?;
    Ok(suited)
}

/// Writes down the pulses that suit the nominal device, so that they stay when the device is changed.
pub(super) fn state_pulses(design: &mut Design) -> Result<()> {
    // A gain is the device's own, while an amplitude may be the chip's.
    (design.programming.gain_set, design.programming.gain_reset) = (0.0, 0.0);
    let pulser = Pulser::new(design);
    pulser.check()?;
    let [set, reset] = Direction::BOTH.map(|direction| significant(pulser.pulse(direction).volts.abs(), 4));
    let pulses = &mut design.programming;
    (pulses.v_set, pulses.v_reset) = (set.min(pulses.v_max), reset.min(pulses.v_max));
    let pulser = Pulser::new(design);
    let [set, reset] = Direction::BOTH.map(|direction| significant(pulser.pulse(direction).gain, 4));
    (design.programming.gain_set, design.programming.gain_reset) = (set, reset);
    Ok(())
}
