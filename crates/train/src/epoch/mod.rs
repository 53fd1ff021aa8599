//! One pass over the examples.
//!
//! CSDP is local, so a layer needs nothing from the layers after it. Each layer is therefore
//! a stage of a pipeline. An example also touches only its own label's bank, so banks can learn side by side.
//! Either way the result is the same as going example by example.

mod by_network;

use std::{collections::HashMap, sync::mpsc, thread};

use memspike_lab::engine::{Activity, Layered, Position};
use memspike_netlist::{
    Design,
    network::{Banks, Layer, States},
};
use rayon::prelude::*;

use crate::{
    Result, Row,
    circuit_sizing::Pace,
    evaluate::best_label,
    plasticity::{Lesson, Plasticity, PulseTally, normalised},
    task::{Showing, Shown},
};

pub(crate) struct Epoch<'a> {
    pub design: &'a Design,
    pub engine: &'a dyn Layered,
    pub plasticity: &'a dyn Plasticity,
    pub showings: &'a [Showing<'a>],
    /// The example at a place among those.
    pub shown: &'a (dyn Fn(usize) -> Shown + Sync),
    pub sizes: &'a [usize],
    pub pace: Pace,
    /// Added to every weight while a negative example is shown, and taken off for a positive one.
    pub weight_margin: f64,
    /// Whether the engine's own circuit does that.
    pub circuit_gives_margin: bool,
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
    /// Each example's place with a label, and the error on those, in no set order.
    pub errors: Vec<(usize, usize, f64)>,
    pub pulses: PulseTally,
}

impl Epoch<'_> {
    /// The share of a truth table's rows whose own label had the highest probabilities.
    pub fn accuracy(&self, rows: &[Row], labels: usize, logs: &[Log]) -> f64 {
        let mut scores: HashMap<*const Row, Vec<f64>> = HashMap::new();
        for &(example, label, error) in logs.iter().flat_map(|log| &log.errors) {
            let row = self.showings[example].row;
            scores.entry(row).or_insert_with(|| vec![0.0; labels])[label] +=
                error + f64::from(row.class == Some(label));
        }
        let is_right =
            |row: &&Row| scores.get(&std::ptr::from_ref(*row)).and_then(|own| best_label(own)) == row.class;
        rows.iter().filter(is_right).count() as f64 / rows.len() as f64
    }

    /// Trains the layers in place.
    pub fn run(&self, layers: &mut [Layer]) -> Result<Vec<Log>> {
        self.plasticity.prepare(layers)?;
        match layers {
            _ if self.engine.is_slow() => self.pipelined(layers),
            [layer] if Banks::of(self.design, 1).count() > 0 => Ok(vec![self.by_banks(layer)?]),
            _ => self.in_turn(layers),
        }
    }

    fn by_banks(&self, layer: &mut Layer) -> Result<Log> {
        let banks = Banks::of(self.design, 1);
        let train = |label: usize| {
            let is_own = |neuron: usize| banks.label_of(neuron) == Some(label);
            let (mut copy, mut log) = (layer.clone(), Log::default());
            for example in (0..self.showings.len()).filter(|&example| self.showings[example].label == label) {
                self.step(0, &mut copy, example, &self.inputs(example)?, &mut log)?;
            }
            Ok((copy.into_iter().enumerate().filter(|(neuron, _)| is_own(*neuron)).collect(), log))
        };
        let trained: Vec<(Vec<_>, Log)> =
            (0..banks.count()).into_par_iter().with_max_len(1).map(train).collect::<Result<_>>()?;
        let mut whole = Log::default();
        for (rows, log) in trained {
            rows.into_iter().for_each(|(neuron, row)| layer[neuron] = row);
            whole.errors.extend(log.errors);
            whole.pulses += log.pulses;
        }
        Ok(whole)
    }

    fn in_turn(&self, layers: &mut [Layer]) -> Result<Vec<Log>> {
        let mut logs = vec![Log::default(); layers.len()];
        for example in 0..self.showings.len() {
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
            for example in 0..self.showings.len() {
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
        Ok((self.shown)(example).inputs(self.engine, self.sizes[0])?.0)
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
        let Showing { row, label } = self.showings[example];
        let (number, positive) = (index + 1, row.class == Some(label));
        let mut position = Position::new(self.sizes, number);
        (position.goodness_start, position.positive) = (self.plasticity.goodness_start(positive), positive);
        position.needs_energy = false;
        let mut offset = if positive { -self.weight_margin } else { self.weight_margin };
        if self.circuit_gives_margin {
            (position.weight_margin, offset) = (self.weight_margin, 0.0);
        }
        let banks = Banks::of(self.design, number);
        let shown = (0..layer.len()).filter(|&neuron| offset != 0.0 && banks.is_on(neuron, &pre.spikes));
        let kept: Vec<_> = shown.map(|neuron| (neuron, raise(&mut layer[neuron], offset))).collect();
        let presented = self.engine.layer(position, layer, &pre.spikes);
        kept.into_iter().for_each(|(neuron, row)| layer[neuron] = row);
        let (response, _) = presented?;
        let error = normalised(self.design, response.goodness.traces[0], position.goodness_start)
            - f64::from(positive);
        log.errors.push((example, label, error));
        let serial = self.first_serial + example as u64;
        let lesson = Lesson { number, pre, response: &response, positive, error, pace: self.pace, serial };
        self.plasticity.read(&lesson, layer);
        if self.learning_layer.is_none_or(|learning| learning == index) {
            log.pulses += self.plasticity.apply(&lesson, layer)?;
        }
        self.plasticity.memristors().of(number, layer).hold_stuck(layer);
        if number == self.sizes.len() {
            (self.on_example)();
        }
        Ok(response.neurons)
    }
}

/// Adds to each weight of a row, and gives the row as it was.
fn raise(row: &mut Vec<States>, offset: f64) -> Vec<States> {
    let raised = row.iter().map(|states| States {
        excitatory: (states.excitatory + offset / 2.0).clamp(0.0, 1.0),
        inhibitory: (states.inhibitory - offset / 2.0).clamp(0.0, 1.0),
    });
    let raised = raised.collect();
    std::mem::replace(row, raised)
}
