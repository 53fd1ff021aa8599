//! The one lexer: it gathers the lines of SPICE files into statements, and those into subcircuits.

use std::{
    fmt::Display,
    sync::{Arc, OnceLock},
};

use memspike_circuit::{Error, Result};
use memspike_files::{
    includes::{Line, Reading, Walker},
    text::quoted,
};

use crate::{
    Dialect,
    syntax::{Cursor, Formula, Parsed},
};

const MOST_NESTING: usize = 16;

/// Takes each line that a [`Walker`] meets.
pub type Taker<'a> = &'a mut dyn FnMut(Line) -> memspike_files::Result<()>;

/// The statements of whatever `walk` gives its walker.
pub fn read(
    reading: Reading,
    walk: impl FnOnce(&mut Walker<Taker>) -> memspike_files::Result<()>,
) -> Result<Vec<Statement>> {
    let mut statements = Vec::new();
    let mut add = |line: Line| {
        add_line(&mut statements, line);
        Ok(())
    };
    walk(&mut Walker::new(reading, &mut add))?;
    Ok(statements)
}

/// The items of text that includes nothing. `origin` names it in errors.
pub fn items_of(text: &str, origin: &str) -> Result<Vec<Item>> {
    nested(read(Reading::Part, |walker| walker.text(text, origin))?)
}

/// A line less its comment.
pub fn code(line: &str) -> &str {
    let line = line.trim();
    if line.starts_with(['*', ';', '$', '#']) || line.starts_with("//") {
        return "";
    }
    [";", " $ ", "\t$ "].iter().fold(line, |code, mark| code.split(mark).next().unwrap_or(code))
}

/// A line with its continuations, in lower case and less its comments. Most of a PDK is never used, so
/// it is parsed only when it is needed.
#[derive(Clone)]
pub struct Statement {
    text: String,
    pub(crate) file: Arc<str>,
    line: usize,
    /// Where each continuation starts in the text, and its line.
    pub(crate) continuations: Vec<(usize, usize)>,
    /// A model's name as it is written, and the `.lib` section that it is in.
    pub(crate) listed_as: Option<Box<(String, Option<String>)>>,
    /// Whether `.lib` with no section brought its file in.
    pub is_of_library: bool,
    parts: [OnceLock<Box<Parsed<Parts>>>; 2],
}

#[derive(Clone, Default)]
pub(crate) struct Parts {
    /// From the keyword or the element's name on.
    pub words: Vec<String>,
    /// A resistor's or a capacitor's value is among them, under the name `value`.
    pub values: Vec<(String, Formula)>,
    /// Those of a function, whose name and body are its one value.
    pub arguments: Vec<String>,
}

impl Statement {
    /// Empty past the last. The text starts with the first.
    pub fn word(&self, index: usize) -> &str {
        word(&self.text, index)
    }

    /// All of it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The subcircuit that it calls, if it is a call.
    pub(crate) fn called(&self) -> Option<&str> {
        self.text.starts_with('x').then(|| Cursor::new(&self.text, Dialect::Ngspice).words().pop())?
    }

    /// Whether it defines parameters or a function.
    pub fn is_definition(&self) -> bool {
        [".param", ".params", ".func"].contains(&self.word(0))
    }

    /// Whether a name stands in it as a value, and not before `=` to be given one.
    pub fn uses(&self, name: &str) -> bool {
        self.after_each(name).any(|after| !after.starts_with('=') || after.starts_with("=="))
    }

    /// What follows `name=`, in a line that may not be readable as a whole.
    pub(crate) fn after_assigning(&self, name: &str) -> Option<&str> {
        self.after_each(name).find_map(|after| after.strip_prefix('=').filter(|rest| !rest.starts_with('=')))
    }

    /// What follows each place where a name stands whole.
    pub(crate) fn after_each(&self, name: &str) -> impl Iterator<Item = &str> {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let halves =
            self.text.match_indices(name).map(|(at, name)| (&self.text[..at], &self.text[at + name.len()..]));
        let whole =
            halves.filter(move |(before, after)| !before.ends_with(is_word) && !after.starts_with(is_word));
        whole.map(|(_, after)| after.trim_start())
    }

    pub(crate) fn parts(&self, grammar: Dialect) -> Result<&Parts> {
        let parts = self.parts[grammar as usize].get_or_init(|| Box::new(self.parse(grammar)));
        (**parts).as_ref().map_err(|problem| self.error(problem))
    }

