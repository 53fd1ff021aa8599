//! Fits a law to pulse trains, alone or together with a loop.

use memspike_netlist::{
    Design,
    design::Memristor,
    device::{Direction, Factors, Sketch},
    settings::Settings,
};
use rayon::prelude::*;

use super::{
    Cycle, Fit, Measurement, Model, POINTS_FOR_SEARCH, PulseTrain, Sweep, fit_law, scatter, verdict,
};
use crate::{
    Error, Result,
    measure::least_squares::{Solution, minimise},
    numeric::{largest, mean},
};

/// A read counts as this share of the greatest conductance more than it is, so that the off state's noise does not rule.
const NOISE_FLOOR: f64 = 0.05;
/// No instrument is taken to be better than this share.
const LEAST_NOISE: f64 = 2e-3;
/// A value that the data leave open stays near its start: a factor of e costs as much as one read that is off by this share.
const ANCHOR: f64 = 2e-3;

/// The search runs on [`Model`]'s numbers, and then each train's first state.
struct Search<'a> {
    model: Model,
    trains: &'a [PulseTrain],
    /// With the error of one of its points, in amperes, that counts as one read that is off by its whole size.
    sweep: Option<(Sweep, f64)>,
    range: [f64; 2],
}

impl Search<'_> {
    fn conductances(&self, x: &[f64]) -> Vec<Vec<f64>> {
        let (device, _) = self.model.device(x);
        let curve = |(train, first): (&PulseTrain, &f64)| {
            let (mut state, read) = (first.clamp(0.0, 1.0), train.read_volts * device.polarity());
            let each = train.reads.iter().map(|one| {
                state = device.after_pulse(
                    state,
                    one.direction.sign() * device.polarity() * one.volts,
                    one.seconds,
                );
                if read == 0.0 { device.conductance(state) } else { device.current(read, state) / read }
            });
            each.collect()
        };
        self.trains.iter().zip(&x[self.model.free.len() + 1..]).map(curve).collect()
    }

    fn measured(&self) -> impl Iterator<Item = f64> {
        self.trains.iter().flat_map(|train| &train.reads).map(|read| read.siemens)
    }

    fn residuals(&self, x: &[f64]) -> Option<Vec<f64>> {
        let error =
            |(model, measured): (f64, f64)| (model - measured) / (measured + NOISE_FLOOR * self.range[1]);
        let mut errors: Vec<f64> =
            self.conductances(x).concat().into_iter().zip(self.measured()).map(error).collect();
        if let Some((sweep, scale)) = &self.sweep {
            errors.extend(
                self.model
                    .currents(sweep, x)?
                    .iter()
                    .zip(&sweep.amperes)
                    .map(|(model, measured)| (model - measured) / scale),
            );
        }
        (self.model.device(x).0.contrast() > 0.0).then_some(errors)
    }

    fn solve(&self, start: &[f64], patience: usize) -> Solution {
        let anchored = |x: &[f64]| {
            let pulls = x.iter().zip(start).map(|(now, first)| ANCHOR * (now - first));
            Some(self.residuals(x)?.into_iter().chain(pulls).collect())
        };
        minimise(start, 1e-5, patience, anchored)
    }

    fn start_from(&self, device: &Memristor, first_state: f64) -> Vec<f64> {
        let firsts =
            self.trains.iter().map(|train| device.state_at(train.reads[0].siemens).clamp(0.01, 0.99));
        self.model.numbers(device, first_state).into_iter().chain(firsts).collect()
    }

    /// Devices with the measured range, thresholds under the smallest pulses, and speeds around those of the curves.
    fn starts(&self, base: &Memristor) -> Vec<Vec<f64>> {
        let of = |direction: Direction| {
            let reads = self.trains.iter().flat_map(|train| &train.reads[1..]);
            reads.filter(move |read| read.direction == direction && read.seconds * read.volts > 0.0)
        };
        let least =
            |direction: Direction| of(direction).map(|read| read.volts).min_by(f64::total_cmp).unwrap_or(1.0);
        let reach = largest(Direction::BOTH.into_iter().flat_map(of).map(|read| read.volts));
        let start = |(share, switches): (f64, f64)| {
            let (mut device, [r_off, r_on]) = (base.clone(), self.range.map(f64::recip));
            let [v_set, v_reset] = Direction::BOTH.map(|direction| share * least(direction));
            device.resemble(&Sketch { r_on, r_off, v_set, v_reset, reach });
            let [set, reset] = Direction::BOTH.map(|direction| {
                let moves = of(direction).map(|read| {
                    device.speed(direction.sign() * device.polarity() * read.volts, 0.5).abs() * read.seconds
                });
                switches * self.trains.len() as f64 / moves.sum::<f64>().max(1e-30)
            });
            device.scale(Factors::speeds(set, reset));
            self.start_from(&device, 0.5)
        };
        [0.5, 0.7, 0.85]
            .into_iter()
            .flat_map(|share| [0.5, 1.0, 2.0, 5.0].map(|switches| (share, switches)))
            .map(start)
            .collect()
    }

    fn best_of(&self, starts: &[Vec<f64>]) -> Result<Solution> {
        let found: Vec<Solution> = starts.par_iter().map(|start| self.solve(start, 30)).collect();
        // Of fits that are equally good, the earliest start has the most ordinary values.
        let least = found.iter().map(|found| found.cost).fold(f64::MAX / 2.0, f64::min);
        let best = found.into_iter().find(|found| found.cost <= 1.02 * least);
        let best = best.ok_or_else(|| {
            Error::Measurement("no memristor comes near these pulses; check their units".into())
        })?;
        Ok(self.solve(&best.parameters, 60))
    }

    /// Adds a loop, whose points weigh against the reads by how well the law fits each alone.
    fn add_loop(&mut self, sweep: &Sweep, law: &str, alone: &Solution) -> Result<Solution> {
        let (fit, noise) =
            (fit_law(sweep, law)?, scatter(&self.residuals(&alone.parameters).unwrap_or_default()).0.sqrt());
        let start = self.start_from(&fit.device, fit.first_state);
        self.model = Model::new(&fit.device, sweep);
        let miss = |model: &Model| {
            let amperes = model.currents(sweep, &start).unwrap_or_default();
            largest(amperes.iter().zip(&fit.amperes).map(|(a, b)| a - b))
        };
        let held = miss(&self.model);
        self.model.outruns_limit = true;
        self.model.outruns_limit = miss(&self.model) < held;
        let peak = largest(sweep.amperes.iter().copied());
        self.sweep = Some((
            sweep.thinned(POINTS_FOR_SEARCH),
            fit.rms_error.max(LEAST_NOISE * peak) / noise.max(LEAST_NOISE),
        ));
        let mut from_pulses = alone.parameters.clone();
        from_pulses[self.model.free.len()] = fit.first_state;
        self.best_of(&[start, from_pulses])
    }
}

