//! Updates computed outside the circuit, and applied as programming pulses.

use memspike_lab::{Energy, twin::MeasuredUpdate};
use memspike_netlist::{
    Design,
    design::Memristor,
    network::{Banks, Layer, Site, States},
};

use super::{LearningRule, Lesson, Plasticity, SynapseActivity, normalised, rule::Traces, winner};
use crate::{Error, Result, Training};

pub(super) struct Pulses<'a> {
    pub design: &'a Design,
    pub training: &'a Training,
    pub measured: Option<MeasuredUpdate>,
    pub own_rule: Option<&'a dyn LearningRule>,
}

impl Pulses<'_> {
    /// The state after the pulse that would move a nominal device by `change`.
    fn pulse(&self, device: &Memristor, state: f64, change: f64) -> f64 {
        let (volts, seconds) = self.design.memristor.pulse_for(change, self.design.programming.overdrive);
        device.after_pulse(state, volts, seconds)
    }

    fn write(&self, site: Site, input: usize, serial: u64, states: States, changes: [f64; 2]) -> States {
        let Design { memristor: nominal, variation, .. } = self.design;
        let states: [f64; 2] = states.into();
        if variation.device_spread == 0.0 && variation.write_spread == 0.0 {
            return [0, 1].map(|side| self.pulse(nominal, states[side], changes[side])).into();
        }
        let paths = site.devices(input);
        let write = |side: usize| {
            let change = changes[side] * variation.write_factor(&paths[side], serial);
            self.pulse(&variation.device(nominal, &paths[side]), states[side], change)
        };
        [0, 1].map(write).into()
    }

    fn apply_own(&self, rule: &dyn LearningRule, lesson: &Lesson, layer: &mut Layer) -> Result<()> {
        let Lesson { number, pre, response, positive, error, rate, serial } = *lesson;
        let (banks, chosen) = (Banks::of(self.design, number), winner::chosen(self.design, lesson));
        for (neuron, row) in
            layer.iter_mut().enumerate().filter(|(neuron, _)| banks.is_on(*neuron, &pre.spikes))
        {
            for (input, states) in row[..banks.fan_in(pre.spikes.len())].iter_mut().enumerate() {
                let change = rule.change(&SynapseActivity {
                    layer: number,
                    weight: states.weight(),
                    positive,
                    error,
                    rate,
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
                *states = self.write(
                    Site::Neuron(number, neuron),
                    input,
                    serial,
                    *states,
                    [change / 2.0, -change / 2.0],
                );
            }
        }
        Ok(())
    }
}

impl Plasticity for Pulses<'_> {
    fn apply(&self, lesson: &Lesson, layer: &mut Layer) -> Result<Energy> {
        if let Some(rule) = self.own_rule {
            return self.apply_own(rule, lesson, layer).map(|()| Energy::default());
        }
        let ignored = self.training.dead_band.max(self.design.learning.slack);
        if self.measured.is_none() && lesson.error.abs() <= ignored {
            return Ok(Energy::default());
        }
        let traces = Traces::new(self.design, self.training, lesson);
        let chosen = winner::chosen(self.design, lesson);
        let trains = Banks::of(self.design, lesson.number).split(&lesson.pre.spikes).0;
        for (neuron, row) in layer.iter_mut().enumerate().filter(|(neuron, _)| chosen[*neuron]) {
            // Leakage leaves a few microvolts on the trace of a silent input, which is no pulse.
            for (input, states) in
                row[..trains.len()].iter_mut().enumerate().filter(|(input, _)| !trains[*input].is_empty())
            {
                let changes = match &self.measured {
                    Some(measured) => {
                        let trace = traces.pre[input].min(traces.post[neuron]);
                        measured.changes(states.weight(), lesson.positive, traces.error, trace)
                    }
                    None => {
                        let half = traces.change(neuron, input) / 2.0;
                        [half, -half]
                    }
                };
                *states =
                    self.write(Site::Neuron(lesson.number, neuron), input, lesson.serial, *states, changes);
            }
        }
        Ok(Energy::default())
    }
}
