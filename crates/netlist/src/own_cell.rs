//! What a user's neuron and a user's synapse share.

use std::{collections::BTreeMap, path::Path};

use memspike_files::includes::Reading;
use memspike_spice::{
    source,
    user_cell::{Contract, Foreign, UserCell},
};

use crate::{
    Error, Result,
    circuit::{Circuit, Device, GROUND},
    process::{self, Process},
    text::quoted,
};

/// Reads a file and what it includes.
pub(crate) fn read(path: &Path, name: Option<&str>, contract: &Contract) -> Result<UserCell> {
    let (mut items, origin) = (
        source::nested(source::read(Reading::Part, |walker| walker.path(path))?)?,
        &path.display().to_string(),
    );
    for unused in name.map_or(Ok(Vec::new()), |name| source::unused_by(&items, name, origin))? {
        items.retain(|item| [item.line.word(0), item.line.word(1)] != [".subckt", &unused]);
    }
    connected(UserCell::of(&items, origin, contract)?)
}

/// Reads text that includes nothing.
pub(crate) fn parse(text: &str, origin: &str, contract: &Contract) -> Result<UserCell> {
    connected(UserCell::of(&source::items_of(text, origin)?, origin, contract)?)
}

/// What a node is to one device.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Conducts,
    Gate,
    Source,
    Body,
    Plate,
}

fn uses(cell: &UserCell) -> BTreeMap<&str, Vec<Use>> {
    let devices = cell.elements.iter().filter(|one| !matches!(one.device, Device::Start(_)));
    let plain = devices.map(|one| (&one.nodes, matches!(one.device, Device::Capacitor(_))));
    let mut uses: BTreeMap<&str, Vec<Use>> = BTreeMap::new();
    for (nodes, is_capacitor) in plain.chain(cell.foreign.iter().map(|one| (&one.nodes, false))) {
        let two = if is_capacitor { Use::Plate } else { Use::Conducts };
        let own =
            if nodes.len() == 4 { [Use::Conducts, Use::Gate, Use::Source, Use::Body] } else { [two; 4] };
        nodes.iter().zip(own).for_each(|(node, own)| uses.entry(node).or_default().push(own));
    }
    uses
}

fn started(cell: &UserCell) -> impl Iterator<Item = &String> {
    cell.elements.iter().filter(|one| matches!(one.device, Device::Start(_))).flat_map(|one| &one.nodes)
}

fn connected(cell: UserCell) -> Result<UserCell> {
    let (uses, ports) = (uses(&cell), cell.ports.iter().filter(|port| !port.starts_with("v_")));
    if let Some(node) = ports.chain(started(&cell)).find(|node| !uses.contains_key(node.as_str())) {
        let problem = format!("nothing is connected to `{node}`; check its spelling in the elements");
        return Err(Error::input(&cell.place, problem));
    }
    Ok(cell)
}

/// A node that nothing drives, or a shared line that is loaded, would still simulate.
pub(crate) fn check_nodes(cell: &UserCell, contract: &Contract) -> Result<()> {
    uses(cell).into_iter().try_for_each(|(node, uses)| {
        let is_rail = uses.contains(&Use::Body)
            || ["vss", "vdd", "vcc", "vee", "gnd"].iter().any(|rail| node.contains(rail));
        let is_held = uses.contains(&Use::Plate) && started(cell).any(|started| started == node);
        let is_driven = is_held || uses.contains(&Use::Conducts) || (uses.contains(&Use::Source) && !is_rail);
        let problem = if contract.unloaded.contains(&node) && uses.iter().any(|own| *own != Use::Gate) {
            "is shared with other cells and can give no current; connect only gates to it"
        } else if node == GROUND || cell.ports.iter().any(|port| port == node) {
            return Ok(());
        } else if ["state_exc", "state_inh"].contains(&node) {
            "is where memspike shows a memristor's state; rename it"
        } else if !is_driven || uses.len() == 1 {
            "floats; check its spelling, or make it a port. Ground is 0"
        } else {
            return Ok(());
        };
        Err(Error::input(&cell.place, format!("the node {} {problem}", quoted(node))))
    })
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
