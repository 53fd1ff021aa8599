//! Results go to standard output; progress and notes go to standard error.

pub mod chart;
pub mod choice;
pub mod evaluation;
pub mod fit;
pub mod programming;
pub mod progress;
pub mod schematic;
pub mod table;

use std::{
    collections::BTreeSet,
    io::{self, Write},
    path::Path,
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
};

use memspike_files::disk;
use serde::Serialize;

use crate::error::Result;

pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_bytes())?;
    Ok(stdout.flush()?)
}

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results have text keys") + "\n"
}

/// Prints one or the other, as `--json` asks.
pub fn result(as_json: bool, value: &impl Serialize, text: &str) -> Result<()> {
    print(&if as_json { json(value) } else { text.to_owned() })
}

/// Writes to the file if there is one, and otherwise prints.
pub fn deliver(path: Option<&Path>, text: &str) -> Result<()> {
    path.map_or_else(|| print(text), |path| Ok(disk::write(path, text)?))
}

static AS_JSON_LINES: AtomicBool = AtomicBool::new(false);

/// For a program that reads standard error: each event is then one line of JSON.
pub fn give_events_as_json() {
    AS_JSON_LINES.store(true, Ordering::Relaxed);
}

/// Something for standard error: a `note`, an `error`, what was `read`, or `progress`.
pub fn event(kind: &str, text: &str) {
    let line = match kind {
        _ if AS_JSON_LINES.load(Ordering::Relaxed) => {
            serde_json::json!({ "event": kind, "text": text }).to_string()
        }
        "progress" => text.to_owned(),
        _ => format!("{kind}: {text}"),
    };
    // There is nowhere left to report a failure to report.
    progress::suspend(|| drop(writeln!(io::stderr(), "{line}")));
}

/// Each is said once.
pub fn note(note: &str) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if SAID.lock().unwrap_or_else(PoisonError::into_inner).insert(note.to_owned()) {
        event("note", note);
    }
}

pub fn percent(fraction: f64) -> String {
    format!("{:.1}%", 100.0 * fraction)
}
