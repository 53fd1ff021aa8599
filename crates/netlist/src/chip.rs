//! Gives every transistor and memristor of a circuit the flaws that it has on one chip.

use std::sync::Arc;

use crate::{
    Design,
    circuit::{Device, Element},
    quantity::significant,
};

pub(crate) fn add_flaws(design: &Design, elements: &mut [Element], parent: &str) {
    let variation = &design.variation;
    for element in elements {
        let path = format!("{parent}{}", element.name);
        match &mut element.device {
            Device::Transistor(drawn) => {
                let spread = variation.mismatch * design.process.l_min / (drawn.width * drawn.length).sqrt();
                drawn.threshold_shift = significant(variation.normal(&path, spread), 4);
                drawn.pdk_seed = variation.pdk_seed(&path);
            }
            Device::Instance { cell, arguments } if cell.is_memristor => {
                let mut device = variation.device(&design.memristor, &path);
                let own = device.parameters().into_iter().map(|(name, _, value)| (name, *value));
                let varied = own
                    .filter(|own| cell.defaults.iter().any(|default| default.0 == own.0 && default != own));
                arguments.extend(varied.map(|(name, value)| (name, significant(value, 6).into())));
            }
            // A lump of silent synapses stands for their average.
            Device::Instance { arguments, .. } if arguments.iter().any(|argument| argument.0 == "m") => {}
            Device::Instance { cell, .. } => {
                let own = Arc::make_mut(cell);
                own.name = format!("{}_{}", own.name, path.replace('/', "_"));
                add_flaws(design, &mut own.elements, &format!("{path}/"));
            }
            _ => {}
        }
    }
}
