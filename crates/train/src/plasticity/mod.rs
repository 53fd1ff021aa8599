//! What happens to a layer's memristors after a presentation.

mod circuit;
mod pulses;
mod rule;

use memspike_lab::{
    Energy, Lab,
    bench::update::Measured,
    engine::{Activity, LayerResponse},
};
use memspike_netlist::{
    Design,
    network::{Layer, Site},
};

use crate::{EngineKind, Result, Training, Update};

/// What one layer saw of one example. Nothing from any other layer is in it.
pub(crate) struct Lesson<'a> {
    /// The layer, counted from 1.
    pub number: usize,
    pub pre: &'a Activity,
    pub response: &'a LayerResponse,
    pub positive: bool,
    /// The probability less its target.
    pub error: f64,
    pub rate: f64,
    /// How many examples came before it in the whole run.
    pub serial: u64,
}

pub(crate) trait Plasticity: Sync {
    /// Where the goodness trace must start, in volts, if not at the design's precharge.
    fn goodness_start(&self, _positive: bool) -> Option<f64> {
        None
    }

    /// Moves the states, and gives the energy that a circuit took to do so.
    fn apply(&self, lesson: &Lesson, layer: &mut Layer) -> Result<Energy>;
}

pub(crate) fn for_engine<'a>(
    engine: EngineKind,
    lab: &'a Lab,
    design: &'a Design,
    training: &'a Training,
) -> Result<Box<dyn Plasticity + 'a>> {
    let rates = |t: &Training| [t.rate, t.rate_decay, t.gain_positive, t.gain_negative, t.dead_band];
    if (engine == EngineKind::Onchip || training.update == Update::Measured)
        && rates(training) != rates(&Training::default())
    {
        lab.note(
            "the training circuit takes no rate, decay, gain or dead band from [train]; \
             memristor.rate, programming.overdrive and [learning] set its step",
        );
    }
    if engine != EngineKind::Onchip {
        let measured = (training.update == Update::Measured)
            .then(|| Measured::calibrate(lab, &design.without_local_variation()));
        return Ok(Box::new(pulses::Pulses { design, training, measured: measured.transpose()? }));
    }
    engine.check(design, training)?;
    Ok(Box::new(circuit::Circuit { lab, design, floor: training.floor }))
}

/// A trace from 0 to 1, from its capacitor's voltage and the voltage that it started at.
pub(crate) fn normalised(design: &Design, volts: f64, start: Option<f64>) -> f64 {
    ((volts - start.unwrap_or(design.trace.precharge)) / design.trace.full_scale).clamp(0.0, 1.0)
}

/// Puts this chip's stuck memristors where they are stuck.
pub(crate) fn hold_stuck(design: &Design, number: usize, layer: &mut Layer) {
    if design.variation.stuck == 0.0 {
        return;
    }
    for (index, row) in layer.iter_mut().enumerate() {
        for (input, states) in row.iter_mut().enumerate() {
            let [exc, inh] =
                Site::Neuron(number, index).devices(input).map(|path| design.variation.stuck_state(&path));
            *states = [exc.unwrap_or(states.excitatory), inh.unwrap_or(states.inhibitory)].into();
        }
    }
}
