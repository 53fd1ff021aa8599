//! Measurements that are kept between commands, found again by what they were made from.

use memspike_files::disk;
use memspike_netlist::{Design, process, settings::Settings};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::{Lab, Result, lab::digest};

#[derive(Serialize, Deserialize)]
struct Entry<T> {
    sum: String,
    value: T,
}

fn sum(key: &str, value: &impl Serialize) -> String {
    digest(&format!("{key}{}", serde_json::to_string(value).unwrap_or_default()))
}

/// All that a design's measurements can depend on. Its config names a library only by its paths.
pub(crate) fn contents(design: &Design) -> Result<String> {
    Ok(design.to_toml() + &process::library_digest(&design.process)?.unwrap_or_default())
}

/// `kind` carries the format's version. An entry that is not as it was written is measured again.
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
    let entry = std::fs::read(&path).ok().and_then(|bytes| serde_json::from_slice::<Entry<T>>(&bytes).ok());
    if let Some(entry) = entry.filter(|entry| entry.sum == sum(&key, &entry.value)) {
        return Ok(entry.value);
    }
    let value = measure()?;
    let entry = Entry { sum: sum(&key, &value), value: &value };
    let json = serde_json::to_vec(&entry).map_err(|cause| crate::Error::input(path.display(), cause));
    if let Err(cause) = json.and_then(|json| Ok(disk::write(&path, json)?)) {
        lab.note(&format!("the measurement was not cached: {cause}"));
    }
    Ok(value)
}
