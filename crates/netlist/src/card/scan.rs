//! Finds the MOSFET `.model` statements in a tree of SPICE files.

use std::{
    collections::HashSet,
    fmt,
    path::{Path, PathBuf},
};

use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::{take_till, take_till1, take_while},
    character::complete::char,
    combinator::iterator,
    sequence::{delimited, preceded},
};

use crate::{
    Error, Result,
    circuit::Polarity,
    text::{self, MAX_INCLUDE_DEPTH, MAX_INCLUDED_FILES, quoted},
};

const MAX_WORDS: usize = 2_000_000;
const OTHER_DEVICES: [&str; 14] =
    ["r", "res", "c", "l", "d", "npn", "pnp", "njf", "pjf", "nmf", "pmf", "sw", "csw", "vdmos"];

/// A word and the line that it is on.
type Word = (usize, String);

/// A MOSFET model whose parameters are still unchecked words.
pub(super) struct Found {
    pub name: String,
    pub polarity: Polarity,
    pub section: Option<String>,
    pub file: String,
    pub line: usize,
    pub words: Vec<Word>,
}

impl fmt::Display for Found {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", quoted(&self.name))?;
        if let Some(section) = &self.section {
            write!(out, " in section {}", quoted(section))?;
        }
        write!(out, " at {}:{}", self.file, self.line)
    }
}

/// Where a piece of text came from, and how much of it counts.
#[derive(Clone, Copy)]
struct Source<'a> {
    name: &'a str,
    /// `None` for text that is no file, and so cannot include one.
    folder: Option<&'a Path>,
    only_section: Option<&'a str>,
    /// The section of the line that included this file.
    outer_section: Option<&'a str>,
    depth: usize,
}

#[derive(Default)]
pub(super) struct Scanner {
    pub found: Vec<Found>,
    visited: HashSet<(PathBuf, Option<String>, Option<String>)>,
    words: usize,
}

impl Scanner {
    pub fn text(&mut self, text: &str, name: &str) -> Result<()> {
        self.scan(text, Source { name, folder: None, only_section: None, outer_section: None, depth: 0 })
    }

    pub fn path(&mut self, path: &Path) -> Result<()> {
        let Ok(folder) = path.read_dir() else { return self.file(path, None, None, 0) };
        let mut files: Vec<PathBuf> =
            folder.flatten().map(|entry| entry.path()).filter(|p| p.is_file()).collect();
        files.sort();
        files.iter().try_for_each(|file| self.file(file, None, None, 0))
    }

    fn file(
        &mut self,
        path: &Path,
        only_section: Option<&str>,
        outer_section: Option<&str>,
        depth: usize,
    ) -> Result<()> {
        let name = &path.display().to_string();
        if depth > MAX_INCLUDE_DEPTH || self.visited.len() >= MAX_INCLUDED_FILES {
            let problem = format!(
                "includes go past the limit of {MAX_INCLUDE_DEPTH} levels or {MAX_INCLUDED_FILES} files; name the model files directly"
            );
            return Err(Error::input(name, problem));
        }
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if !self.visited.insert((identity, only_section.map(str::to_owned), outer_section.map(str::to_owned)))
        {
            return Ok(());
        }
        self.scan(
            &text::read(path)?,
            Source { name, folder: path.parent(), only_section, outer_section, depth },
        )
    }

