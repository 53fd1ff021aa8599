//! The simulator, raw files and waveforms.

mod raw;
mod simulator;
mod waveform;
