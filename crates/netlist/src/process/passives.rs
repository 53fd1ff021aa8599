//! A PDK's own capacitors and resistors: the size that gives a value, and what a deck gets of it.

use memspike_circuit::{Made, NamedDevice, Part, Passive, Passives, Pin};
use memspike_spice::library::{Library, Plain, Request};

use super::{Models, Order, Process, named::value};
use crate::{
    Error, Result,
    quantity::{Unit, rounded, significant, spice},
};

const MICROMETRE: f64 = 1e-6;
/// The resistors' corner, and then the capacitors'.
const CORNERS: [&str; 4] = ["ll", "hh", "lh", "hl"];

/// The transistors' corner, and the passives' if it is not the typical one.
pub(super) fn split_corner(corner: &str) -> (&str, Option<&str>) {
    match corner.split_once('_') {
        Some((transistors, passives)) if transistors != "tt" && CORNERS.contains(&passives) => {
            (transistors, Some(passives))
        }
        _ if CORNERS.contains(&corner) => ("tt", Some(corner)),
        _ => (if corner.is_empty() { "tt" } else { corner }, None),
    }
}

/// What the process's corner makes of a capacitor that times something, against its typical value.
pub(crate) fn capacitor_share(process: &Process) -> f64 {
    let at_corner = super::passives(process).zip(split_corner(&process.corner).1);
    at_corner.map_or(1.0, |(passives, corner)| passives.capacitor_shares[usize::from(corner.ends_with('h'))])
}

/// Adds the parts of each device that is asked for.
pub(super) fn add(
    passives: &Passives,
    made: &mut Made,
    library: &Library,
    order: Order,
    asked: &[Passive],
) -> Result<()> {
    let requests: Vec<Request> =
        asked.iter().map(|one| request(passives, library, order.process, one)).collect::<Result<_>>()?;
    if order.models != Models::Extracted {
        made.parts.extend(requests.iter().map(|(device, pins, _)| {
            let text = format!("{}{}", device.name, super::from_library::arguments(&device.values));
            vec![part('X', (0..*pins).map(Pin::Port).collect(), text)]
        }));
        return Ok(());
    }
    let unreadable = |cause: String| {
        Error::input("the PDK's passives", format!("{cause}; for ideal ones, set process.pdk_passives=false"))
    };
    let elements = library.work_out_at_rest(&requests).map_err(|cause| unreadable(cause.to_string()))?;
    for ((one, elements), (device, ..)) in asked.iter().zip(elements).zip(&requests) {
        let parts = lumped(one, &elements);
        made.parts
            .push(parts.ok_or_else(|| unreadable(format!("{} is not of the value asked for", device.name)))?);
    }
    made.credit += &format!(", and so are {} and its poly resistors", passives.capacitor);
    Ok(())
}

fn request(passives: &Passives, library: &Library, process: &Process, asked: &Passive) -> Result<Request> {
    let (name, sizes, least) = if asked.is_resistor {
        let kind = passives.resistor_for(asked.size);
        (kind.0, vec![("l", passives.length_of(kind, asked.size))], passives.least_ohms())
    } else {
        let side = passives.square_side(asked.size);
        (passives.capacitor, vec![("w", side), ("l", side)], passives.least_farads())
    };
    if asked.size < least {
        let unit = if asked.is_resistor { Unit::Ohm } else { Unit::Farad };
        let problem = format!(
            "a cell asks for {}, and the least that can be drawn is {}; raise that value, or set \
                 process.pdk_passives=false",
            rounded(asked.size, unit),
            rounded(least, unit)
        );
        return Err(Error::input(name, problem));
    }
    let metres = |(key, size): (&str, f64)| (key.to_owned(), process.rules().on_grid(size * MICROMETRE));
    let values = library.in_own_units(sizes.into_iter().map(metres));
    Ok((NamedDevice { name: name.to_owned(), values }, 2 + usize::from(asked.is_resistor), asked.pdk_seed))
}

fn part(letter: char, pins: Vec<Pin>, text: String) -> Part {
    Part { letter, pins, text, threshold_shift: None }
}

/// A device with no inner node, so that it costs no more to simulate than an ideal one. A capacitor loses the
/// ohm or so of its plates. A resistor's body and ends are added up, and it keeps its capacitance to the substrate.
/// `None` if it is further from its value than any corner would take it, as in a PDK of another release.
fn lumped(asked: &Passive, elements: &[Plain]) -> Option<Vec<Part>> {
    let of = |letter: char| elements.iter().filter(move |one| one.letter == letter);
    let size = |one: &Plain| ["value", "r", "c"].into_iter().find_map(|key| value(one, key)).unwrap_or(0.0);
    let (text, ends) = (|number: f64| spice(significant(number, 6)), vec![Pin::Port(0), Pin::Port(1)]);
    let total: f64 = of(if asked.is_resistor { 'r' } else { 'c' }).map(size).sum();
    if !(0.5..2.0).contains(&(total / asked.size)) {
        return None;
    }
    if !asked.is_resistor {
        return Some(vec![part('C', ends, text(total))]);
    }
    let [tc1, tc2] = ["tc1", "tc2"]
        .map(|key| text(of('r').map(|one| size(one) * value(one, key).unwrap_or(0.0)).sum::<f64>() / total));
    let strays = of('c').map(|one| part('C', one.pins.clone(), text(size(one))));
    Some(
        [part('R', ends, format!("{} tc1={tc1} tc2={tc2}", text(total)))].into_iter().chain(strays).collect(),
    )
}
