//! The one elaborator. It owns the search for subcircuits, port binding, scopes, `.if`, `.func`, `m=` and the
//! limits, so that a text means the same whatever it is read as.

mod evaluate;
mod scope;

use memspike_circuit::{Error, Expr, GROUND, Result};
use memspike_files::text::quoted;
pub use scope::Scope;

use crate::{
    Dialect, functions,
    source::{Item, Statement, all_lines},
    syntax::{Cursor, Parsed},
};

const MOST_LEVELS: usize = 32;
/// In a cell it can only mean ground. In a whole deck it is a node like any other.
pub(crate) const HSPICE_GROUND: &str = "gnd!";

/// Parameters and their values, in the order given.
pub type Values = Vec<(String, f64)>;

/// How a text is read, and how much of it has been.
#[derive(Clone, Copy, Default)]
pub struct Reader {
    /// Whose operators and numbers it has.
    pub grammar: Dialect,
    /// Whether `m=` on a call may be a parameter like any other, as in LTspice. In ngspice it makes copies.
    pub takes_m: bool,
    /// Whether a fault counts only once it is met, as suits a library of which little is used.
    pub is_lenient: bool,
    /// Whether every voltage that an expression reads is taken as zero.
    pub is_at_rest: bool,
    /// Whether it is a user's cell, which has no models and in which nothing may be passed over.
    pub is_of_a_cell: bool,
    /// The most lines that it may come to.
    pub most_lines: usize,
    /// The lines so far.
    pub lines: usize,
    /// The terms of expressions so far.
    pub terms: usize,
}

/// What a text is read as. By default its values must all be constants.
pub trait Sink {
    /// The same one each time.
    fn reader(&mut self) -> &mut Reader;

    /// Takes an element or a directive, or refuses it. For a call, that is [`At::descend`].
    fn take(&mut self, at: At) -> Result<()>;

    /// The flat name of a node that is neither a port nor ground.
    fn spell(&mut self, at: At, node: &str) -> Parsed<String>;

    /// The flat name of a node whose voltage an expression reads.
    fn probed(&mut self, _: At, _node: &str) -> Parsed<String> {
        Err("this must be a constant".into())
    }

    /// The current through an element.
    fn current(&mut self, _: At, _element: &str) -> Parsed<Expr> {
        Err("this must be a constant".into())
    }

    /// An operator, or a function that the text does not define. Its scope is that of the definition it is in.
    fn function(&mut self, _: At, name: &str, arguments: &[Expr]) -> Parsed<Expr> {
        functions::of_constants(name, arguments)
    }

    /// A name that the text does not define.
    fn variable(&mut self, _: At, name: &str) -> Parsed<Option<Expr>> {
        Ok((name == "pi").then(|| std::f64::consts::PI.into()))
    }
}

/// One line, in the instance where it stands.
#[derive(Clone, Copy)]
pub struct At<'a> {
    /// What its names mean.
    pub scope: &'a Scope<'a>,
    /// The line.
    pub line: &'a Statement,
}

/// A line that names a model or a subcircuit, worked out.
pub struct Call<'a> {
    /// With its letter.
    pub name: &'a str,
    /// By their flat names.
    pub nodes: Vec<String>,
    /// The model or the subcircuit.
    pub called: &'a str,
    /// Its parameters.
    pub values: Values,
}

