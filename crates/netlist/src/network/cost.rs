//! What a network takes on a chip.

use std::{collections::HashMap, sync::Arc};

use super::{
    Network,
    learn::add_training_circuit,
    whole::add_layers,
    wiring::{Memory, Wiring},
};
use crate::{
    Design,
    circuit::{Cell, Circuit, Device},
    design::Process,
};

/// A count of a network's devices, and a lower bound on their area.
///
/// A transistor takes its width times its length with both diffusions, and a capacitor its value over
/// `process.c_area`. Spacing, wells, wires and resistors are left out, and so are the memristors, which lie
/// above the transistors.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Cost {
    /// The number of transistors.
    pub transistors: usize,
    /// The number of memristors.
    pub memristors: usize,
    /// That of the transistors, in square metres.
    pub transistor_area: f64,
    /// That of the capacitors, in square metres.
    pub capacitor_area: f64,
}

impl Cost {
    /// Of a chip that only infers, with its bias circuits.
    pub fn of(design: &Design, network: &Network) -> Self {
        Self::count(design, network, Memory::Live)
    }

    /// Of a chip that also has the training circuit.
    pub fn with_training_circuit(design: &Design, network: &Network) -> Self {
        Self::count(design, network, Memory::Trainable)
    }

    /// Transistors and capacitors together, in square metres.
    pub fn area(&self) -> f64 {
        self.transistor_area + self.capacitor_area
    }

    fn count(design: &Design, network: &Network, memory: Memory) -> Self {
        let design = &design.without_local_variation();
        let mut wiring = Wiring::new(design, memory);
        add_layers(&mut wiring, network);
        if memory == Memory::Trainable {
            add_training_circuit(&mut wiring, network);
            super::cycle::add_bias_select(&mut wiring);
        }
        Self::of_circuit(&design.process, &wiring.finish("", 0.0).circuit, &mut HashMap::new())
    }

    fn of_circuit(process: &Process, circuit: &Circuit, known: &mut HashMap<*const Cell, Self>) -> Self {
        const SQUARE_MICROMETRE: f64 = 1e-12;
        let mut cost = Self::default();
        for element in &circuit.elements {
            match &element.device {
                Device::Transistor { drawn, .. } => {
                    cost.transistors += 1;
                    cost.transistor_area += drawn.width * (drawn.length + 2.0 * process.diffusion);
                }
                Device::Capacitor(farads) => {
                    cost.capacitor_area +=
                        farads.number().unwrap_or(0.0) / process.c_area * SQUARE_MICROMETRE;
                }
                Device::Instance { cell, .. } if cell.name == "memristor" => cost.memristors += 1,
                Device::Instance { cell, .. } => {
                    let inner = known.get(&Arc::as_ptr(cell)).copied();
                    let inner = inner.unwrap_or_else(|| Self::of_circuit(process, &cell.circuit, known));
                    known.insert(Arc::as_ptr(cell), inner);
                    cost.transistors += inner.transistors;
                    cost.memristors += inner.memristors;
                    cost.transistor_area += inner.transistor_area;
                    cost.capacitor_area += inner.capacitor_area;
                }
                _ => {}
            }
        }
        cost
    }
}
