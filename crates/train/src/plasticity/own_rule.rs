//! The seam for a rule of the caller's own.

use memspike_netlist::network::Spike;

/// A local learning rule. Give it to [`Trainer::with_rule`](crate::Trainer::with_rule).
///
/// Its changes become programming pulses, so the device's law, write noise and stuck devices still
/// apply. Results name it as computed outside the circuit.
///
/// ```
/// use memspike_train::{LearningRule, SynapseActivity};
///
/// struct Hebb;
///
/// impl LearningRule for Hebb {
///     fn name(&self) -> &str {
///         "hebb"
///     }
///
///     fn change(&self, synapse: &SynapseActivity) -> f64 {
///         -synapse.rate * synapse.error * synapse.pre * synapse.post
///     }
/// }
/// ```
pub trait LearningRule: Sync {
    /// What results call it.
    fn name(&self) -> &str;

    /// The change of weight after one example, which must be finite. It is asked for every synapse
    /// that the example could reach, and may be asked for several layers at once.
    fn change(&self, synapse: &SynapseActivity) -> f64;
}

/// What one synapse can know after one example.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SynapseActivity<'a> {
    /// Its layer, counted from 1.
    pub layer: usize,
    /// From -1 to 1.
    pub weight: f64,
    /// Whether the example's label is the right one.
    pub positive: bool,
    /// The layer's probability less its target, from -1 to 1.
    pub error: f64,
    /// `train.rate`, after its decay.
    pub rate: f64,
    /// Its input's trace, from 0 to 1.
    pub pre: f64,
    /// Its neuron's trace, from 0 to 1, with no floor.
    pub post: f64,
    /// Its input's spikes.
    pub pre_spikes: &'a [Spike],
    /// Its neuron's spikes.
    pub post_spikes: &'a [Spike],
    /// Whether the built-in rules could change its neuron: on a positive example, only the winner.
    pub chosen: bool,
}
