//! Builds circuits from named devices, and reads them once they are [mapped](crate::Deck::map) onto a process.

use std::sync::Arc;

pub use memspike_circuit::{
    Cell, Expr, GROUND, Mapped, Placed, Polarity, Primitive, Role, Transistor, Value, Wave,
};
pub(crate) use memspike_circuit::{Device, Element, Term};
use memspike_circuit::{Rules, Size, is_supply};

use crate::text::quoted;

/// A list of devices and the named nodes between them.
///
/// A node exists once a device names it. Names are lower-case letters, digits and underscores, and a node
/// other than [`GROUND`] starts with a letter. Adding a device never fails: names, values and connections
/// are checked when a deck is written.
#[derive(Clone, Debug, PartialEq)]
pub struct Circuit {
    pub(crate) elements: Vec<Element>,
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

impl Circuit {
    pub(crate) fn under(rules: Rules) -> Self {
        Self { elements: Vec::new(), rules }
    }

    fn add(&mut self, name: &str, nodes: &[&str], device: Device) {
        self.elements.push(Element::new(name, nodes, device));
    }

    /// Marks what `add` adds as the bench's, and no part of the chip.
    pub(crate) fn on_bench(&mut self, add: impl FnOnce(&mut Self)) {
        let first = self.elements.len();
        add(self);
        self.elements[first..].iter_mut().for_each(|element| element.is_bench = true);
    }

    /// Reports a problem, with the path of the cell that it is in, when a deck is written.
    pub(crate) fn fault(&mut self, problem: String) {
        self.add("", &[], Device::Fault(problem));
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
            self.add(&name, &nodes, Device::Transistor(drawn.clone()));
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
        self.on_bench(|bench| bench.add(node, &[node, GROUND], Device::Voltage(volts.into())));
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
        self.add("", &[node], Device::Start(volts));
    }

    /// Holds a node at a voltage until the transient starts.
    pub fn initial_voltage(&mut self, node: &str, volts: impl Into<Value>) {
        self.initial_expression(node, volts.into().into());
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
            self.fault(format!("X{}: {problem}; the ports are {}", name.escape_debug(), cell.port_list()));
        };
        let mut take = |port: &str| match nodes.iter().position(|given| given.0 == port) {
            Some(index) => nodes.remove(index).1,
            None => {
                fault(format!("the port {} is not connected", quoted(port)));
                GROUND.to_owned()
            }
        };
        let in_order: Vec<String> = cell.ports().map(&mut take).collect();
        for (port, _) in nodes {
            let cause = if cell.has_port(port) { "is connected twice" } else { "is no port" };
            fault(format!("{} {cause}", quoted(port)));
        }
        let device = Device::Instance { cell: Arc::clone(cell), arguments: arguments.to_vec() };
        self.elements.push(Element::new(name, &in_order, device));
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

    /// Makes this a subcircuit, with its ports and the defaults of its parameters. On a PDK that has
    /// capacitors and resistors, its own become those devices.
    pub fn into_cell(mut self, name: &str, ports: &[&str], defaults: &[(&'static str, f64)]) -> Arc<Cell> {
        let ports = ports.iter().map(|&port| (port.to_owned(), self.role(port))).collect();
        if self.rules.has_passives {
            self.elements.iter_mut().for_each(Element::draw_on_pdk);
        }
        let (name, defaults) = (name.to_owned(), defaults.to_vec());
        Arc::new(Cell { name, ports, defaults, elements: self.elements, is_memristor: false })
    }

    fn role(&self, port: &str) -> Role {
        let drives = |Element { nodes, device, .. }: &Element| match device {
            Device::Instance { cell, .. } => {
                nodes.iter().zip(&cell.ports).any(|(node, inner)| node == port && inner.1 == Role::Output)
            }
            Device::Resistor(_) | Device::Start(_) => false,
            _ => nodes.first().is_some_and(|first| first == port),
        };
        match port {
            _ if is_supply(port) => Role::Supply,
            // Currents come in here.
            "in" | "sum" | "plus" | "minus" => Role::Input,
            _ if self.elements.iter().any(drives) => Role::Output,
            _ => Role::Input,
        }
    }
}
