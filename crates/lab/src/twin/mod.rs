//! A spike-level behavioural model, calibrated from ngspice runs of the design's own cells.

mod accuracy;
mod measured_update;
mod membrane;
mod neuron_model;
mod synapse_model;

pub use accuracy::{Agreement, compare, full_count, random_case};
#[doc(hidden)]
pub use measured_update::MeasuredUpdate;
use membrane::{Currents, Membrane};
use memspike_netlist::{
    Deck, Design, Dialect,
    network::{Layer, Site, Spike, States},
    rails::{self, Block},
};
use neuron_model::{NeuronModel, spiking_time};
use synapse_model::{GoodnessModel, SynapseModel};

use crate::{
    Energy, Error, Lab, Result,
    cache::cached,
    engine::{Activity, LayerResponse, Layered, Position},
    numeric::interpolate,
};

/// The event-driven stand-in for the circuit. It predicts spike times, traces and energy.
#[derive(Clone, Debug)]
pub struct Twin {
    design: Design,
    supply: f64,
    neuron: NeuronModel,
    synapses: Vec<SynapseModel>,
    goodness: GoodnessModel,
}

impl Twin {
    /// Refuses a design that the twin cannot stand in for.
    pub fn check(design: &Design) -> Result<()> {
        if design.variation.mismatch > 0.0 {
            return Err(Error::input(
                "variation.mismatch",
                "the twin has no transistors to mismatch; use --engine spice",
            ));
        }
        Ok(())
    }

    /// Measures the cells, or finds the measurements in the cache.
    pub fn calibrate(lab: &Lab, design: &Design) -> Result<Self> {
        Self::check(design)?;
        let nominal = &design.without_local_variation();
        // Each part is found again by the text of a deck that has all of its cells.
        let content =
            |deck: Deck| deck.write(Dialect::Ngspice).map(|text| format!("{text}{:?}", design.targets));
        let key = content(neuron_model::piece(0.0).deck(nominal))?;
        let neuron: NeuronModel = cached(lab, "neuron-1", &key, || NeuronModel::measure(lab, nominal))?;
        let key = content(synapse_model::synapse_deck(nominal, &neuron, 0.0))?;
        let synapses =
            cached(lab, "synapse-1", &key, || synapse_model::measure_synapses(lab, nominal, &neuron))?;
        let key = content(synapse_model::goodness_deck(nominal, &neuron))?;
        let goodness = cached(lab, "goodness-1", &key, || GoodnessModel::measure(lab, nominal, &neuron))?;
        Ok(Self { design: design.clone(), supply: rails::supply(design), neuron, synapses, goodness })
    }

    fn membrane(&self, added_capacitance: f64) -> Membrane {
        let NeuronModel { threshold, capacitance, delay, width, .. } = self.neuron;
        Membrane {
            threshold_charge: threshold * (capacitance + added_capacitance),
            delay,
            width,
            window: self.design.presentation.window,
        }
    }

    /// Adds a neuron's spikes to its group, with its trace and the energy of both.
    fn record(
        &self,
        spikes: Vec<Spike>,
        trace_start: f64,
        block: Block,
        group: &mut Activity,
        energy: &mut Energy,
    ) {
        let count = spikes.len() as f64;
        energy.add(block, self.neuron.neuron_energy.at(count));
        energy.add(Block::Traces, self.neuron.trace_energy.at(count));
        energy.add(Block::Bias, self.neuron.bias_energy.at(count));
        let rise = interpolate(&self.neuron.trace, spiking_time(&spikes));
        group.push(spikes, trace_start + rise);
    }

    /// The output follows the divider, so unequal or varied states act as the nominal pair that
    /// has the same ratio of conductances.
    fn effective_weight(&self, site: Site, input: usize, states: States) -> f64 {
        let Design { memristor: nominal, variation, .. } = &self.design;
        let [excitatory, inhibitory] = if variation.device_spread > 0.0 {
            let [exc, inh] = site.devices(input).map(|path| variation.device(nominal, &path));
            [exc.conductance(states.excitatory), inh.conductance(states.inhibitory)]
        } else {
            [nominal.conductance(states.excitatory), nominal.conductance(states.inhibitory)]
        };
        (excitatory - inhibitory) / (excitatory + inhibitory) * (nominal.r_off + nominal.r_on)
            / (nominal.r_off - nominal.r_on)
    }

