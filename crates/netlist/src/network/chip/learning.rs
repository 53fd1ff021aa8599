//! What a chip that learns has besides: its pins, and the program phase between a presentation and the next rest.

use super::{Chip, VSS};
use crate::{
    Design, cells,
    circuit::Circuit,
    network::{Network, neurons, site::label_line, subcircuit::Port, wiring::Wiring},
    quantity::{Unit, rounded},
    rails::{self, Block, Rail},
};

/// The sizes of a chip's training circuit that its design does not hold.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Teaching {
    /// The least post-synaptic trace when potentiating, from 0 to 1.
    pub floor: f64,
    /// How far every weight is held against an example while the pin `margin` is high. With 0 there is no such pin.
    pub weight_margin: f64,
}

pub(super) fn target_pin(label: usize) -> String {
    format!("target{label}")
}

pub(super) fn skip_pin(label: usize) -> String {
    format!("skip{label}")
}

/// Each programming rail with its pin.
pub(super) fn rail_pins(design: &Design) -> impl Iterator<Item = (String, Rail)> + use<> {
    let is_used =
        |rail: &Rail| rail.block == Block::Programming && (rail.node != "v_low" || rail.volts > 0.0);
    rails::all(design).into_iter().filter(is_used).map(|rail| (rail.node.replacen('v', "vdd", 1), rail))
}

pub(super) fn add_phases(wiring: &mut Wiring, network: &Network, labels: usize) {
    let (design, traces) = (wiring.design, neurons(wiring.design, network).len() as f64);
    let tried =
        |pin: fn(usize) -> String| Vec::from_iter((0..labels).map(|label| [label_line(label), pin(label)]));
    let c: &mut Circuit = &mut wiring.circuit;
    c.comment("The label that is tried is a positive example if its target pin is high, and is taught unless skipped");
    cells::any_pair(c, design, &tried(target_pin), "is_wrong", 4.0);
    c.inverter("is_wrong", "positive", design.process.logic(4.0));
    cells::any_pair(c, design, &tried(skip_pin), "is_taught", 1.0);
    cells::all_of(c, design, &["is_taught", "learn"].map(String::from), "teach", 1.0);

    c.comment("It is written once its presentation is over. The traces are zeroed at every other idle time");
    c.inverter("programmed", "unfinished", design.process.logic(1.0));
    cells::all_of(c, design, &["unfinished", "run"].map(String::from), "still_due", 1.0);
    cells::latch(c, design, ["present", "teach"], "still_due", "due");
    cells::all_of(c, design, &["due", "idle"].map(String::from), "program", 8.0);
    c.inverter("stepped", "stepped_low", design.process.logic(1.0));
    let resets = ["due_b", "stepped_low", "idle"].map(String::from);
    cells::all_of(c, design, &resets, "reset", traces + 2.0 * labels as f64);
}

impl Chip {
    pub(super) fn learning_ports(&self) -> Vec<Port> {
        let Some(teaching) = self.teaching else { return Vec::new() };
        let pin = |name: String, meaning: &str| Port { node: name.clone(), name, meaning: meaning.into() };
        let mut ports = vec![pin(
            "learn".into(),
            "high to learn from the row. Keep it and the pins below steady until done",
        )];
        ports.extend((0..self.labels).map(|label| pin(target_pin(label), "high if this is the row's label")));
        ports.extend(
            (0..self.labels)
                .map(|label| pin(skip_pin(label), "high to try this label but not learn from it")),
        );
        for (bit, line) in cells::slow_lines(&self.design).enumerate() {
            let share = 100.0 * (1.0 - self.design.rate_share(1 << bit));
            ports.push(pin(line, &format!("high to take {share}% off the full rate")));
        }
        ports.extend(
            (teaching.weight_margin > 0.0)
                .then(|| pin("margin".into(), "high to learn with the weights' margin")),
        );
        ports.extend(rail_pins(&self.design).map(|(name, rail)| Port {
            name,
            node: rail.node.into(),
            meaning: format!(
                "a programming rail, {} above {VSS}; only learning needs that level",
                rounded(rail.volts, Unit::Volt)
            ),
        }));
        ports
    }
}
