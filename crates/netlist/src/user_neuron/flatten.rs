//! Checks a user's subcircuits, and flattens them into one list of elements.

use std::collections::{HashMap, HashSet};

use super::UserNeuron;
use crate::{
    Error, Result,
    circuit::{Device, Element, GROUND, Polarity, RESERVED, is_identifier},
    process::Transistor,
    quantity,
    statements::Statement,
    text::quoted,
};

const NEEDED_PORTS: [&str; 3] = ["in", "spike", "vdd"];
const OTHER_PORTS: [&str; 4] = ["membrane", "v_leak", "spike_b", "gnd"];
const MAX_ELEMENTS: usize = 10_000;
const MAX_DEPTH: usize = 16;
/// A size above this, in metres, was surely meant in microns.
const LARGEST_SIZE: f64 = 0.01;

type Values = HashMap<String, f64>;

struct Definition<'a> {
    heading: &'a Statement,
    ports: Vec<String>,
    /// Names and values in turn.
    defaults: Vec<String>,
    body: Vec<&'a Statement>,
}

/// One use of a definition.
struct Scope {
    prefix: String,
    nodes: HashMap<String, String>,
    values: Values,
    depth: usize,
}

pub(super) fn neuron(statements: &[Statement], origin: &str) -> Result<UserNeuron> {
    let (definitions, mut values) = definitions(statements)?;
    let calls = definitions.values().flat_map(|one| &one.body).filter(|line| line.keyword().starts_with('x'));
    let called: HashSet<String> = calls
        .filter_map(|call| words(call).into_iter().rfind(|word| definitions.contains_key(word)))
        .collect();
    let tops: Vec<&Definition> =
        definitions.iter().filter(|(name, _)| !called.contains(*name)).map(|(_, one)| one).collect();
    let [top] = tops[..] else {
        let problem = format!(
            "it has {} subcircuits that no other calls; give one, `.subckt NAME in spike vdd`",
            tops.len()
        );
        return Err(Error::input(origin, problem));
    };
    check_ports(top)?;
    assign(&mut values, &top.defaults, &Values::new(), top.heading)?;
    let mut flat = Flat {
        definitions: &definitions,
        elements: Vec::new(),
        names: HashSet::new(),
        origins: HashMap::new(),
    };
    let ports: Vec<String> = top.ports.iter().filter(|port| *port != "gnd").cloned().collect();
    let nodes = ports.iter().map(|port| (port.clone(), port.clone())).collect();
    flat.add(top, Scope { prefix: String::new(), nodes, values, depth: 0 })?;
    let (started, devices): (Vec<_>, Vec<_>) =
        flat.elements.iter().partition(|element| element.full_name().is_none());
    let used: HashSet<&String> = devices.iter().flat_map(|element| &element.nodes).collect();
    let mut named = ports
        .iter()
        .filter(|port| *port != "v_leak")
        .chain(started.iter().flat_map(|element| &element.nodes));
    if let Some(node) = named.find(|node| !used.contains(node)) {
        return Err(top
            .heading
            .error(format!("nothing is connected to `{node}`; check its spelling in the elements")));
    }
    Ok(UserNeuron { ports, elements: flat.elements.into() })
}

fn words(statement: &Statement) -> Vec<String> {
    statement.words.iter().map(|word| word.1.to_ascii_lowercase()).collect()
}

fn definitions(statements: &[Statement]) -> Result<(HashMap<String, Definition<'_>>, Values)> {
    let (mut all, mut open, mut values) = (HashMap::new(), None::<(String, Definition)>, Values::new());
    for statement in statements {
        let words = words(statement);
        match (words[0].as_str(), &mut open) {
            (".subckt", None) if words.len() > 2 => {
                let mut halves = words[2..].split(|word| word == "params:").map(<[String]>::to_vec);
                let [ports, defaults] = [(); 2].map(|()| halves.next().unwrap_or_default());
                if (0..ports.len())
                    .take(MAX_ELEMENTS)
                    .any(|at| ports[at] == GROUND || ports[..at].contains(&ports[at]))
                {
                    return Err(
                        statement.error("each port needs a name of its own, and 0 is ground; rename one")
                    );
                }
                open = Some((
                    words[1].clone(),
                    Definition { heading: statement, ports, defaults, body: Vec::new() },
                ));
            }
            (".ends", Some(_)) => {
                if let Some(earlier) = open.take().and_then(|(name, one)| all.insert(name, one)) {
                    return Err(earlier.heading.error("another subcircuit has this name; rename one"));
                }
            }
            (".param", None) => assign(&mut values, &words[1..], &Values::new(), statement)?,
            (".end", None) => {}
            (_, Some((_, definition))) => definition.body.push(statement),
            _ => {
                return Err(statement.error(
                    "only .subckt and .param may stand outside a subcircuit; start a title with *, and give models with --model-card",
                ));
            }
        }
    }
    open.map_or(Ok((all, values)), |(_, one)| Err(one.heading.error("this subcircuit has no .ends; add one")))
}

