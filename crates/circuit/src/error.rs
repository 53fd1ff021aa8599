/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What can be wrong with a setting, a file or a circuit.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Something that the user wrote cannot be used.
    #[error("{place}: {problem}")]
    #[non_exhaustive]
    Input {
        /// The key, or the file and line.
        place: String,
        /// The cause and its cure.
        problem: String,
    },
    /// A circuit cannot be written. Each entry names its path in the hierarchy.
    #[error("the circuit cannot be written:\n  {}", .0.join("\n  "))]
    Circuit(Vec<String>),
}

impl Error {
    /// An [`Error::Input`], shown as `place: problem`. Give the key, or the file and line, as the place,
    /// and both the cause and its cure as the problem.
    pub fn input(place: impl std::fmt::Display, problem: impl std::fmt::Display) -> Self {
        Self::Input { place: place.to_string(), problem: problem.to_string() }
    }
}

impl From<memspike_files::Error> for Error {
    fn from(memspike_files::Error { place, problem }: memspike_files::Error) -> Self {
        Self::Input { place, problem }
    }
}