impl<'a> At<'a> {
    /// At its start.
    pub fn cursor(self, sink: &mut dyn Sink) -> Cursor<'a> {
        Cursor::new(self.line.text(), sink.reader().grammar)
    }

    /// A node's flat name. Both simulators take `gnd` for ground, even where it is a port.
    pub fn node(self, name: &str, sink: &mut dyn Sink) -> Parsed<String> {
        match self.scope.ports.get(name) {
            _ if [GROUND, "gnd"].contains(&name) => Ok(GROUND.to_owned()),
            Some(outer) => Ok(outer.clone()),
            None => sink.spell(self, name),
        }
    }

    /// The nodes of an `.ic` or a `.nodeset` as they are written, and their voltages.
    pub fn starts(self, sink: &mut dyn Sink) -> Parsed<Vec<(&'a str, f64)>> {
        let (mut cursor, keyword, mut starts) = (self.cursor(sink), self.line.word(0), Vec::new());
        cursor.take(keyword);
        while !cursor.is_done() {
            let node = (cursor.take("v") && cursor.take("(")).then(|| cursor.word()).flatten();
            let Some(node) = node.filter(|_| cursor.take(")")) else {
                return Err(format!(
                    "write {keyword} V(node)=value; to start an inductor's current, give it ic= and uic"
                ));
            };
            cursor.take("=");
            starts.push((node, self.number(&cursor.value()?, sink)?));
            cursor.take(",");
        }
        Ok(starts)
    }

    /// Reads it as `name nodes called key=value`.
    pub fn call(self, sink: &mut dyn Sink) -> Result<Call<'a>> {
        let parts = self.line.parts(sink.reader().grammar)?;
        let [name, nodes @ .., called] = &parts.words[..] else {
            return Err(self.line.error("write its name, its nodes, and then its model or subcircuit"));
        };
        let nodes = self.line.locate(nodes.iter().map(|node| self.node(node, sink)).collect())?;
        Ok(Call { name, nodes, called, values: self.line.locate(self.values(&parts.values, sink))? })
    }

    /// The subcircuit that it calls, if it is a call and the text defines that.
    pub fn subcircuit(self, sink: &mut dyn Sink) -> Option<&'a Item> {
        let words = &self.line.parts(sink.reader().grammar).ok()?.words;
        let called = words.last().filter(|_| words[0].starts_with('x'))?;
        self.scope.outwards().find_map(|scope| scope.subcircuits.get(called.as_str()).copied())
    }

    /// Gives the sink each line of the subcircuit that it calls.
    pub fn descend(self, sink: &mut dyn Sink) -> Result<()> {
        let call = self.call(sink)?;
        let Some(subcircuit) = self.subcircuit(sink) else {
            let cure = "define it, or bring its file in with .include";
            return Err(self.line.error(format!("there is no subcircuit {}; {cure}", quoted(call.called))));
        };
        self.enter(Some(call.name), subcircuit, call.nodes, call.values, sink)
    }

    /// The same for any subcircuit. With no `name`, its names are spelt as those of the top level.
    pub(crate) fn enter(
        self,
        name: Option<&str>,
        subcircuit: &Item,
        nodes: Vec<String>,
        given: Values,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let reader = *sink.reader();
        let ports = subcircuit.line.parts(reader.grammar)?.words.get(2..).unwrap_or_default();
        if ports.len() != nodes.len() {
            let (given, ports) = (nodes.len(), quoted(&ports.join(" ")));
            return Err(self.line.error(format!("it is called with {given} nodes for the ports {ports}")));
        }
        let mut scope = Scope::within(self.scope, name);
        scope.ports = ports.iter().map(String::as_str).zip(nodes).collect();
        let is_used = |port: &String| subcircuit.body.iter().any(|item| item.line.uses(port));
        let is_in_doubt = |(index, port)| ports[..index].contains(port) && is_used(port);
        if !reader.is_lenient && ports.iter().enumerate().any(is_in_doubt) {
            return Err(subcircuit.line.error("each port needs a name of its own; rename one"));
        }
        scope.given = given.iter().cloned().collect();
        scope.define(Some(&subcircuit.line), &subcircuit.body, sink)?;
        for (name, value) in &given {
            self.line.locate(scope.check_given(name, *value, subcircuit, reader))?;
        }
        scope.walk(sink)
    }
}

impl Scope<'_> {
    /// Gives the sink each of its elements and directives.
    pub fn walk(&self, sink: &mut dyn Sink) -> Result<()> {
        for &line in &self.lines {
            let Reader { lines, most_lines, .. } = sink.reader();
            *lines += 1;
            if lines > most_lines || self.calls.len() > MOST_LEVELS {
                let limits = format!("{most_lines} lines or {MOST_LEVELS} levels");
                return Err(
                    line.error(format!("it goes past the limit of {limits}; does a subcircuit call itself?"))
                );
            }
            sink.take(At { scope: self, line })?;
        }
        Ok(())
    }
}

/// Elaborates a file that is one cell: the one subcircuit that no other calls. `kind` and `ports` describe it, and
/// `bind` gives the flat name of each of its ports.
pub(crate) fn only_cell<S: Sink>(
    items: &[Item],
    origin: &str,
    [kind, ports]: [&str; 2],
    sink: &mut S,
    bind: impl FnOnce(&mut S, At, &[String]) -> Parsed<Vec<String>>,
) -> Result<()> {
    (sink.reader().is_of_a_cell, sink.reader().takes_m) = (true, true);
    let (scope, grammar) = (&Scope::top(items, &[], sink)?, sink.reader().grammar);
    if let Some(line) = scope.lines.iter().find(|line| line.text() != ".end") {
        return Err(
            line.error("only .subckt, .param and .func may stand outside a subcircuit; start a title with *")
        );
    }
    let mut tops = scope.subcircuits.clone();
    all_lines(items).filter_map(Statement::called).for_each(|called| _ = tops.remove(called));
    let [cell] = tops.values().collect::<Vec<_>>()[..] else {
        let mut names: Vec<String> = tops.keys().map(|name| quoted(name)).collect();
        names.sort();
        let cure = match names.len() {
            0 => format!("give one, `.subckt NAME {ports}`"),
            _ => format!("choose one of {} with --{kind}-name", names.join(", ")),
        };
        return Err(Error::input(
            origin,
            format!("it has {} subcircuits that no other calls; {cure}", names.len()),
        ));
    };
    let (at, ports) = (At { scope, line: &cell.line }, cell.line.parts(grammar)?.words.get(2..));
    let nodes = cell.line.locate(bind(sink, at, ports.unwrap_or_default()))?;
    at.enter(None, cell, nodes, Vec::new(), sink)
}
