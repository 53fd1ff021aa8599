//! A stored run, trained step by step. Its engine borrows its lab, so both live on one thread.

use std::{
    path::PathBuf,
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{self, Sender},
    },
    thread,
};

use memspike_lab::{
    Lab, Result,
    engine::{Activity, Response},
};
use memspike_netlist::network::Spike;
use memspike_train::{EngineKind, Run, Stepwise, Trainer, weights};
use pyo3::prelude::*;
use serde_json::json;

use crate::background::answer;

struct Bench<'a> {
    run: &'a Run,
    trainer: &'a Trainer<'a>,
    steps: Stepwise<'a>,
}

type Order = Box<dyn FnOnce(&mut Bench) + Send>;
/// Each neuron's spikes, and its trace from 0 to 1.
type Group = (Vec<Vec<Spike>>, Vec<f64>);
/// The inputs, each layer with its goodness neuron, and the joules.
type Presented = (Group, Vec<(Group, Group)>, f64);

fn presented(steps: &Stepwise, response: Response) -> Presented {
    let group =
        |Activity { spikes, traces, .. }| (spikes, traces.iter().map(|&volts| steps.level(volts)).collect());
    let layers = response.layers.into_iter().map(|layer| (group(layer.neurons), group(layer.goodness)));
    (group(response.inputs), layers.collect(), response.energy.total())
}

/// Its thread and its workers end when it is dropped.
#[pyclass(frozen)]
pub struct Session {
    orders: Sender<Order>,
    notes: Arc<Mutex<Vec<String>>>,
}

impl Session {
    fn ask<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&mut Bench) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (done, answers) = mpsc::channel();
        // If the thread is gone, waiting says so.
        let _ = self.orders.send(Box::new(move |bench| drop(done.send(work(bench)))));
        answer(py, answers)
    }
}

#[pymethods]
impl Session {
    #[new]
    fn new(py: Python, folder: PathBuf, on_twin: bool, jobs: usize) -> PyResult<Self> {
        let ((orders, pending), (started, answers)) = (mpsc::channel::<Order>(), mpsc::channel());
        let notes = Arc::<Mutex<Vec<String>>>::default();
        let kept = Arc::clone(&notes);
        let lab = Lab::new(jobs)
            .on_note(move |note| kept.lock().unwrap_or_else(PoisonError::into_inner).push(note.to_owned()));
        thread::spawn(move || {
            let serve = || {
                let run = &Run::load(&folder)?;
                let trainer = &Trainer::new(&lab, &run.config, &run.task);
                let engine = if on_twin { EngineKind::Twin } else { EngineKind::Spice };
                let mut bench =
                    Bench { run, trainer, steps: trainer.stepwise(engine, run.checkpoint.network.clone())? };
                let _ = started.send(Ok(()));
                pending.iter().for_each(|order| order(&mut bench));
                Ok(())
            };
            started.send(serve()).is_ok()
        });
        answer(py, answers).map(|()| Self { orders, notes })
    }

    /// The notes since the last call.
    fn take_notes(&self) -> Vec<String> {
        std::mem::take(&mut self.notes.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The classes, and the inputs' names.
    fn names(&self, py: Python) -> PyResult<(Vec<String>, Vec<String>)> {
        self.ask(py, |Bench { run, .. }| Ok((run.task.classes().to_vec(), run.task.input_names(&run.config))))
    }

    /// An epoch's currents, each with whether its label is right, and that label.
    fn examples(&self, py: Python, epoch: u32) -> PyResult<Vec<(Vec<f64>, bool, usize)>> {
        self.ask(py, move |bench| {
            bench.run.task.check_steady("Session.examples")?;
            Ok(bench
                .trainer
                .examples(epoch as usize)
                .into_iter()
                .zip(bench.trainer.labels(epoch as usize))
                .map(|(example, label)| (example.currents, example.positive, label))
                .collect())
        })
    }

    /// The currents of a pattern such as `011`.
    fn pattern(&self, py: Python, text: String) -> PyResult<Vec<f64>> {
        self.ask(py, move |Bench { run, .. }| run.task.pattern(&run.config, &text))
    }

    fn present(&self, py: Python, currents: Vec<f64>) -> PyResult<Presented> {
        self.ask(py, move |Bench { steps, .. }| steps.present(&currents).map(|found| presented(steps, found)))
    }

    fn present_spikes(&self, py: Python, trains: Vec<Vec<f64>>) -> PyResult<Presented> {
        self.ask(py, move |Bench { steps, .. }| {
            steps.present_spikes(&trains).map(|found| presented(steps, found))
        })
    }

    /// Gives the pulses' tally as JSON.
    fn pulse(&self, py: Python, layer: usize, changes: Vec<Vec<f64>>) -> PyResult<String> {
        self.ask(py, move |bench| Ok(json!(bench.steps.pulse(layer, &changes)?).to_string()))
    }

    /// The two states of each synapse, by layer, neuron and input.
    fn states(&self, py: Python) -> PyResult<Vec<Vec<Vec<[f64; 2]>>>> {
        self.ask(py, |bench| {
            let pairs = |row: &Vec<_>| row.iter().copied().map(Into::into).collect();
            Ok(bench
                .steps
                .network()?
                .layers()
                .iter()
                .map(|layer| layer.iter().map(pairs).collect())
                .collect())
        })
    }

    fn weights_csv(&self, py: Python) -> PyResult<String> {
        self.ask(py, |bench| Ok(weights::to_csv(&bench.steps.network()?)))
    }

    /// Gives the evaluation as JSON.
    fn evaluate(&self, py: Python) -> PyResult<String> {
        self.ask(py, |bench| Ok(json!(bench.steps.evaluate()?).to_string()))
    }
}
