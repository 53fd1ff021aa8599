//! Measurements that are kept between commands, found again by what they were made from.

use memspike_files::disk;
use serde::{Serialize, de::DeserializeOwned};

use crate::{Lab, Result, lab::digest};

/// `kind` carries the format's version. An entry that cannot be read is measured again.
pub(crate) fn cached<T: Serialize + DeserializeOwned>(
    lab: &Lab,
    kind: &str,
    content: &str,
    measure: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let Some(folder) = lab.cache_folder() else { return measure() };
    let key =
        digest(&format!("{} {} {content}", env!("CARGO_PKG_VERSION"), lab.simulator().library()?.version));
    let path = folder.join(format!("{kind}-{}.json", &key[..32]));
    if let Some(known) = std::fs::read(&path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()) {
        return Ok(known);
    }
    let value = measure()?;
    let json = serde_json::to_vec(&value).map_err(|cause| crate::Error::input(path.display(), cause));
    if let Err(cause) = json.and_then(|json| Ok(disk::write(&path, json)?)) {
        lab.note(&format!("the measurement was not cached: {cause}"));
    }
    Ok(value)
}
