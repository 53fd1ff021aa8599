//! How `[train]` sets the training circuit.

use memspike_lab::bench::update::largest_step;
use memspike_netlist::{
    Design,
    design::{Learning, WriteDrive},
    quantity::{Unit, rounded, significant},
};

use crate::{Error, Result, Training};

/// The comparators cannot time a full-scale pulse that is shorter than this many spikes' widths.
const LEAST_PULSE: f64 = 0.5;
/// A longer one needs traces over fifty times their stated size, or they would leak.
const GREATEST_PULSE: f64 = 30_000.0;

/// The design with its training circuit sized for the rate and the gains. A `learning.program_time` or a
/// `learning.gain_negative` that is not the default stands.
pub(crate) fn sized(design: &Design, training: &Training) -> Result<Design> {
    let (mut sized, usual) = (design.clone(), Learning::default());
    if !design.zeroes_traces() {
        return Ok(sized);
    }
    WriteDrive::of(design).check(design)?;
    if training.weight_margin > design.greatest_margin() {
        let problem =
            format!("the training circuit's kick reaches only {:.2}; lower this", design.greatest_margin());
        return Err(Error::input("train.weight_margin", problem));
    }
    let learning = &mut sized.learning;
    if learning.program_time == usual.program_time {
        let share = training.rate * training.gain_positive / largest_step(design);
        learning.program_time = significant(usual.program_time * share, 4);
    }
    if learning.gain_negative == usual.gain_negative {
        learning.gain_negative = significant(training.gain_negative / training.gain_positive.max(1e-9), 4);
    }
    let pulses = [true, false].map(|positive| sized.full_pulse(positive));
    let shortest = pulses[0].min(pulses[1]) * design.rate_share(most_slowing(design, training));
    let [least, greatest] = [LEAST_PULSE, GREATEST_PULSE].map(|spikes| spikes * design.targets.spike_width);
    let (pulse, limit, cure) = if shortest < least {
        (shortest, least, "raise this or the gains, or lower programming.overdrive")
    } else if pulses[0].max(pulses[1]) > greatest
        && sized.learning.program_time != design.learning.program_time
    {
        (
            pulses[0].max(pulses[1]),
            greatest,
            "this memristor is too slow within the supply, so lower this, or train with the ideal update",
        )
    } else {
        return Ok(sized);
    };
    let [pulse, limit] = [pulse, limit].map(|seconds| rounded(seconds, Unit::Second));
    let problem = format!(
        "with the gains and the decay, the training circuit's full pulse would be {pulse}, and it cannot time one past \
         {limit}; {cure}"
    );
    Err(Error::input("train.rate", problem))
}

/// What the rate's decay has come to at some point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pace {
    pub rate: f64,
    /// The number on the training circuit's pins for the rate.
    pub slowing: usize,
}

impl Pace {
    /// After `done` of `epochs`. The rate falls in the steps that those pins have, or else in a straight line.
    pub fn of(design: &Design, training: &Training, done: usize, epochs: usize) -> Self {
        let lost = training.rate_decay * done as f64 / epochs as f64;
        if !design.zeroes_traces() {
            return Self { rate: training.rate * (1.0 - lost), slowing: 0 };
        }
        let slowing = (lost * f64::from(1 << design.learning.rate_bits) + 1e-9) as usize;
        Self { rate: training.rate * design.rate_share(slowing), slowing }
    }
}

/// The most steps by which a run of any length lowers the rate.
pub(crate) fn most_slowing(design: &Design, training: &Training) -> usize {
    const LONG: usize = 1_000_000;
    Pace::of(design, training, LONG - 1, LONG).slowing
}
