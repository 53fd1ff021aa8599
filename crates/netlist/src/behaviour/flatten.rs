//! Works a subcircuit out to two-terminal parts, with every parameter and function put in.

use std::collections::HashMap;

use super::{
    Syntax,
    functions::{constant, number, portable},
};
use crate::{
    Error, Result,
    circuit::{Expr, GROUND, Term},
    library::{
        expr::{self, Cursor, Parsed},
        source::{Item, Statement},
    },
    text::quoted,
};

const MOST_PARTS: usize = 200;
const MOST_DEPTH: usize = 200;
/// Of one expression, and of the work on all of them.
const MOST_TERMS: usize = 5000;
const MOST_WORK: usize = 5_000_000;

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

#[derive(Clone, Default)]
struct Scope {
    path: String,
    ports: HashMap<String, String>,
    /// A parameter is a function of nothing.
    functions: HashMap<String, (Vec<String>, expr::Expr)>,
}

struct Flattener<'a> {
    syntax: Syntax,
    definitions: Vec<(&'a Statement, &'a [Item])>,
    flat: Flat,
    /// The flat name of each node and element, by its path.
    names: HashMap<String, String>,
    work: usize,
}

/// The one subcircuit among the items that no other calls.
pub(crate) fn flatten(items: &[Item], syntax: Syntax, origin: &str) -> Result<Flat> {
    let definitions: Vec<(&Statement, &[Item])> = items
        .iter()
        .filter_map(
            |item| if let Item::Subcircuit(header, body) = item { Some((header, &body[..])) } else { None },
        )
        .collect();
    let calls =
        || definitions.iter().flat_map(|one| statements(one.1)).filter(|line| line.text().starts_with('x'));
    let is_top =
        |one: &&(&Statement, &[Item])| !calls().any(|call| words(call).last() == Some(&one.0.word(1)));
    let [&(header, body)] = definitions.iter().filter(is_top).collect::<Vec<_>>()[..] else {
        let problem = "it must have just one subcircuit that no other calls: `.subckt NAME top bottom`";
        return Err(Error::input(origin, problem));
    };
    if let Some(line) = statements(items).find(|line| !is_definition(line) && line.word(0) != ".end") {
        return Err(
            line.error("only .subckt, .param and .func may stand outside a subcircuit; start a title with *")
        );
    }
    let mut flattener =
        Flattener { syntax, definitions, flat: Flat::default(), names: HashMap::new(), work: 0 };
    let mut scope = Scope::default();
    flattener.define(&mut scope, items)?;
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
    flattener.add(header, body, scope, Vec::new())?;
    Ok(flattener.flat)
}

fn statements(items: &[Item]) -> impl Iterator<Item = &Statement> {
    items.iter().filter_map(|item| if let Item::Plain(statement) = item { Some(statement) } else { None })
}

fn is_definition(statement: &Statement) -> bool {
    [".param", ".params", ".func"].contains(&statement.word(0))
}

/// The words before any `name=`, and what follows them.
fn split(statement: &Statement) -> (Vec<&str>, Cursor<'_>) {
    let mut cursor = Cursor::new(statement.text());
    let words = std::iter::from_fn(|| if cursor.take("params:") { None } else { cursor.word() }).collect();
    (words, cursor)
}

