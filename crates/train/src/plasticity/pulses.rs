//! Updates computed outside the circuit, and applied as programming pulses.

use memspike_netlist::{
    Design,
    device::{Direction, Scan},
    network::{Banks, Layer, States},
};

use super::{
    LearningRule, Lesson, Memristors, Plasticity, PulseTally, SynapseActivity, devices::Devices, normalised,
    read_drift::ReadDrift, rule::Traces, winner,
};
use crate::{Error, Result, Training, Update};

pub(crate) struct Pulses<'a> {
    pub(super) design: &'a Design,
    pub(super) training: &'a Training,
    pub(super) memristors: Memristors<'a>,
    pub(super) drift: Option<ReadDrift<'a>>,
    /// In units of state. The measured update has the circuit's own.
    pub(super) scan: Option<Scan>,
    pub(super) own_rule: Option<&'a dyn LearningRule>,
}

impl<'a> Pulses<'a> {
    pub fn new(design: &'a Design, training: &'a Training) -> Self {
        let (pulser, drift) = (super::pulser(design, training), ReadDrift::of(design));
        let scan = design.pulse_size().filter(|_| training.update == Update::Ideal).map(Scan::even);
        Self { design, training, memristors: Memristors::new(design, pulser), drift, scan, own_rule: None }
    }

    /// Gives each of a synapse's memristors the pulse for its change.
    pub fn write(
        &self,
        (devices, neuron, input): (&Devices, usize, usize),
        serial: u64,
        states: &mut States,
        changes: [f64; 2],
        tally: &mut PulseTally,
    ) {
        let (Design { variation, programming, .. }, pulser) = (self.design, &self.memristors.pulser);
        let (before, pair) = (<[f64; 2]>::from(*states), devices.pair(neuron, input));
        let changes = self.scan.as_ref().map_or(changes, |scan| {
            let phase = super::scan_phase(serial);
            changes
                .map(|change| scan.within(input, phase, Scan::GROUPS as f64 * change.abs()).copysign(change))
        });
        let lean = if self.training.update == Update::Ideal { self.design.learning.lean } else { 0.0 };
        let changes = changes.map(|change| change + lean / (2.0 - lean) * change.abs());
        let mut write = |side: usize| {
            if changes[side] == 0.0 {
                return before[side];
            }
            // The noise of a write is in the device, so the pulse stays the same.
            let written = match pair.map(|pair| &pair[side]) {
                Some(own) => {
                    let pace = variation.write_factor_from(own.write_seed, serial);
                    pulser.write_to(&own.specimen, pace, before[side], changes[side])
                }
                None => pulser.write(None, before[side], changes[side]),
            };
            tally.count(&written, programming.greatest_width);
            if written.seconds == 0.0 {
                return before[side];
            }
            devices.pulsed(programming, [neuron, input, side], [before[side], written.state])
        };
        *states = [write(0), write(1)].into();
    }

    /// The smallest change of weight whose two pulses are both given. A device with levels has its own draw.
    pub fn least_change(&self) -> f64 {
        let shortest_gain = Direction::BOTH
            .map(|way| self.memristors.pulser.pulse(way).gain)
            .into_iter()
            .fold(f64::MAX, f64::min);
        let leaning = 2.0 - self.design.learning.lean;
        let least =
            1.001 * self.design.programming.least_width / shortest_gain * leaning / (leaning - 1.0).max(0.1);
        if self.scan.is_some() { 0.0 } else { least }
    }

    fn apply_own(
        &self,
        rule: &dyn LearningRule,
        lesson: &Lesson,
        layer: &mut Layer,
        tally: &mut PulseTally,
    ) -> Result<()> {
        let Lesson { number, pre, response, positive, error, pace, serial } = *lesson;
        let (banks, chosen) = (Banks::of(self.design, number), winner::chosen(self.design, lesson));
        let devices = self.memristors.of(number, layer);
        for (neuron, row) in
            layer.iter_mut().enumerate().filter(|(neuron, _)| banks.is_on(*neuron, &pre.spikes))
        {
            for (input, states) in row[..banks.fan_in(pre.spikes.len())].iter_mut().enumerate() {
                let change = rule.change(&SynapseActivity {
                    layer: number,
                    weight: states.weight(),
                    positive,
                    error,
                    rate: pace.rate,
                    pre: normalised(self.design, pre.traces[input], None),
                    post: normalised(self.design, response.neurons.traces[neuron], None),
                    pre_spikes: &pre.spikes[input],
                    post_spikes: &response.neurons.spikes[neuron],
                    chosen: chosen[neuron],
                });
                if !change.is_finite() {
                    return Err(Error::input(
                        rule.name(),
                        format!("it asked for a change of {change}; keep it finite"),
                    ));
                }
                self.write((&devices, neuron, input), serial, states, [change / 2.0, -change / 2.0], tally);
            }
        }
        Ok(())
    }
}

impl Plasticity for Pulses<'_> {
    fn memristors(&self) -> &Memristors<'_> {
        &self.memristors
    }

    fn plain_pulses(&self) -> Option<&Pulses<'_>> {
        self.own_rule.is_none().then_some(self)
    }

    fn read(&self, lesson: &Lesson, layer: &mut Layer) {
        self.drift
            .iter()
            .for_each(|drift| drift.apply(lesson, &self.memristors.of(lesson.number, layer), layer));
    }

    fn apply(&self, lesson: &Lesson, layer: &mut Layer) -> Result<PulseTally> {
        let mut tally = PulseTally::default();
        if let Some(rule) = self.own_rule {
            return self.apply_own(rule, lesson, layer, &mut tally).map(|()| tally);
        }
        if lesson.error.abs() <= self.training.dead_band.max(self.design.learning.slack) {
            return Ok(tally);
        }
        let traces = Traces::new(self.design, self.training, lesson);
        let (chosen, devices) =
            (winner::chosen(self.design, lesson), self.memristors.of(lesson.number, layer));
        let trains = Banks::of(self.design, lesson.number).split(&lesson.pre.spikes).0;
        let spiking: Vec<usize> = (0..trains.len()).filter(|&input| !trains[input].is_empty()).collect();
        // Leakage leaves a trace on a silent neuron, which is no request for a pulse if none could be that short.
        let has_pulse = |neuron: usize| {
            lesson.positive
                || !lesson.response.neurons.spikes[neuron].is_empty()
                || self.memristors.pulser.width(-lesson.pace.rate * traces.post[neuron]) > 0.0
        };
        for (neuron, row) in
            layer.iter_mut().enumerate().filter(|(neuron, _)| chosen[*neuron] && has_pulse(*neuron))
        {
            for &input in &spiking {
                let half = traces.change(neuron, input) / 2.0;
                self.write(
                    (&devices, neuron, input),
                    lesson.serial,
                    &mut row[input],
                    [half, -half],
                    &mut tally,
                );
            }
        }
        Ok(tally)
    }
}
