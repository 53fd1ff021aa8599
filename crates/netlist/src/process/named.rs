//! The devices of a PDK or a library that a user's cell calls by name.

use std::sync::Arc;

use memspike_circuit::{NamedDevice, Pin};
use memspike_spice::{library::Plain, user_cell::Foreign};

use super::{Process, kit};
use crate::{
    Error, Result,
    circuit::{Device, Element, GROUND, Polarity, Transistor},
    quantity::significant,
    text::quoted,
};

/// A transistor stays one, so that it takes mismatch and counts towards the area. A passive device becomes its
/// resistors and capacitors, as they are at the process's corner and temperature.
pub(crate) fn elements_of(process: &Process, call: &Foreign) -> Result<Vec<Element>> {
    let (Foreign { name, nodes, place, .. }, mut device) = (call, call.device.clone());
    let refusal = |problem: String| Error::input(place, format!("{} {problem}", quoted(&call.device.name)));
    let Some(devices) = kit(process.name).devices(process, false)? else {
        let cure =
            "write nch or pch for a transistor, define the subcircuit, or choose the --process that has it";
        return Err(refusal(format!(
            "is not in this file, and a plain card has no devices of its own; {cure}"
        )));
    };
    if let Some(side) =
        devices.other_names.iter().find_map(|pair| pair.iter().position(|name| *name == device.name))
    {
        device.name.clone_from(&devices.names[side]);
    }
    device.values.retain(|(key, value)| key != "m" || *value != 1.0);
    if let Some(key) =
        devices.library.undeclared(&device.name, device.values.iter().map(|value| value.0.as_str()))
    {
        return Err(refusal(format!("has no parameter {}; check its spelling", quoted(key))));
    }
    let worked_out = devices.library.work_out(&[(device.clone(), nodes.len(), None)]);
    let parts = &worked_out.map_err(|cause| refusal(format!("cannot be used: {cause}")))?[0];
    let found = match parts.iter().filter(|part| "mn".contains(part.letter)).collect::<Vec<_>>()[..] {
        [] => parts.iter().enumerate().map(|(index, part)| passive(process, call, index, part)).collect(),
        [only] if nodes.len() == 4 => {
            transistor(only, device).map(|one| vec![Element::new(&name[1..], nodes, one)])
        }
        _ => None,
    };
    found.ok_or_else(|| {
        refusal(
            "is neither one transistor of four pins, nor plain resistors and capacitors; choose another"
                .into(),
        )
    })
}

pub(super) fn value(part: &Plain, key: &str) -> Option<f64> {
    part.values.iter().rfind(|value| value.0 == key).map(|value| value.1)
}

fn transistor(part: &Plain, device: NamedDevice) -> Option<Device> {
    let model = part.model.as_ref()?;
    // A compiled model gives its kind as a sign.
    let is_p = model.kind == "pmos"
        || model.parameters.iter().any(|(key, sign)| key == "type" && sign.starts_with('-'));
    let width = value(part, "w")? * value(part, "m").unwrap_or(1.0);
    let mut transistor =
        Transistor::new(if is_p { Polarity::P } else { Polarity::N }, width, value(part, "l")?);
    transistor.named = Some(Arc::new(device));
    Some(Device::Transistor(transistor))
}

fn passive(
    process: &Process,
    Foreign { name, nodes, .. }: &Foreign,
    index: usize,
    part: &Plain,
) -> Option<Element> {
    let is_plain =
        part.values.iter().all(|(key, _)| ["value", "r", "c", "tc1", "tc2"].contains(&key.as_str()));
    let size = ["value", "r", "c"].into_iter().find_map(|key| value(part, key)).filter(|_| is_plain)?;
    let (warmth, slope) = (process.temperature - 27.0, |key| value(part, key).unwrap_or(0.0));
    let size = significant(size * (1.0 + warmth * (slope("tc1") + warmth * slope("tc2"))), 6).into();
    let node = |pin: &Pin| match pin {
        Pin::Port(port) => nodes[*port].clone(),
        Pin::Inner(number) => format!("inside_{name}_{number}"),
        Pin::Ground => GROUND.to_owned(),
    };
    let device = if part.letter == 'r' { Device::Resistor(size) } else { Device::Capacitor(size) };
    Some(Element::new(
        &format!("{name}_part{index}"),
        &part.pins.iter().map(node).collect::<Vec<_>>(),
        device,
    ))
}
