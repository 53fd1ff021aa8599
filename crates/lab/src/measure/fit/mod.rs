//! Reads measured I-V sweeps and pulse trains, and fits a memristor's law to them.
//!
//! [`Measurement::read`] takes instrument files and says what their cycles show. [`fit`] and [`fit_law`] fit
//! a sweep, such as its [`Measurement::typical`] part. [`Readings::read`] takes pulse trains too, for [`fit_pulses`].

mod columns;
mod lobes;
mod measurement;
mod model;
mod sweep;
mod trains;
mod verdict;
mod with_pulses;

pub use columns::{Column, Layout};
pub use lobes::Cycle;
pub use measurement::{Measurement, Readings};
use memspike_netlist::{Design, design::Memristor, device::Factors, settings::Settings};
use model::Model;
use rayon::prelude::*;
pub use sweep::Sweep;
pub use trains::{PulseRead, PulseTrain};
pub use with_pulses::fit_pulses;

use crate::{
    Error, Result,
    measure::least_squares::{Solution, minimise},
    numeric::{Line, largest, mean},
};

/// A parameter counts as determined if moving it by this factor, with the others fitted again,
/// makes the fit significantly worse both ways.
pub const DETERMINED_WITHIN: f64 = 1.2;

/// How far, as a share, the voltage at which switching is seen to begin may be from a law's threshold.
const ONSET_ERROR: f64 = 0.3;
/// If neighbouring errors are more alike than this, they are the law's and not the instrument's.
const SYSTEMATIC: f64 = 0.4;
const POINTS_FOR_SEARCH: usize = 500;
const POINTS_FOR_FIT: usize = 10_000;

/// A fitted model, and how far to trust it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The parameters. If the sweep has no times, speeds are per row, not per second. The device has its law's
    /// own polarity, which may be the reverse of the sweep's.
    pub device: Memristor,
    /// The state at the first point.
    pub first_state: f64,
    /// The parameters that the data cannot determine: all of them, if the fit has problems and the device
    /// switches.
    pub undetermined: Vec<&'static str>,
    /// The model's current at each point, in amperes.
    pub amperes: Vec<f64>,
    /// The root-mean-square error, in amperes.
    pub rms_error: f64,
    /// The same, as a fraction of the largest measured current. With no sweep, it is `pulse_error`.
    pub relative_error: f64,
    /// Each way in which it fails to describe the sweep. Check that this is empty before using `device`.
    pub problems: Vec<String>,
    /// The parameters that ended at a limit of their range.
    pub at_limit: Vec<&'static str>,
    /// The model's conductance at each read of each pulse train, in siemens.
    pub conductances: Vec<Vec<f64>>,
    /// Their root-mean-square error, as a fraction of the measured range.
    pub pulse_error: Option<f64>,
}

/// One sweep and one law, with the noise that each point is weighed by.
struct Search<'a> {
    model: &'a Model,
    sweep: Sweep,
    seen: Cycle,
    peak: f64,
    noise: Vec<f64>,
    /// If there is one, a current above it counts by its logarithm, so that the off state weighs as much as the on.
    knee: Option<f64>,
}

