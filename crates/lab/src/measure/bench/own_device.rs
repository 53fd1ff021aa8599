//! Measures a user's own memristor subcircuit in ngspice.
//!
//! The node of its state is held by a source. The current into that source is what would have charged the
//! state's capacitor, so one slow sweep gives both the conductance and the speed of switching at that state.

use std::path::Path;

use memspike_netlist::{
    Deck, Design, Dialect,
    circuit::{Circuit, Wave},
    device::{Direction, OwnDevice, Response, Source},
    quantity::significant,
};

use super::{current, memristor, sample};
use crate::{
    Error, Lab, Result,
    cache::cached,
    numeric::{bisect, largest},
};

/// The largest voltages that are tried, in turn, until ngspice can simulate one.
const REACHES: [f64; 3] = [5.0, 2.5, 1.2];
/// For each voltage, in seconds: slow enough that no other capacitor matters.
const DWELL: f64 = 1e3;
/// The voltage that stands for zero in a conductance.
const SMALL: f64 = 1e-3;
/// The ends are kept this share inside the state's range, where a window may have closed for good.
const INSET: f64 = 1e-4;
/// A speed below this share of the range in a second is rounding.
const STILL: f64 = 1e-6;
/// The most that a sweep in ngspice may differ from the table, as a share of the state's range.
const TRUSTED_WITHIN: f64 = 0.05;

/// As a share of that sweep's length.
const MOMENT: f64 = 0.002;
const MOST_VOLTAGES: usize = 400;
const UNBOUNDED: &str = "nothing bounds its state; add a window or a limit";

/// Reads a file in ngspice's or LTspice's syntax, and measures it or finds it in the cache. Its first two
/// ports are the terminals, and its state must be on one capacitor to ground, or in one integral.
///
/// # Errors
/// If the file cannot be read, is no bipolar memristor, or behaves differently in the two syntaxes and does
/// not show which it is in; [`measure_as`] settles that.
pub fn measure(lab: &Lab, path: &Path) -> Result<OwnDevice> {
    measure_one(lab, path, None, None)
}

/// The same for a file that is known to be written for one simulator.
pub fn measure_as(lab: &Lab, path: &Path, dialect: Dialect) -> Result<OwnDevice> {
    measure_one(lab, path, None, Some(dialect))
}

/// The same for the subcircuit of a name, if the file has several.
pub fn measure_one(lab: &Lab, path: &Path, name: Option<&str>, syntax: Option<Dialect>) -> Result<OwnDevice> {
    let tabulated = |source: &Source| cached(lab, "device-5", &source.digest(), || tabulate(lab, source));
    let readings = Source::read_one(path, name, syntax)?;
    let tables: Vec<Result<Table>> = readings.iter().map(tabulated).collect();
    if let [first, second] = &tables[..]
        && (first.is_ok() != second.is_ok() || first.iter().zip(second).any(|(a, b)| !a.is_like(b)))
    {
        let problem = "it takes a power of a negative number, which ngspice and LTspice work out differently; \
                       say which it is written for, with --memristor-syntax ngspice or ltspice";
        return Err(Error::input(path.display(), problem));
    }
    let placed = |error| {
        if let Error::Measurement(problem) = error { Error::input(path.display(), problem) } else { error }
    };
    let (source, table) = readings.into_iter().zip(tables).next().expect("a file has a reading");
    let Table { is_bounded, ends, thresholds, volts, conductances, speeds } = table.map_err(placed)?;
    let response = Response::new(ends, thresholds, &volts, &conductances, &speeds);
    let response = response
        .ok_or_else(|| Error::input(path.display(), "its current overflows; bound its exponentials"))?;
    let (digest, device) = (source.digest(), OwnDevice::new(source, response));
    cached(lab, "device-check-2", &digest, || verify(lab, &device, is_bounded)).map_err(placed)?;
    Ok(device)
}

#[derive(serde::Serialize, serde::Deserialize)]
struct Table {
    /// Whether the state itself stops at both ends, and not only the conductance.
    is_bounded: bool,
    ends: [f64; 2],
    thresholds: [f64; 2],
    volts: Vec<f64>,
    conductances: Vec<Vec<f64>>,
    speeds: Vec<Vec<f64>>,
}

impl Table {
    fn is_like(&self, other: &Self) -> bool {
        let values = |table: &Self| [table.conductances.concat(), table.speeds.concat()].concat();
        let (own, others) = (values(self), values(other));
        own.len() == others.len()
            && own.iter().zip(others).all(|(a, b)| (a - b).abs() <= 1e-3 * a.abs() + 1e-12)
    }
}

