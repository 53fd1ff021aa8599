use std::{
    path::PathBuf,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use crate::{Error, Job, Library, Output, Plot, Result, worker::Worker};

const DEFAULT_STALL: Duration = Duration::from_secs(300);
/// A worker can be killed from outside, so one death does not condemn a deck.
const CRASH_ATTEMPTS: usize = 3;
const STALL_ATTEMPTS: usize = 2;

/// A pool of ngspice processes. Share one between threads: each call takes a free worker.
///
/// Workers start when first needed, and end with the pool or with this process, however it ends.
#[derive(Debug)]
pub struct Simulator {
    jobs: usize,
    stall: Duration,
    program: Option<PathBuf>,
    /// One entry for each free slot, holding its worker if one is running.
    free: Mutex<Vec<Option<Worker>>>,
    returned: Condvar,
}

impl Simulator {
    /// A pool that runs up to `jobs` decks at once, and at least one. It starts nothing yet, so call
    /// [`Simulator::library`] to find out early whether libngspice loads.
    pub fn new(jobs: usize) -> Self {
        let jobs = jobs.max(1);
        let seconds = std::env::var("MEMSPIKE_STALL_SECONDS").ok().and_then(|text| text.parse().ok());
        let stall = seconds.map_or(DEFAULT_STALL, Duration::from_secs);
        Self {
            jobs,
            stall,
            program: None,
            free: Mutex::new((0..jobs).map(|_| None).collect()),
            returned: Condvar::new(),
        }
    }

    /// Sets how long a simulation may go without progress before its worker is replaced. The default is
    /// `MEMSPIKE_STALL_SECONDS`, or else 300 s. It does not limit a run that keeps advancing.
    #[must_use]
    pub fn stall_timeout(mut self, timeout: Duration) -> Self {
        self.stall = timeout;
        self
    }

    /// Starts workers from this program, in place of the running one. Use it where this crate is loaded
    /// into a host, such as an interpreter, that cannot turn into a worker. The program must link the
    /// same version of this crate, as the `memspike` command does.
    #[must_use]
    pub fn worker_program(mut self, path: impl Into<PathBuf>) -> Self {
        self.program = Some(path.into());
        self
    }

    /// How many decks can run at once.
    pub fn jobs(&self) -> usize {
        self.jobs
    }

    /// Finds and loads libngspice in a worker, or gives [`Error::NoLibrary`]. If `MEMSPIKE_LIBNGSPICE`
    /// names a file, only that is tried.
    pub fn library(&self) -> Result<Library> {
        self.with_worker(|_| true, |worker| Ok(worker.library().clone()))
    }

    /// Runs every analysis of a deck. It is an error if there is none, or one does not finish.
    ///
    /// It blocks until a worker is free and the deck is done. A crash or a stall is retried on a new worker
    /// before it is reported, and the pool stays usable after any error.
    pub fn run(&self, job: &Job) -> Result<Output> {
        let request = job.request()?;
        self.with_worker(|worker| worker.suits(&request), |worker| worker.run(request.clone(), self.stall))
    }

    /// Runs a deck and gives its last transient. `stop` is the deck's own stop time, in seconds: a
    /// transient that ends at any other time gives [`Error::Aborted`].
    pub fn transient(&self, job: &Job, stop: f64) -> Result<Plot> {
        let Output { plots, log } = self.run(job)?;
        let plot = plots
            .into_iter()
            .rfind(Plot::is_transient)
            .ok_or(Error::Rejected("it has no .tran line".into()))?;
        let end = plot.waveform("time")?.end();
        if (end - stop).abs() > 1e-9 * stop {
            return Err(Error::Aborted(format!("it ended at {end:e} s, not {stop:e} s\n{}", log.join("\n"))));
        }
        Ok(plot)
    }

    fn with_worker<T>(
        &self,
        suits: impl Fn(&Worker) -> bool,
        work: impl Fn(&mut Worker) -> Result<T>,
    ) -> Result<T> {
        let mut slot = self.take_slot();
        let mut attempts = 0;
        loop {
            attempts += 1;
            let worker = slot
                .worker
                .take()
                .filter(&suits)
                .map_or_else(|| Worker::start(self.program.as_deref(), self.stall.max(MIN_START)), Ok);
            // After any failure the library's state is unknown, so the worker is dropped.
            match worker.and_then(|mut worker| Ok((work(&mut worker)?, worker))) {
                Ok((result, worker)) => {
                    slot.worker = Some(worker).filter(Worker::is_fresh);
                    return Ok(result);
                }
                Err(Error::Crashed(_)) if attempts < CRASH_ATTEMPTS => {}
                Err(Error::Stalled(_)) if attempts < STALL_ATTEMPTS => {}
                Err(error) => return Err(error),
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Option<Worker>>> {
        self.free.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_slot(&self) -> Slot<'_> {
        let waited = self.returned.wait_while(self.lock(), |free| free.is_empty());
        Slot { pool: self, worker: waited.unwrap_or_else(PoisonError::into_inner).pop().flatten() }
    }
}

const MIN_START: Duration = Duration::from_secs(10);

struct Slot<'a> {
    pool: &'a Simulator,
    worker: Option<Worker>,
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        self.pool.lock().push(self.worker.take());
        self.pool.returned.notify_one();
    }
}
