//! A short training on some of the training rows, scored on others of them.

use memspike_lab::Lab;
use rand::{SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::ranking;
use crate::{Config, EngineKind, Result, Row, Task, Trainer, Update};

/// One of this many parts is held back.
const PARTS: usize = 4;
const MOST_TRAINED: usize = 3000;
const MOST_SCORED: usize = 1000;
/// More parts take their turn until this many rows have been scored.
const ENOUGH_SCORED: usize = 300;
/// A trial has at most this share of the run's epochs, and shows at most this many rows.
const SHARE_OF_EPOCHS: usize = 5;
const MOST_SHOWN: usize = 12_000;

/// The same rows for every trial.
pub(super) struct Folds {
    /// Each with its own ranking of the features.
    tasks: Vec<(Task, Vec<usize>)>,
    /// How many rows a trial is scored on.
    pub scored: usize,
    /// The share of the training rows that trials see at all.
    pub share: f64,
}

impl Folds {
    pub fn of(task: &Task, seed: usize) -> Self {
        let mut rows = Vec::from_iter(task.training_rows());
        rows.shuffle(&mut ChaCha8Rng::seed_from_u64(seed as u64 | 1 << 40));
        rows.truncate(MOST_TRAINED + MOST_SCORED);
        // Dealt out in this order, each part gets its share of each class.
        rows.sort_by_key(|row| row.class);
        let fold = |part: usize| {
            let side = |is_held: bool| {
                let own = rows.iter().enumerate().filter(|(index, _)| (index % PARTS == part) == is_held);
                own.map(|(_, &row)| row.clone()).collect::<Vec<Row>>()
            };
            let task = task.on_rows(side(false), side(true));
            let ranked = ranking::features(&task);
            (task, ranked)
        };
        let tasks = Vec::from_iter((0..(PARTS * ENOUGH_SCORED).div_ceil(rows.len()).min(PARTS)).map(fold));
        let scored = tasks.iter().map(|fold| fold.0.scoring_rows().len()).sum();
        Self { tasks, scored, share: rows.len() as f64 / task.training_rows().len() as f64 }
    }

    /// The accuracy on the twin. If `picks`, each fold takes as many features as the config, but by its own ranking.
    pub fn score(&self, lab: &Lab, config: &Config, picks: bool) -> Result<f64> {
        let right = |(task, ranked): &(Task, Vec<usize>)| {
            let mut config = config.clone();
            let train = &mut config.train;
            train.epochs = train.epochs.div_ceil(SHARE_OF_EPOCHS).max(train.epochs.min(4));
            train.epochs = train.epochs.min(MOST_SHOWN / task.training_rows().len());
            // The measured update would need ngspice for every rate and size.
            train.update = Update::Ideal;
            if picks && train.features != [0] {
                train.features = ranked[..train.features.len()].to_vec();
            }
            let trainer = Trainer::new(lab, &config, task).unwatched();
            let evaluation = trainer.run(&mut trainer.start(EngineKind::Twin)?, &mut ())?;
            Ok(evaluation.accuracy.unwrap_or_default() * task.scoring_rows().len() as f64)
        };
        let rights: Vec<f64> = self.tasks.par_iter().map(right).collect::<Result<_>>()?;
        Ok(rights.iter().sum::<f64>() / self.scored as f64)
    }
}
