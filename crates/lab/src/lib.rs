//! memspike's cells on the simulator. A [`Lab`] runs decks, for two kinds of work:
//!
//! - To measure a cell or a device, use a [`mod@bench`], [`tune`] or [`fit`].
//! - To present a pattern to a network, use an [`engine`] or the [`twin`].
//!
//! A transient counts only if it reached its stop time, and nothing here falls back from ngspice to a model.
//!
//! ```
//! use memspike_lab::{Lab, bench};
//! use memspike_netlist::Design;
//!
//! let points = bench::neuron::sweep(&Lab::new(1), &Design::default(), &[10e-6])?;
//! assert!((points[0].rate / points[0].model_rate - 1.0).abs() < 0.05);
//! # Ok::<(), memspike_lab::Error>(())
//! ```

mod cache;
mod energy;
mod error;
mod foreign;
mod lab;
pub mod layout;
mod measure;
mod memory;
mod numeric;
mod present;
pub mod rate_model;

pub use energy::Energy;
pub use error::{Error, Result};
pub use foreign::{table, user_deck};
pub use lab::Lab;
pub use measure::{bench, fit, paper, tune};
#[doc(hidden)]
pub use memspike_files::disk as files;
pub use present::{engine, twin};
