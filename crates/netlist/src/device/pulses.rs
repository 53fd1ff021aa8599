//! The pulses that a chip gives: fixed amplitudes, and widths in proportion to the change that is asked for.

use serde::Serialize;

use super::{
    Factors, Memristor,
    integrate::{boundary, follow},
};
use crate::{
    Error, Result, parameters,
    quantity::{
        Unit::{self, Ohm, Second, Volt},
        rounded,
    },
    settings::{Count, Range},
};

/// Gains are set, and limits are judged, at this state.
pub(crate) const MIDDLE: f64 = 0.5;
/// The greatest width should give this change of state, and the least no more than [`FINEST_STEP`].
const LARGEST_STEP: f64 = 0.5;
const FINEST_STEP: f64 = 1e-3;
/// Training is refused if the greatest width gives less than this, or the least more than [`COARSEST_STEP`].
const USELESS_STEP: f64 = 0.01;
const COARSEST_STEP: f64 = 0.25;
/// No rail is good enough to stay closer to a threshold than this share of it.
const LEAST_OVERDRIVE: f64 = 0.02;
/// The nominal device's power is kept at this many steps of the state.
const POWER_STEPS: usize = 64;

parameters! {
    /// The pulses that move a memristor's state in the spice and twin engines. The training circuit takes
    /// only `overdrive`, `levels` and `endurance`.
    pub struct Programming in "programming" {
        /// How far a pulse goes past the threshold, unless the widths need more or less (V).
        overdrive: f64 = 0.4, Range(Volt, 0.01, 5.0);
        /// The largest amplitude (V).
        v_max: f64 = 3.3, Range(Volt, 0.01, 100.0);
        /// The shortest pulse; a shorter one is not given (s).
        least_width: f64 = 1e-9, Range(Second, 0.0, 1e9);
        /// The longest pulse; a longer one is cut short (s).
        greatest_width: f64 = 10e-3, Range(Second, 1e-12, 1e9);
        /// The size of a set pulse; 0 to take it from the nominal device (V).
        v_set: f64 = 0.0, Range(Volt, 0.0, 100.0);
        /// The size of a reset pulse, likewise (V).
        v_reset: f64 = 0.0, Range(Volt, 0.0, 100.0);
        /// A set pulse's width for each unit of state; 0 to take it from the nominal device (s).
        gain_set: f64 = 0.0, Range(Second, 0.0, 1e9);
        /// The same for a reset pulse (s).
        gain_reset: f64 = 0.0, Range(Second, 0.0, 1e9);
        /// The resistance of the access transistors, in series with the device (ohm).
        series: f64 = 0.0, Range(Ohm, 0.0, 1e12);
        /// The device's smallest step is one over this: a pulse that would move its state by less does nothing. 0 is
        /// for a device with endless levels.
        levels: usize = 0, Count(0, 1_000_000);
        /// The cycles after which a device stays as it is, where each example that writes it is one; 0 for no limit.
        endurance: usize = 0, Count(0, u32::MAX as usize);
    }
}

impl Programming {
    /// The state that a device with these `levels` has, if its law would take it from one state to another.
    #[inline]
    pub fn stepped(&self, before: f64, after: f64) -> f64 {
        let is_too_small = self.levels > 0 && (after - before).abs() * (self.levels as f64) < 1.0;
        if is_too_small && after > 0.0 && after < 1.0 { before } else { after }
    }
}

/// Which way a pulse moves the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards on.
    Set,
    /// Towards off.
    Reset,
}

impl Direction {
    /// Set, then reset.
    pub const BOTH: [Self; 2] = [Self::Set, Self::Reset];

    /// As keys and messages spell it.
    pub fn name(self) -> &'static str {
        if self == Self::Set { "set" } else { "reset" }
    }

    /// Of the change of state.
    pub fn sign(self) -> f64 {
        if self == Self::Set { 1.0 } else { -1.0 }
    }
}

/// The pulses of one direction.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pulse {
    /// The source's voltage, with the sign that the device's `plus` terminal sees.
    pub volts: f64,
    /// The width for each unit of state that is asked for, in seconds.
    pub gain: f64,
}

/// What one pulse did.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The device's state afterwards.
    pub state: f64,
    /// The pulse's width; 0 if none was given.
    pub seconds: f64,
    /// What the device and the series resistance took, with no switches or drivers.
    pub joules: f64,
}

