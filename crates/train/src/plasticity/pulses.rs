//! Updates computed outside the circuit, and applied as programming pulses.

use memspike_lab::{Energy, twin::MeasuredUpdate};
use memspike_netlist::{
    Design,
    design::Memristor,
    network::{Banks, Layer, Site, States},
};

use super::{Lesson, Plasticity, rule::Traces, winner};
use crate::{Result, Training};

pub(super) struct Pulses<'a> {
    pub design: &'a Design,
    pub training: &'a Training,
    pub measured: Option<MeasuredUpdate>,
}

impl Pulses<'_> {
    /// The state after the pulse that would move a nominal device by `change`.
    fn pulse(&self, device: &Memristor, state: f64, change: f64) -> f64 {
        let (nominal, overdrive) = (&self.design.memristor, self.design.programming.overdrive);
        let volts = if change > 0.0 { nominal.v_tp + overdrive } else { nominal.v_tn - overdrive };
        device.after_pulse(state, volts, change.abs() / (nominal.rate * overdrive))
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
}

impl Plasticity for Pulses<'_> {
    fn apply(&self, lesson: &Lesson, layer: &mut Layer) -> Result<Energy> {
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
