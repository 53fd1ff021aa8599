//! The neuron seam: a user's subcircuit in place of the built-in neuron.

use std::{path::Path, sync::Arc};

use memspike_spice::user_cell::{Contract, Foreign, UserCell};

use crate::{Result, circuit::Cell, own_cell, process::Process, settings::Kind};

const CONTRACT: Contract = Contract {
    kind: "neuron",
    needed: &["in", "spike", "vdd"],
    optional: &["membrane", "v_leak", "spike_b", "gnd"],
    unloaded: &[],
    rails: &["vdd", "v_leak"],
};

/// A neuron of transistors, resistors, capacitors and constant sources.
///
/// Its ports are `in`, which takes the current, `spike`, which is high during a spike, and `vdd`. It may
/// also have `v_leak`, the gate bias of the built-in leak; `membrane`, to have that node saved; and `gnd`.
/// memspike adds the output buffer, so `spike` drives only one small gate.
#[derive(Clone, Debug, PartialEq)]
pub struct UserNeuron(Arc<UserCell>);

impl UserNeuron {
    /// Reads a file and what it includes. Its neuron is the one subcircuit that no other calls.
    pub fn read(path: &Path) -> Result<Self> {
        Self::read_one(path, None)
    }

    /// The same, or with a name, that subcircuit of the file.
    pub fn read_one(path: &Path, name: Option<&str>) -> Result<Self> {
        let cell = own_cell::read(path, name, &CONTRACT)?;
        own_cell::check_nodes(&cell, &CONTRACT).map(|()| Self(cell.into()))
    }

    /// The same from text, but with no check for floating nodes, which a stored run may have. `origin` names it in errors.
    pub fn parse(text: &str, origin: &str) -> Result<Self> {
        own_cell::parse(text, origin, &CONTRACT).map(|cell| Self(cell.into()))
    }

    /// Its calls of the process's own devices.
    pub(crate) fn devices(&self) -> &[Foreign] {
        &self.0.foreign
    }

    pub(crate) fn cell(&self, process: &Process) -> Arc<Cell> {
        let ports: Vec<&str> = self.0.ports.iter().map(String::as_str).collect();
        own_cell::circuit(&self.0, self.devices(), process).into_cell("user_neuron", &ports, &[])
    }
}

/// A neuron inside a config: its subcircuit, or nothing for the built-in one.
pub(crate) struct Subcircuit;

impl Kind for Subcircuit {
    type Value = Option<UserNeuron>;

    fn parse(&self, text: &str) -> std::result::Result<Self::Value, String> {
        own_cell::from_config(text, "--neuron", |text| UserNeuron::parse(text, "the neuron"))
    }

    fn write(&self, neuron: &Self::Value) -> toml::Value {
        neuron.as_ref().map(|neuron| neuron.0.text("neuron")).unwrap_or_default().into()
    }
}
