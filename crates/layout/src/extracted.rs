//! Reads the flat netlist that magic extracts.

use std::{collections::HashMap, sync::Arc};

use memspike_circuit::{
    Device, Element, Error, Extracted, NamedDevice, Polarity, Result, Transistor,
    quantity::{parse_spice, significant},
};
use memspike_files::text::quoted;

use crate::Layout;

/// magic ends the name of each piece of a net that has resistance in `.n0`, `.t0` and so on.
fn whole_net(node: &str) -> &str {
    node.split('.').next().unwrap_or(node)
}

/// It names an unlabelled net after a place, with `#`.
fn identifier(node: &str) -> String {
    node.to_lowercase().replace('.', Extracted::PIECE).replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

pub(crate) fn read(layout: &Layout, text: &str) -> Result<Extracted> {
    let memristors = layout.netlist.parts().filter_map(|named| {
        let ends = [0, 1].map(|end| layout.netlist.names[named.part.nets[end]].as_str());
        named.memory.map(|memory| (ends, (&named.path, memory.state)))
    });
    let (memristors, mut found) = (HashMap::<_, _>::from_iter(memristors), Extracted::default());
    for line in text.replace("\n+", " ").lines().filter(|line| line.starts_with(['X', 'C', 'R'])) {
        let unknown = || {
            Error::input(
                "magic",
                format!("it extracted {}, which was not drawn; run `memspike layout --check`", quoted(line)),
            )
        };
        let code = line.split(['$', '*']).next().unwrap_or(line);
        let (values, words): (Vec<&str>, Vec<&str>) =
            code.split_whitespace().partition(|word| word.contains('='));
        let [name, nodes @ .., last] = &words[..] else { return Err(unknown()) };
        let (name, named_nodes) =
            (&name.to_lowercase(), Vec::from_iter(nodes.iter().map(|node| identifier(node))));
        if let [plus, minus] = nodes
            && *last == layout.rules.reram.name
        {
            let &(path, state) =
                memristors.get(&[plus, minus].map(|node| whole_net(node))).ok_or_else(unknown)?;
            found.memristors.push((path.clone(), named_nodes, state));
            continue;
        }
        let value = |word: &&str| {
            word.split_once('=').and_then(|(key, value)| Some((key.to_owned(), parse_spice(value)?)))
        };
        let values: Vec<(String, f64)> =
            values.iter().map(value).collect::<Option<_>>().ok_or_else(unknown)?;
        let (is_wire, wire) = (!name.starts_with('x'), || parse_spice(last));
        let device = match line.as_bytes()[0] {
            b'C' => wire().map(|farads| Device::Capacitor(farads.into())),
            b'R' => wire().map(|ohms| Device::Resistor(ohms.into())),
            _ => device(layout, last, values),
        };
        let mut element = Element::new(name, &named_nodes, device.ok_or_else(unknown)?);
        (element.is_bench, element.is_pdk_passive) =
            (is_wire, !is_wire && !matches!(element.device, Device::Transistor(_)));
        if !is_wire || wire() > Some(0.0) {
            found.elements.push(element);
        }
    }
    Ok(found)
}

/// Its sizes are in micrometres.
fn device(
    Layout { rules, passives, .. }: &Layout,
    model: &str,
    values: Vec<(String, f64)>,
) -> Option<Device> {
    let size = |key: &str| values.iter().find(|value| value.0 == key).map(|value| value.1);
    if model == passives.capacitor {
        return Some(Device::Capacitor(significant(passives.farads_of(size("w")?, size("l")?), 6).into()));
    }
    if let Some(kind) = passives.resistors.iter().find(|kind| kind.0 == model) {
        return Some(Device::Resistor(significant(passives.ohms_of(kind, size("l")?), 6).into()));
    }
    let side =
        |is_thick: bool| Some((rules.oxide(is_thick).names.iter().position(|name| name == model)?, is_thick));
    let (side, is_thick) = side(false).or(side(true))?;
    let mut transistor =
        Transistor::new([Polarity::N, Polarity::P][side], size("w")? / 1e6, size("l")? / 1e6);
    (transistor.is_thick, transistor.named) =
        (is_thick, Some(Arc::new(NamedDevice { name: model.to_owned(), values })));
    Some(Device::Transistor(transistor))
}