impl Search<'_> {
    fn residuals(&self, x: &[f64]) -> Option<Vec<f64>> {
        let errors = self.model.currents(&self.sweep, x)?.into_iter().zip(&self.sweep.amperes);
        let scaled = |amperes: f64| self.knee.map_or(amperes, |knee| (amperes / knee).asinh());
        Some(
            errors
                .zip(&self.noise)
                .map(|((model, &measured), noise)| (scaled(model) - scaled(measured)) / noise)
                .collect(),
        )
    }

    /// The thresholds that the cycles show count as two more observations, each worth as much as `worth`
    /// points. They barely touch a law that fits, and keep one that does not from trading them away.
    fn solve(&self, start: &[f64], patience: usize, worth: f64) -> Solution {
        let shown = self.model.thresholds(start).into_iter().zip([self.seen.v_set, self.seen.v_reset]);
        let shown: Vec<(usize, f64)> =
            shown.filter_map(|(index, volts)| Some((index?, volts?.abs().ln()))).collect();
        let pull = |x: &[f64], &(index, log): &(usize, f64)| (x[index] - log) / ONSET_ERROR * worth.sqrt();
        minimise(start, 1e-5, patience, |x| {
            Some(self.residuals(x)?.into_iter().chain(shown.iter().map(|one| pull(x, one))).collect())
        })
    }

    fn errors(&self, x: &[f64]) -> (f64, f64) {
        scatter(&self.residuals(x).unwrap_or_default())
    }

    /// The variance of one error, raised for errors that are alike and so count as fewer.
    fn variance(&self, x: &[f64]) -> f64 {
        let (square, likeness) = self.errors(x);
        square * (1.0 + likeness) / (1.0 - likeness)
    }

    /// A constant part and a part in proportion to the current, from the errors of a fit.
    fn estimate_noise(&mut self, x: &[f64]) {
        if self.knee.is_some() {
            return;
        }
        let model = self.model.currents(&self.sweep, x).unwrap_or_default();
        let errors: Vec<(f64, f64)> = model
            .iter()
            .zip(&self.sweep.amperes)
            .map(|(model, measured)| (model.abs(), (model - measured).abs()))
            .collect();
        let typical = mean(errors.iter().map(|error| error.1)).unwrap_or(0.0).max(1e-6 * self.peak);
        let line = Line::through(&errors);
        // A law's own errors say nothing of the instrument, and would let it ignore where it fits worst.
        if typical > 0.01 * self.peak && self.errors(x).1 > SYSTEMATIC {
            self.noise = self
                .sweep
                .amperes
                .iter()
                .map(|amperes| typical * (0.75 + 0.5 * amperes.abs() / self.peak))
                .collect();
            return;
        }
        self.noise = errors
            .iter()
            .map(|error| line.intercept.max(typical / 20.0) + line.slope.max(0.0) * error.0)
            .collect();
    }
}

/// The mean square of some errors, and how alike neighbouring ones are, from 0 to 1.
fn scatter(errors: &[f64]) -> (f64, f64) {
    let squares = errors.iter().map(|error| error * error).sum::<f64>().max(f64::MIN_POSITIVE);
    let products: f64 = errors.windows(2).map(|pair| pair[0] * pair[1]).sum();
    (squares / errors.len().max(1) as f64, (products / squares).clamp(0.0, 0.99))
}

/// Fits the paper's law, with a rate for each direction.
pub fn fit(sweep: &Sweep) -> Result<Fit> {
    fit_law(sweep, "merkel")
}

/// Fits a law of those that `memristor.model` takes, by weighted least squares from many starting points.
///
/// # Errors
/// If there is no such law, or the sweep is unusable. A poor fit is no error; see [`Fit::problems`].
pub fn fit_law(sweep: &Sweep, law: &str) -> Result<Fit> {
    sweep.check().map_err(|problem| Error::input("the sweep", problem))?;
    let mut design = Design::default();
    design.set("memristor.model", law)?;
    let plain = fit_either_limit(sweep, &design.memristor, None)?;
    let seen = Cycle::median(&Measurement::of(sweep.clone()).cycles);
    let Some(r_off) = seen.r_off.filter(|_| seen.v_set.is_some() && seen.v_reset.is_some()) else {
        return Ok(plain);
    };
    let miss = |fit: &Fit| {
        verdict::resistance_error(&Sweep { amperes: fit.amperes.clone(), ..sweep.clone() }, &seen)
    };
    if plain.problems.is_empty() && miss(&plain) < DETERMINED_WITHIN.ln() {
        return Ok(plain);
    }
    // The small currents of the off state were drowned by the on state's.
    let even = fit_either_limit(sweep, &design.memristor, Some(lobes::READ_VOLTS / r_off))?;
    let is_better = (!even.problems.is_empty(), miss(&even)) < (!plain.problems.is_empty(), miss(&plain));
    Ok(if is_better { even } else { plain })
}

