//! The lines of a netlist or a schematic, with those of the files that it includes.

use std::{collections::HashSet, path::Path};

use memspike_circuit::Result;
use memspike_draw::read;
use memspike_files::{
    includes::{Line, Reading, Walker},
    text,
};
use memspike_spice::source::{Statement, add_line, code};

const GREEK_MU: char = '\u{3bc}';
const MICRO_SIGN: char = '\u{b5}';

/// A deck's own lines.
#[derive(Default)]
pub struct Written {
    /// The first is its title.
    pub text: String,
    files: Vec<String>,
    /// For each line of the text, its file's index and its number there.
    places: Vec<(usize, usize)>,
}

impl Written {
    /// The file and the line that a line of the text, counted from 1, comes from.
    pub fn place(&self, line: usize) -> String {
        let (file, number) = self.places[line - 1];
        format!("{}:{number}", self.files[file])
    }
}

#[derive(Default)]
pub(super) struct Gathered {
    pub written: Written,
    /// Less the title, and less what follows `.end`.
    pub statements: Vec<Statement>,
    pub is_schematic: bool,
    pub notes: Vec<String>,
}

pub(super) fn file(path: &Path) -> Result<Gathered> {
    let contents = text::read(path)?;
    let is_schematic = read::is_schematic(&contents);
    let mut gathered = Gathered { is_schematic, ..Gathered::default() };
    let add = |line: Line| {
        gathered.add(line);
        Ok(())
    };
    if is_schematic {
        let (mut walker, mut libraries) = (Walker::new(Reading::Part, add), HashSet::new());
        let folder = path.parent().unwrap_or(Path::new(""));
        for line in read::netlist(&contents, &path.display().to_string(), folder)? {
            // Each copy of a symbol names its library.
            if !line.0.starts_with(".lib") || libraries.insert((line.0.clone(), line.1.clone())) {
                walker.part_of(Path::new(&*line.1), line.2, &line.0)?;
            }
        }
    } else {
        Walker::new(Reading::Deck, add).part_of(path, 1, &contents)?;
    }
    let end = gathered.statements.iter().position(|statement| statement.text() == ".end");
    gathered.statements.truncate(end.unwrap_or(usize::MAX));
    Ok(gathered)
}

impl Gathered {
    fn add(&mut self, line: Line) {
        let text = &with_plain_micro(line.text);
        if self.notes.is_empty() && code(line.text).contains(GREEK_MU) && !code(text).contains(GREEK_MU) {
            self.notes.push(format!("{}:{}: the Greek mu is read as micro", line.file, line.number));
        }
        let written = &mut self.written;
        if self.is_schematic || !written.places.is_empty() {
            add_line(&mut self.statements, Line { text, ..line });
        }
        if written.files.last().is_none_or(|last| last != line.file) {
            written.files.push(line.file.to_owned());
        }
        written.text.extend([text, "\n"]);
        written.places.push((written.files.len() - 1, line.number));
    }
}

/// Only a mu that ends a number is a prefix.
fn with_plain_micro(text: &str) -> String {
    let (mut plain, mut word_start, mut is_quoted) = (String::new(), 0, false);
    for c in text.chars() {
        let word = &plain[word_start..];
        let ends_number = || word.contains(|c: char| c.is_ascii_digit()) && word.parse::<f64>().is_ok();
        plain.push(if [GREEK_MU, MICRO_SIGN].contains(&c) && !is_quoted && ends_number() { 'u' } else { c });
        is_quoted ^= c == '"';
        if !c.is_alphanumeric() && !"._".contains(c) {
            word_start = plain.len();
        }
    }
    plain
}
