use std::{
    path::{Path, PathBuf},
    sync::atomic::{AtomicU64, Ordering},
};

use memspike_files::disk;
use memspike_netlist::{Deck, Dialect};
use memspike_sim::{Job, Plot, Simulator};
use sha2::{Digest, Sha256};

use crate::{Error, Result};

/// A transient that does not converge is tried once more, with steps this many times smaller.
const SAFER_STEP_DIVISOR: f64 = 4.0;

/// Runs generated decks. Share one between threads.
///
/// Benches, engines and training all simulate through one. It holds the pool of workers and knows where
/// calibrations and failed decks go, but has no design, so one lab serves any number of them.
pub struct Lab {
    simulator: Simulator,
    cache_folder: Option<PathBuf>,
    failure_folder: PathBuf,
    on_note: Box<dyn Fn(&str) + Send + Sync>,
    transients: AtomicU64,
}

impl Lab {
    /// A lab that runs up to `jobs` transients at once, and prints notes to standard error.
    pub fn new(jobs: usize) -> Self {
        Self::on(Simulator::new(jobs))
    }

    /// The same on a pool that the caller has set up, such as one with its own worker program.
    pub fn on(simulator: Simulator) -> Self {
        Self {
            simulator,
            cache_folder: default_cache_folder(),
            failure_folder: std::env::temp_dir(),
            on_note: Box::new(|note| eprintln!("note: {note}")),
            transients: AtomicU64::new(0),
        }
    }

    /// Sets where calibrations are kept. With `None` they are measured each time. The default is the folder
    /// that `MEMSPIKE_CACHE` names, or else `memspike` in the user's cache folder.
    #[must_use]
    pub fn cache_in(mut self, folder: Option<PathBuf>) -> Self {
        self.cache_folder = folder;
        self
    }

    /// Sets where a deck that fails is saved. The default is the system's temporary folder.
    #[must_use]
    pub fn save_failures_in(mut self, folder: &Path) -> Self {
        self.failure_folder = folder.to_owned();
        self
    }

    /// Sets what is done with notes, such as that a transient had to be tried again.
    #[must_use]
    pub fn on_note(mut self, handler: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.on_note = Box::new(handler);
        self
    }

    /// Passes something that the user should know to the handler of [`Lab::on_note`], on the calling
    /// thread.
    pub fn note(&self, note: &str) {
        (self.on_note)(note);
    }

    /// The pool of workers, for decks that are only text. What runs on it directly gets no retry with a
    /// smaller step, is not saved on failure, and is not counted in [`Lab::transients`].
    pub fn simulator(&self) -> &Simulator {
        &self.simulator
    }

    /// How many transients have been started, with failed ones and retries at a smaller step.
    pub fn transients(&self) -> u64 {
        self.transients.load(Ordering::Relaxed)
    }

    pub(crate) fn cache_folder(&self) -> Option<&Path> {
        self.cache_folder.as_deref()
    }

    /// Simulates a deck in ngspice, to its stop time. One that does not finish is tried once more with a
    /// smaller time step, and a note says so.
    ///
    /// # Errors
    /// [`Error::Netlist`] if the deck cannot be written. A failed simulation gives [`Error::Deck`], which
    /// names a saved copy, or [`Error::Sim`] if ngspice could not start or the copy could not be saved.
    pub fn run(&self, deck: &Deck) -> Result<Plot> {
        self.run_written(deck, &deck.write(Dialect::Ngspice)?)
    }

    /// The same, for a caller that has the deck's text already.
    pub(crate) fn run_written(&self, deck: &Deck, text: &str) -> Result<Plot> {
        let mut outcome = self.transient(deck, text)?;
        if let Err(memspike_sim::Error::Aborted(_)) = outcome
            && let Ok(safer) = deck.clone().safer(SAFER_STEP_DIVISOR).write(Dialect::Ngspice)
        {
            self.note(&format!(
                "\"{}\" did not converge; trying a time step {SAFER_STEP_DIVISOR} times smaller",
                deck.title
            ));
            outcome = self.transient(deck, &safer)?;
        }
        outcome.map_err(|cause| self.failure(cause, text))
    }

    /// The worker does what the deck's only commands would, so that a job never needs to allow any.
    pub(crate) fn job(deck: &Deck, text: &str) -> Result<Job> {
        let setup = deck.setup()?;
        Ok(Job::new(text.replacen(&setup.lines(), "", 1))
            .compiled_models(setup.osdi)
            .as_hspice(setup.as_hspice))
    }

    fn transient(&self, deck: &Deck, text: &str) -> Result<memspike_sim::Result<Plot>> {
        let job = Self::job(deck, text)?;
        self.transients.fetch_add(1, Ordering::Relaxed);
        Ok(self.simulator.transient(&job, deck.stop))
    }

    fn failure(&self, cause: memspike_sim::Error, text: &str) -> Error {
        use memspike_sim::Error::{NoLibrary, Spawn};
        let deck = self.failure_folder.join(format!("memspike-failed-{}.cir", &digest(text)[..12]));
        if matches!(cause, NoLibrary(_) | Spawn(_)) || disk::write(&deck, text).is_err() {
            return cause.into();
        }
        Error::Deck { cause, deck }
    }
}

/// The user's cache folder, or the one that `MEMSPIKE_CACHE` names.
fn default_cache_folder() -> Option<PathBuf> {
    std::env::var_os("MEMSPIKE_CACHE")
        .map(PathBuf::from)
        .or_else(|| Some(dirs::cache_dir()?.join("memspike")))
}

pub(crate) fn digest(text: &str) -> String {
    format!("{:x}", Sha256::digest(text))
}
