//! An epoch under a rule that sees the whole network, which must finish each example before the next.

use memspike_lab::engine::Position;
use memspike_netlist::network::Layer;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::{Epoch, Log};
use crate::{
    Error, PulseTally, Result, Training,
    plasticity::{
        Lesson,
        rivals::{Rival, Seen},
    },
};

impl Epoch<'_> {
    /// Trains the layers in place. The log has an error for each label.
    pub fn by_network(
        &self,
        rival: &dyn Rival,
        training: &Training,
        labels: usize,
        layers: &mut [Layer],
    ) -> Result<Log> {
        let problem =
            "it needs goodness neurons, which an ordinary network lacks; train by CSDP, or step by step";
        let pulses = self.plasticity.plain_pulses().ok_or_else(|| Error::input("your own rule", problem))?;
        let (mut log, least) = (Log::default(), pulses.least_change());
        for (example, showing) in self.showings.iter().enumerate() {
            let mut groups = vec![self.inputs(example)?];
            for (layer, number) in layers.iter_mut().zip(1..) {
                let mut position = Position::new(self.sizes, number);
                position.needs_energy = false;
                let response = self.engine.layer(position, layer, &groups[number - 1].spikes)?.0;
                self.plasticity.read(&Lesson::of(number, &groups[number - 1], &response), layer);
                groups.push(response.neurons);
            }
            let seen = Seen::new(self.design, training, layers, &groups, (showing.label, labels));
            let error = |(label, level): (usize, &f64)| {
                (example, label, level.clamp(0.0, 1.0) - f64::from(label == showing.label))
            };
            log.errors.extend(seen.levels.iter().enumerate().map(error));
            let (steps, serial) = (seen.steps(rival, self.pace.rate), self.first_serial + example as u64);
            let mut random = SplitMix64::seed_from_u64(serial ^ ((training.seed as u64) << 32));
            for ((layer, steps), number) in layers.iter_mut().zip(steps).zip(1..) {
                let (devices, mut tally) =
                    (self.plasticity.memristors().of(number, layer), PulseTally::default());
                for (neuron, input, change) in steps {
                    // A pulse that would be too short is the shortest one, given with a probability.
                    if change.abs() >= least || random.random::<f64>() * least < change.abs() {
                        let half = change.abs().max(least).copysign(change) / 2.0;
                        pulses.write(
                            (&devices, neuron, input),
                            serial,
                            &mut layer[neuron][input],
                            [half, -half],
                            &mut tally,
                        );
                    }
                }
                devices.hold_stuck(layer);
                log.pulses += tally;
            }
            (self.on_example)();
        }
        Ok(log)
    }
}
