//! Fits the memristor model to a measured I-V sweep.

mod sweep;

use memspike_netlist::design::Memristor;
use rayon::prelude::*;
pub use sweep::{Column, Layout, Sweep};

use crate::{
    Error, Result,
    bench::memristor::states,
    measure::least_squares::{Solution, minimise},
    numeric::{Line, largest, mean},
};

/// A parameter counts as determined if moving it by this factor, with the others fitted again,
/// makes the fit significantly worse both ways.
pub const DETERMINED_WITHIN: f64 = 1.2;

/// The first of the memristor's parameters are those of the paper's law.
const FITTED: usize = 7;
/// Two standard deviations.
const SIGNIFICANT_CHI_SQUARED: f64 = 4.0;
const POINTS_FOR_SEARCH: usize = 600;
const POINTS_FOR_FIT: usize = 10_000;

/// A fitted model, and how far to trust it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The parameters. If the sweep has no times, `rate` is per row, not per second.
    pub device: Memristor,
    /// The state at the first point.
    pub first_state: f64,
    /// The parameters that the data cannot determine.
    pub undetermined: Vec<&'static str>,
    /// The model's current at each point, in amperes.
    pub amperes: Vec<f64>,
    /// The root-mean-square error, in amperes.
    pub rms_error: f64,
    /// The same, as a fraction of the largest measured current.
    pub relative_error: f64,
}

/// The search runs on the logarithms of the memristor's parameters, and then the first state.
fn model(x: &[f64]) -> (Memristor, f64) {
    let value = |index: usize, low: f64, high: f64| x[index].exp().clamp(low, high);
    let mut device = Memristor::default();
    device.r_on = value(0, 1.0, 1e11);
    device.r_off = value(1, 1.01 * device.r_on, 1e12);
    (device.v_tp, device.v_tn) = (value(2, 1e-3, 20.0), -value(3, 1e-3, 20.0));
    (device.xi_p, device.xi_n) = (value(4, 1e-3, 1e3), value(5, 1e-3, 1e3));
    device.rate = value(6, 1e-6, 1e12);
    (device, x[FITTED].clamp(0.0, 1.0))
}

fn currents(sweep: &Sweep, x: &[f64]) -> Vec<f64> {
    let (device, first_state) = model(x);
    let drive = sweep.times.iter().copied().zip(sweep.volts.iter().copied());
    states(&device, first_state, drive)
        .zip(&sweep.volts)
        .map(|(state, &volts)| device.current(volts, state))
        .collect()
}

fn residuals(sweep: &Sweep, noise: &[f64], x: &[f64]) -> Vec<f64> {
    currents(sweep, x)
        .iter()
        .zip(&sweep.amperes)
        .zip(noise)
        .map(|((model, measured), noise)| (model - measured) / noise)
        .collect()
}

fn solve(sweep: &Sweep, noise: &[f64], start: &[f64]) -> Solution {
    minimise(start, 1e-5, 12, |x| Some(residuals(sweep, noise, x)))
}

/// Finds the parameters by weighted least squares, from many starting points.
pub fn fit(sweep: &Sweep) -> Result<Fit> {
    sweep.check().map_err(|problem| Error::input("the sweep", problem))?;
    let peak = largest(sweep.amperes.iter().copied());
    let coarse = sweep.thinned(POINTS_FOR_SEARCH);
    // Until the noise is known, the off state gets a say without being drowned by the on state.
    let noise: Vec<f64> = coarse.amperes.iter().map(|amperes| amperes.abs() + 0.2 * peak).collect();
    let found: Vec<Solution> =
        starts(&coarse).par_iter().map(|start| solve(&coarse, &noise, start)).collect();
    let best =
        found.into_iter().filter(|found| found.cost.is_finite()).min_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut best =
        best.ok_or_else(|| Error::Measurement("no memristor comes near this sweep; check its units".into()))?;

    let fine = sweep.thinned(POINTS_FOR_FIT);
    let mut noise = Vec::new();
    for _ in 0..2 {
        noise = noise_levels(&fine, &best.parameters, peak);
        best = solve(&fine, &noise, &best.parameters);
    }
    let names: Vec<&str> = Memristor::default().parameters().iter().map(|one| one.0).take(FITTED).collect();
    let is_undetermined = |index: &usize| {
        (names[*index] == "rate" && !sweep.timed) || !is_determined(&fine, &noise, &best, *index)
    };
    let undetermined =
        (0..FITTED).into_par_iter().filter(is_undetermined).map(|index| names[index]).collect();
    let amperes = currents(sweep, &best.parameters);
    let rms_error =
        mean(amperes.iter().zip(&sweep.amperes).map(|(a, b)| (a - b).powi(2))).unwrap_or(0.0).sqrt();
    let (device, first_state) = model(&best.parameters);
    Ok(Fit { device, first_state, undetermined, amperes, rms_error, relative_error: rms_error / peak })
}

