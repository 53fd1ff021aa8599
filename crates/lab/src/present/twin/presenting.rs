//! One presentation on the twin.

use memspike_netlist::{
    network::{Banks, Layer, Occasion, Playback, Spike, Stimulus},
    rails::Block,
    rate_model::dead_time,
};

use super::{
    Twin,
    filtered::{Bands, Cell, Filtered},
    flaws::{LayerFlaws, NeuronFlaws},
    membrane::{self, BANDS, Currents, Membrane},
    neuron_model::spiking_time,
};
use crate::{
    Energy, Result,
    engine::{Activity, LayerResponse, Layered, Position},
    numeric::interpolate,
};

fn own(flaws: Option<&LayerFlaws>, neuron: usize) -> &NeuronFlaws {
    flaws.map_or(&NeuronFlaws::NONE, |flaws| &flaws.neurons[neuron])
}

impl Twin {
    /// The rise of the trace behind some spikes, in volts.
    fn rise(&self, spikes: &[Spike], flaws: &NeuronFlaws) -> f64 {
        flaws.trace
            * if spikes.is_empty() {
                self.idle_rise
            } else {
                interpolate(&self.neuron.trace, spiking_time(spikes))
            }
    }

    /// Adds what neurons and their traces took.
    fn charge_for(&self, trains: &[Vec<Spike>], block: Block, energy: &mut Energy) {
        let (model, mut with_count) =
            (&self.neuron, vec![0.0; trains.iter().map(Vec::len).max().unwrap_or(0) + 1]);
        trains.iter().for_each(|train| with_count[train.len()] += 1.0);
        for (block, joules) in [
            (block, &model.neuron_energy),
            (Block::Traces, &model.trace_energy),
            (Block::Bias, &model.bias_energy),
        ] {
            let counts = with_count.iter().zip(0..).filter(|(neurons, _)| **neurons > 0.0);
            energy.add(
                block,
                counts.map(|(neurons, count)| neurons * interpolate(joules, f64::from(count))).sum(),
            );
        }
    }

    /// The spikes of neurons whose `synapse(neuron, input)` flows while that input spikes, and the energy that
    /// their filters took, or that their latched membranes refused.
    fn hidden_neurons(
        &self,
        trains: &[Vec<Spike>],
        flaws: &[&NeuronFlaws],
        mut synapse: impl FnMut(usize, usize) -> Bands,
    ) -> (Vec<Vec<Spike>>, Energy) {
        let (load, mut energy) = (trains.len() as f64 * self.typical.capacitance, Energy::default());
        let Some((capacitance, tables)) = &self.filter else {
            let events = membrane::events(trains);
            let run = |(neuron, flaws): (usize, &&NeuronFlaws)| {
                let currents = |input: usize| {
                    if trains[input].is_empty() { Bands::default() } else { synapse(neuron, input) }
                };
                let row: Vec<Currents> =
                    (0..trains.len()).map(currents).map(|bands| bands.map(f64::from)).collect();
                let (spikes, refused) =
                    flaws.on(self.membrane(load)).run(self.neuron.leak, &events, |input| &row[input]);
                energy.add(Block::Synapses, -self.supply * refused);
                spikes
            };
            return (flaws.iter().enumerate().map(run).collect(), energy);
        };
        let units = self.design.filter.units(trains.len());
        let capacitance =
            units as f64 * self.design.filter.c_sum * self.design.variation.capacitors + capacitance + load;
        let cell =
            |flaws: &&NeuronFlaws| Cell { membrane: flaws.on(self.membrane(0.0)), gain: flaws.filter as f32 };
        let layer = Filtered { tables, units, capacitance, uses_vectors: self.uses_vectors };
        let fired = layer.run(trains, &flaws.iter().map(cell).collect::<Vec<_>>(), synapse);
        energy.add(Block::Neurons, self.supply * fired.iter().map(|neuron| neuron.supplied).sum::<f64>());
        (fired.into_iter().map(|neuron| neuron.spikes).collect(), energy)
    }