/// Fits a law of those that `memristor.model` takes to pulse trains, and to a sweep of the same device if there is one.
///
/// # Errors
/// If there is no such law or no train, or if a sweep comes with no times or with pulses whose size or width is assumed. A
/// poor fit is no error; see [`Fit::problems`].
pub fn fit_pulses(trains: &[PulseTrain], sweep: Option<&Sweep>, law: &str) -> Result<Fit> {
    let is_stated = trains.iter().all(|train| train.is_stated);
    if trains.is_empty() || sweep.is_some_and(|sweep| !sweep.timed || !is_stated) {
        let problem = "to fit them with a loop, give their --pulse-voltage and --pulse-width, and the loop's times or --interval";
        return Err(Error::input("the pulses", problem));
    }
    let mut design = Design::default();
    design.set("memristor.model", law)?;
    let reads = || trains.iter().flat_map(|train| &train.reads);
    let range = [
        reads().map(|read| read.siemens).fold(f64::INFINITY, f64::min),
        largest(reads().map(|read| read.siemens)),
    ];
    let mut search = Search { model: Model::of_law(&design.memristor), trains, sweep: None, range };
    let mut best = search.best_of(&search.starts(&design.memristor))?;
    if let Some(sweep) = sweep {
        best = search.add_loop(sweep, law, &best)?;
    }
    let (Search { model, .. }, x) = (&search, &best.parameters);
    let ((device, first_state), conductances) = (model.device(x), search.conductances(x));
    let rms =
        |errors: &mut dyn Iterator<Item = f64>| mean(errors.map(|error| error * error)).unwrap_or(0.0).sqrt();
    let misses =
        &mut conductances.iter().flatten().zip(search.measured()).map(|(model, measured)| model - measured);
    let pulse_error = rms(misses) / (range[1] - range[0]).max(f64::MIN_POSITIVE);
    let mut problems = verdict::pulse_problems(&device, trains, range, pulse_error);
    let (mut amperes, mut rms_error, mut relative_error) = (Vec::new(), 0.0, pulse_error);
    if let Some(sweep) = sweep {
        amperes = model.currents(sweep, x).unwrap_or_default();
        rms_error = rms(&mut amperes.iter().zip(&sweep.amperes).map(|(model, measured)| model - measured));
        relative_error = rms_error / largest(sweep.amperes.iter().copied());
        let (fitted, seen) = (
            Sweep { amperes: amperes.clone(), ..sweep.clone() },
            Cycle::median(&Measurement::of(sweep.clone()).cycles),
        );
        problems.extend(verdict::problems(&device, &fitted, &seen, relative_error));
    }
    let errors = search.residuals(x).unwrap_or_default();
    let (square, likeness) = scatter(&errors);
    let variance = square.max(LEAST_NOISE.powi(2)) * (1.0 + likeness) / (1.0 - likeness);
    let is_determined = |index: usize| {
        let (name, cost) = (model.free[index].0, square * errors.len() as f64);
        problems.is_empty()
            && (is_stated || ["r_on", "r_off"].contains(&name))
            && !model.is_at_limit(x, index)
            && verdict::is_pinned(x, index, |x| search.residuals(x), cost, variance, 60)
    };
    let (all, name) = (0..model.free.len(), |index: usize| model.free[index].0);
    Ok(Fit {
        undetermined: all.clone().into_par_iter().filter(|&index| !is_determined(index)).map(name).collect(),
        at_limit: all.filter(|&index| model.is_at_limit(x, index)).map(name).collect(),
        first_state: if sweep.is_some() { first_state } else { x[model.free.len() + 1].clamp(0.0, 1.0) },
        device,
        amperes,
        rms_error,
        relative_error,
        problems,
        conductances,
        pulse_error: Some(pulse_error),
    })
}