    fn parse(&self, grammar: Dialect) -> Parsed<Parts> {
        let (mut cursor, mut parts) = (Cursor::new(&self.text, grammar), Parts::default());
        let is_passive = self.text.starts_with(['r', 'c']);
        let words = match (is_passive, self.is_definition()) {
            (true, _) => (0..3).map_while(|_| cursor.word()).collect(),
            (_, true) => Vec::from_iter(cursor.take(self.word(0)).then(|| self.word(0))),
            _ => cursor.words(),
        };
        parts.words = words.into_iter().map(str::to_owned).collect();
        // `.param a 1`, `.func f(x) {..}` and `.param f(x)=..`
        if let Some(name) = self.is_definition().then(|| cursor.word()).flatten() {
            let halves =
                if cursor.take("(") { cursor.rest().split_once(')') } else { Some(("", cursor.rest())) };
            let (arguments, body) = halves.ok_or("write .param name=value, or .func name(x) {expression}")?;
            parts.arguments.extend(
                arguments.split(',').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned),
            );
            let mut body = Cursor::new(body.trim_start().trim_start_matches('='), grammar);
            parts.values.push((name.to_owned(), body.value()?));
            while let Some(name) = parts.arguments.is_empty().then(|| body.word()).flatten() {
                parts.values.push((name.to_owned(), body.value()?));
            }
            parts.values.extend(body.assignments()?);
            return Ok(parts);
        }
        if is_passive && cursor.clone().assignments().is_err() {
            parts.values.push(("value".to_owned(), cursor.value()?));
        }
        parts.values.extend(cursor.assignments()?);
        Ok(parts)
    }

    /// An error at its place.
    pub fn error(&self, problem: impl Display) -> Error {
        Error::input(self.place(), problem)
    }

    /// Gives a problem its place.
    pub fn locate<T>(&self, outcome: Parsed<T>) -> Result<T> {
        outcome.map_err(|problem| self.error(problem))
    }

    /// Its file and its first line.
    pub fn place(&self) -> String {
        self.place_at(0)
    }

    /// Its file, and the line that a byte of its text is on.
    pub(crate) fn place_at(&self, offset: usize) -> String {
        let line =
            self.continuations.iter().rfind(|start| start.0 <= offset).map_or(self.line, |start| start.1);
        format!("{}:{line}", self.file)
    }
}

fn word(text: &str, index: usize) -> &str {
    // A keyword counts only at the very start, as in ngspice.
    if index == 0 && text.starts_with('(') {
        return "(";
    }
    let mut words = text.split(|c: char| c.is_whitespace() || c == '(').filter(|word| !word.is_empty());
    words.nth(index).unwrap_or_default()
}

/// Starts a statement, or goes on with the last.
pub fn add_line(statements: &mut Vec<Statement>, Line { text, file, number, section, is_of_library }: Line) {
    let code = code(text);
    match (code.strip_prefix('+'), statements.last_mut()) {
        _ if code.is_empty() => {}
        (Some(rest), Some(last)) => {
            last.continuations.push((last.text.len(), number));
            last.text.extend([" ", &rest.to_ascii_lowercase()]);
        }
        (_, last) => {
            let same_file = last.map(|last| Arc::clone(&last.file)).filter(|last| **last == *file);
            let is_model = word(code, 0).eq_ignore_ascii_case(".model");
            statements.push(Statement {
                text: code.to_ascii_lowercase(),
                file: same_file.unwrap_or_else(|| file.into()),
                line: number,
                continuations: Vec::new(),
                listed_as: is_model.then(|| Box::new((word(code, 1).to_owned(), section.map(str::to_owned)))),
                is_of_library,
                parts: Default::default(),
            });
        }
    }
}

/// A statement, with its body if it starts a subcircuit.
pub struct Item {
    /// The statement, or the `.subckt` line.
    pub line: Statement,
    /// What stands before its `.ends`.
    pub body: Vec<Item>,
}

/// Puts statements into their subcircuits.
pub fn nested(statements: Vec<Statement>) -> Result<Vec<Item>> {
    nest(&mut statements.into_iter(), None, 0)
}

/// The subcircuits among some items that the one of this name does not call, however indirectly.
pub fn unused_by(items: &[Item], name: &str, origin: &str) -> Result<Vec<String>> {
    let mut unused: Vec<&Item> = items.iter().filter(|item| item.line.word(0) == ".subckt").collect();
    let mut used = Vec::from_iter(unused.extract_if(.., |item| item.line.word(1).eq_ignore_ascii_case(name)));
    if used.is_empty() {
        let names: Vec<String> = unused.iter().map(|item| quoted(item.line.word(1))).collect();
        return Err(Error::input(
            origin,
            format!("it has no subcircuit {}; choose one of {}", quoted(name), names.join(", ")),
        ));
    }
    while let Some(Item { body, .. }) = used.pop() {
        let called: Vec<&str> = all_lines(body).filter_map(Statement::called).collect();
        used.extend(unused.extract_if(.., |item| called.contains(&item.line.word(1))));
    }
    Ok(unused.iter().map(|item| item.line.word(1).to_owned()).collect())
}

/// Every statement of some items, however deep.
pub fn all_lines(items: &[Item]) -> Box<dyn Iterator<Item = &Statement> + '_> {
    Box::new(items.iter().flat_map(|item| std::iter::once(&item.line).chain(all_lines(&item.body))))
}

fn nest(
    statements: &mut impl Iterator<Item = Statement>,
    header: Option<&Statement>,
    depth: usize,
) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    while let Some(line) = statements.next() {
        let body = match line.word(0) {
            ".ends" if header.is_some() => return Ok(items),
            ".subckt" if depth == MOST_NESTING => {
                return Err(line.error("subcircuits are nested too deeply; is an .ends missing?"));
            }
            ".subckt" => nest(statements, Some(&line), depth + 1)?,
            _ => Vec::new(),
        };
        items.push(Item { line, body });
    }
    header.map_or(Ok(items), |header| {
        Err(header.error(format!("{} has no .ends; add one", quoted(header.word(1)))))
    })
}
