//! memspike's cells on the simulator: test benches, the engines that present a pattern to a
//! network, and fitting, tuning and calibration.
//!
//! ```
//! use memspike_lab::{Lab, bench};
//! use memspike_netlist::Design;
//!
//! let points = bench::neuron::sweep(&Lab::new(1), &Design::default(), &[10e-6])?;
//! assert!((points[0].rate / points[0].model_rate - 1.0).abs() < 0.05);
//! # Ok::<(), memspike_lab::Error>(())
//! ```

pub mod bench;
mod cache;
mod energy;
pub mod engine;
mod error;
#[doc(hidden)]
pub mod files;
pub mod fit;
mod lab;
mod least_squares;
mod numeric;
pub mod paper;
pub mod table;
pub mod tune;
pub mod twin;
pub mod user_deck;

pub use energy::Energy;
pub use error::{Error, Result};
pub use lab::Lab;
#[doc(inline)]
pub use memspike_netlist::rate_model;
