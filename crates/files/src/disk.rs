//! Writing files so that nothing is lost: a crash or a full disk leaves the old version whole, and a command
//! never replaces a file that it has read.

use std::{
    collections::BTreeSet,
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
};

/// A file or a folder could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
pub struct WriteError {
    /// Which.
    pub path: PathBuf,
    /// The system's reason.
    pub cause: io::Error,
}

/// How the name of a file that is still being written ends.
pub const PARTIAL_SUFFIX: &str = ".partial";

/// The files that this process has read, if it keeps track.
fn inputs() -> MutexGuard<'static, Option<BTreeSet<PathBuf>>> {
    static INPUTS: Mutex<Option<BTreeSet<PathBuf>>> = Mutex::new(None);
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, [`write`] refuses any file that is read. That suits one command, but not a long-lived program.
pub fn guard_inputs() {
    *inputs() = Some(BTreeSet::new());
}

/// Records that a file is read.
pub fn mark_as_input(path: &Path) {
    if let Some(inputs) = inputs().as_mut() {
        inputs.extend(path.canonicalize().ok().filter(|path| path.is_file()));
    }
}

/// Gives the refusal that [`write`] would, before any work is done. Its cause is of the kind `InvalidInput`.
pub fn check_spared(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), WriteError> {
    let is_input = |path: &Path| {
        inputs().as_ref().is_some_and(|all| resolved(path).is_some_and(|path| all.contains(&path)))
    };
    paths.into_iter().find(|path| is_input(path.as_ref())).map_or(Ok(()), |path| {
        let problem = "the output would replace this input; write it elsewhere";
        Err(WriteError {
            path: path.as_ref().to_owned(),
            cause: io::Error::new(io::ErrorKind::InvalidInput, problem),
        })
    })
}

/// Where a path leads once its folders are made, as `new/../data.csv` does.
fn resolved(path: &Path) -> Option<PathBuf> {
    let mut found = PathBuf::new();
    for part in std::path::absolute(path).ok()?.components() {
        if part == std::path::Component::ParentDir {
            found.pop();
        } else {
            found.push(part);
            found = found.canonicalize().unwrap_or(found);
        }
    }
    Some(found)
}

/// Replaces a file in one step, making its folder if need be.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), WriteError> {
    check_spared([path]).and_then(|()| update(path, contents))
}

/// The same for a file of memspike's own, such as a checkpoint, which is read in order to be replaced.
pub fn update(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), WriteError> {
    replace(path, contents.as_ref()).map_err(|cause| WriteError { path: path.to_owned(), cause })
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    // A device or a link, such as /dev/stdout, is written through and never replaced.
    if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
        return fs::write(path, contents);
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut partial =
        tempfile::Builder::new().suffix(PARTIAL_SUFFIX).make_in(folder, |path| File::create_new(path))?;
    partial.write_all(contents)?;
    partial.as_file().sync_all()?;
    partial.persist(path)?;
    Ok(())
}

/// Makes a folder and those above it.
pub fn make_folder(path: &Path) -> Result<(), WriteError> {
    fs::create_dir_all(path).map_err(|cause| WriteError { path: path.to_owned(), cause })
}
