//! Reads a behavioural subcircuit, such as a memristor, as two-terminal parts. Each expression is built again
//! from operations that both simulators agree on.

use std::collections::HashMap;

use memspike_circuit::{Device, Element, Expr, GROUND, Result, Term};
use memspike_files::text::quoted;

use crate::{
    Dialect,
    elaborate::{At, HSPICE_GROUND, Reader, Sink, only_cell},
    functions::{constant, number, portable},
    source::items_of,
    syntax::{Formula, Parsed},
};

const MOST_PARTS: usize = 200;

/// Its first two ports are the nodes `plus` and `minus`, and every other name starts with `u_`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flat {
    /// Resistors, capacitors and behavioural sources. An expression may read the current of any by its name.
    pub parts: Vec<Element>,
    /// The nodes of its further ports.
    pub outputs: Vec<String>,
    /// Nodes, and their first voltages.
    pub starts: Vec<(String, f64)>,
    /// The simulators whose own constructs it uses.
    pub owners: Vec<Dialect>,
}

struct Flattener {
    reader: Reader,
    dialect: Dialect,
    flat: Flat,
    /// The flat name of each node and element, by its path.
    names: HashMap<String, String>,
}

/// The one subcircuit of a text that no other calls, in one simulator's meaning. `origin` names it in errors.
pub fn flatten(text: &str, dialect: Dialect, origin: &str) -> Result<Flat> {
    let reader = Reader { most_lines: 10 * MOST_PARTS, ..Reader::default() };
    let mut flattener = Flattener { reader, dialect, flat: Flat::default(), names: HashMap::new() };
    only_cell(
        &items_of(text, origin)?,
        origin,
        ["memristor", "top bottom"],
        &mut flattener,
        |sink, at, ports| {
            if ports.len() < 2
                || ports[0] == ports[1]
                || ports[..2].iter().any(|port| port == GROUND || port == "gnd")
            {
                return Err(
                    "its first two ports must be the device's two terminals, and neither may be ground"
                        .into(),
                );
            }
            sink.flat.outputs = ports[2..].iter().map(|port| at.node(port, sink)).collect::<Parsed<_>>()?;
            Ok([&["plus".to_owned(), "minus".to_owned()], &sink.flat.outputs[..]].concat())
        },
    )?;
    Ok(flattener.flat)
}

impl Sink for Flattener {
    fn reader(&mut self) -> &mut Reader {
        &mut self.reader
    }

    fn take(&mut self, at: At) -> Result<()> {
        if at.line.text().starts_with('x') {
            return at.descend(self);
        }
        at.line.locate(match at.line.word(0) {
            _ if self.flat.parts.len() > MOST_PARTS => Err(format!(
                "it goes past the limit of {MOST_PARTS} elements; does a subcircuit call itself?"
            )),
            ".ic" => self.starts(at),
            _ => self.element(at),
        })
    }

    fn spell(&mut self, at: At, node: &str) -> Parsed<String> {
        Ok(if node == HSPICE_GROUND { GROUND.to_owned() } else { self.name(at, 'n', node) })
    }

    fn probed(&mut self, at: At, node: &str) -> Parsed<String> {
        at.node(node, self)
    }

    fn current(&mut self, at: At, element: &str) -> Parsed<Expr> {
        Ok(Expr(Term::Current(self.name(at, 'e', element))))
    }

    fn function(&mut self, at: At, name: &str, arguments: &[Expr]) -> Parsed<Expr> {
        let owner = match (name, arguments.len()) {
            ("if" | "stp" | "sdt" | "idt" | "pwrs" | "buf" | "inv" | "&" | "|", _) | ("limit", 3) => {
                Some(Dialect::Ltspice)
            }
            ("?" | "ternary_fcn" | "^" | "&&" | "||", _) => Some(Dialect::Ngspice),
            _ => None,
        };
        let owners = &mut self.flat.owners;
        owners.extend(owner.filter(|one| !owners.contains(one)));
        if ["sdt", "idt"].contains(&name) {
            self.integral(at, arguments)
        } else {
            portable(name, arguments, self.dialect)
        }
    }

    fn variable(&mut self, _: At, name: &str) -> Parsed<Option<Expr>> {
        Ok(constant(name).map(Expr::from))
    }
}

