//! Calibrates synapses from the charge that one spike delivers into each band.

use memspike_netlist::{
    Deck, Design, cells,
    circuit::{Circuit, GROUND, Wave},
    network::{BenchRow, States, settling_time},
    ports,
    rails::{self, Block},
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    membrane::{BANDS, Currents, band_middles},
    neuron_model::NeuronModel,
};
use crate::{
    Energy, Lab, Result,
    bench::{self, current},
    numeric::spaced,
};

const WEIGHTS: usize = 11;
const EDGE: f64 = 100e-12;
/// The copy that gets no spike. Its output is ramped, which gives its capacitance.
const IDLE: usize = BANDS;
pub(super) const COPIES: usize = BANDS + 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SynapseModel {
    /// The mean over a spike, with what its edges inject.
    pub currents: Currents,
    /// What it adds to the membrane, in farads.
    pub capacitance: f64,
    /// From its own rails, for one spike.
    pub spike_energy: f64,
    /// What the neuron upstream spends on its gates, for one spike.
    pub gate_energy: f64,
    /// Its share of one read, in a row of [`COPIES`] like it.
    pub read_energy: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct GoodnessModel {
    pub synapse: SynapseModel,
    pub leak: Currents,
    /// Of the mirrors, in watts.
    pub power: f64,
}

/// A read, two spikes, of which the second is measured, and then a rest of the same length.
struct Bench<'a> {
    design: &'a Design,
    neuron: &'a NeuronModel,
    period: f64,
    /// When the read is over.
    start: f64,
}

impl<'a> Bench<'a> {
    fn new(design: &'a Design, neuron: &'a NeuronModel) -> Self {
        Self { design, neuron, period: 2.0 * neuron.width, start: settling_time(design) }
    }

    fn time(&self, periods: f64) -> f64 {
        self.start + periods * self.period
    }

    /// `place` adds copy `n`, between the given spike nodes and the node `out` and `n`.
    fn deck(&self, mut circuit: Circuit, place: impl Fn(&mut Circuit, usize, [&str; 2])) -> Deck {
        let spikes = [0.25, 1.25].map(|start| (self.time(start), self.time(start + 0.5)));
        bench::synapse::drive_spikes(&mut circuit, self.design, EDGE, &spikes);
        circuit.drive("quiet_b", rails::supply(self.design));
        for (band, volts) in band_middles(self.neuron.threshold).into_iter().enumerate() {
            place(&mut circuit, band, ["spike", "spike_b"]);
            circuit.drive(&format!("out{band}"), bench::synapse::output(self.design, volts));
        }
        place(&mut circuit, IDLE, [GROUND, "quiet_b"]);
        let ramp = vec![(0.0, 0.0), (self.time(1.0), 0.0), (self.time(1.9), self.neuron.threshold)];
        circuit.drive(&format!("out{IDLE}"), Wave::Points(ramp));
        bench::finish("one spike through a synapse", self.design, circuit, self.time(3.0))
    }

    fn measure(&self, plot: &memspike_sim::Plot) -> Result<SynapseModel> {
        let charge = |node: &str, from: f64, to: f64| {
            current(plot, node).map(|i| i.integral(self.time(from), self.time(to)))
        };
        let mut currents = [0.0; BANDS];
        for (band, current) in currents.iter_mut().enumerate() {
            *current = charge(&format!("out{band}"), 1.0, 2.0)? / self.neuron.width;
        }
        let energy =
            |from: f64| Energy::measure(self.design, plot, self.time(from), self.time(from + 1.0)).total();
        let gate_charge = -charge("spike", 1.0, 1.5)? - charge("spike_b", 1.5, 2.0)?;
        Ok(SynapseModel {
            currents,
            capacitance: (-charge(&format!("out{IDLE}"), 1.0, 2.0)? / self.neuron.threshold).max(0.0),
            spike_energy: (energy(1.0) - energy(2.0)) / BANDS as f64,
            gate_energy: rails::supply(self.design) * gate_charge / BANDS as f64,
            read_energy: Energy::measure(self.design, plot, 0.0, self.start).of(Block::Synapses)
                / COPIES as f64,
        })
    }
}

pub(super) fn synapse_deck(design: &Design, neuron: &NeuronModel, weight: f64) -> Deck {
    let (bench, mut circuit) = (Bench::new(design, neuron), Circuit::new(design));
    let row = BenchRow::new(&mut circuit, design, COPIES, bench.start);
    bench.deck(circuit, |circuit, copy, spike| {
        bench::synapse::place(circuit, &row, copy, States::from_weight(weight), spike)
    })
}

/// The memristor synapse at evenly spaced weights from -1 to 1.
pub(super) fn measure_synapses(
    lab: &Lab,
    design: &Design,
    neuron: &NeuronModel,
) -> Result<Vec<SynapseModel>> {
    let measure =
        |weight| Bench::new(design, neuron).measure(&lab.run(&synapse_deck(design, neuron, weight))?);
    spaced(-1.0, 1.0, WEIGHTS).into_par_iter().map(measure).collect()
}

/// Each copy has mirrors of its own, whose leak goes to the node `sink` and its number.
pub(super) fn goodness_deck(design: &Design, neuron: &NeuronModel) -> Deck {
    let synapse = cells::goodness_synapse(design);
    let middles = band_middles(neuron.threshold);
    Bench::new(design, neuron).deck(Circuit::new(design), |circuit, copy, [_, spike_b]| {
        let [sink, out, bias] = ["sink", "out", "bias"].map(|node| format!("{node}{copy}"));
        circuit.drive(&sink, middles.get(copy).copied().unwrap_or(0.0));
        cells::place_goodness_bias(circuit, design, &sink, &bias);
        circuit.connect(
            &out,
            &synapse,
            ports![spike_b = spike_b, out = out, vdd = "vdd_goodness", bias = bias],
            &[],
        );
    })
}

impl GoodnessModel {
    pub fn measure(lab: &Lab, design: &Design, neuron: &NeuronModel) -> Result<Self> {
        let (bench, plot) = (Bench::new(design, neuron), lab.run(&goodness_deck(design, neuron))?);
        let mut leak = [0.0; BANDS];
        for (band, leak) in leak.iter_mut().enumerate() {
            *leak = current(&plot, &format!("sink{band}"))?.last();
        }
        let resting = Energy::measure(design, &plot, bench.time(2.0), bench.time(3.0)).of(Block::Goodness);
        Ok(Self { synapse: bench.measure(&plot)?, leak, power: resting / bench.period / COPIES as f64 })
    }
}
