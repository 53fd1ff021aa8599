//! Updates by what the training circuit was measured to do. Every input is asked, whether it spiked or not.

use memspike_lab::{
    Lab,
    twin::{MeasuredSteps, MeasuredUpdate},
};
use memspike_netlist::{
    Design,
    network::{Banks, Layer},
};

use super::{Lesson, Memristors, Plasticity, PulseTally, Pulses, by_layer::ByLayer, rule::Traces, winner};
use crate::{
    Result,
    circuit_sizing::{most_slowing, sized},
};

pub(super) struct Measured<'a> {
    lab: &'a Lab,
    pulses: Pulses<'a>,
    /// With its training circuit sized.
    design: Design,
    steps: ByLayer<MeasuredSteps>,
    /// What the precharged circuit has in their place.
    table: Option<MeasuredUpdate>,
}

impl<'a> Measured<'a> {
    pub fn new(lab: &'a Lab, pulses: Pulses<'a>) -> Result<Self> {
        let design = sized(pulses.design, pulses.training)?;
        let table = (!design.zeroes_traces())
            .then(|| MeasuredUpdate::calibrate(lab, &design.without_local_variation()));
        Ok(Self { lab, pulses, design, steps: ByLayer::default(), table: table.transpose()? })
    }

    fn steps(&self, number: usize, layer: &Layer) -> Result<std::sync::Arc<MeasuredSteps>> {
        let (design, training) = (&self.design, self.pulses.training);
        let shape = (number, Banks::of(design, number).fan_in(layer[0].len()), layer.len());
        self.steps.get(number, || {
            MeasuredSteps::calibrate(self.lab, design, shape, training.floor, most_slowing(design, training))
        })
    }
}

impl Plasticity for Measured<'_> {
    fn memristors(&self) -> &Memristors<'_> {
        self.pulses.memristors()
    }

    fn prepare(&self, layers: &[Layer]) -> Result<()> {
        let mut layers = layers.iter().zip(1..).filter(|_| self.table.is_none());
        layers.try_for_each(|(layer, number)| self.steps(number, layer).map(drop))
    }

    fn read(&self, lesson: &Lesson, layer: &mut Layer) {
        self.pulses.read(lesson, layer);
    }

    fn apply(&self, lesson: &Lesson, layer: &mut Layer) -> Result<PulseTally> {
        let Lesson { number, response, positive, serial, .. } = *lesson;
        let (mut tally, pre) =
            (PulseTally::default(), Banks::of(&self.design, number).split(&lesson.pre.spikes).0);
        let (chosen, devices) = (winner::chosen(&self.design, lesson), self.memristors().of(number, layer));
        if let Some(table) = &self.table {
            let traces = Traces::new(&self.design, self.pulses.training, lesson);
            for (neuron, row) in layer.iter_mut().enumerate().filter(|(neuron, _)| chosen[*neuron]) {
                for (input, states) in row[..pre.len()].iter_mut().enumerate() {
                    let changes = table.changes(
                        states.weight(),
                        positive,
                        traces.error,
                        traces.pre[input].min(traces.post[neuron]),
                    );
                    self.pulses.write((&devices, neuron, input), serial, states, changes, &mut tally);
                }
            }
            return Ok(tally);
        }
        let (steps, phase) = (self.steps(number, layer)?, super::scan_phase(serial));
        let Some(widths) = steps.widths(
            (positive, lesson.pace.slowing),
            pre,
            &response.neurons.spikes,
            &response.goodness.spikes[0],
        ) else {
            return Ok(tally);
        };
        for (neuron, row) in
            layer.iter_mut().enumerate().filter(|(neuron, _)| chosen[*neuron] && widths.rows[*neuron] > 0.0)
        {
            for (input, (states, column)) in
                row.iter_mut().zip(&widths.columns).enumerate().filter(|one| *one.1.1 > 0.0)
            {
                let (pair, own) = (devices.pair(neuron, input), <[f64; 2]>::from(*states));
                // A device that conducts more loses more across the switches.
                let load = |side: usize| {
                    own[side] / pair.and_then(|pair| pair[side].factors).map_or(1.0, |factors| factors.r_on)
                };
                let width = column.min(widths.rows[neuron]);
                let width = steps.scan.as_ref().map_or(width, |scan| scan.within(input, phase, width));
                let changes = steps.speeds(positive, [0, 1].map(load)).map(|speed| speed * width);
                self.pulses.write((&devices, neuron, input), serial, states, changes, &mut tally);
            }
        }
        Ok(tally)
    }
}
