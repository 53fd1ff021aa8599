//! Guesses a circuit's operating point by following its gates as switches.
//!
//! From no guess, ngspice takes hundreds of iterations over deep logic, and with `bypass` it can stop at a false
//! point that has every gate half way. A guess only starts the search, but it does choose the state of a latch.

use std::collections::BTreeMap;

use crate::circuit::{Element, GROUND, Polarity, Primitive};

/// A voltage within this share of the supply from a rail counts as that logic level.
const NEAR: f64 = 0.25;

/// A voltage for each net that is a transistor's gate and has no source. `assumed` gives the level of nets that only
/// time decides, by how their paths end. A net that is no logic level is put at `middle`.
pub(crate) fn guess(
    elements: &[Element],
    [supply, middle]: [f64; 2],
    assumed: &[(&str, bool)],
) -> Vec<(String, f64)> {
    let (mut held, mut switches) = (BTreeMap::from([(GROUND.to_owned(), 0.0)]), Vec::new());
    memspike_circuit::walk(elements, |placed| {
        if let Primitive::Transistor(transistor) = placed.primitive {
            switches.push((transistor.polarity == Polarity::P, placed.nets()));
        } else if let Some(volts) = placed.first_voltage() {
            held.insert(placed.nets().swap_remove(0), volts);
        }
    });
    let logic = held.iter().filter(|(_, volts)| !(NEAR..1.0 - NEAR).contains(&(*volts / supply)));
    let gates = || switches.iter().map(|(_, nets)| &nets[1]).filter(|net| !held.contains_key(*net));
    let assumed =
        gates().filter_map(|net| Some((net.as_str(), assumed.iter().find(|one| net.ends_with(one.0))?.1)));
    // A source above the supply is a supply of its own.
    let level = |volts: f64| if volts > supply / 2.0 { volts.max(supply) } else { 0.0 };
    let assumed = assumed.map(|(net, is_high)| (net, f64::from(is_high) * supply));
    let mut levels: BTreeMap<&str, f64> =
        logic.map(|(net, &volts)| (net.as_str(), level(volts))).chain(assumed).collect();
    let mut known = 0;
    while std::mem::replace(&mut known, levels.len()) < known {
        // A PMOS passes a high level while its gate is low, and an NMOS the reverse.
        for (passes, nets) in &switches {
            let at = |pin: usize, is_high: bool| {
                levels.get(nets[pin].as_str()).copied().filter(|&volts| (volts > 0.0) == is_high)
            };
            if let Some(volts) = at(1, !passes).and(at(2, *passes)) {
                levels.entry(&nets[0]).or_insert(volts);
            }
        }
    }
    let volts = |net: &String| levels.get(net.as_str()).copied().unwrap_or(middle);
    Vec::from_iter(gates().map(|net| (net.clone(), volts(net))).collect::<BTreeMap<_, _>>())
}
