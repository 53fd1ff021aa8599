//! The options that a study was last submitted with.

use std::path::Path;

use memspike_files::disk;
use serde::{Deserialize, Serialize};

use crate::{
    error::{Failure, Result},
    output,
};

const FILE: &str = "slurm.json";
const FORMAT: u64 = 1;
/// These say when one submission runs, or what it holds, so the next must not inherit them.
const FOR_ONCE: [&str; 9] =
    ["--array", "-a", "--begin", "-b", "--dependency", "-d", "--hold", "-H", "--deadline"];

#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Choices {
    format: u64,
    pub options: Vec<String>,
    pub throttle: Option<u32>,
    /// The clusters that took arrays, if the options chose any.
    pub clusters: Vec<String>,
}

impl Choices {
    pub fn load(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        if !path.exists() {
            return Ok(Self::default());
        }
        let refuse = |problem: String| Failure::input(path.display(), problem);
        let choices: Self = serde_json::from_str(&memspike_files::text::read(&path)?).map_err(|cause| {
            refuse(format!("it is damaged ({cause}); remove it, and give the --sbatch options again"))
        })?;
        match choices.format {
            FORMAT => Ok(choices),
            other => Err(refuse(format!(
                "it has format {other}, and this version reads format {FORMAT}; upgrade memspike"
            ))),
        }
    }

    pub fn save(&self, folder: &Path) -> Result<()> {
        let options = grouped(&self.options)
            .filter(|group| !FOR_ONCE.contains(&name(group)))
            .flatten()
            .cloned()
            .collect();
        Ok(disk::update(&folder.join(FILE), output::json(&Self { format: FORMAT, options, ..self.clone() }))?)
    }

    /// A new option takes the place of an earlier one of its name.
    pub fn with(mut self, options: &[String], throttle: Option<u32>) -> Self {
        let is_replaced = |old: &[String]| grouped(options).any(|new| name(new) == name(old));
        let kept: Vec<String> =
            grouped(&self.options).filter(|old| !is_replaced(old)).flatten().cloned().collect();
        if !kept.is_empty() {
            output::note(&format!(
                "sbatch also gets this study's earlier options, {}; drop them with --forget-sbatch",
                kept.join(" ")
            ));
        }
        (self.options, self.throttle) = ([&kept, options].concat(), throttle.or(self.throttle));
        self
    }
}

/// Each option, with its value if that is a word of its own.
fn grouped(options: &[String]) -> impl Iterator<Item = &[String]> {
    options.chunk_by(|_, next| !next.starts_with('-'))
}

fn name(group: &[String]) -> &str {
    match group[0].as_str() {
        long if long.starts_with("--") => long.split('=').next().unwrap_or(long),
        short => short.get(..2).unwrap_or(short),
    }
}
