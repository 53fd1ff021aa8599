//! One module for each command: its arguments, and what it prints and writes.

pub mod calibrate;
pub mod characterize;
pub mod config;
pub mod corners;
pub mod doctor;
pub mod eval;
pub mod export;
pub mod fit;
pub mod layout;
pub mod netlist;
mod probe;
pub mod program;
pub mod raw;
pub mod reproduce;
pub mod run;
pub mod study;
pub mod train;
pub mod tune;
