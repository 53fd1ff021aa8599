//! What happens to a layer's memristors after a presentation.

mod by_layer;
mod circuit;
mod devices;
mod measured;
mod own_rule;
mod pulses;
mod read_drift;
pub(crate) mod rivals;
mod rule;
mod tally;
mod winner;

pub(crate) use circuit::Circuit;
pub(crate) use devices::Memristors;
use memspike_lab::{
    Lab,
    engine::{Activity, LayerResponse},
};
use memspike_netlist::{Design, design::WriteDrive, device::Pulser, network::Layer, settings::CONFIG_FORMAT};
pub use own_rule::{LearningRule, SynapseActivity};
pub(crate) use pulses::Pulses;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;
pub use tally::PulseTally;

use crate::{
    EngineKind, Error, Result, Training, Update, circuit_sizing::Pace, config::Origin,
    engines::circuit_sets_the_steps,
};

/// What one layer saw of one example. Nothing from any other layer is in it.
pub(crate) struct Lesson<'a> {
    /// The layer, counted from 1.
    pub number: usize,
    pub pre: &'a Activity,
    pub response: &'a LayerResponse,
    pub positive: bool,
    /// The probability less its target.
    pub error: f64,
    pub pace: Pace,
    /// How many examples came before it in the whole run.
    pub serial: u64,
}

impl<'a> Lesson<'a> {
    /// A negative example with no error, which teaches nothing.
    pub fn of(number: usize, pre: &'a Activity, response: &'a LayerResponse) -> Self {
        Self { number, pre, response, positive: false, error: 0.0, pace: Pace::default(), serial: 0 }
    }
}

/// Where the scan of the columns is when the writes of an example begin, from 0 to 1. It runs freely, so that is drawn.
pub(crate) fn scan_phase(serial: u64) -> f64 {
    SplitMix64::seed_from_u64(serial).random()
}

pub(crate) trait Plasticity: Sync {
    fn memristors(&self) -> &Memristors<'_>;

    /// What turns any change into pulses, if nothing else decides the changes.
    fn plain_pulses(&self) -> Option<&Pulses<'_>> {
        None
    }

    /// Measures what it needs to know of these layers, before threads would each do so.
    fn prepare(&self, _layers: &[Layer]) -> Result<()> {
        Ok(())
    }

    /// Where the goodness trace must start, in volts, if not at the design's precharge.
    fn goodness_start(&self, _positive: bool) -> Option<f64> {
        None
    }

    /// Moves the states as the presentation's own reads did.
    fn read(&self, _lesson: &Lesson, _layer: &mut Layer) {}

    /// Moves the states as the rule asks.
    fn apply(&self, lesson: &Lesson, layer: &mut Layer) -> Result<PulseTally>;
}

pub(crate) fn for_engine<'a>(
    engine: EngineKind,
    lab: &'a Lab,
    design: &'a Design,
    training: &'a Training,
    own_rule: Option<&'a dyn LearningRule>,
) -> Result<Box<dyn Plasticity + 'a>> {
    if let Some(rule) = own_rule {
        check_takes_own_rule(rule.name(), engine, training)?;
    }
    if circuit_sets_the_steps(engine, training) {
        note_unused_rates(lab, design, training);
    }
    if engine == EngineKind::Onchip {
        engine.check(design, training)?;
        return Ok(Box::new(Circuit::new(lab, design, training)?));
    }
    let pulses = Pulses { own_rule, ..Pulses::new(design, training) };
    Ok(match training.update {
        Update::Measured => Box::new(measured::Measured::new(lab, pulses)?),
        Update::Ideal => Box::new(pulses),
    })
}

pub(crate) fn check_takes_own_rule(rule: &str, engine: EngineKind, training: &Training) -> Result<()> {
    if circuit_sets_the_steps(engine, training) {
        let problem = "the training circuit has only its own rule; use the spice or twin engine, with train.update ideal";
        return Err(Error::input(rule, problem));
    }
    Ok(())
}

/// The training circuit's measured changes have met its own limits already.
fn pulser(design: &Design, training: &Training) -> Pulser {
    match training.update {
        Update::Measured if design.zeroes_traces() => WriteDrive::of(design).pulser(design),
        Update::Measured => {
            let mut unlimited = design.clone();
            unlimited.programming = Design::ideal().programming;
            Pulser::new(&unlimited)
        }
        Update::Ideal => Pulser::new(design),
    }
}

/// For when the training circuit makes the updates.
pub(crate) fn note_unused_rates(lab: &Lab, design: &Design, training: &Training) {
    if design.zeroes_traces() {
        if training.dead_band > 0.0 {
            lab.note("the training circuit has no dead band; learning.slack is what it has");
        }
        return;
    }
    let rates =
        |t: &Training| [t.rate, t.rate_decay, t.gain_positive, t.gain_negative, t.dead_band, t.weight_margin];
    // The circuit is sized for the defaults of any format.
    if !(1..=CONFIG_FORMAT).any(|format| rates(&Origin::Defaults.defaults(format).train) == rates(training)) {
        lab.note(
            "without learning.auto_zero, the training circuit takes no rate, decay, gain, dead band or margin from [train]; \
             memristor.rate, programming.overdrive and [learning] set its step",
        );
    }
}

/// A trace from 0 to 1, from its capacitor's voltage and the voltage that it started at.
pub(crate) fn normalised(design: &Design, volts: f64, start: Option<f64>) -> f64 {
    ((volts - start.unwrap_or(design.trace.precharge)) / design.trace.full_scale).clamp(0.0, 1.0)
}

/// The summed traces of a label's output neurons, where 1 is one neuron at full scale.
pub(crate) fn output_level(design: &Design, outputs: &Activity, label: usize, labels: usize) -> f64 {
    let rise: f64 =
        outputs.traces.iter().skip(label).step_by(labels).map(|volts| volts - design.trace.precharge).sum();
    rise / design.trace.full_scale
}
