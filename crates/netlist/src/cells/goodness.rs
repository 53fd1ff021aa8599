//! What turns an ordinary neuron into a layer's goodness neuron.

use std::sync::Arc;

use super::bias::mirror;
use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND, Value::Named},
};

/// A constant positive weight. Ports: `spike_b out vdd bias`.
pub fn goodness_synapse(design: &Design) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    c.pmos("switch", ["source", "spike_b", "vdd"], design.goodness.switch);
    c.pmos("weight", ["out", "bias", "source"], design.goodness.source);
    c.into_cell("goodness_synapse", &["spike_b", "out", "vdd", "bias"], &[])
}

/// The mirrors behind those weights and behind the threshold, each on an ideal current. Ports: `in vdd bias`.
pub fn goodness_bias(design: &Design) -> Arc<Cell> {
    let p = &design.goodness;
    let mut c = Circuit::new(design);

    c.comment("Reference for the constant weights");
    c.pmos("switch", ["source", GROUND, "vdd"], p.switch);
    c.pmos("weight", ["bias", "bias", "source"], p.source);
    c.current("weight", ["bias", GROUND], Named("goodness_current", p.current));
    c.capacitor("weight", ["bias", GROUND], p.c_bias);

    c.comment("Extra leak: the goodness threshold");
    c.current("leak", ["vdd", "leak_bias"], Named("goodness_leak", p.leak));
    c.nmos("reference", ["leak_bias", "leak_bias", GROUND], p.sink);
    c.capacitor("leak", ["leak_bias", GROUND], p.c_bias);
    c.nmos("leak", ["in", "leak_bias", GROUND], p.sink);

    c.into_cell("goodness_bias", &["in", "vdd", "bias"], &[])
}

/// The same from the chip's own reference. Ports: `in vdd bias v_leak`.
pub(super) fn mirrored_goodness_bias(design: &Design) -> Arc<Cell> {
    /// The reference branch is always on, so it carries only this share of a weight's current.
    const SHARE: f64 = 0.25;
    let p = &design.goodness;
    let mut c = Circuit::new(design);

    c.comment("Reference for the constant weights");
    c.pmos("switch", ["source", GROUND, "vdd"], p.switch.widened(SHARE));
    c.pmos("weight", ["bias", "bias", "source"], p.source.widened(SHARE));
    c.nmos("copy", ["bias", "v_leak", GROUND], mirror(design, design.bias.nmos, SHARE * p.current));
    c.capacitor("weight", ["bias", "vdd"], p.c_bias);

    c.comment("Extra leak: the goodness threshold");
    c.nmos("leak", ["in", "v_leak", GROUND], mirror(design, design.bias.nmos, p.leak));

    c.into_cell("mirrored_goodness_bias", &["in", "vdd", "bias", "v_leak"], &[])
}

/// Places the mirrors of the design's networks, under the name of the line that it makes.
#[doc(hidden)]
pub fn place_goodness_bias(circuit: &mut Circuit, design: &Design, input: &str, bias: &str) {
    let mirrors = (super::parts(design).goodness_bias)(design);
    let mut nodes = crate::ports![in = input, vdd = "vdd_goodness", bias = bias, v_leak];
    nodes.retain(|(port, _)| mirrors.has_port(port));
    circuit.connect(bias, &mirrors, nodes, &[]);
}
