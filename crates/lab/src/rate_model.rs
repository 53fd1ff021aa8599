//! The paper's equation for a neuron's rate, with the constants of `design.targets`.

#[doc(hidden)]
pub use memspike_netlist::rate_model::{dead_time, model_current, threshold_charge};
use memspike_netlist::{Design, rate_model};

/// The rate in hertz, for a current in amperes. It is 0 up to the leak.
pub fn model_rate(design: &Design, current: f64) -> f64 {
    rate_model::model_rate(design, current)
}

/// The input current, in amperes, for a level from 0 to 1, which sets the rate as a share of a full input's.
#[inline]
pub fn level_current(design: &Design, level: f64) -> f64 {
    rate_model::level_current(design, level)
}
