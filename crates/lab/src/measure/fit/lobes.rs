//! What can be read straight off a sweep, with no model.

use std::ops::Range;

use serde::Serialize;

use super::Sweep;
use crate::numeric::{Line, interpolate, largest, median};

/// A lobe must reach this share of the sweep's largest voltage, which noise about zero does not.
const LEAST_REACH: f64 = 0.08;
/// A lobe switches if the conductance changes by this factor.
const LEAST_CHANGE: f64 = 1.2;
/// Resistances are read up to this voltage, and further only if the noise needs it.
pub(super) const READ_VOLTS: f64 = 0.1;
const WANTED_ERROR: f64 = 0.02;

/// What one cycle shows. A value is `None` if the cycle lacks the half that would show it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cycle {
    /// After the set, in ohms: the slope through zero, up to 0.1 V.
    pub r_on: Option<f64>,
    /// After the reset, or else before the set.
    pub r_off: Option<f64>,
    /// Where setting begins, with the sweep's own sign.
    pub v_set: Option<f64>,
    /// Where resetting begins.
    pub v_reset: Option<f64>,
}

impl Cycle {
    /// The names of [`Cycle::values`].
    pub const NAMES: [&str; 4] = ["r_on", "r_off", "v_set", "v_reset"];

    /// The four, in the order declared.
    pub fn values(&self) -> [Option<f64>; 4] {
        [self.r_on, self.r_off, self.v_set, self.v_reset]
    }

    /// Of each value, over the cycles that have it.
    pub fn median(cycles: &[Self]) -> Self {
        let [r_on, r_off, v_set, v_reset] =
            [0, 1, 2, 3].map(|at| median(cycles.iter().filter_map(|one| one.values()[at])));
        Self { r_on, r_off, v_set, v_reset }
    }
}

/// An excursion of the voltage to one side and back.
#[derive(Clone, Debug)]
pub(super) struct Lobe {
    pub rows: Range<usize>,
    pub sign: f64,
    /// The row of its largest voltage.
    pub peak: usize,
    /// The current that it was limited to.
    pub compliance: Option<f64>,
}

pub(super) fn lobes(sweep: &Sweep) -> Vec<Lobe> {
    let (volts, mut found) = (&sweep.volts, Vec::<(usize, f64)>::new());
    let least = LEAST_REACH * largest(volts.iter().copied());
    let mut returned = None;
    for (row, value) in volts.iter().enumerate() {
        let is_new = returned.is_some() || found.last().is_none_or(|lobe| lobe.1 != value.signum());
        if value.abs() > least && is_new {
            // It began where the voltage last left zero.
            let from = found.last().map_or(0, |lobe| lobe.0 + 1);
            let start = (from..row).rfind(|&at| volts[at] * value <= 0.0).map(|at| at + 1).or(returned);
            found.push((start.unwrap_or(from.min(row)), value.signum()));
            returned = None;
        } else if value.abs() < least / 2.0
            && !found.is_empty()
            && returned.is_none_or(|at: usize| value.abs() < volts[at].abs())
        {
            returned = Some(row);
        }
    }
    let ends = found.iter().skip(1).map(|lobe| lobe.0).chain([volts.len()]);
    let lobe = |(&(start, sign), end): (&(usize, f64), usize)| {
        let peak = (start..end).max_by(|&a, &b| (sign * volts[a]).total_cmp(&(sign * volts[b])))?;
        Some(Lobe { rows: start..end, sign, peak, compliance: plateau(sweep, start..end, peak) })
    };
    found.iter().zip(ends).filter_map(lobe).collect()
}

/// A current that stays level, around the largest voltage, while the voltage moves.
fn plateau(sweep: &Sweep, rows: Range<usize>, peak: usize) -> Option<f64> {
    let size = |row: usize| sweep.amperes[row].abs();
    let level = median((peak.saturating_sub(2).max(rows.start)..rows.end.min(peak + 3)).map(size))?;
    let is_level = |row: &usize| (size(*row) / level - 1.0).abs() < 0.05;
    let run = (rows.start..peak).rev().take_while(is_level).chain((peak..rows.end).take_while(is_level));
    let points: Vec<(f64, f64)> =
        run.map(|row| ((sweep.volts[row] / sweep.volts[peak]).abs(), size(row) / level)).collect();
    let is_wide = points.len() >= 5 && points.iter().any(|point| point.0 < 0.88);
    let is_highest = rows.map(size).filter(|&amperes| amperes > 1.1 * level).count() < 3;
    (is_wide && is_highest && Line::through(&points).slope.abs() < 0.1)
        .then(|| level * median(points.iter().map(|point| point.1)).unwrap_or(1.0))
}

impl Lobe {
    pub fn rising(&self) -> Range<usize> {
        self.rows.start..self.peak + 1
    }

