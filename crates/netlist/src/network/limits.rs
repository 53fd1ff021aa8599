//! Holds a design to the limits of its process.

use super::{Network, whole};
use crate::{
    Design,
    circuit::Primitive,
    process,
    quantity::{Unit, rounded},
};

/// Where a design's supply or transistors go past what its process is made and modelled for. A simulator
/// gives numbers there all the same. Show these to the user.
pub fn past_limits(design: &Design) -> Vec<String> {
    let Some(limits) = process::kit(design.process.name).limits(&design.process) else { return Vec::new() };
    let mut small = design.without_local_variation();
    small.goodness.banks = 0;
    let deck = whole(&small, &Network::filled(1, &[1], |_, _, _| 0.0), &[0.0]);
    let mut values = vec![("the supply", Unit::Volt, design.process.vdd, [0.0, limits.volts])];
    memspike_circuit::walk(&deck.circuit.elements, |placed| {
        // A device that the user names has limits of its own.
        if let Primitive::Transistor(drawn) = placed.primitive
            && drawn.named.is_none()
        {
            values.push(("a transistor's length", Unit::Metre, drawn.length, limits.lengths));
            values.push(("a transistor's width", Unit::Metre, drawn.width, limits.widths));
        }
    });
    values.retain(|&(.., value, [least, most])| !(least * 0.999..=most * 1.001).contains(&value));
    values.sort_by_key(|value| value.0);
    values.dedup_by_key(|value| value.0);
    let note = |(what, unit, value, [least, most]): (&str, Unit, f64, [f64; 2])| {
        let [limit, value] = [value.clamp(least, most), value].map(|value| rounded(value, unit));
        format!("{what} is {value}, past this process's limit of {limit}, so its models CANNOT be trusted")
    };
    values.into_iter().map(note).collect()
}
