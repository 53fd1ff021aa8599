//! A typed circuit form between the generators and the text of a deck.

mod element;
mod expr;
mod validate;

use std::sync::Arc;

pub use element::Wave;
pub(crate) use element::{Device, Element, Flaws, Polarity};
pub(crate) use expr::Term;
pub use expr::{Expr, Value};
pub(crate) use validate::{Hierarchy, RESERVED, is_identifier};

use crate::{Design, process::Rules, settings::Size, text::quoted};

/// The ground node.
pub const GROUND: &str = "0";

/// A list of devices and the named nodes between them.
///
/// A node exists once a device names it. Names are lower-case letters, digits and underscores, and a node
/// other than [`GROUND`] starts with a letter. Adding a device never fails: names, values and connections
/// are checked when a deck is written.
#[derive(Clone, Debug, PartialEq)]
pub struct Circuit {
    pub(crate) elements: Vec<Element>,
    /// Wrong connections, which are reported with their paths when a deck is written.
    pub(crate) faults: Vec<String>,
    rules: Rules,
}

/// The nodes of an instance, by port name, for [`Circuit::connect`]. A bare name connects a port to
/// the node of the same name.
///
/// ```
/// use memspike_netlist::{Design, cells, circuit::Circuit, ports};
///
/// let design = Design::default();
/// let nodes = ports![sum, out = "neuron_in", vdd = "vdd_neuron"];
/// Circuit::new(&design).connect("filter", &cells::filter(&design, 4), nodes, &[]);
/// ```
#[macro_export]
macro_rules! ports {
    (@node $port:ident) => { stringify!($port).to_owned() };
    (@node $port:ident $node:expr) => { $node.to_string() };
    ($($port:ident $(= $node:expr)?),* $(,)?) => {
        ::std::vec![$((stringify!($port), $crate::ports!(@node $port $($node)?))),*]
    };
}

/// A subcircuit, from [`cells`](crate::cells) or [`Circuit::into_cell`]. Place it with
/// [`Circuit::connect`].
///
/// A deck defines each cell once, however often it is placed, unless local variation gives each instance a
/// copy of its own. Two different cells under one name cannot be written.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    pub(crate) name: String,
    pub(crate) ports: Vec<String>,
    pub(crate) defaults: Vec<(&'static str, f64)>,
    pub(crate) circuit: Circuit,
}

impl Cell {
    /// The ports, in the order that [`Circuit::instance`] takes them.
    pub fn ports(&self) -> impl Iterator<Item = &str> {
        self.ports.iter().map(String::as_str)
    }

    /// Whether it has a port of this name.
    pub fn has_port(&self, name: &str) -> bool {
        self.ports().any(|port| port == name)
    }

    /// Each port on the node of its own name, for [`Circuit::connect`].
    pub fn same_names(&self) -> Vec<(&str, String)> {
        self.ports().map(|port| (port, port.to_owned())).collect()
    }

    /// The number of transistors, with those of the cells inside it.
    pub fn transistor_count(&self) -> usize {
        self.circuit.transistor_count()
    }
}

impl Circuit {
    /// An empty circuit whose transistor sizes are multiples of the design's minimum length.
    pub fn new(design: &Design) -> Self {
        Self { elements: Vec::new(), faults: Vec::new(), rules: Rules::of(&design.process) }
    }

    pub(crate) fn transistor_count(&self) -> usize {
        let count = |element: &Element| match &element.device {
            Device::Transistor { .. } => 1,
            Device::Instance { cell, .. } => cell.transistor_count(),
            _ => 0,
        };
        self.elements.iter().map(count).sum()
    }

    fn add(&mut self, name: &str, nodes: &[&str], device: Device) {
        let nodes = nodes.iter().map(|&node| node.to_owned()).collect();
        self.elements.push(Element { name: name.to_owned(), nodes, device });
    }

    /// A comment line.
    pub fn comment(&mut self, text: &str) {
        self.add("", &[], Device::Comment(text.to_owned()));
    }

    /// An NMOS between drain, gate and source, with its body on ground.
    pub fn nmos(&mut self, name: &str, [drain, gate, source]: [&str; 3], size: Size) {
        self.transistor(name, [drain, gate, source, GROUND], Polarity::N, size);
    }

    /// A PMOS between drain, gate and source, with its body on the node `vdd`.
    pub fn pmos(&mut self, name: &str, [drain, gate, source]: [&str; 3], size: Size) {
        self.transistor(name, [drain, gate, source, "vdd"], Polarity::P, size);
    }

    fn transistor(&mut self, name: &str, nodes: [&str; 4], polarity: Polarity, size: Size) {
        let (drawn, copies) = self.rules.draw(polarity, size);
        for copy in 1..=copies {
            let name = if copy == 1 { name.to_owned() } else { format!("{name}_{copy}") };
            self.add(&name, &nodes, Device::Transistor { drawn, flaws: Flaws::default() });
        }
    }

