//! One walk over a circuit that gathers what its deck must define, and everything that is wrong.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use memspike_files::text::quoted;

use crate::{Cell, Device, Element, GROUND, Value, Wave};

/// Names that one simulator or the other treats as its own. A node named `temper` crashes ngspice.
pub const RESERVED: [&str; 5] = ["temper", "temp", "time", "gnd", "pi"];

/// Whether a name means the same to both simulators, and nothing else.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
}

/// What a circuit is made of.
#[derive(Clone, Debug, Default)]
pub struct Hierarchy {
    /// Each cell comes after the cells that it uses.
    pub cells: Vec<Arc<Cell>>,
    /// The values that are written as `.param` lines.
    pub parameters: Vec<(String, f64)>,
    /// Each starts with its path.
    pub problems: Vec<String>,
    by_name: HashMap<String, Arc<Cell>>,
}

impl Hierarchy {
    /// Checks a top level, and every cell below it.
    pub fn of(elements: &[Element]) -> Self {
        let mut hierarchy = Self::default();
        hierarchy.walk(elements, "top", &[]);
        hierarchy
    }

    /// Adds a problem unless the name can be written.
    pub fn check_name(&mut self, path: &str, name: &str) {
        if !is_identifier(name) || RESERVED.contains(&name) {
            self.problems.push(format!(
                "{path}: {} cannot be a name; start with a-z, go on with a-z, 0-9 or _, and avoid {}",
                quoted(name),
                RESERVED.join(", ")
            ));
        }
    }

    fn walk(&mut self, elements: &[Element], parent: &str, arguments: &[(&str, f64)]) {
        let mut names = HashSet::new();
        for element in elements {
            if let Device::Fault(fault) = &element.device {
                self.problems.push(format!("{parent}/{fault}"));
            }
            let name = element.full_name();
            let path = &format!("{parent}/{}", name.as_deref().unwrap_or(".ic").escape_debug());
            if let Some(name) = name {
                self.check_name(path, &format!("x{}", element.name));
                if !names.insert(name) {
                    self.problems.push(format!("{path}: the name is used twice"));
                }
            }
            for node in element.mentioned_nodes().into_iter().filter(|&node| node != GROUND) {
                self.check_name(path, node);
            }
            for value in element.values() {
                self.check_value(path, value, arguments);
            }
            self.check_device(path, element);
        }
    }

    fn check_value(&mut self, path: &str, value: Value, arguments: &[(&str, f64)]) {
        if let Some(number) = value.number().filter(|number| !number.is_finite()) {
            self.problems.push(format!("{path}: a value is {number}"));
        } else if let Some((name, number)) = value.parameter() {
            match self.parameters.iter().find(|known| known.0 == name) {
                Some(known) if known.1 == number => {}
                Some(known) => self.problems.push(format!("{path}: {name} is both {} and {number}", known.1)),
                None => {
                    self.check_name(path, &name);
                    self.parameters.push((name, number));
                }
            }
        } else if let Value::Argument(name) = value
            && !arguments.iter().any(|known| known.0 == name)
        {
            self.problems.push(format!("{path}: the enclosing cell has no parameter {}", quoted(name)));
        }
    }

    fn check_device(&mut self, path: &str, element: &Element) {
        let mut require = |holds: bool, problem: &str| {
            if !holds {
                self.problems.push(format!("{path}: {problem}"));
            }
        };
        match &element.device {
            Device::Transistor(drawn) => {
                require(drawn.width > 0.0 && drawn.length > 0.0, "width and length must be above zero");
            }
            Device::Resistor(size) | Device::Capacitor(size) => {
                require(size.number().is_none_or(|size| size > 0.0), "the value must be above zero");
            }
            Device::Voltage(Wave::Points(points)) | Device::Current(Wave::Points(points)) => {
                let starts = points.first().is_some_and(|first| first.0 >= 0.0);
                require(
                    starts && points.is_sorted_by(|a, b| a.0 < b.0),
                    "times must increase, from zero or later",
                );
            }
            Device::Instance { cell, arguments } => {
                let (given, ports) = (element.nodes.len(), cell.ports.len());
                if given != ports {
                    require(false, &format!("{given} nodes for the {ports} ports {}", cell.port_list()));
                }
                for (name, _) in arguments {
                    // `m` is the simulator's own count of parallel copies.
                    if *name != "m" && !cell.defaults.iter().any(|known| known.0 == *name) {
                        require(false, &format!("the cell has no parameter {}", quoted(name)));
                    }
                }
                self.add_cell(path, cell);
            }
            _ => {}
        }
    }

    fn add_cell(&mut self, path: &str, cell: &Arc<Cell>) {
        match self.by_name.get(cell.name.as_str()) {
            Some(known) if Arc::ptr_eq(known, cell) || known == cell => {}
            Some(_) => {
                self.problems.push(format!("{path}: two different cells are named {}", quoted(&cell.name)))
            }
            None => {
                self.by_name.insert(cell.name.clone(), Arc::clone(cell));
                let defaults = cell.defaults.iter().map(|default| default.0);
                for name in cell.ports().chain(defaults).chain([cell.name.as_str()]) {
                    self.check_name(path, name);
                }
                self.walk(&cell.elements, path, &cell.defaults);
                self.cells.push(Arc::clone(cell));
            }
        }
    }
}
