//! libngspice in isolated worker processes, raw files, and measurements on waveforms.
//!
//! ```
//! use memspike_sim::{Job, Simulator};
//!
//! let deck = "RC\nV1 in 0 1\nR1 in out 1k\nC1 out 0 1n\n.ic V(out)=0\n.tran 1n 1u\n.end\n";
//! let plot = Simulator::new(1).transient(&Job::new(deck), 1e-6)?;
//! let volts = plot.waveform("v(out)")?.last();
//! assert!((volts - (1.0 - (-1.0f64).exp())).abs() < 1e-4);
//! # Ok::<(), memspike_sim::Error>(())
//! ```
//!
//! A worker is a copy of the running program that turns into a simulator before `main` starts,
//! so any program that links this crate is isolated without doing anything.

mod error;
mod job;
mod options;
mod plot;
pub mod raw;
mod simulator;
mod waveform;
mod worker;

pub use error::{Error, Result};
pub use job::Job;
pub use plot::{Plot, Variable};
pub use simulator::Simulator;
pub use waveform::Waveform;
#[doc(hidden)]
pub use worker::host;
pub use worker::{Library, Output};
