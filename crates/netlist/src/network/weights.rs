use serde::{Deserialize, Serialize};

/// The states of a synapse's two memristors, each from 0 to 1.
///
/// The weight is their difference. They need not add up to 1, as with a stuck device, so the weight alone
/// does not always give them back.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "[f64; 2]", into = "[f64; 2]")]
pub struct States {
    /// The one whose conductance raises the weight.
    pub excitatory: f64,
    /// The one whose conductance lowers it.
    pub inhibitory: f64,
}

impl States {
    /// The pair that has this weight and adds up to 1. A weight outside -1 to 1 is clamped.
    pub fn from_weight(weight: f64) -> Self {
        let weight = weight.clamp(-1.0, 1.0);
        Self { excitatory: (1.0 + weight) / 2.0, inhibitory: (1.0 - weight) / 2.0 }
    }

    /// The weight, from -1 to 1.
    pub fn weight(self) -> f64 {
        self.excitatory - self.inhibitory
    }
}

impl From<[f64; 2]> for States {
    fn from([excitatory, inhibitory]: [f64; 2]) -> Self {
        Self { excitatory, inhibitory }
    }
}

impl From<States> for [f64; 2] {
    fn from(states: States) -> Self {
        [states.excitatory, states.inhibitory]
    }
}

/// One layer's synapses: a row for each neuron, a column for each input.
pub type Layer = Vec<Vec<States>>;

/// The memristor states of a fully connected feed-forward network.
///
/// It has at least one layer, no layer is empty, and each neuron has one column for each neuron or input
/// before it. To edit states, convert it into a `Vec<Layer>` and back with `try_from`, which checks that
/// shape and that every state is from 0 to 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Layer>", into = "Vec<Layer>")]
pub struct Network {
    layers: Vec<Layer>,
}

impl Network {
    /// The most synapses that a network may have. [`Network::filled`] and `try_from` leave this check to
    /// the caller.
    pub const MAX_SYNAPSES: usize = 2_000_000;

    /// A network whose weights come from `weight(layer, neuron, input)`, all counted from 0. `sizes` has
    /// the neurons of each layer after the inputs. Weights are clamped to -1 to 1.
    ///
    /// # Panics
    /// If there is no layer, a size is zero, or a weight is NaN.
    pub fn filled(
        inputs: usize,
        sizes: &[usize],
        mut weight: impl FnMut(usize, usize, usize) -> f64,
    ) -> Self {
        assert!(inputs > 0 && !sizes.is_empty() && !sizes.contains(&0), "a network needs inputs and neurons");
        let mut weight = |layer, neuron, input| {
            let weight = weight(layer, neuron, input);
            assert!(!weight.is_nan(), "the weight of layer {layer}, neuron {neuron}, input {input} is NaN");
            weight
        };
        let fan_ins = [inputs].into_iter().chain(sizes.iter().copied());
        let layers = sizes.iter().zip(fan_ins).enumerate().map(|(layer, (&size, fan_in))| {
            let row =
                |neuron| (0..fan_in).map(|input| States::from_weight(weight(layer, neuron, input))).collect();
            (0..size).map(row).collect()
        });
        Self { layers: layers.collect() }
    }

    /// The layers, first to last. The inputs are not among them, so index 0 is layer 1 of a
    /// [`Site`](super::Site).
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// The number of input neurons.
    pub fn inputs(&self) -> usize {
        self.layers[0][0].len()
    }

    /// The number of neurons in each layer, without the inputs and the goodness neurons.
    pub fn sizes(&self) -> Vec<usize> {
        self.layers.iter().map(Vec::len).collect()
    }
}

impl TryFrom<Vec<Layer>> for Network {
    type Error = String;

    fn try_from(layers: Vec<Layer>) -> Result<Self, String> {
        let mut fan_in = layers.first().and_then(|layer| layer.first()).map_or(0, Vec::len);
        if fan_in == 0 {
            return Err("the network has no synapses".into());
        }
        for (layer, number) in layers.iter().zip(1..) {
            if layer.is_empty() || layer.iter().any(|row| row.len() != fan_in) {
                return Err(format!("layer {number} needs neurons with {fan_in} synapses each"));
            }
            if !layer
                .iter()
                .flatten()
                .flat_map(|&pair| <[f64; 2]>::from(pair))
                .all(|x| (0.0..=1.0).contains(&x))
            {
                return Err(format!("layer {number} has a state outside 0 to 1"));
            }
            fan_in = layer.len();
        }
        Ok(Self { layers })
    }
}

impl From<Network> for Vec<Layer> {
    fn from(network: Network) -> Self {
        network.layers
    }
}
