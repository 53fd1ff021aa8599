//! The pulses by which an instrument writes a network through the write path.
//!
//! Each memristor is formed, set fully, and then reset towards its target. The pulses of a step start small and grow until
//! a read passes, so the result leans little on how fast the device is.

use std::collections::{HashMap, hash_map::Entry};

use super::write_path::{Addresses, SIDES};
use crate::{
    Design, Error, Result,
    device::{Direction, boundary},
    network::{Network, Site},
    quantity::{Unit, rounded, significant},
};

/// No pulse comes closer to the write path's supply than this share of it.
const HIGHEST: f64 = 0.94;
/// The shortest width, in seconds. A slow device takes ten times that, or a hundred, and so on.
const LEAST_WIDTH: f64 = 100e-9;
const GREATEST_READ: f64 = 0.15;
/// A set counts as full at this state.
const FULL: f64 = 0.97;
/// No reset aims under this state, which some laws can hardly leave again.
const LEAST_STATE: f64 = 0.008;
/// A device that is nearer its target than this is not reset.
const NEAR: f64 = 0.012;
/// Targets this close share their steps, so that a large network is planned in seconds.
const TARGET_GRID: f64 = 0.002;
/// With less than this to go, a step of resets is the last.
const LAST_WAY: f64 = 0.08;
/// The nominal device needs about this many pulses in a step of resets, each a quarter larger than the one before.
const USUAL_PULSES: f64 = 7.0;
const GROWTH: f64 = 1.25;
/// The share by which the drop across the path may be off.
const DROP_ERROR: f64 = 0.12;
const MOST_RESETS: usize = 16;
const MOST_SETS: usize = 6;
/// Between one forming pulse and the next, in volts.
pub(super) const FORMING_INCREMENT: f64 = 0.1;

/// What a [`WriteStep`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WriteAction {
    /// Makes a new device work. It is a set, to the chip.
    Form,
    /// Raises the conductance, under the current limit.
    Set,
    /// Lowers it.
    Reset,
}

impl WriteAction {
    /// As a table spells it.
    pub fn name(self) -> &'static str {
        if self == Self::Form { "form" } else { self.direction().name() }
    }

    /// Which way its pulses and its reads go.
    pub fn direction(self) -> Direction {
        if self == Self::Reset { Direction::Reset } else { Direction::Set }
    }
}

/// Pulses to one memristor, each after a read that has not yet passed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WriteStep {
    /// What they do.
    pub action: WriteAction,
    /// The first pulse, in volts.
    pub volts: f64,
    /// What each further one adds, in volts. None goes past [`WritePlan::highest`].
    pub increment: f64,
    /// In seconds.
    pub width: f64,
    /// If the read has not passed after this many, the step has failed.
    pub most_pulses: usize,
    /// A read passes once the pin's current is above this, or for a reset below it, in amperes.
    pub amperes: f64,
}

/// What is done to one memristor.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DevicePlan {
    /// Its neuron.
    pub site: Site,
    /// Its synapse.
    pub input: usize,
    /// 0 for the excitatory one, and 1 for the inhibitory.
    pub side: usize,
    /// The bits to shift in, from the first.
    pub address: String,
    /// The state that it should end in.
    pub target: f64,
    /// In order.
    pub steps: Vec<WriteStep>,
}

impl DevicePlan {
    /// `exc` or `inh`.
    pub fn side_name(&self) -> &'static str {
        SIDES[self.side]
    }
}

/// What the write path puts in series with a memristor, by side, in ohms.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct PathOhms {
    /// By direction.
    pub reading: [[f64; 2]; 2],
    pub resetting: [f64; 2],
}

/// How an instrument writes a whole network. Get one from `memspike_lab::bench::writing::plan`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WritePlan {
    /// The voltage of every read.
    pub read: f64,
    /// The largest pulse, in volts.
    pub highest: f64,
    /// The current to push into the pin `limit`, in amperes.
    pub limit: f64,
    /// By layer, neuron, input and side.
    pub devices: Vec<DevicePlan>,
}

struct Planner<'a> {
    design: &'a Design,
    path: PathOhms,
    read: f64,
    highest: f64,
}

