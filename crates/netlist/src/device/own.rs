//! A user's own subcircuit as the device: its elements in decks, and its measured response in Rust.

use std::{collections::HashSet, path::Path, sync::Arc};

use memspike_files::includes::{Line, Reading, Walker};
use memspike_spice::{
    behaviour::{Flat, flatten},
    source::{code, items_of, unused_by},
};
use sha2::{Digest, Sha256};

use super::{Law, Response, parts::value};
use crate::{
    Dialect, Error, Result,
    circuit::{Cell, Circuit, Device, Element, Expr, GROUND, Term},
    settings,
};

/// A config must be able to hold it.
const MOST_BYTES: usize = 200_000;
/// In a config, the measurements follow this line.
const MEASURED: &str = "* Measured in ngspice, as read by";

/// A subcircuit that has been read in one simulator's meaning, but not yet measured.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    text: String,
    /// Whose meaning it was given.
    pub syntax: Dialect,
    /// Only those that the current depends on.
    parts: Vec<Element>,
    /// The node whose capacitor holds the state.
    state: String,
    /// That capacitor.
    pub farads: f64,
    /// That node's first voltage.
    pub start: f64,
}

impl Source {
    /// Reads a file with what it includes. Unless the syntax is given or plain from the text, there is a
    /// reading for each simulator, if they differ.
    pub fn read(path: &Path, syntax: Option<Dialect>) -> Result<Vec<Self>> {
        Self::read_one(path, None, syntax)
    }

    /// The same, or with a name, that subcircuit of the file.
    pub fn read_one(path: &Path, name: Option<&str>, syntax: Option<Dialect>) -> Result<Vec<Self>> {
        let mut text = String::new();
        let add = |line: Line| {
            text += &code(line.text)
                .replace(['\u{b5}', '\u{3bc}'], "u")
                .replace(|c: char| c.is_whitespace(), " ");
            text.push('\n');
            Ok(())
        };
        // Its own lines keep their numbers, unless it includes others.
        Walker::new(Reading::Part, add).path(path)?;
        let origin = &path.display().to_string();
        if let Some(name) = name {
            text = without(&text, &unused_by(&items_of(&text, origin)?, name, origin)?);
        }
        if text.len() > MOST_BYTES {
            return Err(Error::input(
                origin,
                "it is over the limit of 200 kB; copy the device to a file of its own",
            ));
        }
        let owners = flatten(&text, Dialect::Ngspice, origin)?.owners;
        let wanted =
            syntax.or((owners.len() == 1).then(|| owners[0])).map_or(Dialect::BOTH.to_vec(), |one| vec![one]);
        let mut readings = wanted
            .into_iter()
            .map(|syntax| Self::parse(&text, syntax, origin))
            .collect::<Result<Vec<_>>>()?;
        readings.dedup_by(|a, b| a.parts == b.parts);
        Ok(readings)
    }

    /// The same for one reading of text that includes nothing.
    pub fn parse(text: &str, syntax: Dialect, origin: &str) -> Result<Self> {
        let flat = flatten(text, syntax, origin)?;
        let parts = needed(&flat).map_err(|problem| Error::input(origin, problem))?;
        let holds =
            |part: &Element| match (&part.device, [&part.nodes[0], &part.nodes[1]].map(String::as_str)) {
                (Device::Capacitor(farads), [node, GROUND] | [GROUND, node]) if node.starts_with("u_") => {
                    Some((node.to_owned(), farads.number()?))
                }
                _ => None,
            };
        let mut holders: Vec<(String, f64)> = parts.iter().filter_map(holds).collect();
        if holders.iter().any(|holder| Some(&holder.0) == flat.outputs.first()) {
            holders.retain(|holder| Some(&holder.0) == flat.outputs.first());
        }
        let [(state, farads)] = &holders[..] else {
            return Err(Error::input(
                origin,
                format!(
                    "its current depends on {} capacitors to ground or integrals; keep the state on one, and if there are \
                 others make its node the third port",
                    holders.len()
                ),
            ));
        };
        let start = flat.starts.iter().rfind(|start| start.0 == *state).map_or(0.0, |start| start.1);
        let text = text.lines().filter(|line| !line.is_empty()).map(|line| format!("{line}\n")).collect();
        Ok(Self { text, syntax, state: state.clone(), farads: *farads, start, parts })
    }