fn fit_either_limit(sweep: &Sweep, base: &Memristor, knee: Option<f64>) -> Result<Fit> {
    let mut model = Model::new(base, sweep);
    let held = fit_model(sweep, &model, knee)?;
    model.outruns_limit = true;
    let outrun = model.is_limited().then(|| fit_model(sweep, &model, knee)).transpose()?;
    // The limit is taken to hold unless the data clearly say otherwise.
    let is_better = |outrun: &Fit| match (outrun.problems.is_empty(), held.problems.is_empty()) {
        (true, false) => true,
        (false, true) => false,
        _ => outrun.rms_error < 0.7 * held.rms_error,
    };
    Ok(outrun.filter(is_better).unwrap_or(held))
}

fn fit_model(sweep: &Sweep, model: &Model, knee: Option<f64>) -> Result<Fit> {
    let peak = largest(sweep.amperes.iter().copied());
    let seen = Cycle::median(&Measurement::of(sweep.clone()).cycles);
    let coarse = sweep.thinned(POINTS_FOR_SEARCH);
    // Until the noise is known, the off state gets a say without being drowned by the on state.
    let first_noise = |sweep: &Sweep| {
        sweep.amperes.iter().map(|amperes| knee.map_or(amperes.abs() + 0.2 * peak, |_| 1.0)).collect()
    };
    let noise = first_noise(&coarse);
    let mut search = Search { model, sweep: coarse, seen, peak, noise, knee };
    let found: Vec<Solution> =
        model.starts(sweep, &seen).par_iter().map(|start| search.solve(start, 10, 1e-3)).collect();
    let best =
        found.into_iter().filter(|found| found.cost.is_finite()).min_by(|a, b| a.cost.total_cmp(&b.cost));
    let too_far = || Error::Measurement("no memristor comes near this sweep; check its units".into());
    let mut best = best.ok_or_else(too_far)?;
    best = search.solve(&best.parameters, 40, search.variance(&best.parameters));

    search.sweep = sweep.thinned(POINTS_FOR_FIT);
    search.noise = first_noise(&search.sweep);
    for _ in 0..2 {
        search.estimate_noise(&best.parameters);
        best = search.solve(&best.parameters, 12, search.variance(&best.parameters));
    }
    let amperes = model.currents(sweep, &best.parameters).ok_or_else(too_far)?;
    let rms_error =
        mean(amperes.iter().zip(&sweep.amperes).map(|(a, b)| (a - b).powi(2))).unwrap_or(peak * peak).sqrt();
    let (device, first_state) = model.device(&best.parameters);
    let problems = verdict::problems(
        &device,
        &Sweep { amperes: amperes.clone(), ..sweep.clone() },
        &seen,
        rms_error / peak,
    );
    let timeless = if sweep.timed { Vec::new() } else { speed_parameters(&device) };
    let is_wrong = !problems.is_empty() && seen.v_set.is_some() && seen.v_reset.is_some();
    let is_undetermined = |index: &usize| {
        is_wrong
            || timeless.contains(&model.free[*index].0)
            || !verdict::is_determined(&search, &best, *index)
    };
    let (all, name) = (0..model.free.len(), |index: usize| model.free[index].0);
    Ok(Fit {
        undetermined: all.clone().into_par_iter().filter(is_undetermined).map(name).collect(),
        at_limit: all.filter(|&index| model.is_at_limit(&best.parameters, index)).map(name).collect(),
        device,
        first_state,
        amperes,
        rms_error,
        relative_error: rms_error / peak,
        problems,
        conductances: Vec::new(),
        pulse_error: None,
    })
}

/// The parameters of a device's law that only a sweep with times can give.
pub fn speed_parameters(device: &Memristor) -> Vec<&'static str> {
    let (mut own, mut faster) = (device.clone(), device.clone());
    faster.scale(Factors::speeds(2.0, 3.0));
    let pairs = own.parameters().into_iter().zip(faster.parameters());
    pairs.filter(|(own, faster)| own.2 != faster.2).map(|(own, _)| own.0).collect()
}
