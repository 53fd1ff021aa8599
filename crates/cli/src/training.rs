//! Training into a run folder, for `train` and `reproduce`.

use std::{
    fs,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use indicatif::{HumanDuration, ProgressBar};
use memspike_files::disk;
use memspike_lab::Lab;
use memspike_train::{
    Baselines, Checkpoint, EngineKind, Evaluation, Observer, Run, RunFolder, Trainer, weights,
};

use crate::{
    error::Result,
    figures::{self, Figure, learnt},
    output::{self, progress},
    report, run_report,
};

const WEIGHTS: &str = "weights.csv";
const EVALUATION: &str = "evaluation.json";
/// The twin's epochs can be quicker than storing them, so it works this many times as long as it stores.
const WORK_PER_SAVE: u32 = 20;

/// The files that [`finish`] writes, once none is found to be an input.
pub fn results_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let plots = [
        figures::training::MSE,
        figures::training::ACCURACY,
        figures::training::PROBABILITIES,
        learnt::CONFUSION,
    ];
    let others = [WEIGHTS, EVALUATION, report::FILE, learnt::WEIGHTS_FILE].map(|name| folder.join(name));
    let paths: Vec<_> = plots.iter().flat_map(|name| Figure::paths(name, folder)).chain(others).collect();
    Ok(disk::check_spared(&paths).map(|()| paths)?)
}

/// Trains to the end, saving each checkpoint and then the results.
pub fn finish(
    lab: &Lab,
    folder: &RunFolder,
    run: &mut Run,
    always_print: bool,
) -> Result<(Evaluation, Option<Baselines>)> {
    run.checkpoint.check_models(&run.config)?;
    // Results of an earlier run, or of fewer epochs, must not outlive an interruption.
    results_in(folder.path())?.iter().for_each(|path| drop(fs::remove_file(path)));
    let mut watcher = Watcher::new(folder, run, always_print);
    let evaluation = Trainer::new(lab, &run.config, &run.task).run(&mut run.checkpoint, &mut watcher)?;
    folder.save_checkpoint(&run.checkpoint)?;
    figures::training::mse(&run.task, &run.checkpoint).save(folder.path())?;
    let baselines = run.linear_model(folder.path()).baselines(&run.task, run.task.scoring_rows());
    figures::training::accuracy(&run.task, &run.checkpoint, baselines).save(folder.path())?;
    figures::training::probabilities(&run.task, &evaluation).save(folder.path())?;
    if !run.task.is_truth_table() {
        learnt::confusion(run.task.name(), &evaluation)
            .map_or(Ok(()), |figure| figure.save(folder.path()))?;
        learnt::weight_images(run)
            .map_or(Ok(()), |svg| disk::write(&folder.path().join(learnt::WEIGHTS_FILE), svg))?;
    }
    disk::write(&folder.path().join(WEIGHTS), weights::to_csv(&run.checkpoint.network))?;
    disk::write(
        &folder.path().join(report::FILE),
        run_report::page(run, folder.path(), &evaluation, baselines),
    )?;
    disk::write(&folder.path().join(EVALUATION), output::json(&evaluation))?;
    Ok((evaluation, baselines))
}

/// Saves each checkpoint, and shows progress.
struct Watcher<'a> {
    folder: &'a RunFolder,
    bar: ProgressBar,
    prints_epochs: bool,
    /// `None` if it may stop early.
    planned_epochs: Option<usize>,
    /// Each epoch's time on the run's own engine.
    times: Vec<Duration>,
    shown_epochs: usize,
    epoch_started: Instant,
    next_save: Instant,
}

impl<'a> Watcher<'a> {
    fn new(folder: &'a RunFolder, run: &Run, always_print: bool) -> Self {
        let shown_epochs = run.checkpoint.history.len();
        Self {
            folder,
            bar: progress::bar(run.task.examples_under(&run.config), &format!("epoch {}", shown_epochs + 1)),
            prints_epochs: always_print || progress::is_terminal(),
            planned_epochs: (!run.task.is_truth_table()).then_some(run.config.train.epochs),
            times: Vec::new(),
            shown_epochs,
            epoch_started: Instant::now(),
            next_save: Instant::now(),
        }
    }
}

impl Observer for Watcher<'_> {
    fn example(&self) {
        self.bar.inc(1);
    }

    fn checkpoint(&mut self, checkpoint: &Checkpoint) -> memspike_train::Result<()> {
        if checkpoint.stage != EngineKind::Twin || Instant::now() >= self.next_save {
            let started = Instant::now();
            self.folder.save_checkpoint(checkpoint)?;
            self.next_save = Instant::now() + WORK_PER_SAVE * started.elapsed();
        }
        let (epoch, took) =
            (checkpoint.history.len(), std::mem::replace(&mut self.epoch_started, Instant::now()).elapsed());
        let Some(record) = checkpoint.history.last().filter(|_| epoch > self.shown_epochs) else {
            return Ok(());
        };
        self.shown_epochs = epoch;
        self.times.extend((record.engine == checkpoint.engine).then_some(took));
        if self.prints_epochs {
            let mse = Vec::from_iter(record.mse.iter().map(|mse| format!("{mse:.4}"))).join(", ");
            let accuracy = record.accuracy.map(|share| format!("accuracy {}, ", output::percent(share)));
            let to_go =
                self.planned_epochs.map(|all| all.saturating_sub(checkpoint.epochs_on(record.engine)));
            let left =
                to_go.and_then(|epochs| time_left(&self.times, epochs)).filter(|left| left.as_secs() > 0);
            let left = left.map(|left| format!("; about {} of training left", HumanDuration(left)));
            let [accuracy, left] = [accuracy, left].map(Option::unwrap_or_default);
            let (engine, seconds) = (record.engine, took.as_secs_f64());
            output::event(
                "progress",
                &format!("epoch {epoch:3} on {engine}: {accuracy}MSE {mse} in {seconds:.1} s{left}"),
            );
        }
        self.bar.reset();
        self.bar.set_prefix(format!("epoch {}", epoch + 1));
        Ok(())
    }
}

/// From the last three epochs, if they agree. The first is never one of them, since it also calibrates.
fn time_left(times: &[Duration], epochs: usize) -> Option<Duration> {
    let recent = times.get(1..)?.last_chunk::<3>()?;
    let is_steady = *recent.iter().max()? <= recent.iter().min()?.mul_f64(1.5);
    (is_steady && epochs > 0).then(|| recent.iter().sum::<Duration>().mul_f64(epochs as f64 / 3.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_left_is_given_only_once_the_epochs_are_steady() {
        let left =
            |times: &[u64]| time_left(&Vec::from_iter(times.iter().copied().map(Duration::from_secs)), 9);
        assert_eq!(left(&[90, 4, 5, 6]), Some(Duration::from_secs(45)));
        assert_eq!([left(&[5, 5, 5]), left(&[90, 20, 5, 6])], [None; 2]);
    }
}
