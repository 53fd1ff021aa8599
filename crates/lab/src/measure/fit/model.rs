//! A law's values as the numbers that the search moves, and its answer to a sweep.

use memspike_netlist::{
    design::Memristor,
    device::{Direction, Factors, Sketch},
};

use super::{Cycle, Sweep, lobes};
use crate::numeric::{largest, median};

/// The search runs on the logarithms of the values' sizes, and then the first state.
pub(super) struct Model {
    base: Memristor,
    /// The name and the limits of each value.
    pub free: Vec<(&'static str, f64, f64)>,
    /// Turns the sweep's voltage into the law's.
    sign: f64,
    /// The current's limit at negative and at positive voltage of the sweep.
    limits: [f64; 2],
    /// Whether switching goes on under the whole voltage once the current is limited. A filament can grow before
    /// the instrument has caught up, or hold at less than its threshold.
    pub outruns_limit: bool,
}

impl Model {
    pub fn new(base: &Memristor, sweep: &Sweep) -> Self {
        let lobes = lobes::lobes(sweep);
        let limit = |sign: f64| {
            median(lobes.iter().filter(|lobe| lobe.sign == sign).filter_map(|lobe| lobe.compliance))
        };
        Self {
            sign: lobes::polarity(sweep).unwrap_or(1.0) * base.polarity(),
            limits: [-1.0, 1.0].map(|sign| limit(sign).unwrap_or(f64::INFINITY)),
            ..Self::of_law(base)
        }
    }

    /// For no sweep in particular.
    pub fn of_law(base: &Memristor) -> Self {
        Self {
            base: base.clone(),
            outruns_limit: false,
            free: base.fitted(),
            sign: 1.0,
            limits: [f64::INFINITY; 2],
        }
    }

    /// The inverse of [`Model::device`], kept just inside the limits.
    pub fn numbers(&self, device: &Memristor, state: f64) -> Vec<f64> {
        let mut device = device.clone();
        let values = device.parameters();
        let log = |index: usize| {
            let (value, (low, high)) =
                (values.iter().find(|one| one.0 == self.free[index].0), self.sizes(index));
            value.map_or(low, |value| value.2.abs()).clamp(1.02 * low, 0.98 * high).ln()
        };
        (0..self.free.len()).map(log).chain([state]).collect()
    }

    pub fn is_limited(&self) -> bool {
        self.limits.iter().any(|limit| limit.is_finite())
    }

    /// The least and the greatest size of a value. One that may be 0 is kept just above it.
    fn sizes(&self, index: usize) -> (f64, f64) {
        let (_, low, high) = self.free[index];
        (low.abs().min(high.abs()).max(if low == 0.0 { 1e-6 } else { 0.0 }), low.abs().max(high.abs()))
    }

    pub fn is_at_limit(&self, x: &[f64], index: usize) -> bool {
        let (low, high) = self.sizes(index);
        !(1.01 * low..0.99 * high).contains(&x[index].exp())
    }

    pub fn device(&self, x: &[f64]) -> (Memristor, f64) {
        let mut device = self.base.clone();
        for (name, _, value) in device.parameters() {
            if let Some(index) = self.free.iter().position(|free| free.0 == name) {
                let (low, high) = self.sizes(index);
                *value = x[index].exp().clamp(low, high).copysign(self.free[index].1);
            }
        }
        (device, x[self.free.len()].clamp(0.0, 1.0))
    }

    /// Which values are the thresholds of setting and of resetting, in a law that has such values.
    pub fn thresholds(&self, x: &[f64]) -> [Option<usize>; 2] {
        let sizes = |x: &[f64]| Direction::BOTH.map(|direction| self.device(x).0.threshold(direction).abs());
        let is_threshold = |side: usize, index: usize| {
            let mut moved = x.to_vec();
            moved[index] = 0.123f64.ln();
            (sizes(&moved)[side] - 0.123).abs() < 1e-12
        };
        [0, 1].map(|side| (0..self.free.len()).find(|&index| is_threshold(side, index)))
    }

