//! Turns a checked circuit into text, using only what ngspice and LTspice share.

use std::collections::HashSet;

use crate::{
    Deck, Design, Error, Measure, Result,
    card::ModelCard,
    circuit::{Circuit, Device, Element, Hierarchy, Polarity, Term, Value, Wave},
    dialect::Syntax,
    process::{self, Kit, Transistor},
    quantity::spice,
};

const LINE_WIDTH: usize = 100;
/// ngspice reserves memory for this many points of every vector before it starts.
const MAX_TIME_STEPS: f64 = 2e7;

pub(crate) fn deck(deck: &Deck, syntax: &dyn Syntax) -> Result<String> {
    let hierarchy = checked(deck)?;
    let mut out = Writer { text: String::new(), syntax, kit: process::kit(deck.process), card: &deck.card };
    out.comment(&deck.title);
    out.definitions(&hierarchy);
    out.line("");
    out.circuit(&deck.circuit);
    out.analysis(deck);
    if !hierarchy.transistors.is_empty() {
        let (credit, models) = out.kit.models(&deck.card, &hierarchy.transistors);
        out.line("");
        out.comment(credit);
        out.text += &models;
    }
    out.line(".end");
    Ok(out.text)
}

/// Only the parameters and subcircuits that a circuit uses, for others to include.
pub(crate) fn library(title: &str, design: &Design, circuit: &Circuit) -> Result<String> {
    let hierarchy = Hierarchy::of(circuit);
    if !hierarchy.problems.is_empty() {
        return Err(Error::Circuit(hierarchy.problems));
    }
    let (kit, card) = (process::kit(design.process.name), &design.process.card);
    let mut out = Writer { text: String::new(), syntax: crate::Dialect::Ltspice.syntax(), kit, card };
    out.comment(title);
    out.definitions(&hierarchy);
    Ok(out.text)
}

fn checked(deck: &Deck) -> Result<Hierarchy<'_>> {
    let mut hierarchy = Hierarchy::of(&deck.circuit);
    let elements = &deck.circuit.elements;
    let nodes: HashSet<&String> = elements.iter().flat_map(|element| &element.nodes).collect();
    let measured = deck.measures.iter().map(|(_, measure)| match measure {
        Measure::Peak(node)
        | Measure::VoltageAt(node, _)
        | Measure::CurrentAt(node, _)
        | Measure::FirstWidth(node, _)
        | Measure::FirstPeriod(node, _) => node,
    });
    // ngspice drops an unknown name from `.save` without a word.
    for node in
        deck.voltages.iter().chain(&deck.currents).chain(measured).filter(|node| !nodes.contains(node))
    {
        hierarchy.problems.push(format!("top: there is no node {node:?} to save or measure"));
    }
    for name in
        deck.measures.iter().map(|measure| measure.0.as_str()).chain(deck.sweep.as_ref().map(|sweep| sweep.0))
    {
        hierarchy.check_name("top", name);
    }
    let steps = deck.stop / deck.simulation.step;
    if !(deck.stop > 0.0 && (1.0..=MAX_TIME_STEPS).contains(&steps)) {
        hierarchy.problems.push(format!(
            "top: {}s in steps of {}s is outside the limit of 1 to {MAX_TIME_STEPS} steps; change the time or sim.step",
            spice(deck.stop),
            spice(deck.simulation.step)
        ));
    }
    if hierarchy.problems.is_empty() { Ok(hierarchy) } else { Err(Error::Circuit(hierarchy.problems)) }
}

struct Writer<'a> {
    text: String,
    syntax: &'a dyn Syntax,
    kit: &'a dyn Kit,
    card: &'a ModelCard,
}

