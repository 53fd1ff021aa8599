//! A network with all that it needs to answer on its own pins.

mod bench;
mod control;
mod drawn;
mod floorplan;
mod instrument;
mod learning;
mod write_path;
mod write_plan;

use std::sync::Arc;

pub use bench::Turn;
pub use drawn::DrawnChip;
pub use instrument::StepTimes;
pub use learning::Teaching;
use write_path::Addresses;
pub use write_plan::{DevicePlan, PathOhms, WriteAction, WritePlan, WriteStep};

use super::{
    Banks, Cost, Network,
    cycle::phase_time,
    learn::add_trainable,
    neurons, peak_write_current,
    site::label_line,
    subcircuit::{self, Port, connect_ports, remove},
    teacher::{Class, turns},
    training::check_rails,
    whole::{add_neuron, describe},
    wiring::{Memory, Wiring},
};
use crate::{
    Deck, Design, Dialect, Error, Result,
    cells::{RACE_SPIKES, rest_time},
    circuit::{Device, Element, GROUND, Primitive, Role},
    design::Family,
    quantity::{Unit, rounded},
    rate_model::dead_time,
};

const VSS: &str = "vss";

/// What turns one of a chip's input neurons on. A pin's number is that in its name, such as `in0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feed {
    /// A full input while this pin is high.
    High(usize),
    /// A full input while this pin is low.
    Low(usize),
    /// A copy of the current that flows into this pin.
    Current(usize),
    /// A full input while this label is tried.
    Label(usize),
    /// A full input in every presentation.
    Always,
    /// Nothing.
    Never,
}

/// A whole chip: transistors, capacitors, resistors and memristors, with no ideal source and no starting
/// voltage but the memristors' own.
///
/// Its pins are `vdd vss iref start done`, then `in0` and so on, and then `label0` and so on. A rise of `start` makes
/// it try each label in turn, or an ordinary network once. `done` then rises, and one label's pin stays high until the next start. One that
/// [learns](Chip::learning), or has a [write path](crate::design::WritePath), has more pins after those.
#[derive(Clone, Debug)]
pub struct Chip {
    design: Design,
    title: String,
    feeds: Vec<Feed>,
    labels: usize,
    teaching: Option<Teaching>,
    /// Those of its write path, if it has one.
    addresses: Option<Addresses>,
    /// Of the training circuit: its turns, and the most current that its writes draw, in amperes.
    writes: (usize, f64),
    /// Its top level is the chip's inside, with that chip's flaws.
    inside: Deck,
    /// If that was extracted from a layout, what the layout was drawn from.
    schematic: Option<Vec<Element>>,
}

impl Chip {
    /// One that only infers. `feeds` has one entry for each input neuron. The label lines of [`Banks`] have none.
    ///
    /// # Errors
    /// If the design needs an ideal source or a second read in a presentation, or the feeds or the labels do not
    /// fit the network.
    pub fn new(design: &Design, network: &Network, feeds: &[Feed], labels: usize) -> Result<Self> {
        Self::with(design, network, feeds, labels, None)
    }

    /// The same with the training circuit. While its pin `learn` is high, it writes its weights after each label that
    /// it tries. It has no write path.
    ///
    /// # Errors
    /// Those of [`Chip::new`], or if the training circuit cannot write the design's synapses.
    pub fn learning(
        design: &Design,
        network: &Network,
        feeds: &[Feed],
        labels: usize,
        teaching: Teaching,
    ) -> Result<Self> {
        check_rails(design)?;
        if design.family() == Family::OnChip && !design.zeroes_traces() {
            let problem =
                "the precharged training circuit needs ideal levels, so no chip has it; set this to true";
            return Err(Error::input("learning.auto_zero", problem));
        }
        Self::with(design, network, feeds, labels, Some(teaching))
    }

