//! Spells a mapped netlist, using only what ngspice and LTspice share.

use memspike_circuit::{
    Device, Element, Error, GROUND, Mapped, Part, Pin, Polarity, Result, Term, Transistor, Value, Wave,
    quantity::spice,
};

use crate::Dialect;

const LINE_WIDTH: usize = 100;

/// One line of a circuit, as a deck and a sheet both show it.
pub enum Line<'a> {
    /// Text that is safe on one line.
    Comment(String),
    /// A starting voltage.
    Directive(String),
    /// With its name, its nodes and its value, and the element that it is or is a part of.
    Part(String, Vec<String>, String, &'a Element),
}

/// The lines of a top level or a cell of a mapped netlist.
pub fn lines<'a>(mapped: &Mapped, elements: &'a [Element], dialect: Dialect) -> Result<Vec<Line<'a>>> {
    let mut lines = Vec::new();
    for element in elements {
        let (name, nodes) = (element.full_name().unwrap_or_default(), &element.nodes);
        let part =
            |name: String, value: String| Line::Part(name, nodes.clone(), renamed(value, dialect), element);
        match &element.device {
            Device::Fault(_) => {}
            Device::Comment(text) => lines.push(Line::Comment(harmless(text))),
            Device::Start(volts) => lines.push(Line::Directive(match &volts.0 {
                Term::Value(volts) => format!(".ic V({})={}", nodes[0], value(*volts)),
                volts => format!(".ic V({})={{{}}}", nodes[0], term(volts).replace(['{', '}', ' '], "")),
            })),
            Device::Transistor(one) => lines.extend(transistor(element, one, mapped.parts(element), dialect)),
            _ if element.is_pdk_passive => {
                // Its letter stays in its name, since a resistor has capacitors among its parts.
                let name = format!("{}_{}", name[..1].to_lowercase(), element.name);
                lines.extend(made(element, &name, nodes, mapped.parts(element), ""))
            }
            Device::Resistor(size) | Device::Capacitor(size) => lines.push(part(name, value(*size))),
            Device::Voltage(level) | Device::Current(level) => lines.push(part(name, wave(level))),
            Device::BehaviouralCurrent(expr) => lines.push(part(name, format!("I={}", term(&expr.0)))),
            Device::BehaviouralVoltage(expr) => lines.push(part(name, format!("V={}", term(&expr.0)))),
            Device::Instance { cell, arguments } => {
                // LTspice has no m= on a call, so there each copy is written.
                let (kept, copies): (Vec<_>, Vec<_>) =
                    arguments.iter().partition(|argument| argument.0 != "m" || dialect == Dialect::Ngspice);
                let kept: String = kept.iter().map(|(name, x)| format!(" {name}={}", value(*x))).collect();
                let copies = 2..=copies.first().map_or(Ok(1), |count| whole_copies(&name, count.1))?;
                let names = copies.map(|copy| format!("{name}_copy{copy}")).chain([name.clone()]);
                lines.extend(names.map(|name| part(name, format!("{}{kept}", cell.name))));
            }
        }
    }
    Ok(lines)
}

fn whole_copies(call: &str, count: Value) -> Result<usize> {
    const MOST: f64 = 1e5;
    match count {
        Value::Number(count) if count.fract() == 0.0 && (1.0..=MOST).contains(&count) => Ok(count as usize),
        _ => Err(Error::Circuit(vec![format!(
            "{call}: LTspice has no m= on a call; give a whole number up to {MOST}"
        )])),
    }
}

fn transistor<'a>(
    element: &'a Element,
    drawn: &Transistor,
    parts: &[Part],
    dialect: Dialect,
) -> Vec<Line<'a>> {
    let (name, mut nodes, mut lines) = (&element.name, element.nodes.clone(), Vec::new());
    let shift = if drawn.polarity == Polarity::N { drawn.threshold_shift } else { -drawn.threshold_shift };
    let mut shifted = String::new();
    match parts {
        _ if shift == 0.0 => {}
        [Part { threshold_shift: Some(key), .. }] if dialect == Dialect::Ngspice => {
            shifted = format!(" {key}={}", spice(shift))
        }
        _ => {
            let outer = std::mem::replace(&mut nodes[1], format!("shifted_{name}"));
            lines.push(Line::Part(
                format!("V{}", nodes[1]),
                vec![outer, nodes[1].clone()],
                spice(shift),
                element,
            ));
        }
    }
    lines.extend(made(element, name, &nodes, parts, &shifted));
    lines
}