    fn goodness(
        &self,
        position: Position,
        trains: &[Vec<Spike>],
        flaws: Option<&LayerFlaws>,
        energy: &mut Energy,
    ) -> Activity {
        if !self.design.goodness.enabled {
            return Activity::absent(&self.design);
        }
        let (model, own_flaws) = (&self.goodness, flaws.map_or(&NeuronFlaws::NONE, |flaws| &flaws.goodness));
        let steady = std::array::from_fn(|band| self.neuron.leak[band] + model.leak[band]);
        let membrane = own_flaws.on(self.membrane(trains.len() as f64 * model.synapse.capacitance));
        let weight = |flaws: &NeuronFlaws| model.synapse.currents.map(|amperes| amperes * flaws.goodness);
        let weights: Vec<Currents> = flaws.iter().flat_map(|flaws| &flaws.neurons).map(weight).collect();
        let (spikes, refused) = membrane.run(steady, &membrane::events(trains), |input| {
            weights.get(input).unwrap_or(&model.synapse.currents)
        });
        let arrivals = trains.iter().map(|train| spiking_time(train)).sum::<f64>() / self.neuron.width;
        energy.add(
            Block::Goodness,
            model.power * membrane.window + arrivals * model.synapse.spike_energy - self.supply * refused,
        );
        energy.add(Block::Neurons, arrivals * model.synapse.gate_energy);
        let trace =
            position.goodness_start.unwrap_or(self.design.trace.precharge) + self.rise(&spikes, own_flaws);
        let activity = Activity { spikes: vec![spikes], traces: vec![trace] };
        self.charge_for(&activity.spikes, Block::Goodness, energy);
        activity
    }

    /// The input neurons, and then the label lines of `labelled`. `fire` gives an input's spikes, and its source's energy.
    #[inline]
    fn input_group(
        &self,
        labelled: &Stimulus,
        fire: impl Fn(usize, Membrane) -> (Vec<Spike>, f64),
    ) -> (Activity, Energy) {
        let (count, mut energy, nominal) = (labelled.currents.len(), Energy::default(), self.membrane(0.0));
        let mut activity = Activity { spikes: Vec::with_capacity(count), traces: Vec::with_capacity(count) };
        let neurons = Banks::of(&self.design, 1).fan_in(count);
        let flaws = self.flaws.of(&self.design, (0, neurons, 0));
        for index in 0..neurons {
            let flaws = own(flaws.as_deref(), index);
            let (spikes, joules) = fire(index, flaws.on(nominal));
            energy.add(Block::InputSources, joules);
            let trace = self.design.trace.precharge + self.rise(&spikes, flaws);
            activity.push(spikes, trace);
        }
        self.charge_for(&activity.spikes, Block::Neurons, &mut energy);
        energy.add(Block::BiasCircuits, self.bias_power * nominal.window);
        activity.push_labels(&self.design, labelled);
        (activity, energy)
    }
}

impl Layered for Twin {
    fn inputs(&self, currents: &[f64], fan_out: usize) -> Result<(Activity, Energy)> {
        self.stimulate(&Stimulus::draw(&self.design, currents, Occasion::Scoring), fan_out)
    }

    fn stimulate(&self, stimulus: &Stimulus, _: usize) -> Result<(Activity, Energy)> {
        Ok(self.input_group(stimulus, |index, membrane| {
            let (current, start) = (stimulus.currents[index], stimulus.starts[index]);
            if current == 0.0 {
                return (Vec::new(), 0.0);
            }
            let spikes = membrane.under(start, &self.neuron.leak.map(|leak| current + leak));
            let on = (1.0 - start / membrane.window).max(0.0);
            let per_ampere = self.neuron.source_energy.at(spikes.len() as f64 / on.max(f64::EPSILON));
            (spikes, current * on * per_ampere)
        }))
    }