    /// What tells it from any other.
    pub fn digest(&self) -> String {
        format!("{:x}", Sha256::digest(format!("{} {}", self.syntax.name(), self.text)))[..16].to_owned()
    }

    /// The device with the node of its state brought out, to be held at a voltage. Ports: `plus minus` and that.
    pub fn probe(&self) -> Arc<Cell> {
        let (mut c, mut held) = (Circuit::under(Default::default()), self.clone());
        // Held still, the state's capacitor carries only rounding, which would cost many time steps.
        for Element { device, nodes, .. } in &mut held.parts {
            if matches!(device, Device::Capacitor(_)) && nodes.contains(&self.state) {
                *device = Device::BehaviouralCurrent(0.0.into());
            }
        }
        held.add_parts(&mut c);
        c.into_cell("probe", &["plus", "minus", &self.state], &[])
    }

    fn add_parts(&self, c: &mut Circuit) {
        let metered: HashSet<&str> = self.parts.iter().flat_map(|part| mentioned(part).1).collect();
        for mut part in self.parts.iter().cloned() {
            if metered.contains(part.name.as_str()) {
                let outer = std::mem::replace(&mut part.nodes[0], format!("metered_{}", part.name));
                c.ammeter(&part.name, [&outer, &part.nodes[0]]);
            }
            c.elements.push(part);
        }
    }
}

/// Text with the lines of some subcircuits left blank.
fn without(text: &str, subcircuits: &[String]) -> String {
    let (mut depth, mut is_unused) = (0, false);
    let line = |line: &str| {
        let lower = line.to_ascii_lowercase();
        let words: Vec<&str> = lower.split([' ', '(']).filter(|word| !word.is_empty()).collect();
        if depth == 0 {
            is_unused =
                matches!(words[..], [".subckt", name, ..] if subcircuits.iter().any(|one| one == name));
        }
        depth += i32::from(words.first() == Some(&".subckt")) - i32::from(words.first() == Some(&".ends"));
        format!("{}\n", if is_unused { "" } else { line })
    };
    text.lines().map(line).collect()
}

/// The nodes and the elements that a part reads.
fn mentioned(part: &Element) -> (Vec<&str>, Vec<&str>) {
    let (mut nodes, mut elements) = (Vec::new(), Vec::new());
    if let Device::BehaviouralCurrent(expr) | Device::BehaviouralVoltage(expr) = &part.device {
        expr.0.visit(&mut |term| match term {
            Term::Voltage(read) => nodes.extend(read.iter().map(String::as_str)),
            Term::Current(read) => elements.push(read.as_str()),
            _ => {}
        });
    }
    (nodes, elements)
}

/// Leaves out what only watches the device, such as a counter of charge.
fn needed(flat: &Flat) -> std::result::Result<Vec<Element>, String> {
    let (mut nodes, mut elements) = (HashSet::from(["plus", "minus"]), HashSet::new());
    let mut is_needed = vec![false; flat.parts.len()];
    while let Some(index) = (0..flat.parts.len()).find(|&index| {
        let part = &flat.parts[index];
        let touches = part.nodes.iter().any(|node| node != GROUND && nodes.contains(node.as_str()));
        !is_needed[index] && (touches || elements.contains(part.name.as_str()))
    }) {
        let (part, (read, metered)) = (&flat.parts[index], mentioned(&flat.parts[index]));
        nodes.extend(part.nodes.iter().map(String::as_str).chain(read));
        elements.extend(metered);
        is_needed[index] = true;
    }
    let exists = |name: &str| {
        name == GROUND
            || flat.parts.iter().any(|part| part.name == name || part.nodes.iter().any(|node| node == name))
    };
    if let Some(name) = nodes.union(&elements).filter(|name| !exists(name)).min() {
        let name =
            name.strip_prefix("u_").map_or("one of its terminals".to_owned(), |name| format!("`{name}`"));
        return Err(format!("no element has or is connected to {name}; check its spelling"));
    }
    Ok(flat.parts.iter().zip(is_needed).filter(|part| part.1).map(|part| part.0.clone()).collect())
}

