//! A spike-level behavioural model, calibrated from ngspice runs of the design's own cells.

mod accuracy;
mod filter_model;
mod filtered;
mod measured_update;
mod membrane;
mod neuron_model;
mod own_neuron;
mod read_energy;
mod synapse_model;

pub use accuracy::{Agreement, compare, full_count, random_case};
use filter_model::FilterModel;
use filtered::Filtered;
#[doc(hidden)]
pub use measured_update::MeasuredUpdate;
use membrane::{Currents, Membrane};
use memspike_netlist::{
    Deck, Design, Dialect,
    network::{Banks, Layer, Occasion, Site, Spike, States, Stimulus},
    rails::{self, Block},
};
use neuron_model::{NeuronModel, spiking_time};
use read_energy::ReadEnergy;
use synapse_model::{GoodnessModel, SynapseModel};

use crate::{
    Energy, Error, Lab, Result,
    cache::cached,
    engine::{Activity, LayerResponse, Layered, Position},
    numeric::{interpolate, spaced},
};

/// The stand-in for the circuit. It predicts spike times, traces and energy.
///
/// Make one with [`Twin::calibrate`]; after that it runs no simulator. It holds for the design that it was
/// calibrated on, and its figures are predictions: [`compare`] measures how well they agree with ngspice.
#[derive(Clone, Debug)]
pub struct Twin {
    design: Design,
    supply: f64,
    neuron: NeuronModel,
    synapses: Vec<SynapseModel>,
    goodness: GoodnessModel,
    filter: Option<FilterModel>,
    read_energy: Option<ReadEnergy>,
    /// The nominal pair's weight against its divider's swing.
    weights: Vec<(f64, f64)>,
    /// Of the bias circuits, in watts.
    bias_power: f64,
}

impl Twin {
    /// Refuses a design that the twin cannot stand in for: one with transistor mismatch, or one whose reads
    /// move the memristors. It simulates nothing, and calibration makes the same check.
    pub fn check(design: &Design) -> Result<()> {
        if design.variation.has_mismatch() {
            return Err(Error::input(
                "variation.mismatch",
                "the twin has no transistors to mismatch; use --engine spice",
            ));
        }
        if design.reading_disturbs() {
            return Err(Error::input(
                if design.bias.on_chip { "targets.read_span" } else { "synapse.v_read_high" },
                "the read voltage is past the memristor's threshold, so each read moves a \
                 state, and the twin does not model that; lower it with `memspike tune`, or use --engine spice",
            ));
        }
        Ok(())
    }

    /// Measures the cells, or finds the measurements in the cache. With a user's own neuron, it also
    /// checks the result against ngspice, and gives an error if they do not agree.
    pub fn calibrate(lab: &Lab, design: &Design) -> Result<Self> {
        let twin = Self::unverified(lab, design)?;
        if design.neuron.subcircuit.is_some() {
            own_neuron::verify(lab, &twin)?;
        }
        Ok(twin)
    }

    /// The same without that check, for a caller that measures the agreement itself.
    pub fn unverified(lab: &Lab, design: &Design) -> Result<Self> {
        Self::measure(lab, design).map_err(|error| match error {
            Error::Measurement(cause) if design.neuron.subcircuit.is_some() => own_neuron::unmatched(&cause),
            other => other,
        })
    }

