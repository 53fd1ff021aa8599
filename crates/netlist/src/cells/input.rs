//! What feeds an input neuron on a chip. Each gives its current only while `present` is high.

use std::sync::Arc;

use super::bias::mirror;
use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND},
};

/// A full input while `on` is high. Ports: `on present out vdd v_charge`.
pub(crate) fn bit_source(design: &Design) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    c.nand(["on", "present"], "flowing_b", design.process.logic(1.0));
    c.pmos(
        "source",
        ["fed", "v_charge", "vdd"],
        mirror(design, design.bias.pmos, design.presentation.input_current),
    );
    c.pmos("switch", ["out", "flowing_b", "fed"], design.goodness.switch);
    c.into_cell("bit_source", &["on", "present", "out", "vdd", "v_charge"], &[])
}

/// A copy of the current into a pin, which keeps the pin's capacitance off the membrane.
/// Ports: `in idle out vdd`.
pub(crate) fn pin_mirror(design: &Design) -> Arc<Cell> {
    /// The branch that turns the current round carries this share of it.
    const SHARE: f64 = 0.25;
    let (p, mut c) = (&design.bias, Circuit::new(design));
    let [n, p] =
        [p.nmos, p.pmos].map(|diode| mirror(design, diode, SHARE * design.presentation.input_current / 2.0));
    c.nmos("diode", ["in", "in", GROUND], n.widened(SHARE.recip()));
    c.nmos("copy", ["turn", "in", GROUND], n);
    c.pmos("turn", ["turn", "turn", "vdd"], p);
    c.pmos("source", ["fed", "turn", "vdd"], p.widened(SHARE.recip()));
    c.pmos("switch", ["out", "idle", "fed"], design.goodness.switch);
    c.into_cell("pin_mirror", &["in", "idle", "out", "vdd"], &[])
}
