//! The lines of a netlist or a schematic, with those of the files that it includes.

use std::{collections::HashSet, path::Path};

use memspike_circuit::Result;
use memspike_draw::read;
use memspike_files::{
    includes::{Line, Reading, Walker},
    text,
};
use memspike_spice::source::{Statement, add_line};

use crate::mend;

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
    /// Or past the end.
    is_in_script: bool,
}

pub(super) fn file(path: &Path) -> Result<Gathered> {
    let contents = text::read(path)?;
    let is_schematic = read::is_schematic(&contents);
    let mut gathered = Gathered { is_schematic, ..Gathered::default() };
    let add = |line: Line| gathered.add(line);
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
    fn add(&mut self, line: Line) -> memspike_files::Result<()> {
        let (place, is_title) = (
            || format!("{}:{}", line.file, line.number),
            !self.is_schematic && self.written.places.is_empty(),
        );
        let is_script = self.is_in_script;
        let keyword = line.text.split_whitespace().next().unwrap_or_default().to_ascii_lowercase();
        self.is_in_script = keyword == ".control" || (is_script && keyword != ".endc") || keyword == ".end";
        let mended = if is_title || is_script {
            Ok((mend::with_plain_micro(line.text), None))
        } else {
            mend::line(line.text, line.file.as_ref())
        };
        let (text, note) = &mended.map_err(|problem| memspike_files::Error::input(place(), problem))?;
        let is_new = |note: &&str| self.notes.iter().all(|old| !old.ends_with(note));
        self.notes.extend(note.filter(is_new).map(|note| format!("{}: {note}", place())));
        let written = &mut self.written;
        if !is_title {
            add_line(&mut self.statements, Line { text, ..line });
        }
        if written.files.last().is_none_or(|last| last != line.file) {
            written.files.push(line.file.to_owned());
        }
        written.text.extend([text, "\n"]);
        written.places.push((written.files.len() - 1, line.number));
        Ok(())
    }
}
