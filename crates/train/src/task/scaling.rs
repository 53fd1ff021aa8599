//! From a feature's own units to a level from 0 to 1. Stored runs lean on each form, so none of them changes.

use std::sync::OnceLock;

use super::Task;
use crate::Scaling;

/// The training rows are cut into this many equal shares.
const SHARES: usize = 32;

/// Each feature's, worked out from the training rows when first needed.
#[derive(Clone, Debug, Default)]
pub(super) struct Quantiles(OnceLock<Vec<Marks>>);

impl PartialEq for Quantiles {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Clone, Debug)]
struct Marks {
    /// The different values that part the shares, each with its level.
    ranks: Vec<(f64, f64)>,
    /// The range without its lowest and its highest share, if any range is left.
    bulk: Option<[f64; 2]>,
}

impl Marks {
    fn of(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(f64::total_cmp);
        let cuts: [f64; SHARES + 1] = std::array::from_fn(|cut| values[cut * (values.len() - 1) / SHARES]);
        let (mut ranks, mut below) = (Vec::new(), 0);
        for equal in cuts.chunk_by(|a, b| a == b) {
            ranks.push((equal[0], below as f64 + equal.len() as f64 / 2.0));
            below += equal.len();
        }
        let ends = [ranks[0].1, ranks[ranks.len() - 1].1];
        ranks.iter_mut().for_each(|mark| mark.1 = between(ends, mark.1));
        Self { ranks, bulk: Some([cuts[1], cuts[SHARES - 1]]).filter(|[low, high]| low < high) }
    }

    fn rank(&self, value: f64) -> f64 {
        let next = self.ranks.partition_point(|mark| mark.0 < value).min(self.ranks.len() - 1);
        let (low, high) = (self.ranks[next.saturating_sub(1)], self.ranks[next]);
        low.1 + (high.1 - low.1) * between([low.0, high.0], value)
    }
}

fn between([low, high]: [f64; 2], value: f64) -> f64 {
    // Halved, so that the widest range cannot overflow.
    match high / 2.0 - low / 2.0 {
        range if range > 0.0 && value > low => ((value / 2.0 - low / 2.0) / range).min(1.0),
        _ => 0.0,
    }
}

impl Task {
    /// A row's levels by each feature's range, which a new row may be outside of.
    pub(crate) fn unclamped_levels(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        self.features.iter().zip(values).map(|(super::Feature { low, high, .. }, value)| {
            if value != low && low < high {
                (value / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0)
            } else {
                0.0
            }
        })
    }

    /// What gives the level of a feature, counted from 0, at a value.
    pub(crate) fn scale(&self, scaling: Scaling) -> impl Fn(usize, f64) -> f64 {
        let marks = |feature: usize| Marks::of(self.train.iter().map(|row| row.values[feature]).collect());
        let all = match scaling {
            Scaling::Range => &[][..],
            _ => self.quantiles.0.get_or_init(|| (0..self.features.len()).map(marks).collect()),
        };
        move |feature, value| {
            let range = [self.features[feature].low, self.features[feature].high];
            match scaling {
                Scaling::Range => between(range, value),
                Scaling::Trimmed => between(all[feature].bulk.unwrap_or(range), value),
                Scaling::Quantile => all[feature].rank(value),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn levels(scaling: Scaling, column: &[f64], values: &[f64]) -> Vec<f64> {
        let rows = Vec::from_iter(column.iter().map(|&value| [value]));
        let task = Task::from_arrays("", &rows, &Vec::from_iter((0..rows.len()).map(|row| row % 2))).unwrap();
        values.iter().map(|&value| task.scale(scaling)(0, value)).collect()
    }

    #[test]
    fn a_long_tail_is_spread_evenly_by_quantiles_and_cut_off_by_trimming() {
        let doubling = Vec::from_iter((0..=32).map(|power| 2f64.powi(power)));
        assert_eq!(
            levels(Scaling::Quantile, &doubling, &[-5.0, 1.0, 256.0, 384.0, 1e12]),
            [0.0, 0.0, 0.25, 8.5 / 32.0, 1.0]
        );
        let outlier = Vec::from_iter((0..32).map(f64::from).chain([1e6]));
        assert_eq!(levels(Scaling::Trimmed, &outlier, &[1.0, 16.0, 31.0]), [0.0, 0.5, 1.0]);
    }

    #[test]
    fn a_rare_flag_is_still_off_or_on_and_a_constant_is_off() {
        let rare = Vec::from_iter((0..100).map(|row| f64::from(row == 7)));
        for scaling in [Scaling::Range, Scaling::Trimmed, Scaling::Quantile] {
            assert_eq!(levels(scaling, &rare, &[0.0, 1.0]), [0.0, 1.0]);
            assert_eq!(levels(scaling, &[3.0; 9], &[2.0, 3.0, 4.0]), [0.0; 3]);
        }
    }
}
