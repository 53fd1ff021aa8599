//! A chip on a bench that touches only its pins.

use std::{collections::BTreeSet, sync::Arc};

use memspike_circuit::walk;

use super::{
    Chip, VSS,
    drawn::move_guesses,
    learning::{rail_pins, skip_pin, target_pin},
    write_path,
};
use crate::{
    Deck, Error, Measure, Result, cells,
    circuit::{
        Cell, Circuit, Device, GROUND, Role,
        Value::{Named, Numbered},
        Wave,
    },
    deck::node_at,
    network::{cycle::steady, site::label_line},
    quantity::significant,
    rails,
};

/// A chip's timers may run this many times as long as they were sized to.
const PATIENCE: f64 = 1.3;

const START_WIDTH: f64 = 20e-9;

/// What a bench puts on the pins of a chip that learns, from one start to the next.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Turn {
    /// As [`Chip::bench`] takes them.
    pub inputs: Vec<f64>,
    /// The row's own label.
    pub label: usize,
    /// The labels to learn from. With none, the chip only answers.
    pub taught: Vec<usize>,
    /// By how many of its `learning.rate_bits` steps the rate is lowered.
    pub slowing: usize,
    /// Whether it learns with the weights' margin.
    pub has_margin: bool,
}

impl Chip {
    /// When [`Chip::bench`] raises `start`, in seconds.
    pub const START: f64 = 50e-9;

    /// A deck of one inference. Each input pin gets a value: 0 or 1 for a bit, or a current in amperes, which then follows the reference current. The deck
    /// saves `start`, `done`, each label's pin and the current of the supply, which feeds the other sources too.
    ///
    /// # Errors
    /// Unless there is one value for each input pin.
    pub fn bench(&self, inputs: &[f64]) -> Result<Deck> {
        let stop = significant(Self::START + PATIENCE * self.longest_latency(0), 3);
        let mut c = self.powered(&[Self::START]);
        for (pin, (&value, takes_current)) in self.checked(inputs)?.iter().zip(self.input_pins()).enumerate()
        {
            let field = if takes_current { "current" } else { "level" };
            feed(
                &mut c,
                pin,
                takes_current,
                Numbered("input", pin, field, self.on_pin(value, takes_current)).into(),
            );
        }
        self.add_teaching(&mut c, &[(stop, &Turn::default())]);
        if self.addresses.is_some() {
            write_path::INPUTS.iter().for_each(|pin| c.drive(pin, 0.0));
            c.on_bench(|bench| bench.ammeter(write_path::SUPPLY, ["vdd", write_path::SUPPLY]));
        }
        let mut deck = self.around(c, "one inference", stop);
        // Without it, ngspice can still find the operating point if the guesses do not.
        deck.bypass = false;
        for pin in self.outputs() {
            deck.measure(&format!("{pin}_at_end"), Measure::VoltageAt(pin, 0.99 * stop));
        }
        Ok(deck)
    }

    /// The first instant of that deck for the schematic that an extracted chip was drawn from. It saves every node.
    #[doc(hidden)]
    pub fn schematic_at_rest(&self, inputs: &[f64]) -> Result<Option<Deck>> {
        let Some(schematic) = &self.schematic else { return Ok(None) };
        let mut chip = Self { schematic: None, ..self.clone() };
        chip.inside.circuit.elements.clone_from(schematic);
        let mut deck = chip.bench(inputs)?;
        (deck.stop, deck.measures) = (2.0 * deck.simulation.step, Vec::new());
        deck.save_everything();
        Ok(Some(deck))
    }

    /// Has an extracted chip's deck seek its operating point from the voltages that its schematic's nodes have there.
    #[doc(hidden)]
    pub fn guess_from(&self, deck: &mut Deck, volts: impl Fn(&str) -> Option<f64>) {
        let mut paths = BTreeSet::new();
        walk(self.schematic.as_deref().unwrap_or_default(), |placed| {
            paths.extend(placed.nets().iter().map(|net| format!("chip/{net}")));
        });
        let solved = |path: String| volts(&node_at(&path)).map(|volts| (path, significant(volts, 6)));
        deck.guesses.retain(|guess| !guess.0.starts_with("chip/"));
        deck.guesses.extend(paths.into_iter().filter_map(solved));
        self.move_guesses(deck);
    }

    fn move_guesses(&self, deck: &mut Deck) {
        let pins = Vec::from_iter(self.ports().into_iter().map(|port| port.name));
        move_guesses(&mut deck.guesses, &self.inside.circuit.elements, &pins);
    }

    /// A deck of one start after another, each once the last has had time to finish. It saves what [`Chip::bench`]
    /// does, and the programming rails' currents. It measures `done` and each label's pin at the end of each turn,
    /// as `label0_after1` and so on.
    ///
    /// # Errors
    /// Unless the chip learns, and there is a turn, and each has one value for each input pin.
    pub fn training_bench(&self, turns: &[Turn]) -> Result<Deck> {
        if self.teaching.is_none() || turns.is_empty() {
            return Err(Error::input("the chip's bench", "give a chip that learns, and one turn or more"));
        }
        let (mut starts, mut spans, mut now) = (Vec::new(), Vec::new(), Self::START);
        for turn in turns {
            self.checked(&turn.inputs)?;
            starts.push(now);
            // The program phases have their own allowance.
            let answer = self.longest_latency(0);
            now = significant(now + (PATIENCE - 1.0) * answer + self.longest_latency(turn.taught.len()), 9);
            spans.push((now, turn));
            now += START_WIDTH;
        }
        let mut c = self.powered(&starts);
        for (pin, takes_current) in self.input_pins().into_iter().enumerate() {
            let values = spans.iter().map(|(end, turn)| (*end, self.on_pin(turn.inputs[pin], takes_current)));
            feed(&mut c, pin, takes_current, steady(values));
        }
        self.add_teaching(&mut c, &spans);
        let mut deck = self.around(c, &format!("{} rows", turns.len()), significant(now, 9));
        for ((end, _), number) in spans.iter().zip(1..) {
            for pin in self.outputs() {
                deck.measure(&format!("{pin}_after{number}"), Measure::VoltageAt(pin, *end));
            }
        }
        rail_pins(&self.design).for_each(|(pin, _)| deck.save_current(&pin));
        Ok(deck)
    }

