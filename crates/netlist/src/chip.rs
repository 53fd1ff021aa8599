//! Gives every transistor and memristor of a circuit the flaws that it has on one chip.

use std::sync::Arc;

use crate::{
    Design,
    circuit::{Circuit, Device},
    quantity::significant,
};

pub(crate) fn add_flaws(design: &Design, circuit: &mut Circuit, parent: &str) {
    let variation = &design.variation;
    for element in &mut circuit.elements {
        let path = format!("{parent}{}", element.name);
        match &mut element.device {
            Device::Transistor { width, length, threshold_shift, .. } => {
                let spread = variation.mismatch * design.process.l_min / (*width * *length).sqrt();
                *threshold_shift = significant(variation.normal(&path, spread), 4);
            }
            Device::Instance { cell, arguments } if cell.name == "memristor" => {
                let device = variation.device(&design.memristor, &path);
                let values = [("r_on", device.r_on), ("r_off", device.r_off), ("rate", device.rate)];
                arguments.extend(values.map(|(name, value)| (name, significant(value, 6).into())));
            }
            // A lump of silent synapses stands for their average.
            Device::Instance { arguments, .. } if arguments.iter().any(|argument| argument.0 == "m") => {}
            Device::Instance { cell, .. } => {
                let own = Arc::make_mut(cell);
                own.name = format!("{}_{}", own.name, path.replace('/', "_"));
                add_flaws(design, &mut own.circuit, &format!("{path}/"));
            }
            _ => {}
        }
    }
}
