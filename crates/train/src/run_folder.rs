//! The folder that a training run lives in.

use std::{
    fs::{self, File, TryLockError},
    path::{Path, PathBuf},
};

use memspike_files::disk;
use memspike_netlist::{settings::Settings, text};

use crate::{Checkpoint, Config, Error, LinearModel, Result, Task, evaluate::scored_layers, stored, weights};

const CONFIG: &str = "config.toml";
const TASK: &str = "task.json";
const CHECKPOINT: &str = "checkpoint.json";
const HISTORY: &str = "history.csv";
const LINEAR_MODEL: &str = "linear_model.json";
const LOCK: &str = ".lock";

/// What a run folder stores. Everything else in it is made from these.
///
/// Read one with [`Run::load`], and store one with [`RunFolder::create`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// Every setting, with the transistor card.
    pub config: Config,
    /// The rows, the classes and the scaling.
    pub task: Task,
    /// The states and the history.
    pub checkpoint: Checkpoint,
}

impl Run {
    /// What a user should know before its weights are used: that its training was cut off, or that its
    /// library has changed since.
    pub fn notes(&self) -> Vec<String> {
        let Self { config, checkpoint, .. } = self;
        let (done, planned) = (checkpoint.epochs_on(checkpoint.engine), config.train.epochs);
        let stopped = (!checkpoint.converged && done < planned).then(|| {
            format!("this run was stopped after {done} of {planned} epochs; finish it with `memspike train --resume`")
        });
        let now = memspike_netlist::process::library_digest(&config.design.process);
        let has_changed = checkpoint.models.is_some() && now.is_ok_and(|now| now != checkpoint.models);
        let changed =
            has_changed.then(|| "the transistor library has CHANGED since this run was trained".into());
        stopped.into_iter().chain(changed).collect()
    }

    /// A run that is not stored yet.
    pub fn new(config: Config, task: Task, checkpoint: Checkpoint) -> Self {
        Self { config, task, checkpoint }
    }

    /// Whether a folder holds a run. The checkpoint is written last, so the rest is then there.
    pub fn exists(folder: &Path) -> bool {
        folder.join(CHECKPOINT).exists()
    }

    /// A stored run's config alone.
    #[doc(hidden)]
    pub fn config_in(folder: &Path) -> Result<Config> {
        let path = folder.join(CONFIG);
        Config::stored(&text::read(&path)?, &path.display().to_string())
    }

    /// The linear model of the run that was read from `folder`. A data set's is kept there, if that can be written.
    pub fn linear_model(&self, folder: &Path) -> LinearModel {
        let path = folder.join(LINEAR_MODEL);
        stored::read::<LinearModel>(&path).ok().filter(|model| model.fits(&self.task)).unwrap_or_else(|| {
            let model = LinearModel::fit(&self.task);
            if !self.task.is_truth_table() && !path.exists() {
                // It can always be fitted again.
                let _ = stored::write(&path, &model);
            }
            model
        })
    }

    /// Reads a run, which may still be training: it takes no lock.
    ///
    /// # Errors
    /// If the folder has no checkpoint, a file is damaged or of an unknown format, or the weights do not
    /// fit the config and the task.
    pub fn load(folder: &Path) -> Result<Self> {
        if !Self::exists(folder) {
            return Err(Error::input(
                folder.display(),
                format!("it has no {CHECKPOINT}; give a folder that `memspike train` made"),
            ));
        }
        let run = Self {
            config: Self::config_in(folder)?,
            task: stored::read(&folder.join(TASK))?,
            checkpoint: stored::read(&folder.join(CHECKPOINT))?,
        };
        let layers = scored_layers(&run.config, &run.checkpoint.network);
        let records_fit = run
            .checkpoint
            .history
            .iter()
            .all(|record| record.mse.len() == layers && record.margin.len() == layers);
        if !run.task.is_consistent() || !records_fit {
            return Err(Error::input(
                folder.display(),
                "its task or its history is damaged; restore the folder from a copy",
            ));
        }
        weights::check_fits(&run.checkpoint.network, &run.config, &run.task)?;
        Ok(run)
    }
}

/// The right to write to a folder. It ends with this value or with the process, however that ends.
///
/// As the [`Observer`](crate::Observer) of a training run, it saves every checkpoint.
#[derive(Debug)]
pub struct RunFolder {
    path: PathBuf,
    _lock: File,
}

impl RunFolder {
    /// Makes the folder if need be, locks it, and removes files that a killed writer left half written.
    ///
    /// It does not wait: a folder that is already locked is an error. On a file system with no locks it
    /// succeeds, and keeps no other writer out.
    pub fn lock(path: &Path) -> Result<Self> {
        disk::make_folder(path)?;
        let lock = File::options().create(true).append(true).open(path.join(LOCK));
        let lock =
            lock.map_err(|cause| Error::input(path.display(), format!("cannot write to it: {cause}")))?;
        // Some network file systems have no locks, and that must not stop a run.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::input(
                path.display(),
                "another memspike command is writing to it; wait, or choose another --out",
            ));
        }
        for name in Self::contents(path)
            .iter()
            .filter(|name| name.starts_with(".tmp") && name.ends_with(disk::PARTIAL_SUFFIX))
        {
            let _ = fs::remove_file(path.join(name));
        }
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    fn contents(path: &Path) -> Vec<String> {
        let entries = fs::read_dir(path).into_iter().flatten().flatten();
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect()
    }

    /// Whether a folder is absent, or has nothing that starting a run in it could destroy.
    pub fn is_vacant(path: &Path) -> bool {
        let names = Self::contents(path);
        let was_locked = names.iter().any(|name| name == LOCK);
        // A run that was killed before its first checkpoint leaves these.
        let is_leftover = |name: &String| {
            [LOCK, CONFIG, TASK].contains(&name.as_str()) || name.ends_with(disk::PARTIAL_SUFFIX)
        };
        names.is_empty() || (was_locked && names.iter().all(is_leftover))
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Stores a new run, in place of any that was there. To avoid losing one, ask [`RunFolder::is_vacant`]
    /// first.
    pub fn create(&self, run: &Run) -> Result<()> {
        disk::check_spared([CONFIG, TASK, CHECKPOINT, HISTORY].map(|name| self.path.join(name)))?;
        // The old checkpoint goes first, so that it is never paired with the new config.
        [CHECKPOINT, LINEAR_MODEL].iter().for_each(|name| drop(fs::remove_file(self.path.join(name))));
        self.save_config(&run.config)?;
        stored::write(&self.path.join(TASK), &run.task)?;
        self.save_checkpoint(&run.checkpoint)
    }

    /// Replaces the config in one step. It is not checked against the stored checkpoint.
    pub fn save_config(&self, config: &Config) -> Result<()> {
        Ok(disk::update(&self.path.join(CONFIG), config.to_toml())?)
    }

    /// Replaces the checkpoint in one step, and the history table after it.
    pub fn save_checkpoint(&self, checkpoint: &Checkpoint) -> Result<()> {
        stored::write(&self.path.join(CHECKPOINT), checkpoint)?;
        let mut text = "epoch,engine,layer,mse,margin,accuracy\n".to_owned();
        for (record, epoch) in checkpoint.history.iter().zip(1..) {
            let accuracy = record.accuracy.map(|accuracy| accuracy.to_string()).unwrap_or_default();
            for ((mse, margin), layer) in record.mse.iter().zip(&record.margin).zip(1..) {
                text += &format!("{epoch},{},{layer},{mse},{margin},{accuracy}\n", record.engine);
            }
        }
        Ok(disk::write(&self.path.join(HISTORY), text)?)
    }
}