struct Probe<'a> {
    lab: &'a Lab,
    source: &'a Source,
}

/// At one voltage. The speed is that of the state's own node, in volts a second.
#[derive(Clone, Copy)]
struct Reading {
    amperes: f64,
    speed: f64,
}

impl Probe<'_> {
    /// A row for each level of the state's node, with a reading for each voltage.
    fn read(&self, levels: &[f64], volts: &[f64]) -> Result<Vec<Vec<Reading>>> {
        self.read_above(0.0, levels, volts)
    }

    /// The same with both terminals raised by `lift` volts.
    fn read_above(&self, lift: f64, levels: &[f64], volts: &[f64]) -> Result<Vec<Vec<Reading>>> {
        let design = Design::default();
        let (mut circuit, cell) = (Circuit::new(&design), self.source.probe());
        let time = |index: usize| DWELL * (index + 1) as f64;
        let ramp: Vec<_> =
            [(0.0, 0.0)].into_iter().chain((0..).map(time).zip(volts.iter().copied())).collect();
        let ramp: Vec<_> = ramp.into_iter().map(|(time, volts)| (time, volts + lift)).collect();
        circuit.drive("minus", lift);
        for (copy, &level) in levels.iter().enumerate() {
            let [plus, held] = ["plus", "held"].map(|node| format!("{node}{copy}"));
            circuit.drive(&plus, Wave::Points(ramp.clone()));
            circuit.drive(&held, level);
            circuit.instance(&format!("device{copy}"), &cell, &[&plus, "minus", &held], &[]);
        }
        let mut deck =
            Deck::new("memspike: your memristor, held at each state", &design, circuit, time(volts.len()));
        (deck.simulation.step, deck.simulation.reltol) = (DWELL / 2.0, 1e-6);
        // Failures are expected while the state's range is being found, so they are neither retried nor saved.
        let job = memspike_sim::Job::new(deck.write(Dialect::Ngspice)?);
        let plot = self.lab.simulator().transient(&job, deck.stop)?;
        let reading = |copy: usize, index: usize| {
            let at = |node: &str| sample(current(&plot, &format!("{node}{copy}"))?, time(index));
            Ok(Reading { amperes: -at("plus")?, speed: at("held")? / self.source.farads })
        };
        (0..levels.len()).map(|copy| (0..volts.len()).map(|index| reading(copy, index)).collect()).collect()
    }

    /// The conductance at a level, and how fast a positive and a negative voltage can push it further in a direction.
    fn push(&self, level: f64, direction: f64, reach: f64) -> Option<(f64, [f64; 2])> {
        const POSITIVE: [f64; 6] = [0.0, 0.02, 0.1, 0.25, 0.5, 1.0];
        const NEGATIVE: [f64; 4] = [-0.1, -0.25, -0.5, -1.0];
        let volts: Vec<f64> = POSITIVE.iter().chain(&NEGATIVE).map(|share| share * reach).collect();
        let row = self.read(&[level], &volts).ok()?.remove(0);
        let sides: [&[Reading]; 2] = row.split_at(POSITIVE.len()).into();
        // A leak moves the state at any voltage, and does not count.
        let push = |one: &Reading| (direction * one.speed).min(direction * (one.speed - row[0].speed));
        let siemens = row[1].amperes / volts[1];
        (siemens > 0.0).then(|| (siemens, sides.map(|side| side.iter().map(push).fold(0.0, f64::max))))
    }

    /// The level, in a direction from the start, past which the state cannot go or the conductance stops changing,
    /// and whether it is the first.
    fn end(&self, direction: f64, reach: f64) -> Result<(f64, bool)> {
        let start = self.source.start;
        let is_same = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-7;
        // Past its zero a window turns negative, and the other sign of voltage pushes on. The state never gets there.
        let (first, at_start) = self.push(start, direction, reach).unwrap_or((f64::NAN, [0.0; 2]));
        let counts = |side: &usize| at_start[*side] > 0.0 || at_start[1 - side] == 0.0;
        let speed = |pushes: [f64; 2]| (0..2).filter(counts).map(|side| pushes[side]).fold(0.0, f64::max);
        let at = |offset: f64| {
            let (siemens, pushes) = self.push(start + direction * offset, direction, reach)?;
            Some((siemens, speed(pushes)))
        };
        let mut fastest = speed(at_start);
        let (mut inside, mut before) = (0.0, first);
        let mut offset = if start == 0.0 { 1e-13 } else { start.abs() / 16.0 };
        let stops = loop {
            // Behind a series resistor it slows by far more than this, so it must also take over a second.
            let least = (1e-6 * fastest).min(offset);
            match at(offset).filter(|found| found.1 > least) {
                None => {
                    inside = bisect(inside, offset, |offset| at(offset).is_some_and(|found| found.1 > least));
                    break true;
                }
                Some((siemens, _))
                    if is_same(siemens, before)
                        && (offset >= 1.0 || (siemens / first - 1.0).abs() > 1e-3) =>
                {
                    break false;
                }
                Some(_) if offset > 1e13 => {
                    return Err(unusable(UNBOUNDED));
                }
                Some((siemens, speed)) => {
                    (inside, before, fastest, offset) = (offset, siemens, fastest.max(speed), 2.0 * offset)
                }
            }
        };
        let last = at(inside).map_or(f64::NAN, |found| found.0);
        let offset = bisect(inside, 0.0, |offset| at(offset).is_some_and(|found| is_same(found.0, last)));
        Ok((start + direction * offset, stops))
    }

    /// Adds voltages wherever the speed at a level does not run smoothly between two, as at a steep threshold.
    fn refined(&self, mut volts: Vec<f64>, level: f64, still: f64) -> Result<Vec<f64>> {
        loop {
            let halves =
                volts.windows(2).flat_map(|pair| [pair[0], significant(pair[0].midpoint(pair[1]), 6)]);
            let all: Vec<f64> = halves.chain(volts.last().copied()).collect();
            let row = self.read(&[level], &all)?.remove(0);
            let is_missed = |&index: &usize| {
                let [low, middle, high] = [index - 1, index, index + 1].map(|index| row[index].speed);
                let guess = if low * high > 0.0 { low * (high / low).sqrt() } else { low.midpoint(high) };
                let is_wide = all[index + 1] - all[index - 1] > 1e-4 && all[index + 1] * all[index - 1] > 0.0;
                is_wide && low.abs().min(high.abs()) > still && (guess - middle).abs() > 0.1 * middle.abs()
            };
            let added: Vec<f64> =
                (1..all.len()).step_by(2).filter(is_missed).map(|index| all[index]).collect();
            if added.is_empty() || volts.len() + added.len() > MOST_VOLTAGES {
                return Ok(volts);
            }
            volts.extend(added);
            volts.sort_by(f64::total_cmp);
        }
    }

    /// The voltage on one side up to which the state does not move at all.
    fn threshold(&self, level: f64, span: f64, reach: f64) -> f64 {
        let is_still = |volts: f64| {
            let speeds = self.read(&[level], &[0.0, volts]).map(|rows| [rows[0][0].speed, rows[0][1].speed]);
            speeds.is_ok_and(|[rest, driven]| (driven - rest).abs() <= 1e-6 * rest.abs() + STILL * span.abs())
        };
        (bisect(0.0, reach, is_still) * 1e5).trunc() / 1e5
    }
}

