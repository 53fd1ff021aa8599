//! The race in which a layer's first neuron to spike wins the right to be potentiated.

use std::sync::Arc;

use super::update::and;
use crate::{
    Design,
    circuit::{
        Cell, Circuit, GROUND,
        Value::{Argument, Named},
    },
};

/// One neuron's latch. Ports: `spike open reset_b label up won own_up vdd`.
/// Parameters: `won` and `won_b`, the latch's first voltages.
///
/// `own_up` is the layer's error pulse `up` if this neuron won, or if none did and `label` is high.
pub(crate) fn winner_latch(design: &Design) -> Arc<Cell> {
    let logic = design.process.logic(1.0);
    let mut c = Circuit::new(design);

    c.comment("A spike sets the latch while the race is open, and that closes the race");
    c.nand(["spike", "open"], "set_b", logic);
    // With a plain NAND here, one long time step can land the simulator in the latch's other state.
    c.pmos("set", ["won", "set_b", "vdd"], logic[1]);
    c.pmos("keep_high", ["won", "won_b", "vdd"], design.learning.keeper);
    c.nmos("release", ["won", "set_b", "kept"], logic[0]);
    c.nmos("keep_low", ["kept", "won_b", GROUND], design.learning.keeper);
    c.capacitor("latch", ["won", GROUND], Named("c_latch", design.learning.c_latch));
    c.nand(["won", "reset_b"], "won_b", logic);
    c.nmos("close", ["open", "won", GROUND], design.process.logic_n.widened(4.0));
    for node in ["won", "won_b"] {
        c.initial_voltage(node, Argument(node));
    }

    c.comment("The error pulse goes to the winner, or to all if none fired");
    c.nand(["open", "label"], "shared_b", logic);
    c.nand(["won_b", "shared_b"], "chosen", logic);
    and(&mut c, design, ["up", "chosen"], "own_up");

    let ports = ["spike", "open", "reset_b", "label", "up", "won", "own_up", "vdd"];
    c.into_cell("winner_latch", &ports, &[("won", 0.0), ("won_b", design.supply())])
}

/// What a layer's `latches` share. Ports: `reset open reset_b vdd`.
pub(crate) fn race(design: &Design, latches: usize) -> Arc<Cell> {
    const LATCHES_PER_DRIVER: usize = 16;
    let strength = latches.div_ceil(LATCHES_PER_DRIVER).max(1);
    let mut c = Circuit::new(design);
    c.pmos("pull_up", ["open", GROUND, "vdd"], design.learning.pull_up.widened(strength as f64));
    c.inverter("reset", "reset_b", design.process.logic(strength as f64));
    let name = if strength == 1 { "race".to_owned() } else { format!("race_x{strength}") };
    c.into_cell(&name, &["reset", "open", "reset_b", "vdd"], &[])
}
