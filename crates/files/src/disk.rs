//! Writing files so that a crash or a full disk leaves the old version whole.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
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

/// Replaces a file in one step, making its folder if need be.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), WriteError> {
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