fn unusable(problem: &str) -> Error {
    Error::Measurement(problem.to_owned())
}

fn tabulate(lab: &Lab, source: &Source) -> Result<Table> {
    let probe = Probe { lab, source };
    let runs = |reach: f64| probe.read(&[source.start], &[reach, -reach]);
    let Some(reach) = REACHES.into_iter().find(|&reach| runs(reach).is_ok()) else {
        runs(REACHES[2])?;
        return Err(unusable("ngspice cannot simulate it"));
    };
    let [(low, stops_low), (high, stops_high)] = [probe.end(-1.0, reach)?, probe.end(1.0, reach)?];
    let mut ends = [low + INSET * (high - low), high - INSET * (high - low)];
    let siemens: Vec<f64> = probe.read(&ends, &[SMALL])?.iter().map(|row| row[0].amperes / SMALL).collect();
    if siemens[0] > siemens[1] {
        ends.reverse();
    }
    let (least, most) = (siemens[0].min(siemens[1]), siemens[0].max(siemens[1]));
    if !(least > 0.0 && most > 1.01 * least) {
        return Err(unusable(
            "no voltage up to 5 V changes its conductance; check that its first two ports are its terminals, and that .ic starts the state inside its range",
        ));
    } else if most > 1.0 {
        return Err(unusable("its resistance falls below 1 ohm; bound its state with a window or a limit"));
    }
    let span = ends[1] - ends[0];
    let middle = |lift: f64| {
        probe
            .read_above(lift, &[ends[0] + span / 2.0], &[reach / 2.0, -reach / 2.0])
            .map(|rows| rows.concat())
    };
    let is_same = |a: f64, b: f64, floor: f64| (a - b).abs() <= 1e-3 * a.abs() + floor;
    if !middle(0.0)?
        .iter()
        .zip(middle(0.5)?)
        .all(|(a, b)| is_same(a.amperes, b.amperes, 1e-9) && is_same(a.speed, b.speed, STILL * span.abs()))
    {
        return Err(unusable(
            "it acts differently when neither terminal is at ground, as in a synapse; write V(top,bottom), not V(top)",
        ));
    }
    let thresholds = [-reach, reach].map(|reach| probe.threshold(ends[0] + span / 2.0, span, reach));
    let mut volts: Vec<f64> =
        [(thresholds[0], -reach), (thresholds[1], reach)].into_iter().flat_map(side).collect();
    volts.sort_by(f64::total_cmp);
    volts.dedup();
    let volts = probe.refined(volts, ends[0] + span / 2.0, STILL * span.abs())?;
    let rows = probe.read(&Response::states().map(|state| ends[0] + state * span), &volts)?;
    let table = |value: &dyn Fn(&Reading, f64) -> f64| -> Vec<Vec<f64>> {
        rows.iter()
            .map(|row| row.iter().zip(&volts).map(|(one, &volts)| value(one, volts)).collect())
            .collect()
    };
    let (conductances, mut speeds) =
        (table(&|one, volts| one.amperes / volts), table(&|one, _| one.speed / span));
    // Rounding leaves a trace of a speed where there is none.
    speeds.iter_mut().flatten().filter(|speed| speed.abs() < STILL).for_each(|speed| *speed = 0.0);
    let middle = &speeds[Response::STATES / 2];
    if middle[0] * middle[volts.len() - 1] >= 0.0 {
        return Err(unusable(
            "it must set at one sign of voltage and reset at the other, within 5 V; if it takes a power of a negative number, check --memristor-syntax",
        ));
    }
    Ok(Table { is_bounded: stops_low && stops_high, ends, thresholds, volts, conductances, speeds })
}

