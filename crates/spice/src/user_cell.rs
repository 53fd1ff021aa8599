//! Reads a cell of transistors, such as a neuron or a synapse, as one list of elements.

use std::collections::{HashMap, HashSet};

use memspike_circuit::{
    Device, Element, GROUND, NamedDevice, Polarity, RESERVED, Result, Transistor, is_identifier,
    quantity::spice,
};
use memspike_files::text::quoted;

use crate::{
    elaborate::{At, Call, HSPICE_GROUND, Reader, Sink, only_cell},
    source::Item,
    syntax::Parsed,
    write::{value, wave},
};

const MOST_LINES: usize = 20_000;
/// A size above this, in metres, was surely meant in microns.
const LARGEST_SIZE: f64 = 0.01;

/// What a kind of cell must look like from outside.
pub struct Contract {
    /// Such as `neuron`.
    pub kind: &'static str,
    /// The ports that it must have.
    pub needed: &'static [&'static str],
    /// Those that it may have.
    pub optional: &'static [&'static str],
    /// Those that only gates may be connected to, since nothing accounts for a current there.
    pub unloaded: &'static [&'static str],
    /// Those whose names no inner node may take, since such a node would float.
    pub rails: &'static [&'static str],
}

/// A call of something that the file does not define.
#[derive(Clone, Debug)]
pub struct Foreign {
    /// With its letter, and with the calls that lead to it.
    pub name: String,
    /// By their flat names.
    pub nodes: Vec<String>,
    /// What it calls.
    pub device: NamedDevice,
    /// Its file and its line.
    pub place: String,
}

/// A user's cell, with its parameters put in.
#[derive(Clone, Debug, Default)]
pub struct UserCell {
    /// Less `gnd`.
    pub ports: Vec<String>,
    /// Transistors, resistors, capacitors, constant sources and starting voltages.
    pub elements: Vec<Element>,
    /// The rest.
    pub foreign: Vec<Foreign>,
    /// The file and the line of its header.
    pub place: String,
}

/// Cells with the same circuit are equal, whatever files they came from.
impl PartialEq for UserCell {
    fn eq(&self, other: &Self) -> bool {
        self.text("") == other.text("")
    }
}

impl UserCell {
    /// The one subcircuit among the items that no other calls. `origin` names them in errors.
    pub fn of(items: &[Item], origin: &str, contract: &Contract) -> Result<Self> {
        let reader = Reader { most_lines: MOST_LINES, ..Reader::default() };
        let (cell, names, origins) = Default::default();
        let mut sink = Flattener { reader, contract, cell, names, origins };
        only_cell(
            items,
            origin,
            [contract.kind, &contract.needed.join(" ")],
            &mut sink,
            |sink, at, ports| {
                contract.check(ports)?;
                sink.cell.ports = ports.iter().filter(|port| *port != "gnd").cloned().collect();
                sink.cell.place = at.line.place();
                Ok(ports.to_vec())
            },
        )?;
        Ok(sink.cell)
    }

    /// Text that [`UserCell::of`] reads back exactly, whatever the process.
    pub fn text(&self, name: &str) -> String {
        let plain = self.elements.iter().map(|element| {
            let rest = match &element.device {
                Device::Transistor(one) => {
                    format!("{} W={} L={}", one.polarity.model(), spice(one.width), spice(one.length))
                }
                Device::Resistor(size) | Device::Capacitor(size) => value(*size),
                Device::Voltage(level) | Device::Current(level) => wave(level),
                Device::Start(volts) => {
                    return format!(".ic V({})={}\n", element.nodes[0], crate::write::term(&volts.0));
                }
                _ => unreachable!("a user's cell has no other elements"),
            };
            format!("{} {} {rest}\n", element.full_name().unwrap_or_default(), element.nodes.join(" "))
        });
        let foreign = self.foreign.iter().map(|Foreign { name, nodes, device, .. }| {
            let values: String =
                device.values.iter().map(|(key, value)| format!(" {key}={}", spice(*value))).collect();
            format!("{name} {} {}{values}\n", nodes.join(" "), device.name)
        });
        format!(
            ".subckt {name} {}\n{}.ends\n",
            self.ports.join(" "),
            plain.chain(foreign).collect::<String>()
        )
    }
}

impl Contract {
    fn check(&self, ports: &[String]) -> Parsed<()> {
        let Self { kind, needed, optional, .. } = self;
        let is_known = |port: &&String| needed.iter().chain(*optional).any(|known| known == port);
        let problem = if let Some(port) = ports.iter().find(|port| !is_known(port)) {
            format!("{} is no port of a {kind}", quoted(port))
        } else if let Some(port) = needed.iter().find(|needed| !ports.iter().any(|port| port == *needed)) {
            format!("the port `{port}` is missing")
        } else {
            return Ok(());
        };
        Err(format!("{problem}; give {} in any order, and any of {}", needed.join(", "), optional.join(", ")))
    }
}

struct Flattener<'a> {
    reader: Reader,
    contract: &'a Contract,
    cell: UserCell,
    /// Of elements and of calls, with their paths.
    names: HashSet<String>,
    /// Where each flat node came from.
    origins: HashMap<String, String>,
}

