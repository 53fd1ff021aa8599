//! The cells that carry a pattern forward.

use crate::{
    parameters,
    quantity::Unit::{self, Ampere, Farad, Volt},
    settings::{Count, Dimensions, Flag, Range, Size},
    user_neuron::{self, UserNeuron},
    user_synapse::{self, UserSynapse},
};

const BIAS: Range = Range(Volt, 0.0, 6.0);
pub(super) const CAPACITANCE: Range = Range(Farad, 0.1e-15, 1e-9);

parameters! {
    /// The leaky integrate-and-fire neuron.
    pub struct Neuron in "neuron" {
        /// A subcircuit of your own, from `--neuron`. Of the other keys here, it takes only the leak's bias and
        /// the output buffer's sizes. Empty means the built-in neuron.
        subcircuit: Option<UserNeuron> = None, user_neuron::Subcircuit;
        /// The membrane capacitor (F).
        c_m: f64 = 168.5e-15, CAPACITANCE;
        /// Ideal biases only: the gate bias of the leak transistor (V).
        v_leak: f64 = 0.5, BIAS;
        /// The capacitor that times the wait between threshold and spike (F).
        c_refractory: f64 = 22.8e-15, CAPACITANCE;
        /// The capacitor that times the spike (F).
        c_width: f64 = 23.8e-15, CAPACITANCE;
        /// Each half of the input's transmission gate.
        gate: Size = Size(4.0, 1.0), Dimensions;
        /// The NMOS that takes the input current while the gate is open.
        dump: Size = Size(4.0, 1.0), Dimensions;
        /// The leak NMOS.
        leak: Size = Size(8.793, 20.0), Dimensions;
        /// The NMOS that resets the membrane.
        shunt: Size = Size(4.0, 1.0), Dimensions;
        /// The PMOS that holds the membrane up once it has crossed the threshold.
        latch: Size = Size(1.0, 2.0), Dimensions;
        /// The comparator's NMOS.
        comparator_n: Size = Size(3.0, 8.0), Dimensions;
        /// The comparator's PMOS. A wider one raises the threshold.
        comparator_p: Size = Size(2.196, 8.0), Dimensions;
        /// On-chip biases only: the NMOS that mirrors the reference current, to drain each timer.
        timer: Size = Size(24.0, 20.0), Dimensions;
        /// On-chip biases only: how far a timer's capacitor falls, as a share of the supply. It sizes the timers of a
        /// chip's sequencer.
        timer_swing: f64 = 0.53, Range(Unit::None, 0.05, 2.0);
        /// On-chip biases only: the switch in series with that NMOS.
        timer_switch: Size = Size(2.0, 2.0), Dimensions;
        /// On-chip biases only: the NMOS of the gates between the timers. Nothing there needs to be fast,
        /// and slow edges simulate sooner.
        link_n: Size = Size(1.0, 5.0), Dimensions;
        /// On-chip biases only: their PMOS.
        link_p: Size = Size(2.0, 5.0), Dimensions;
        /// Ideal biases only: the NMOS that empties `c_refractory`.
        refractory_n: Size = Size(1.0, 5.0), Dimensions;
        /// Ideal biases only: the PMOS that slowly fills `c_refractory`.
        refractory_p: Size = Size(1.0, 8.0), Dimensions;
        /// Ideal biases only: the PMOS of the inverter after `c_refractory`, weak so that `c_width` can fill.
        fire_p: Size = Size(1.0, 12.0), Dimensions;
        /// Ideal biases only: the NMOS that slowly empties `c_width`.
        width_n: Size = Size(1.0, 20.0), Dimensions;
        /// The PMOS that quickly fills a timing capacitor.
        width_p: Size = Size(4.0, 1.0), Dimensions;
        /// The NMOS of the inverter after each timing capacitor.
        sense_n: Size = Size(4.0, 3.0), Dimensions;
        /// The PMOS of that inverter.
        sense_p: Size = Size(10.0, 3.0), Dimensions;
        /// The output buffer's NMOS, for every eight synapses that it drives.
        output_n: Size = Size(3.0, 1.0), Dimensions;
        /// The output buffer's PMOS, for every eight synapses that it drives.
        output_p: Size = Size(6.0, 1.0), Dimensions;
    }
}