fn words(statement: &Statement) -> Vec<&str> {
    split(statement).0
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

    /// Takes in `.param a=1 b=2`, `.func f(x) {..}` and `.param f(x)=..`.
    fn define(&mut self, scope: &mut Scope, items: &[Item]) -> Result<()> {
        for line in statements(items).filter(|line| is_definition(line)) {
            let mut cursor = Cursor::new(&line.text()[line.word(0).len()..]);
            let Some(name) = cursor.word() else {
                let values = cursor.assignments().map_err(|problem| line.error(problem))?;
                scope.functions.extend(values.into_iter().map(|(name, value)| (name, (Vec::new(), value))));
                continue;
            };
            let listed = cursor.take("(").then(|| cursor.rest().split_once(')')).flatten();
            let Some((arguments, body)) = listed else {
                return Err(line.error("write .param name=value, or .func name(x) {expression}"));
            };
            let arguments =
                arguments.split(',').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned);
            let body = whole(Cursor::new(body.trim_start().trim_start_matches('=')));
            scope
                .functions
                .insert(name.to_owned(), (arguments.collect(), body.map_err(|problem| line.error(problem))?));
        }
        Ok(())
    }

    fn add(
        &mut self,
        header: &Statement,
        body: &[Item],
        mut scope: Scope,
        given: Vec<(String, f64)>,
    ) -> Result<()> {
        let defaults = split(header).1.assignments().map_err(|problem| header.error(problem))?;
        // An outer parameter keeps the value that it has out there, whatever this subcircuit hides.
        let outer = scope.clone();
        for (_, value) in scope.functions.values_mut().filter(|function| function.0.is_empty()) {
            if let Ok(number) = self.number(value, &outer) {
                *value = expr::Expr::Number(number);
            }
        }
        let is_own = |(name, value): &(String, expr::Expr)| *value != expr::Expr::Name(name.clone());
        scope
            .functions
            .extend(defaults.into_iter().filter(is_own).map(|(name, value)| (name, (Vec::new(), value))));
        self.define(&mut scope, body)?;
        for (name, value) in given {
            if scope.functions.insert(name.clone(), (Vec::new(), expr::Expr::Number(value))).is_none() {
                return Err(header
                    .error(format!("it has no parameter {}; declare it after `params:`", quoted(&name))));
            }
        }
        for line in statements(body).filter(|line| !is_definition(line)) {
            self.work += MOST_WORK / (10 * MOST_PARTS);
            if self.flat.parts.len() > MOST_PARTS
                || scope.path.matches('/').count() > 16
                || self.work > MOST_WORK
            {
                return Err(line.error(format!(
                    "it goes past the limit of {MOST_PARTS} elements; does a subcircuit call itself?"
                )));
            }
            match line.text().chars().next() {
                Some('x') => self.call(line, &scope)?,
                _ if line.word(0) == ".ic" => {
                    self.starts(line, &scope).map_err(|problem| line.error(problem))?
                }
                _ => self.element(line, &scope).map_err(|problem| line.error(problem))?,
            }
        }
        Ok(())
    }

    fn call(&mut self, line: &Statement, scope: &Scope) -> Result<()> {
        let (own, mut rest) = split(line);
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
        let inner =
            Scope { path: format!("{}{}/", scope.path, own[0]), ports, functions: scope.functions.clone() };
        self.add(header, body, inner, given)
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
        let value = self.work_out(&value, scope, &HashMap::new(), 0)?;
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
        number(&self.work_out(value, scope, &HashMap::new(), 0)?).ok_or("this must be a constant".into())
    }

    fn work_out(
        &mut self,
        value: &expr::Expr,
        scope: &Scope,
        locals: &HashMap<&str, Expr>,
        depth: usize,
    ) -> Parsed<Expr> {
        if depth > MOST_DEPTH || self.work > MOST_WORK {
            return Err("the expression never ends; does a parameter or a function use itself?".into());
        }
        let (name, arguments) = match value {
            expr::Expr::Number(number) => return Ok((*number).into()),
            expr::Expr::Name(name) if locals.contains_key(name.as_str()) => {
                return Ok(locals[name.as_str()].clone());
            }
            expr::Expr::Name(name) => (name.as_str(), &[][..]),
            expr::Expr::Call(name, arguments) => (name.as_str(), &arguments[..]),
        };
        match (name, arguments) {
            ("v", [expr::Expr::Name(node)]) => return Ok(Expr::voltage(&self.node(scope, node))),
            ("v", [expr::Expr::Name(plus), expr::Expr::Name(minus)]) => {
                return Ok(Expr::across(&self.node(scope, plus), &self.node(scope, minus)));
            }
            ("i", [expr::Expr::Name(element)]) => {
                return Ok(Expr(Term::Current(self.name(scope, 'e', element))));
            }
            // The other branch may divide by the zero that the condition guards against.
            ("if" | "?" | "ternary_fcn", [test, then, otherwise]) => {
                let test = self.work_out(test, scope, locals, depth + 1)?;
                if let Some(truth) = number(&portable(name, &[test, 1.0.into(), 0.0.into()], self.syntax)?) {
                    return self.work_out(
                        if truth == 0.0 { otherwise } else { then },
                        scope,
                        locals,
                        depth + 1,
                    );
                }
            }
            _ => {}
        }
        let arguments = arguments.iter().map(|one| self.work_out(one, scope, locals, depth + 1));
        let arguments: Vec<Expr> = arguments.collect::<Parsed<_>>()?;
        let found = match scope.functions.get(name).filter(|known| known.0.len() == arguments.len()) {
            Some((names, body)) => self.work_out(
                body,
                scope,
                &names.iter().map(String::as_str).zip(arguments).collect(),
                depth + 1,
            )?,
            None if arguments.is_empty() => constant(name)
                .ok_or_else(|| format!("{} is no parameter; define it with .param", quoted(name)))?
                .into(),
            None => {
                self.flat.owners.extend(
                    Syntax::owning(name, arguments.len()).filter(|one| !self.flat.owners.contains(one)),
                );
                if ["sdt", "idt"].contains(&name) {
                    self.integral(scope, &arguments)?
                } else {
                    portable(name, &arguments, self.syntax)?
                }
            }
        };
        let mut terms = 0;
        found.0.visit(&mut |_| terms += 1);
        self.work += terms;
        match number(&found) {
            _ if terms > MOST_TERMS => {
                Err(format!("the expression comes to over {MOST_TERMS} terms; simplify it"))
            }
            Some(number) if !number.is_finite() => {
                Err(format!("a value comes to {number}; check for a division by zero"))
            }
            known => Ok(known.map_or(found, Expr::from)),
        }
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

fn whole(mut cursor: Cursor) -> Parsed<expr::Expr> {
    let value = cursor.value()?;
    if cursor.is_done() {
        Ok(value)
    } else {
        Err(format!("{} is left over after the expression", quoted(cursor.rest())))
    }
}
