//! Which features say most about the label.

use rayon::prelude::*;

use crate::{Scaling, Task};

const BINS: usize = 4;
/// A feature may matter only together with another, which is sought among this many of the best.
const PARTNERS: usize = 48;

/// The features, counted from 1, from the most telling to the least.
pub(super) fn features(task: &Task) -> Vec<usize> {
    let (rows, scale) = (task.training_rows(), task.scale(Scaling::Quantile));
    let bins = |feature: usize| {
        let bin = |value: f64| ((scale(feature, value) * BINS as f64) as usize).min(BINS - 1);
        Vec::from_iter(rows.iter().map(|row| bin(row.values[feature])))
    };
    let (columns, classes) = (Vec::from_iter((0..task.feature_count()).map(bins)), task.classes().len());
    // The log-likelihood of the labels within the cells of two features, less what chance would gain.
    let fit = |a: usize, b: usize| {
        let mut cells = vec![vec![0.0; classes]; BINS * BINS];
        for (index, row) in rows.iter().enumerate() {
            cells[BINS * columns[a][index] + columns[b][index]][row.class.unwrap_or_default()] += 1.0;
        }
        let of_cell = |counts: &Vec<f64>| {
            let (all, seen) = (counts.iter().sum::<f64>(), counts.iter().filter(|&&count| count > 0.0));
            seen.map(|count| count * (count / all).ln() - 0.5).sum::<f64>() + 0.5 * all.min(1.0)
        };
        cells.iter().map(of_cell).sum::<f64>()
    };
    let alone = Vec::from_iter((0..columns.len()).map(|feature| fit(feature, feature)));
    let partners = &best_first(&alone)[..PARTNERS.min(columns.len())];
    let gain = |feature: usize| {
        partners.iter().map(|&partner| fit(feature, partner) - alone[partner]).fold(0.0, f64::max)
    };
    let gains: Vec<f64> = (0..columns.len()).into_par_iter().map(gain).collect();
    best_first(&gains).into_iter().map(|feature| feature + 1).collect()
}

fn best_first(scores: &[f64]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..scores.len());
    order.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    order
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn two_features_that_matter_only_together_come_first() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let rows: Vec<[f64; 12]> = (0..400).map(|_| random.random()).collect();
        let labels = Vec::from_iter(rows.iter().map(|row| (row[4] > 0.5) == (row[9] > 0.5)));
        let mut first = features(&Task::from_arrays("", &rows, &labels).unwrap())[..2].to_vec();
        first.sort_unstable();
        assert_eq!(first, [5, 10]);
    }
}
