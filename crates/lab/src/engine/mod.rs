//! The ways to present a pattern to a network: as one deck, as one deck per neuron, or on the
//! [twin](crate::twin).

mod split;
mod whole;

use memspike_netlist::network::{Layer, Network, Spike};
pub use split::{PieceResponse, Split};
pub use whole::Whole;

use crate::{Energy, Result};

/// What a group of neurons did in one presentation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Activity {
    /// The spikes of each neuron.
    pub spikes: Vec<Vec<Spike>>,
    /// The voltage on each neuron's trace capacitor at the end.
    pub traces: Vec<f64>,
}

/// What one layer did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LayerResponse {
    /// Its neurons.
    pub neurons: Activity,
    /// Its goodness neuron, as a group of one.
    pub goodness: Activity,
}

/// What a whole network did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Response {
    /// The input neurons.
    pub inputs: Activity,
    /// The layers, first to last.
    pub layers: Vec<LayerResponse>,
    /// What the presentation took.
    pub energy: Energy,
}

/// A layer's place in its network.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Position {
    /// Counted from 1.
    pub number: usize,
    /// The number of synapses that each of its neurons drives.
    pub fan_out: usize,
    /// Where its goodness trace starts, in volts, if not at the design's precharge.
    pub goodness_start: Option<f64>,
}

impl Position {
    /// Layer `number` of a network with these layer sizes.
    pub fn new(sizes: &[usize], number: usize) -> Self {
        Self { number, fan_out: sizes.get(number).copied().unwrap_or(1), goodness_start: None }
    }
}

/// Presents a pattern to a network with frozen weights.
pub trait Engine: Sync {
    /// `currents` has the input of each input neuron, in amperes.
    fn present(&self, network: &Network, currents: &[f64]) -> Result<Response>;
}

/// An engine that can run one layer at a time, as training needs.
pub trait Layered: Sync {
    /// The input neurons under constant currents, each driving `fan_out` synapses.
    fn inputs(&self, currents: &[f64], fan_out: usize) -> Result<(Activity, Energy)>;

    /// One layer under the spikes of the one before.
    fn layer(
        &self,
        position: Position,
        layer: &Layer,
        spikes: &[Vec<Spike>],
    ) -> Result<(LayerResponse, Energy)>;

    /// Whether a layer takes long enough to be worth a thread of its own.
    fn is_slow(&self) -> bool {
        true
    }
}

impl<T: Layered + ?Sized> Engine for T {
    fn present(&self, network: &Network, currents: &[f64]) -> Result<Response> {
        check_pattern(network, currents)?;
        let sizes = network.sizes();
        let (inputs, energy) = self.inputs(currents, sizes[0])?;
        let mut response = Response { inputs, layers: Vec::new(), energy };
        for (layer, number) in network.layers().iter().zip(1..) {
            let before = response.layers.last().map_or(&response.inputs, |layer| &layer.neurons);
            let (layer, energy) = self.layer(Position::new(&sizes, number), layer, &before.spikes)?;
            response.layers.push(layer);
            response.energy += energy;
        }
        Ok(response)
    }
}

fn check_pattern(network: &Network, currents: &[f64]) -> Result<()> {
    if currents.len() == network.inputs() && currents.iter().all(|current| current.is_finite()) {
        return Ok(());
    }
    Err(crate::Error::input(
        "the pattern",
        format!("give {} finite currents, one for each input", network.inputs()),
    ))
}

impl Activity {
    /// The trace voltage of each neuron that spiked. The others hold only leakage.
    pub fn spiked_traces(&self) -> Vec<Option<f64>> {
        self.traces.iter().zip(&self.spikes).map(|(&volts, spikes)| spikes.first().map(|_| volts)).collect()
    }

    pub(crate) fn push(&mut self, spikes: Vec<Spike>, trace: f64) {
        self.spikes.push(spikes);
        self.traces.push(trace);
    }
}

impl Response {
    /// The spike count of each neuron after the inputs: a layer, its goodness neuron, and so on.
    pub fn counts(&self) -> Vec<usize> {
        let groups = self.layers.iter().flat_map(|layer| [&layer.neurons, &layer.goodness]);
        groups.flat_map(|group| &group.spikes).map(Vec::len).collect()
    }
}
