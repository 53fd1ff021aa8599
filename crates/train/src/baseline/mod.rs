//! What two plain classifiers score on the same rows, so that a result can be judged.

mod minimise;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Row, Task};

/// Rows are summed in blocks of this many, so that the result does not follow the number of threads.
const BLOCK: usize = 2048;

/// Accuracies from 0 to 1. Both are computed in software, with no circuit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Baselines {
    /// Of always giving the class that has most training rows.
    pub commonest_class: f64,
    /// Of a [`LinearModel`].
    pub linear_model: f64,
}

/// Logistic regression on all of a task's standardised features, with half the weights' squares as the penalty.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LinearModel {
    /// For each feature's level in its range, and then for a constant: one weight for each class.
    weights: Vec<f64>,
    /// It tells its task from another.
    checksum: f64,
}

impl LinearModel {
    /// Fits it to the training rows.
    pub fn fit(task: &Task) -> Self {
        let (rows, classes, features) = (task.training_rows(), task.classes().len(), task.feature_count());
        let (count, spreads, checksum) = (rows.len() as f64, spreads(task), checksum(task));
        let on_levels = |standard: &[f64]| {
            let mut weights = standard.to_vec();
            for (index, weight) in standard[..features * classes].iter().enumerate() {
                let (mean, per_deviation) = spreads[index / classes];
                weights[index] = weight * per_deviation;
                weights[features * classes + index % classes] -= weights[index] * mean;
            }
            Self { weights, checksum }
        };
        let cost = |standard: &[f64]| {
            let model = on_levels(standard);
            let blocks: Vec<_> = rows.par_chunks(BLOCK).map(|rows| model.loss(task, rows)).collect();
            let mut loss = blocks.iter().map(|block| block.0).sum::<f64>();
            let sum = |index: usize| blocks.iter().map(|block| block.1[index]).sum::<f64>();
            let mut slopes = Vec::from_iter((0..standard.len()).map(sum));
            for (index, weight) in standard[..features * classes].iter().enumerate() {
                let ((mean, per_deviation), constant) =
                    (spreads[index / classes], features * classes + index % classes);
                slopes[index] = (slopes[index] - mean * slopes[constant]) * per_deviation + weight;
                loss += weight * weight / 2.0;
            }
            (loss / count, slopes.into_iter().map(|slope| slope / count).collect())
        };
        on_levels(&minimise::from(vec![0.0; (features + 1) * classes], cost))
    }

    /// Whether it could be this task's.
    pub(crate) fn fits(&self, task: &Task) -> bool {
        self.weights.len() == (task.feature_count() + 1) * task.classes().len()
            && self.checksum == checksum(task)
    }

    /// Both baselines on those of the rows that have a label, or `None` if none has. The task must be its own.
    pub fn baselines(&self, task: &Task, rows: &[Row]) -> Option<Baselines> {
        let size =
            |class: &usize| task.training_rows().iter().filter(|row| row.class == Some(*class)).count();
        let commonest = (0..task.classes().len()).rev().max_by_key(size);
        let chosen = |row: &Row| {
            let scores = self.scores(task, &terms(task, row));
            (0..scores.len()).rev().max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
        };
        let labelled = || rows.iter().filter(|row| row.class.is_some());
        let share = |right: usize| right as f64 / labelled().count() as f64;
        labelled().next().map(|_| Baselines {
            commonest_class: share(labelled().filter(|row| row.class == commonest).count()),
            linear_model: share(labelled().filter(|row| row.class == chosen(row)).count()),
        })
    }

    fn scores(&self, task: &Task, terms: &[(usize, f64)]) -> Vec<f64> {
        let mut scores = vec![0.0; task.classes().len()];
        for &(feature, level) in terms {
            let weights = &self.weights[feature * scores.len()..];
            scores.iter_mut().zip(weights).for_each(|(score, weight)| *score += weight * level);
        }
        scores
    }

    /// The summed cross-entropy, and its slope by each weight.
    fn loss(&self, task: &Task, rows: &[Row]) -> (f64, Vec<f64>) {
        let (mut loss, mut slopes) = (0.0, vec![0.0; self.weights.len()]);
        for row in rows {
            let (terms, class) = (terms(task, row), row.class.unwrap_or_default());
            let mut errors = self.scores(task, &terms);
            let most = errors.iter().copied().fold(f64::MIN, f64::max);
            let all = most + errors.iter().map(|score| (score - most).exp()).sum::<f64>().ln();
            loss += all - errors[class];
            errors.iter_mut().for_each(|score| *score = (*score - all).exp());
            errors[class] -= 1.0;
            for (feature, level) in terms {
                let own = &mut slopes[feature * errors.len()..];
                own.iter_mut().zip(&errors).for_each(|(slope, error)| *slope += error * level);
            }
        }
        (loss, slopes)
    }
}

fn checksum(task: &Task) -> f64 {
    let of_row = |row: &Row| {
        task.unclamped_levels(&row.values).sum::<f64>() * (1 + row.class.unwrap_or_default()) as f64
    };
    (1e3 * task.training_rows().iter().map(of_row).sum::<f64>()).round()
}

/// Each feature that is not at its least, with its level, and then the constant.
fn terms(task: &Task, row: &Row) -> Vec<(usize, f64)> {
    let mut terms = Vec::with_capacity(row.values.len() + 1);
    terms.extend(task.unclamped_levels(&row.values).enumerate().filter(|term| term.1 != 0.0));
    terms.push((row.values.len(), 1.0));
    terms
}

/// Of each feature's level: the mean, and one over the standard deviation.
fn spreads(task: &Task) -> Vec<(f64, f64)> {
    let (count, mut sums) = (task.training_rows().len() as f64, vec![(0.0, 0.0); task.feature_count()]);
    for row in task.training_rows() {
        for (sum, level) in sums.iter_mut().zip(task.unclamped_levels(&row.values)) {
            *sum = (sum.0 + level / count, sum.1 + level * level / count);
        }
    }
    let spread = |(mean, square): (f64, f64)| match square - mean * mean {
        variance if variance > 0.0 => (mean, variance.sqrt().recip()),
        _ => (mean, 0.0),
    };
    sums.into_iter().map(spread).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_parts_two_ranges_but_not_xor() {
        let found = |name: &str| {
            let task = Task::logic(name).unwrap();
            LinearModel::fit(&task).baselines(&task, task.scoring_rows()).unwrap()
        };
        assert_eq!(found("xor"), Baselines { commonest_class: 0.5, linear_model: 0.5 });
        let rows = Vec::from_iter((0..90).map(|row| [1e9 * f64::from(row) + 0.5, 7.0]));
        let task = Task::from_arrays("", &rows, &Vec::from_iter((0..90).map(|row| row < 30))).unwrap();
        let parted = LinearModel::fit(&task).baselines(&task, task.scoring_rows()).unwrap();
        assert!(parted.commonest_class == 2.0 / 3.0 && parted.linear_model > 0.98, "{parted:?}");
    }
}
