use std::{fmt::Display, io};

use memspike_files::disk::WriteError;

pub type Result<T> = std::result::Result<T, Failure>;

/// Why a command ends early.
#[derive(Debug)]
pub enum Failure {
    /// The usage or the input was wrong.
    Input(String),
    /// The work was tried and failed.
    Work(String),
    /// Whoever was reading the output has seen enough.
    OutputClosed,
}

impl Failure {
    pub fn input(place: impl Display, problem: impl Display) -> Self {
        Self::Input(format!("{place}: {problem}"))
    }
}

impl From<memspike_lab::Error> for Failure {
    fn from(error: memspike_lab::Error) -> Self {
        if error.is_bad_input() { Self::Input(error.to_string()) } else { Self::Work(error.to_string()) }
    }
}

impl From<memspike_netlist::Error> for Failure {
    fn from(error: memspike_netlist::Error) -> Self {
        memspike_lab::Error::from(error).into()
    }
}

impl From<memspike_files::Error> for Failure {
    fn from(error: memspike_files::Error) -> Self {
        memspike_lab::Error::from(error).into()
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        memspike_lab::Error::from(error).into()
    }
}

impl From<memspike_sim::Error> for Failure {
    fn from(error: memspike_sim::Error) -> Self {
        memspike_lab::Error::from(error).into()
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::OutputClosed,
            _ => Self::Work(format!("cannot write the output: {error}")),
        }
    }
}
