//! Many independent jobs in one folder: a sweep of trainings, or one network on many chips.
//!
//! Each job writes a file of its own, so any machine that sees the folder can run any job, and
//! what is missing can be run again.

mod plan;
mod summary;

use std::{
    path::{Path, PathBuf},
    sync::{
        Mutex, OnceLock, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
};

use memspike_lab::Lab;
use memspike_netlist::network::Cost;
pub use plan::{Axis, Plan};
use serde::{Deserialize, Serialize};
pub use summary::{Group, summarise, wilson_interval};

use crate::{
    Baselines, Checkpoint, Config, EngineKind, Error, Evaluation, LinearModel, Observer, Result, Run,
    RunFolder, Start, Task, Trainer, Update, checkpoint::check_same_models, search, stored, weights,
};

const PLAN: &str = "plan.json";

/// What one job found. It holds no timing, so every machine gives the same.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// As in [`Evaluation::solved`].
    pub solved: Option<bool>,
    /// As in [`Evaluation::accuracy`].
    pub accuracy: f64,
    /// The epochs trained on the plan's engine.
    pub epochs: usize,
    /// After a warm start, those trained on the twin first. A stored result may lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub warm_epochs: Option<usize>,
    /// The largest of the layers' mean squared errors.
    pub mse: f64,
    /// In joules.
    pub energy_per_inference: f64,
    /// As [`Cost::of`] gives it, in square metres. A stored result may lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub area: Option<f64>,
    /// On the same rows, in a sweep of a data set. A stored result may lack them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baselines: Option<Baselines>,
    /// What its training took, if it trained. A stored result may lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub effort: Option<Effort>,
}

/// What it took to learn a task.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Effort {
    /// The presentations until a truth table's training ended, or to the end of a data set's first epoch that came
    /// within a point of its last three.
    pub examples: f64,
    /// Of the whole run, as in [`PulseTally`](crate::PulseTally). `None` if the training circuit made them.
    pub pulses: Option<f64>,
    /// What those took, in joules.
    pub programming_energy: Option<f64>,
}

impl Effort {
    fn of(config: &Config, task: &Task, checkpoint: &Checkpoint) -> Self {
        let scores = Vec::from_iter(checkpoint.history.iter().filter_map(|record| record.accuracy));
        let last = &scores[scores.len().saturating_sub(3)..];
        let near = last.iter().sum::<f64>() / last.len() as f64 - 0.01;
        let reached = scores.iter().position(|&score| score >= near).filter(|_| !task.is_truth_table());
        let tally = checkpoint.pulses().filter(|_| config.train.update == Update::Ideal);
        Self {
            examples: (reached.map_or(checkpoint.history.len(), |epoch| epoch + 1)
                * task.examples_under(config)) as f64,
            pulses: tally.map(|tally| tally.pulses as f64),
            programming_energy: tally.map(|tally| tally.joules),
        }
    }
}

impl Outcome {
    fn new(evaluation: &Evaluation, cost: Cost, epochs: usize) -> Self {
        Self {
            solved: evaluation.solved,
            accuracy: evaluation.accuracy.unwrap_or_default(),
            epochs,
            warm_epochs: None,
            mse: evaluation.mse.iter().copied().fold(0.0, f64::max),
            energy_per_inference: evaluation.energy_per_inference,
            area: Some(cost.area()),
            baselines: None,
            effort: None,
        }
    }
}

/// A [`Plan`] and the folder that holds its results.
///
/// Progress is only in the folder. To start or resume, give [`Study::missing`] to [`Study::run`]; then give
/// [`Study::outcomes`] to [`summarise`].
#[derive(Debug)]
pub struct Study {
    folder: PathBuf,
    plan: Plan,
    /// Those of a task that brings its test rows, which every job shares.
    baselines: OnceLock<Option<Baselines>>,
}

impl Study {
    /// Whether a folder holds a study.
    pub fn exists(folder: &Path) -> bool {
        folder.join(PLAN).exists()
    }

    /// Stores the plan, or goes on with the same plan if the folder has it already. It is an error if the
    /// folder has a different plan, or a new one fails [`Plan::validate`].
    pub fn create(folder: &RunFolder, plan: Plan) -> Result<Self> {
        if !Self::exists(folder.path()) {
            plan.validate()?;
        }
        Self::store(folder.path(), plan)
    }

    /// The same, but it makes and locks the folder, and only once the plan is known to be good.
    pub fn create_at(path: &Path, plan: Plan) -> Result<(RunFolder, Self)> {
        plan.validate()?;
        Ok((RunFolder::lock(path)?, Self::store(path, plan)?))
    }

    fn at(folder: &Path, plan: Plan) -> Self {
        Self { folder: folder.to_owned(), plan, baselines: OnceLock::new() }
    }

    fn baselines(&self, task: &Task) -> Option<Baselines> {
        let fitted = || LinearModel::fit(task).baselines(task, task.scoring_rows());
        if self.plan.task.has_test_rows() { *self.baselines.get_or_init(fitted) } else { fitted() }
    }

    fn store(path: &Path, plan: Plan) -> Result<Self> {
        if !Self::exists(path) {
            stored::write(&path.join(PLAN), &plan)?;
            return Ok(Self::at(path, plan));
        }
        let stored = Self::open(path)?.plan;
        check_same_models(&stored.models, &plan.models)?;
        if stored != plan {
            return Err(Error::input(
                path.display(),
                "it holds a different study; repeat that one's flags, or choose another --out",
            ));
        }
        Ok(Self::at(path, plan))
    }