    /// `None` for values that make no memristor.
    pub fn currents(&self, sweep: &Sweep, x: &[f64]) -> Option<Vec<f64>> {
        const PARTS: usize = 4;
        let (device, mut state) = self.device(x);
        let limit = |volts: f64| {
            if self.outruns_limit { f64::INFINITY } else { self.limits[usize::from(volts > 0.0)] }
        };
        let mut before = (sweep.times[0], sweep.volts[0]);
        let point = |(&time, &volts): (&f64, &f64)| {
            let (earlier, from) = std::mem::replace(&mut before, (time, volts));
            for part in 0..PARTS {
                let middle = from + (volts - from) * (part as f64 + 0.5) / PARTS as f64;
                let across = limited(&device, self.sign * middle, limit(middle), state);
                state = device.after_pulse(state, across, (time - earlier) / PARTS as f64);
            }
            (self.sign * device.current(self.sign * volts, state)).clamp(-self.limits[0], self.limits[1])
        };
        (device.contrast() > 0.004).then(|| sweep.times.iter().zip(&sweep.volts).map(point).collect())
    }

    /// Starting points: around what the cycles show, and wider where they show nothing.
    pub fn starts(&self, sweep: &Sweep, seen: &Cycle) -> Vec<Vec<f64>> {
        let reach = largest(sweep.volts.iter().copied());
        let points = sweep.volts.iter().zip(&sweep.amperes);
        let usable = points.filter(|(volts, amperes)| volts.abs() > 0.1 * reach && *volts * *amperes > 0.0);
        let mut ohms: Vec<f64> = usable.map(|(volts, amperes)| volts / amperes).collect();
        let Some(first) = ohms.first().copied() else { return Vec::new() };
        ohms.sort_by(f64::total_cmp);
        let r_on = seen.r_on.unwrap_or(ohms[ohms.len() / 20]);
        let r_off = seen.r_off.unwrap_or(ohms[ohms.len() * 9 / 10]).max(1.2 * r_on);
        let peak = |direction: Direction| {
            let sign = direction.sign() * self.sign * self.base.polarity();
            largest(sweep.volts.iter().map(|volts| (sign * volts).max(0.01 * reach)))
        };
        let guesses = |seen: Option<f64>, direction| match seen {
            Some(volts) => [0.7, 1.0].map(|share| (share * volts.abs()).min(0.95 * peak(direction))),
            None => [0.3, 0.7].map(|share| share * peak(direction)),
        };
        let lobe =
            (sweep.times[sweep.times.len() - 1] - sweep.times[0]) / lobes::lobes(sweep).len().max(2) as f64;
        let mut starts = Vec::new();
        for (v_set, v_reset) in
            pairs(guesses(seen.v_set, Direction::Set), guesses(seen.v_reset, Direction::Reset))
        {
            for (set, reset) in pairs([3.0, 20.0, 200.0], [3.0, 20.0, 200.0]) {
                let mut device = self.base.clone();
                device.resemble(&Sketch { r_on, r_off, v_set, v_reset, reach });
                let factor = |direction: Direction, switches: f64| {
                    let volts = direction.sign() * device.polarity() * peak(direction);
                    switches / lobe / device.speed(volts, 0.5).abs().max(1e-30)
                };
                device.scale(Factors::speeds(factor(Direction::Set, set), factor(Direction::Reset, reset)));
                let is_below = |step: &u32| device.conductance(f64::from(*step) / 100.0) < first.recip();
                let state = f64::from((1..99).take_while(is_below).last().unwrap_or(1)) / 100.0;
                starts.push(self.numbers(&device, state));
            }
        }
        starts.dedup();
        starts
    }
}

fn pairs<const N: usize>(first: [f64; N], second: [f64; N]) -> impl Iterator<Item = (f64, f64)> {
    first.into_iter().flat_map(move |a| second.map(|b| (a, b)))
}

/// The voltage that is left across a device whose current a source holds to `limit`.
fn limited(device: &Memristor, volts: f64, limit: f64, state: f64) -> f64 {
    let mut across = volts;
    for _ in (0..4).take_while(|_| limit.is_finite()) {
        across =
            volts.signum() * (across.abs() * limit / device.current(across, state).abs()).min(volts.abs());
    }
    across
}
