//! Asks Slurm which of a study's tasks are still waiting or running.

use std::{collections::BTreeSet, path::Path, process::Command, thread, time::Duration};

use super::{Choices, was_used};
use crate::output;

/// Sites ask that squeue is not called often.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// Tasks are known by their working folder, so none is missed because its array's id was never seen.
pub fn tasks(folder: &Path, choices: &Choices) -> BTreeSet<usize> {
    if !was_used(folder) {
        return BTreeSet::new();
    }
    let clusters =
        (!choices.clusters.is_empty()).then(|| format!("--clusters={}", choices.clusters.join(",")));
    let mut squeue = Command::new("squeue");
    squeue.args(["--me", "--all", "--array", "--noheader", "--format=%K %Z"]).args(clusters);
    // A user's own defaults could hide tasks.
    for (variable, _) in std::env::vars_os().filter(|pair| pair.0.to_string_lossy().starts_with("SQUEUE_")) {
        squeue.env_remove(variable);
    }
    let listed =
        squeue.output().map_err(|cause| cause.to_string()).and_then(|output| match output.status.success() {
            true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
            false => Err(String::from_utf8_lossy(&output.stderr).trim().to_owned()),
        });
    let listed = listed.unwrap_or_else(|cause| {
        output::note(&format!("squeue failed ({cause}), so no job is taken to be in the queue"));
        String::new()
    });
    let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    let task = |line: &str| line.split_once(' ').filter(|parts| Path::new(parts.1) == folder)?.0.parse().ok();
    listed.lines().filter_map(task).collect()
}

pub fn wait(folder: &Path, choices: &Choices) {
    let mut pause = Duration::from_secs(1);
    while !tasks(folder, choices).is_empty() {
        thread::sleep(pause);
        pause = (pause * 3 / 2).min(LONGEST_PAUSE);
    }
}
