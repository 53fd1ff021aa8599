//! A measured I-V sweep.

use std::ops::Range;

use super::columns::{self, Layout};
use crate::{Error, Result, numeric::median, table::Table};

pub(super) const FEWEST_POINTS: usize = 20;

/// A sweep in SI units, in the order measured.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// In seconds; the row numbers if `timed` is false.
    pub times: Vec<f64>,
    /// Whether the times are known.
    pub timed: bool,
    /// The voltage across the device, or where the current is at its limit the one that was programmed.
    pub volts: Vec<f64>,
    /// The current through it.
    pub amperes: Vec<f64>,
}

impl Sweep {
    /// A sweep from arrays of equal length, in seconds, volts and amperes.
    pub fn new(times: Vec<f64>, volts: Vec<f64>, amperes: Vec<f64>) -> Self {
        Self { times, timed: true, volts, amperes }
    }

    /// Without a header, two columns are voltage and current, and three have the time first.
    /// Units are never guessed. A clock that starts again goes on from where it was.
    ///
    /// [`Measurement::read`](super::Measurement::read) takes more kinds of file, and mends more.
    pub fn from_table(table: &Table, layout: &Layout) -> Result<Self> {
        let sweep = Self::joined(&columns::read(table, layout, false)?);
        sweep.check().map_err(|problem| Error::input(table.origin(), problem))?;
        Ok(sweep)
    }

    /// One after another, a usual step apart. There must be at least one.
    pub(super) fn joined(parts: &[Self]) -> Self {
        let mut whole = parts[0].clone();
        for part in &parts[1..] {
            let step = median(part.times.windows(2).map(|pair| pair[1] - pair[0])).unwrap_or(0.0);
            let shift = whole.times[whole.times.len() - 1] + step - part.times[0];
            whole.times.extend(part.times.iter().map(|time| time + shift));
            whole.volts.extend(&part.volts);
            whole.amperes.extend(&part.amperes);
        }
        whole
    }

    pub(super) fn part(&self, rows: Range<usize>) -> Self {
        self.with(|values| values[rows.clone()].to_vec())
    }

    /// Evenly picked points, no more than `most`.
    pub(crate) fn thinned(&self, most: usize) -> Self {
        self.with(|values| values.iter().copied().step_by(values.len().div_ceil(most)).collect())
    }

    fn with(&self, pick: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        Self {
            times: pick(&self.times),
            timed: self.timed,
            volts: pick(&self.volts),
            amperes: pick(&self.amperes),
        }
    }

    /// The sum of voltage times current, which is positive for a device.
    pub(super) fn power(&self) -> f64 {
        self.volts.iter().zip(&self.amperes).map(|(volts, amperes)| volts * amperes).sum()
    }

    pub(super) fn check(&self) -> std::result::Result<(), String> {
        let count = self.volts.len();
        let power = self.power();
        Err(if count < FEWEST_POINTS || self.amperes.len() != count || self.times.len() != count {
            format!(
                "it has {count} points; a fit needs at least {FEWEST_POINTS}, each with a voltage and a current"
            )
        } else if !self.times.is_sorted()
            || self.times[0] == self.times[count - 1]
            || !(self.times[count - 1] - self.times[0]).is_finite()
        {
            "its times do not advance; check the time column".to_owned()
        } else if self.volts.iter().any(|volts| volts.abs() > 100.0)
            || self.amperes.iter().any(|amperes| amperes.abs() > 1.0)
        {
            "it has over 100 V or 1 A, which no memristor takes; check the units and the columns".to_owned()
        } else if power.is_nan() || power <= 0.0 {
            "the current does not flow with the voltage; if it was measured at the source, change its sign"
                .to_owned()
        } else {
            return Ok(());
        })
    }
}