    fn with(
        design: &Design,
        network: &Network,
        feeds: &[Feed],
        labels: usize,
        teaching: Option<Teaching>,
    ) -> Result<Self> {
        check(design, network, feeds, labels)?;
        let addresses =
            (design.write_path.enabled && teaching.is_none()).then(|| Addresses::of(design, network));
        let mut wiring = match addresses {
            Some(_) => Wiring::addressed(design),
            None => Wiring::new(design, teaching.map_or(Memory::Live, |_| Memory::Trainable)).ungated(),
        };
        if let Some(teaching) = teaching {
            wiring.weight_margin = teaching.weight_margin;
            add_trainable(&mut wiring, network, teaching.floor);
            learning::add_phases(&mut wiring, network, labels);
        } else {
            neurons(design, network).into_iter().for_each(|site| add_neuron(&mut wiring, network, site));
        }
        control::add_drains(&mut wiring, network);
        control::add_inputs(&mut wiring, feeds);
        let tries = presentations(design, labels);
        control::add_sequencer(&mut wiring, network, tries, teaching.is_some());
        control::add_chooser(&mut wiring, network, labels);
        addresses.iter().for_each(|addresses| write_path::add(&mut wiring, addresses, tries));
        let mut inside = wiring.finish("", design.presentation.window);
        inside.save_everything();
        inside.keep_sparse();
        inside.economise();
        let mut elements = std::mem::take(&mut inside.circuit.elements);
        // The capacitance of its wires stays.
        remove(&mut elements, &|element| element.is_bench && !matches!(element.device, Device::Capacitor(_)));
        refuse_sources(&elements)?;
        return_to_vss(&mut elements);

        let title =
            format!("memspike: a chip with {}{}", describe(network), teaching.map_or("", |_| " that learns"));
        let writes = (turns(design, &Class::all(design, network)), peak_write_current(design, network));
        let mut chip = Self {
            design: design.clone(),
            title,
            feeds: feeds.to_vec(),
            labels,
            teaching,
            addresses,
            writes,
            inside,
            schematic: None,
        };
        let tried = (0..tries).map(|label| Port {
            name: format!("try{label}"),
            node: label_line(label),
            meaning: String::new(),
        });
        connect_ports(&mut elements, &Vec::from_iter(tried.chain(chip.ports())));
        chip.inside.circuit.elements = elements;
        Ok(chip)
    }

    /// The text of `.subckt chip`, with its cells and models inside it, and comments that say what each pin takes.
    ///
    /// # Errors
    /// Those of [`Deck::write`].
    pub fn subcircuit(&self, dialect: Dialect) -> Result<String> {
        let latency = |taught: usize| rounded(self.longest_latency(taught), Unit::Second);
        let mut about = vec![
            self.title.clone(),
            format!("An inference takes up to about {}, and the first after power-up longer.", latency(0)),
        ];
        about.extend(self.teaching.map(|_| {
            let amperes = rounded(self.peak_write_current(), Unit::Ampere);
            format!(
                "Learning from every label takes up to {}, and at most {amperes} from the programming rails.",
                latency(self.labels)
            )
        }));
        subcircuit::write("chip", &about, &self.ports(), &self.inside, dialect)
    }

    /// Whether its inside was extracted from a layout.
    pub fn is_extracted(&self) -> bool {
        self.schematic.is_some()
    }

    /// The name of each pin, and what it takes or gives.
    pub fn pins(&self) -> Vec<(String, String)> {
        self.ports().into_iter().map(|port| (port.name, port.meaning)).collect()
    }

    /// Its devices, and a lower bound on their area.
    pub fn cost(&self) -> Cost {
        Cost::of_elements(&self.design, &self.inside.circuit.elements)
    }

    /// [`peak_write_current`] of its network, in amperes.
    pub fn peak_write_current(&self) -> f64 {
        self.writes.1
    }

    /// From `start` to `done`, in seconds, if no label has any goodness and the timers are as they were sized. It
    /// learns from `taught` labels, of which one is right.
    fn longest_latency(&self, taught: usize) -> f64 {
        let (design, rest) = (&self.design, rest_time(&self.design, self.teaching.is_some()));
        let waits = RACE_SPIKES * dead_time(design) + 3.0 * design.targets.spike_width;
        let writes: f64 = (0..taught).map(|label| phase_time(design, label == 0, 0, self.writes.0)).sum();
        design.stretched(
            presentations(design, self.labels) as f64 * (rest + design.presentation.window) + waits,
        ) + writes
    }

    /// For each input pin, whether it takes a current and not a logic level.
    fn input_pins(&self) -> Vec<bool> {
        let pin = |feed: &Feed| match *feed {
            Feed::High(pin) | Feed::Low(pin) | Feed::Current(pin) => Some(pin),
            _ => None,
        };
        let mut pins = vec![false; self.feeds.iter().filter_map(pin).max().map_or(0, |last| last + 1)];
        for feed in &self.feeds {
            pin(feed).into_iter().for_each(|pin| pins[pin] = matches!(feed, Feed::Current(_)));
        }
        pins
    }

