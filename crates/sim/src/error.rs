use std::time::Duration;

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why there is no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// libngspice could not be loaded. The text says what was tried and how to get it.
    #[error("{0}")]
    NoLibrary(String),
    /// The deck was not passed on, because it could run commands.
    #[error("line {line}: {problem}")]
    #[non_exhaustive]
    Refused {
        /// Counted from 1.
        line: usize,
        /// The cause and its cure.
        problem: String,
    },
    /// ngspice did not accept the deck. The text is its own.
    #[error("ngspice did not run the deck:\n{0}")]
    Rejected(String),
    /// An analysis started and did not finish. The text ends with ngspice's own words.
    #[error("the simulation did not finish: {0}")]
    Aborted(String),
    /// Each worker that tried the job died.
    #[error("ngspice crashed on this deck each time it was tried ({0})")]
    Crashed(String),
    /// Each worker that tried the job stopped making progress.
    #[error(
        "ngspice made no progress for {0:?} and was stopped; if the deck is very large, raise MEMSPIKE_STALL_SECONDS"
    )]
    Stalled(Duration),
    /// A worker could not be started.
    #[error("cannot start a simulator process: {0}")]
    Spawn(std::io::Error),
    /// A plot lacks a variable.
    #[error("there is no variable {name:?}; there are: {known}")]
    #[non_exhaustive]
    NoVariable {
        /// What was asked for.
        name: String,
        /// The first few names that exist.
        known: String,
    },
    /// Points cannot be measured as a waveform.
    #[error("{0}")]
    NotAWaveform(String),
    /// A raw file cannot be read.
    #[error("{file}: {problem}")]
    #[non_exhaustive]
    Raw {
        /// Its name.
        file: String,
        /// The cause and its cure.
        problem: String,
    },
}
