//! Works a subcircuit out to two-terminal parts, with every parameter and function put in.

use std::{collections::HashMap, rc::Rc};

use super::{
    Syntax,
    functions::{number, portable},
    scope::{Definitions, Meaning, is_definition},
};
use crate::{
    Error, Result,
    circuit::{Expr, GROUND, Term},
    library::{
        expr::{self, Cursor, Parsed},
        source::{Item, Statement, plain, subcircuits},
    },
    text::quoted,
};

const MOST_PARTS: usize = 200;
const MOST_LINES: usize = 10 * MOST_PARTS;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Resistor(f64),
    Capacitor(f64),
    /// From the first node to the second.
    Current(Expr),
    Voltage(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub name: String,
    pub nodes: [String; 2],
    pub kind: Kind,
}

/// Its first two ports are the nodes `plus` and `minus`, and every other name starts with `u_`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Flat {
    pub parts: Vec<Part>,
    /// The nodes of its further ports.
    pub outputs: Vec<String>,
    pub starts: Vec<(String, f64)>,
    /// The simulators whose own constructs it uses.
    pub owners: Vec<Syntax>,
}

struct Scope {
    path: String,
    ports: HashMap<String, String>,
    definitions: Rc<Definitions>,
}

struct Flattener<'a> {
    syntax: Syntax,
    definitions: Vec<(&'a Statement, &'a [Item])>,
    flat: Flat,
    /// The flat name of each node and element, by its path.
    names: HashMap<String, String>,
    lines: usize,
    work: usize,
}

/// The one subcircuit among the items that no other calls.
pub(crate) fn flatten(items: &[Item], syntax: Syntax, origin: &str) -> Result<Flat> {
    let definitions: Vec<(&Statement, &[Item])> = subcircuits(items).collect();
    let calls =
        || definitions.iter().flat_map(|one| plain(one.1)).filter(|line| line.text().starts_with('x'));
    let is_top =
        |one: &&(&Statement, &[Item])| !calls().any(|call| words(call).last() == Some(&one.0.word(1)));
    let [&(header, body)] = definitions.iter().filter(is_top).collect::<Vec<_>>()[..] else {
        let problem = "it must have just one subcircuit that no other calls: `.subckt NAME top bottom`";
        return Err(Error::input(origin, problem));
    };
    if let Some(line) = plain(items).find(|line| !is_definition(line) && line.word(0) != ".end") {
        return Err(
            line.error("only .subckt, .param and .func may stand outside a subcircuit; start a title with *")
        );
    }
    let mut flattener =
        Flattener { syntax, definitions, flat: Flat::default(), names: HashMap::new(), lines: 0, work: 0 };
    let outermost = Definitions::of_deck(items, |text| Cursor::new(text), &[])?;
    let definitions = outermost.within(header, body, |text| Cursor::new(text), Vec::new())?;
    let mut scope = Scope { path: String::new(), ports: HashMap::new(), definitions };
    let ports = &words(header)[2.min(words(header).len())..];
    if ports.len() < 2 || ports[0] == ports[1] || ports[..2].iter().any(|port| [GROUND, "gnd"].contains(port))
    {
        return Err(
            header.error("its first two ports must be the device's two terminals, and neither may be ground")
        );
    }
    scope.ports =
        ports.iter().zip(["plus", "minus"]).map(|(port, node)| ((*port).into(), node.into())).collect();
    flattener.flat.outputs = ports[2..].iter().map(|port| flattener.node(&scope, port)).collect();
    flattener.add(body, &scope)?;
    Ok(flattener.flat)
}

fn words(statement: &Statement) -> Vec<&str> {
    Cursor::new(statement.text()).words()
}

