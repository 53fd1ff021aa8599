//! The weights' margin: for the length of a read, a capacitive kick moves every reader's two levels together.

use std::sync::Arc;

use super::logic::and;
use crate::{
    Design,
    circuit::{Cell, Circuit, GROUND},
    quantity::significant,
};

/// The capacitor from the line `kick` to each of a reader's levels, against the one that steadies that level.
pub(super) const COUPLING: f64 = 1.0 / 16.0;
/// The line's own capacitor and resistor, against a level's. Without the first, the kicking ones would be too small
/// to draw.
const BALLAST: f64 = 2.0;

/// The most of the supply by which the line is kicked.
const GREATEST_SHARE: f64 = 0.4;

fn share_for_each_weight(design: &Design) -> f64 {
    let (p, volts) = (&design.read, design.read_span() / 2.0 * design.memristor.contrast());
    // The resistors drain some of it before the read ends.
    let drained = (p.time / (p.r_level * p.c_level) * (1.0 + BALLAST.powi(-2))).exp().min(2.0);
    volts * drained * (1.0 + COUPLING) / COUPLING / design.process.vdd
}

impl Design {
    /// The largest margin on the weights that the training circuit can give.
    #[doc(hidden)]
    pub fn greatest_margin(&self) -> f64 {
        GREATEST_SHARE / share_for_each_weight(self)
    }
}

/// While `read` and `margin` are high, lowers every weight by `weight` if `positive` is high, and else raises it.
/// `readers` are counted at their stated size. Ports: `read margin positive kick vdd`.
pub(crate) fn margin_kick(design: &Design, weight: f64, readers: f64) -> Arc<Cell> {
    let (p, mut c) = (&design.read, Circuit::new(design));
    let share = (weight * share_for_each_weight(design)).min(GREATEST_SHARE);
    let load = readers * p.c_level * (BALLAST + 2.0 * COUPLING);
    let farads = significant(load * share / (1.0 - 2.0 * share), 4);
    let strength = (farads / design.neuron.c_width).ceil();

    c.inverter("positive", "negative", design.process.logic(1.0));
    and(&mut c, design, ["read", "margin"], "kicking", 8.0 * strength);
    and(&mut c, design, ["kicking", "positive"], "lifted", 16.0 * strength);
    c.nand(["kicking", "negative"], "dropped_b", design.process.logic(4.0 * strength));
    c.capacitor("lift", ["kick", "lifted"], farads);
    c.capacitor("drop", ["kick", "dropped_b"], farads);
    c.capacitor("ballast", ["kick", GROUND], significant(BALLAST * readers * p.c_level, 4));
    c.resistor("rest", ["kick", GROUND], significant(BALLAST * p.r_level / readers, 4));
    c.into_cell("margin_kick", &["read", "margin", "positive", "kick", "vdd"], &[])
}