    pub fn falling(&self) -> Range<usize> {
        self.peak + 1..self.rows.end
    }

    fn is_free(&self, sweep: &Sweep, row: usize) -> bool {
        self.compliance.is_none_or(|limit| sweep.amperes[row].abs() < 0.95 * limit)
    }

    /// The points of one branch, from zero outwards.
    fn branch(&self, sweep: &Sweep, rows: Range<usize>) -> Vec<(f64, f64)> {
        let free = rows.filter(|&row| self.is_free(sweep, row) && sweep.volts[row] * self.sign > 0.0);
        let mut points: Vec<_> = free.map(|row| (sweep.volts[row], sweep.amperes[row])).collect();
        points.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        points
    }

    /// The conductance on the way out and on the way back, at low voltage.
    fn conductances(&self, sweep: &Sweep) -> [Option<f64>; 2] {
        let most = 0.25 * sweep.volts[self.peak].abs();
        [self.rising(), self.falling()].map(|rows| slope(&self.branch(sweep, rows), most))
    }

    /// 1 if it sets the device, -1 if it resets it, and otherwise 0.
    pub fn effect(&self, sweep: &Sweep) -> f64 {
        match self.conductances(sweep) {
            [Some(before), Some(after)] if after > LEAST_CHANGE * before => 1.0,
            [Some(before), Some(after)] if before > LEAST_CHANGE * after => -1.0,
            _ => 0.0,
        }
    }

    /// The voltage at which the conductance begins to move. A gradual change grows as the square of the time
    /// past a threshold, so it began as long before its first 4% as it then takes to reach 16%.
    fn onset(&self, sweep: &Sweep, effect: f64) -> Option<f64> {
        let least = LEAST_REACH * sweep.volts[self.peak].abs();
        // At its limit the current says nothing more of the device.
        let end = self
            .rows
            .clone()
            .find(|&row| !self.is_free(sweep, row))
            .map_or(self.rows.end, |row| self.rows.end.min(row + 2));
        let rows: Vec<usize> = (self.rows.start..end).filter(|&row| sweep.volts[row].abs() > least).collect();
        let raw: Vec<f64> = rows.iter().map(|&row| sweep.amperes[row] / sweep.volts[row]).collect();
        if let Some(at) = jump_off_a_curve(&raw, effect) {
            return Some(sweep.volts[rows[at]]);
        }
        let smooth = |at: usize| {
            median(raw[at.saturating_sub(1)..raw.len().min(at + 2)].iter().copied()).unwrap_or(0.0)
        };
        let siemens: Vec<f64> = (0..raw.len()).map(smooth).collect();
        let first_of = |effect: f64, within: Range<usize>| {
            within.rev().max_by(|&a, &b| (effect * siemens[a]).total_cmp(&(effect * siemens[b])))
        };
        let last = first_of(effect, 0..siemens.len())?;
        let first = first_of(-effect, 0..last + 1)?;
        let halfway = (first..=last)
            .find(|&at| (siemens[at] - siemens[first]) / (siemens[last] - siemens[first]) > 0.5)?;
        // The extreme of a noisy level overstates it.
        let near =
            siemens[..halfway].iter().copied().filter(|level| (level / siemens[first] - 1.0).abs() < 0.04);
        let level = median(near).unwrap_or(siemens[first]);
        let progress = |at: usize| (siemens[at] - level) / (siemens[last] - level);
        let passes = |share: f64| {
            let at = (0..halfway).rfind(|&at| progress(at) < share)?;
            Some(at as f64 + (share - progress(at)) / (progress(at + 1) - progress(at)))
        };
        let (early, later) = (passes(0.04)?, passes(0.16)?);
        let place = (2.0 * early - later).max(early / 2.0);
        let volts = |at: usize| sweep.volts[rows[at.min(rows.len() - 1)]];
        Some(volts(place as usize) + place.fract() * (volts(place as usize + 1) - volts(place as usize)))
    }
}

/// Where a conductance that was rising with the voltage anyway leaps in one step, far beyond its usual one.
fn jump_off_a_curve(siemens: &[f64], effect: f64) -> Option<usize> {
    let steps: Vec<f64> = siemens.windows(2).map(|pair| (pair[1] / pair[0]).ln()).collect();
    let at = (0..steps.len())
        .filter(|&at| steps[at].is_finite())
        .max_by(|&a, &b| (effect * steps[a]).total_cmp(&(effect * steps[b])))?;
    let usual = median(steps[at.saturating_sub(5)..at].iter().copied())?;
    let is_curved = siemens[at] > LEAST_CHANGE * siemens[0] && usual > 0.0;
    (is_curved && effect * (steps[at] - usual) > (1.5 * usual).max(0.5)).then_some(at + 1)
}