    fn measure(lab: &Lab, design: &Design) -> Result<Self> {
        Self::check(design)?;
        let mut nominal = design.without_local_variation();
        // Input neurons and hidden ones share a model, so it leaves out the label switches.
        nominal.goodness.banks = 0;
        let nominal = &nominal;
        // Each part is found again by the text of a deck that has all of its cells.
        let content =
            |deck: Deck| deck.write(Dialect::Ngspice).map(|text| format!("{text}{:?}", design.targets));
        let key = content(neuron_model::piece(0.0).deck(nominal))?;
        let neuron: NeuronModel = cached(lab, "neuron-2", &key, || NeuronModel::measure(lab, nominal))?;
        let key = content(synapse_model::synapse_deck(nominal, &neuron, 0.0))?;
        let synapses: Vec<SynapseModel> =
            cached(lab, "synapse-2", &key, || synapse_model::measure_synapses(lab, nominal, &neuron))?;
        let key = content(synapse_model::goodness_deck(nominal, &neuron))?;
        let goodness = cached(lab, "goodness-2", &key, || GoodnessModel::measure(lab, nominal, &neuron))?;
        let key = content(filter_model::deck(nominal, neuron.threshold))?;
        let filter =
            || cached(lab, "filter-2", &key, || FilterModel::measure(lab, nominal, neuron.threshold));
        let filter = design.filter.enabled.then(filter).transpose()?;
        Ok(Self {
            design: design.clone(),
            supply: rails::supply(design),
            read_energy: ReadEnergy::fit(design, &synapses),
            weights: weights_by_swing(design),
            bias_power: crate::bench::bias::measure(lab, nominal, false)?.power,
            neuron,
            synapses,
            goodness,
            filter,
        })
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
        energy.add(block, interpolate(&self.neuron.neuron_energy, count));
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
        interpolate(&self.weights, (excitatory - inhibitory) / (excitatory + inhibitory))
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

    /// The spikes of neurons whose `synapses[neuron][input]` flows while that input spikes, and whose
    /// synapses add `load` farads to the node that they feed.
    fn hidden_neurons(
        &self,
        trains: &[Vec<Spike>],
        synapses: &[Vec<Currents>],
        load: f64,
        energy: &mut Energy,
    ) -> Vec<Vec<Spike>> {
        let NeuronModel { threshold, leak, .. } = self.neuron;
        let Some(model) = &self.filter else {
            let (membrane, events) = (self.membrane(load), membrane::events(trains));
            let run = |row: &Vec<Currents>| {
                let (spikes, refused) = membrane.run(0.0, leak, &events, |input| &row[input]);
                energy.add(Block::Synapses, -self.supply * refused);
                spikes
            };
            return synapses.iter().map(run).collect();
        };
        let units = self.design.filter.units(trains.len());
        let capacitance = units as f64 * self.design.filter.c_sum + model.capacitance + load;
        let layer = Filtered { model, membrane: self.membrane(0.0), threshold, leak, units, capacitance };
        let neurons = layer.run(trains, synapses);
        energy.add(Block::Neurons, self.supply * neurons.iter().map(|neuron| neuron.supplied).sum::<f64>());
        neurons.into_iter().map(|neuron| neuron.spikes).collect()
    }

    fn goodness(&self, position: Position, trains: &[Vec<Spike>], energy: &mut Energy) -> Activity {
        let (size, model) = (trains.len(), &self.goodness);
        let steady = std::array::from_fn(|band| self.neuron.leak[band] + model.leak[band]);
        let membrane = self.membrane(size as f64 * model.synapse.capacitance);
        let (spikes, refused) =
            membrane.run(0.0, steady, &membrane::events(trains), |_| &model.synapse.currents);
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

/// Two points are exact for the built-in laws, whose conductance or resistance is straight in the state.
fn weights_by_swing(design: &Design) -> Vec<(f64, f64)> {
    let point = |weight: f64| {
        let [exc, inh] =
            <[f64; 2]>::from(States::from_weight(weight)).map(|state| design.memristor.conductance(state));
        ((exc - inh) / (exc + inh), weight)
    };
    spaced(-1.0, 1.0, if design.memristor.subcircuit.is_some() { 101 } else { 2 })
        .into_iter()
        .map(point)
        .collect()
}

impl Layered for Twin {
    fn inputs(&self, currents: &[f64], fan_out: usize) -> Result<(Activity, Energy)> {
        self.stimulate(&Stimulus::draw(&self.design, currents, Occasion::Scoring), fan_out)
    }

    fn stimulate(&self, stimulus: &Stimulus, _: usize) -> Result<(Activity, Energy)> {
        let (mut activity, mut energy, membrane) =
            (Activity::default(), Energy::default(), self.membrane(0.0));
        let currents = Banks::of(&self.design, 1).split(&stimulus.currents).0;
        for (current, &start) in currents.iter().zip(&stimulus.starts) {
            let steady = self.neuron.leak.map(|leak| current + leak);
            let (spikes, _) = membrane.run(start, steady, &[], |_| &steady);
            let on = (1.0 - start / membrane.window).max(0.0);
            let per_ampere = self.neuron.source_energy.at(spikes.len() as f64 / on.max(f64::EPSILON));
            energy.add(Block::InputSources, current * on * per_ampere);
            self.record(spikes, self.design.trace.precharge, Block::Neurons, &mut activity, &mut energy);
        }
        energy.add(Block::BiasCircuits, self.bias_power * membrane.window);
        activity.push_labels(&self.design, stimulus);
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
        let banks = Banks::of(&self.design, position.number);
        let trains = banks.split(spikes).0;
        let arrivals: Vec<f64> = trains.iter().map(|train| spiking_time(train) / self.neuron.width).collect();
        let row = |index: usize| {
            let mut currents = vec![Currents::default(); trains.len()];
            for input in (0..trains.len()).filter(|&input| arrivals[input] > 0.0) {
                let weight =
                    self.effective_weight(Site::Neuron(position.number, index), input, layer[index][input]);
                let spike_energy;
                (currents[input], spike_energy) = self.synapse(weight);
                energy.add(Block::Synapses, arrivals[input] * spike_energy);
                energy.add(Block::Neurons, arrivals[input] * typical.gate_energy);
            }
            if let Some(read) = self.read_energy {
                energy.add(Block::Synapses, read.of(&self.design, banks.split(&layer[index]).0));
            }
            currents
        };
        let synapses: Vec<_> =
            (0..layer.len()).filter(|&index| banks.is_on(index, spikes)).map(row).collect();
        let load = trains.len() as f64 * typical.capacitance;
        let mut fired = self.hidden_neurons(trains, &synapses, load, &mut energy).into_iter();
        for index in 0..layer.len() {
            let train =
                if banks.is_on(index, spikes) { fired.next().unwrap_or_default() } else { Vec::new() };
            self.record(train, self.design.trace.precharge, Block::Neurons, &mut neurons, &mut energy);
        }
        let goodness = self.goodness(position, &neurons.spikes, &mut energy);
        Ok((LayerResponse { neurons, goodness, won: Vec::new() }, energy))
    }

    fn is_slow(&self) -> bool {
        false
    }
}
