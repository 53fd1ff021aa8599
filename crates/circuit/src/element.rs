use std::sync::Arc;

use crate::{Expr, Term, Transistor, Value};

/// The ground node.
pub const GROUND: &str = "0";

/// What an independent source puts out, in volts or amperes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Wave {
    /// A constant.
    Dc(Value),
    /// Straight lines between points of time (in seconds) and level.
    Points(Vec<(f64, f64)>),
    /// A mean, an amplitude, and a frequency in hertz.
    Sine([f64; 3]),
}

impl Wave {
    /// A level that starts at `idle` and is `active` from each start to each end, in seconds.
    /// Each edge takes `edge` seconds and is centred on its time.
    pub fn pulses(idle: f64, active: f64, edge: f64, spans: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut points = vec![(0.0, idle)];
        let mut add = |time: f64, level: f64| {
            // Runt pulses and gaps are stretched, since times must increase.
            let earliest = points[points.len() - 1].0 + edge / 10.0;
            points.push((crate::quantity::significant(time.max(earliest), 9), level));
        };
        for (start, end) in spans {
            add(start - edge / 2.0, idle);
            add(start + edge / 2.0, active);
            add(end - edge / 2.0, active);
            add(end + edge / 2.0, idle);
        }
        if points.len() == 1 { idle.into() } else { Self::Points(points) }
    }
}

impl<V: Into<Value>> From<V> for Wave {
    fn from(level: V) -> Self {
        Self::Dc(level.into())
    }
}

/// One line of a circuit.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    /// Without the letter that gives the device's type.
    pub name: String,
    pub nodes: Vec<String>,
    pub device: Device,
    /// Whether it belongs to the bench around the chip, as a reference current or a probe does.
    pub is_bench: bool,
    /// Whether it is a capacitor or a resistor that its PDK has a device for. Such a resistor has its substrate
    /// as a third node.
    pub is_pdk_passive: bool,
    /// Seeds the draws in that device's mismatch expressions.
    pub pdk_seed: Option<u64>,
}

/// What is asked of a PDK's capacitor or resistor.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Passive {
    pub is_resistor: bool,
    /// In ohms or farads, at the typical corner.
    pub size: f64,
    pub pdk_seed: Option<u64>,
}

#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub enum Device {
    /// A wrong connection, which is reported with its path when the circuit is checked.
    Fault(String),
    Comment(String),
    /// A node's first voltage, from numbers and parameters only.
    Start(Expr),
    Transistor(Transistor),
    Resistor(Value),
    Capacitor(Value),
    Voltage(Wave),
    Current(Wave),
    BehaviouralCurrent(Expr),
    BehaviouralVoltage(Expr),
    Instance {
        cell: Arc<Cell>,
        arguments: Vec<(&'static str, Value)>,
    },
}

impl Element {
    /// A starting voltage is always the bench's.
    pub fn new(name: &str, nodes: &[impl AsRef<str>], device: Device) -> Self {
        let nodes = nodes.iter().map(|node| node.as_ref().to_owned()).collect();
        let is_bench = matches!(device, Device::Start(_));
        Self { name: name.to_owned(), nodes, device, is_bench, is_pdk_passive: false, pdk_seed: None }
    }

    /// Makes it its PDK's own device, if it is a capacitor or a resistor on the chip. A drawn size is no parameter
    /// of a deck, so its value loses any name.
    pub fn draw_on_pdk(&mut self) {
        let is_resistor = matches!(self.device, Device::Resistor(_));
        if let Device::Resistor(value) | Device::Capacitor(value) = &mut self.device
            && let Some(size) = value.number().filter(|_| !self.is_bench)
        {
            (*value, self.is_pdk_passive) = (size.into(), true);
            self.nodes.extend(is_resistor.then(|| GROUND.to_owned()));
        }
    }

    /// `None` unless it is its PDK's own device.
    pub fn passive(&self) -> Option<Passive> {
        let (Device::Resistor(value) | Device::Capacitor(value)) = self.device else { return None };
        let (size, is_resistor) = (value.number()?, matches!(self.device, Device::Resistor(_)));
        self.is_pdk_passive.then_some(Passive { is_resistor, size, pdk_seed: self.pdk_seed })
    }

