//! What a user's neuron and a user's synapse share.

use std::path::Path;

use memspike_files::includes::Reading;
use memspike_spice::{
    source,
    user_cell::{Contract, Foreign, UserCell},
};

use crate::{
    Error, Result,
    circuit::{Circuit, Device},
    process::{self, Process},
};

/// Reads a file and what it includes.
pub(crate) fn read(path: &Path, contract: &Contract) -> Result<UserCell> {
    let items = source::nested(source::read(Reading::Part, |walker| walker.path(path))?)?;
    connected(UserCell::of(&items, &path.display().to_string(), contract)?)
}

/// Reads text that includes nothing.
pub(crate) fn parse(text: &str, origin: &str, contract: &Contract) -> Result<UserCell> {
    connected(UserCell::of(&source::items_of(text, origin)?, origin, contract)?)
}

fn connected(cell: UserCell) -> Result<UserCell> {
    let (starts, devices): (Vec<_>, Vec<_>) =
        cell.elements.iter().partition(|one| matches!(one.device, Device::Start(_)));
    let used =
        || devices.iter().flat_map(|one| &one.nodes).chain(cell.foreign.iter().flat_map(|one| &one.nodes));
    let ports = cell.ports.iter().filter(|port| !port.starts_with("v_"));
    match ports
        .chain(starts.iter().flat_map(|one| &one.nodes))
        .find(|node| used().all(|other| other != *node))
    {
        Some(node) => Err(Error::input(
            &cell.place,
            format!("nothing is connected to `{node}`; check its spelling in the elements"),
        )),
        None => Ok(cell),
    }
}

/// Its elements, with the process's own devices among them.
pub(crate) fn circuit(cell: &UserCell, devices: &[Foreign], process: &Process) -> Circuit {
    let mut circuit = Circuit::under(process.rules());
    circuit.elements.clone_from(&cell.elements);
    for device in devices {
        match process::elements_of(process, device) {
            Ok(elements) => circuit.elements.extend(elements),
            Err(cause) => circuit.fault(format!("{}: {cause}", device.name)),
        }
    }
    circuit
}

/// A cell inside a config is its subcircuit, or nothing for the built-in one. `flag` reads one from a file.
pub(crate) fn from_config<T>(
    text: &str,
    flag: &str,
    parse: impl Fn(&str) -> Result<T>,
) -> std::result::Result<Option<T>, String> {
    if !text.trim().is_empty() && !text.to_ascii_lowercase().contains(".subckt") {
        return Err(format!("this takes a .subckt; to read one from a file, use {flag}"));
    }
    (!text.trim().is_empty()).then(|| parse(text)).transpose().map_err(|error| error.to_string())
}
