//! Runs a deck again at ever shorter time steps, until its results hold.

use memspike_import::with_finer_step;
use memspike_netlist::quantity::{Unit, rounded};
use memspike_sim::{Output, Plot, Waveform};

use super::Measurement;
use crate::{Result, numeric::largest};

const MOST_HALVINGS: i32 = 5;
/// A run with more points than this is not repeated.
const MOST_POINTS: usize = 2_000_000;
/// The most that halving the step may move a measurement, and a waveform's mean, extremes or last edge, as shares.
const MEASURED_WITHIN: f64 = 0.005;
const SHAPE_WITHIN: f64 = 0.01;

/// One simulation of a deck.
pub(super) struct Taken {
    pub output: Output,
    pub measurements: Vec<Measurement>,
}

impl Taken {
    fn transient(&self) -> Option<&Plot> {
        self.output.plots.iter().find(|plot| plot.is_transient() && plot.points() > 1)
    }
}

/// Gives the first result if it holds. Otherwise it gives the finest, with a note.
pub(super) fn settle(
    deck: &str,
    first: Taken,
    run: impl Fn(&str) -> Result<Taken>,
) -> (Taken, Option<String>) {
    let Some(times) = first.transient().map(|plot| &plot.variables[0].real) else { return (first, None) };
    let own = largest(times.windows(2).map(|pair| pair[1] - pair[0]));
    let shown = |halvings: i32| rounded(own / 2f64.powi(halvings), Unit::Second);
    let (mut best, mut gaps) = (first, Vec::new());
    for halvings in 1..=MOST_HALVINGS {
        let is_small = best.transient().is_some_and(|plot| plot.points() <= MOST_POINTS);
        let finer = with_finer_step(deck, own / 2f64.powi(halvings), halvings).filter(|_| is_small);
        let Some(finer) = finer.and_then(|deck| run(&deck).ok()) else { break };
        gaps.push(gap(&best, &finer));
        match gaps[..] {
            [gap] if gap <= 1.0 => return (best, None),
            [.., gap] if gap <= 1.0 => {
                let (own, finest) = (shown(0), shown(halvings));
                return (
                    finer,
                    Some(format!(
                        "the time step of {own} set the results, so these are from one of {finest}, at which they hold"
                    )),
                );
            }
            _ => best = finer,
        }
        // Noise and chaos do not shrink with the step.
        if matches!(gaps[..], [.., older, _, newest] if newest > older / 2.0) {
            break;
        }
    }
    let note = match gaps.len() {
        0 => {
            "the deck could not be run again at a finer time step, so its results are NOT checked".to_owned()
        }
        halvings => format!(
            "the results still CHANGE with the time step, at {}; give .tran a shorter maximum step",
            shown(halvings as i32)
        ),
    };
    (best, Some(note))
}

/// How far two runs are apart, where 1 is as far as they may be.
fn gap(coarse: &Taken, fine: &Taken) -> f64 {
    let Some((ours, theirs)) = coarse.transient().zip(fine.transient()) else { return f64::INFINITY };
    let (mut shapes, mut pointwise) = (0f64, 0f64);
    for kind in ["voltage", "current"] {
        let names = ours.variables.iter().filter(|variable| variable.kind.ends_with(kind));
        let pairs: Vec<_> = names
            .filter_map(|one| ours.waveform(&one.name).ok().zip(theirs.waveform(&one.name).ok()))
            .collect();
        let size = |wave: Waveform| largest(wave.points().map(|point| point.1));
        let floor = 0.01 * largest(pairs.iter().map(|pair| size(pair.1))) + 1e-12;
        for (a, b) in pairs {
            let scale = size(b).max(floor);
            let mean = |height: &dyn Fn(f64, f64) -> f64| mean(b, height) / scale;
            let other = |time: f64| a.sample_at(time).unwrap_or(a.last());
            pointwise = pointwise.max(mean(&|time, value| (value - other(time)).abs()));
            let ([own, its], is_voltage) = ([a, b].map(|wave| shape(wave, b, scale)), kind == "voltage");
            // A capacitor's current has spikes as tall as the step is short.
            let compared = if !is_voltage {
                1
            } else if b.max() - b.min() > 10.0 * floor {
                4
            } else {
                3
            };
            shapes = shapes.max(largest(own.iter().zip(its).take(compared).map(|(own, its)| own - its)));
        }
    }
    let measured =
        coarse.measurements.iter().zip(&fine.measurements).map(|(a, b)| match (a.value, b.value) {
            (a, b) if a == b => 0.0,
            (Some(a), Some(b)) => (a - b) / a.abs().max(b.abs()),
            _ => 1.0,
        });
    // A measurement of zero is rounding, and never settles.
    let measured = if pointwise < 1e-4 { 0.0 } else { largest(measured) };
    (shapes / SHAPE_WITHIN).max(measured / MEASURED_WITHIN)
}

fn mean(wave: Waveform, height: &dyn Fn(f64, f64) -> f64) -> f64 {
    let pieces = wave.points().zip(wave.points().skip(1));
    let (area, span) = pieces.fold((0.0, 0.0), |(area, span), (a, b)| {
        (area + (b.0 - a.0) * height(a.0, a.1).midpoint(height(b.0, b.1)), span + b.0 - a.0)
    });
    area / span
}

/// Its mean, least and greatest value as shares of `scale`, and the mean time between its swings across the middle of
/// `finer`, as a logarithm.
fn shape(wave: Waveform, finer: Waveform, scale: f64) -> [f64; 4] {
    let level = |share: f64| finer.min() + share * (finer.max() - finer.min());
    let (low, high, mut is_low) = (level(0.3), level(0.7), false);
    let mut rises = Vec::new();
    for (a, b) in wave.points().zip(wave.points().skip(1)) {
        is_low |= a.1 < low;
        if is_low && b.1 > high {
            rises.push(a.0 + (b.0 - a.0) * (high - a.1) / (b.1 - a.1));
            is_low = false;
        }
    }
    let period = if let [first, .., last] = rises[..] {
        ((last - first) / (rises.len() - 1) as f64).ln()
    } else {
        0.0
    };
    [mean(wave, &|_, value| value) / scale, wave.min() / scale, wave.max() / scale, period]
}
