//! Hands a study's missing jobs to Slurm, as one job array.

mod choices;
mod queue;

use std::{
    collections::BTreeSet,
    ffi::OsString,
    io::{BufRead, BufReader},
    path::Path,
    process::{Command, Stdio},
    sync::OnceLock,
};

pub use choices::Choices;
use memspike_files::disk;
use memspike_train::study::Study;

use crate::{
    error::{Failure, Result},
    output,
};

/// Slurm's default limit on an array. A larger study gives each task several jobs.
pub const TASKS: usize = 1000;

const SCRIPT_FILE: &str = "job.sh";
/// The paths arrive as arguments, so none of their characters is ever read by the shell.
const SCRIPT: &str =
    "#!/bin/sh\nexec \"$@\" job . \"$SLURM_ARRAY_TASK_ID\" --jobs \"${SLURM_CPUS_PER_TASK:-1}\"\n";

static OWN_COMMAND: OnceLock<Vec<OsString>> = OnceLock::new();

pub fn set_own_command(command: Vec<OsString>) {
    OWN_COMMAND.get_or_init(|| command);
}

/// What became of the missing jobs.
#[derive(Default)]
pub struct Submission {
    /// The new array's, if there is one and sbatch gave it.
    pub id: Option<String>,
    pub cluster: Option<String>,
    pub submitted: usize,
    /// Those that an earlier array still holds.
    pub queued: usize,
}

pub fn was_used(folder: &Path) -> bool {
    folder.join(SCRIPT_FILE).exists()
}

/// The jobs that no waiting or running task will do.
pub fn not_queued(study: &Study, choices: &Choices, jobs: &[usize]) -> Vec<usize> {
    let tasks = queue::tasks(study.folder(), choices);
    jobs.iter().copied().filter(|job| !tasks.contains(&(job % TASKS))).collect()
}

/// Submits the jobs that are not in the queue. With `wait`, it returns when every task has ended.
pub fn submit(study: &Study, missing: &[usize], mut choices: Choices, wait: bool) -> Result<Submission> {
    let idle = not_queued(study, &choices, missing);
    // A task may have finished since its jobs were found missing.
    let jobs = study.missing_among(idle.iter().copied());
    let mut submission =
        Submission { submitted: jobs.len(), queued: missing.len() - idle.len(), ..Submission::default() };
    if submission.queued > 0 {
        output::note(&format!(
            "{} jobs are still in Slurm's queue, and are not submitted again",
            submission.queued
        ));
    }
    if !jobs.is_empty() {
        (submission.id, submission.cluster) = sbatch(study, &jobs, &mut choices, wait)?;
    }
    if wait && submission.queued > 0 {
        queue::wait(study.folder(), &choices);
    }
    Ok(submission)
}

/// Gives the array's id and its cluster. The choices are stored as soon as Slurm has taken it.
fn sbatch(
    study: &Study,
    jobs: &[usize],
    choices: &mut Choices,
    wait: bool,
) -> Result<(Option<String>, Option<String>)> {
    disk::write(&study.folder().join(SCRIPT_FILE), SCRIPT)?;
    disk::make_folder(&study.folder().join("logs"))?;
    let own = OWN_COMMAND.get().filter(|command| !command.is_empty()).cloned();
    let throttle =
        choices.throttle.filter(|&most| most > 0).map(|most| format!("%{most}")).unwrap_or_default();
    let mut sbatch = Command::new("sbatch");
    (sbatch.current_dir(study.folder()).stdout(Stdio::piped()).stderr(Stdio::piped()))
        .args(["--parsable", "--job-name=memspike", "--output=logs/%A_%a.log"])
        .arg(format!("--array={}{throttle}", array(jobs)))
        .args(wait.then_some("--wait"))
        // It would only hide the id, since nothing that sbatch prints is shown.
        .args(choices.options.iter().filter(|option| !["--quiet", "-Q"].contains(&option.as_str())))
        .arg(SCRIPT_FILE)
        .args(own.map_or_else(|| std::env::current_exe().map(|path| vec![path.into()]), Ok)?);
    let failed = |cause| {
        Failure::Work(format!("cannot run sbatch: {cause}; leave out --slurm to use this machine's cores"))
    };
    let mut child = sbatch.spawn().map_err(failed)?;
    let printed = child.stdout.take().map(BufReader::new);
    let ending = std::thread::spawn(move || child.wait_with_output());
    let mut taken = None;
    for line in printed.into_iter().flat_map(BufRead::lines).map_while(std::io::Result::ok) {
        if let Some((id, cluster)) = parse_id(&line) {
            choices.clusters.extend(cluster.clone().filter(|cluster| !choices.clusters.contains(cluster)));
            choices.save(study.folder())?;
            taken = Some((Some(id), cluster));
        }
    }
    let output = ending.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(failed)?;
    // With --wait, a failed task is a failed sbatch. Collecting names those jobs.
    match taken {
        Some(taken) => Ok(taken),
        None if output.status.success() && !choices.options.iter().any(|option| option == "--test-only") => {
            choices.save(study.folder()).map(|()| (None, None))
        }
        None => Err(Failure::Work(format!(
            "Slurm did not take the jobs: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        ))),
    }
}

/// `42`, or `42;cluster`. A site's wrapper may print other lines around it.
fn parse_id(line: &str) -> Option<(String, Option<String>)> {
    let mut parts = line.trim().splitn(2, ';');
    let id = parts.next().filter(|id| id.parse::<u64>().is_ok())?;
    Some((id.to_owned(), parts.next().map(str::to_owned)))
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
