//! The synapse seam: a user's subcircuit in place of the built-in synapse.

use std::{path::Path, sync::Arc};

use memspike_spice::user_cell::{Contract, Foreign, UserCell};

use crate::{
    Error, Result,
    circuit::{Circuit, Device},
    own_cell,
    process::Process,
    settings::Kind,
};

const CONTRACT: Contract = Contract {
    kind: "synapse",
    needed: &["spike", "out", "vdd"],
    optional: &["spike_b", "v_leak", "v_charge", "gnd"],
    unloaded: &["spike", "spike_b", "v_leak", "v_charge"],
    rails: &["vdd", "v_leak", "v_charge"],
};
/// The names of the two calls of `memristor`.
const MEMRISTORS: [&str; 2] = ["xexc", "xinh"];

/// A synapse of two memristors, with transistors, resistors, capacitors and constant sources around them.
///
/// Its ports are `spike`, which is high while its input spikes; `out`, which gives the current; and `vdd`. It may
/// also have `spike_b`, the inverse of `spike`; the gate biases `v_leak` and `v_charge`; and `gnd`. Those and `spike` drive only gates. It calls the
/// design's memristor twice, as `Xexc plus minus memristor` and `Xinh plus minus memristor`, and its current must
/// rise with the first one's state less the second's.
#[derive(Clone, Debug, PartialEq)]
pub struct UserSynapse(Arc<UserCell>);

impl UserSynapse {
    /// Reads a file and what it includes. Its synapse is the one subcircuit that no other calls.
    pub fn read(path: &Path) -> Result<Self> {
        Self::read_one(path, None)
    }

    /// The same, or with a name, that subcircuit of the file.
    pub fn read_one(path: &Path, name: Option<&str>) -> Result<Self> {
        Self::checked(own_cell::read(path, name, &CONTRACT)?)
    }

    /// The same from text. `origin` names it in errors.
    pub fn parse(text: &str, origin: &str) -> Result<Self> {
        Self::checked(own_cell::parse(text, origin, &CONTRACT)?)
    }

    /// The two memristors then come first among its calls.
    fn checked(mut cell: UserCell) -> Result<Self> {
        const FORM: &str = "write `Xexc plus minus memristor` and `Xinh plus minus memristor`, once each, and leave \
                            the memristor's own model to --memristor";
        let (mut memristors, others): (Vec<_>, Vec<_>) =
            cell.foreign.drain(..).partition(|call| call.device.name == "memristor");
        for call in &mut memristors {
            // One inside a subcircuit takes the name of that subcircuit's call.
            call.name =
                call.name.split_once("__").map_or(call.name.clone(), |(outer, _)| outer[1..].to_owned());
            if !MEMRISTORS.contains(&call.name.as_str())
                || call.nodes.len() != 2
                || !call.device.values.is_empty()
            {
                return Err(Error::input(
                    &call.place,
                    format!("this memristor has another name or form; {FORM}"),
                ));
            }
        }
        memristors.sort_by(|a, b| a.name.cmp(&b.name));
        if !memristors.iter().map(|call| &call.name).eq(MEMRISTORS) {
            return Err(Error::input(
                &cell.place,
                format!("a synapse has two memristors, one of each name; {FORM}"),
            ));
        }
        cell.foreign = [memristors, others].concat();
        own_cell::check_nodes(&cell, &CONTRACT).map(|()| Self(cell.into()))
    }

    /// Whether it has a constant source, whose energy no rail accounts for.
    pub fn has_sources(&self) -> bool {
        self.0.elements.iter().any(|one| matches!(one.device, Device::Voltage(_) | Device::Current(_)))
    }

    /// Its calls of the process's own devices.
    pub(crate) fn devices(&self) -> &[Foreign] {
        &self.0.foreign[MEMRISTORS.len()..]
    }

    /// Its ports, all but its memristors, and the terminals of those two.
    pub(crate) fn parts(&self, process: &Process) -> (Vec<&str>, Circuit, [[&str; 2]; 2]) {
        let terminals = [0, 1].map(|side| [0, 1].map(|end| self.0.foreign[side].nodes[end].as_str()));
        let ports = self.0.ports.iter().map(String::as_str).collect();
        (ports, own_cell::circuit(&self.0, self.devices(), process), terminals)
    }
}

/// A synapse inside a config: its subcircuit, or nothing for the built-in one.
pub(crate) struct Subcircuit;

impl Kind for Subcircuit {
    type Value = Option<UserSynapse>;

    fn parse(&self, text: &str) -> std::result::Result<Self::Value, String> {
        own_cell::from_config(text, "--synapse", |text| UserSynapse::parse(text, "the synapse"))
    }

    fn write(&self, synapse: &Self::Value) -> toml::Value {
        synapse.as_ref().map(|synapse| synapse.0.text("synapse")).unwrap_or_default().into()
    }
}
