//! What a network takes on a chip.

use super::{
    Network, Site,
    learn::add_trainable,
    whole::add_layers,
    wiring::{Memory, Wiring},
};
use crate::{
    Design,
    circuit::{Element, Primitive},
};

const TYPICAL_FLOOR: f64 = 0.1;
const TYPICAL_MARGIN: f64 = 0.02;
const SQUARE_MICROMETRE: f64 = 1e-12;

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

    /// Of a chip that also has the training circuit, which can write only the built-in synapses.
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
        wiring.unplaced_synapses = Some(0);
        if memory == Memory::Trainable {
            // Any floor and any margin take the same devices.
            wiring.weight_margin = if design.zeroes_traces() { TYPICAL_MARGIN } else { 0.0 };
            add_trainable(&mut wiring, network, TYPICAL_FLOOR);
            super::cycle::add_bias_select(&mut wiring);
        } else {
            add_layers(&mut wiring, network);
        }
        let unplaced = wiring.unplaced_synapses.unwrap_or_default();
        let elements = wiring.finish("", 0.0).circuit.elements;
        let (mut cost, name) = (Self::of_elements(design, &elements), Site::Neuron(1, 0).synapse(0));
        let first = elements.into_iter().find(|element| element.name == name);
        cost.add(design, first.as_slice(), unplaced);
        cost
    }

    pub(super) fn of_elements(design: &Design, elements: &[Element]) -> Self {
        let mut cost = Self::default();
        cost.add(design, elements, 1);
        cost
    }

    fn add(&mut self, Design { process, .. }: &Design, elements: &[Element], copies: usize) {
        let times = copies as f64;
        memspike_circuit::walk(elements, |placed| match placed.primitive {
            Primitive::Transistor(drawn) => {
                self.transistors += copies;
                self.transistor_area += times * drawn.width * (drawn.length + 2.0 * process.diffusion);
            }
            Primitive::Capacitor(farads) => {
                self.capacitor_area += times * farads / process.c_area * SQUARE_MICROMETRE
            }
            Primitive::Memristor(_) => self.memristors += copies,
            _ => {}
        });
    }
}