/// One device of a chip, under a [`Pulser`]'s pulses.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Specimen {
    /// Its state has no say in its speed, and its power is a straight line from off to on. Each is by direction.
    Linear {
        speeds: [f64; 2],
        watts: [[f64; 2]; 2],
    },
    Any(Option<Factors>),
}

/// Turns changes of state into pulses. It is set once, from the nominal device, and never sees a state: what
/// a pulse does is up to the law of the device that gets it.
#[derive(Clone, Debug)]
pub struct Pulser {
    nominal: Memristor,
    settings: Programming,
    pulses: [Pulse; 2],
    watts: [[f64; POWER_STEPS + 1]; 2],
    /// The nominal device's speed under each pulse, if its state has no say in that.
    even_speeds: [Option<f64>; 2],
}

impl Pulser {
    pub(crate) fn of(nominal: Memristor, settings: Programming) -> Self {
        let pulses = Direction::BOTH.map(|direction| choose(&nominal, &settings, direction));
        let watts = pulses.map(|Pulse { volts, .. }| {
            std::array::from_fn(|step| {
                watts(&nominal, volts, settings.series, step as f64 / POWER_STEPS as f64)
            })
        });
        let even_speeds = pulses.map(|Pulse { volts, .. }| {
            let at = |step: usize| speed(&nominal, volts, settings.series, step as f64 / POWER_STEPS as f64);
            (1..=POWER_STEPS).all(|step| at(step) == at(0)).then(|| at(0))
        });
        Self { nominal, settings, pulses, watts, even_speeds }
    }

    /// The amplitude and the gain of one direction.
    pub fn pulse(&self, direction: Direction) -> Pulse {
        self.pulses[direction as usize]
    }

    /// The width, in seconds, of the pulse for a change of state. It is 0 if that would be under the least.
    #[inline]
    pub fn width(&self, change: f64) -> f64 {
        let seconds = change.abs() * self.pulse(direction_of(change)).gain;
        if seconds < self.settings.least_width { 0.0 } else { seconds.min(self.settings.greatest_width) }
    }

    /// Gives the pulse for `change` to the nominal device, or to another that this time moves at a multiple of
    /// its own speed.
    #[inline]
    pub fn write(&self, other: Option<(&Memristor, f64)>, state: f64, change: f64) -> Written {
        let (direction, seconds) = (direction_of(change), self.width(change));
        if seconds == 0.0 {
            return Written { state, seconds, joules: 0.0 };
        }
        if let Some((device, pace)) = other {
            let power = |state: f64| watts(device, self.pulse(direction).volts, self.settings.series, state);
            return written(
                [state, self.after(device, direction, state, seconds * pace)],
                change,
                seconds,
                power,
            );
        }
        let after = match self.even_speeds[direction as usize] {
            Some(speed) => (state + speed * seconds).clamp(0.0, 1.0),
            None => self.after(&self.nominal, direction, state, seconds),
        };
        written([state, after], change, seconds, |state: f64| {
            let (table, place) = (&self.watts[direction as usize], state * POWER_STEPS as f64);
            let step = usize::from(place as u8).min(POWER_STEPS - 1);
            table[step] + (table[step + 1] - table[step]) * (place - step as f64)
        })
    }

    /// Works out once what every pulse needs to know of a device that is off the nominal one by these factors.
    #[doc(hidden)]
    pub fn specimen(&self, factors: Option<Factors>) -> Specimen {
        let device = self.nominal.scaled(factors);
        if !self.nominal.is_the_papers() || self.settings.series > 0.0 {
            return Specimen::Any(factors);
        }
        Specimen::Linear {
            speeds: self.pulses.map(|pulse| device.speed(pulse.volts, MIDDLE)),
            watts: self.pulses.map(|pulse| [0.0, 1.0].map(|state| watts(&device, pulse.volts, 0.0, state))),
        }
    }

    /// [`Pulser::write`] for such a device.
    #[doc(hidden)]
    #[inline]
    pub fn write_to(&self, specimen: &Specimen, pace: f64, state: f64, change: f64) -> Written {
        match specimen {
            Specimen::Any(None) => self.write(Some((&self.nominal, pace)), state, change),
            Specimen::Any(factors) => self.write(Some((&self.nominal.scaled(*factors), pace)), state, change),
            Specimen::Linear { speeds, watts } => {
                let (direction, seconds) = (direction_of(change) as usize, self.width(change));
                let (after, [off, on]) = (state + speeds[direction] * seconds * pace, watts[direction]);
                written([state, after.clamp(0.0, 1.0)], change, seconds, |state| off + (on - off) * state)
            }
        }
    }

