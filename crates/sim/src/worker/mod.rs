//! One worker process, as its pool sees it.

pub mod host;
mod locate;
mod ngspice;
mod protocol;
mod serve;

#[cfg(unix)]
use std::os::unix::process::CommandExt;
use std::{
    env,
    io::{self, BufReader},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    sync::mpsc::{self, Receiver, RecvTimeoutError, Sender},
    thread,
    time::Duration,
};

use protocol::Reply;
pub(crate) use protocol::Request;
pub use protocol::{Library, Output};
use tempfile::TempDir;

use crate::{Error, Result};

/// Holds a worker's private folder, and tells a starting program that it is a worker.
const FOLDER_VARIABLE: &str = "MEMSPIKE_WORKER_FOLDER";
/// ngspice leaks a little with each deck.
const JOBS_PER_WORKER: usize = 1000;

#[derive(Debug)]
pub(crate) struct Worker {
    process: Process,
    library: Library,
    jobs_done: usize,
    /// The compiled models that it has loaded, which cannot be unloaded.
    osdi: Option<PathBuf>,
}

#[derive(Debug)]
struct Process {
    child: Child,
    requests: Sender<Request>,
    replies: Receiver<Reply>,
    _folder: TempDir,
}

impl Worker {
    pub fn start(program: Option<&Path>, timeout: Duration) -> Result<Self> {
        let mut process = Process::spawn(program).map_err(Error::Spawn)?;
        match process.reply(timeout)? {
            Reply::Ready(library) => Ok(Self { process, library, jobs_done: 0, osdi: None }),
            other => Err(failure(other)),
        }
    }

    pub fn library(&self) -> &Library {
        &self.library
    }

    pub fn is_fresh(&self) -> bool {
        self.jobs_done < JOBS_PER_WORKER
    }

    /// Whether it has no other compiled models than those that a request needs.
    pub fn suits(&self, request: &Request) -> bool {
        self.osdi.is_none() || request.osdi.is_none() || self.osdi == request.osdi
    }

    pub fn run(&mut self, mut request: Request, stall: Duration) -> Result<Output> {
        if request.osdi.is_some() && !self.library.has_osdi {
            return Err(Error::NoLibrary(locate::lacks_osdi(&self.library)));
        }
        request.osdi = request.osdi.filter(|_| self.osdi.is_none());
        self.osdi = self.osdi.take().or(request.osdi.clone());
        // A script may have changed anything, and a whole PDK leaves gigabytes behind.
        self.jobs_done += if request.folder.is_some() || request.as_hspice { JOBS_PER_WORKER } else { 1 };
        // If the worker is gone, waiting for its reply says how it ended.
        let _ = self.process.requests.send(request);
        loop {
            match self.process.reply(stall)? {
                Reply::Progress => {}
                Reply::Done(output) => return Ok(output),
                other => return Err(failure(other)),
            }
        }
    }
}

fn failure(reply: Reply) -> Error {
    match reply {
        Reply::NoLibrary(text) => Error::NoLibrary(text),
        Reply::Rejected(text) => Error::Rejected(text),
        Reply::Aborted(text) => Error::Aborted(text),
        _ => Error::Crashed("it answered out of turn".into()),
    }
}

impl Process {
    fn spawn(program: Option<&Path>) -> io::Result<Self> {
        if env::var_os(FOLDER_VARIABLE).is_some() {
            return Err(io::Error::other(
                "this program did not turn into a worker; link memspike-sim into the executable",
            ));
        }
        let folder = tempfile::Builder::new().prefix("memspike-worker-").tempdir()?;
        // The first `.spiceinit` found wins, so an empty one hides the user's.
        std::fs::write(folder.path().join(".spiceinit"), "")?;
        let mut child = command(program, &folder)?.spawn()?;
        let (Some(mut stdin), Some(stdout)) = (child.stdin.take(), child.stdout.take()) else {
            return Err(io::Error::other("it has no pipes"));
        };

        // The pipes get threads of their own, so that a stuck worker cannot block its caller.
        let (requests, pending) = mpsc::channel::<Request>();
        let (answered, replies) = mpsc::channel();
        let process = Self { child, requests, replies, _folder: folder };
        thread::Builder::new()
            .spawn(move || pending.iter().try_for_each(|request| protocol::send(&mut stdin, &request)))?;
        thread::Builder::new().spawn(move || {
            let mut stdout = BufReader::new(stdout);
            while protocol::receive(&mut stdout).is_ok_and(|reply| answered.send(reply).is_ok()) {}
        })?;
        Ok(process)
    }

    fn reply(&mut self, timeout: Duration) -> Result<Reply> {
        self.replies.recv_timeout(timeout).map_err(|cause| match cause {
            RecvTimeoutError::Timeout => Error::Stalled(timeout),
            RecvTimeoutError::Disconnected => Error::Crashed(self.end()),
        })
    }

    fn end(&mut self) -> String {
        let _ = self.child.kill();
        self.child.wait().map_or_else(|cause| cause.to_string(), |status| status.to_string())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

fn command(program: Option<&Path>, folder: &TempDir) -> io::Result<Command> {
    let host = host::command().filter(|_| program.is_none());
    let variable = if host.is_some() { host::FOLDER_VARIABLE } else { FOLDER_VARIABLE };
    let program = match program {
        // The worker starts in a folder of its own.
        Some(path) => std::path::absolute(path)?,
        // This link still works after the program's file has been rebuilt or removed.
        None if cfg!(target_os = "linux") => PathBuf::from("/proc/self/exe"),
        None => env::current_exe()?,
    };
    let mut command = host.unwrap_or_else(|| {
        #[cfg_attr(not(unix), allow(unused_mut))]
        let mut command = Command::new(program);
        #[cfg(unix)]
        command.arg0("memspike-worker");
        command
    });
    command
        .current_dir(folder.path())
        .env(variable, std::path::absolute(folder.path())?)
        .envs([("OMP_THREAD_LIMIT", "1"), ("LC_ALL", "C")])
        .env_remove("SPICE_USERINIT_DIR")
        .env_remove("SPICE_SCRIPTS")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    if let Some(path) = env::var_os(locate::VARIABLE).and_then(|path| std::fs::canonicalize(path).ok()) {
        command.env(locate::VARIABLE, path);
    }
    // Out of Ctrl-C's reach, it lives to see its pipe close and to remove its folder.
    #[cfg(unix)]
    command.process_group(0);
    Ok(command)
}
