//! A chip on its way to a layout, and as it comes back with its wires.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use memspike_circuit::{Extracted, Floorplan, Hierarchy, Mapped, Spot, walk};

use super::{Chip, Feed, VSS, floorplan::spots, return_to_vss};
use crate::{
    Deck, Design, Error, Result, cells,
    circuit::{Circuit, Device, Element, GROUND, Primitive, Value},
    design::Variation,
    network::{Network, subcircuit::remove},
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
        (design.write_path.enabled, design.layout.wires, design.layout.finger) =
            (!is_fixed, String::new(), 0.0);
        let mut plain = design.clone();
        plain.variation = Variation::default();
        let chip = Chip::new(&plain, network, feeds, labels)?;
        let top = &chip.inside.circuit.elements;
        let plan = Floorplan {
            mapped: unmodelled(top)?,
            pins: chip.pins().into_iter().map(|pin| pin.0).collect(),
            spots: spots(&plain, network, top),
            is_fixed,
            resistances: resistances(&plain, top, is_fixed),
            passives,
        };
        Ok(Self { chip, plan, design })
    }

    /// The design that it was drawn from, at its corner and with no flaws.
    pub fn plain_design(&self) -> &Design {
        &self.chip.design
    }

    /// Its neuron alone, as one cell whose nets keep their own names.
    pub fn neuron_plan(&self) -> Result<Floorplan> {
        let mut top = cells::neuron(self.plain_design()).elements.clone();
        remove(&mut top, &|element| element.is_bench);
        return_to_vss(&mut top);
        Ok(Floorplan {
            mapped: unmodelled(&top)?,
            pins: ["vdd", VSS, "in", "spike", "v_leak"].map(str::to_owned).into(),
            spots: vec![Spot::RowEnd { row: 0, rank: 0 }; top.len()],
            is_fixed: true,
            resistances: HashMap::new(),
            passives: self.plan.passives,
        })
    }

    /// Puts what was extracted from that plan into a deck's instance `neuron`, which keeps its starting voltages.
    pub fn swap_neuron(deck: &mut Deck, extracted: &Extracted) {
        for element in deck.circuit.elements.iter_mut().filter(|element| element.name == "neuron") {
            let Device::Instance { cell, .. } = &mut element.device else { continue };
            let mut elements = extracted.elements.clone();
            elements
                .iter_mut()
                .flat_map(|one| &mut one.nodes)
                .filter(|node| *node == VSS)
                .for_each(|node| *node = GROUND.into());
            walk(&cell.elements, |placed| {
                let start = |volts: f64| {
                    Element::new(
                        "",
                        &[Extracted::flat(&placed.nets()[0])],
                        Device::Start(Value::from(volts).into()),
                    )
                };
                elements.extend(placed.first_voltage().map(start));
            });
            Arc::make_mut(cell).elements = elements;
        }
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
            let name = &Extracted::flat(&path);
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

/// Drawing needs no models, and so no PDK.
fn unmodelled(top: &[Element]) -> Result<Mapped> {
    Mapped::new(top, Hierarchy::of(top), |_, _, _| Ok(Default::default()))
}

/// Moves the guesses at a schematic's nets to the nodes that those have in its extracted inside.
pub(super) fn move_guesses(guesses: &mut Vec<(String, f64)>, inside: &[Element], pins: &[String]) {
    let flat = |(path, volts): &(String, f64)| Some((Extracted::flat(path.strip_prefix("chip/")?), *volts));
    let inner: HashMap<String, f64> = guesses.iter().filter_map(flat).collect();
    guesses.retain(|guess| pins.contains(&guess.0));
    let mut seen = HashSet::new();
    for node in inside.iter().flat_map(|element| &element.nodes).filter(|node| seen.insert(*node)) {
        let net = Extracted::whole_net(node);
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
