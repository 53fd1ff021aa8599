//! Whole networks, single neurons cut out of them, and networks that train themselves.

mod banks;
mod chip;
mod cost;
mod cycle;
mod episode;
mod learn;
mod limits;
mod piece;
mod row;
mod site;
mod stages;
mod stimulus;
mod subcircuit;
mod teacher;
mod training;
mod weights;
mod whole;
mod wiring;

pub use banks::Banks;
pub use chip::{
    Chip, DevicePlan, DrawnChip, Feed, PathOhms, StepTimes, Teaching, Turn, WriteAction, WritePlan, WriteStep,
};
pub use cost::Cost;
pub use cycle::{CLOCKS, Cycle};
pub use episode::Episode;
pub use learn::{Example, TraceVoltages, learning, update};
pub use limits::past_limits;
pub use piece::{Drive, Piece, Spike};
pub use row::{BenchRow, READ_CLOCK, bias_deck, reads, settling_time};
pub use site::Site;
pub use stages::Pacing;
pub use stimulus::{Occasion, Playback, Stimulus};
pub use subcircuit::subcircuit;
pub use teacher::peak_write_current;
pub use weights::{Layer, Network, States};
pub use whole::{neurons, sites, whole, whole_playing, whole_under};
