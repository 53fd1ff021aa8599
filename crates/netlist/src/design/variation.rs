use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rand_xoshiro::SplitMix64;
use sha2::{Digest, Sha256};

use super::Memristor;
use crate::{
    device::{Direction, Factors, Quirks},
    parameters,
    quantity::Unit::{self, Celsius, Farad, Hertz, Second, Volt},
    settings::{Count, Duration, Flag, Range},
};

parameters! {
    /// How one chip differs from the drawing. Every spread is a standard deviation.
    pub struct Variation in "variation" {
        /// Which chip: the seed of everything in this section.
        chip: usize = 1, Count(0, u32::MAX as usize);
        /// The threshold spread of a minimum-size transistor (V). It falls as the root of the area.
        mismatch: f64 = 0.0, Range(Volt, 0.0, 0.2);
        /// Whether each transistor takes the mismatch that its PDK's own coefficients give.
        pdk_mismatch: bool = false, Flag;
        /// On a chip whose transistors have mismatch, the log-normal spread of a capacitor or a resistor of one square
        /// micrometre. It falls as the root of the area. With `pdk_mismatch`, a PDK's own passives take their own.
        passive_mismatch: f64 = 0.03, Range(Unit::None, 0.0, 0.5);
        /// The log-normal spread of the two resistances and the switching speed, from device to device.
        device_spread: f64 = 0.0, Range(Unit::None, 0.0, 1.0);
        /// The spread of each memristor's two thresholds (V).
        threshold_spread: f64 = 0.0, Range(Volt, 0.0, 1.0);
        /// How fast every memristor resets, as a fraction of its law's speed. The pulses are not sized for it.
        reset_speed: f64 = 1.0, Range(Unit::None, 0.1, 10.0);
        /// The log-normal spread of that, from device to device.
        reset_spread: f64 = 0.0, Range(Unit::None, 0.0, 1.0);
        /// After its first second, a conductance falls as the time to the power of minus this. A negative one rises.
        drift: f64 = 0.0, Range(Unit::None, -1.0, 1.0);
        /// The spread of that exponent, from device to device.
        drift_spread: f64 = 0.0, Range(Unit::None, 0.0, 1.0);
        /// How long after their last write the weights are scored: seconds, or a time such as 90min, 12h, 30d or 10y.
        age: f64 = 0.0, Duration;
        /// The log-normal spread of a state's change from write to write.
        write_spread: f64 = 0.0, Range(Unit::None, 0.0, 2.0);
        /// The fraction of memristors that are stuck, half of them on and half off.
        stuck: f64 = 0.0, Range(Unit::None, 0.0, 1.0);
        /// The supply of every chip, and each ideal rail with it, as a fraction of the nominal one.
        supply: f64 = 1.0, Range(Unit::None, 0.5, 1.5);
        /// The spread of the supply and of each ideal rail with it, as a fraction.
        supply_spread: f64 = 0.0, Range(Unit::None, 0.0, 0.15);
        /// The spread of the temperature (degrees Celsius).
        temperature_spread: f64 = 0.0, Range(Celsius, 0.0, 40.0);
        /// Every capacitor, as a fraction of its drawn value. The sequencer's times follow it.
        capacitors: f64 = 1.0, Range(Unit::None, 0.5, 2.0);
        /// Every resistor, as a fraction of its drawn value.
        resistors: f64 = 1.0, Range(Unit::None, 0.5, 2.0);
        /// The reference current, and the inputs' with it, as a fraction of the nominal one. The sequencer's times
        /// follow its inverse.
        reference: f64 = 1.0, Range(Unit::None, 0.5, 2.0);
        /// How far every NMOS threshold is lower, and every PMOS threshold higher, than its model's (V).
        skew: f64 = 0.0, Range(Volt, -0.2, 0.2);
        /// How far every threshold, NMOS and PMOS alike, is larger than its model's (V).
        thresholds: f64 = 0.0, Range(Volt, -0.2, 0.2);
        /// A step of the supply during each presentation, with an edge of 2 ns (V).
        supply_step: f64 = 0.0, Range(Volt, -0.5, 0.5);
        /// When that step begins; 0 for just after the read (s).
        supply_step_at: f64 = 0.0, Range(Second, 0.0, 100e-6);
        /// The amplitude of a sine on the supply (V).
        ripple: f64 = 0.0, Range(Volt, 0.0, 0.5);
        /// The frequency of that sine (Hz).
        ripple_frequency: f64 = 5e6, Range(Hertz, 1e3, 200e6);
        /// What a wire couples from a synapse's spike line to each node that holds its weight (F).
        spike_coupling: f64 = 0.0, Range(Farad, 0.0, 1e-12);
        /// The same from the inverse of that line (F).
        spike_b_coupling: f64 = 0.0, Range(Farad, 0.0, 1e-12);
    }
}

impl Variation {
    /// Whether every chip is like every other. They may still be at a corner.
    pub fn is_ideal(&self) -> bool {
        let of_devices =
            [self.write_spread, self.stuck, self.threshold_spread, self.reset_spread, self.drift_spread];
        !self.is_local()
            && of_devices == [0.0; 5]
            && [self.supply_spread, self.temperature_spread] == [0.0; 2]
    }

    /// Whether the supply has a step or a ripple.
    pub fn moves_the_supply(&self) -> bool {
        self.supply_step != 0.0 || self.ripple > 0.0
    }

    /// Whether instances of a cell differ from one another.
    pub fn is_local(&self) -> bool {
        self.has_mismatch() || self.device_spread > 0.0
    }

