//! What the training circuit spends on one update, apart from inference.

use memspike_lab::{Energy, engine::Position};
use memspike_netlist::network::{Example, Network};
use rayon::prelude::*;

use crate::{
    EngineKind, Result, Trainer,
    plasticity::{self, Lesson},
    weights,
};

/// Enough examples for a steady mean, without running a whole data set.
const EXAMPLES: usize = 16;

impl Trainer<'_> {
    /// The mean energy of the program and reset phases after one example, in ngspice, at these weights.
    ///
    /// Layers are programmed one at a time, so the trace circuits between two layers count twice.
    pub fn update_energy(&self, network: &Network) -> Result<Energy> {
        let Self { lab, config, task, .. } = *self;
        weights::check_fits(network, config, task)?;
        let (design, sizes) = (&EngineKind::Onchip.design(&config.design), network.sizes());
        let engine = EngineKind::Onchip.layered(lab, design)?;
        let circuit = plasticity::for_engine(EngineKind::Onchip, lab, design, &config.train, None)?;
        let mut examples = self.examples(0);
        examples.truncate(EXAMPLES);
        let one = |example: &Example| {
            let (mut pre, mut energy) =
                (engine.stimulate(&example.stimulus(design, 0), sizes[0])?.0, Energy::default());
            for (layer, number) in network.layers().iter().zip(1..) {
                let mut position = Position::new(&sizes, number);
                (position.goodness_start, position.positive) =
                    (circuit.goodness_start(example.positive), example.positive);
                let response = engine.layer(position, layer, &pre.spikes)?.0;
                // The circuit finds its own error, and has no rate but its rails.
                let lesson = Lesson { positive: example.positive, ..Lesson::of(number, &pre, &response) };
                energy += circuit.apply(&lesson, &mut layer.clone())?.energy;
                pre = response.neurons;
            }
            Ok(energy)
        };
        let energies: Vec<Energy> = examples.par_iter().map(one).collect::<Result<_>>()?;
        Ok(energies.into_iter().sum::<Energy>().scaled(1.0 / examples.len() as f64))
    }
}