/// The conductance at [`READ_VOLTS`] of points that bend upwards smoothly, whose misfit to a line is no noise.
fn on_a_curve(points: &[(f64, f64)]) -> Option<f64> {
    let logs: Vec<_> = points.iter().map(|&(volts, amperes)| (volts.abs(), (amperes / volts).ln())).collect();
    let (line, [first, second, .., last]) = (Line::through(&logs), &logs[..]) else { return None };
    let rise = line.at(last.0) - line.at(first.0);
    let nearer = Line::through(&[*first, *second]).at(READ_VOLTS);
    (rise > 0.1 && line.worst_error(&logs) < 0.15 * rise)
        .then(|| if first.0 > READ_VOLTS { nearer } else { interpolate(&logs, READ_VOLTS) }.exp())
}

/// The conductance of the points nearest zero, taking no voltage over `most` that it can do without.
fn slope(points: &[(f64, f64)], most: f64) -> Option<f64> {
    let within = |volts: f64| points.partition_point(|point| point.0.abs() <= volts * 1.001);
    if let Some(siemens) = on_a_curve(&points[..(within(READ_VOLTS) + 1).max(4).min(points.len())]) {
        return Some(siemens);
    }
    let all = within(most).max(within(2.0 * most).min(1));
    let counts =
        std::iter::successors(Some(within(READ_VOLTS).max(4)), |count| Some(count + count.div_ceil(4)));
    let mut estimates = counts.take_while(|&count| count < all).map(|count| conductance(&points[..count]));
    let siemens =
        estimates.find(|found| found.1 < WANTED_ERROR).unwrap_or_else(|| conductance(&points[..all])).0;
    (siemens > 0.0).then_some(siemens)
}

/// The slope through zero, or through the instrument's offset if it clearly has one, and its relative error.
fn conductance(points: &[(f64, f64)]) -> (f64, f64) {
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        points.iter().map(|&(volts, amperes)| term(volts, amperes)).sum::<f64>()
    };
    let misfit = |line: Line| sum(&|volts, amperes| (amperes - line.at(volts)).powi(2));
    let (squares, count) = (sum(&|volts, _| volts * volts), points.len() as f64);
    let (plain, offset) =
        (Line { intercept: 0.0, slope: sum(&|v, i| v * i) / squares }, Line::through(points));
    let has_offset = count > 3.0 && (misfit(plain) - misfit(offset)) * (count - 2.0) > 25.0 * misfit(offset);
    let (line, spread) =
        if has_offset { (offset, squares - sum(&|v, _| v).powi(2) / count) } else { (plain, squares) };
    (line.slope, (misfit(line) / (count - 1.0) / spread).sqrt() / line.slope.abs())
}

/// The sign of the voltage that sets the device, by the lobes' votes; `None` if none switches it.
pub(super) fn polarity(sweep: &Sweep) -> Option<f64> {
    let votes: f64 = lobes(sweep).iter().map(|lobe| lobe.sign * lobe.effect(sweep)).sum();
    (votes != 0.0).then(|| votes.signum())
}

/// Each cycle's rows and what it shows. A cycle is two lobes of opposite sign, or one left over.
pub(super) fn cycles(sweep: &Sweep) -> Vec<(Range<usize>, Cycle)> {
    let (lobes, mut cycles) = (lobes(sweep), Vec::new());
    let Some(polarity) = polarity(sweep) else { return cycles };
    let mut rest = &lobes[..];
    while let [first, after @ ..] = rest {
        let mut count = 1 + usize::from(after.first().is_some_and(|next| next.sign != first.sign));
        // A sweep that starts in the middle of a lobe ends with that lobe's other half.
        count += usize::from(rest.len() == 3 && count == 2 && lobes[0].conductances(sweep)[0].is_none());
        let group;
        (group, rest) = rest.split_at(count);
        let of = |effect: f64| group.iter().filter(move |lobe| lobe.sign == effect * polarity);
        let ohms = |effect: f64, side: usize| {
            of(effect).find_map(|lobe| lobe.conductances(sweep)[side]).map(f64::recip)
        };
        let onset = |effect: f64| {
            let can_switch =
                |lobe: &&Lobe| lobe.effect(sweep) == effect || lobe.conductances(sweep)[1].is_none();
            of(effect).filter(can_switch).find_map(|lobe| lobe.onset(sweep, effect))
        };
        let cycle = Cycle {
            r_on: ohms(1.0, 1).or(ohms(-1.0, 0)),
            r_off: ohms(-1.0, 1).or(ohms(1.0, 0)),
            v_set: onset(1.0),
            v_reset: onset(-1.0),
        };
        cycles.push((first.rows.start..group[count - 1].rows.end, cycle));
    }
    cycles
}
