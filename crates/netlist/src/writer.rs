//! Turns a checked circuit into text, using only what ngspice and LTspice share.

use std::collections::HashSet;

use crate::{
    Deck, Error, Measure, Models, Result,
    circuit::{Circuit, Device, Element, Hierarchy, Polarity, Term, Value, Wave},
    dialect::Syntax,
    process::{self, Call, Pin, Written},
    quantity::spice,
};

const LINE_WIDTH: usize = 100;
/// ngspice reserves memory for this many points of every vector before it starts.
const MAX_TIME_STEPS: f64 = 2e7;

pub(crate) fn deck(deck: &Deck, syntax: &dyn Syntax) -> Result<String> {
    let mut hierarchy = checked(deck)?;
    if !syntax.multiplies_calls() {
        check_copies(deck, &hierarchy)?;
    }
    if let Some((stepped, &[only])) = syntax.sweep(deck).as_ref().map(|sweep| (sweep.0, &sweep.1[..])) {
        hierarchy.parameters.iter_mut().filter(|one| one.0 == stepped).for_each(|one| one.1 = only);
    }
    let Written { calls, credit, statements } = transistors(deck, &hierarchy, syntax)?;
    let mut out = Writer { text: String::new(), syntax, calls: calls.into_iter() };
    out.comment(&deck.title);
    out.definitions(&hierarchy);
    out.line("");
    out.circuit(&deck.circuit);
    out.analysis(deck);
    if hierarchy.has_transistors {
        out.line("");
        out.comment(&credit);
        out.text += &(deck.setup()?.lines() + &statements);
    }
    out.line(".end");
    Ok(out.text)
}

/// A call that stands for several is written that many times.
fn check_copies(deck: &Deck, hierarchy: &Hierarchy) -> Result<()> {
    const MOST: f64 = 1e5;
    let circuits = hierarchy.cells.iter().map(|cell| &cell.circuit).chain([&deck.circuit]);
    for element in circuits.flat_map(|circuit| &circuit.elements) {
        let Device::Instance { arguments, .. } = &element.device else { continue };
        let is_count =
            |value: Value| matches!(value, Value::Number(n) if n.fract() == 0.0 && (1.0..=MOST).contains(&n));
        if arguments.iter().any(|&(name, value)| name == "m" && !is_count(value)) {
            let problem =
                format!("X{}: LTspice has no m= on a call; give a whole number up to {MOST}", element.name);
            return Err(Error::Circuit(vec![problem]));
        }
    }
    Ok(())
}

/// The lines of every transistor, in the order that they are written.
fn transistors(deck: &Deck, hierarchy: &Hierarchy, syntax: &dyn Syntax) -> Result<Written> {
    if !hierarchy.has_transistors {
        return Ok(Written::default());
    }
    let circuits = hierarchy.cells.iter().map(|cell| &cell.circuit).chain([&deck.circuit]);
    let drawn = circuits.flat_map(|circuit| &circuit.elements).filter_map(|element| match element.device {
        Device::Transistor { drawn, flaws } => Some((drawn, flaws.pdk_seed)),
        _ => None,
    });
    let written = process::kit(deck.process.name).write(deck, &drawn.collect::<Vec<_>>())?;
    if !syntax.takes_pdks() && (deck.models != Models::Extracted || deck.setup()?.osdi.is_some()) {
        let problem =
            "LTspice can read neither a whole PDK nor compiled Verilog-A models; write the deck for ngspice";
        return Err(Error::input("--dialect", problem));
    }
    Ok(written)
}

/// Only the parameters and subcircuits of a circuit with no transistors, for others to include.
pub(crate) fn library(title: &str, circuit: &Circuit) -> Result<String> {
    let hierarchy = Hierarchy::of(circuit);
    if !hierarchy.problems.is_empty() {
        return Err(Error::Circuit(hierarchy.problems));
    }
    let mut out = Writer {
        text: String::new(),
        syntax: crate::Dialect::Ltspice.syntax(),
        calls: Vec::new().into_iter(),
    };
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
    calls: std::vec::IntoIter<Vec<Call>>,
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
            Device::InitialExpression(volts) => {
                let bare = term(&volts.0).replace(['{', '}', ' '], "");
                return self.line(&format!(".ic V({})={{{bare}}}", nodes[0]));
            }
            Device::Transistor { drawn, flaws } => {
                let sign = if drawn.polarity == Polarity::N { 1.0 } else { -1.0 };
                return self.transistor(element, sign * flaws.threshold_shift);
            }
            Device::Resistor(size) | Device::Capacitor(size) => value(*size),
            Device::Voltage(level) | Device::Current(level) => wave(level),
            Device::BehaviouralCurrent(expr) => format!("I={}", term(&expr.0)),
            Device::BehaviouralVoltage(expr) => format!("V={}", term(&expr.0)),
            Device::Instance { cell, arguments } => {
                let is_kept = |argument: &&(&str, Value)| argument.0 != "m" || self.syntax.multiplies_calls();
                let (kept, copies): (Vec<_>, Vec<_>) = arguments.iter().partition(is_kept);
                let kept: String = kept.iter().map(|(name, x)| format!(" {name}={}", value(*x))).collect();
                for copy in 2..=copies.first().and_then(|count| count.1.number()).unwrap_or(1.0) as usize {
                    self.line(&format!("{name}_copy{copy} {} {}{kept}", nodes.join(" "), cell.name));
                }
                format!("{}{kept}", cell.name)
            }
        };
        self.line(&format!("{name} {} {rest}", nodes.join(" ")));
    }

    /// `shift` is added to the gate voltage at which it turns on.
    fn transistor(&mut self, Element { name, nodes, .. }: &Element, shift: f64) {
        let (mut calls, mut nodes) = (self.calls.next().unwrap_or_default(), nodes.clone());
        match calls.as_mut_slice() {
            _ if shift == 0.0 => {}
            [Call { text, threshold_shift: Some(parameter), .. }] if self.syntax.shifts_thresholds() => {
                *text += &format!(" {parameter}={}", spice(shift));
            }
            _ => {
                let outer = std::mem::replace(&mut nodes[1], format!("shifted_{name}"));
                self.line(&format!("V{gate} {outer} {gate} {}", spice(shift), gate = nodes[1]));
            }
        }
        for (index, Call { letter, pins, text, .. }) in calls.iter().enumerate() {
            let node = |pin: &Pin| match pin {
                Pin::Port(port) => nodes[*port].clone(),
                Pin::Inner(number) => format!("inside_{name}_{number}"),
                Pin::Ground => crate::circuit::GROUND.to_owned(),
            };
            let part = if calls.len() == 1 { String::new() } else { format!("_part{index}") };
            self.line(&format!(
                "{letter}{name}{part} {} {text}",
                pins.iter().map(node).collect::<Vec<_>>().join(" ")
            ));
        }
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

pub(crate) fn term(whole: &Term) -> String {
    match whole {
        Term::Value(number) => value(*number),
        Term::Time => "time".to_owned(),
        Term::Voltage(nodes) => format!("V({})", nodes.join(",")),
        Term::Current(source) => format!("I(V{source})"),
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
