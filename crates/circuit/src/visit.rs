//! A circuit as the devices that it comes to, whatever cells they are in.

use crate::{Cell, Device, Element, GROUND, Term, Transistor, Value, Wave};

/// What stands at the bottom of a hierarchy.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Primitive<'a> {
    /// Its nets are drain, gate, source and body.
    Transistor(&'a Transistor),
    /// One that takes room on the chip, in farads.
    Capacitor(f64),
    /// One that takes room on the chip, in ohms. A PDK's own has its substrate as a third net.
    Resistor(f64),
    /// With its state, from 0 (off) to 1 (on). Its nets are its two terminals, and one that shows the state.
    Memristor(f64),
    /// The capacitance of a wire, in farads, which takes no room.
    Wire(f64),
    /// A source, or anything else that only a simulator or a bench has.
    Ideal,
}

/// One device of one instance.
#[derive(Clone, Copy, Debug)]
pub struct Placed<'a> {
    /// What it is.
    pub primitive: Primitive<'a>,
    /// How many of it stand in parallel; 1 unless a call has `m`.
    pub copies: f64,
    call: Call<'a>,
}

/// An element, and the instances around it.
#[derive(Clone, Copy, Debug)]
struct Call<'a> {
    element: &'a Element,
    outer: Option<(&'a Call<'a>, &'a Cell)>,
}

impl Placed<'_> {
    /// Its name after those of the instances that it is in, such as `n1_0_w2/exc`.
    pub fn path(&self) -> String {
        self.call.path()
    }

    /// Its nets. One inside an instance has that instance's path, such as `n1_0/below`.
    pub fn nets(&self) -> Vec<String> {
        self.call.element.nodes.iter().map(|node| self.call.net(node)).collect()
    }

    /// The voltage at which it holds its first net at time 0, if it is a plain source to ground or starting voltage.
    #[doc(hidden)]
    pub fn first_voltage(&self) -> Option<f64> {
        let Element { device, nodes, .. } = self.call.element;
        let value = match device {
            _ if nodes.get(1).is_some_and(|node| node != GROUND) => return None,
            Device::Voltage(Wave::Dc(value)) | Device::Start(crate::Expr(Term::Value(value))) => *value,
            Device::Voltage(Wave::Points(points)) => points.first()?.1.into(),
            Device::Voltage(Wave::Sine([mean, ..])) => (*mean).into(),
            _ => return None,
        };
        Some(self.call.number(value))
    }
}

impl Call<'_> {
    fn path(&self) -> String {
        let name = &self.element.name;
        self.outer.map_or_else(|| name.clone(), |(outer, _)| format!("{}/{name}", outer.path()))
    }

    fn net(&self, node: &str) -> String {
        let Some((outer, cell)) = self.outer.filter(|_| node != GROUND) else { return node.to_owned() };
        let port = cell.ports().zip(&outer.element.nodes).find(|(port, _)| *port == node);
        port.map_or_else(|| format!("{}/{node}", outer.path()), |(_, node)| outer.net(node))
    }

    fn number(&self, value: Value) -> f64 {
        match (value, self.outer) {
            (Value::Argument(name), Some((outer, _))) => outer.argument(name),
            _ => value.number(),
        }
        .unwrap_or(f64::NAN)
    }

    fn argument(&self, name: &str) -> Option<f64> {
        let Device::Instance { cell, arguments } = &self.element.device else { return None };
        let given = arguments.iter().rfind(|one| one.0 == name).map(|one| self.number(one.1));
        given.or(cell.defaults.iter().find(|one| one.0 == name).map(|one| one.1))
    }
}

/// Visits each device of a top level, and of each instance below it.
pub fn walk(elements: &[Element], mut visit: impl FnMut(Placed)) {
    within(elements, None, 1.0, &mut visit);
}

fn within(elements: &[Element], outer: Option<(&Call, &Cell)>, copies: f64, visit: &mut impl FnMut(Placed)) {
    for element in elements {
        let call = Call { element, outer };
        let copies = copies * call.argument("m").unwrap_or(1.0);
        let primitive = match &element.device {
            Device::Fault(_) | Device::Comment(_) => continue,
            Device::Capacitor(farads) if element.is_bench => Primitive::Wire(call.number(*farads)),
            _ if element.is_bench => Primitive::Ideal,
            Device::Transistor(transistor) => Primitive::Transistor(transistor),
            Device::Capacitor(farads) => Primitive::Capacitor(call.number(*farads)),
            Device::Resistor(ohms) => Primitive::Resistor(call.number(*ohms)),
            Device::Instance { cell, .. } if cell.is_memristor => {
                Primitive::Memristor(call.argument("x0").unwrap_or(f64::NAN))
            }
            Device::Instance { cell, .. } => {
                within(&cell.elements, Some((&call, cell)), copies, visit);
                continue;
            }
            _ => Primitive::Ideal,
        };
        visit(Placed { primitive, copies, call });
    }
}
