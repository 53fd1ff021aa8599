//! The neuron seam: a user's subcircuit in place of the built-in neuron.
//!
//! As with a card, only parsed names and numbers leave this module, so no line of the user's file can
//! reach a deck.

mod flatten;

use std::{path::Path, sync::Arc};

use memspike_files::includes::Reading;

use crate::{
    Design, Result,
    circuit::{Cell, Circuit, Device, Element, Wave},
    quantity::spice,
    settings::Kind,
    statements,
};

/// A neuron of transistors, resistors, capacitors and constant sources.
///
/// Its ports are `in`, which takes the current, `spike`, which is high during a spike, and `vdd`. It may
/// also have `v_leak`, the gate bias of the built-in leak; `membrane`, to have that node saved; and `gnd`.
/// memspike adds the output buffer, so `spike` drives only one small gate.
#[derive(Clone, Debug, PartialEq)]
pub struct UserNeuron {
    ports: Vec<String>,
    elements: Arc<[Element]>,
}

impl UserNeuron {
    /// Reads a file and what it includes. Its neuron is the one subcircuit that no other calls.
    pub fn read(path: &Path) -> Result<Self> {
        flatten::neuron(&statements::read(&[path], Reading::Part)?, &path.display().to_string())
    }

    /// The same from text. `origin` names it in errors.
    pub fn parse(text: &str, origin: &str) -> Result<Self> {
        flatten::neuron(&statements::parse(text, origin, Reading::Part)?, origin)
    }

    pub(crate) fn cell(&self, design: &Design) -> Arc<Cell> {
        let mut circuit = Circuit::new(design);
        circuit.elements = self.elements.to_vec();
        circuit.into_cell("user_neuron", &self.ports.iter().map(String::as_str).collect::<Vec<_>>(), &[])
    }

    /// Text that [`UserNeuron::parse`] reads back exactly, whatever the process.
    fn text(&self) -> String {
        let line = |element: &Element| {
            let rest = match &element.device {
                Device::Transistor { drawn, .. } => {
                    format!("{} W={} L={}", drawn.polarity.model(), spice(drawn.width), spice(drawn.length))
                }
                Device::Resistor(value)
                | Device::Capacitor(value)
                | Device::InitialVoltage(value)
                | Device::Voltage(Wave::Dc(value))
                | Device::Current(Wave::Dc(value)) => spice(value.number().unwrap_or_default()),
                _ => unreachable!("a user's neuron has no other elements"),
            };
            match element.full_name() {
                Some(name) => format!("{name} {} {rest}\n", element.nodes.join(" ")),
                None => format!(".ic V({})={rest}\n", element.nodes[0]),
            }
        };
        format!(
            ".subckt neuron {}\n{}.ends\n",
            self.ports.join(" "),
            self.elements.iter().map(line).collect::<String>()
        )
    }
}

/// A neuron inside a config: its subcircuit, or nothing for the built-in one.
pub(crate) struct Subcircuit;

impl Kind for Subcircuit {
    type Value = Option<UserNeuron>;

    fn parse(&self, text: &str) -> std::result::Result<Self::Value, String> {
        if text.trim().is_empty() {
            return Ok(None);
        }
        if !text.to_ascii_lowercase().contains(".subckt") {
            return Err("this takes a .subckt; to read one from a file, use --neuron".into());
        }
        UserNeuron::parse(text, "the neuron").map(Some).map_err(|error| error.to_string())
    }

    fn write(&self, neuron: &Self::Value) -> toml::Value {
        neuron.as_ref().map(UserNeuron::text).unwrap_or_default().into()
    }
}
