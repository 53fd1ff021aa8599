//! The inside of a worker process.
#![allow(unsafe_code)]

use std::{env, io, path::PathBuf, sync::mpsc, thread};

use super::{
    FOLDER_VARIABLE,
    ngspice::Ngspice,
    protocol::{self, Reply, Request, reply},
};

#[ctor::ctor]
fn become_worker_if_asked() {
    if let Some(folder) = env::var_os(FOLDER_VARIABLE) {
        serve(folder.into());
    }
}

pub(super) fn serve(folder: PathBuf) -> ! {
    let (received, decks) = mpsc::channel::<Request>();
    // The pipe closes when the pool's process ends, even by SIGKILL and in mid-simulation.
    thread::spawn(move || {
        while protocol::receive(&mut io::stdin().lock()).is_ok_and(|deck| received.send(deck).is_ok()) {}
        let is_ours =
            folder.file_name().is_some_and(|name| name.to_string_lossy().starts_with("memspike-worker-"));
        if is_ours {
            let _ = std::fs::remove_dir_all(folder);
        }
        // SAFETY: ends the process at once, without running exit handlers under a live ngspice.
        unsafe { libc::_exit(0) }
    });
    match Ngspice::load() {
        Ok((ngspice, library)) => {
            reply(&Reply::Ready(library));
            for deck in decks {
                reply(&match deck.folder.map(env::set_current_dir) {
                    Some(Err(cause)) => Reply::Rejected(format!("cannot enter the working folder: {cause}")),
                    _ => ngspice
                        .prepare(deck.osdi.as_deref(), deck.as_hspice)
                        .unwrap_or_else(|| ngspice.run(&deck.lines)),
                });
            }
        }
        Err(problem) => reply(&Reply::NoLibrary(problem)),
    }
    loop {
        thread::park();
    }
}