fn check_ports(Definition { heading, ports, .. }: &Definition) -> Result<()> {
    let is_known = |port: &&String| NEEDED_PORTS.iter().chain(&OTHER_PORTS).any(|known| known == port);
    let problem = if let Some(port) = ports.iter().find(|port| !is_known(port)) {
        format!("{} is no port of a neuron", quoted(port))
    } else if let Some(port) = NEEDED_PORTS.iter().find(|needed| !ports.iter().any(|port| port == *needed)) {
        format!("the port `{port}` is missing")
    } else {
        return Ok(());
    };
    Err(heading.error(format!(
        "{problem}; give {} in any order, any of {}, and then parameters after `params:`",
        NEEDED_PORTS.join(", "),
        OTHER_PORTS.join(", ")
    )))
}

/// Sets `values` from names and values in turn. A value may name one of `outer`, or else of `values`.
fn assign(values: &mut Values, pairs: &[String], outer: &Values, statement: &Statement) -> Result<()> {
    for pair in pairs.chunks(2) {
        let text = pair.get(1).map_or("", String::as_str);
        let value = number(text, outer, statement).or_else(|_| number(text, values, statement))?;
        values.insert(pair[0].clone(), value);
    }
    Ok(())
}

fn number(text: &str, values: &Values, statement: &Statement) -> Result<f64> {
    let bare = text.strip_prefix('{').and_then(|text| text.strip_suffix('}')).unwrap_or(text);
    values.get(bare).copied().or_else(|| quantity::parse_spice(bare)).ok_or_else(|| {
        statement.error(format!(
            "{} is no number and no parameter; replace an expression by its value",
            quoted(text)
        ))
    })
}

struct Flat<'a> {
    definitions: &'a HashMap<String, Definition<'a>>,
    elements: Vec<Element>,
    /// Of elements and of calls, with their paths.
    names: HashSet<String>,
    /// Where each flat node came from.
    origins: HashMap<String, String>,
}