    /// Opens a stored study. It takes no lock, so several processes can each open it and run different
    /// jobs. A missing or damaged plan is an error.
    pub fn open(folder: &Path) -> Result<Self> {
        if !Self::exists(folder) {
            return Err(Error::input(
                folder.display(),
                format!("it has no {PLAN}; give the --out folder of a sweep or of `vary`"),
            ));
        }
        let plan: Plan = stored::read(&folder.join(PLAN))?;
        plan.check()?;
        Ok(Self::at(folder, plan))
    }

    /// What is to be run.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Where it is.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    fn result_path(&self, job: usize) -> PathBuf {
        self.folder.join("results").join(format!("{job}.json"))
    }

    fn outcome(&self, job: usize) -> Option<Outcome> {
        stored::read(&self.result_path(job)).ok()
    }

    /// Each job's outcome, in order of job number and read anew from the folder. It is `None` if the job
    /// has not finished, or its result cannot be read.
    pub fn outcomes(&self) -> Vec<Option<Outcome>> {
        (0..self.plan.jobs()).map(|job| self.outcome(job)).collect()
    }

    /// The jobs that have not finished.
    pub fn missing(&self) -> Vec<usize> {
        self.missing_among(0..self.plan.jobs())
    }

    /// Those of these jobs that have not finished. It opens no other job's result.
    pub fn missing_among(&self, jobs: impl IntoIterator<Item = usize>) -> Vec<usize> {
        jobs.into_iter().filter(|&job| self.outcome(job).is_none()).collect()
    }

    /// [`Study::missing`], for a caller that has read the outcomes already.
    #[doc(hidden)]
    pub fn missing_from(outcomes: &[Option<Outcome>]) -> Vec<usize> {
        (0..outcomes.len()).filter(|&job| outcomes[job].is_none()).collect()
    }

    /// Runs jobs on this machine's cores, and gives those that failed. The rest still run.
    ///
    /// A job whose number is not below [`Plan::jobs`] fails. As many run at once as the lab has workers. `on_job`
    /// is called after each, failed or not, from the thread that ran it.
    pub fn run(&self, lab: &Lab, jobs: &[usize], on_job: &(dyn Fn() + Sync)) -> Vec<(usize, Error)> {
        let (next, failures) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        // Plain threads: a job waits for work that it puts in rayon's pool, so it cannot sit there.
        std::thread::scope(|scope| {
            for _ in 0..lab.simulator().jobs() {
                scope.spawn(|| {
                    while let Some(&job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
                        if let Err(error) = self
                            .run_job(lab, job)
                            .and_then(|outcome| stored::write(&self.result_path(job), &outcome))
                        {
                            failures.lock().unwrap_or_else(PoisonError::into_inner).push((job, error));
                        }
                        on_job();
                    }
                });
            }
        });
        let mut failures = failures.into_inner().unwrap_or_else(PoisonError::into_inner);
        failures.sort_by_key(|failure| failure.0);
        failures
    }

    fn run_job(&self, lab: &Lab, job: usize) -> Result<Outcome> {
        let Plan { engine, warm_start, trains, .. } = self.plan;
        if job >= self.plan.jobs() {
            return Err(Error::input(
                format!("job {job}"),
                format!("the study has jobs 0 to {}", self.plan.jobs() - 1),
            ));
        }
        if self.plan.models.is_some() {
            check_same_models(&self.plan.models, &self.plan.present_models()?)?;
        }
        let mut config = self.plan.config(job)?;
        let task = if self.plan.weights.is_some() {
            self.plan.task.clone()
        } else {
            self.plan.task.clone().split(&config.train)
        };
        let copied = self.plan.weights.clone().map(|network| weights::copied(&config.design, network));
        if let (Some(network), false) = (&copied, trains) {
            let evaluation =
                Trainer::new(lab, &config, &task).evaluate(engine, network, task.scoring_rows(), &())?;
            return Ok(Outcome::new(&evaluation, Cost::of(&config.design, network), 0));
        }
        // A truth table on the twin is over in milliseconds, so there is nothing to lose.
        let is_kept = engine != EngineKind::Twin || !task.is_truth_table();
        let mut folder =
            is_kept.then(|| RunFolder::lock(&self.folder.join("runs").join(job.to_string()))).transpose()?;
        let Run { config, task, mut checkpoint } = match &folder {
            Some(folder) if Run::exists(folder.path()) => Run::load(folder.path())?,
            _ => {
                let choice = search::choose(lab, &mut config, &task, self.plan.open_keys(job), &|| ())?;
                let start = Start::on(engine).warm(warm_start).weights(copied);
                let checkpoint = Checkpoint { choice, ..Trainer::new(lab, &config, &task).start(start)? };
                let run = Run::new(config, task, checkpoint);
                folder.iter().try_for_each(|folder| folder.create(&run))?;
                run
            }
        };
        let trainer = Trainer::new(lab, &config, &task);
        let evaluation = match &mut folder {
            Some(folder) => trainer.run(&mut checkpoint, folder)?,
            None => trainer.run(&mut checkpoint, &mut ())?,
        };
        let is_compared = self.plan.weights.is_none() && !task.is_truth_table();
        Ok(Outcome {
            warm_epochs: self.plan.starts_on_twin().then(|| checkpoint.epochs_on(EngineKind::Twin)),
            effort: Some(Effort::of(&config, &task, &checkpoint)),
            baselines: is_compared.then(|| self.baselines(&task)).flatten(),
            ..Outcome::new(
                &evaluation,
                Cost::of(&config.design, &checkpoint.network),
                checkpoint.epochs_on(engine),
            )
        })
    }
}

impl Observer for RunFolder {
    fn checkpoint(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        self.save_checkpoint(checkpoint)
    }
}