    /// Whether memristors switch unlike their law.
    #[doc(hidden)]
    pub fn has_quirks(&self) -> bool {
        [self.threshold_spread, self.reset_spread, self.reset_speed] != [0.0, 0.0, 1.0]
    }

    /// Makes every memristor the nominal one.
    #[doc(hidden)]
    pub fn make_devices_nominal(&mut self) {
        (self.device_spread, self.threshold_spread, self.reset_spread, self.reset_speed) =
            (0.0, 0.0, 0.0, 1.0);
    }

    /// Whether transistors, capacitors or resistors of one size differ from one another.
    pub fn has_mismatch(&self) -> bool {
        self.mismatch > 0.0 || self.pdk_mismatch
    }

    /// The seed of the draws that a PDK makes for the device at a path.
    pub(crate) fn pdk_seed(&self, path: &str) -> Option<u64> {
        self.pdk_mismatch.then(|| self.generator(&format!("{path} pdk")).random())
    }

    /// Each draw depends only on the chip and on what it is for, so that a piece of a network
    /// has the same flaws as the whole.
    fn generator(&self, purpose: &str) -> ChaCha8Rng {
        ChaCha8Rng::from_seed(Sha256::digest(format!("{} {purpose}", self.chip)).into())
    }

    pub(crate) fn normal(&self, purpose: &str, spread: f64) -> f64 {
        if spread == 0.0 { 0.0 } else { spread * self.generator(purpose).sample::<f64, _>(StandardNormal) }
    }

    /// Gives one draw after another for a purpose, each with the spread that it is asked for.
    #[doc(hidden)]
    pub fn normals(&self, purpose: &str) -> impl FnMut(f64) -> f64 + use<> {
        let mut generator = self.generator(purpose);
        move |spread| spread * generator.sample::<f64, _>(StandardNormal)
    }

    /// The memristor at a path in the hierarchy, as made on this chip.
    pub fn device(&self, nominal: &Memristor, path: &str) -> Memristor {
        nominal.scaled(self.device_factors(nominal)(path))
    }

    /// Gives how the one at a path differs from the nominal one, if devices vary.
    #[doc(hidden)]
    pub fn device_factors(&self, nominal: &Memristor) -> impl Fn(&str) -> Option<Factors> + Sync + use<'_> {
        let thresholds =
            self.has_quirks().then(|| Direction::BOTH.map(|direction| nominal.threshold(direction).abs()));
        move |path: &str| {
            let draw = |name: &str, spread: f64| self.normal(&format!("{path} {name}"), spread);
            (self.device_spread > 0.0 || self.has_quirks()).then(|| {
                let [r_on, r_off, rate] =
                    ["r_on", "r_off", "rate"].map(|name| draw(name, self.device_spread).exp());
                let quirks = thresholds.map(|thresholds| {
                    let shifts = ["v_set", "v_reset"].map(|name| draw(name, self.threshold_spread));
                    Quirks::new(thresholds, shifts, self.reset_speed * draw("reset", self.reset_spread).exp())
                });
                Factors { r_on, r_off, set: rate, reset: rate, quirks }
            })
        }
    }

    /// The state that the memristor at a path has drifted to by its `age`. It stays within the law's range.
    pub fn aged_state(&self, nominal: &Memristor, path: &str, state: f64) -> f64 {
        let exponent = self.drift + self.normal(&format!("{path} drift"), self.drift_spread);
        match self.age.max(1.0).powf(-exponent) {
            1.0 => state,
            share => nominal.state_at(share * nominal.conductance(state)),
        }
    }

    /// The state that the memristor at a path is stuck in, if it is.
    pub fn stuck_state(&self, path: &str) -> Option<f64> {
        let draw = (self.stuck > 0.0).then(|| self.generator(&format!("{path} stuck")).random::<f64>())?;
        (draw < self.stuck).then_some(if draw < self.stuck / 2.0 { 0.0 } else { 1.0 })
    }

    /// The factor on the change that write number `write` makes to the memristor at a path. Copying a network onto
    /// a chip is write number `u64::MAX`.
    pub fn write_factor(&self, path: &str, write: u64) -> f64 {
        match write {
            u64::MAX => self.normal(&format!("{path} write {write}"), self.write_spread).exp(),
            _ => self.write_factor_from(self.write_seed(path), write),
        }
    }

    /// What a device's writes are drawn from, which spares each of them a digest.
    #[doc(hidden)]
    pub fn write_seed(&self, path: &str) -> u64 {
        if self.write_spread == 0.0 { 0 } else { self.generator(&format!("{path} writes")).random() }
    }

    #[doc(hidden)]
    #[inline]
    pub fn write_factor_from(&self, seed: u64, write: u64) -> f64 {
        /// Odd and patternless, so that the streams of neighbouring writes do not overlap.
        const STRIDE: u64 = 0xd134_2543_de82_ef95;
        if self.write_spread == 0.0 {
            return 1.0;
        }
        let mut random = SplitMix64::seed_from_u64(seed.wrapping_add(write.wrapping_mul(STRIDE)));
        (self.write_spread * random.sample::<f64, _>(StandardNormal)).exp()
    }

    /// The factor on the current of input neuron `index`, for a spread given as a fraction.
    pub(crate) fn input_factor(&self, index: usize, spread: f64) -> f64 {
        (1.0 + self.normal(&format!("input {index}"), spread)).max(0.0)
    }

    /// The factor on this chip's supply and rails.
    pub(crate) fn supply_factor(&self) -> f64 {
        self.supply + self.normal("supply", self.supply_spread)
    }

    /// This chip's temperature less the nominal one, in degrees Celsius.
    pub(crate) fn temperature_offset(&self) -> f64 {
        self.normal("temperature", self.temperature_spread)
    }
}
