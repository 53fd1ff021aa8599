//! Whole networks, single neurons cut out of them, and networks that train themselves.

mod cycle;
mod learn;
mod piece;
mod site;
mod weights;
mod whole;
mod wiring;

pub use cycle::{CLOCKS, Cycle};
pub use learn::{Example, TraceVoltages, learning, update};
pub use piece::{Drive, Piece, Spike};
pub use site::Site;
pub use weights::{Layer, Network, States};
pub use whole::{sites, whole};