    fn after(&self, device: &Memristor, direction: Direction, state: f64, seconds: f64) -> f64 {
        device.after_pulse_behind(self.settings.series, state, self.pulse(direction).volts, seconds)
    }

    /// The change to ask for, so that the nominal device goes from one state to another.
    #[doc(hidden)]
    pub fn change_between(&self, before: f64, after: f64) -> f64 {
        const FURTHEST: f64 = 1e3;
        let (direction, way) = (direction_of(after - before), after - before);
        if self.even_speeds[direction as usize].is_some() {
            return way;
        }
        let reaches = |change: f64| {
            self.after(&self.nominal, direction, before, change.abs() * self.pulse(direction).gain)
        };
        boundary(0.0, FURTHEST.copysign(way), |change| (reaches(change) - before).abs() <= way.abs())
    }

    /// Refuses pulses that cannot train the nominal device, and names the setting to change.
    pub fn check(&self) -> Result<()> {
        let Programming { least_width, greatest_width, v_max, .. } = self.settings;
        for direction in Direction::BOTH {
            let step =
                |seconds| direction.sign() * (self.after(&self.nominal, direction, MIDDLE, seconds) - MIDDLE);
            let (name, volts) = (direction.name(), rounded(self.pulse(direction).volts.abs(), Unit::Volt));
            let amplitude = match stated(&self.settings, direction).0 {
                0.0 => "programming.v_max".to_owned(),
                _ => format!("programming.v_{name}"),
            };
            let (key, problem) = if self.pulse(direction).volts.abs() <= self.threshold(direction) {
                let threshold = rounded(self.threshold(direction), Unit::Volt);
                (
                    amplitude,
                    format!("the device needs over {threshold}, and the pulse has {volts}; raise this"),
                )
            } else if step(greatest_width) < USELESS_STEP {
                let (width, step) = (rounded(greatest_width, Unit::Second), step(greatest_width));
                let cure = format!("raise this or {amplitude}");
                let problem = format!("{volts} for {width} moves the state by only {step:.1e}; {cure}");
                ("programming.greatest_width".to_owned(), problem)
            } else if step(least_width) > COARSEST_STEP {
                let width = rounded(least_width, Unit::Second);
                let problem =
                    format!("even {volts} for {width} switches the device most of the way; lower this");
                ("programming.least_width".to_owned(), problem)
            } else if step(self.width(direction.sign() * LARGEST_STEP)) < USELESS_STEP {
                (
                    format!("programming.gain_{name}"),
                    "its pulses are too short to matter; raise this".to_owned(),
                )
            } else if step(self.width(direction.sign() * USELESS_STEP)) > COARSEST_STEP {
                (
                    format!("programming.gain_{name}"),
                    "the smallest change switches the device most of the way; lower this".to_owned(),
                )
            } else if self.pulse(direction).volts.abs() > self.nominal.law().reach() {
                let reach = rounded(self.nominal.law().reach(), Unit::Volt);
                (
                    amplitude,
                    format!(
                        "the device could be measured only up to {reach}, and the pulse has {volts}; lower this"
                    ),
                )
            } else {
                continue;
            };
            let limit = rounded(v_max, Unit::Volt);
            return Err(Error::input(
                key,
                format!(
                    "no {name} pulse within the limits (at most {limit}) can train this memristor: {problem}"
                ),
            ));
        }
        Ok(())
    }

    fn threshold(&self, direction: Direction) -> f64 {
        self.nominal.threshold(direction).abs()
    }

    /// How fast a set and a reset together pull a weight towards zero, against how fast they move it. That is 1 for a
    /// device whose speed falls in a straight line to each bound, and 0 for an even one.
    #[doc(hidden)]
    pub fn forgetting(&self) -> f64 {
        let slowing = |direction: Direction| {
            let at =
                |state: f64| speed(&self.nominal, self.pulse(direction).volts, self.settings.series, state);
            direction.sign() * (at(0.3) - at(0.7)) / at(MIDDLE) / 0.4
        };
        (slowing(Direction::Set) + slowing(Direction::Reset)) / 4.0
    }

