//! The gates of the chip's control. Each also makes the inverse of its output, whose name ends in `_b`.

use std::sync::Arc;

use crate::{
    Design,
    circuit::{Cell, Circuit},
    settings::Size,
};

/// A gate drives this many others of its own size.
const FAN_OUT: f64 = 4.0;
/// A latch is this many times weaker towards set, so that it powers up cleared and never balances half way.
const LEAN: f64 = 4.0;

/// An AND gate that drives `loads` plain gates.
pub(super) fn and(c: &mut Circuit, design: &Design, inputs: [&str; 2], output: &str, loads: f64) {
    let (inverse, strength) = (&format!("{output}_b"), (loads / FAN_OUT).ceil());
    c.nand(inputs, inverse, design.process.logic((strength / FAN_OUT).ceil()));
    c.inverter(inverse, output, design.process.logic(strength));
}

/// The same as a cell. Ports: `a b out vdd`.
pub(crate) fn and_gate(design: &Design, loads: usize) -> Arc<Cell> {
    let mut c = Circuit::new(design);
    and(&mut c, design, ["a", "b"], "out", loads as f64);
    c.into_cell(&format!("and_for{loads}"), &["a", "b", "out", "vdd"], &[])
}

/// Makes `{name}_b` high while both lines of any pair are, and `name` while of none.
pub(crate) fn any_pair(c: &mut Circuit, design: &Design, pairs: &[[String; 2]], name: &str, loads: f64) {
    let inverses: Vec<String> = (0..pairs.len()).map(|index| format!("{name}_{index}")).collect();
    for ([a, b], inverse) in pairs.iter().zip(&inverses) {
        c.nand([a, b], inverse, design.process.logic(1.0));
    }
    all_of(c, design, &inverses, name, loads);
}

/// A latch that is set while both of `set` are high, and cleared while `keep` is low. Setting wins.
pub(crate) fn latch(c: &mut Circuit, design: &Design, set: [&str; 2], keep: &str, output: &str) {
    let (set_b, inverse, [n, p]) =
        (&format!("{output}_set_b"), &format!("{output}_b"), design.process.logic(1.0));
    let weak = |Size(width, length)| Size(width, LEAN * length);
    c.nand(set, set_b, [n, p]);
    c.nand([set_b, inverse], output, [n, weak(p)]);
    c.nand([keep, output], inverse, [weak(n), p]);
}

/// A tree of AND gates, so that every input is about as quick as any other.
pub(crate) fn all_of(c: &mut Circuit, design: &Design, inputs: &[String], output: &str, loads: f64) {
    let (low, high) = inputs.split_at(inputs.len() / 2);
    let [low, high] = [(low, 'l'), (high, 'h')].map(|(half, side)| match half {
        [only] => only.clone(),
        _ => {
            let name = format!("{output}_{side}");
            all_of(c, design, half, &name, 1.0);
            name
        }
    });
    and(c, design, [&low, &high], output, loads);
}
