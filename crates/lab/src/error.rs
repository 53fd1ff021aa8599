use std::path::PathBuf;

use memspike_files::disk::WriteError;

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a measurement or a run gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting, a file or a circuit is wrong.
    #[error(transparent)]
    Netlist(#[from] memspike_netlist::Error),
    /// The simulator, a raw file or a waveform failed.
    #[error(transparent)]
    Sim(#[from] memspike_sim::Error),
    /// A generated deck failed, and was kept.
    #[error("{cause}\nThe deck is saved as {}", deck.display())]
    #[non_exhaustive]
    Deck {
        /// What went wrong.
        cause: memspike_sim::Error,
        /// Where the deck is.
        deck: PathBuf,
    },
    /// The simulation ran, but the circuit did not do what had to be measured.
    #[error("{0}")]
    Measurement(String),
    /// A file could not be written.
    #[error("cannot write {}: {cause}; check that the folder is writable and the disk has room", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        cause: std::io::Error,
    },
}

impl Error {
    /// An error in what the user gave, with its place, and its cause and cure.
    pub fn input(place: impl std::fmt::Display, problem: impl std::fmt::Display) -> Self {
        memspike_netlist::Error::input(place, problem).into()
    }

    /// Whether the cure is to change the input, as opposed to work that was tried and failed.
    pub fn is_bad_input(&self) -> bool {
        use memspike_sim::Error::{NoVariable, NotAWaveform, Raw, Refused};
        matches!(
            self,
            Self::Netlist(_) | Self::Sim(Refused { .. } | Raw { .. } | NoVariable { .. } | NotAWaveform(_))
        )
    }
}

impl From<memspike_files::Error> for Error {
    fn from(error: memspike_files::Error) -> Self {
        Self::Netlist(error.into())
    }
}

impl From<WriteError> for Error {
    fn from(WriteError { path, cause }: WriteError) -> Self {
        match cause.kind() {
            std::io::ErrorKind::InvalidInput => Self::input(path.display(), cause),
            _ => Self::Write { path, cause },
        }
    }
}
