//! One pass over the examples.
//!
//! The rule is local, so a layer needs nothing from the layers after it. Each layer is therefore
//! a stage of a pipeline, and the result is the same as going example by example.

use std::{sync::mpsc, thread};

use memspike_lab::engine::{Activity, Layered, Position};
use memspike_netlist::{
    Design,
    network::{Example, Layer},
};

use crate::{
    Result,
    plasticity::{Lesson, Plasticity, PulseTally, normalised},
    weights::hold_stuck,
};

pub(crate) struct Epoch<'a> {
    pub design: &'a Design,
    pub engine: &'a dyn Layered,
    pub plasticity: &'a dyn Plasticity,
    pub examples: &'a [Example],
    pub sizes: &'a [usize],
    pub rate: f64,
    /// How many examples came before this epoch.
    pub first_serial: u64,
    /// The only layer that learns, counted from 0, or `None` for all.
    pub learning_layer: Option<usize>,
    /// Called when an example has passed the last layer.
    pub on_example: &'a (dyn Fn() + Sync),
}

/// What one layer went through.
#[derive(Clone, Default)]
pub(crate) struct Log {
    /// On each example.
    pub errors: Vec<f64>,
    pub pulses: PulseTally,
}

impl Epoch<'_> {
    /// Trains the layers in place.
    pub fn run(&self, layers: &mut [Layer]) -> Result<Vec<Log>> {
        if self.engine.is_slow() { self.pipelined(layers) } else { self.in_turn(layers) }
    }

    fn in_turn(&self, layers: &mut [Layer]) -> Result<Vec<Log>> {
        let mut logs = vec![Log::default(); layers.len()];
        for example in 0..self.examples.len() {
            let mut activity = self.inputs(example)?;
            for (index, layer) in layers.iter_mut().enumerate() {
                activity = self.step(index, layer, example, &activity, &mut logs[index])?;
            }
        }
        Ok(logs)
    }

    fn pipelined(&self, layers: &mut [Layer]) -> Result<Vec<Log>> {
        const EXAMPLES_AHEAD: usize = 8;
        thread::scope(|scope| {
            let (feed, mut upstream) = mpsc::sync_channel::<Activity>(EXAMPLES_AHEAD);
            let mut stages = Vec::new();
            for (index, layer) in layers.iter_mut().enumerate() {
                let (downstream, next) = mpsc::sync_channel(EXAMPLES_AHEAD);
                let arriving = std::mem::replace(&mut upstream, next);
                stages.push(scope.spawn(move || {
                    let mut log = Log::default();
                    for (example, activity) in arriving.iter().enumerate() {
                        // A later stage that failed reports its own error.
                        if downstream.send(self.step(index, layer, example, &activity, &mut log)?).is_err() {
                            break;
                        }
                    }
                    Ok(log)
                }));
            }
            scope.spawn(move || upstream.iter().for_each(drop));
            for example in 0..self.examples.len() {
                if feed.send(self.inputs(example)?).is_err() {
                    break;
                }
            }
            drop(feed);
            stages
                .into_iter()
                .map(|stage| stage.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        })
    }

    fn inputs(&self, example: usize) -> Result<Activity> {
        Ok(self.engine.stimulate(&self.examples[example].stimulus(self.design, example), self.sizes[0])?.0)
    }

    /// Presents one example to one layer, records its error, and programs the layer.
    fn step(
        &self,
        index: usize,
        layer: &mut Layer,
        example: usize,
        pre: &Activity,
        log: &mut Log,
    ) -> Result<Activity> {
        let (number, positive) = (index + 1, self.examples[example].positive);
        let mut position = Position::new(self.sizes, number);
        (position.goodness_start, position.positive) = (self.plasticity.goodness_start(positive), positive);
        let (response, _) = self.engine.layer(position, layer, &pre.spikes)?;
        let error = normalised(self.design, response.goodness.traces[0], position.goodness_start)
            - f64::from(positive);
        log.errors.push(error);
        let serial = self.first_serial + example as u64;
        let lesson = Lesson { number, pre, response: &response, positive, error, rate: self.rate, serial };
        self.plasticity.read(&lesson, layer);
        if self.learning_layer.is_none_or(|learning| learning == index) {
            log.pulses += self.plasticity.apply(&lesson, layer)?.pulses;
        }
        hold_stuck(self.design, number, layer);
        if number == self.sizes.len() {
            (self.on_example)();
        }
        Ok(response.neurons)
    }
}
