//! Other people's files, as their editors, spreadsheets and instruments save them. It knows no circuits.
//!
//! Every reader reads its file once, so that it may be a pipe, and refuses one that is over a limit
//! before it can exhaust the memory. This crate is plumbing for the other memspike crates, and may
//! change in any release.

pub mod arrays;
pub mod disk;
pub mod includes;
pub mod nir;
pub mod table;
pub mod text;

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Something in a file, or the file itself, cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{place}: {problem}")]
pub struct Error {
    /// The file, with the line and the column where they are known.
    pub place: String,
    /// The cause and its cure.
    pub problem: String,
}

impl Error {
    /// An error from its place, and its cause and cure.
    pub fn input(place: impl std::fmt::Display, problem: impl std::fmt::Display) -> Self {
        Self { place: place.to_string(), problem: problem.to_string() }
    }
}
