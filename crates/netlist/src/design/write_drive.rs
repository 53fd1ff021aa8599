//! What the training circuit gives a device: two amplitudes on its rails, and switches that carry its current.
//!
//! One pulse sets one memristor of a pair and resets the other, so the two amplitudes should move them equally fast.

use super::{Design, Memristor, Programming};
use crate::{
    Error, Result,
    device::{Direction, MIDDLE, Pulser, boundary, speed_behind},
    quantity::{Unit, rounded, significant},
};

/// The speeds, in states a second, between which the default overdrive stands. A step of a third then takes from 0.4 to 3 µs.
const SPEEDS: [f64; 2] = [1e5, 8e5];
/// The share of the supply that a rail may reach, if the device needs that much.
const HIGHEST: f64 = 0.99;
/// A divider whose column is off has the difference of the amplitudes across it. That keeps to this share of a safe read.
const IDLE_SHARE: f64 = 0.8;
/// One direction may be this many times as fast as the other.
const WORST_IMBALANCE: f64 = 3.0;

/// The training circuit's pulses, at the nominal supply.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct WriteDrive {
    /// By direction: the size of the voltage across a memristor and `held_synapse.r_series`.
    pub volts: [f64; 2],
    /// By direction: the size of the nominal device's change of state per second, half way.
    speeds: [f64; 2],
    /// What the rails add for the drop across the switches.
    pub(crate) headroom: f64,
    /// The lowest rail.
    pub(crate) low: f64,
    /// How many times their stated width the switches have.
    pub(crate) strength: f64,
}

impl WriteDrive {
    pub fn of(design: &Design) -> Self {
        let Design { memristor: device, learning, programming, .. } = design;
        let ohms = design.held_synapse.r_series;
        let pace = |direction: Direction, size: f64| {
            direction.sign() * speed_behind(device, direction.sign() * device.polarity() * size, ohms, MIDDLE)
        };
        let thresholds = Direction::BOTH.map(|direction| device.threshold(direction).abs());
        let usual = thresholds.map(|threshold| significant(threshold + programming.overdrive, 12));
        let paces =
            |volts: [f64; 2]| Direction::BOTH.map(|direction| pace(direction, volts[direction as usize]));
        if !design.zeroes_traces() {
            let speeds = [device.rate * programming.overdrive; 2];
            return Self {
                volts: usual,
                speeds,
                headroom: learning.headroom,
                low: learning.v_low,
                strength: 1.0,
            };
        }
        let room = room(design);
        let [slowest, fastest] = if states_overdrive(design) { [0.0, f64::MAX] } else { SPEEDS };
        let shares = [1.0, 1.0 - learning.lean];
        let volts_for = |wanted: f64| {
            let volts = Direction::BOTH.map(|direction| {
                let wanted = wanted * shares[direction as usize];
                let (usual, most) = (usual[direction as usize], room.min(device.law().reach()));
                // A law whose speed levels off gains nothing from more voltage.
                let is_close = |speed: f64| (pace(direction, usual) / speed - 1.0).abs() < 1e-3;
                let is_usual = usual <= most && is_close(wanted.min(pace(direction, most)));
                if is_usual { usual } else { boundary(0.0, most, |size| pace(direction, size) <= wanted) }
            });
            close_together(device, volts)
        };
        // A device that sets at more than it resets needs the difference once more, under the lowest rail.
        let fits = |wanted: &f64| {
            let [set, reset] = volts_for(*wanted);
            reset.max(2.0 * set - reset) <= room + 1e-9
        };
        // The slower direction is raised to the faster, since more overdrive leaves a threshold's spread less say.
        let ([set, reset], [best_set, best_reset]) = (paces(usual), paces([room; 2]));
        let wanted =
            set.max(reset / shares[1]).clamp(slowest, fastest).min(best_set.min(best_reset / shares[1]));
        let wanted =
            Some(wanted).filter(fits).unwrap_or_else(|| boundary(0.0, wanted, |wanted| fits(&wanted)));
        let volts @ [set, reset] = volts_for(wanted).map(|volts| significant(volts, 6));
        let load = amperes(device, ohms, volts) / amperes(&Memristor::default(), 0.0, [0.8, 0.95]);
        Self {
            volts,
            speeds: paces(volts),
            headroom: learning.headroom * significant(load.min(1.0), 2),
            low: significant(learning.v_low.min(room - set.max(reset)).max(set - reset).max(0.0), 6),
            strength: significant(load.max(1.0), 2),
        }
    }

    /// The change of weight for each second of a pulse, at a weight of zero.
    pub fn weight_speed(&self) -> f64 {
        self.speeds[0] + self.speeds[1]
    }

    /// Its pulses from ideal sources, with no limit on their widths.
    pub fn pulser(&self, design: &Design) -> Pulser {
        let ([v_set, v_reset], series) = (self.volts, design.held_synapse.r_series);
        Pulser::of(
            design.memristor.clone(),
            Programming { v_set, v_reset, series, ..Design::ideal().programming },
        )
    }

    /// Refuses a device that the supply cannot move both ways alike, or an overdrive that it has no room for.
    pub fn check(&self, design: &Design) -> Result<()> {
        let largest = Direction::BOTH
            .map(|direction| design.memristor.threshold(direction).abs())
            .into_iter()
            .fold(0.0, f64::max);
        if states_overdrive(design) && largest + design.programming.overdrive > room(design) + 1e-9 {
            let volts =
                rounded(largest + design.programming.overdrive + design.learning.headroom, Unit::Volt);
            let problem =
                format!("a rail would be {volts}, near or outside the supply; lower programming.overdrive");
            return Err(Error::input("the training circuit", problem));
        }
        let [set, reset] = self.speeds;
        if set.min(reset) > 0.0 && (set / reset).ln().abs() <= WORST_IMBALANCE.ln() {
            return Ok(());
        }
        let supply = rounded(design.process.vdd, Unit::Volt);
        let [v_set, v_reset] =
            Direction::BOTH.map(|direction| rounded(design.memristor.threshold(direction).abs(), Unit::Volt));
        let problem = format!(
            "within its supply of {supply}, it has no rails that set and reset this memristor equally fast: the thresholds \
             are {v_set} and {v_reset}, and the best rails move it at {set:.1e} and {reset:.1e} states a second; choose a --process \
             with a higher supply, or train with the ideal update on --engine spice or twin"
        );
        Err(Error::input("the training circuit", problem))
    }
}

/// The largest amplitude.
fn room(design: &Design) -> f64 {
    significant(HIGHEST * design.process.vdd - design.learning.headroom, 9)
}

/// One that is not the default stands, however fast or slow that makes the device.
fn states_overdrive(design: &Design) -> bool {
    design.programming.overdrive != Programming::default().overdrive
}

/// Raises the smaller amplitude until their difference is safe.
fn close_together(device: &Memristor, [set, reset]: [f64; 2]) -> [f64; 2] {
    let (negative, positive) = device.safe_reads();
    let (setting, resetting) =
        if device.polarity() > 0.0 { (positive, -negative) } else { (-negative, positive) };
    [set.max(reset - IDLE_SHARE * resetting), reset.max(set - IDLE_SHARE * setting)]
}

/// What a pair draws at a weight of zero.
fn amperes(device: &Memristor, ohms: f64, volts: [f64; 2]) -> f64 {
    let one = |direction: Direction| {
        let volts = direction.sign() * device.polarity() * volts[direction as usize];
        device.current(device.share_of(volts, ohms, MIDDLE), MIDDLE).abs()
    };
    Direction::BOTH.map(one).iter().sum()
}