fn starts(sweep: &Sweep) -> Vec<Vec<f64>> {
    let reach = largest(sweep.volts.iter().copied());
    let points = sweep
        .volts
        .iter()
        .zip(&sweep.amperes)
        .filter(|(volts, amperes)| volts.abs() > 0.15 * reach && *volts * *amperes > 0.0);
    let mut ohms: Vec<f64> = points.map(|(volts, amperes)| volts / amperes).collect();
    let Some(first) = ohms.first().copied() else { return Vec::new() };
    ohms.sort_by(f64::total_cmp);
    let r_on = ohms[ohms.len() / 20];
    let r_off = ohms[ohms.len() * 9 / 10].max(2.0 * r_on);
    let first_state = ((1.0 / first - 1.0 / r_off) / (1.0 / r_on - 1.0 / r_off)).clamp(0.01, 0.99);

    let side = |sign: f64| largest(sweep.volts.iter().map(|volts| (sign * volts).max(0.01 * reach)));
    let reversals = sweep
        .volts
        .windows(2)
        .filter(|pair| pair[0].abs() <= reach / 2.0 && pair[1].abs() > reach / 2.0)
        .count();
    let lobe = (sweep.times[sweep.times.len() - 1] - sweep.times[0]) / reversals.clamp(2, 200) as f64;
    let fractions = [0.2, 0.45, 0.7, 0.9];
    let cases = fractions.iter().flat_map(|&up| {
        fractions.iter().flat_map(move |&down| [4.0, 20.0, 100.0].map(|speed| (up, down, speed)))
    });
    let start = |(up, down, speed): (f64, f64, f64)| {
        let values = [r_on, r_off, up * side(1.0), down * side(-1.0), reach, reach, speed / (reach * lobe)];
        values.iter().map(|value| value.ln()).chain([first_state]).collect()
    };
    cases.map(start).collect()
}

/// The noise at each point: a constant part and a part in proportion to the current.
fn noise_levels(sweep: &Sweep, x: &[f64], peak: f64) -> Vec<f64> {
    let model = currents(sweep, x);
    let errors: Vec<(f64, f64)> = model
        .iter()
        .zip(&sweep.amperes)
        .map(|(model, measured)| (model.abs(), (model - measured).abs()))
        .collect();
    let typical = mean(errors.iter().map(|error| error.1)).unwrap_or(0.0).max(1e-6 * peak);
    let line = Line::through(&errors);
    errors.iter().map(|error| line.intercept.max(typical / 20.0) + line.slope.max(0.0) * error.0).collect()
}

/// A profile, not a covariance: the state's bounds can pin a parameter from one side only.
fn is_determined(sweep: &Sweep, noise: &[f64], best: &Solution, index: usize) -> bool {
    let errors = residuals(sweep, noise, &best.parameters);
    // Where the model does not fit, neighbouring errors are alike and count as fewer.
    let likeness = (errors.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>()
        / best.cost.max(f64::MIN_POSITIVE))
    .clamp(0.0, 0.99);
    let variance = (best.cost / errors.len() as f64).max(0.1) * (1.0 + likeness) / (1.0 - likeness);
    [1.0, -1.0].into_iter().all(|direction| {
        let mut others = best.parameters.clone();
        let pinned = others.remove(index) + direction * DETERMINED_WITHIN.ln();
        let with_pinned = |others: &[f64]| {
            Some(residuals(sweep, noise, &[&others[..index], &[pinned], &others[index..]].concat()))
        };
        minimise(&others, 1e-5, 8, with_pinned).cost - best.cost > SIGNIFICANT_CHI_SQUARED * variance
    })
}
