//! A chip on a bench that touches only its pins.

use std::sync::Arc;

use super::{Chip, VSS};
use crate::{
    Deck, Error, Measure, Result,
    circuit::{
        Cell, Circuit, GROUND, Role,
        Value::{Named, Numbered},
        Wave,
    },
    quantity::significant,
    rails,
};

/// A chip's timers may run this many times as long as they were sized to.
const PATIENCE: f64 = 1.3;

impl Chip {
    /// When [`Chip::bench`] raises `start`, in seconds.
    pub const START: f64 = 50e-9;

    /// A deck of one inference. Each input pin gets a value: 0 or 1 for a bit, or a current in amperes, which then follows the reference current. The deck
    /// saves `start`, `done`, each label's pin and the current of the supply, which feeds the other sources too.
    ///
    /// # Errors
    /// Unless there is one value for each input pin.
    pub fn bench(&self, inputs: &[f64]) -> Result<Deck> {
        let (design, pins, ports) = (&self.design, self.input_pins(), self.ports());
        if inputs.len() != pins.len() {
            return Err(Error::input("the chip's inputs", format!("give {}, one for each pin", pins.len())));
        }
        let (mut c, supply) = (Circuit::new(design), design.supply());
        let role = |name: &str| match name {
            "vdd" | VSS => Role::Supply,
            _ if name == "done" || name.starts_with("label") => Role::Output,
            _ => Role::Input,
        };
        let cell = Arc::new(Cell {
            name: "chip".into(),
            ports: ports.iter().map(|port| (port.name.clone(), role(&port.name))).collect(),
            defaults: Vec::new(),
            elements: self.inside.circuit.elements.clone(),
            is_memristor: false,
        });
        let node = |port: &str| if port == VSS { GROUND } else { port }.to_owned();
        c.connect("chip", &cell, cell.ports().map(|port| (port, node(port))).collect(), &[]);

        c.comment("The bench");
        c.drive("vdd", rails::supply_wave(design, Self::START));
        c.on_bench(|bench| {
            bench.current("reference", ["vdd", "iref"], Named("reference_current", design.reference()))
        });
        c.drive("start", Wave::pulses(0.0, supply, 1e-9, [(Self::START, Self::START + 20e-9)]));
        for (pin, (&value, takes_current)) in inputs.iter().zip(pins).enumerate() {
            let name = &format!("in{pin}");
            if takes_current {
                let amperes =
                    Numbered("input", pin, "current", significant(value * design.variation.reference, 6));
                c.on_bench(|bench| bench.current(name, ["vdd", name], amperes));
            } else {
                c.drive(name, Numbered("input", pin, "level", if value > 0.5 { supply } else { 0.0 }));
            }
        }

        // The inside has its flaws already.
        let mut deck = self.inside.clone();
        (deck.title, deck.circuit) = (format!("{}, one inference", self.title), c);
        deck.stop = significant(Self::START + PATIENCE * self.longest_latency(), 3);
        deck.save_current("vdd");
        deck.save_voltage("vdd");
        deck.save_voltage("start");
        for pin in cell.ports().filter(|pin| role(pin) == Role::Output) {
            deck.save_voltage(pin);
            deck.measure(&format!("{pin}_at_end"), Measure::VoltageAt(pin.to_owned(), 0.99 * deck.stop));
        }
        Ok(deck)
    }
}
