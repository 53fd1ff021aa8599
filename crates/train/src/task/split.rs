//! The test rows, and what is fitted to the training rows alone.

use rand::{SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::{Row, Task};
use crate::Training;

impl Task {
    /// Holds out a seeded share of each class, and scales the features and fills their gaps by the rest alone.
    #[must_use]
    pub fn split(mut self, training: &Training) -> Self {
        if self.truth_table || !self.test.is_empty() {
            return self;
        }
        let mut rows = std::mem::take(&mut self.train);
        rows.shuffle(&mut ChaCha8Rng::seed_from_u64(!(training.seed as u64)));
        let mut quotas = vec![0usize; self.classes.len()];
        for row in &rows {
            quotas[row.class.unwrap_or_default()] += 1;
        }
        for quota in &mut quotas {
            *quota = ((*quota as f64 * training.test_fraction).round() as usize).min(quota.saturating_sub(1));
        }
        for row in rows {
            match &mut quotas[row.class.unwrap_or_default()] {
                0 => self.train.push(row),
                quota => {
                    *quota -= 1;
                    self.test.push(row);
                }
            }
        }
        self.fit_scaling();
        self
    }

    /// The same task with other rows, scaled by the first of them.
    pub(crate) fn on_rows(&self, train: Vec<Row>, test: Vec<Row>) -> Self {
        let mut task = Self {
            name: self.name.clone(),
            features: self.features.clone(),
            label_name: None,
            classes: self.classes.clone(),
            train,
            test,
            reading: Default::default(),
            quantiles: Default::default(),
            ..*self
        };
        task.fit_scaling();
        task
    }

    pub(super) fn fit_scaling(&mut self) {
        self.quantiles = Default::default();
        let medians = self.medians_for(self.train.iter().chain(&self.test));
        self.train.iter_mut().chain(&mut self.test).for_each(|row| row.fill(&medians));
        self.features
            .iter_mut()
            .for_each(|feature| (feature.low, feature.high) = (f64::INFINITY, f64::NEG_INFINITY));
        for row in &self.train {
            for (feature, &value) in self.features.iter_mut().zip(&row.values) {
                (feature.low, feature.high) = (feature.low.min(value), feature.high.max(value));
            }
        }
        self.share_scaling();
    }

    /// Each feature's lower median among the training rows, where one of `rows` has a gap in it. It is a value
    /// that some row has, so it suits a feature of 0 or 1 too.
    pub(super) fn medians_for<'a>(&self, rows: impl Iterator<Item = &'a Row>) -> Vec<f64> {
        let mut is_needed = vec![false; self.features.len()];
        rows.flat_map(|row| &row.gaps).for_each(|&feature| is_needed[feature] = true);
        let median = |feature: usize| {
            let known = self.train.iter().filter(|row| !row.gaps.contains(&feature));
            let mut values: Vec<f64> = known.map(|row| row.values[feature]).collect();
            values.sort_by(f64::total_cmp);
            values.get(values.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
        };
        (0..is_needed.len()).map(|feature| if is_needed[feature] { median(feature) } else { 0.0 }).collect()
    }
}

impl Row {
    pub(super) fn fill(&mut self, medians: &[f64]) {
        self.gaps.iter().for_each(|&feature| self.values[feature] = medians[feature]);
    }
}
