use crate::{Error, Result};

/// Values against time, joined by straight lines. Times are in seconds.
///
/// It borrows its points, which are finite, in order of time and at least one. Samples and edges are
/// interpolated between them.
#[derive(Clone, Copy, Debug)]
pub struct Waveform<'a> {
    times: &'a [f64],
    values: &'a [f64],
}

impl<'a> Waveform<'a> {
    /// Needs at least one point, as many values as times, only finite numbers, and times that never go
    /// back. Anything else gives [`Error::NotAWaveform`].
    pub fn new(times: &'a [f64], values: &'a [f64]) -> Result<Self> {
        let problem = if times.is_empty() || times.len() != values.len() {
            "a waveform needs one value for each of one or more times"
        } else if !times.is_sorted() || !times.iter().chain(values).all(|x| x.is_finite()) {
            "a waveform needs finite values and times that never go back; measure one step at a time"
        } else {
            return Ok(Self { times, values });
        };
        Err(Error::NotAWaveform(problem.to_owned()))
    }

    /// Each time with its value.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> + use<'a> {
        self.times.iter().copied().zip(self.values.iter().copied())
    }

    fn segments(&self) -> impl Iterator<Item = ((f64, f64), (f64, f64))> + use<'a> {
        self.points().zip(self.points().skip(1))
    }

    /// The last time.
    pub fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// The last value.
    pub fn last(&self) -> f64 {
        self.values[self.values.len() - 1]
    }

    /// The lowest value.
    pub fn min(&self) -> f64 {
        self.values.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The highest value.
    pub fn max(&self) -> f64 {
        self.values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    /// The value at a time, or `None` outside the waveform.
    pub fn sample_at(&self, time: f64) -> Option<f64> {
        let next = self.times.partition_point(|&known| known < time);
        let after = (*self.times.get(next)?, self.values[next]);
        if after.0 == time {
            return Some(after.1);
        }
        let previous = next.checked_sub(1)?;
        Some(between((self.times[previous], self.values[previous]), after, time))
    }

    fn crossings(&self, level: f64, rising: bool) -> Vec<f64> {
        let crosses = self.segments().filter(|(a, b)| (a.1 > level) != rising && (b.1 > level) == rising);
        crosses.map(|(a, b)| between((a.1, a.0), (b.1, b.0), level)).collect()
    }

    /// The times at which it rises through a level. Starting above the level is not a rise, and there is no
    /// hysteresis, so ringing about the level counts each time.
    pub fn rising_edges(&self, level: f64) -> Vec<f64> {
        self.crossings(level, true)
    }

    /// The times at which it falls through a level.
    pub fn falling_edges(&self, level: f64) -> Vec<f64> {
        self.crossings(level, false)
    }

    /// The start and end of each pulse that rises through a level. One that is still high at the
    /// last time ends there.
    pub fn pulses(&self, level: f64) -> Vec<(f64, f64)> {
        let falls = self.falling_edges(level).into_iter().skip(usize::from(self.values[0] > level));
        self.rising_edges(level).into_iter().zip(falls.chain([self.end()])).collect()
    }

    /// The width of each complete pulse above a level.
    pub fn pulse_widths(&self, level: f64) -> Vec<f64> {
        let mut pulses = self.pulses(level);
        if self.last() > level {
            pulses.pop();
        }
        pulses.into_iter().map(|(rise, fall)| fall - rise).collect()
    }

    /// Rises through a level per second, between the first and the last. `None` with under two.
    pub fn rate(&self, level: f64) -> Option<f64> {
        match self.rising_edges(level).as_slice() {
            edges @ [first, .., last] => Some((edges.len() - 1) as f64 / (last - first)),
            _ => None,
        }
    }

    /// The integral over the part of the waveform between two times, in its unit times seconds. It is 0 if
    /// they enclose none of it, or `to` is before `from`.
    pub fn integral(&self, from: f64, to: f64) -> f64 {
        let area = |(a, b): ((f64, f64), (f64, f64))| {
            let (start, end) = (a.0.max(from), b.0.min(to));
            if end > start { (end - start) * between(a, b, (start + end) / 2.0) } else { 0.0 }
        };
        self.segments().map(area).sum()
    }
}

fn between(a: (f64, f64), b: (f64, f64), x: f64) -> f64 {
    a.1 + (b.1 - a.1) * (x - a.0) / (b.0 - a.0)
}
