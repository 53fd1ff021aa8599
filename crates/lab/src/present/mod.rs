//! Presents a pattern to a network.

mod energy;
pub mod engine;
pub mod twin;

pub use energy::Energy;
