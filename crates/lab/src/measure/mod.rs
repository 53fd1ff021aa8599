//! Measures a cell or a device.

pub mod bench;
pub mod fit;
mod least_squares;
pub mod paper;
pub mod tune;
