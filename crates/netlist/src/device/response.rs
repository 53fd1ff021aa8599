//! A device's conductance and speed on a grid of states and voltages.

use std::f64::consts::PI;

/// What ngspice measured of a user's device. Its text is its only form, so a stored one reads back exactly.
#[derive(Clone, Debug, PartialEq)]
pub struct Response {
    pub(super) text: String,
    /// The voltage of the state's node when off and when on.
    pub(super) ends: [f64; 2],
    /// The negative and the positive voltage up to which nothing moves.
    pub(super) thresholds: [f64; 2],
    pub(super) polarity: f64,
    volts: Vec<f64>,
    states: [f64; Self::STATES],
    /// A row for each state.
    conductances: Vec<Vec<f64>>,
    speeds: Vec<Vec<f64>>,
}

impl Response {
    /// The number of rows.
    pub const STATES: usize = 33;

    /// Closer together near the ends, where windows act.
    pub fn states() -> [f64; Self::STATES] {
        std::array::from_fn(|index| (1.0 - (PI * index as f64 / (Self::STATES - 1) as f64).cos()) / 2.0)
    }

    /// `volts` ascend, and the tables have a row for each of [`Response::states`]. `None` if a value is not finite.
    pub fn new(
        ends: [f64; 2],
        thresholds: [f64; 2],
        volts: &[f64],
        conductances: &[Vec<f64>],
        speeds: &[Vec<f64>],
    ) -> Option<Self> {
        let line = |name: &str, values: &[f64], digits: usize| {
            let spelt =
                |value: &f64| if *value == 0.0 { " 0".to_owned() } else { format!(" {value:.digits$e}") };
            format!("* {name}{}\n", values.iter().map(spelt).collect::<String>())
        };
        let mut text =
            line("ends", &ends, 8) + &line("thresholds", &thresholds, 5) + &line("volts", volts, 5);
        text.extend(conductances.iter().map(|row| line("siemens", row, 3)));
        text.extend(speeds.iter().map(|row| line("speeds", row, 3)));
        Self::parse(&text)
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let row = |line: &str| {
            line.split(' ')
                .skip(2)
                .map(|word| word.parse().ok().filter(|value: &f64| value.is_finite()))
                .collect()
        };
        let rows: Vec<Vec<f64>> = text.lines().map(row).collect::<Option<_>>()?;
        let ([ends, thresholds, volts], tables) = rows.split_first_chunk()?;
        let is_whole = tables.len() == 2 * Self::STATES && tables.iter().all(|row| row.len() == volts.len());
        if !is_whole || volts.len() < 2 || !volts.is_sorted_by(|a, b| a < b) {
            return None;
        }
        let (conductances, speeds) = tables.split_at(Self::STATES);
        let middle = &speeds[Self::STATES / 2];
        Some(Self {
            text: text.to_owned(),
            ends: ends[..].try_into().ok()?,
            thresholds: thresholds[..].try_into().ok()?,
            polarity: if middle[volts.len() - 1] > middle[0] { 1.0 } else { -1.0 },
            volts: volts.clone(),
            states: Self::states(),
            conductances: conductances.to_vec(),
            speeds: speeds.to_vec(),
        })
    }

    /// The lowest and the highest voltage. Beyond them the values are held.
    pub(super) fn reach(&self) -> (f64, f64) {
        (self.volts[0], self.volts[self.volts.len() - 1])
    }

    pub(super) fn conductance(&self, volts: f64, state: f64) -> f64 {
        self.between(&self.conductances, volts, state)
    }

    pub(super) fn speed(&self, volts: f64, state: f64) -> f64 {
        self.between(&self.speeds, volts, state)
    }

    /// Geometric in the voltage, since speeds are exponentials and powers of it, and straight in the state.
    fn between(&self, table: &[Vec<f64>], volts: f64, state: f64) -> f64 {
        let locate = |knots: &[f64], value: f64| {
            let index = knots.partition_point(|&knot| knot <= value).clamp(1, knots.len() - 1) - 1;
            (index, ((value - knots[index]) / (knots[index + 1] - knots[index])).clamp(0.0, 1.0))
        };
        let ((column, across), (row, along)) = (locate(&self.volts, volts), locate(&self.states, state));
        let at = |row: &[f64]| match (row[column], row[column + 1]) {
            (low, high) if low * high > 0.0 => low * (high / low).powf(across),
            (low, high) => low + (high - low) * across,
        };
        at(&table[row]) * (1.0 - along) + at(&table[row + 1]) * along
    }
}