impl Flattener<'_> {
    fn name(&mut self, scope: &Scope, family: char, name: &str) -> String {
        let plain = format!("u_{}{name}", scope.path).replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let key = format!("{family}{}{name}", scope.path);
        let is_taken = self.names.iter().any(|(other, flat)| *flat == plain && *other != key);
        let unique = if is_taken { format!("{plain}_{}", self.names.len()) } else { plain };
        self.names.entry(key).or_insert(unique).clone()
    }

    fn node(&mut self, scope: &Scope, name: &str) -> String {
        match scope.ports.get(name) {
            Some(outer) => outer.clone(),
            None if [GROUND, "gnd"].contains(&name) => GROUND.to_owned(),
            None => self.name(scope, 'n', name),
        }
    }

    fn add(&mut self, body: &[Item], scope: &Scope) -> Result<()> {
        for line in plain(body).filter(|line| !is_definition(line)) {
            self.lines += 1;
            if self.flat.parts.len() > MOST_PARTS
                || scope.path.matches('/').count() > 16
                || self.lines > MOST_LINES
            {
                return Err(line.error(format!(
                    "it goes past the limit of {MOST_PARTS} elements; does a subcircuit call itself?"
                )));
            }
            match line.text().chars().next() {
                Some('x') => self.call(line, scope)?,
                _ if line.word(0) == ".ic" => {
                    self.starts(line, scope).map_err(|problem| line.error(problem))?
                }
                _ => self.element(line, scope).map_err(|problem| line.error(problem))?,
            }
        }
        Ok(())
    }

    fn call(&mut self, line: &Statement, scope: &Scope) -> Result<()> {
        let mut rest = Cursor::new(line.text());
        let own = rest.words();
        let fits = |one: &&(&Statement, &[Item])| {
            own.len() > 2 && own.last() == Some(&one.0.word(1)) && words(one.0).len() == own.len()
        };
        let Some(&(header, body)) = self.definitions.iter().find(fits) else {
            return Err(
                line.error("no subcircuit of this file has that name and that many ports; define it here")
            );
        };
        let mut given = || {
            let values = rest.assignments()?.into_iter();
            values.map(|(name, value)| Ok((name, self.number(&value, scope)?))).collect::<Parsed<Vec<_>>>()
        };
        let given = given().map_err(|problem| line.error(problem))?;
        let ports = words(header).into_iter().skip(2).zip(&own[1..]);
        let ports = ports.map(|(port, node)| (port.to_owned(), self.node(scope, node))).collect();
        let definitions = scope.definitions.within(header, body, |text| Cursor::new(text), given)?;
        self.add(body, &Scope { path: format!("{}{}/", scope.path, own[0]), ports, definitions })
    }

    fn starts(&mut self, line: &Statement, scope: &Scope) -> Parsed<()> {
        let mut cursor = Cursor::new(&line.text()[".ic".len()..]);
        while !cursor.is_done() {
            let node = cursor.take("v(").then(|| cursor.word()).flatten();
            let Some(node) = node.filter(|_| cursor.take(")") && cursor.take("=")) else {
                return Err("write .ic V(node)=value".into());
            };
            let start = (self.node(scope, node), self.number(&cursor.value()?, scope)?);
            self.flat.starts.push(start);
        }
        Ok(())
    }

    fn element(&mut self, line: &Statement, scope: &Scope) -> Parsed<()> {
        const KNOWN: &str =
            "a memristor may hold only R, C, B, E, F, G, H, constant V and I, X, .param, .func and .ic";
        let mut cursor = Cursor::new(line.text());
        let (Some(name), Some(first), Some(second)) = (cursor.word(), cursor.word(), cursor.word()) else {
            return Err(KNOWN.into());
        };
        let (letter, nodes) =
            (name.chars().next().unwrap_or_default(), [first, second].map(|node| self.node(scope, node)));
        let keyword = ["value", "cur", "vol", "i", "v", "r", "c"].into_iter().find(|keyword| {
            let after = cursor.rest().strip_prefix(keyword).map(str::trim_start);
            after.is_some_and(|after| {
                after.starts_with('=') || (*keyword == "value" && after.starts_with('{'))
            })
        });
        let mut control = expr::Expr::Number(1.0);
        match (letter, keyword) {
            (_, Some(keyword)) => _ = cursor.take(keyword) && cursor.take("="),
            ('v' | 'i', None) => _ = cursor.take("dc "),
            ('e' | 'g' | 'f' | 'h', None) => {
                let (function, count) = if "eg".contains(letter) { ("v", 2) } else { ("i", 1) };
                let names = (0..count).map(|_| cursor.word().map(|name| expr::Expr::Name(name.to_owned())));
                control = expr::Expr::Call(function.into(), names.collect::<Option<_>>().ok_or(KNOWN)?);
            }
            ('r' | 'c', None) => {}
            _ => return Err(KNOWN.into()),
        }
        let stated = cursor.value()?;
        let value = if "efgh".contains(letter) && keyword.is_none() {
            expr::Expr::Call("*".into(), vec![stated, control])
        } else {
            stated
        };
        let value = scope.definitions.work_out(&value, &mut (&mut *self, scope))?;
        for (option, start) in cursor.assignments()? {
            if (letter, option.as_str(), nodes[1].as_str()) != ('c', "ic", GROUND) {
                return Err(format!("{} has no meaning here; remove it", quoted(&option)));
            }
            let start = (nodes[0].clone(), self.number(&start, scope)?);
            self.flat.starts.push(start);
        }
        let kind = match (letter, keyword, number(&value)) {
            ('r' | 'c', _, Some(size)) if size <= 0.0 => return Err("the value must be above zero".into()),
            ('r', _, Some(ohms)) => Kind::Resistor(ohms),
            ('c', _, Some(farads)) => Kind::Capacitor(farads),
            ('r', ..) | ('b', Some("r"), _) => Kind::Current(Expr::across(&nodes[0], &nodes[1]) / value),
            ('b', Some("i"), _) | ('g' | 'f' | 'i', ..) => Kind::Current(value),
            ('b', Some("v"), _) | ('e' | 'h' | 'v', ..) => Kind::Voltage(value),
            _ => return Err(KNOWN.into()),
        };
        let name = self.name(scope, 'e', name);
        if self.flat.parts.iter().any(|part| part.name == name) {
            return Err("another element has this name; rename one".into());
        }
        self.flat.parts.push(Part { name, nodes, kind });
        Ok(())
    }

    fn number(&mut self, value: &expr::Expr, scope: &Scope) -> Parsed<f64> {
        scope.definitions.number(value, &mut (&mut *self, scope))
    }

    /// A capacitor of one farad does it.
    fn integral(&mut self, scope: &Scope, arguments: &[Expr]) -> Parsed<Expr> {
        let start = arguments.get(1).map_or(Some(0.0), number).filter(|_| arguments.len() <= 2);
        let start = start.ok_or("an integral takes a value and a constant to start from, and no reset")?;
        let node = self.name(scope, 'i', &format!("integral{}", self.flat.parts.len()));
        let part = |role: &str, nodes: [&str; 2], kind| Part {
            name: format!("{node}_{role}"),
            nodes: nodes.map(str::to_owned),
            kind,
        };
        let parts = [
            part("feed", [GROUND, &node], Kind::Current(arguments[0].clone())),
            part("sum", [&node, GROUND], Kind::Capacitor(1.0)),
        ];
        self.flat.parts.extend(parts);
        self.flat.starts.push((node.clone(), start));
        Ok(Expr::voltage(&node))
    }
}

impl Meaning for (&mut Flattener<'_>, &Scope) {
    fn node(&mut self, name: &str) -> Parsed<String> {
        Ok(self.0.node(self.1, name))
    }

    fn current(&mut self, element: &str) -> Parsed<Expr> {
        Ok(Expr(Term::Current(self.0.name(self.1, 'e', element))))
    }

    fn call(&mut self, name: &str, arguments: &[Expr]) -> Parsed<Expr> {
        let (flattener, scope) = self;
        let owners = &mut flattener.flat.owners;
        owners.extend(Syntax::owning(name, arguments.len()).filter(|one| !owners.contains(one)));
        if ["sdt", "idt"].contains(&name) {
            flattener.integral(scope, arguments)
        } else {
            portable(name, arguments, flattener.syntax)
        }
    }

    fn work(&mut self) -> &mut usize {
        &mut self.0.work
    }
}