    /// How many times faster the nominal device moves at one state than at another, between 0.2 and 0.8,
    /// in the worse direction.
    pub fn unevenness(&self) -> f64 {
        let ratio = |pulse: Pulse| {
            let at = |tenth| {
                speed(&self.nominal, pulse.volts, self.settings.series, f64::from(tenth) / 10.0).abs()
            };
            (2..=8).map(at).fold(0.0, f64::max) / (2..=8).map(at).fold(f64::INFINITY, f64::min)
        };
        self.pulses.map(ratio).into_iter().fold(1.0, f64::max)
    }
}

/// `power` is that at a state.
#[inline]
fn written([state, after]: [f64; 2], change: f64, seconds: f64, power: impl Fn(f64) -> f64) -> Written {
    let middle = power((state + after) / 2.0);
    let mean = if after == 0.0 || after == 1.0 {
        // It stays at its bound for the rest of the pulse.
        let moving = ((after - state) / change).clamp(0.0, 1.0);
        moving * middle + (1.0 - moving) * power(after)
    } else if (after - state).abs() > 0.02 {
        (power(state) + 4.0 * middle + power(after)) / 6.0
    } else {
        middle
    };
    Written { state: after, seconds, joules: seconds * mean }
}

fn direction_of(change: f64) -> Direction {
    if change > 0.0 { Direction::Set } else { Direction::Reset }
}

/// The amplitude and the gain, each 0 if it is left open.
fn stated(settings: &Programming, direction: Direction) -> (f64, f64) {
    match direction {
        Direction::Set => (settings.v_set, settings.gain_set),
        Direction::Reset => (settings.v_reset, settings.gain_reset),
    }
}

fn choose(device: &Memristor, settings: &Programming, direction: Direction) -> Pulse {
    let (threshold, sign) = (device.threshold(direction).abs(), direction.sign() * device.polarity());
    let v_max = settings.v_max.min(device.law().reach());
    let pace = |size: f64| direction.sign() * speed(device, sign * size, settings.series, MIDDLE);
    let source = |across: f64| across + settings.series * device.current(sign * across, MIDDLE).abs();
    let (slowest, fastest) = (LARGEST_STEP / settings.greatest_width, FINEST_STEP / settings.least_width);
    let usual = source(threshold + settings.overdrive).min(v_max);
    let (size, gain) = stated(settings, direction);
    let size = if size > 0.0 {
        size
    } else if pace(usual) > fastest.max(slowest) {
        let lowest = source(threshold * (1.0 + LEAST_OVERDRIVE)).min(usual);
        boundary(lowest, usual, |size| pace(size) < fastest.max(slowest))
    } else if pace(usual) < slowest && pace(v_max) > 1.01 * pace(usual) {
        // A law whose speed levels off gains nothing from more voltage.
        let wanted = slowest.min(0.999 * pace(v_max));
        let size = boundary(usual, v_max, |size| pace(size) <= wanted);
        if size > 0.99 * v_max { v_max } else { size }
    } else {
        usual
    };
    Pulse { volts: sign * size, gain: if gain > 0.0 { gain } else { pace(size).max(1e-30).recip() } }
}

impl Memristor {
    /// The device's share of a source's voltage, behind a resistance.
    pub fn share_of(&self, volts: f64, ohms: f64, state: f64) -> f64 {
        if ohms == 0.0 {
            return volts;
        }
        boundary(0.0, volts, |own| (own + ohms * self.current(own, state)).abs() < volts.abs())
    }

    /// [`Memristor::after_pulse`], with a resistance between the source and the device.
    pub fn after_pulse_behind(&self, ohms: f64, state: f64, volts: f64, seconds: f64) -> f64 {
        if ohms == 0.0 {
            return self.after_pulse(state, volts, seconds);
        }
        follow(state, seconds, |state| speed(self, volts, ohms, state))
    }
}

pub(crate) fn speed(device: &Memristor, volts: f64, ohms: f64, state: f64) -> f64 {
    device.speed(device.share_of(volts, ohms, state), state)
}

fn watts(device: &Memristor, volts: f64, ohms: f64, state: f64) -> f64 {
    volts * device.current(device.share_of(volts, ohms, state), state)
}
