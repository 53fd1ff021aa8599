//! LTspice's `PULSE`, as a source that ngspice follows to the end of the run.

use memspike_spice::syntax::Parsed;

use super::{Here, sources::listed};

const MOST_CYCLES: f64 = 1e5;
/// ngspice finds a pulse's corners to within 1e-7 of its width, and stops looking after one miss. Rounding
/// makes it miss those of a pulse that is narrower than this share of the run.
const LEAST_WIDTH: f64 = 1e-7;
/// Points that are closer than this share of their time are one point.
const RESOLUTION: f64 = 1e-13;
/// Up to this share of the period, an overrun is only the rounding of its times.
const UNNOTICED_OVERRUN: f64 = 1e-5;

impl Here<'_, '_> {
    pub(super) fn pulse(&mut self, values: &[f64]) -> Parsed<String> {
        let [low, high, delay, rise, fall, on, period, cycles] =
            std::array::from_fn(|at| values.get(at).copied().unwrap_or(0.0));
        let Some(stop) = self.pass.analysis.transient.as_ref().map(|transient| transient.stop) else {
            return Ok(format!("pwl({})", listed(&[0.0, low])));
        };
        let default_edge = 0.1 * if period > on { on.min(period - on) } else { on };
        let [rise, fall] = [rise, if values.len() < 6 { fall.max(rise) } else { fall }]
            .map(|edge| if edge > 0.0 { edge } else { default_edge });
        if rise.min(fall) <= 0.0 || [delay, on, period].iter().any(|time| *time < 0.0) {
            return Err("give the pulse its rise and fall times, and no time below zero".into());
        }
        if values.len() >= 6 && values[3].min(values[4]) <= 0.0 {
            self.note("an edge of zero takes a tenth of the pulse's shorter half, as in LTspice");
        }
        let on = if values.len() < 6 { stop } else { on };
        let period = if period > 0.0 { period } else { 2.0 * (stop + rise + on + fall) };
        if rise + on + fall > period * (1.0 + UNNOTICED_OVERRUN) {
            self.note("the pulse outlasts its period, so the period is lengthened to fit it, as in LTspice");
        }
        let period = period.max(rise + on + fall);
        if cycles < 1.0 && on >= LEAST_WIDTH * stop {
            return Ok(format!("pulse({})", listed(&[low, high, delay, rise, fall, on, period])));
        }
        let in_the_run = ((stop - delay) / period).ceil();
        let cycles = if cycles < 1.0 { in_the_run } else { cycles.min(in_the_run) };
        if cycles > MOST_CYCLES {
            return Err(format!(
                "a pulse that is counted or this narrow is limited to {MOST_CYCLES} cycles; shorten the run"
            ));
        }
        if rise.min(fall) < 2.0 * RESOLUTION * (delay + (cycles - 1.0) * period) {
            return Err("the pulse's edges are too short for so long a run; lengthen them".into());
        }
        let mut points = vec![0.0, low];
        for start in (0..cycles as u32).map(|cycle| delay + f64::from(cycle) * period) {
            for (after, level) in [(0.0, low), (rise, high), (rise + on, high), (rise + on + fall, low)] {
                if start + after > points[points.len() - 2] * (1.0 + RESOLUTION) {
                    points.extend([start + after, level]);
                }
            }
        }
        Ok(format!("pwl({})", listed(&points)))
    }
}
