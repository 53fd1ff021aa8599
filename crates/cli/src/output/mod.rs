//! Results go to standard output; progress and notes go to standard error.

pub mod chart;
pub mod evaluation;
pub mod fit;
pub mod programming;
pub mod progress;
pub mod schematic;
pub mod table;

use std::{
    io::{self, Write},
    path::Path,
    sync::atomic::{AtomicBool, Ordering},
};

use memspike_files::disk;
use serde::Serialize;

use crate::error::{Failure, Result};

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

/// Refuses to write a result over the file that it is made from.
pub fn check_spares(input: &Path, outputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    let Ok(source) = input.canonicalize() else { return Ok(()) };
    if outputs.into_iter().any(|path| path.as_ref().canonicalize().is_ok_and(|path| path == source)) {
        return Err(Failure::input(
            input.display(),
            "the output would replace this input; write it elsewhere",
        ));
    }
    Ok(())
}

static AS_JSON_LINES: AtomicBool = AtomicBool::new(false);

/// For a program that reads standard error: each event is then one line of JSON.
pub fn give_events_as_json() {
    AS_JSON_LINES.store(true, Ordering::Relaxed);
}

/// Something for standard error: a `note`, an `error`, or `progress`.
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

pub fn note(note: &str) {
    event("note", note);
}

pub fn percent(fraction: f64) -> String {
    format!("{:.1}%", 100.0 * fraction)
}
