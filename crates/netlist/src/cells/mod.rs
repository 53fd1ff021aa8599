//! The generators of the subcircuits. Each one's docs list its ports in order.

mod address;
mod bias;
mod chooser;
mod family;
mod filter;
mod goodness;
mod held_synapse;
mod input;
mod logic;
mod margin;
mod memristor;
mod neuron;
mod pacer;
mod scanner;
mod sequencer;
mod synapse;
mod trace;
mod update;
mod winner;
mod write_path;
mod zeroed;

pub(crate) use address::{bit_line, decoder, register};
pub(crate) use chooser::{RACE_SPIKES, candidate, counter, judge};
pub(crate) use family::parts;
pub use filter::filter;
pub(crate) use filter::filter_with;
#[doc(hidden)]
pub use goodness::place_goodness_bias;
pub use goodness::{goodness_bias, goodness_synapse};
pub(crate) use held_synapse::{
    column_gate, holding_synapse, line_drain, reader, row_writer, written_synapse,
};
pub(crate) use input::{bit_source, pin_mirror};
pub(crate) use logic::{all_of, and_gate, any_pair, latch};
pub(crate) use margin::margin_kick;
pub use memristor::{memristor, memristor_library, memristor_library_for, memristor_verilog_a};
pub(crate) use neuron::{Output, label_switch, late_input_source, neuron_with};
pub use neuron::{VOLTS_PER_AMPERE, input_source, neuron};
pub(crate) use pacer::{Paced, pacer, slow_lines, turn_line};
pub(crate) use scanner::{scanner, slot_line, slot_time};
pub use sequencer::window_timer;
pub(crate) use sequencer::{Loads, label_step, rest_time, sequencer};
pub(crate) use synapse::{Build, EXCITATORY, INHIBITORY, Writing, network_synapse, read_resistances};
pub use synapse::{synapse, trainable_synapse};
pub use trace::trace;
pub(crate) use update::{bias_select, error_pulse, precharge, row_gate};
pub(crate) use winner::{race, winner_latch};
pub(crate) use write_path::{
    LIMIT_GAIN, SHARED, add_joiner, add_selector, bridge, joining_driver, row_rest, selector_loads,
};
pub(crate) use zeroed::{error_trace, trace_clocks, zeroed_trace};
