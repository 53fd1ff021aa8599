//! What names mean at the top of a text, or inside one instance of a subcircuit.

use std::{cell::OnceCell, collections::HashMap};

use memspike_circuit::Result;
use memspike_files::text::quoted;

use super::{At, Reader, Sink};
use crate::{
    Dialect,
    source::{Item, Statement, all_lines},
    syntax::{Cursor, Formula, Parsed},
};

const MOST_OPEN_BRANCHES: usize = 64;

/// A parameter is a function of nothing.
pub(super) struct Definition<'a> {
    pub arguments: &'a [String],
    pub body: &'a Formula,
    /// It is worked out once, so that a random one is drawn once.
    pub known: OnceCell<f64>,
}

/// The statements of a body that its `.if` lines let through, by what they define. An instance sees all that
/// its caller does.
#[derive(Default)]
pub struct Scope<'a> {
    /// The names of the calls that lead here, from the top.
    pub calls: Vec<&'a str>,
    /// The elements, and the directives that define nothing.
    pub lines: Vec<&'a Statement>,
    /// Size bins are under the name that they share.
    pub models: HashMap<&'a str, Vec<&'a Statement>>,
    pub(crate) subcircuits: HashMap<&'a str, &'a Item>,
    pub(crate) outer: Option<&'a Scope<'a>>,
    pub(super) ports: HashMap<&'a str, String>,
    /// The values of the call, which win over any definition.
    pub(super) given: HashMap<String, f64>,
    pub(super) definitions: HashMap<&'a str, Definition<'a>>,
    /// In LTspice, the parameters of the header, which win over the body's.
    defaults: Vec<&'a str>,
    /// Definitions that a lenient reader has passed over.
    pub(super) unreadable: Vec<&'a Statement>,
}

impl<'a> Scope<'a> {
    /// That of a whole text, with `given` in place of its own values.
    pub fn top(items: &'a [Item], given: &[(String, f64)], sink: &mut dyn Sink) -> Result<Self> {
        let mut top = Self { given: given.iter().cloned().collect(), ..Self::default() };
        top.define(None, items, sink).map(|()| top)
    }

    pub(super) fn within(outer: &'a Self, call: Option<&'a str>) -> Self {
        Self {
            calls: outer.calls.iter().copied().chain(call).collect(),
            outer: Some(outer),
            ..Self::default()
        }
    }