    /// The currents and the energy per spike at a weight.
    fn synapse(&self, weight: f64) -> (Currents, f64) {
        let position = (weight.clamp(-1.0, 1.0) + 1.0) / 2.0 * (self.synapses.len() - 1) as f64;
        let index = (position as usize).min(self.synapses.len() - 2);
        let (low, high) = (&self.synapses[index], &self.synapses[index + 1]);
        let mix = |low: f64, high: f64| low + (high - low) * (position - index as f64);
        (
            std::array::from_fn(|band| mix(low.currents[band], high.currents[band])),
            mix(low.spike_energy, high.spike_energy),
        )
    }

    fn goodness(&self, position: Position, trains: &[Vec<Spike>], energy: &mut Energy) -> Activity {
        let (size, model) = (trains.len(), &self.goodness);
        let steady = std::array::from_fn(|band| self.neuron.leak[band] + model.leak[band]);
        let membrane = self.membrane(size as f64 * model.synapse.capacitance);
        let (spikes, refused) = membrane.run(steady, &membrane::events(trains), |_| &model.synapse.currents);
        energy.add(Block::Goodness, -self.supply * refused);
        let arrivals = trains.iter().map(|train| spiking_time(train)).sum::<f64>() / self.neuron.width;
        energy.add(Block::Goodness, model.power * membrane.window + arrivals * model.synapse.spike_energy);
        energy.add(Block::Neurons, arrivals * model.synapse.gate_energy);
        let mut activity = Activity::default();
        let start = position.goodness_start.unwrap_or(self.design.trace.precharge);
        self.record(spikes, start, Block::Goodness, &mut activity, energy);
        activity
    }
}

impl Layered for Twin {
    fn inputs(&self, currents: &[f64], _: usize) -> Result<(Activity, Energy)> {
        let (mut activity, mut energy, membrane) =
            (Activity::default(), Energy::default(), self.membrane(0.0));
        for current in currents {
            let steady = self.neuron.leak.map(|leak| current + leak);
            let (spikes, _) = membrane.run(steady, &[], |_| &steady);
            energy.add(Block::InputSources, current * self.neuron.source_energy.at(spikes.len() as f64));
            self.record(spikes, self.design.trace.precharge, Block::Neurons, &mut activity, &mut energy);
        }
        Ok((activity, energy))
    }

    fn layer(
        &self,
        position: Position,
        layer: &Layer,
        spikes: &[Vec<Spike>],
    ) -> Result<(LayerResponse, Energy)> {
        let (mut neurons, mut energy) = (Activity::default(), Energy::default());
        let typical = &self.synapses[self.synapses.len() / 2];
        let membrane = self.membrane(spikes.len() as f64 * typical.capacitance);
        let events = membrane::events(spikes);
        let arrivals: Vec<f64> = spikes.iter().map(|train| spiking_time(train) / self.neuron.width).collect();
        let mut currents = vec![Currents::default(); spikes.len()];
        for (index, row) in layer.iter().enumerate() {
            for (input, &states) in row.iter().enumerate().filter(|(input, _)| arrivals[*input] > 0.0) {
                let spike_energy;
                (currents[input], spike_energy) =
                    self.synapse(self.effective_weight(Site::Neuron(position.number, index), input, states));
                energy.add(Block::Synapses, arrivals[input] * spike_energy);
                energy.add(Block::Neurons, arrivals[input] * typical.gate_energy);
            }
            let (train, refused) = membrane.run(self.neuron.leak, &events, |input| &currents[input]);
            energy.add(Block::Synapses, -self.supply * refused);
            self.record(train, self.design.trace.precharge, Block::Neurons, &mut neurons, &mut energy);
        }
        let goodness = self.goodness(position, &neurons.spikes, &mut energy);
        Ok((LayerResponse { neurons, goodness }, energy))
    }

    fn is_slow(&self) -> bool {
        false
    }
}
