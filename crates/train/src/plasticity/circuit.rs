//! Updates made by the training circuit. Only spikes and node voltages pass through here.

use memspike_lab::{
    Lab,
    bench::{
        teacher::Teacher,
        update::{Taught, program},
    },
};
use memspike_netlist::{
    Design,
    device::Pulser,
    network::{self, Banks, Episode, Layer, TraceVoltages},
    rails,
};

use super::{Lesson, Memristors, Plasticity, PulseTally};
use crate::{Result, Training, circuit_sizing::sized};

pub(crate) struct Circuit<'a> {
    lab: &'a Lab,
    design: Design,
    floor: f64,
    memristors: Memristors<'a>,
    teacher: Teacher<'a>,
}

impl<'a> Circuit<'a> {
    pub fn new(lab: &'a Lab, design: &'a Design, training: &Training) -> Result<Self> {
        let (memristors, design) = (Memristors::new(design, Pulser::new(design)), sized(design, training)?);
        Ok(Self { lab, teacher: Teacher::new(lab, &design), design, floor: training.floor, memristors })
    }

    fn episode(&self, &Lesson { number, pre, response, positive, pace, serial, .. }: &Lesson) -> Episode {
        Episode {
            positive,
            slowing: pace.slowing,
            floor: self.floor,
            phase: super::scan_phase(serial),
            ..response.episode(&self.design, number, pre)
        }
    }

    /// The simulated device has neither levels nor wear.
    fn apply_limits(&self, number: usize, before: &Layer, layer: &mut Layer) {
        /// A state that moved by less had no pulse.
        const IDLE_CHANGE: f64 = 2e-4;
        let (devices, limits) = (self.memristors.of(number, layer), &self.design.programming);
        for (neuron, (row, before)) in layer.iter_mut().zip(before).enumerate() {
            for (input, (states, &before)) in row.iter_mut().zip(before).enumerate() {
                let (before, after) = (<[f64; 2]>::from(before), <[f64; 2]>::from(*states));
                let limited = |side: usize| match [before[side], after[side]] {
                    [from, to] if (to - from).abs() < IDLE_CHANGE => limits.stepped(from, to),
                    both => devices.pulsed(limits, [neuron, input, side], both),
                };
                *states = [0, 1].map(limited).into();
            }
        }
    }

    /// Simulates all of an update, even one that writes nothing.
    pub fn measure(&self, lesson: &Lesson, layer: &mut Layer) -> Result<Taught> {
        if self.design.zeroes_traces() {
            return self.teacher.measure(&self.episode(lesson), layer);
        }
        let Lesson { number, pre, response, positive, .. } = *lesson;
        let (mut inputs, fan_in) =
            (pre.spiked_traces(), Banks::of(&self.design, number).fan_in(pre.traces.len()));
        inputs.splice(..fan_in, pre.traces[..fan_in].iter().copied().map(Some));
        let traces = TraceVoltages::new(&inputs, &response.neurons.traces, response.goodness.traces[0])
            .with_winners(&response.won);
        program(
            self.lab,
            &self.design,
            &network::update(&self.design, number, layer, traces, positive, self.floor)?,
            number,
            layer,
        )
    }
}

impl Plasticity for Circuit<'_> {
    fn memristors(&self) -> &Memristors<'_> {
        &self.memristors
    }

    fn goodness_start(&self, positive: bool) -> Option<f64> {
        (!self.design.zeroes_traces()).then(|| rails::goodness_start(&self.design, positive))
    }

    fn apply(&self, lesson: &Lesson, layer: &mut Layer) -> Result<PulseTally> {
        let before = layer.clone();
        if self.design.zeroes_traces() {
            self.teacher.teach(&self.episode(lesson), layer)?;
        } else {
            self.measure(lesson, layer)?;
        }
        self.apply_limits(lesson.number, &before, layer);
        Ok(PulseTally::default())
    }
}