    /// An inverter on `vdd`, from the sizes of its NMOS and its PMOS.
    pub fn inverter(&mut self, input: &str, output: &str, [n, p]: [Size; 2]) {
        self.pmos(&format!("{output}_p"), [output, input, "vdd"], p);
        self.nmos(&format!("{output}_n"), [output, input, GROUND], n);
    }

    /// A two-input NAND gate on `vdd`, from the sizes of the inverter that is as strong.
    pub fn nand(&mut self, [a, b]: [&str; 2], output: &str, [n, p]: [Size; 2]) {
        let between = &format!("{output}_stack");
        self.pmos(&format!("{output}_pa"), [output, a, "vdd"], p);
        self.pmos(&format!("{output}_pb"), [output, b, "vdd"], p);
        self.nmos(&format!("{output}_na"), [output, a, between], n.widened(2.0));
        self.nmos(&format!("{output}_nb"), [between, b, GROUND], n.widened(2.0));
    }

    /// A resistor, in ohms.
    pub fn resistor(&mut self, name: &str, nodes: [&str; 2], ohms: impl Into<Value>) {
        self.add(name, &nodes, Device::Resistor(ohms.into()));
    }

    /// A capacitor, in farads.
    pub fn capacitor(&mut self, name: &str, nodes: [&str; 2], farads: impl Into<Value>) {
        self.add(name, &nodes, Device::Capacitor(farads.into()));
    }

    /// A voltage source from `node` to ground, named `V` and the node.
    pub fn drive(&mut self, node: &str, volts: impl Into<Wave>) {
        self.add(node, &[node, GROUND], Device::Voltage(volts.into()));
    }

    /// A current source that takes from the first node and feeds the second.
    pub fn current(&mut self, name: &str, nodes: [&str; 2], amperes: impl Into<Wave>) {
        self.add(name, &nodes, Device::Current(amperes.into()));
    }

    /// A behavioural current source that takes from the first node and feeds the second.
    pub fn behavioural_current(&mut self, name: &str, nodes: [&str; 2], amperes: Expr) {
        self.add(name, &nodes, Device::BehaviouralCurrent(amperes));
    }

    /// A behavioural voltage source, with the first node positive.
    pub fn behavioural_voltage(&mut self, name: &str, nodes: [&str; 2], volts: Expr) {
        self.add(name, &nodes, Device::BehaviouralVoltage(volts));
    }

    /// A source of no voltage, whose current from the first node to the second an expression may read.
    pub(crate) fn ammeter(&mut self, name: &str, nodes: [&str; 2]) {
        self.add(name, &nodes, Device::Voltage(0.0.into()));
    }

    pub(crate) fn initial_expression(&mut self, node: &str, volts: Expr) {
        self.add("", &[node], Device::InitialExpression(volts));
    }

    /// Holds a node at a voltage until the transient starts.
    pub fn initial_voltage(&mut self, node: &str, volts: impl Into<Value>) {
        self.add("", &[node], Device::InitialVoltage(volts.into()));
    }

    /// An instance of a cell, with its nodes by port name (see [`ports!`](crate::ports)) and values for
    /// any of its parameters. Each port must be given once; writing the deck reports any that is not.
    pub fn connect(
        &mut self,
        name: &str,
        cell: &Arc<Cell>,
        mut nodes: Vec<(&str, String)>,
        arguments: &[(&'static str, Value)],
    ) {
        let mut fault = |problem: String| {
            self.faults.push(format!(
                "X{}: {problem}; the ports are {}",
                name.escape_debug(),
                cell.ports.join(" ")
            ));
        };
        let mut take = |port: &str| match nodes.iter().position(|given| given.0 == port) {
            Some(index) => nodes.remove(index).1,
            None => {
                fault(format!("the port {} is not connected", quoted(port)));
                GROUND.to_owned()
            }
        };
        let in_order = cell.ports().map(&mut take).collect();
        for (port, _) in nodes {
            let cause = if cell.has_port(port) { "is connected twice" } else { "is no port" };
            fault(format!("{} {cause}", quoted(port)));
        }
        let device = Device::Instance { cell: Arc::clone(cell), arguments: arguments.to_vec() };
        self.elements.push(Element { name: name.to_owned(), nodes: in_order, device });
    }

    /// The same with its nodes in the order of [`Cell::ports`]. Prefer [`Circuit::connect`], which
    /// cannot swap two nodes unnoticed.
    pub fn instance(
        &mut self,
        name: &str,
        cell: &Arc<Cell>,
        nodes: &[&str],
        arguments: &[(&'static str, Value)],
    ) {
        self.add(name, nodes, Device::Instance { cell: Arc::clone(cell), arguments: arguments.to_vec() });
    }

    /// Makes this a subcircuit, with its ports and the defaults of its parameters.
    pub fn into_cell(self, name: &str, ports: &[&str], defaults: &[(&'static str, f64)]) -> Arc<Cell> {
        let ports = ports.iter().map(|&port| port.to_owned()).collect();
        Arc::new(Cell { name: name.to_owned(), ports, defaults: defaults.to_vec(), circuit: self })
    }
}
