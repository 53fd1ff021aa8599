//! Workers for a host, such as an interpreter, that loads this crate as a shared library.

use std::{env, ffi::OsString, process::Command, sync::OnceLock};

/// Not the usual variable, since a worker must not start while the host is still loading the library.
pub(super) const FOLDER_VARIABLE: &str = "MEMSPIKE_HOSTED_WORKER_FOLDER";

static COMMAND: OnceLock<Vec<OsString>> = OnceLock::new();

/// Starts this process's workers with this program and its arguments. It must call [`serve`].
pub fn start_workers_with(command: Vec<OsString>) {
    COMMAND.get_or_init(|| command);
}

/// Turns this process into a worker. It returns only if no pool started it.
pub fn serve() {
    if let Some(folder) = env::var_os(FOLDER_VARIABLE) {
        super::serve::serve(folder.into());
    }
}

pub(super) fn command() -> Option<Command> {
    let (program, arguments) = COMMAND.get()?.split_first()?;
    let mut command = Command::new(program);
    command.args(arguments);
    Some(command)
}
