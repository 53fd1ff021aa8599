//! What later commands found out about a run. Each finding is a file in the run's folder, and a part of its report.

use std::{fs, path::Path};

use memspike_files::disk;
use memspike_netlist::settings::Settings;
use memspike_train::{Checkpoint, Run};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::{
    error::Result,
    output::{self, table::Table},
    report::{self, Report},
};

const FOLDER: &str = "evidence";
const FORMAT: u64 = 1;
/// The findings stand between these in the report.
const MARKS: [&str; 2] = ["<!--evidence-->\n", "<!--/evidence-->\n"];

/// In the report's order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Score,
    Corners,
    Yield,
    Layout,
}

pub struct Finding<'a> {
    pub kind: Kind,
    /// What tells it from others of its kind. A finding takes the place of one that has the same.
    pub identity: String,
    pub caption: String,
    pub table: &'a Table,
    pub plot: Option<&'a str>,
    /// The command's JSON, or the part of it that does not grow with the rows.
    pub result: &'a Value,
}

/// How far the weights had been trained: the epochs, and the last one's errors.
type Stamp = (usize, Vec<f64>);

#[derive(Serialize, Deserialize)]
struct Stored {
    format: u64,
    weights: Stamp,
    kind: Kind,
    caption: String,
    /// Its first row is the header.
    table: Vec<Vec<String>>,
    plot: Option<String>,
    result: Value,
}

fn stamp(Checkpoint { history, .. }: &Checkpoint) -> Stamp {
    (history.len(), history.last().map(|record| record.mse.clone()).unwrap_or_default())
}

/// The settings in which a run, as a command has changed it, differs from the one in its folder: for people, and whole.
pub fn changes(folder: &Path, run: &Run) -> Result<(String, String)> {
    const MOST_NAMED: usize = 6;
    const LONGEST: usize = 40;
    let stored = Run::config_in(folder)?;
    let (keys, mut named) = (run.config.changed_keys(&stored), Vec::new());
    for key in keys.iter().take(MOST_NAMED) {
        let value = run.config.get(key).ok().filter(|value| value.len() <= LONGEST);
        named.push(value.map_or_else(|| format!("another {key}"), |value| format!("{key}={value}")));
    }
    named.extend((keys.len() > MOST_NAMED).then(|| format!("{} more", keys.len() - MOST_NAMED)));
    let named = if keys.is_empty() { "the run's own".to_owned() } else { named.join(", ") };
    Ok((named, run.config.changes_to_toml(&stored)))
}

fn path_of(folder: &Path, kind: Kind, identity: &str) -> std::path::PathBuf {
    let digest = Sha256::digest(format!("{} {identity}", kind as u8));
    folder
        .join(FOLDER)
        .join(String::from_iter(digest[..6].iter().map(|byte| format!("{byte:02x}"))) + ".json")
}

/// That of the layout of these very weights and settings, in square metres, if one has been drawn.
pub fn drawn_area(folder: &Path, run: &Run) -> Option<f64> {
    let path = path_of(folder, Kind::Layout, &changes(folder, run).ok()?.1);
    let stored: Stored = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
    stored.result["area"].as_f64().filter(|_| stored.weights == stamp(&run.checkpoint))
}

/// The result has been given already, so a folder that cannot be written only brings a note.
pub fn keep(folder: &Path, checkpoint: &Checkpoint, finding: Finding) {
    let Finding { kind, identity, caption, table, plot, result } = finding;
    let (weights, plot, result) = (stamp(checkpoint), plot.map(str::to_owned), result.clone());
    let stored = Stored { format: FORMAT, weights, kind, caption, table: table.cells(), plot, result };
    let written = disk::update(&path_of(folder, kind, &identity), output::json(&stored)).and_then(|()| {
        let path = folder.join(report::FILE);
        let Ok(page) = fs::read_to_string(&path) else { return Ok(()) };
        let (before, rest) =
            page.split_once(MARKS[0]).unwrap_or((page.trim_end().trim_end_matches("</html>"), ""));
        let after = rest.split_once(MARKS[1]).map_or("</html>\n", |parts| parts.1);
        disk::update(&path, [before, &section(folder, checkpoint), after].concat())
    });
    if let Err(cause) = written {
        output::note(&format!("this result is not kept in the run: {cause}"));
    }
}

fn files(folder: &Path) -> Vec<std::path::PathBuf> {
    let paths = fs::read_dir(folder.join(FOLDER)).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_ours = |name: &str| {
        name.strip_suffix(".json")
            .is_some_and(|stem| stem.len() == 12 && u64::from_str_radix(stem, 16).is_ok())
    };
    paths.filter(|path| path.file_name().is_some_and(|name| is_ours(&name.to_string_lossy()))).collect()
}

/// For a new run in the folder.
pub fn clear(folder: &Path) {
    files(folder).iter().for_each(|path| drop(fs::remove_file(path)));
}

/// The report's part, with the findings on these very weights.
pub fn section(folder: &Path, checkpoint: &Checkpoint) -> String {
    let read = |path: &std::path::PathBuf| serde_json::from_slice::<Stored>(&fs::read(path).ok()?).ok();
    let is_current = |one: &Stored| {
        let is_even =
            one.table.first().is_some_and(|header| one.table.iter().all(|row| row.len() == header.len()));
        one.format == FORMAT && one.weights == stamp(checkpoint) && is_even
    };
    let files = files(folder);
    let mut found = Vec::from_iter(files.iter().filter_map(read).filter(is_current));
    found.sort_by(|a, b| (a.kind, &a.caption, &a.table).cmp(&(b.kind, &b.caption, &b.table)));
    let mut report = Report::part();
    for of_kind in found.chunk_by(|a, b| a.kind == b.kind) {
        report.heading(match of_kind[0].kind {
            Kind::Score => "Other scores",
            Kind::Corners => "Corners",
            Kind::Yield => "Yield",
            Kind::Layout => "Layout",
        });
        for alike in of_kind
            .chunk_by(|a, b| a.plot.is_none() && (&a.caption, &a.table[0]) == (&b.caption, &b.table[0]))
        {
            let rows = alike.iter().flat_map(|one| &one.table[1..]);
            report.paragraph(&alike[0].caption);
            report.table(&Table::plain(
                &alike[0].table[0],
                rows.map(|row| row.iter().cloned().map(Into::into).collect()),
            ));
            alike[0].plot.iter().for_each(|svg| report.image(svg));
        }
    }
    if files.len() > found.len() {
        report.paragraph(&format!(
            "{} results in {FOLDER}/ are left out, since they are for earlier weights or cannot be read.",
            files.len() - found.len()
        ));
    }
    [MARKS[0], &report.into_part(), MARKS[1]].concat()
}
