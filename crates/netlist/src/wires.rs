//! The capacitance of wires: shared out among the cells of an extracted chip, and added to those of any deck.

use std::{
    collections::{BTreeMap, HashMap},
    slice,
    sync::Arc,
};

use memspike_circuit::{Extracted, walk};

use crate::{
    Design,
    circuit::{Cell, Device, Element, GROUND, Role},
    quantity::{significant, spice},
};

/// A smaller coupling is counted to ground, and a smaller capacitance to ground is left out, in farads.
const LEAST: f64 = 0.1e-15;
const VDD: &str = "vdd";
const VSS: &str = "vss";

/// Cells that differ only in their size, or in the parts that a deck leaves out, are of one kind.
fn kind(cell: &Cell) -> &str {
    let is_size = |ending: &str| {
        ["x", "for"]
            .iter()
            .any(|stem| ending.strip_prefix(stem).is_some_and(|count| count.parse::<usize>().is_ok()))
    };
    let name = cell.name.trim_end_matches("_gated");
    match name.rsplit_once('_') {
        Some(_) if name.starts_with("held_") || name == "holding_synapse" => "synapse",
        Some((stem, ending)) if is_size(ending) => stem,
        _ => name,
    }
}

/// Gives each cell of the top level the wires of its kind, between the nodes that it has.
pub(crate) fn add(design: &Design, elements: &mut [Element]) {
    let wires = Vec::from_iter(design.layout.wire_lines().flatten());
    // Each keeps the plain cell alive, so that no other takes its address.
    let mut wired = HashMap::<*const Cell, [Arc<Cell>; 2]>::new();
    for element in elements.iter_mut().filter(|_| !wires.is_empty()) {
        let Device::Instance { cell, .. } = &mut element.device else { continue };
        let with_wires = || {
            let has = |node: &&str| {
                *node == GROUND || cell.elements.iter().any(|one| one.nodes.iter().any(|own| own == node))
            };
            let mut own = Cell::clone(cell);
            for (index, (_, nodes, farads)) in
                wires.iter().enumerate().filter(|(_, wire)| wire.0 == kind(cell) && wire.1.iter().all(has))
            {
                let wire = Element::new(&format!("wire{index}"), nodes, Device::Capacitor((*farads).into()));
                own.elements.push(Element { is_bench: true, ..wire });
            }
            [Arc::clone(cell), Arc::new(own)]
        };
        *cell = Arc::clone(&wired.entry(Arc::as_ptr(cell)).or_insert_with(with_wires)[1]);
    }
}

/// An instance of the top level that a net is in, and that net's name there.
#[derive(Clone)]
struct Owner<'a> {
    instance: usize,
    kind: &'a str,
    node: String,
    drives: bool,
}

/// The text of `layout.wires`: the mean over each kind of cell. A capacitance between two nets of one cell is that
/// cell's. Any other counts to ground, for the cells that drive each net.
pub(crate) fn of_cells(top: &[Element], extracted: &Extracted) -> String {
    let (mut owners, mut counts) = (HashMap::<String, Vec<Owner>>::new(), HashMap::<&str, f64>::new());
    for (instance, element) in top.iter().enumerate() {
        let Device::Instance { cell, .. } = &element.device else { continue };
        let (kind, prefix, mut nets) = (kind(cell), format!("{}/", element.name), BTreeMap::new());
        *counts.entry(kind).or_default() += 1.0;
        walk(slice::from_ref(element), |placed| {
            for net in placed.nets() {
                let inner = net.strip_prefix(&prefix).filter(|node| !node.contains('/'));
                nets.extend(inner.map(|node| (Extracted::flat(&net), (node.to_owned(), true))));
            }
        });
        nets.extend(
            element
                .nodes
                .iter()
                .cloned()
                .zip(cell.ports.iter().map(|(port, role)| (port.clone(), *role == Role::Output))),
        );
        for (net, (node, drives)) in nets.into_iter().filter(|(net, _)| ![VDD, VSS].contains(&net.as_str())) {
            owners.entry(net).or_default().push(Owner { instance, kind, node, drives });
        }
    }
    let mut sums = BTreeMap::<(&str, [&str; 2]), f64>::new();
    for element in extracted.elements.iter().filter(|element| element.is_bench) {
        let Device::Capacitor(value) = element.device else { continue };
        let nets = [0, 1].map(|end| Extracted::whole_net(&element.nodes[end]));
        let [first, second] = nets.map(|net| owners.get(net).map_or(&[][..], Vec::as_slice));
        let both = first.iter().filter_map(|a| {
            let b = second.iter().find(|b| b.instance == a.instance)?;
            Some((a.kind, [a.node.as_str().min(&b.node), a.node.as_str().max(&b.node)]))
        });
        let mut shares = vec![Vec::from_iter(both)];
        if shares[0].is_empty() {
            for (own, other) in [(first, nets[1]), (second, nets[0])] {
                let (is_driven, rail) =
                    (own.iter().any(|owner| owner.drives), if other == VDD { VDD } else { GROUND });
                let payers = own.iter().filter(|owner| owner.drives || !is_driven);
                shares.push(payers.map(|owner| (owner.kind, [owner.node.as_str(), rail])).collect());
            }
        }
        for among in shares.iter().filter(|_| nets[0] != nets[1]) {
            let farads = value.number().unwrap_or_default() / among.len() as f64;
            among.iter().for_each(|key| *sums.entry(*key).or_default() += farads / counts[key.0]);
        }
    }
    let (small, mut sums): (BTreeMap<_, _>, BTreeMap<_, _>) =
        sums.into_iter().partition(|(key, farads)| *farads < LEAST && key.1[1] != GROUND);
    for ((kind, nodes), farads) in small {
        nodes
            .into_iter()
            .filter(|node| *node != VDD)
            .for_each(|node| *sums.entry((kind, [node, GROUND])).or_default() += farads);
    }
    let line = |((kind, [a, b]), farads): ((&str, [&str; 2]), f64)| {
        format!("{kind} {a} {b} {}\n", spice(significant(farads, 3)))
    };
    sums.into_iter().filter(|sum| sum.1 >= LEAST).map(line).collect()
}
