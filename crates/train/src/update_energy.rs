//! What the training circuit spends on one update, apart from inference.

use memspike_lab::{Energy, engine::Position};
use memspike_netlist::network::{Example, Network};
use rayon::prelude::*;

use crate::{
    EngineKind, Result, Trainer,
    plasticity::{Circuit, Lesson, Plasticity},
    weights,
};

/// Enough examples for a steady mean, without running a whole data set.
const EXAMPLES: usize = 16;

/// What the training circuit takes to learn from one example.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct UpdateCost {
    /// The mean energy.
    pub energy: Energy,
    /// The most current that the programming rails gave over a nanosecond, in amperes, if every layer had its peak at once.
    pub peak_current: f64,
}

impl Trainer<'_> {
    /// The energy of [`Trainer::update_cost`].
    pub fn update_energy(&self, network: &Network) -> Result<Energy> {
        Ok(self.update_cost(network)?.energy)
    }

    /// That of the training circuit's traces and of its program phase, in ngspice, at these weights and the full rate.
    ///
    /// Layers are programmed one at a time, so the trace circuits between two layers count twice.
    pub fn update_cost(&self, network: &Network) -> Result<UpdateCost> {
        let Self { lab, config, task, .. } = *self;
        weights::check_fits(network, config, task)?;
        let (design, sizes) = (&EngineKind::Onchip.design(&config.design), network.sizes());
        let engine = EngineKind::Onchip.layered(lab, design)?;
        EngineKind::Onchip.check(design, &config.train)?;
        let circuit = Circuit::new(lab, design, &config.train)?;
        let mut examples = self.examples(0);
        examples.truncate(EXAMPLES);
        let one = |example: &Example| {
            let (mut pre, mut cost) =
                (engine.stimulate(&example.stimulus(design, 0), sizes[0])?.0, UpdateCost::default());
            for (layer, number) in network.layers().iter().zip(1..) {
                let mut position = Position::new(&sizes, number);
                (position.goodness_start, position.positive) =
                    (circuit.goodness_start(example.positive), example.positive);
                let response = engine.layer(position, layer, &pre.spikes)?.0;
                // The circuit finds its own error.
                let lesson = Lesson { positive: example.positive, ..Lesson::of(number, &pre, &response) };
                let taught = circuit.measure(&lesson, &mut layer.clone())?;
                cost.energy += taught.energy;
                cost.peak_current += taught.peak_current;
                pre = response.neurons;
            }
            Ok(cost)
        };
        let costs: Vec<UpdateCost> = examples.par_iter().map(one).collect::<Result<_>>()?;
        Ok(UpdateCost {
            energy: costs.iter().map(|cost| cost.energy).sum::<Energy>().scaled(1.0 / costs.len() as f64),
            peak_current: costs.iter().map(|cost| cost.peak_current).fold(0.0, f64::max),
        })
    }
}
