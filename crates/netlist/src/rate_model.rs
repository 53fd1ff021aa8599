//! The paper's equation for a neuron's rate, with the constants of `design.targets`.

use crate::Design;

/// The rate in hertz, for a current in amperes.
#[inline]
pub fn model_rate(design: &Design, current: f64) -> f64 {
    let surplus = current - design.targets.leak;
    if surplus > 0.0 { 1.0 / (threshold_charge(design) / surplus + dead_time(design)) } else { 0.0 }
}

/// The current at which [`model_rate`] is `rate`, or 0 for a rate of 0.
#[doc(hidden)]
#[inline]
pub fn model_current(design: &Design, rate: f64) -> f64 {
    if rate > 0.0 {
        design.targets.leak + threshold_charge(design) / (1.0 / rate - dead_time(design))
    } else {
        0.0
    }
}

/// The input current, in amperes, for a level from 0 to 1, which sets the rate as a share of a full input's.
#[inline]
pub fn level_current(design: &Design, level: f64) -> f64 {
    model_current(design, level * model_rate(design, design.presentation.input_current))
}

/// The charge from rest to threshold, in coulombs.
#[doc(hidden)]
#[inline]
pub fn threshold_charge(design: &Design) -> f64 {
    design.threshold_volts() * (design.neuron.c_m + design.targets.c_stray)
}

/// The shortest time between spikes, in seconds.
#[doc(hidden)]
#[inline]
pub fn dead_time(design: &Design) -> f64 {
    design.targets.spike_width + design.targets.refractory
}

/// How many thresholds' worth of charge one spike brings a neuron with this many synapses, through a weight of 1.
#[doc(hidden)]
pub fn spike_gain(design: &Design, fan_in: usize) -> f64 {
    let (targets, filter) = (&design.targets, &design.filter);
    let filtered = if filter.enabled { targets.filter_gain / filter.units(fan_in) as f64 } else { 1.0 };
    filtered * targets.synapse_current * targets.spike_width / threshold_charge(design)
}
