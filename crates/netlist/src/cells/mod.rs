//! The generators of the subcircuits. Each one's docs list its ports in order.

mod filter;
mod goodness;
mod memristor;
mod neuron;
mod synapse;
mod trace;
mod update;
mod winner;

pub use filter::filter;
pub(crate) use filter::filter_with;
pub use goodness::{goodness_bias, goodness_synapse};
pub use memristor::{memristor, memristor_library};
pub(crate) use neuron::{Output, label_switch, late_input_source, neuron_with};
pub use neuron::{VOLTS_PER_AMPERE, input_source, neuron};
pub(crate) use synapse::{EXCITATORY, INHIBITORY, frozen_synapse, idle_trainable_synapse, read_resistances};
pub use synapse::{synapse, trainable_synapse};
pub use trace::trace;
pub(crate) use update::{bias_select, error_pulse, precharge, row_gate};
pub(crate) use winner::{race, winner_latch};
