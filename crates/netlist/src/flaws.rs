//! Gives every device of a circuit the flaws that it has on one chip.

use std::sync::Arc;

use crate::{
    Design,
    circuit::{Device, Element, Polarity, Value},
    quantity::significant,
};

/// What a square micrometre of resistor is taken to have, in ohms. It is that of sky130's narrowest poly resistor.
const OHMS_PER_AREA: f64 = 16e3;

pub(crate) fn add(design: &Design, elements: &mut [Element]) {
    let variation = &design.variation;
    if variation.is_local() || variation.has_quirks() {
        add_own(design, elements, "");
    }
    if [variation.capacitors, variation.resistors, variation.skew, variation.thresholds]
        != [1.0, 1.0, 0.0, 0.0]
    {
        add_shared(design, elements);
    }
}

/// Those of each instance, which then needs a cell of its own.
fn add_own(design: &Design, elements: &mut [Element], parent: &str) {
    let variation = &design.variation;
    for element in elements.iter_mut().filter(|element| !element.is_bench) {
        let path = format!("{parent}{}", element.name);
        let has_own_draws = element.is_pdk_passive && variation.pdk_mismatch;
        if has_own_draws {
            let name = element.full_name().unwrap_or_default();
            element.pdk_seed = variation.pdk_seed(&format!("{parent}{name}"));
        }
        let is_varied = variation.has_mismatch() && variation.passive_mismatch > 0.0 && !has_own_draws;
        let mismatch = |value: &mut Value, kind: &str, per_area: f64| {
            if let Some(size) = value.number().filter(|_| is_varied) {
                let spread = variation.passive_mismatch / (size / per_area).sqrt();
                *value =
                    significant(size * variation.normal(&format!("{path} {kind}"), spread).exp(), 6).into();
            }
        };
        match &mut element.device {
            Device::Transistor(drawn) => {
                let spread = variation.mismatch * design.process.l_min / (drawn.width * drawn.length).sqrt();
                drawn.threshold_shift = significant(variation.normal(&path, spread), 4);
                drawn.pdk_seed = variation.pdk_seed(&path);
            }
            Device::Capacitor(farads) => mismatch(farads, "capacitor", design.process.c_area),
            Device::Resistor(ohms) => mismatch(ohms, "resistor", OHMS_PER_AREA),
            Device::Instance { cell, arguments } if cell.is_memristor => {
                let mut device = variation.device(&design.memristor, &path);
                let own = device.parameters().into_iter().map(|(name, _, value)| (name, *value));
                let varied = own
                    .filter(|own| cell.defaults.iter().any(|default| default.0 == own.0 && default != own));
                arguments.extend(varied.map(|(name, value)| (name, significant(value, 6).into())));
                if let Some(own) =
                    device.with_quirks(cell, &format!("{}_{}", cell.name, path.replace('/', "_")))
                {
                    *cell = own;
                }
            }
            // A lump of silent synapses stands for their average.
            Device::Instance { arguments, .. } if arguments.iter().any(|argument| argument.0 == "m") => {}
            Device::Instance { cell, .. } => {
                let own = Arc::make_mut(cell);
                own.name = format!("{}_{}", own.name, path.replace('/', "_"));
                add_own(design, &mut own.elements, &format!("{path}/"));
            }
            _ => {}
        }
    }
}

/// Those of the whole chip. A value that a call passes in is a memristor's, or is scaled by its cell.
fn add_shared(design: &Design, elements: &mut [Element]) {
    let variation = &design.variation;
    let scale = |value: &mut Value, factor: f64| match value {
        Value::Number(size) | Value::Named(_, size) => *size = significant(*size * factor, 6),
        _ => {}
    };
    for element in elements.iter_mut().filter(|element| !element.is_bench) {
        match &mut element.device {
            Device::Transistor(drawn) => {
                let slower = if drawn.polarity == Polarity::P { variation.skew } else { -variation.skew };
                drawn.threshold_shift = significant(drawn.threshold_shift + slower + variation.thresholds, 6);
            }
            Device::Capacitor(farads) => scale(farads, variation.capacitors),
            Device::Resistor(ohms) => scale(ohms, variation.resistors),
            Device::Instance { cell, .. } if !cell.is_memristor => {
                add_shared(design, &mut Arc::make_mut(cell).elements)
            }
            _ => {}
        }
    }
}
