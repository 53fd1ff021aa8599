//! A user's own deck, with its included files brought in so that all of it can be checked.

use std::path::Path;

use memspike_files::includes::{Line, Reading, Walker};
use memspike_sim::Job;

use crate::{Error, Result};

/// Reads a deck and what it includes. Unless `allow_commands`, anything that could run a program
/// is refused with its file and line.
pub fn load(path: &Path, allow_commands: bool) -> Result<Job> {
    // For each line of the text, its file's index and its number there.
    let (mut text, mut files, mut places) = (String::new(), Vec::<String>::new(), Vec::new());
    let add = |line: Line| {
        if files.last().is_none_or(|last| last != line.file) {
            files.push(line.file.to_owned());
        }
        text.extend([line.text, "\n"]);
        places.push((files.len() - 1, line.number));
        Ok(())
    };
    Walker::new(Reading::Deck, add).path(path)?;
    let job = Job::new(text).allow_commands(allow_commands);
    match job.check() {
        Err(memspike_sim::Error::Refused { line, problem, .. }) => {
            let (file, line) = places[line - 1];
            Err(Error::input(format!("{}:{line}", files[file]), problem))
        }
        other => Ok(other.map(|()| job)?),
    }
}