impl Writer<'_> {
    /// Breaks a long line at its spaces.
    fn line(&mut self, line: &str) {
        let mut column = 0;
        for word in line.split(' ') {
            if column > 0 {
                let fits = column + word.len() < LINE_WIDTH;
                self.text += if fits { " " } else { "\n+ " };
                column = if fits { column + 1 } else { 2 };
            }
            self.text += word;
            column += word.len();
        }
        self.text.push('\n');
    }

    /// Keeps any text on one ASCII line. ngspice would run a line that starts `*#`.
    fn comment(&mut self, text: &str) {
        let harmless = |c: char| if matches!(c, ' '..='~') && !"#\\".contains(c) { c } else { '?' };
        self.text += "* ";
        self.text.extend(text.chars().map(harmless));
        self.text.push('\n');
    }

    fn definitions(&mut self, hierarchy: &Hierarchy) {
        if !hierarchy.parameters.is_empty() {
            self.line("");
        }
        for (name, number) in &hierarchy.parameters {
            self.line(&format!(".param {name}={}", spice(*number)));
        }
        for cell in &hierarchy.cells {
            let defaults: String =
                cell.defaults.iter().map(|(name, x)| format!(" {name}={}", spice(*x))).collect();
            let keyword = if defaults.is_empty() { "" } else { " params:" };
            self.line("");
            self.line(&format!(".subckt {} {}{keyword}{defaults}", cell.name, cell.ports.join(" ")));
            self.circuit(&cell.circuit);
            self.line(&format!(".ends {}", cell.name));
        }
    }

    fn circuit(&mut self, circuit: &Circuit) {
        for element in &circuit.elements {
            self.element(element);
        }
    }

    fn element(&mut self, element: &Element) {
        let name = element.full_name().unwrap_or_default();
        let nodes = &element.nodes;
        let rest = match &element.device {
            Device::Comment(text) => return self.comment(text),
            Device::InitialVoltage(volts) => {
                return self.line(&format!(".ic V({})={}", nodes[0], value(*volts)));
            }
            Device::Transistor { drawn, threshold_shift } => {
                return self.transistor(element, *drawn, *threshold_shift);
            }
            Device::Resistor(size) | Device::Capacitor(size) => value(*size),
            Device::Voltage(level) | Device::Current(level) => wave(level),
            Device::BehaviouralCurrent(expr) => format!("I={}", term(&expr.0)),
            Device::Instance { cell, arguments } => {
                let arguments: String =
                    arguments.iter().map(|(name, x)| format!(" {name}={}", value(*x))).collect();
                format!("{}{arguments}", cell.name)
            }
        };
        self.line(&format!("{name} {} {rest}", nodes.join(" ")));
    }

    /// A positive shift makes either kind of transistor harder to turn on.
    fn transistor(&mut self, Element { name, nodes, .. }: &Element, drawn: Transistor, shift: f64) {
        let (mut call, mut nodes) = (self.kit.call(self.card, drawn), nodes.clone());
        let volts = || spice(if drawn.polarity == Polarity::N { shift } else { -shift });
        match call.threshold_shift.filter(|_| self.syntax.shifts_thresholds()) {
            _ if shift == 0.0 => {}
            Some(parameter) => call.text += &format!(" {parameter}={}", volts()),
            None => {
                let outer = std::mem::replace(&mut nodes[1], format!("shifted_{name}"));
                self.line(&format!("V{gate} {outer} {gate} {}", volts(), gate = nodes[1]));
            }
        }
        self.line(&format!("{}{name} {} {}", call.letter, nodes.join(" "), call.text));
    }

    fn analysis(&mut self, deck: &Deck) {
        self.line("");
        // The trapezoidal rule rings on these edges and moves spikes by whole nanoseconds.
        let (reltol, temperature) = (spice(deck.simulation.reltol), spice(deck.temperature));
        self.line(&format!(".options method=gear reltol={reltol} temp={temperature}"));
        for directive in self.syntax.directives(deck) {
            self.line(&directive);
        }
        if !deck.saved().is_empty() {
            self.line(&format!(".save {}", deck.saved().join(" ")));
        }
        let step = spice(deck.simulation.step);
        self.line(&format!(".tran {step} {} 0 {step}", spice(crate::quantity::significant(deck.stop, 12))));
        for (name, what) in &deck.measures {
            self.line(&format!(".meas tran {name} {}", measure(what)));
        }
    }
}

fn measure(measure: &Measure) -> String {
    let between = |node: &str, level: f64, end: &str| {
        let crossing = format!("v({node}) VAL={}", spice(level));
        format!("TRIG {crossing} RISE=1 TARG {crossing} {end}")
    };
    let at = |time: f64| spice(crate::quantity::significant(time, 9));
    match measure {
        Measure::Peak(node) => format!("MAX v({node})"),
        Measure::VoltageAt(node, time) => format!("FIND v({node}) AT={}", at(*time)),
        Measure::CurrentAt(node, time) => format!("FIND i(v{node}) AT={}", at(*time)),
        Measure::FirstWidth(node, level) => between(node, *level, "FALL=1"),
        Measure::FirstPeriod(node, level) => between(node, *level, "RISE=2"),
    }
}

fn value(value: Value) -> String {
    match value {
        Value::Number(number) => spice(number),
        Value::Argument(name) => format!("{{{name}}}"),
        _ => format!("{{{}}}", value.parameter().unwrap_or_default().0),
    }
}

fn wave(wave: &Wave) -> String {
    match wave {
        Wave::Dc(level) => value(*level),
        Wave::Points(points) => {
            let pairs: Vec<String> =
                points.iter().map(|&(t, x)| format!("{} {}", spice(t), spice(x))).collect();
            format!("PWL({})", pairs.join(" "))
        }
    }
}

fn precedence(term: &Term) -> u8 {
    match term {
        Term::Value(value) if value.number().is_some_and(|number| number < 0.0) => 0,
        Term::Infix('>', _) => 0,
        Term::Infix('+' | '-', _) => 1,
        Term::Infix(..) => 2,
        _ => 3,
    }
}

fn term(whole: &Term) -> String {
    match whole {
        Term::Value(number) => value(*number),
        Term::Time => "time".to_owned(),
        Term::Voltage(nodes) => format!("V({})", nodes.join(",")),
        Term::Call(function, terms) => {
            format!("{function}({})", terms.iter().map(term).collect::<Vec<_>>().join(","))
        }
        Term::Infix(symbol, sides) => {
            let side = |side: &Term, least: u8| {
                if precedence(side) < least.max(1) { format!("({})", term(side)) } else { term(side) }
            };
            let level = precedence(whole);
            let gap = if level == 1 { " " } else { "" };
            format!("{}{gap}{symbol}{gap}{}", side(&sides[0], level), side(&sides[1], level + 1))
        }
    }
}