parameters! {
    /// The trace circuit, which counts spikes on a capacitor and gives the count as a pulse.
    pub struct Trace in "trace" {
        /// The storage capacitor (F).
        c_trace: f64 = 300e-15, CAPACITANCE;
        /// Ideal biases only: the gate bias of the charging PMOS (V).
        v_charge: f64 = 0.462, BIAS;
        /// Ideal biases only: the gate bias of the discharging NMOS (V).
        v_discharge: f64 = 0.433, BIAS;
        /// The capacitor's voltage when a presentation starts (V).
        precharge: f64 = 0.0, BIAS;
        /// The rise that stands for a trace, or a probability, of 1 (V).
        full_scale: f64 = 0.305, Range(Volt, 0.01, 6.0);
        /// The charging PMOS.
        charge: Size = Size(17.11, 10.0), Dimensions;
        /// The discharging NMOS.
        discharge: Size = Size(6.0, 16.0), Dimensions;
        /// The switch in series with each.
        switch: Size = Size(6.0, 2.0), Dimensions;
        /// The NMOS of the buffer's first inverter.
        buffer_n: Size = Size(4.0, 16.0), Dimensions;
        /// The PMOS of the buffer's first inverter.
        buffer_p: Size = Size(4.0, 6.0), Dimensions;
    }
}

parameters! {
    /// A synapse that is read during every spike: your own, or with ideal biases the paper's, which the other
    /// keys here size.
    pub struct Synapse in "synapse" {
        /// A subcircuit of your own, from `--synapse`. Empty means the built-in synapse.
        subcircuit: Option<UserSynapse> = None, user_synapse::Subcircuit;
        /// The upper rail of the memristor divider (V).
        v_read_high: f64 = 0.704, BIAS;
        /// The lower rail (V). Keep the difference below the size of `memristor.v_tn`.
        v_read_low: f64 = 0.224, BIAS;
        /// The PMOS switch above the divider.
        read_p: Size = Size(40.0, 1.0), Dimensions;
        /// The NMOS switch below the divider.
        read_n: Size = Size(20.0, 1.0), Dimensions;
        /// The PMOS that gives the excitatory current.
        output_p: Size = Size(16.5, 2.0), Dimensions;
        /// The NMOS that gives the inhibitory current.
        output_n: Size = Size(16.2, 2.0), Dimensions;
        /// The switch in the PMOS's source. Its resistance sets the current and makes it linear.
        series_p: Size = Size(4.0, 1.36), Dimensions;
        /// The switch in the NMOS's source.
        series_n: Size = Size(4.0, 4.12), Dimensions;
    }
}

parameters! {
    /// The filter between a neuron's synapses and its input, which makes it answer to mean rates.
    pub struct Filter in "filter" {
        /// Whether neurons have one. Without it they answer to single spikes, as the paper's do.
        enabled: bool = true, Flag;
        /// The capacitor that the synapses' currents are summed on (F).
        c_sum: f64 = 107e-15, CAPACITANCE;
        /// The diode-connected NMOS across it, which carries their mean.
        diode: Size = Size(8.0, 12.0), Dimensions;
        /// The NMOS that copies that current. Its width against the diode's sets the gain.
        copy: Size = Size(38.78, 12.0), Dimensions;
        /// The first PMOS of the mirror that turns the copy round, into the neuron.
        mirror: Size = Size(24.0, 6.0), Dimensions;
        /// How many times wider its second PMOS is.
        mirror_gain: f64 = 3.0, Range(Unit::None, 0.1, 50.0);
        /// The NMOS that empties the capacitor between examples, in the training circuit.
        clear: Size = Size(4.0, 2.0), Dimensions;
        /// The most synapses that one diode and capacitor serve. With k of each, a neuron takes k
        /// squared times as many, at a gain k times lower.
        synapses: usize = 3, Count(1, 1_000_000);
    }
}

impl Filter {
    /// How many diodes and capacitors the filter of a neuron with `fan_in` synapses has.
    pub fn units(&self, fan_in: usize) -> usize {
        (fan_in as f64 / self.synapses as f64).sqrt().ceil().max(1.0) as usize
    }
}

parameters! {
    /// The extra neuron that sums a layer's spikes. Its trace is the layer's probability.
    pub struct Goodness in "goodness" {
        /// Whether the layers have one. An ordinary network has none, and its last layer's neurons stand for the labels.
        enabled: bool = true, Flag;
        /// The current of each constant weight, during a spike (A).
        current: f64 = 20e-6, Range(Ampere, 10e-9, 1e-3);
        /// A leak beside the neuron's own, which is the goodness threshold (A).
        leak: f64 = 2e-6, Range(Ampere, 1e-9, 1e-3);
        /// The PMOS mirror that makes that current.
        source: Size = Size(40.0, 5.0), Dimensions;
        /// The switch in series with it.
        switch: Size = Size(8.0, 1.0), Dimensions;
        /// Ideal biases only: the NMOS mirror that makes the leak.
        sink: Size = Size(8.0, 4.0), Dimensions;
        /// The capacitor that steadies each mirror's gate (F).
        c_bias: f64 = 600e-15, CAPACITANCE;
        /// The number of labels that each switch on a bank of first-layer neurons of their own.
        /// With 0, a label is an input neuron like any other.
        banks: usize = 0, Count(0, 1000);
    }
}
