//! Writes a cell of behavioural sources, resistors and capacitors as a Verilog-A module.

use crate::circuit::{Cell, Device, Element, GROUND, Term, Value};

pub(crate) fn module(name: &str, cell: &Cell) -> String {
    let elements = &with_offset_plates(&cell.elements);
    let mut nodes: Vec<&str> = cell.ports().collect();
    for node in elements.iter().flat_map(|element| &element.nodes) {
        nodes.extend((node != GROUND && !nodes.contains(&node.as_str())).then_some(node.as_str()));
    }
    let ports = cell.port_list().replace(' ', ", ");
    let mut text = format!(
        "// V(state) is 0 when the device is off and 1 when it is on. Values are in SI units.\n\n\
         `include \"disciplines.vams\"\n\nmodule {name}({ports});\n    inout {ports};\n    electrical {};\n\n",
        nodes.join(", ")
    );
    for (name, value) in &cell.defaults {
        let scope = if *name == "x0" { "(* type = \"instance\" *) " } else { "" };
        text += &format!("    {scope}parameter real {name} = {value:?};\n");
    }
    let devices =
        || elements.iter().filter_map(|element| Some((element, element.full_name()?.to_lowercase())));
    text.push('\n');
    for (Element { nodes, .. }, branch) in devices() {
        text += &format!("    branch ({}) {branch};\n", terminals(nodes).0);
    }
    text += "\n    analog begin\n";
    for element in elements {
        text += &statement(element, elements);
    }
    text + "    end\nendmodule\n"
}

/// With `uic` a simulator starts each capacitor empty, so its far plate is held at its node's starting voltage.
fn with_offset_plates(elements: &[Element]) -> Vec<Element> {
    let mut moved = elements.to_vec();
    for Element { nodes, device, .. } in elements {
        let Device::Start(volts) = device else { continue };
        let is_its =
            |one: &&mut Element| matches!(one.device, Device::Capacitor(_)) && one.nodes.contains(&nodes[0]);
        let mut plates = moved.iter_mut().filter(is_its).flat_map(|one| &mut one.nodes);
        if let Some(plate) = plates.find(|node| *node == GROUND) {
            *plate = format!("{}_start", nodes[0]);
            let name = plate.clone();
            moved.push(Element::new(&name, &[&name, GROUND], Device::BehaviouralVoltage(volts.clone())));
        }
    }
    moved
}

/// A branch's nodes less ground, and the sign that leaving it out gives.
fn terminals(nodes: &[String]) -> (String, &'static str) {
    match nodes {
        [ground, node] if ground == GROUND => (node.clone(), "-"),
        [node, ground] if ground == GROUND => (node.clone(), ""),
        _ => (nodes.join(", "), ""),
    }
}

fn statement(element: &Element, all: &[Element]) -> String {
    let start = |element: &Element| match &element.device {
        Device::Start(volts) => Some(volts.clone()),
        _ => None,
    };
    let (branch, sign) =
        (element.full_name().unwrap_or_default().to_lowercase(), terminals(&element.nodes).1);
    let line = match &element.device {
        Device::Comment(text) => format!("// {text}"),
        Device::Resistor(ohms) => format!("I({branch}) <+ V({branch}) / {};", value(*ohms)),
        Device::Capacitor(farads) => format!("I({branch}) <+ {} * ddt(V({branch}));", value(*farads)),
        // A compiler would merge the two nodes of a plain 0 V, and lose its current.
        Device::Voltage(_) => format!("V({branch}) <+ 1e-9 * I({branch});"),
        Device::BehaviouralVoltage(volts) => format!("V({branch}) <+ {sign}{};", term(&volts.0)),
        Device::BehaviouralCurrent(amperes) => {
            let is_held =
                all.iter().any(|other| start(other).is_some() && element.nodes.contains(&other.nodes[0]));
            format!(
                "{}I({branch}) <+ {sign}{};",
                if is_held { "if ($abstime > 0) " } else { "" },
                term(&amperes.0)
            )
        }
        // analysis("static") would set the starting state in some simulators only.
        _ => match start(element) {
            Some(volts) => {
                format!("if ($abstime <= 0) I({0}) <+ V({0}) - {1};", element.nodes[0], term(&volts.0))
            }
            None => unreachable!("a memristor has no other elements"),
        },
    };
    wrapped(&line)
}

fn wrapped(line: &str) -> String {
    const WIDTH: usize = 100;
    let mut text = " ".repeat(7);
    for word in line.split(' ') {
        let column = text.len() - text.rfind('\n').unwrap_or(0);
        text += if column + word.len() > WIDTH && !line.starts_with("//") { "\n            " } else { " " };
        text += word;
    }
    text + "\n"
}

fn value(value: Value) -> String {
    match (value, value.number()) {
        (Value::Argument(name), _) => name.to_owned(),
        (_, Some(number)) if number < 0.0 => format!("({number:?})"),
        (_, number) => format!("{:?}", number.unwrap_or_default()),
    }
}

fn term(whole: &Term) -> String {
    match whole {
        Term::Value(number) => value(*number),
        Term::Time => "$abstime".to_owned(),
        Term::Voltage(nodes) if nodes.iter().all(|node| node == GROUND) => "0.0".to_owned(),
        Term::Voltage(nodes) => {
            let (nodes, sign) = terminals(nodes);
            if sign.is_empty() { format!("V({nodes})") } else { format!("(-V({nodes}))") }
        }
        Term::Current(source) => format!("I(v{source})"),
        Term::Call(function, terms) => {
            format!("{function}({})", terms.iter().map(term).collect::<Vec<_>>().join(", "))
        }
        Term::Infix('>', sides) => format!("({} > {} ? 1.0 : 0.0)", term(&sides[0]), term(&sides[1])),
        Term::Infix(symbol, sides) => format!("({} {symbol} {})", term(&sides[0]), term(&sides[1])),
    }
}
