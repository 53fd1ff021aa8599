//! Follows the `.include` and `.lib` lines of SPICE files.

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};

use crate::{
    Error, Result,
    text::{self, MAX_FILE_BYTES, MAX_INCLUDE_DEPTH as MAX_DEPTH, MAX_INCLUDED_FILES as MAX_FILES, quoted},
};

/// What the files are, which decides what counts of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// As a simulator reads a deck: the first line is a title, a `.lib` section counts only where it
    /// is called, and a file counts each time that it is included.
    Deck,
    /// The same for a file that a deck would include, and so has no title.
    Part,
    /// As [`Reading::Part`], for a PDK: it may be much larger, and of a `.control` block only the first
    /// line is given.
    Models,
    /// As one searches a library: every section of a plain file counts, a file counts once, and
    /// `.control` blocks are left out.
    Library,
}

impl Reading {
    fn is_of_models(self) -> bool {
        matches!(self, Self::Models | Self::Library)
    }
}

/// A line that is no `.include`, `.lib` or `.endl`.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// As it stands in the file.
    pub text: &'a str,
    /// The file's name.
    pub file: &'a str,
    /// Counted from 1.
    pub number: usize,
    /// The outermost `.lib` section that it is in.
    pub section: Option<&'a str>,
    /// Whether `.lib` with no section brought its file in. LTspice takes only definitions from such a file.
    pub is_of_library: bool,
}

/// Gives each line of a tree of files to `visit`, in the order that a simulator would meet them.
pub struct Walker<F> {
    reading: Reading,
    visit: F,
    visited: HashSet<(PathBuf, Option<String>, Option<String>)>,
    /// Each that has been read.
    pub files: Vec<PathBuf>,
    bytes: usize,
}

/// How a file was reached.
#[derive(Clone, Copy, Default)]
struct Call<'a> {
    only_section: Option<&'a str>,
    outer_section: Option<&'a str>,
    depth: usize,
    is_library: bool,
    /// How many lines of the file come before the text.
    lines_before: usize,
}

impl<F: FnMut(Line) -> Result<()>> Walker<F> {
    /// Its limits hold for all that it is then given.
    pub fn new(reading: Reading, visit: F) -> Self {
        Self { reading, visit, visited: HashSet::new(), files: Vec::new(), bytes: 0 }
    }

    /// Walks a file, or each file of a folder in the order of their names.
    pub fn path(&mut self, path: &Path) -> Result<()> {
        let Some(folder) = path.read_dir().ok().filter(|_| self.reading == Reading::Library) else {
            return self.file(path, Call::default());
        };
        let mut files: Vec<PathBuf> =
            folder.flatten().map(|entry| entry.path()).filter(|path| path.is_file()).collect();
        files.sort();
        files.iter().try_for_each(|file| self.file(file, Call::default()))
    }

    /// Walks one `.lib` section of a file, or without one what is outside all of them.
    pub fn section(&mut self, path: &Path, section: Option<&str>) -> Result<()> {
        self.file(path, Call { only_section: section, ..Call::default() })
    }

    /// Walks text that is no file, and so can include none. `name` stands for it in errors.
    pub fn text(&mut self, text: &str, name: &str) -> Result<()> {
        self.lines(text, name, None, Call::default())
    }

    /// Walks text that stands in `file` from the line `first` on, and includes from that file's folder.
    pub fn part_of(&mut self, file: &Path, first: usize, text: &str) -> Result<()> {
        let call = Call { lines_before: first - 1, ..Call::default() };
        self.lines(text, &file.display().to_string(), file.parent(), call)
    }

    fn file(&mut self, path: &Path, call: Call) -> Result<()> {
        if self.reading == Reading::Library {
            let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
            let [only, outer] = [call.only_section, call.outer_section].map(|name| name.map(str::to_owned));
            if !self.visited.insert((identity, only, outer)) {
                return Ok(());
            }
        }
        let contents = text::read(path)?;
        self.files.push(path.to_owned());
        self.bytes += contents.len();
        let most_bytes = MAX_FILE_BYTES * if self.reading.is_of_models() { 32 } else { 2 };
        if call.depth > MAX_DEPTH || self.files.len() > MAX_FILES || self.bytes as u64 > most_bytes {
            let limits = format!("{MAX_DEPTH} levels, {MAX_FILES} files or {} MiB", most_bytes >> 20);
            let problem = format!("includes go past the limit of {limits}; does a file include itself?");
            return Err(Error::input(path.display(), problem));
        }
        self.lines(&contents, &path.display().to_string(), path.parent(), call)
    }

