//! Updates made by the training circuit. Only node voltages pass through here.

use memspike_lab::{Lab, bench::update::program};
use memspike_netlist::{
    Design,
    network::{self, Layer, TraceVoltages},
    rails,
};

use super::{Cost, Lesson, Memristors, Plasticity};
use crate::Result;

pub(super) struct Circuit<'a> {
    pub lab: &'a Lab,
    pub design: &'a Design,
    pub floor: f64,
    pub memristors: Memristors<'a>,
}

impl Plasticity for Circuit<'_> {
    fn memristors(&self) -> &Memristors<'_> {
        &self.memristors
    }

    fn goodness_start(&self, positive: bool) -> Option<f64> {
        Some(rails::goodness_start(self.design, positive))
    }

    fn apply(&self, lesson: &Lesson, layer: &mut Layer) -> Result<Cost> {
        let Lesson { number, pre, response, positive, .. } = *lesson;
        let spiked = pre.spiked_traces();
        let traces = TraceVoltages::new(&spiked, &response.neurons.traces, response.goodness.traces[0])
            .with_winners(&response.won);
        let deck = network::update(self.design, number, layer, traces, positive, self.floor)?;
        let energy;
        (*layer, energy) = program(self.lab, self.design, &deck, number, layer)?;
        Ok(Cost { energy, ..Cost::default() })
    }
}
