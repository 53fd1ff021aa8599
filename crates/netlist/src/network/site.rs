use std::fmt;

use crate::{
    Design,
    cells::{EXCITATORY, INHIBITORY},
};

/// A neuron's place in a network, which names its nodes in every deck.
///
/// Use it to find a neuron's waveforms in a plot. It is not checked against any network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Site {
    /// Layer and index. The inputs are layer 0, and indices count from 0.
    Neuron(usize, usize),
    /// The goodness neuron of a layer, counted from 1. The inputs have none.
    Goodness(usize),
}

impl Site {
    /// The layer that it belongs to.
    pub fn layer(self) -> usize {
        let (Self::Neuron(layer, _) | Self::Goodness(layer)) = self;
        layer
    }

    /// The node of its spikes: `n1_0`, or `good1`.
    pub fn spike(self) -> String {
        self.to_string()
    }

    /// The node of its trace capacitor.
    pub fn trace(self) -> String {
        self.node("trace")
    }

    /// The node that is high once it has won its layer's race, in the training circuit.
    pub fn won(self) -> String {
        self.node("won")
    }

    /// The nodes that carry its spikes and their inverse: to one bank, or to all that it drives.
    pub(crate) fn outputs(self, bank: Option<usize>) -> [String; 2] {
        let spike = bank.map_or(self.spike(), |bank| self.node(&format!("bank{bank}")));
        [spike.clone(), spike + "_b"]
    }

    /// The state nodes, excitatory then inhibitory, of its synapse from neuron `input` of the
    /// layer before.
    pub fn states(self, input: usize) -> [String; 2] {
        [EXCITATORY, INHIBITORY].map(|device| format!("{}_{device}", self.synapse(input)))
    }

    /// The paths of those two memristors in the hierarchy, which seed their variation.
    pub fn devices(self, input: usize) -> [String; 2] {
        [EXCITATORY, INHIBITORY].map(|device| format!("{}/{device}", self.synapse(input)))
    }

    /// The node on which that synapse holds its weight, with on-chip biases.
    pub fn held(self, input: usize) -> String {
        format!("{}_held", self.synapse(input))
    }

    /// The gates of that synapse's NMOS and PMOS, which are one node unless `held_synapse.split` is set.
    pub fn holds(self, design: &Design, input: usize) -> [String; 2] {
        [self.held(input), self.held(input) + if design.held_synapse.split { "_upper" } else { "" }]
    }

    pub(crate) fn synapse(self, input: usize) -> String {
        format!("{self}_w{input}")
    }

    /// One of its nodes that each bank may have apart.
    pub(crate) fn of_bank(self, bank: Option<usize>, role: &str) -> String {
        bank.map_or(self.node(role), |bank| self.node(&format!("bank{bank}_{role}")))
    }

    pub(crate) fn node(self, role: &str) -> String {
        format!("{self}_{role}")
    }
}

impl fmt::Display for Site {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Neuron(layer, index) => write!(out, "n{layer}_{index}"),
            Self::Goodness(layer) => write!(out, "good{layer}"),
        }
    }
}

/// The node of the line that switches on a bank.
pub(super) fn label_line(label: usize) -> String {
    format!("label{label}")
}
