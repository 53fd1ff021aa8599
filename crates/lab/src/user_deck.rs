//! A user's own deck, with its included files brought in so that all of it can be checked.

use std::path::Path;

use memspike_netlist::text::{self, MAX_FILE_BYTES, MAX_INCLUDE_DEPTH, MAX_INCLUDED_FILES, quoted};
use memspike_sim::Job;

use crate::{Error, Result};

#[derive(Default)]
struct Flattened {
    text: String,
    files: Vec<String>,
    /// The file and the line that each line of the text came from.
    places: Vec<(usize, usize)>,
    bytes_read: usize,
}

/// Reads a deck and what it includes. Unless `allow_commands`, anything that could run a program
/// is refused with its file and line.
pub fn load(path: &Path, allow_commands: bool) -> Result<Job> {
    let mut flat = Flattened::default();
    flat.add(path, None, 0)?;
    let job = Job::new(flat.text).allow_commands(allow_commands);
    match job.check() {
        Err(memspike_sim::Error::Refused { line, problem, .. }) => {
            let (file, line) = flat.places[line - 1];
            Err(Error::input(format!("{}:{line}", flat.files[file]), problem))
        }
        other => Ok(other.map(|()| job)?),
    }
}

impl Flattened {
    fn add(&mut self, path: &Path, section: Option<&str>, depth: usize) -> Result<()> {
        let (contents, file) = (text::read(path)?, self.files.len());
        self.files.push(path.display().to_string());
        self.bytes_read += contents.len();
        if depth > MAX_INCLUDE_DEPTH
            || file >= MAX_INCLUDED_FILES
            || self.bytes_read as u64 > 2 * MAX_FILE_BYTES
        {
            let limits = format!(
                "{MAX_INCLUDE_DEPTH} levels, {MAX_INCLUDED_FILES} files or {} MiB",
                (2 * MAX_FILE_BYTES) >> 20
            );
            return Err(Error::input(
                path.display(),
                format!("includes go past the limit of {limits}; does a file include itself?"),
            ));
        }
        let (mut inside, mut found): (Option<String>, bool) = (None, section.is_none());
        for (line, number) in contents.lines().zip(1..) {
            let words = if depth == 0 && number == 1 { Vec::new() } else { directive(line) };
            let keyword = words.first().map(|word| word.to_ascii_lowercase()).unwrap_or_default();
            let is_file = |name: &str| path.with_file_name(name).is_file() || name.contains(['.', '/', '\\']);
            match (keyword.as_str(), words.get(1..).unwrap_or_default()) {
                (".lib", [name]) if !is_file(name) => inside = Some(name.to_lowercase()),
                (".endl", _) => inside = None,
                _ if inside != section.map(str::to_lowercase) => {}
                (".end", _) if depth > 0 => {}
                (".lib" | ".inc" | ".include", [name, rest @ ..]) => {
                    let included = path.parent().unwrap_or(Path::new("")).join(name);
                    if !included.is_file() {
                        let problem = format!(
                            "the included path {} is not a file; paths are taken from the including file's folder",
                            quoted(name)
                        );
                        return Err(Error::input(format!("{}:{number}", path.display()), problem));
                    }
                    self.add(&included, rest.first().copied().filter(|_| keyword == ".lib"), depth + 1)?;
                }
                _ => {
                    self.text += line;
                    self.text.push('\n');
                    self.places.push((file, number));
                }
            }
            found |= inside.is_some() && inside == section.map(str::to_lowercase);
        }
        if let Some(name) = inside {
            let problem = format!(".lib {} is not a file, nor a section that an .endl closes", quoted(&name));
            return Err(Error::input(path.display(), problem));
        }
        if found {
            Ok(())
        } else {
            Err(Error::input(
                path.display(),
                format!("it has no .lib section {}", quoted(section.unwrap_or_default())),
            ))
        }
    }
}

/// The first words of a dot line. Quotes keep the spaces of a path.
fn directive(line: &str) -> Vec<&str> {
    let (mut rest, mut words) = (line.trim(), Vec::new());
    while line.trim_start().starts_with('.')
        && !rest.is_empty()
        && !rest.starts_with([';', '$'])
        && words.len() < 3
    {
        let (word, after) = match rest.chars().next().filter(|first| ['"', '\''].contains(first)) {
            Some(quote) => rest[1..].split_once(quote).unwrap_or((&rest[1..], "")),
            None => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        words.push(word);
        rest = after.trim_start();
    }
    words
}