/// The lines of a device that a process has made. Each ends in `suffix`.
fn made<'a>(
    element: &'a Element,
    name: &str,
    nodes: &[String],
    parts: &[Part],
    suffix: &str,
) -> Vec<Line<'a>> {
    let node = |pin: &Pin| match pin {
        Pin::Port(port) => nodes[*port].clone(),
        Pin::Inner(number) => format!("inside_{name}_{number}"),
        Pin::Ground => GROUND.to_owned(),
    };
    let line = |(index, Part { letter, pins, text, .. }): (usize, &Part)| {
        let name =
            if parts.len() == 1 { format!("{letter}{name}") } else { format!("{letter}{name}_part{index}") };
        Line::Part(name, pins.iter().map(node).collect(), format!("{text}{suffix}"), element)
    };
    parts.iter().enumerate().map(line).collect()
}

/// Keeps any text on one ASCII line. ngspice would run a line that starts `*#`, and a backquote
/// is its way to the shell.
pub fn harmless(text: &str) -> String {
    text.chars().map(|c| if matches!(c, ' '..='~') && !"#\\`".contains(c) { c } else { '?' }).collect()
}

/// A line that gives a parameter its value, in either dialect.
pub fn parameter(name: &str, number: f64) -> String {
    renamed(format!(".param {name}={}", spice(number)), Dialect::Ltspice)
}

/// The text of a deck.
#[derive(Default)]
pub struct Text(pub String);

impl Text {
    /// Breaks a long line at its spaces.
    pub fn line(&mut self, line: &str) {
        let mut column = 0;
        for word in line.split(' ') {
            if column > 0 {
                let fits = column + word.len() < LINE_WIDTH;
                self.0 += if fits { " " } else { "\n+ " };
                column = if fits { column + 1 } else { 2 };
            }
            self.0 += word;
            column += word.len();
        }
        self.0.push('\n');
    }

    /// Adds any text as a comment.
    pub fn comment(&mut self, text: &str) {
        self.0.extend(["* ", &harmless(text), "\n"]);
    }

    /// Adds the parameters of a netlist, and its cells.
    pub fn definitions(&mut self, mapped: &Mapped, dialect: Dialect) -> Result<()> {
        if !mapped.hierarchy.parameters.is_empty() {
            self.line("");
        }
        mapped.hierarchy.parameters.iter().for_each(|(name, number)| self.line(&parameter(name, *number)));
        for cell in &mapped.hierarchy.cells {
            let defaults: String =
                cell.defaults.iter().map(|(name, x)| format!(" {name}={}", spice(*x))).collect();
            let defaults = renamed(defaults, dialect);
            let keyword = if defaults.is_empty() { "" } else { " params:" };
            self.line("");
            self.line(&format!(".subckt {} {}{keyword}{defaults}", cell.name, cell.port_list()));
            self.elements(mapped, &cell.elements, dialect)?;
            self.line(&format!(".ends {}", cell.name));
        }
        Ok(())
    }

    /// Adds the models of a netlist's transistors, if it has any, after lines that prepare for them.
    pub fn models(&mut self, mapped: &Mapped, setup: &str) {
        if !mapped.made.parts.is_empty() {
            self.line("");
            self.comment(&mapped.made.credit);
            self.0.extend([setup, &mapped.made.models]);
        }
    }

    /// Adds a top level or a cell's body.
    pub fn elements(&mut self, mapped: &Mapped, elements: &[Element], dialect: Dialect) -> Result<()> {
        for line in lines(mapped, elements, dialect)? {
            match line {
                Line::Comment(text) => self.comment(&text),
                Line::Directive(text) => self.line(&text),
                Line::Part(name, nodes, value, _) => {
                    self.line(&format!("{name} {} {value}", nodes.join(" ")))
                }
            }
        }
        Ok(())
    }
}

/// `kelvin`, a parameter of two memristor laws, is a constant in LTspice. Users' ngspice decks may name it.
fn renamed(text: String, dialect: Dialect) -> String {
    if dialect == Dialect::Ngspice || !text.contains("kelvin") {
        return text;
    }
    text.replace("{kelvin}", "{t_kelvin}").replace(" kelvin=", " t_kelvin=")
}

pub(crate) fn value(value: Value) -> String {
    match value {
        Value::Number(number) => spice(number),
        Value::Argument(name) => format!("{{{name}}}"),
        _ => format!("{{{}}}", value.parameter().unwrap_or_default().0),
    }
}

pub(crate) fn wave(wave: &Wave) -> String {
    match wave {
        Wave::Dc(level) => value(*level),
        Wave::Points(points) => {
            let pairs: Vec<String> =
                points.iter().map(|&(t, x)| format!("{} {}", spice(t), spice(x))).collect();
            format!("PWL({})", pairs.join(" "))
        }
        Wave::Sine(values) => format!("SIN({})", values.map(spice).join(" ")),
        _ => unreachable!("the crates are of one version"),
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

/// An expression, with no more brackets than it needs.
pub fn term(whole: &Term) -> String {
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
