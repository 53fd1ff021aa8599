//! JSON files that carry the version of their format.

use std::path::Path;

use memspike_files::disk;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::{Error, Result};

/// When a stored type changes, raise this and convert older values in [`parse`].
const FORMAT: u64 = 1;

#[derive(Serialize)]
struct Versioned<'a, T> {
    format: u64,
    #[serde(flatten)]
    content: &'a T,
}

#[derive(Deserialize)]
struct Version {
    format: Option<u64>,
}

pub(crate) fn write(path: &Path, content: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string(&Versioned { format: FORMAT, content })
        .map_err(|cause| Error::input(path.display(), cause))?;
    Ok(disk::update(path, text + "\n")?)
}

pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    disk::mark_as_input(path);
    let bytes = std::fs::read(path)
        .map_err(|cause| Error::input(path.display(), format!("cannot read it: {cause}")))?;
    parse(&bytes).map_err(|problem| Error::input(path.display(), problem))
}

fn parse<T: DeserializeOwned>(bytes: &[u8]) -> std::result::Result<T, String> {
    let damaged = |cause: serde_json::Error| format!("it is damaged ({cause}); restore it from a copy");
    match serde_json::from_slice::<Version>(bytes).map_err(damaged)?.format {
        Some(FORMAT) => serde_json::from_slice(bytes).map_err(damaged),
        Some(other) => {
            Err(format!("it has format {other}, and this version reads format {FORMAT}; upgrade memspike"))
        }
        None => Err("it has no format version, so memspike did not write it".into()),
    }
}