    /// This scope and those around it, from the inside out.
    pub fn outwards(&self) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(self), |scope| scope.outer)
    }

    /// The calls that lead here, each with `mark` after it.
    pub fn path(&self, mark: &str) -> String {
        self.calls.iter().flat_map(|call| [call, mark]).collect()
    }

    /// Whether it has a parameter or a function of this name, of its own.
    pub(crate) fn defines(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    pub(super) fn define(
        &mut self,
        header: Option<&'a Statement>,
        body: &'a [Item],
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let reader = *sink.reader();
        header.map_or(Ok(()), |header| self.add_definitions(header, reader))?;
        if reader.grammar == Dialect::Ltspice && reader.takes_m {
            self.defaults = self.definitions.keys().copied().collect();
        }
        // A condition may name a parameter that is defined below it.
        let mut open = 0;
        for Item { line, .. } in body {
            open += i32::from(line.word(0) == ".if") - i32::from(line.word(0) == ".endif");
            if open == 0 && line.is_definition() {
                self.add_definitions(line, reader)?;
            }
        }
        // For each open `.if`: its line, whether its present branch counts, and whether one has.
        let mut branches: Vec<(&Statement, bool, bool)> = Vec::new();
        for item @ Item { line, .. } in body {
            let keyword = line.word(0);
            if matches!(keyword, ".if" | ".elseif" | ".else" | ".endif") {
                let before = if keyword == ".if" { Some((line, false, false)) } else { branches.pop() };
                let (first, _, is_spent) = before.ok_or_else(|| line.error("this has no .if; remove it"))?;
                if branches.len() == MOST_OPEN_BRANCHES {
                    return Err(line.error(".if lines are nested too deeply; is an .endif missing?"));
                }
                if keyword != ".endif" {
                    let is_open = !is_spent && branches.iter().all(|branch| branch.1);
                    let counts = is_open && (keyword == ".else" || line.locate(self.holds(line, sink))?);
                    branches.push((first, counts, is_spent || counts));
                }
            } else if !branches.is_empty()
                && !reader.is_lenient
                && [".step", ".global", ".temp"].contains(&keyword)
            {
                return Err(line.error("this cannot depend on an .if; move it out"));
            } else if branches.iter().all(|branch| branch.1) {
                self.add(item, reader)?;
            }
        }
        let unclosed = branches.first().filter(|_| !reader.is_lenient);
        unclosed.map_or(Ok(()), |(line, ..)| Err(line.error("this has no .endif; add one")))
    }

    fn holds(&self, line: &Statement, sink: &mut dyn Sink) -> Parsed<bool> {
        let condition = Cursor::new(&line.text()[line.word(0).len()..], sink.reader().grammar).whole()?;
        Ok(At { scope: self, line }.number(&condition, sink)? != 0.0)
    }

    fn add(&mut self, item @ Item { line, .. }: &'a Item, reader: Reader) -> Result<()> {
        match (line.word(0), line.word(1)) {
            _ if line.is_definition() => self.add_definitions(line, reader)?,
            (".subckt", name) if reader.is_of_a_cell && self.subcircuits.contains_key(name) => {
                return Err(line.error("another subcircuit has this name; rename one"));
            }
            (".model", _) if reader.is_of_a_cell => {
                return Err(
                    line.error("a .model has no place here; give transistor models with --model-card")
                );
            }
            // Of two with one name, ngspice keeps the first.
            (".subckt", name) if reader.grammar == Dialect::Ngspice => {
                _ = self.subcircuits.entry(name).or_insert(item)
            }
            (".subckt", name) => _ = self.subcircuits.insert(name, item),
            (".model", name) => {
                let bin = name.rsplit_once('.').filter(|(_, bin)| bin.parse::<u32>().is_ok());
                self.models.entry(bin.map_or(name, |bin| bin.0)).or_default().push(line);
            }
            _ => self.lines.push(line),
        }
        Ok(())
    }

    fn add_definitions(&mut self, line: &'a Statement, reader: Reader) -> Result<()> {
        let parts = line.parts(reader.grammar);
        if parts.is_err() && reader.is_lenient {
            self.unreadable.push(line);
            return Ok(());
        }
        let parts = parts?;
        for (name, body) in &parts.values {
            // `r={r}` only hands an outer value on.
            let hands_on = parts.arguments.is_empty() && matches!(body, Formula::Name(same) if same == name);
            if !hands_on && !self.defaults.contains(&name.as_str()) {
                let definition = || Definition { arguments: &parts.arguments, body, known: OnceCell::new() };
                // A line that is met twice keeps its draw.
                if !self.definitions.get(name.as_str()).is_some_and(|old| std::ptr::eq(old.body, body)) {
                    self.definitions.insert(name, definition());
                }
            }
        }
        Ok(())
    }

    /// Refuses a value of a call that would have no effect here, or another than in the simulator.
    pub(super) fn check_given(
        &self,
        name: &str,
        value: f64,
        subcircuit: &Item,
        reader: Reader,
    ) -> Parsed<()> {
        let mut lines = all_lines(&subcircuit.body);
        if name == "m" {
            // Only in braces is `m` a value: it is also a common node, and a part's own multiplier.
            let is_enclosed = |after: &str| after.matches('}').count() > after.matches('{').count();
            let is_a_value = |line: &Statement| line.after_each("m").any(is_enclosed);
            let is_harmless =
                value == 1.0 || (reader.takes_m && (self.defines("m") || lines.any(is_a_value)));
            let problem = "m= cannot multiply a subcircuit here; call it that many times, or scale its parts";
            return if is_harmless { Ok(()) } else { Err(problem.into()) };
        }
        let is_known = reader.is_lenient || self.outwards().any(|scope| scope.defines(name));
        // A whole deck may pass a value that one of its parts has too.
        let is_named = |line: &Statement| {
            line.uses(name) || (!reader.is_of_a_cell && line.after_assigning(name).is_some())
        };
        if is_known || lines.any(is_named) {
            return Ok(());
        }
        Err(format!("the subcircuit has no parameter {}; declare it after `params:`", quoted(name)))
    }
}
