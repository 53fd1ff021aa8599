//! A network with no bench, for someone else's deck.

use std::{collections::HashMap, sync::Arc};

use memspike_circuit::is_supply;
use memspike_spice::write::Text;

use super::{
    Banks, Network, READ_CLOCK, Site, reads,
    site::label_line,
    whole::{add_layers, describe},
    wiring::{Memory, Wiring},
};
use crate::{
    Deck, Design, Dialect, Result,
    circuit::{Device, Element},
    design::Family,
    quantity::{Unit, rounded},
    rails,
};

/// The text of `.subckt network`, to `.include` in another deck. Its cells, parameters and models are defined
/// inside it, so they cannot clash with that deck's. The comments above it say what each port takes or gives.
///
/// It has no supply, clock, input source or analysis, but keeps the starting voltages of one presentation.
///
/// # Errors
/// Those of [`Deck::write`](crate::Deck::write).
pub fn subcircuit(design: &Design, network: &Network, dialect: Dialect) -> Result<String> {
    let mut wiring = Wiring::new(design, Memory::Live);
    add_layers(&mut wiring, network);
    let mut deck = wiring.finish("", design.window());
    let ports = ports(design, network, &rails::used(design, &deck.circuit));
    deck.save_everything();
    // Starting voltages stay, since a network has no reset.
    remove(&mut deck.circuit.elements, &|element| {
        element.is_bench && !matches!(element.device, Device::Start(_))
    });
    connect_ports(&mut deck.circuit.elements, &ports);
    let about = [
        format!("memspike: {}, with no bench. Ground is node 0.", describe(network)),
        format!("A presentation lasts {} from time 0.", rounded(deck.stop, Unit::Second)),
    ];
    write("network", &about, &ports, &deck, dialect)
}

/// A deck's top level as one subcircuit, under comments that say how to use it.
pub(super) fn write(
    name: &str,
    about: &[String],
    ports: &[Port],
    deck: &Deck,
    dialect: Dialect,
) -> Result<String> {
    let (mapped, mut out) = (deck.map_for(dialect)?, Text::default());
    about.iter().for_each(|line| out.comment(line));
    out.comment(&format!(
        "Simulate in steps of at most {}, with",
        rounded(deck.simulation.step, Unit::Second)
    ));
    out.comment(&format!("  {}", deck.analysis(dialect)[0]));
    ports.iter().for_each(|port| out.comment(&format!("  {}: {}", port.name, port.meaning)));
    if let Some(option) = deck.solver_option(dialect) {
        out.comment("Without this, ngspice takes many times as long");
        out.line(&option);
    }
    out.0 += &deck.setup()?.lines();
    out.line(&format!(
        ".subckt {name} {}",
        ports.iter().map(|port| port.name.as_str()).collect::<Vec<_>>().join(" ")
    ));
    out.definitions(&mapped, dialect)?;
    out.line("");
    out.elements(&mapped, &mapped.top, dialect)?;
    out.models(&mapped, "");
    out.line(&format!(".ends {name}"));
    Ok(out.0)
}

/// Gives each port's node the port's name. Every block's supply becomes `vdd`.
pub(super) fn connect_ports(elements: &mut [Element], ports: &[Port]) {
    let names: HashMap<&str, &String> = ports.iter().map(|port| (port.node.as_str(), &port.name)).collect();
    for node in elements.iter_mut().flat_map(|element| &mut element.nodes) {
        let name = names.get(if is_supply(node) { "vdd" } else { node.as_str() });
        name.into_iter().for_each(|name| node.clone_from(name));
    }
}

pub(super) struct Port {
    pub name: String,
    /// In a whole deck.
    pub node: String,
    pub meaning: String,
}

fn ports(design: &Design, network: &Network, rails: &[rails::Rail]) -> Vec<Port> {
    let mut ports = Vec::new();
    let mut add = |name: &str, node: &str, meaning: String| {
        ports.push(Port { name: name.into(), node: node.into(), meaning })
    };
    let [volts, amperes, seconds] =
        [Unit::Volt, Unit::Ampere, Unit::Second].map(|unit| move |value| rounded(value, unit));
    add("vdd", "vdd", format!("the supply, {}", volts(design.supply())));
    if design.family() == Family::OnChip {
        add("iref", "v_leak", format!("push the reference current in, {}", amperes(design.bias.reference)));
    }
    for rail in rails.iter().filter(|rail| !is_supply(rail.node)) {
        add(rail.node, rail.node, format!("hold it at {}", volts(rail.volts)));
    }
    if let Some((from, to)) = reads(design, (0.0, design.window())).next() {
        let (from, to, interval) =
            (seconds(from), seconds(to), seconds(design.stretched(design.read.interval)));
        add(READ_CLOCK, READ_CLOCK, format!("high from {from} to {to}, and again every {interval}"));
    }
    let (banks, full) = (Banks::of(design, 1), amperes(design.presentation.input_current));
    for index in 0..banks.fan_in(network.inputs()) {
        let meaning = format!("push this input's current in, from time 0 or later; {full} is fully on");
        add(&format!("in{index}"), &Site::Neuron(0, index).node("in"), meaning);
    }
    for line in (0..banks.count()).map(label_line) {
        add(&line, &line, "high to try this label; the others are low".into());
    }
    for site in (1..=network.layers().len()).map(Site::Goodness) {
        add(&site.spike(), &site.spike(), "gives this layer's goodness spikes".into());
        let meaning = format!(
            "counts them, and rises {} for a probability of 1; do not load it",
            volts(design.trace.full_scale)
        );
        add(&site.trace(), &site.trace(), meaning);
    }
    ports
}

/// Removes some elements from every level but a memristor's law.
pub(super) fn remove(elements: &mut Vec<Element>, is_removed: &impl Fn(&Element) -> bool) {
    elements.retain(|element| !is_removed(element));
    for element in elements {
        if let Device::Instance { cell, .. } = &mut element.device
            && !cell.is_memristor
        {
            remove(&mut Arc::make_mut(cell).elements, is_removed);
        }
    }
}