/// The voltages of one sign: even steps up to the threshold, and then steps that grow from it.
fn side((threshold, reach): (f64, f64)) -> Vec<f64> {
    let below =
        (1..=8).map(|step| threshold.abs() * f64::from(step) / 8.0).filter(|volts| *volts > 2.0 * SMALL);
    let excesses =
        std::iter::successors(Some(5e-3), |excess: &f64| Some(excess + (0.12 * excess).clamp(2e-3, 0.2)));
    let beyond = excesses.map(|excess| threshold.abs() + excess).take_while(|volts| *volts < reach.abs());
    let sizes = [SMALL, reach.abs()].into_iter().chain(below).chain(beyond);
    sizes.map(|size| significant(size, 6).copysign(reach)).collect()
}

/// The table leaves out any second state, so it is held to a sweep of the free device.
fn verify(lab: &Lab, device: &OwnDevice, is_bounded: bool) -> Result<()> {
    let mut design = Design::default();
    design.memristor.subcircuit = Some(device.clone());
    let points = memristor::measure(&design, &lab.run(&memristor::deck(&design))?)?.points;
    // A switch that runs away is over in a moment, so the two may be that moment apart.
    let moment = MOMENT * points.last().map_or(0.0, |last| last.time);
    let stray = |point: &memristor::Point| {
        let [from, to] =
            [-moment, moment].map(|shift| points.partition_point(|other| other.time < point.time + shift));
        let near = || points[from..to].iter().map(|other| other.model_state);
        (near().fold(point.model_state, f64::min) - point.state)
            .max(point.state - near().fold(point.model_state, f64::max))
            .max(0.0)
    };
    let error = largest(points.iter().map(stray));
    if error > TRUSTED_WITHIN && !is_bounded {
        return Err(unusable(UNBOUNDED));
    } else if error > TRUSTED_WITHIN {
        let peak = largest(Direction::BOTH.map(|direction| memristor::peak(&design, direction)));
        return Err(Error::Measurement(format!(
            "in a sweep to {peak} V its state strays by {error:.2} from what its measured response predicts, so its \
             pulses cannot be trusted; it may have a second slow state, and only one is supported"
        )));
    }
    Ok(())
}