impl Flattener {
    fn name(&mut self, at: At, family: char, name: &str) -> String {
        let path = at.scope.path("/") + name;
        let (plain, key) = (
            format!("u_{path}").replace(|c: char| !c.is_ascii_alphanumeric(), "_"),
            format!("{family}{path}"),
        );
        let is_taken = self.names.iter().any(|(other, flat)| *flat == plain && *other != key);
        let unique = if is_taken { format!("{plain}_{}", self.names.len()) } else { plain };
        self.names.entry(key).or_insert(unique).clone()
    }

    fn starts(&mut self, at: At) -> Parsed<()> {
        for (node, volts) in at.starts(self)? {
            let start = (at.node(node, self)?, volts);
            self.flat.starts.push(start);
        }
        Ok(())
    }

    fn element(&mut self, at: At) -> Parsed<()> {
        const KNOWN: &str =
            "a memristor may hold only R, C, B, E, F, G, H, constant V and I, X, .param, .func and .ic";
        let mut cursor = at.cursor(self);
        let (name, [first, second]) = cursor.word().zip(cursor.terminals()).ok_or(KNOWN)?;
        let (letter, nodes) =
            (name.chars().next().unwrap_or_default(), [at.node(first, self)?, at.node(second, self)?]);
        let (keyword, mut control) = (cursor.keyword(&["value", "cur", "vol", "i", "v", "r", "c"]), None);
        match (letter, keyword) {
            (_, Some(_)) | ('r' | 'c', None) => {}
            ('v' | 'i', None) => cursor.skip_dc(),
            ('e' | 'g' | 'f' | 'h', None) => {
                let (function, count) = if "eg".contains(letter) { ("v", 2) } else { ("i", 1) };
                let names = (0..count).map(|_| cursor.word().map(|name| Formula::Name(name.to_owned())));
                control = Some(Formula::Call(function.into(), names.collect::<Option<_>>().ok_or(KNOWN)?));
            }
            _ => return Err(KNOWN.into()),
        }
        let value = match control {
            Some(control) => Formula::Call("*".into(), vec![cursor.value()?, control]),
            None => cursor.value()?,
        };
        let value = at.work_out(&value, self)?;
        for (option, start) in cursor.assignments()? {
            if (letter, option.as_str(), nodes[1].as_str()) != ('c', "ic", GROUND) {
                return Err(format!("{} has no meaning here; remove it", quoted(&option)));
            }
            let start = (nodes[0].clone(), at.number(&start, self)?);
            self.flat.starts.push(start);
        }
        let device = match (letter, keyword, number(&value)) {
            ('r' | 'c', _, Some(size)) if size <= 0.0 => return Err("the value must be above zero".into()),
            ('r', _, Some(ohms)) => Device::Resistor(ohms.into()),
            ('c', _, Some(farads)) => Device::Capacitor(farads.into()),
            ('r', ..) | ('b', Some("r"), _) => {
                Device::BehaviouralCurrent(Expr::across(&nodes[0], &nodes[1]) / value)
            }
            ('b', Some("i"), _) | ('g' | 'f' | 'i', ..) => Device::BehaviouralCurrent(value),
            ('b', Some("v"), _) | ('e' | 'h' | 'v', ..) => Device::BehaviouralVoltage(value),
            _ => return Err(KNOWN.into()),
        };
        let name = self.name(at, 'e', name);
        if self.flat.parts.iter().any(|part| part.name == name) {
            return Err("another element has this name; rename one".into());
        }
        self.flat.parts.push(Element::new(&name, &nodes, device));
        Ok(())
    }

    /// A capacitor of one farad does it.
    fn integral(&mut self, at: At, arguments: &[Expr]) -> Parsed<Expr> {
        let start = arguments.get(1).map_or(Some(0.0), number).filter(|_| arguments.len() <= 2);
        let start = start.ok_or("an integral takes a value and a constant to start from, and no reset")?;
        let node = self.name(at, 'i', &format!("integral{}", self.flat.parts.len()));
        self.flat.parts.extend([
            Element::new(
                &format!("{node}_feed"),
                &[GROUND, &node],
                Device::BehaviouralCurrent(arguments[0].clone()),
            ),
            Element::new(&format!("{node}_sum"), &[&node, GROUND], Device::Capacitor(1.0.into())),
        ]);
        self.flat.starts.push((node.clone(), start));
        Ok(Expr::voltage(&node))
    }
}