impl Sink for Flattener<'_> {
    fn reader(&mut self) -> &mut Reader {
        &mut self.reader
    }

    fn take(&mut self, at: At) -> Result<()> {
        let (letter, own) = at.line.word(0).split_at_checked(1).unwrap_or_default();
        if (letter, own) == (".", "ic") {
            let starts = at.line.locate(at.starts(self))?;
            return at
                .line
                .locate(starts.into_iter().try_for_each(|(node, volts)| self.start(at, node, volts)));
        }
        if !["m", "x", "r", "c", "v", "i"].contains(&letter) {
            return Err(at.line.error(self.only_known()));
        }
        let name = at.scope.path("__") + own;
        if !is_identifier(&format!("x{name}")) || !self.names.insert(format!("{letter}{name}")) {
            let problem =
                format!("{} needs a name of its own, of letters, digits and _", quoted(at.line.word(0)));
            return Err(at.line.error(problem));
        }
        match letter {
            "x" if at.subcircuit(self).is_some() => at.descend(self),
            "m" | "x" => at.call(self).and_then(|call| at.line.locate(self.modelled(at, &name, call))),
            _ => at.line.locate(self.two_terminal(at, letter, &name)),
        }
    }

    fn spell(&mut self, at: At, name: &str) -> Parsed<String> {
        if name == HSPICE_GROUND {
            return Ok(GROUND.to_owned());
        }
        // A number is a node's name in SPICE, but not in our decks.
        let (path, is_number) = (at.scope.path("__"), name.starts_with(|c: char| c.is_ascii_digit()));
        let node = format!("{}{name}", if path.is_empty() && is_number { "node_" } else { &path });
        let origin = format!("{path}/{name}");
        let problem = if self.contract.rails.contains(&name) {
            "is no port here, so it would float; add it to the ports".to_owned()
        } else if !is_identifier(&node) || RESERVED.contains(&node.as_str()) || node.starts_with("shifted_") {
            format!(
                "cannot be a node; use letters, digits and _, and avoid {} and shifted_",
                RESERVED.join(", ")
            )
        } else if *self.origins.entry(node.clone()).or_insert_with(|| origin.clone()) != origin {
            format!("would become `{node}`, as another node does; rename one")
        } else {
            return Ok(node);
        };
        Err(format!("{} {problem}", quoted(name)))
    }
}

impl Flattener<'_> {
    fn only_known(&self) -> String {
        let known =
            "`M d g s b model W= L=`, `R a b value`, C, constant V and I, X, .param, .func, .if and .ic";
        format!("a {} may hold only {known}", self.contract.kind)
    }

    fn start(&mut self, at: At, node: &str, volts: f64) -> Parsed<()> {
        let node = at.node(node, self)?;
        self.cell.elements.push(Element::new("", &[node], Device::Start(volts.into())));
        Ok(())
    }

    fn two_terminal(&mut self, at: At, letter: &str, name: &str) -> Parsed<()> {
        let mut cursor = at.cursor(self);
        let [first, second] =
            cursor.word().and_then(|_| cursor.terminals()).ok_or_else(|| self.only_known())?;
        cursor.keyword(&["r", "c"]);
        cursor.skip_dc();
        let (nodes, size) = ([at.node(first, self)?, at.node(second, self)?], cursor.value()?);
        if letter == "c" && cursor.keyword(&["ic"]).is_some() {
            let volts = at.number(&cursor.value()?, self)?;
            if nodes[1] != GROUND {
                return Err("IC= suits only a capacitor to ground; start its two nodes with .ic".into());
            }
            self.start(at, first, volts)?;
        }
        if !cursor.is_done() {
            return Err(self.only_known());
        }
        let device = match (letter, at.number(&size, self)?) {
            ("r" | "c", size) if size <= 0.0 => return Err("the value must be above zero".into()),
            ("r", ohms) => Device::Resistor(ohms.into()),
            ("c", farads) => Device::Capacitor(farads.into()),
            ("v", volts) => Device::Voltage(volts.into()),
            (_, amperes) => Device::Current(amperes.into()),
        };
        self.cell.elements.push(Element::new(name, &nodes, device));
        Ok(())
    }

    fn modelled(
        &mut self,
        at: At,
        name: &str,
        Call { name: own, nodes, called, values }: Call,
    ) -> Parsed<()> {
        let polarity = match (&own[..1], called) {
            ("m", _) if nodes.len() != 4 => return Err(self.only_known()),
            ("m", "nch" | "nmos") => Polarity::N,
            ("m", "pch" | "pmos") => Polarity::P,
            _ if !is_identifier(called) => {
                return Err(format!("there is no subcircuit or device {}", quoted(called)));
            }
            (letter, _) => {
                let (name, device) =
                    (format!("{letter}{name}"), NamedDevice { name: called.to_owned(), values });
                self.cell.foreign.push(Foreign { name, nodes, device, place: at.line.place() });
                return Ok(());
            }
        };
        let size = |key: &str| {
            values
                .iter()
                .find(|one| one.0 == key)
                .map(|one| one.1)
                .filter(|size| *size > 0.0 && *size < LARGEST_SIZE)
        };
        let (Some(width), Some(length), 2) = (size("w"), size("l"), values.len()) else {
            return Err("give a transistor just its W and L, in metres, such as W=180n L=45n".into());
        };
        self.cell.elements.push(Element::new(
            name,
            &nodes,
            Device::Transistor(Transistor::new(polarity, width, length)),
        ));
        Ok(())
    }
}
