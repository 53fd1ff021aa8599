use super::Spike;
use crate::Design;

/// How a layer's neurons are shared out among the labels, if `goodness.banks` says that they are.
///
/// The last inputs of a banked network are then label lines, not neurons. A line is high if its
/// current is above zero, and connects the other inputs to the synapses of its own bank: neuron `n`
/// is in bank `n` modulo the number of banks. Only the first layer has banks. Its weights keep a
/// column for each label, but no synapse stands behind those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Banks(usize);

impl Banks {
    /// The banks of layer `number`, counted from 1.
    pub fn of(design: &Design, number: usize) -> Self {
        Self(if number == 1 { design.goodness.banks } else { 0 })
    }

    /// How many there are; 0 for a layer that has none.
    pub fn count(self) -> usize {
        self.0
    }

    /// Of one value for each input, those of the inputs that have synapses, and those of the label lines.
    pub fn split<T>(self, inputs: &[T]) -> (&[T], &[T]) {
        inputs.split_at(self.fan_in(inputs.len()))
    }

    /// The number of synapses that each neuron has, in a layer with this many inputs.
    pub fn fan_in(self, inputs: usize) -> usize {
        inputs.saturating_sub(self.0)
    }

    /// The label that switches a neuron on, or `None` if it is always on.
    pub fn label_of(self, neuron: usize) -> Option<usize> {
        neuron.checked_rem(self.0)
    }

    /// Whether a neuron gets the spikes of the layer's inputs. Among those, a label line that is
    /// high counts as one spike that lasts the whole presentation.
    #[inline]
    pub fn is_on(self, neuron: usize, inputs: &[Vec<Spike>]) -> bool {
        let lines = self.split(inputs).1;
        self.label_of(neuron).is_none_or(|label| lines.get(label).is_some_and(|line| !line.is_empty()))
    }
}