impl Flat<'_> {
    /// A node's name in the flat list.
    fn node(&mut self, name: &str, scope: &Scope, statement: &Statement) -> Result<String> {
        if let Some(outer) = scope.nodes.get(name) {
            return Ok(outer.clone());
        }
        if [GROUND, "gnd"].contains(&name) {
            return Ok(GROUND.to_owned());
        }
        // A number is a node's name in SPICE, but not in our decks.
        let letter =
            if scope.depth == 0 && name.starts_with(|c: char| c.is_ascii_digit()) { "node_" } else { "" };
        let (node, origin) = (format!("{}{letter}{name}", scope.prefix), format!("{}/{name}", scope.prefix));
        let problem = if ["vdd", "v_leak"].contains(&name) {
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
        Err(statement.error(format!("{} {problem}", quoted(name))))
    }

    fn add(&mut self, definition: &Definition, mut scope: Scope) -> Result<()> {
        for statement in definition.body.iter().filter(|statement| statement.keyword() == ".param") {
            assign(&mut scope.values, &words(statement)[1..], &Values::new(), statement)?;
        }
        for statement in &definition.body {
            if self.elements.len() + self.names.len() > 2 * MAX_ELEMENTS || scope.depth > MAX_DEPTH {
                let limits = format!("{MAX_ELEMENTS} elements or {MAX_DEPTH} levels");
                return Err(statement
                    .error(format!("it goes past the limit of {limits}; does a subcircuit call itself?")));
            }
            let words = words(statement);
            match words[0].as_str() {
                ".param" => {}
                ".ic" => words[1..]
                    .chunks(3)
                    .try_for_each(|words| self.initial_voltage(words, &scope, statement))?,
                _ => self.element(&words, &scope, statement)?,
            }
        }
        Ok(())
    }

    fn initial_voltage(&mut self, words: &[String], scope: &Scope, statement: &Statement) -> Result<()> {
        let ([_, node, volts], "v") = (words, words[0].as_str()) else {
            return Err(statement.error("write .ic V(node)=volts"));
        };
        let device = Device::InitialVoltage(number(volts, &scope.values, statement)?.into());
        let nodes = vec![self.node(node, scope, statement)?];
        self.elements.push(Element { name: String::new(), nodes, device });
        Ok(())
    }

    fn element(&mut self, words: &[String], scope: &Scope, statement: &Statement) -> Result<()> {
        let (letter, name) = words[0].split_at_checked(1).unwrap_or_default();
        let value = |text: &str| number(text, &scope.values, statement);
        let size = |text: &str| match value(text)? {
            size if size > 0.0 => Ok(size.into()),
            _ => Err(statement.error("the value must be above zero")),
        };
        let plain: Vec<&str> = words[1..].iter().map(String::as_str).collect();
        let (count, device) = match (letter, plain.as_slice()) {
            ("m", [_, _, _, _, model, ..]) => (4, Some(transistor(model, &words[6..], scope, statement)?)),
            ("r", [_, _, ohms]) => (2, Some(Device::Resistor(size(ohms)?))),
            ("c", [_, _, farads]) => (2, Some(Device::Capacitor(size(farads)?))),
            ("v", [_, _, volts] | [_, _, "dc", volts]) => (2, Some(Device::Voltage(value(volts)?.into()))),
            ("i", [_, _, amperes] | [_, _, "dc", amperes]) => {
                (2, Some(Device::Current(value(amperes)?.into())))
            }
            ("x", _) => (0, None),
            _ => {
                return Err(statement.error(
                    "a neuron may hold only `M d g s b model W= L=`, `R a b value`, C, constant V and I, X, .param and .ic",
                ));
            }
        };
        let name = format!("{}{name}", scope.prefix);
        if !is_identifier(&format!("x{name}")) || !self.names.insert(format!("{letter}{name}")) {
            return Err(statement
                .error(format!("{} needs a name of its own, of letters, digits and _", quoted(&words[0]))));
        }
        let Some(device) = device else { return self.call(words, scope, statement) };
        let nodes =
            plain[..count].iter().map(|node| self.node(node, scope, statement)).collect::<Result<_>>()?;
        self.elements.push(Element { name, nodes, device });
        Ok(())
    }

    fn call(&mut self, words: &[String], scope: &Scope, statement: &Statement) -> Result<()> {
        let definitions = self.definitions;
        let fits = |at: usize| {
            definitions.get(&words[at]).filter(|one| one.ports.len() == at - 1).map(|one| (at, one))
        };
        let Some((at, definition)) = (1..words.len()).find_map(fits) else {
            return Err(statement
                .error("no subcircuit of this file has that name and that many ports; define it here"));
        };
        let mut values = scope.values.clone();
        let arguments: Vec<String> =
            words[at + 1..].iter().filter(|word| *word != "params:").cloned().collect();
        let is_declared = |name: &&String| definition.defaults.iter().step_by(2).any(|known| known == *name);
        if let Some(name) = arguments.iter().step_by(2).find(|name| !is_declared(name)) {
            return Err(statement.error(format!(
                "the subcircuit has no parameter {}; declare it after `params:`",
                quoted(name)
            )));
        }
        assign(&mut values, &arguments, &scope.values, statement)?;
        // After the arguments, since a default may name one.
        let is_given = |pair: &[String]| arguments.iter().step_by(2).any(|name| *name == pair[0]);
        let defaults: Vec<String> =
            definition.defaults.chunks(2).filter(|pair| !is_given(pair)).flatten().cloned().collect();
        assign(&mut values, &defaults, &Values::new(), definition.heading)?;
        let connect =
            |(port, node): (&String, &String)| Ok((port.clone(), self.node(node, scope, statement)?));
        let nodes = definition.ports.iter().zip(&words[1..]).map(connect).collect::<Result<_>>()?;
        let prefix = format!("{}{}__", scope.prefix, words[0]);
        self.add(definition, Scope { prefix, nodes, values, depth: scope.depth + 1 })
    }
}

fn transistor(model: &str, sizes: &[String], scope: &Scope, statement: &Statement) -> Result<Device> {
    let polarity = match model {
        "nch" | "nmos" => Polarity::N,
        "pch" | "pmos" => Polarity::P,
        _ => {
            return Err(statement.error(format!(
                "the model {} is unknown; write nch or pch, the process's own",
                quoted(model)
            )));
        }
    };
    let mut given = Values::new();
    assign(&mut given, sizes, &scope.values, statement)?;
    let size = |name: &str| given.get(name).copied().filter(|size| *size > 0.0 && *size < LARGEST_SIZE);
    let (Some(width), Some(length), 2) = (size("w"), size("l"), given.len()) else {
        return Err(statement.error("give a transistor just its W and L, in metres, such as W=180n L=45n"));
    };
    Ok(Device::Transistor { drawn: Transistor { polarity, width, length }, flaws: Default::default() })
}
