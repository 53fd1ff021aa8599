//! What reading does to the states, by the device's own law.

use memspike_netlist::{
    Design,
    device::Direction,
    network::{Banks, Layer, reads},
};

use super::{Lesson, devices::Devices};

/// Drift below this for each presentation could not add up to anything in a run.
const NEGLIGIBLE: f64 = 1e-12;
/// Hardly any threshold is more standard deviations than this below the nominal one.
const FURTHEST_SPREADS: f64 = 4.0;

pub(super) struct ReadDrift<'a> {
    design: &'a Design,
    /// Across a divider, with the sign that each device sees.
    span: f64,
    /// The time that the readers are on in one presentation; `None` if each spike is a read.
    seconds: Option<f64>,
}

impl<'a> ReadDrift<'a> {
    /// `None` if no read can move the design's device, or its synapse is a user's.
    pub fn of(design: &'a Design) -> Option<Self> {
        let (device, window) = (&design.memristor, design.window());
        let supply = memspike_netlist::rails::supply(design) / design.process.vdd;
        let span = Direction::Reset.sign() * device.polarity() * design.read_span() * supply;
        let seconds =
            design.holds_weights().then(|| reads(design, (0.0, window)).map(|(from, to)| to - from).sum());
        let felt = span + (FURTHEST_SPREADS * design.variation.threshold_spread).copysign(span);
        let moves = |state: f64| (device.speed(felt, state) * seconds.unwrap_or(window)).abs() > NEGLIGIBLE;
        (span != 0.0 && [0.1, 0.5, 0.9].into_iter().any(moves)).then_some(Self { design, span, seconds })
    }

    pub fn apply(&self, lesson: &Lesson, devices: &Devices, layer: &mut Layer) {
        let nominal = &self.design.memristor;
        let banks = Banks::of(self.design, lesson.number);
        let trains = banks.split(&lesson.pre.spikes).0;
        for (neuron, row) in
            layer.iter_mut().enumerate().filter(|(neuron, _)| banks.is_on(*neuron, &lesson.pre.spikes))
        {
            for (input, (states, train)) in row.iter_mut().zip(trains).enumerate() {
                let seconds =
                    self.seconds.unwrap_or_else(|| train.iter().map(|(rise, fall)| fall - rise).sum());
                let own = devices
                    .pair(neuron, input)
                    .map(|pair| pair.each_ref().map(|own| nominal.scaled(own.factors)));
                let (devices, pair) =
                    (own.as_ref().map_or([nominal; 2], <[_; 2]>::each_ref), <[f64; 2]>::from(*states));
                let siemens = [0, 1].map(|side| devices[side].conductance(pair[side]));
                let share = |side: usize| siemens[1 - side] / (siemens[0] + siemens[1]);
                *states = [0, 1]
                    .map(|side| devices[side].after_pulse(pair[side], self.span * share(side), seconds))
                    .into();
            }
        }
    }
}