    /// The name as the simulator knows it, or `None` for a line that is no device.
    pub fn full_name(&self) -> Option<String> {
        let letter = match self.device {
            Device::Fault(_) | Device::Comment(_) | Device::Start(_) => return None,
            Device::Transistor(_) => 'M',
            Device::Resistor(_) => 'R',
            Device::Capacitor(_) => 'C',
            Device::Voltage(_) => 'V',
            Device::Current(_) => 'I',
            Device::BehaviouralCurrent(_) | Device::BehaviouralVoltage(_) => 'B',
            Device::Instance { .. } => 'X',
        };
        Some(format!("{letter}{}", self.name))
    }

    pub fn values(&self) -> Vec<Value> {
        match &self.device {
            Device::Fault(_) | Device::Comment(_) => Vec::new(),
            Device::Transistor(one) => [one.width, one.length, one.threshold_shift].map(Value::Number).into(),
            Device::Resistor(value) | Device::Capacitor(value) => vec![*value],
            Device::Voltage(wave) | Device::Current(wave) => match wave {
                Wave::Dc(level) => vec![*level],
                Wave::Sine(values) => values.map(Value::Number).into(),
                Wave::Points(points) => {
                    points.iter().flat_map(|&(t, level)| [t.into(), level.into()]).collect()
                }
            },
            Device::BehaviouralCurrent(expr) | Device::BehaviouralVoltage(expr) | Device::Start(expr) => {
                let mut values = Vec::new();
                expr.0.visit(&mut |term| {
                    if let Term::Value(value) = term {
                        values.push(*value);
                    }
                });
                values
            }
            Device::Instance { arguments, .. } => arguments.iter().map(|argument| argument.1).collect(),
        }
    }

    /// The nodes that it is connected to or reads.
    pub fn mentioned_nodes(&self) -> Vec<&str> {
        let mut nodes: Vec<&str> = self.nodes.iter().map(String::as_str).collect();
        if let Device::BehaviouralCurrent(expr) | Device::BehaviouralVoltage(expr) = &self.device {
            expr.0.visit(&mut |term| {
                if let Term::Voltage(read) = term {
                    nodes.extend(read.iter().map(String::as_str));
                }
            });
        }
        nodes
    }
}

/// What a port is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It powers the cell.
    Supply,
    /// The cell reads it, or takes a current in by it.
    Input,
    /// The cell drives it, or stores a voltage on it.
    Output,
}

/// Whether a net is `vdd`, or one block's share of it.
pub fn is_supply(net: &str) -> bool {
    net == "vdd" || net.starts_with("vdd_")
}

/// A subcircuit, from a generator or from `Circuit::into_cell`. Place it with `Circuit::connect`.
///
/// A deck defines each cell once, however often it is placed, unless local variation gives each instance a
/// copy of its own. Two different cells under one name cannot be written.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    #[doc(hidden)]
    pub name: String,
    #[doc(hidden)]
    pub ports: Vec<(String, Role)>,
    #[doc(hidden)]
    pub defaults: Vec<(&'static str, f64)>,
    #[doc(hidden)]
    pub elements: Vec<Element>,
    /// Whether it is one device, whose elements are only its law.
    #[doc(hidden)]
    pub is_memristor: bool,
}

impl Cell {
    /// The ports, in the order that `Circuit::instance` takes them.
    pub fn ports(&self) -> impl Iterator<Item = &str> {
        self.ports.iter().map(|port| port.0.as_str())
    }

    /// What a port is for, if it has one of this name.
    pub fn role(&self, port: &str) -> Option<Role> {
        self.ports.iter().find(|own| own.0 == port).map(|own| own.1)
    }

    /// Whether it has a port of this name.
    pub fn has_port(&self, name: &str) -> bool {
        self.role(name).is_some()
    }

    /// Each port on the node of its own name, for `Circuit::connect`.
    pub fn same_names(&self) -> Vec<(&str, String)> {
        self.ports().map(|port| (port, port.to_owned())).collect()
    }

    /// The number of transistors, with those of the cells inside it.
    pub fn transistor_count(&self) -> usize {
        let count = |element: &Element| match &element.device {
            Device::Instance { cell, .. } => cell.transistor_count(),
            device => usize::from(matches!(device, Device::Transistor(_))),
        };
        self.elements.iter().map(count).sum()
    }

    /// Its ports, between spaces.
    #[doc(hidden)]
    pub fn port_list(&self) -> String {
        self.ports().collect::<Vec<_>>().join(" ")
    }
}