    fn scan(&mut self, text: &str, source: Source) -> Result<()> {
        let mut section: Option<String> = None;
        let mut in_control = false;
        for words in self.statements(text, source.name)? {
            let line = words[0].0;
            let refuse = |problem: &str| Error::input(format!("{}:{line}", source.name), problem);
            let skipped = in_control
                || source
                    .only_section
                    .is_some_and(|only| section.as_ref().is_none_or(|s| !s.eq_ignore_ascii_case(only)));
            let owner = source.outer_section.or(section.as_deref());
            match (words[0].1.to_ascii_lowercase().as_str(), &words[1..]) {
                (".control", _) => in_control = true,
                (".endc", _) => in_control = false,
                (".endl", _) => section = None,
                (".lib", [name]) if !name.1.contains(['.', '/', '\\']) => section = Some(name.1.clone()),
                _ if skipped => {}
                (".lib" | ".inc" | ".include", rest) => {
                    let file =
                        included_file(rest.first(), source.folder).map_err(|problem| refuse(&problem))?;
                    self.file(&file, rest.get(1).map(|word| word.1.as_str()), owner, source.depth + 1)?;
                }
                (".model", [name, kind, parameters @ ..]) => {
                    if let Some(polarity) = polarity(&kind.1).map_err(|problem| refuse(&problem))? {
                        self.found.push(Found {
                            name: name.1.clone(),
                            polarity,
                            section: owner.map(str::to_owned),
                            file: source.name.to_owned(),
                            line,
                            words: parameters.to_vec(),
                        });
                    }
                }
                (".model", _) => {
                    return Err(refuse("this .model has no type; write .model NAME nmos, or pmos"));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The dot statements, with continuation lines joined and comments dropped.
    fn statements(&mut self, text: &str, name: &str) -> Result<Vec<Vec<Word>>> {
        let mut statements: Vec<Vec<Word>> = Vec::new();
        let mut continues = false;
        let is_comment =
            |line: &str| line.is_empty() || line.starts_with(['*', ';', '$', '#']) || line.starts_with("//");
        let mut lines = text.lines().map(str::trim).zip(1..).filter(|(line, _)| !is_comment(line)).peekable();
        while let Some((line, number)) = lines.next() {
            if line.starts_with('.') {
                statements.push(Vec::new());
                continues = true;
            } else if !line.starts_with('+') {
                // Skipping it would drop the rest of a model without a word.
                let first = line.split('=').next().unwrap_or_default();
                let sets_parameter = line.contains('=') && first.split_whitespace().count() == 1;
                let model_goes_on = lines.peek().is_some_and(|next| next.0.starts_with('+'));
                let in_model = continues
                    && statements.last().is_some_and(|words| words[0].1.eq_ignore_ascii_case(".model"));
                if in_model && (sets_parameter || model_goes_on) {
                    let problem =
                        "this line breaks into a .model; start it with + to continue, or * for a comment";
                    return Err(Error::input(format!("{name}:{number}"), problem));
                }
                continues = false;
            }
            let Some(statement) = statements.last_mut().filter(|_| continues) else { continue };
            let code =
                [";", " $ ", "\t$ "].iter().fold(line, |code, mark| code.split(mark).next().unwrap_or(code));
            for word in iterator(code.trim_start_matches('+'), word) {
                statement.push((number, word.to_owned()));
                self.words += 1;
                if self.words > MAX_WORDS {
                    let problem = format!(
                        "it is over the limit of {MAX_WORDS} words; copy the two models to a file of their own"
                    );
                    return Err(Error::input(name, problem));
                }
            }
        }
        Ok(statements)
    }
}

fn word(text: &str) -> IResult<&str, &str> {
    let separates = |c: char| c.is_whitespace() || "(),=".contains(c);
    let in_quotes = |quote: char| delimited(char(quote), take_till(move |c| c == quote), char(quote));
    preceded(take_while(separates), alt((in_quotes('"'), in_quotes('\''), take_till1(separates)))).parse(text)
}

fn polarity(kind: &str) -> std::result::Result<Option<Polarity>, String> {
    match kind.to_ascii_lowercase().as_str() {
        "nmos" => Ok(Some(Polarity::N)),
        "pmos" => Ok(Some(Polarity::P)),
        other if OTHER_DEVICES.contains(&other) => Ok(None),
        _ => Err(format!("this .model has no type: {} stands where nmos or pmos should", quoted(kind))),
    }
}

fn included_file(word: Option<&Word>, folder: Option<&Path>) -> std::result::Result<PathBuf, String> {
    let (Some((_, name)), Some(folder)) = (word, folder) else {
        return Err("no file can be included here; give each model file with --model-card".into());
    };
    let path = folder.join(name);
    let cause = if name.starts_with(['\'', '"']) {
        "lacks its closing quote"
    } else if path.is_file() {
        return Ok(path);
    } else if name.contains('$') {
        "uses an environment variable, which is not expanded"
    } else {
        "is not a file"
    };
    Err(format!(
        "the included path {} {cause}; mend the line, or give each model file with --model-card",
        quoted(name)
    ))
}
