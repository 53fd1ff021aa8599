//! A user's own library, which a config names by its files.

use std::path::{Path, PathBuf};

use memspike_spice::library::{Library, Source};

use super::{Devices, Kit, Process};
use crate::{
    Error, Result,
    card::{ModelCard, Selection},
    circuit::Polarity,
    settings::{Kind, OneOf},
    text::{self, quoted},
};

pub(super) struct OwnLibrary;

impl Kit for OwnLibrary {
    fn name(&self) -> &'static str {
        "library"
    }

    fn devices(&self, process: &Process, _: bool) -> Result<Option<Devices>> {
        let (library, names) = (
            Library::load(&source(process)?)?,
            [&process.nmos, &process.pmos].map(|name| name.to_lowercase()),
        );
        Ok(Some(Devices { library, names, other_names: &[], credit: "Transistor models" }))
    }

    fn conflicts(&self, process: &Process, _: bool) -> Vec<(&'static str, String)> {
        let keys = [
            ("process.library", &process.library),
            ("process.nmos", &process.nmos),
            ("process.pmos", &process.pmos),
        ];
        let empty = keys.into_iter().filter(|key| key.1.is_empty());
        empty
            .map(|(key, _)| (key, "the process \"library\" needs it; --model-card sets it".to_owned()))
            .collect()
    }
}

/// Of a file that has the corner's section, only that is read.
fn source(process: &Process) -> Result<Source> {
    let corner = &process.corner;
    let file = |path: &str| {
        let has_corner = !corner.is_empty() && sections(path)?.contains(&corner.to_ascii_lowercase());
        Ok((path.into(), has_corner.then(|| corner.clone())))
    };
    let files: Vec<(PathBuf, Option<String>)> = process.library.lines().map(file).collect::<Result<_>>()?;
    let is_plain = corner.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !corner.is_empty() && (!is_plain || files.iter().all(|file| file.1.is_none())) {
        let problem = format!("no file of the library has a .lib section {}; check its name", quoted(corner));
        return Err(Error::input("process.corner", problem));
    }
    Ok(Source { files, switches: Vec::new() })
}

/// The `.lib` sections that a file defines, in lower case.
fn sections(path: &str) -> Result<Vec<String>> {
    let text = text::read(path.as_ref())?.to_ascii_lowercase();
    let opened = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [".lib", section] if !section.contains('.') => Some(section.to_owned()),
        _ => None,
    };
    Ok(text.lines().filter_map(opened).collect())
}

/// Finds the transistors of a user's model files, or of every file in a folder.
///
/// Two plain models are copied into `process.card`. A library with size bins, expressions or subcircuit
/// devices is named by its paths instead, so its files must stay where they are. Either way, set `vdd`,
/// `l_min` and `w_min` to suit.
///
/// # Errors
/// If a file cannot be read, or the selection does not leave exactly one NMOS and one PMOS.
pub fn from_files<P: AsRef<Path>>(paths: &[P], selection: &Selection) -> Result<Transistors> {
    let mut found = Process::default();
    match ModelCard::read(paths, selection) {
        Ok(card) => found.card = card,
        Err(refusal) => found = as_library(paths, selection, refusal)?,
    }
    Ok(Transistors(found))
}

/// What [`from_files`] found.
#[derive(Clone, Debug)]
pub struct Transistors(Process);

impl Transistors {
    /// Puts a process on them, and leaves its supply and sizes alone.
    pub fn apply(&self, process: &mut Process) {
        let Process { name, card, library, nmos, pmos, corner, .. } = self.0.clone();
        // On a PDK the name stays, so that the conflict is reported.
        let name = if super::corners(process).is_empty() { name } else { process.name };
        *process = Process { name, card, library, nmos, pmos, corner, ..process.clone() };
    }
}

/// `refusal` is the card reader's, which is the error to give if the files are not a library either.
fn as_library<P: AsRef<Path>>(paths: &[P], selection: &Selection, refusal: Error) -> Result<Process> {
    let name = OneOf(super::names).parse(OwnLibrary.name()).unwrap_or_default();
    let mut process =
        Process { name, corner: selection.section.clone().unwrap_or_default(), ..Process::default() };
    let files: Vec<String> = paths
        .iter()
        .flat_map(|path| files_of(path.as_ref()))
        .map(|file| file.display().to_string())
        .collect();
    process.library = files.join("\n");
    let library = match source(&process).and_then(|source| Library::load(&source)) {
        Ok(library) if library.is_more_than_a_card() => library,
        Ok(_)
            if selection.section.is_none()
                && files.iter().any(|file| sections(file).is_ok_and(|all| !all.is_empty())) =>
        {
            return Err(with(refusal, "For a library with corners, choose one with --card-section"));
        }
        Ok(_) => return Err(refusal),
        Err(cause) if cause.to_string().split(": ").next() == refusal.to_string().split(": ").next() => {
            return Err(refusal);
        }
        Err(cause) => return Err(with(refusal, &format!("As a library: {cause}"))),
    };
    if let Some(folder) =
        paths.iter().map(AsRef::as_ref).find(|path| path.is_dir() && selection.section.is_some())
    {
        let problem = "every corner's files would be read at once; give the one file that has the sections";
        return Err(Error::input(folder.display(), problem));
    }
    let choose = |polarity: Polarity, given: &Option<String>| {
        let (kind, candidates) = (polarity.keyword(), library.devices(polarity)?);
        match (given, Vec::from_iter(candidates).as_slice()) {
            (Some(name), _) | (None, [name]) => Ok(name.to_lowercase()),
            (None, several) => {
                let list: String =
                    several.iter().take(40).map(|name| format!("\n  {}", quoted(name))).collect();
                let problem = format!(
                    "it has {} {kind} devices; choose with --{kind} NAME and --card-section NAME{list}",
                    several.len()
                );
                Err(Error::input(files.join(", "), problem))
            }
        }
    };
    (process.nmos, process.pmos) =
        (choose(Polarity::N, &selection.nmos)?, choose(Polarity::P, &selection.pmos)?);
    Ok(process)
}

fn with(refusal: Error, more: &str) -> Error {
    match refusal {
        Error::Input { place, problem, .. } => Error::input(place, format!("{problem}\n{more}")),
        other => other,
    }
}

fn files_of(path: &Path) -> Vec<PathBuf> {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let Ok(folder) = path.read_dir() else { return vec![path] };
    let mut files: Vec<PathBuf> =
        folder.flatten().map(|entry| entry.path()).filter(|path| path.is_file()).collect();
    files.sort();
    files
}
