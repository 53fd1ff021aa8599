//! The cells and the engines, in the real ngspice.

mod cells;
mod corners;
mod engines;
mod fitting;
mod laws;
mod learning;
mod real_devices;
mod short_cuts;
mod tables;
mod translation;
mod twin;

fn lab() -> memspike_lab::Lab {
    memspike_lab::Lab::new(2).cache_in(None)
}
