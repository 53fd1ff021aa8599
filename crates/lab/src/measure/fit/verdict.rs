//! Whether a fit describes its sweep, and which of its values the sweep determines.

use memspike_netlist::{
    design::Memristor,
    device::Direction,
    quantity::{Unit, rounded},
};

use super::{Cycle, DETERMINED_WITHIN, PulseTrain, SYSTEMATIC, Search, Sweep, lobes};
use crate::{
    measure::least_squares::{Solution, minimise},
    numeric::largest,
};

/// The most error, as a share of the peak current, that describes a loop.
const WORST_ERROR: f64 = 0.06;
/// The factors by which the fitted loop's resistances and thresholds may differ from the measured loop's.
const WORST_RATIOS: [f64; 4] = [2.0, 2.0, 1.5, 1.5];
/// Training uses all of a law's states, so the sweep must have visited at least this percentage of them.
const LEAST_VISITED: usize = 10;
/// Two standard deviations.
const SIGNIFICANT_CHI_SQUARED: f64 = 4.0;

/// Each way in which the fitted loop is unlike the measured one.
pub(super) fn problems(device: &Memristor, fitted: &Sweep, seen: &Cycle, relative_error: f64) -> Vec<String> {
    if seen.v_set.is_none() || seen.v_reset.is_none() {
        let missing = if seen.v_set.is_none() { "set" } else { "reset" };
        return vec![format!(
            "the sweep does not show the device {missing}; measure both ways, to a higher voltage"
        )];
    }
    let mut problems = Vec::new();
    if relative_error > WORST_ERROR {
        problems.push(format!("the error is {:.1}% of the peak current", 100.0 * relative_error));
    }
    let own = read_off(fitted);
    for (at, name) in Cycle::NAMES.into_iter().enumerate() {
        let shown = |value: f64| rounded(value, if at < 2 { Unit::Ohm } else { Unit::Volt });
        match (own.values()[at], seen.values()[at]) {
            // A bend in the off state can be read as switching, so the law's own threshold may answer for it.
            (_, Some(seen))
                if at >= 2
                    && is_within(
                        device.threshold(Direction::BOTH[at - 2]).abs(),
                        seen.abs(),
                        DETERMINED_WITHIN,
                    ) => {}
            (Some(own), Some(seen)) if !is_within(own, seen, WORST_RATIOS[at]) => {
                problems.push(format!(
                    "the fitted loop has {name} {}, and the data {}",
                    shown(own),
                    shown(seen)
                ));
            }
            (None, Some(_)) => problems.push(format!("the fitted loop has no {name}")),
            _ => {}
        }
    }
    problems.extend(seen.r_on.zip(seen.r_off).and_then(|(r_on, r_off)| unvisited(device, r_on, r_off)));
    problems
}

/// The same for pulse trains, whose conductances have this `range`.
pub(super) fn pulse_problems(
    device: &Memristor,
    trains: &[PulseTrain],
    range: [f64; 2],
    error: f64,
) -> Vec<String> {
    let is_missing = |direction: &Direction| {
        trains.iter().flat_map(|train| &train.reads[1..]).all(|read| read.direction != *direction)
    };
    let missing = Direction::BOTH.into_iter().filter(is_missing);
    let missing = missing
        .map(|direction| format!("the pulses do not show the device {}; give both curves", direction.name()));
    let misfit =
        (error > WORST_ERROR).then(|| format!("the error is {:.1}% of the pulses' range", 100.0 * error));
    missing.chain(misfit).chain(unvisited(device, range[1].recip(), range[0].recip())).collect()
}

fn unvisited(device: &Memristor, r_on: f64, r_off: f64) -> Option<String> {
    let ohms = |percent: u32| device.conductance(f64::from(percent) / 100.0).recip();
    let shown = r_on / DETERMINED_WITHIN..=r_off * DETERMINED_WITHIN;
    ((0..=100).filter(|&percent| shown.contains(&ohms(percent))).count() < LEAST_VISITED).then(|| {
        let [on, off] = [100, 0].map(|percent| rounded(ohms(percent), Unit::Ohm));
        format!("the law runs from {on} to {off}, and the data cover under {LEAST_VISITED}% of its states")
    })
}

fn read_off(sweep: &Sweep) -> Cycle {
    Cycle::median(&lobes::cycles(sweep).into_iter().map(|cycle| cycle.1).collect::<Vec<_>>())
}

/// The logarithm of the factor by which a fitted loop's worse resistance is off.
pub(super) fn resistance_error(fitted: &Sweep, seen: &Cycle) -> f64 {
    let pairs = read_off(fitted).values().into_iter().zip(seen.values()).take(2);
    largest(pairs.map(|(own, seen)| own.zip(seen).map_or(f64::INFINITY, |(own, seen)| (own / seen).ln())))
}

fn is_within(a: f64, b: f64, factor: f64) -> bool {
    (factor.recip()..=factor).contains(&(a / b))
}

/// For a value that is one of a device's resistances or thresholds, whether the data show the same.
fn is_confirmed(search: &Search, best: &Solution, index: usize) -> Option<bool> {
    let sizes = |device: &Memristor| {
        let [r_on, r_off] = [1.0, 0.0].map(|state| device.conductance(state).recip());
        [r_on, r_off, device.threshold(Direction::Set).abs(), device.threshold(Direction::Reset).abs()]
    };
    let (value, sizes) = (best.parameters[index].exp(), sizes(&search.model.device(&best.parameters).0));
    let at = sizes.iter().position(|&size| is_within(size, value, 1.0 + 1e-9))?;
    Some(is_within(sizes[at], search.seen.values()[at]?.abs(), DETERMINED_WITHIN))
}

/// A profile, not a covariance: the state's bounds can pin a value from one side only. A profile trusts the
/// law, so where the law does not fit to within the noise, the data must also show the value directly.
pub(super) fn is_determined(search: &Search, best: &Solution, index: usize) -> bool {
    let errors = search.residuals(&best.parameters).unwrap_or_default();
    let (square, likeness) = search.errors(&best.parameters);
    let is_exact = search.knee.is_none()
        && search.noise.iter().zip(&errors).zip(&search.sweep.amperes).all(|((noise, error), amperes)| {
            (noise * error).abs() < 0.02 * amperes.abs() + 1e-3 * search.peak
        });
    let confirmed = is_confirmed(search, best, index);
    if search.model.is_at_limit(&best.parameters, index)
        || (likeness > SYSTEMATIC && !is_exact && confirmed != Some(true))
    {
        return false;
    }
    let (cost, variance) =
        (square * errors.len() as f64, search.variance(&best.parameters) * (0.1 / square).max(1.0));
    is_pinned(&best.parameters, index, |x| search.residuals(x), cost, variance, 8)
}

/// Whether the `cost` of a fit rises significantly with one value moved either way, and the others fitted again.
pub(super) fn is_pinned(
    best: &[f64],
    index: usize,
    residuals: impl Fn(&[f64]) -> Option<Vec<f64>>,
    cost: f64,
    variance: f64,
    patience: usize,
) -> bool {
    [1.0, -1.0].into_iter().all(|direction| {
        let mut others = best.to_vec();
        let pinned = others.remove(index) + direction * DETERMINED_WITHIN.ln();
        let with_pinned =
            |others: &[f64]| residuals(&[&others[..index], &[pinned], &others[index..]].concat());
        minimise(&others, 1e-5, patience, with_pinned).cost - cost > SIGNIFICANT_CHI_SQUARED * variance
    })
}