    fn checked<'a>(&self, inputs: &'a [f64]) -> Result<&'a [f64]> {
        let pins = self.input_pins().len();
        if inputs.len() == pins {
            return Ok(inputs);
        }
        Err(Error::input("the chip's inputs", format!("give {pins}, one for each pin")))
    }

    /// In amperes or in volts.
    fn on_pin(&self, value: f64, takes_current: bool) -> f64 {
        if takes_current {
            return significant(value * self.design.variation.reference, 6);
        }
        if value > 0.5 { self.design.supply() } else { 0.0 }
    }

    fn outputs(&self) -> Vec<String> {
        ["done".to_owned()].into_iter().chain((0..self.labels).map(label_line)).collect()
    }

    /// The chip with its supply, its reference current and its starts.
    pub(super) fn powered(&self, starts: &[f64]) -> Circuit {
        let (design, mut c, outputs) = (&self.design, Circuit::new(&self.design), self.outputs());
        let role = |name: &String| match name.as_str() {
            _ if name.starts_with("vdd") || name == VSS => Role::Supply,
            _ if outputs.contains(name) => Role::Output,
            _ => Role::Input,
        };
        let cell = Arc::new(Cell {
            name: "chip".into(),
            ports: self.ports().iter().map(|port| (port.name.clone(), role(&port.name))).collect(),
            defaults: Vec::new(),
            elements: self.schematic.as_ref().unwrap_or(&self.inside.circuit.elements).clone(),
            is_memristor: false,
        });
        let node = |port: &str| if port == VSS { GROUND } else { port }.to_owned();
        c.connect("chip", &cell, cell.ports().map(|port| (port, node(port))).collect(), &[]);

        c.comment("The bench");
        c.drive("vdd", rails::supply_wave(design, Self::START));
        c.on_bench(|bench| {
            bench.current("reference", ["vdd", "iref"], Named("reference_current", design.reference()))
        });
        c.drive(
            "start",
            Wave::pulses(0.0, design.supply(), 1e-9, starts.iter().map(|&at| (at, at + START_WIDTH))),
        );
        c
    }

    /// Drives the pins that only a chip that learns has. Each turn comes with its end.
    fn add_teaching(&self, c: &mut Circuit, spans: &[(f64, &Turn)]) {
        let Some(teaching) = self.teaching else { return };
        let mut drive = |pin: &str, is_high: &dyn Fn(&Turn) -> bool| {
            c.drive(
                pin,
                steady(
                    spans.iter().map(|(end, turn)| (*end, f64::from(is_high(turn)) * self.design.supply())),
                ),
            );
        };
        let learns = |turn: &Turn| !turn.taught.is_empty();
        drive("learn", &learns);
        for label in 0..self.labels {
            drive(&target_pin(label), &|turn| learns(turn) && turn.label == label);
            drive(&skip_pin(label), &|turn| learns(turn) && !turn.taught.contains(&label));
        }
        for (bit, pin) in cells::slow_lines(&self.design).enumerate() {
            drive(&pin, &|turn| turn.slowing >> bit & 1 == 1);
        }
        if teaching.weight_margin > 0.0 {
            drive("margin", &|turn| turn.has_margin);
        }
        rail_pins(&self.design).for_each(|(pin, rail)| c.drive(&pin, rail.volts));
    }

    pub(super) fn around(&self, circuit: Circuit, what: &str, stop: f64) -> Deck {
        // The inside has its flaws already.
        let mut deck = self.inside.clone();
        (deck.title, deck.circuit, deck.stop) = (format!("{}, {what}", self.title), circuit, stop);
        // It has been powered for a while, and has had no start.
        deck.guess_rest(
            &self.design,
            &[("/warm", true), ("/asked", false), ("/live", false), ("/hold", false)],
        );
        // An extractor swaps drains and sources, so the guesses come from the schematic.
        if let (Some(_), Device::Instance { cell, .. }) =
            (&self.schematic, &mut deck.circuit.elements[0].device)
        {
            Arc::make_mut(cell).elements.clone_from(&self.inside.circuit.elements);
            self.move_guesses(&mut deck);
        }
        deck.save_current("vdd");
        deck.save_voltage("vdd");
        deck.save_voltage("start");
        self.outputs().iter().for_each(|pin| deck.save_voltage(pin));
        deck
    }
}

fn feed(c: &mut Circuit, pin: usize, takes_current: bool, wave: Wave) {
    let name = &format!("in{pin}");
    if takes_current {
        c.on_bench(|bench| bench.current(name, ["vdd", name], wave));
    } else {
        c.drive(name, wave);
    }
}