impl Planner<'_> {
    fn after(&self, direction: Direction, side: usize, state: f64, volts: f64, width: f64) -> f64 {
        let device = &self.design.memristor;
        device.after_pulse_behind(
            self.path.resetting[side],
            state,
            direction.sign() * device.polarity() * volts,
            width,
        )
    }

    /// The least amplitude that takes a state as far as another.
    fn volts_for(&self, side: usize, [from, to]: [f64; 2], width: f64) -> f64 {
        let direction = if to > from { Direction::Set } else { Direction::Reset };
        boundary(self.highest, 0.0, |volts| {
            direction.sign() * (self.after(direction, side, from, volts, width) - to) >= 0.0
        })
    }

    /// The least width at which each of these moves leaves some voltage to spare.
    fn width_for(&self, moves: &[[f64; 2]]) -> Result<f64> {
        let widths = std::iter::successors(Some(LEAST_WIDTH), |width| Some(significant(10.0 * width, 1)));
        let suits = |width: &f64| {
            moves
                .iter()
                .all(|&ends| (0..2).all(|side| self.volts_for(side, ends, *width) < 0.9 * self.highest))
        };
        let greatest = self.design.programming.greatest_width.min(1.0);
        widths.take_while(|&width| width <= greatest).find(suits).ok_or_else(|| {
            let [volts, width] = [rounded(self.highest, Unit::Volt), rounded(greatest, Unit::Second)];
            let problem = format!(
                "its pulses of up to {volts} and {width} cannot switch this memristor; choose a --process with a higher \
                 supply or with thick-oxide transistors, or raise programming.greatest_width"
            );
            Error::input("the write path", problem)
        })
    }

    fn read_current(&self, direction: Direction, side: usize, state: f64) -> f64 {
        let (device, ohms) = (&self.design.memristor, self.path.reading[direction as usize][side]);
        let volts = direction.sign() * device.polarity() * self.read;
        significant(device.current(device.share_of(volts, ohms, state), state).abs(), 4)
    }

    /// Each with its state at the start, and the state at which its read passes.
    fn resets(target: f64) -> Vec<[f64; 2]> {
        let (target, mut steps) = (target.max(LEAST_STATE), Vec::new());
        let mut way = 1.0 - target;
        while way > NEAR {
            // A pulse overshoots by up to a fifth of the way, so the last step centres that on the target.
            let is_last = way < LAST_WAY;
            steps.push([target + way, target + way / if is_last { 10.0 } else { 4.0 }]);
            way = if is_last { 0.0 } else { way / 4.0 };
        }
        steps
    }

    fn reset(&self, side: usize, [from, to]: [f64; 2]) -> Result<WriteStep> {
        let (device, ohms, step) = (&self.design.memristor, self.path.resetting[side], (from - to) / 15.0);
        let (last, width) = (
            step * GROWTH.powf(USUAL_PULSES - 1.0),
            self.width_for(&[[from, from - step], [to + step, to]])?,
        );
        let volts = |state: f64, step: f64| self.volts_for(side, [state, state - step], width);
        let first = volts(from, step);
        let increment =
            ((volts(to + last, last) - first) / (USUAL_PULSES - 1.0)).max(volts(from, GROWTH * step) - first);
        // Just past a sharp threshold, an error in the path's drop would outweigh the overdrive. So start under it.
        let doubt = DROP_ERROR * (first - device.share_of(-first * device.polarity(), ohms, from).abs());
        Ok(WriteStep {
            action: WriteAction::Reset,
            volts: significant(first - (doubt - 4.0 * increment).max(0.0), 4),
            increment: significant(increment.max(doubt / 6.0), 2),
            width,
            most_pulses: MOST_RESETS,
            amperes: self.read_current(Direction::Reset, side, to),
        })
    }
}

impl WritePlan {
    #[doc(hidden)]
    pub fn new(design: &Design, network: &Network, path: PathOhms) -> Result<Self> {
        let (device, v_form, addresses) =
            (&design.memristor, design.write_path.v_form, Addresses::of(design, network));
        let ((negative, positive), highest) =
            (device.safe_reads(), significant(HIGHEST * design.high_supply(), 2));
        if v_form > highest {
            let problem = "forming needs more than the write path's supply; use --process sky130, or raise write_path.v_high";
            return Err(Error::input("write_path.v_form", problem));
        }
        let read = significant(GREATEST_READ.min(positive.min(-negative) / 2.0), 2);
        let planner = Planner { design, path, read, highest: highest.min(device.law().reach()) };
        let set_width = planner.width_for(&[[0.0, 0.999]])?.max(10.0 * LEAST_WIDTH);
        let set_volts =
            [0, 1].map(|side| (1.1 * planner.volts_for(side, [0.0, 0.999], set_width)).min(planner.highest));
        // A fifth more than what finishes a set.
        let finishing = planner.volts_for(0, [FULL, 0.999], set_width) * device.polarity();
        let limit = 1.2 * device.current(device.share_of(finishing, path.resetting[0], 1.0), 1.0).abs();
        let mut known = HashMap::new();
        let mut of_device = |row: usize, input: usize, side: usize| {
            let Site::Neuron(layer, neuron) = addresses.rows[row].0 else {
                unreachable!("a row is a neuron")
            };
            let target = <[f64; 2]>::from(network.layers()[layer - 1][neuron][input])[side];
            let address = addresses.word(row, 2 * input + side);
            let raise = |action: WriteAction, volts: f64, increment: f64, state: f64| WriteStep {
                action,
                volts: significant(volts, 3),
                increment: significant(increment, 2),
                width: set_width,
                most_pulses: MOST_SETS,
                amperes: planner.read_current(Direction::Set, side, state),
            };
            let form = (v_form > 0.0).then(|| raise(WriteAction::Form, v_form, FORMING_INCREMENT, 0.1));
            let set = raise(WriteAction::Set, set_volts[side], 0.05 * set_volts[side], FULL);
            let place = (target / TARGET_GRID).round();
            let resets: &Vec<WriteStep> = match known.entry((side, place as usize)) {
                Entry::Occupied(resets) => resets.into_mut(),
                Entry::Vacant(open) => {
                    let resets = Planner::resets(place * TARGET_GRID)
                        .into_iter()
                        .map(|ends| planner.reset(side, ends));
                    open.insert(resets.collect::<Result<_>>()?)
                }
            };
            let steps = form.into_iter().chain([set]).chain(resets.iter().cloned()).collect();
            Ok(DevicePlan { site: addresses.rows[row].0, input, side, address, target, steps })
        };
        let places = addresses
            .rows
            .iter()
            .enumerate()
            .flat_map(|(row, &(_, fan_in))| (0..2 * fan_in).map(move |column| (row, column)));
        let devices =
            places.map(|(row, column)| of_device(row, column / 2, column % 2)).collect::<Result<_>>()?;
        Ok(Self {
            read,
            highest: planner.highest,
            limit: significant(limit / crate::cells::LIMIT_GAIN, 2),
            devices,
        })
    }
}