/// A user's own memristor: its subcircuit, and what ngspice measured of it.
///
/// Get one from `memspike_lab::bench::own_device::measure`, and put it in
/// [`Memristor::subcircuit`](crate::design::Memristor::subcircuit).
#[derive(Clone, Debug, PartialEq)]
pub struct OwnDevice(Arc<(Source, Response)>);

impl OwnDevice {
    #[doc(hidden)]
    pub fn new(source: Source, response: Response) -> Self {
        Self(Arc::new((source, response)))
    }
}

impl Law for OwnDevice {
    fn build(&self, c: &mut Circuit) {
        let (source, Response { ends: [off, on], .. }) = &*self.0;
        c.comment("Your own device, with its parameters put in");
        source.add_parts(c);
        c.comment("Its state, scaled to run from 0 (off) to 1 (on)");
        c.behavioural_voltage("state", ["state", GROUND], (Expr::voltage(&source.state) - *off) / (on - off));
        c.initial_expression(&source.state, value("x0") * (on - off) + *off);
    }

    fn current(&self, volts: f64, state: f64) -> f64 {
        volts * self.0.1.conductance(volts, state)
    }

    fn conductance(&self, state: f64) -> f64 {
        self.0.1.conductance(0.0, state)
    }

    fn speed(&self, volts: f64, state: f64) -> f64 {
        self.0.1.speed(volts, state)
    }

    fn thresholds(&self) -> (f64, f64) {
        self.0.1.thresholds.into()
    }

    fn safe_reads(&self) -> (f64, f64) {
        let (low, high) = super::slow_enough(self, self.0.1.reach());
        // A device that has a threshold is read below it, however slow it is.
        let within = |safe: f64, threshold: f64| if threshold.abs() > 0.05 { threshold } else { safe };
        (within(low, self.0.1.thresholds[0]), within(high, self.0.1.thresholds[1]))
    }

    fn store(&self) -> (&str, f64) {
        (&self.0.0.state, self.0.0.farads)
    }

    fn reach(&self) -> f64 {
        self.0.1.reach().1
    }

    fn polarity(&self) -> f64 {
        self.0.1.polarity
    }
}

/// A device inside a config: its subcircuit and its response, or nothing for a built-in law.
pub(crate) struct Subcircuit;

impl settings::Kind for Subcircuit {
    type Value = Option<OwnDevice>;

    fn parse(&self, text: &str) -> std::result::Result<Self::Value, String> {
        const CURE: &str = "give the subcircuit's file with --memristor, which measures it";
        if text.trim().is_empty() {
            return Ok(None);
        }
        let (source, rest) = text.split_once(MEASURED).ok_or(format!("it has no measurements; {CURE}"))?;
        let (heading, table) = rest.split_once('\n').unwrap_or_default();
        let syntax =
            Dialect::BOTH.into_iter().find(|one| heading.contains(one.name())).unwrap_or(Dialect::Ngspice);
        let source = Source::parse(source, syntax, "the memristor").map_err(|error| error.to_string())?;
        match Response::parse(table).filter(|_| heading.ends_with(&source.digest())) {
            Some(response) => Ok(Some(OwnDevice::new(source, response))),
            None => Err(format!("it was edited after it was measured; {CURE}")),
        }
    }

    fn write(&self, device: &Self::Value) -> toml::Value {
        let text = |OwnDevice(own): &OwnDevice| {
            format!("{}{MEASURED} {}: {}\n{}", own.0.text, own.0.syntax.name(), own.0.digest(), own.1.text)
        };
        device.as_ref().map(text).unwrap_or_default().into()
    }
}
