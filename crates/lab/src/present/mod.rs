//! Presents a pattern to a network.

pub mod engine;
pub mod twin;
