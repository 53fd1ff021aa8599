//! Hands a study's missing jobs to Slurm, as one job array.

use std::{collections::BTreeSet, process::Command};

use memspike_files::disk;
use memspike_train::study::Study;

use crate::error::{Failure, Result};

/// Slurm's default limit on an array. A larger study gives each task several jobs.
pub const TASKS: usize = 1000;

/// The paths arrive as arguments, so none of their characters is ever read by the shell.
const SCRIPT: &str =
    "#!/bin/sh\nexec \"$1\" job . \"$SLURM_ARRAY_TASK_ID\" --jobs \"${SLURM_CPUS_PER_TASK:-1}\"\n";

/// Gives the array's job id. With `wait`, it returns when every task has ended.
pub fn submit(study: &Study, jobs: &[usize], options: &[String], wait: bool) -> Result<String> {
    disk::write(&study.folder().join("job.sh"), SCRIPT)?;
    disk::make_folder(&study.folder().join("logs"))?;
    let mut sbatch = Command::new("sbatch");
    (sbatch.current_dir(study.folder()))
        .args(["--parsable", "--job-name=memspike", "--output=logs/%A_%a.log"])
        .arg(format!("--array={}", array(jobs)))
        .args(wait.then_some("--wait"))
        .args(options)
        .arg("job.sh")
        .arg(std::env::current_exe()?);
    let output = sbatch.output().map_err(|cause| {
        Failure::Work(format!("cannot run sbatch: {cause}; leave out --slurm to use this machine's cores"))
    })?;
    // With --wait, a failed task is a failed sbatch. Collecting names those jobs.
    match String::from_utf8_lossy(&output.stdout).trim() {
        "" => Err(Failure::Work(format!(
            "Slurm did not take the jobs: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        ))),
        id => Ok(id.to_owned()),
    }
}

/// The tasks that the jobs fall to, as ranges: `0-3,7`.
fn array(jobs: &[usize]) -> String {
    let tasks: Vec<usize> = jobs.iter().map(|job| job % TASKS).collect::<BTreeSet<_>>().into_iter().collect();
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    tasks.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_array_names_only_the_tasks_with_missing_jobs() {
        assert_eq!(super::array(&[0, 1, 2, 7, 1003, 2007]), "0-3,7");
    }
}