    fn lines(&mut self, contents: &str, file: &str, folder: Option<&Path>, call: Call) -> Result<()> {
        let (is_deck, has_title) = (self.reading != Reading::Library, self.reading == Reading::Deck);
        let is_file = |name: &str| {
            name.contains(['.', '/', '\\']) || (is_deck && folder.is_some_and(|at| at.join(name).is_file()))
        };
        let (mut inside, mut found, mut in_control) = (None::<&str>, call.only_section.is_none(), false);
        let mut lines = contents.lines().zip(call.lines_before + 1..).peekable();
        while let Some((text, number)) = lines.next() {
            let is_title = has_title && call.depth == 0 && number == 1;
            let mut words = if is_title { Vec::new() } else { directive(text, self.reading) };
            let is_call =
                |word: &&str| [".lib", ".inc", ".include"].iter().any(|call| word.eq_ignore_ascii_case(call));
            if words.first().is_some_and(is_call) {
                while let Some((next, _)) = lines.next_if(|(next, _)| next.trim_start().starts_with('+')) {
                    add_words(&next.trim_start()[1..], self.reading, &mut words);
                }
            }
            let keyword = words.first().map(|word| word.to_ascii_lowercase()).unwrap_or_default();
            let counts = match call.only_section {
                Some(only) => inside.is_some_and(|name| name.eq_ignore_ascii_case(only)),
                None => inside.is_none() || !is_deck,
            };
            found |= counts;
            let section = call.outer_section.or(inside);
            let line = Line { text, file, number, section, is_of_library: call.is_library };
            match (keyword.as_str(), words.get(1..).unwrap_or_default()) {
                (".control" | ".endc", _) if self.reading.is_of_models() => {
                    in_control = keyword == ".control";
                    if in_control && counts && self.reading == Reading::Models {
                        (self.visit)(line)?;
                    }
                }
                (".lib", [name]) if !is_file(name) => inside = Some(name),
                (".endl", _) => inside = None,
                _ if in_control || !counts => {}
                (".end", _) if call.depth > 0 => {}
                (".lib" | ".inc" | ".include", rest) => {
                    let path = match included(rest.first().copied(), folder, self.reading) {
                        Err(_) if !self.reading.is_of_models() && is_ltspice_library(text) => {
                            (self.visit)(line)?;
                            continue;
                        }
                        found => {
                            found.map_err(|problem| Error::input(format!("{file}:{number}"), problem))?
                        }
                    };
                    let only_section = rest.get(1).copied().filter(|_| keyword == ".lib" || !is_deck);
                    let is_library = call.is_library || (keyword == ".lib" && only_section.is_none());
                    let (outer_section, depth) = (section, call.depth + 1);
                    self.file(
                        &path,
                        Call { only_section, outer_section, depth, is_library, lines_before: 0 },
                    )?;
                }
                _ => (self.visit)(line)?,
            }
        }
        let problem = match (inside, call.only_section) {
            (Some(name), _) if is_deck => {
                format!(".lib {} is not a file, nor a section that an .endl closes", quoted(name))
            }
            (_, Some(wanted)) if !found && is_deck => format!("it has no .lib section {}", quoted(wanted)),
            _ => return Ok(()),
        };
        Err(Error::input(file, problem))
    }
}

/// Whether a line calls one of the libraries that come with LTspice, as each netlist that it writes does.
pub fn is_ltspice_library(line: &str) -> bool {
    let line = line.trim().trim_end_matches('"').to_ascii_lowercase();
    let name = line.rsplit([' ', '"', '\\', '/']).next().unwrap_or_default();
    let kind = name.strip_prefix("standard.").or(name.strip_prefix("user."));
    line.starts_with(".lib") && kind.is_some_and(|kind| ["dio", "bjt", "mos", "jft"].contains(&kind))
}

fn included(
    name: Option<&str>,
    folder: Option<&Path>,
    reading: Reading,
) -> std::result::Result<PathBuf, String> {
    let cure = match reading {
        Reading::Deck | Reading::Part | Reading::Models => "paths are taken from the including file's folder",
        Reading::Library => "give each model file with --model-card",
    };
    let (Some(name), Some(folder)) = (name, folder) else {
        return Err(format!("no file can be included here; {cure}"));
    };
    // A path from Windows has backslashes, and one with a drive leads nowhere on another machine.
    let has_drive = name.get(1..3) == Some(":\\");
    let portable = if has_drive { name.rsplit('\\').take(1).collect() } else { name.replace('\\', "/") };
    let cause = if let Some(path) =
        [name, &portable].map(|name| folder.join(name)).into_iter().find(|path| path.is_file())
    {
        return Ok(path);
    } else if name.starts_with(['\'', '"']) {
        "lacks its closing quote"
    } else if name.contains('$') {
        "uses an environment variable, which is not expanded"
    } else {
        "is not a file"
    };
    Err(format!("the included path {} {cause}; {cure}", quoted(name)))
}

/// The first three words of a dot line. Quotes keep the spaces of a path.
fn directive(line: &str, reading: Reading) -> Vec<&str> {
    let mut words = Vec::new();
    if line.trim_start().starts_with('.') {
        add_words(line, reading, &mut words);
    }
    words
}

fn add_words<'a>(line: &'a str, reading: Reading, words: &mut Vec<&'a str>) {
    let separates = |c: char| c.is_whitespace() || (reading == Reading::Library && "(),=".contains(c));
    let mut rest = line.trim();
    // A path may start with a variable, and a comment with a lone dollar.
    while !(rest.is_empty() || rest.starts_with(';') || (rest.starts_with('$') && words.len() != 1))
        && words.len() < 3
    {
        let quote = rest.chars().next().filter(|first| ['"', '\''].contains(first));
        let (word, after) = quote.and_then(|quote| rest[1..].split_once(quote)).unwrap_or_else(|| {
            rest.split_at(rest.find(|c: char| separates(c) || c == ';').unwrap_or(rest.len()))
        });
        words.push(word);
        rest = after.trim_start_matches(separates);
    }
}
