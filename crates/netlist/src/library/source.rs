//! Gathers a library's lines into statements, and those into subcircuits.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

use memspike_files::includes::{Line, Reading, Walker};

use super::expr::{Cursor, Expr, Parsed};
use crate::{Error, Result, text::quoted};

const MOST_NESTING: usize = 16;

/// Files, each whole or one `.lib` section of it, and parameters that override theirs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Source {
    pub files: Vec<(PathBuf, Option<String>)>,
    pub switches: Vec<(&'static str, f64)>,
}

impl Source {
    /// Gives each line that a simulator would read, less the inside of any `.control` block.
    pub fn walk(&self, visit: impl FnMut(Line) -> memspike_files::Result<()>) -> Result<()> {
        let mut walker = Walker::new(Reading::Models, visit);
        Ok(self.files.iter().try_for_each(|(path, section)| walker.section(path, section.as_deref()))?)
    }

    pub(super) fn read(&self) -> Result<Vec<Item>> {
        let mut statements: Vec<Statement> = Vec::new();
        self.walk(|line| {
            add_line(&mut statements, line);
            Ok(())
        })?;
        for (name, value) in &self.switches {
            let text = format!(".param {name}={value}");
            let line = Line { text: &text, file: "memspike", number: 1, section: None, is_of_library: false };
            add_line(&mut statements, line);
        }
        nested(statements)
    }
}

/// The items of text that includes nothing. `origin` names it in errors.
pub(crate) fn items_of(text: &str, origin: &str) -> Result<Vec<Item>> {
    let mut statements: Vec<Statement> = Vec::new();
    let add = |line: Line| {
        add_line(&mut statements, line);
        Ok(())
    };
    Walker::new(Reading::Part, add).text(text, origin)?;
    nested(statements)
}

/// Whether a file defines a `.lib` section of this name.
pub(crate) fn has_section(path: &Path, name: &str) -> Result<bool> {
    let opens = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [keyword, section] => keyword.eq_ignore_ascii_case(".lib") && section.eq_ignore_ascii_case(name),
        _ => false,
    };
    Ok(crate::text::read(path)?.lines().any(opens))
}

/// A line with its continuations, in lower case and less its comments. Most of a PDK is never used, so
/// it is parsed only when it is needed.
pub(crate) struct Statement {
    text: String,
    file: Arc<str>,
    line: usize,
    pub is_of_library: bool,
    parts: OnceLock<Parsed<Parts>>,
}

pub(crate) struct Parts {
    /// From the keyword or the element's name on.
    pub words: Vec<String>,
    /// A resistor's or a capacitor's value is among them, under the name `value`.
    pub values: Vec<(String, Expr)>,
}

impl Statement {
    pub fn word(&self, index: usize) -> &str {
        let mut words =
            self.text.split(|c: char| c.is_whitespace() || c == '(').filter(|word| !word.is_empty());
        words.nth(index).unwrap_or_default()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn mentions(&self, text: &str) -> bool {
        self.text.contains(text)
    }

    /// What follows `name=`, in a line that may not be readable as a whole.
    pub fn after_assigning(&self, name: &str) -> Option<&str> {
        let starts = self.text.match_indices(name).map(|found| found.0);
        let mut words = starts.filter(|&start| self.text[..start].ends_with(char::is_whitespace));
        words.find_map(|start| self.text[start + name.len()..].trim_start().strip_prefix('='))
    }

    pub fn parts(&self) -> Result<&Parts> {
        self.parts.get_or_init(|| parse(&self.text)).as_ref().map_err(|problem| self.error(problem))
    }

    /// That of an `.if` or an `.elseif`.
    pub fn condition(&self) -> Result<Expr> {
        Cursor::new(&self.text[self.word(0).len()..]).value().map_err(|problem| self.error(problem))
    }

    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::input(self.place(), problem)
    }

    pub fn place(&self) -> String {
        format!("{}:{}", self.file, self.line)
    }
}

fn parse(text: &str) -> Parsed<Parts> {
    let (mut cursor, is_passive) = (Cursor::new(text), text.starts_with(['r', 'c']));
    let mut words = Vec::new();
    while let Some(word) = (!is_passive || words.len() < 3).then(|| cursor.word()).flatten() {
        words.extend((word != "params:").then(|| word.to_owned()));
    }
    let has_bare_value = is_passive && Cursor::new(cursor.rest()).assignments().is_err();
    let value = has_bare_value.then(|| cursor.value()).transpose()?.map(|value| ("value".to_owned(), value));
    Ok(Parts { words, values: value.into_iter().chain(cursor.assignments()?).collect() })
}

pub(crate) fn add_line(
    statements: &mut Vec<Statement>,
    Line { text, file, number, is_of_library, .. }: Line,
) {
    let code = crate::statements::code(text);
    match (code.strip_prefix('+'), statements.last_mut()) {
        _ if code.is_empty() => {}
        (Some(rest), Some(last)) => last.text.extend([" ", &rest.to_ascii_lowercase()]),
        (_, last) => {
            let file = last
                .filter(|last| *last.file == *file)
                .map_or_else(|| file.into(), |last| Arc::clone(&last.file));
            statements.push(Statement {
                text: code.to_ascii_lowercase(),
                file,
                line: number,
                is_of_library,
                parts: OnceLock::new(),
            });
        }
    }
}

pub(crate) enum Item {
    Plain(Statement),
    Subcircuit(Statement, Vec<Item>),
}

pub(crate) fn nested(statements: Vec<Statement>) -> Result<Vec<Item>> {
    nest(&mut statements.into_iter(), None, 0)
}

/// Those that are no subcircuit.
pub(crate) fn plain(items: &[Item]) -> impl Iterator<Item = &Statement> {
    items.iter().filter_map(|item| if let Item::Plain(statement) = item { Some(statement) } else { None })
}

/// The header and the body of each.
pub(crate) fn subcircuits(items: &[Item]) -> impl Iterator<Item = (&Statement, &[Item])> {
    items.iter().filter_map(|item| {
        if let Item::Subcircuit(header, body) = item { Some((header, &body[..])) } else { None }
    })
}

fn nest(
    statements: &mut impl Iterator<Item = Statement>,
    header: Option<&Statement>,
    depth: usize,
) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    while let Some(statement) = statements.next() {
        match statement.word(0) {
            ".ends" if header.is_some() => return Ok(items),
            ".subckt" if depth == MOST_NESTING => {
                return Err(statement.error("subcircuits are nested too deeply; is an .ends missing?"));
            }
            ".subckt" => {
                let body = nest(statements, Some(&statement), depth + 1)?;
                items.push(Item::Subcircuit(statement, body));
            }
            _ => items.push(Item::Plain(statement)),
        }
    }
    header.map_or(Ok(items), |header| {
        Err(header.error(format!("{} has no .ends; add one", quoted(header.word(1)))))
    })
}

/// Whether a file defines any `.lib` section.
pub(crate) fn has_sections(path: &Path) -> bool {
    crate::text::read(path).is_ok_and(|text| {
        text.lines().any(|line| line.trim_start().to_ascii_lowercase().starts_with(".endl"))
    })
}
