//! Turns the lines of SPICE files into statements of words.

use std::{path::Path, rc::Rc};

use memspike_files::includes::{Line, Reading, Walker};
use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::{take_till, take_till1, take_while},
    character::complete::char,
    combinator::iterator,
    sequence::{delimited, preceded},
};

use crate::{Error, Result};

const MAX_WORDS: usize = 2_000_000;

/// A word and the line that it is on.
pub(crate) type Word = (usize, String);

/// A line with its continuations, less its comments. Brackets, commas and `=` only separate words.
pub(crate) struct Statement {
    pub file: Rc<str>,
    pub section: Option<Rc<str>>,
    /// Never empty.
    pub words: Vec<Word>,
    /// Whether it starts `name=`, as a parameter does and no element can.
    pub sets_parameter: bool,
}

impl Statement {
    pub fn keyword(&self) -> String {
        self.words[0].1.to_ascii_lowercase()
    }

    pub fn line(&self) -> usize {
        self.words[0].0
    }

    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::input(format!("{}:{}", self.file, self.line()), problem)
    }
}

/// The statements of files and folders, with what they include.
pub(crate) fn read<P: AsRef<Path>>(paths: &[P], reading: Reading) -> Result<Vec<Statement>> {
    let mut found = Found::default();
    let mut walker = Walker::new(reading, |line: Line| found.add(line));
    paths.iter().try_for_each(|path| walker.path(path.as_ref()))?;
    Ok(found.statements)
}

/// The statements of text. `origin` names it in errors.
pub(crate) fn parse(text: &str, origin: &str, reading: Reading) -> Result<Vec<Statement>> {
    let mut found = Found::default();
    Walker::new(reading, |line: Line| found.add(line)).text(text, origin)?;
    Ok(found.statements)
}

#[derive(Default)]
struct Found {
    statements: Vec<Statement>,
    words: usize,
}

impl Found {
    fn add(&mut self, Line { text, file, number, section, .. }: Line) -> memspike_files::Result<()> {
        let code = code(text);
        let mut words = iterator(code.trim_start_matches('+'), word);
        let mut words: Vec<Word> =
            words.by_ref().take(MAX_WORDS + 1).map(|word| (number, word.to_owned())).collect();
        self.words += words.len();
        if self.words > MAX_WORDS {
            let problem = format!(
                "it is over the limit of {MAX_WORDS} words; copy what is needed to a file of its own"
            );
            return Err(memspike_files::Error::input(file, problem));
        }
        match self.statements.last_mut().filter(|last| *last.file == *file) {
            Some(last) if code.starts_with('+') => last.words.append(&mut words),
            _ if words.is_empty() => {}
            last => {
                let file = last.map_or_else(|| file.into(), |last| Rc::clone(&last.file));
                let sets_parameter =
                    code.split_once('=').is_some_and(|(first, _)| first.split_whitespace().count() == 1);
                self.statements.push(Statement {
                    file,
                    section: section.map(Rc::from),
                    words,
                    sets_parameter,
                });
            }
        }
        Ok(())
    }
}

/// A line less its comment.
pub(crate) fn code(line: &str) -> &str {
    let line = line.trim();
    if line.starts_with(['*', ';', '$', '#']) || line.starts_with("//") {
        return "";
    }
    [";", " $ ", "\t$ "].iter().fold(line, |code, mark| code.split(mark).next().unwrap_or(code))
}

fn word(text: &str) -> IResult<&str, &str> {
    let separates = |c: char| c.is_whitespace() || "(),=".contains(c);
    let in_quotes = |quote: char| delimited(char(quote), take_till(move |c| c == quote), char(quote));
    preceded(take_while(separates), alt((in_quotes('"'), in_quotes('\''), take_till1(separates)))).parse(text)
}