    fn play(&self, playback: &Playback, _: usize) -> Result<(Activity, Energy)> {
        Ok(self.input_group(&playback.at_first(), |index, membrane| {
            // Each step acts as one long spike on a synapse of its own.
            let (course, window) = (&playback.courses[index], membrane.window);
            let ends = course.iter().skip(1).map(|step| step.0).chain([window]);
            let steps = Vec::from_iter(
                course.iter().zip(ends).map(|(step, end)| vec![(step.0.min(window), end.min(window))]),
            );
            let currents: Vec<Currents> = course.iter().map(|step| [step.1; BANDS]).collect();
            let spikes = membrane.run(self.neuron.leak, &membrane::events(&steps), |step| &currents[step]).0;
            let on = steps
                .iter()
                .zip(course)
                .filter(|pair| pair.1.1 != 0.0)
                .map(|(span, step)| ((span[0].1 - span[0].0) / window, step.1));
            let (share, mean) =
                on.fold((0.0, 0.0), |sums, (share, amperes)| (sums.0 + share, sums.1 + share * amperes));
            // Under a short kick the count says nothing of the rate, so it is held to what a steady input can give.
            let steady =
                (spikes.len() as f64 / f64::max(share, f64::EPSILON)).min(window / dead_time(&self.design));
            (spikes, mean * self.neuron.source_energy.at(steady))
        }))
    }

    fn layer(
        &self,
        position: Position,
        layer: &Layer,
        spikes: &[Vec<Spike>],
    ) -> Result<(LayerResponse, Energy)> {
        let banks = Banks::of(&self.design, position.number);
        let trains = banks.split(spikes).0;
        let flaws = self.flaws.of(&self.design, (position.number, layer.len(), trains.len()));
        let flaws = flaws.as_deref();
        let on: Vec<usize> = (0..layer.len()).filter(|&index| banks.is_on(index, spikes)).collect();
        let counted = trains.iter().filter(|_| position.needs_energy);
        let arrivals: Vec<f64> = counted.map(|train| spiking_time(train) / self.neuron.width).collect();
        // One sum for each neuron, so that the order of adding does not follow the vectors.
        let mut joules = vec![0.0; on.len()];
        let (fired, mut energy) = self.hidden_neurons(
            trains,
            &on.iter().map(|&index| own(flaws, index)).collect::<Vec<_>>(),
            #[inline(always)]
            |neuron: usize, input: usize| {
                let own = flaws.map(|flaws| &flaws.synapses[on[neuron]][input]);
                let (bands, spike_energy) = self.weights.synapse(layer[on[neuron]][input], own);
                joules[neuron] +=
                    arrivals.get(input).map_or(0.0, |arrivals| arrivals * f64::from(spike_energy));
                bands
            },
        );
        let mut neurons = Activity { spikes: vec![Vec::new(); layer.len()], traces: Vec::new() };
        on.iter().zip(fired).for_each(|(&index, train)| neurons.spikes[index] = train);
        let trace =
            |index: usize| self.design.trace.precharge + self.rise(&neurons.spikes[index], own(flaws, index));
        neurons.traces = (0..layer.len()).map(trace).collect();
        if position.needs_energy {
            let reads = self
                .read_energy
                .iter()
                .flat_map(|read| on.iter().map(|&index| read.of(&self.design, banks.split(&layer[index]).0)));
            energy.add(Block::Synapses, joules.into_iter().chain(reads).sum());
            energy.add(
                Block::Neurons,
                on.len() as f64 * arrivals.iter().sum::<f64>() * self.typical.gate_energy,
            );
            self.charge_for(&neurons.spikes, Block::Neurons, &mut energy);
        }
        let goodness = self.goodness(position, &neurons.spikes, flaws, &mut energy);
        Ok((LayerResponse { neurons, goodness, won: Vec::new() }, energy))
    }

    fn is_slow(&self) -> bool {
        false
    }
}
