//! The circuits that make the cells' biases from one reference current, and the synapse that they read.

use super::analog::CAPACITANCE;
use crate::{
    parameters,
    quantity::Unit::{self, Ampere, Ohm, Second},
    settings::{Dimensions, Flag, Range, Size},
};

parameters! {
    /// The mirrors that turn one reference current into every bias.
    pub struct Bias in "bias" {
        /// Whether transistors make the biases, or ideal sources. The two need different sizes, so
        /// do not edit this: start from `--config ideal`.
        on_chip: bool = true, Flag;
        /// The ideal reference current (A).
        reference: f64 = 2e-6, Range(Ampere, 10e-9, 1e-3);
        /// The diode-connected NMOS that carries it, whose gate is `v_leak`.
        nmos: Size = Size(40.0, 20.0), Dimensions;
        /// The diode-connected PMOS that carries a copy, whose gate is `v_charge`.
        pmos: Size = Size(48.0, 10.0), Dimensions;
        /// The capacitor that steadies each of those gates (F).
        c_bias: f64 = 2e-12, CAPACITANCE;
    }
}

parameters! {
    /// On-chip biases only: the synapse that is read once and holds its weight on a capacitor.
    pub struct HeldSynapse in "held_synapse" {
        /// Whether each output transistor has a switch and a capacitor of its own, returned to its own rail, so that a
        /// weight does not follow the supply. If not, they share one, which returns to ground.
        split: bool = true, Flag;
        /// A resistor in the source of each output transistor, so that a millivolt is less of a weight; 0 for
        /// none (ohm).
        r_source: f64 = 14e3, Range(Ohm, 0.0, 1e9);
        /// A resistor in series with each memristor, for one whose switching would run away; 0 for none (ohm).
        r_series: f64 = 0.0, Range(Ohm, 0.0, 1e9);
        /// Each capacitor that holds the divider's voltage (F).
        c_hold: f64 = 140e-15, CAPACITANCE;
        /// The NMOS of the switch between the two.
        sample_n: Size = Size(5.0, 1.0), Dimensions;
        /// The PMOS of that switch.
        sample_p: Size = Size(14.0, 1.0), Dimensions;
        /// The PMOS that gives the excitatory current.
        output_p: Size = Size(50.73, 6.0), Dimensions;
        /// The NMOS that gives the inhibitory current.
        output_n: Size = Size(23.96, 9.0), Dimensions;
        /// The switch in the PMOS's source. With `r_source`, its resistance makes the current linear.
        series_p: Size = Size(9.132, 1.0), Dimensions;
        /// The switch in the NMOS's source.
        series_n: Size = Size(4.001, 1.169), Dimensions;
    }
}

parameters! {
    /// On-chip biases only: the two regulators that put the read voltage across a neuron's dividers.
    /// Their sizes serve eight synapses, and grow in proportion for more.
    pub struct Reader in "read" {
        /// How long a read lasts (s). It should end before the first spike, which would disturb what is held.
        time: f64 = 6e-9, Range(Second, 0.5e-9, 10e-6);
        /// The longest that a weight is held before it is read again (s).
        interval: f64 = 500e-9, Range(Second, 20e-9, 1.0);
        /// How many times stronger than their stated sizes the regulators are, for a heavier load.
        drive: f64 = 1.0, Range(Unit::None, 0.1, 1e4);
        /// The swing of the divider that the synapse is sized for, against that of the paper's device.
        swing: f64 = 1.0, Range(Unit::None, 0.01, 2.0);
        /// The PMOS mirror that pushes current into one replica synapse, to find the upper level.
        push: Size = Size(240.0, 20.0), Dimensions;
        /// The diode of that mirror, which carries 0.4 of the current that is pulled.
        turn: Size = Size(104.0, 20.0), Dimensions;
        /// The NMOS mirror that pulls current out of another, to find the lower level.
        pull: Size = Size(227.5, 40.0), Dimensions;
        /// The replicas are this many times as wide and as long as a synapse's output stage.
        replica_scale: f64 = 2.0, Range(Unit::None, 1.0, 10.0);
        /// The resistor that keeps a regulator's kick off the shared levels (ohm).
        r_level: f64 = 100e3, Range(Ohm, 1.0, 1e9);
        /// The capacitor behind it (F).
        c_level: f64 = 400e-15, CAPACITANCE;
        /// A resistor across the two lines, for a memristor that loads the regulators too lightly; 0 for none (ohm).
        r_bleed: f64 = 0.0, Range(Ohm, 0.0, 1e9);
        /// Whether a chip drains the two lines between reads. Without that they leak up on sky130, so far that the
        /// first read after a rest does not settle.
        drain: bool = false, Flag;
        /// Each NMOS of the upper regulator's input pair.
        pair_n: Size = Size(150.0, 8.0), Dimensions;
        /// Each PMOS of that pair's load.
        load_p: Size = Size(150.0, 4.0), Dimensions;
        /// The switch that is that pair's tail.
        tail_n: Size = Size(4.0, 2.0), Dimensions;
        /// The PMOS that drives the upper line.
        pass_p: Size = Size(96.0, 1.0), Dimensions;
        /// Each PMOS of the lower regulator's input pair.
        pair_p: Size = Size(180.0, 5.0), Dimensions;
        /// Each NMOS of that pair's load.
        load_n: Size = Size(72.0, 9.0), Dimensions;
        /// The switch that is that pair's tail.
        tail_p: Size = Size(13.0, 2.0), Dimensions;
        /// The NMOS that drives the lower line.
        pass_n: Size = Size(44.0, 1.0), Dimensions;
        /// The capacitor that keeps each regulator from ringing (F).
        c_miller: f64 = 16e-15, CAPACITANCE;
    }
}

impl HeldSynapse {
    /// The number of capacitors that hold its weight.
    pub(crate) fn holds(&self) -> usize {
        1 + usize::from(self.split)
    }
}

impl Reader {
    /// The synapses that regulators of the stated sizes serve.
    pub(super) const SYNAPSES: f64 = 8.0;

    /// How many times the stated sizes the regulators of a neuron with `fan_in` synapses have.
    pub fn strength(&self, fan_in: usize) -> f64 {
        (fan_in as f64 / Self::SYNAPSES).max(1.0) * self.drive
    }
}