    fn ports(&self) -> Vec<Port> {
        let port = |name: &str, node: &str, meaning: &str| Port {
            name: name.into(),
            node: node.into(),
            meaning: meaning.into(),
        };
        let Design { process, bias, presentation, .. } = &self.design;
        let [reference, full] =
            [bias.reference, presentation.input_current].map(|amperes| rounded(amperes, Unit::Ampere));
        let mut ports = vec![
            port("vdd", "vdd", &format!("the supply, {}", rounded(process.vdd, Unit::Volt))),
            port(VSS, VSS, "ground"),
            port("iref", "v_leak", &format!("push the reference current in, {reference}")),
            port("start", "start", "a rise begins an inference"),
            port("done", "done", "rises once the label is there"),
        ];
        for (pin, takes_current) in self.input_pins().into_iter().enumerate() {
            let name = &format!("in{pin}");
            let meaning = if takes_current {
                &format!("push this input's current in; {full} is fully on")
            } else {
                "a bit"
            };
            ports.push(port(name, name, &format!("{meaning}. Keep it steady until done")));
        }
        let meaning = "high from done until the next start, if this label is the answer";
        ports
            .extend((0..self.labels).map(|label| port(&label_line(label), &control::answer(label), meaning)));
        ports.extend(self.learning_ports());
        ports.extend(self.write_ports());
        ports
    }
}

/// Those of one inference. An ordinary network shows all labels' scores at once.
fn presentations(design: &Design, labels: usize) -> usize {
    if design.goodness.enabled { labels } else { 1 }
}

fn check(design: &Design, network: &Network, feeds: &[Feed], labels: usize) -> Result<()> {
    let banks = Banks::of(design, 1);
    let is_no_label = |feed: &Feed| matches!(*feed, Feed::Label(label) if label >= labels);
    let (place, problem) = if design.family() == Family::Ideal {
        (
            "the chip",
            "these cells take their biases from ideal sources; train again with the default ones".to_owned(),
        )
    } else if design.holds_weights() && design.presentation.window > design.read.interval {
        (
            "presentation.window",
            "a chip reads its weights once in a presentation; make read.interval as long as that".to_owned(),
        )
    } else if design.write_path.enabled && !design.holds_weights() {
        ("write_path.enabled", "it cannot reach the memristors of your own synapse; leave it out".to_owned())
    } else if labels < 2 || ![0, labels].contains(&banks.count()) || feeds.iter().any(is_no_label) {
        (
            "the chip's labels",
            "give two or more: one for each bank, and for each that feeds an input".to_owned(),
        )
    } else if !design.goodness.enabled
        && !network.layers()[network.layers().len() - 1].len().is_multiple_of(labels)
    {
        (
            "the chip's labels",
            "with no goodness neurons, give each as many of the last layer's neurons".to_owned(),
        )
    } else if feeds.len() != banks.fan_in(network.inputs()) {
        ("the chip's feeds", format!("give {}, one for each input neuron", banks.fan_in(network.inputs())))
    } else {
        return Ok(());
    };
    Err(Error::input(place, problem))
}

/// Only a user's own cell can still have one.
fn refuse_sources(elements: &[Element]) -> Result<()> {
    let mut first = None;
    memspike_circuit::walk(elements, |placed| {
        if matches!(placed.primitive, Primitive::Ideal) {
            first.get_or_insert_with(|| placed.path());
        }
    });
    first.map_or(Ok(()), |path| {
        Err(Error::input(
            path,
            "a chip can hold no ideal source; make it from transistors, on the line v_leak",
        ))
    })
}

/// Gives every cell a port in place of the simulator's ground. A memristor's law keeps its own.
fn return_to_vss(elements: &mut [Element]) {
    for Element { nodes, device, .. } in elements {
        if let Device::Instance { cell, .. } = device
            && !cell.is_memristor
        {
            let cell = Arc::make_mut(cell);
            return_to_vss(&mut cell.elements);
            cell.ports.push((VSS.to_owned(), Role::Supply));
            nodes.push(GROUND.to_owned());
        }
        nodes.iter_mut().filter(|node| *node == GROUND).for_each(|node| *node = VSS.to_owned());
    }
}
