use std::sync::Arc;

use super::{Cell, Expr, Value, expr::Term};
use crate::process::Transistor;

/// The channel type of a transistor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Polarity {
    N,
    P,
}

impl Polarity {
    pub fn model(self) -> &'static str {
        match self {
            Self::N => "nch",
            Self::P => "pch",
        }
    }

    pub fn keyword(self) -> &'static str {
        match self {
            Self::N => "nmos",
            Self::P => "pmos",
        }
    }
}

/// What an independent source puts out, in volts or amperes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Wave {
    /// A constant.
    Dc(Value),
    /// Straight lines between points of time (in seconds) and level.
    Points(Vec<(f64, f64)>),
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
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Element {
    /// Without the letter that gives the device's type.
    pub name: String,
    pub nodes: Vec<String>,
    pub device: Device,
}

/// How one transistor differs from its drawing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Flaws {
    /// In volts. A positive shift makes either kind harder to turn on.
    pub threshold_shift: f64,
    /// Seeds the draws in its PDK's own mismatch expressions.
    pub pdk_seed: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Device {
    Comment(String),
    InitialVoltage(Value),
    /// Of numbers and parameters only.
    InitialExpression(Expr),
    Transistor {
        drawn: Transistor,
        flaws: Flaws,
    },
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
    /// The name as the simulator knows it, or `None` for a line that is no device.
    pub fn full_name(&self) -> Option<String> {
        let letter = match self.device {
            Device::Comment(_) | Device::InitialVoltage(_) | Device::InitialExpression(_) => return None,
            Device::Transistor { .. } => 'M',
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
            Device::Comment(_) => Vec::new(),
            Device::Transistor { drawn, flaws } => {
                [drawn.width, drawn.length, flaws.threshold_shift].map(Value::Number).into()
            }
            Device::InitialVoltage(value) | Device::Resistor(value) | Device::Capacitor(value) => {
                vec![*value]
            }
            Device::Voltage(wave) | Device::Current(wave) => match wave {
                Wave::Dc(level) => vec![*level],
                Wave::Points(points) => {
                    points.iter().flat_map(|&(t, level)| [t.into(), level.into()]).collect()
                }
            },
            Device::BehaviouralCurrent(expr)
            | Device::BehaviouralVoltage(expr)
            | Device::InitialExpression(expr) => {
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
