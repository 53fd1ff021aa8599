//! A chip on its way to a layout, and as it comes back with its wires.

use std::collections::{HashMap, HashSet};

use memspike_circuit::{Extracted, Floorplan, Hierarchy, Mapped, Spot, walk};

use super::{Chip, Feed};
use crate::{
    Deck, Design, Error, Result, cells,
    circuit::{Circuit, Device, Element, Primitive},
    design::Variation,
    network::{Banks, Network, Site},
    process,
    settings::Settings,
};

/// The process, and the memristor, whose PDK has that memristor.
const RERAM: &str = "sky130";

/// A chip as it is drawn: with no flaws and no wires, and with a write path if its memristors are the PDK's.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct DrawnChip {
    /// Its schematic.
    pub chip: Chip,
    pub plan: Floorplan,
    /// What it is simulated under, with its corner and its flaws.
    design: Design,
}

impl DrawnChip {
    /// # Errors
    /// Those of [`Chip::new`], or if the design's process has no layout.
    pub fn new(design: &Design, network: &Network, feeds: &[Feed], labels: usize) -> Result<Self> {
        let Some(passives) = process::kit(design.process.name).passives() else {
            let problem = format!(
                "only sky130 can be drawn, and this is {}; get its models with `scripts/get_pdk.sh sky130 pdk`, and train \
                 again with --process sky130 --pdk pdk",
                process::kit(design.process.name).name()
            );
            return Err(Error::input("process.name", problem));
        };
        let (mut design, is_fixed) =
            (design.clone(), design.layout.fixed_weights || design.get("memristor.model")? != RERAM);
        (design.write_path.enabled, design.layout.wires) = (!is_fixed, String::new());
        let mut plain = design.clone();
        plain.variation = Variation::default();
        let chip = Chip::new(&plain, network, feeds, labels)?;
        let top = &chip.inside.circuit.elements;
        let plan = Floorplan {
            mapped: Mapped::new(top, Hierarchy::of(top), |_, _, _| Ok(Default::default()))?,
            pins: chip.pins().into_iter().map(|pin| pin.0).collect(),
            spots: spots(&plain, network, top),
            is_fixed,
            resistances: resistances(&plain, top, is_fixed),
            passives,
        };
        Ok(Self { chip, plan, design })
    }

    /// The text of `layout.wires` for what was extracted from its layout.
    pub fn wires(&self, extracted: &Extracted) -> String {
        crate::wires::of_cells(&self.plan.mapped.top, extracted)
    }

    /// The chip whose inside is what was extracted from its layout.
    pub fn extracted(&self, Extracted { elements, memristors }: Extracted) -> Chip {
        let (design, mut chip) = (&self.design, self.chip.clone());
        let (mut circuit, device) = (Circuit::new(design), cells::memristor(design));
        circuit.elements = elements;
        for (path, nodes, state) in memristors {
            let name = &path.replace('/', "__");
            circuit.instance(
                name,
                &device,
                &[&nodes[0], &nodes[1], &format!("{name}_state")],
                &[("x0", state.into())],
            );
        }
        let mut inside = Deck::new("", design, circuit, chip.inside.stop);
        inside.keep_sparse();
        inside.economise();
        chip.title += if self.plan.is_fixed {
            ", extracted from its layout with fixed weights"
        } else {
            ", extracted from its layout"
        };
        (chip.design, chip.schematic) =
            (design.clone(), Some(std::mem::replace(&mut chip.inside, inside).circuit.elements));
        chip
    }
}

/// Moves the guesses at a schematic's nets to the nodes that those have in its extracted inside.
pub(super) fn move_guesses(guesses: &mut Vec<(String, f64)>, inside: &[Element], pins: &[String]) {
    let flat = |(path, volts): &(String, f64)| Some((path.strip_prefix("chip/")?.replace('/', "__"), *volts));
    let inner: HashMap<String, f64> = guesses.iter().filter_map(flat).collect();
    guesses.retain(|guess| pins.contains(&guess.0));
    let mut seen = HashSet::new();
    for node in inside.iter().flat_map(|element| &element.nodes).filter(|node| seen.insert(*node)) {
        let net = node.split(Extracted::PIECE).next().unwrap_or(node);
        guesses.extend(inner.get(net).map(|&volts| (format!("chip/{node}"), volts)));
    }
}

fn resistances(design: &Design, top: &[Element], is_fixed: bool) -> HashMap<String, f64> {
    let mut memristors = Vec::new();
    walk(top, |placed| {
        if let Primitive::Memristor(state) = placed.primitive {
            memristors.push((placed.path(), if is_fixed { state } else { 1.0 }));
        }
    });
    let devices = [(); 2].map(|()| design.memristor.clone());
    let of_pair = |pair: &[(String, f64)]| {
        let states = [pair[0].1, pair[1].1];
        // Nothing is known of how a user's synapse reads them.
        let ohms = if design.read_span() > 0.0 {
            cells::read_resistances(design, &devices, states)
        } else {
            states.map(|state| design.memristor.conductance(state).recip())
        };
        [0, 1].map(|side| (pair[side].0.clone(), ohms[side]))
    };
    memristors.chunks_exact(2).flat_map(of_pair).collect()
}

/// Each neuron is a row, with its bank, and each layer's goodness has one below those. An element goes by the longest
/// start of its name that is known.
fn spots(design: &Design, network: &Network, top: &[Element]) -> Vec<Spot> {
    let (mut known, mut row) = (HashMap::<String, Spot>::new(), 0);
    for (neurons, layer) in network.layers().iter().zip(1..) {
        let (banks, goodness) = (Banks::of(design, layer), Site::Goodness(layer));
        let (mut order, fan_in) = (Vec::from_iter(0..neurons.len()), banks.fan_in(neurons[0].len()));
        order.sort_by_key(|&neuron| banks.label_of(neuron));
        for neuron in order {
            let site = Site::Neuron(layer, neuron);
            for column in 0..fan_in {
                known.insert(site.synapse(column), Spot::Crossing { row, column });
                let (input, head) = (Site::Neuron(0, column), Spot::Head { row, column });
                let heads = [
                    input.spike(),
                    input.outputs(banks.label_of(neuron))[0].clone(),
                    format!("in{column}_column"),
                ];
                heads
                    .into_iter()
                    .filter(|_| layer == 1)
                    .for_each(|name| _ = known.entry(name).or_insert(head));
            }
            // The sum is the net that bears capacitance worst, so its filter comes first.
            let ends = [
                site.node("filter"),
                site.node("clear"),
                site.spike(),
                goodness.synapse(neuron),
                site.node("reader"),
            ];
            known.extend(ends.into_iter().zip(0..).map(|(name, rank)| (name, Spot::RowEnd { row, rank })));
            row += 1;
        }
        if design.goodness.enabled {
            known.insert(goodness.spike(), Spot::RowEnd { row, rank: 0 });
            row += 1;
        }
    }
    let spot = |Element { name, device, .. }: &Element| {
        let mut starts = [name.len()].into_iter().chain(name.rmatch_indices('_').map(|found| found.0));
        let (spot, is_own) = starts.find_map(|end| Some((*known.get(&name[..end])?, end == name.len())))?;
        Some(match (spot, device) {
            // What else a row has, such as its part of the write path, comes last.
            (Spot::RowEnd { row, .. }, Device::Instance { .. }) if !is_own => {
                Spot::RowEnd { row, rank: usize::MAX }
            }
            _ => spot,
        })
    };
    top.iter().map(|element| spot(element).unwrap_or(Spot::Free)).collect()
}
