//! Training one step at a time, by a rule that the caller works out.

use memspike_lab::engine::{Engine, Layered, Response};
use memspike_netlist::{
    network::{Banks, Layer, Network, Occasion, Playback, Stimulus},
    settings::Settings,
};

use crate::{
    EngineKind, Error, Evaluation, PulseTally, Result, Trainer,
    evaluate::Scorer,
    plasticity::{Lesson, Plasticity, Pulses, check_takes_own_rule, normalised},
    weights,
};

/// A network on an engine: present a pattern, look at what it did, and pulse its memristors.
///
/// Use it for a rule that needs more than a [`LearningRule`](crate::LearningRule) sees, such as a reward from
/// the last layer. The device's law, the limits on pulses, write noise, read drift and stuck devices all apply.
///
/// ```
/// use memspike_lab::Lab;
/// use memspike_train::{Config, EngineKind, Task, Trainer};
///
/// let (lab, config, task) = (Lab::new(2), Config::default(), Task::logic("xor")?);
/// let trainer = Trainer::new(&lab, &config, &task);
/// let mut steps = trainer.stepwise(EngineKind::Twin, trainer.start(EngineKind::Twin)?.network)?;
/// let response = steps.present(&task.pattern(&config, "011")?)?;
/// let hebb = |post: &f64| response.inputs.traces.iter().map(|pre| pre * post).collect();
/// let changes: Vec<Vec<f64>> = response.layers[0].neurons.traces.iter().map(hebb).collect();
/// steps.pulse(0, &changes)?;
/// # Ok::<(), memspike_train::Error>(())
/// ```
pub struct Stepwise<'a> {
    trainer: &'a Trainer<'a>,
    kind: EngineKind,
    engine: Box<dyn Layered + 'a>,
    pulses: Pulses<'a>,
    layers: Vec<Layer>,
    presentations: usize,
    writes: u64,
}

impl Trainer<'_> {
    /// Puts a network on an engine, to be trained step by step.
    ///
    /// # Errors
    /// If the config is not valid, the weights do not fit the task, or the training circuit would make the updates.
    pub fn stepwise(&self, engine: EngineKind, network: Network) -> Result<Stepwise<'_>> {
        let (design, training) = (&self.config.design, &self.config.train);
        self.config.validate()?;
        check_takes_own_rule("stepwise training", engine, training)?;
        engine.check(design, training)?;
        weights::check_fits(&network, self.config, self.task)?;
        Ok(Stepwise {
            trainer: self,
            kind: engine,
            engine: self.engine(engine, design)?,
            pulses: Pulses::new(design, training),
            layers: weights::on_chip(design, network).into(),
            presentations: 0,
            writes: 0,
        })
    }
}

impl Stepwise<'_> {
    /// The states as they are now.
    pub fn network(&self) -> Result<Network> {
        Network::try_from(self.layers.clone()).map_err(Error::Measurement)
    }

    /// Presents one nominal current for each input, in amperes. With free timing, each call draws new phases.
    pub fn present(&mut self, currents: &[f64]) -> Result<Response> {
        let (design, network) = (&self.trainer.config.design, self.network()?);
        if currents.len() != network.inputs()
            || !currents.iter().all(|current| (0.0..=10e-3).contains(current))
        {
            let problem =
                format!("give {} currents from 0 to 10 mA, in amperes, one for each input", network.inputs());
            return Err(Error::input("the pattern", problem));
        }
        let occasion = Occasion::Training(self.trainer.numbered(self.presentations));
        self.read(self.engine.respond(&network, &Stimulus::draw(design, currents, occasion))?)
    }

    /// Presents a spike train for each input, as rising times in seconds within the presentation. Each input neuron
    /// fires soon after each, as [`Playback::kicks`] says. A label line of [`Banks`] is high if it has a spike at 0.
    pub fn present_spikes(&mut self, trains: &[Vec<f64>]) -> Result<Response> {
        let (design, network) = (&self.trainer.config.design, self.network()?);
        let is_sound = |times: &Vec<f64>| {
            times.is_sorted() && times.iter().all(|time| (0.0..design.window()).contains(time))
        };
        if trains.len() != network.inputs() || !trains.iter().all(is_sound) {
            let (inputs, window) = (network.inputs(), design.window());
            let problem = format!(
                "give {inputs} trains, one for each input, of times that rise from 0 to under {window:e} s"
            );
            return Err(Error::input("the spikes", problem));
        }
        let courses = trains.iter().map(|times| Playback::kicks(design, times.iter().copied())).collect();
        self.read(self.engine.follow(&network, &Playback::on_chip(design, courses))?)
    }

    /// Moves the states as a presentation's reads did.
    fn read(&mut self, response: Response) -> Result<Response> {
        let mut pre = &response.inputs;
        for ((layer, response), number) in self.layers.iter_mut().zip(&response.layers).zip(1..) {
            self.pulses.read(&Lesson::of(number, pre, response), layer);
            self.pulses.memristors().of(number, layer).hold_stuck(layer);
            pre = &response.neurons;
        }
        self.presentations += 1;
        Ok(response)
    }

    /// A trace from 0 to 1, from its voltage. A goodness neuron's is its layer's probability.
    pub fn level(&self, volts: f64) -> f64 {
        normalised(&self.trainer.config.design, volts, None)
    }

    /// Gives a layer, counted from 0, the pulses for these changes of weight: a row for each neuron, and a
    /// column for each input. The label lines of [`Banks`] have no synapses, so their columns are not used.
    /// After an error nothing has changed.
    pub fn pulse(&mut self, layer: usize, changes: &[Vec<f64>]) -> Result<PulseTally> {
        let (design, place, count) =
            (&self.trainer.config.design, format!("the layer at index {layer}"), self.layers.len());
        let Some(states) = self.layers.get_mut(layer) else {
            return Err(Error::input(place, format!("there is none; give 0 to {}", count - 1)));
        };
        let inputs = states[0].len();
        let fits = |row: &Vec<f64>| row.len() == inputs && row.iter().all(|change| change.is_finite());
        if changes.len() != states.len() || !changes.iter().all(fits) {
            return Err(Error::input(
                place,
                format!("give {} rows of {inputs} finite changes", states.len()),
            ));
        }
        let (mut tally, fan_in) = (PulseTally::default(), Banks::of(design, layer + 1).fan_in(inputs));
        let devices = self.pulses.memristors().of(layer + 1, states);
        for (neuron, (row, changes)) in states.iter_mut().zip(changes).enumerate() {
            for (input, (pair, change)) in row[..fan_in].iter_mut().zip(changes).enumerate() {
                self.pulses.write(
                    (&devices, neuron, input),
                    self.writes,
                    pair,
                    [change / 2.0, -change / 2.0],
                    &mut tally,
                );
            }
        }
        devices.hold_stuck(states);
        self.writes += 1;
        Ok(tally)
    }

    /// Scores the frozen weights on the task's scoring rows, on phases that no presentation here has had.
    pub fn evaluate(&self) -> Result<Evaluation> {
        let scorer = self.trainer.scorer(self.kind, &self.trainer.config.design);
        Scorer { own_rule: Some("stepwise"), ..scorer }.score(
            &*self.engine,
            &self.network()?,
            self.trainer.task.scoring_rows(),
            &(),
        )
    }
}
