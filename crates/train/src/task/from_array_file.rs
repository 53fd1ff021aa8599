//! Tasks and new rows from IDX files and `.npz` archives.

use std::path::{Path, PathBuf};

use memspike_files::arrays::{self, Array};
use memspike_netlist::text::quoted;

use super::{Play, Row, Task};
use crate::{Error, Result};

/// The names of an archive's features and labels, in any case, with `train` or `test` before or after them.
const PAIRS: [[&str; 2]; 7] = [
    ["x", "y"],
    ["images", "labels"],
    ["data", "target"],
    ["data", "labels"],
    ["features", "labels"],
    ["inputs", "targets"],
    ["arr0", "arr1"],
];

struct Labelled {
    features: Array,
    labels: Vec<String>,
}

impl Labelled {
    fn new(features: Array, labels: &Array, path: &Path) -> Result<Self> {
        let is_unread = |array: &&Array| {
            array.values.is_empty() && (array.words.is_empty() || array.name == features.name)
        };
        if let Some(array) = [&features, labels].into_iter().find(is_unread) {
            let problem = format!(
                "the array {} holds no plain numbers; convert it with astype(float), or labels with astype(str)",
                quoted(&array.name)
            );
            return Err(Error::input(path.display(), problem));
        }
        if labels.width != 1
            || (labels.values.len() + labels.words.len()) * features.width != features.values.len()
        {
            return Err(Error::input(
                path.display(),
                "it needs one label for each row of features; give class numbers, not one-hot rows",
            ));
        }
        if let Some(row) = labels.values.iter().position(|label| label.fract() != 0.0) {
            return Err(Error::input(
                path.display(),
                format!("the label of row {row} is no whole number; give class numbers"),
            ));
        }
        let numbers = labels.values.iter().map(|label| (label + 0.0).to_string());
        Ok(Self { features, labels: numbers.chain(labels.words.iter().cloned()).collect() })
    }

    fn rows(&self) -> Vec<&[f64]> {
        self.features.values.chunks(self.features.width).collect()
    }
}

/// The rows to train on, and those to test on. An archive may have either or both, and what is not used stays in `found`.
fn parts(found: &mut Vec<Array>, path: &Path) -> Result<[Option<Labelled>; 2]> {
    if let [Array { name, .. }] = &found[..]
        && name.is_empty()
    {
        let labels = arrays::read(&labels_beside(path)?)?;
        let labels =
            labels.first().ok_or_else(|| Error::input(path.display(), "its file of labels is empty"))?;
        return Ok([Some(Labelled::new(found.remove(0), labels, path)?), None]);
    }
    let mut take = |parts: &[&str]| {
        let place = |found: &[Array], name: &str, part: &str| {
            let plain = |array: &Array| array.name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
            found
                .iter()
                .position(|array| [format!("{part}{name}"), format!("{name}{part}")].contains(&plain(array)))
        };
        let mut names = parts.iter().flat_map(|part| PAIRS.map(|pair| (pair, part)));
        let (pair, part) =
            names.find(|(pair, part)| pair.iter().all(|name| place(found, name, part).is_some()))?;
        let features = found.remove(place(found, pair[0], part)?);
        Some(Labelled::new(features, &found.remove(place(found, pair[1], part)?), path))
    };
    let parts = [take(&["train", ""]).transpose()?, take(&["test"]).transpose()?];
    if let Some(alone) = found
        .iter()
        .find(|array| parts[1].is_none() && array.name.to_lowercase().contains("test") && array.width > 1)
    {
        let problem = format!(
            "{} has no labels under a matching name; save the test rows as x_test and y_test",
            quoted(&alone.name)
        );
        return Err(Error::input(path.display(), problem));
    }
    match parts {
        [None, None] => Err(Error::input(
            path.display(),
            "it has no arrays named x and y, or x_train and y_train; save them under those names",
        )),
        parts => Ok(parts),
    }
}

fn labels_beside(images: &Path) -> Result<PathBuf> {
    let name = images.file_name().unwrap_or_default().to_string_lossy();
    let labels = images.with_file_name(name.replace("images", "labels").replace("idx3", "idx1"));
    if labels != images && labels.exists() {
        return Ok(labels);
    }
    Err(Error::input(
        images.display(),
        "give the IDX file of images, with its labels beside it under the same name but for `labels-idx1`",
    ))
}

impl Task {
    /// Whether a file's name is that of an IDX file or an `.npz` archive, and not of a table.
    pub fn is_array_file(path: &Path) -> bool {
        arrays::is_array_file(path)
    }

    /// A task from an IDX file of images, whose labels are beside it, or from an `.npz` archive of `x` and `y`. An
    /// archive with `x_train`, `y_train`, `x_test` and `y_test` brings its own test rows.
    pub fn from_array_file(path: &Path) -> Result<Self> {
        Self::from_array_file_as(path, None)
    }

    /// The same. With `play`, its array is of rows by time by channels, and is [played](Task::played).
    pub fn from_array_file_as(path: &Path, play: Option<Play>) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut found = arrays::read(path)?;
        let [Some(training), testing] = parts(&mut found, path)? else {
            return Err(Error::input(path.display(), "it has only test rows; give it with --test"));
        };
        let mut task = Self::from_arrays(
            name.split('.').next().unwrap_or_default(),
            &training.rows(),
            &training.labels,
        )?;
        task.reading.left_out =
            found.iter().map(|array| format!("the array {}", quoted(&array.name))).collect();
        let sides = training.features.shape.get(1..).unwrap_or_default();
        if sides.len() > 1 && play.is_none() {
            task.reading.notes.push(format!(
                "each row has {} values, which become {} features with no order in time; if the first axis is time, add --play",
                Vec::from_iter(sides.iter().map(u64::to_string)).join(" by "),
                training.features.width
            ));
        }
        if let Some(testing) = testing {
            task.truth_table &= play.is_none();
            task = task.labelled_rows(&testing, path).and_then(|rows| task.with_test_rows(rows))?;
        }
        match play {
            Some(play) => task.played(sides.first().map_or(1, |&steps| steps as usize), play),
            None => Ok(task),
        }
    }

    /// Such a file's test rows, or else all of its rows, to score. An archive of one array gives rows with no labels.
    pub fn rows_from_array_file(&self, path: &Path) -> Result<Vec<Row>> {
        let mut found = arrays::read(path)?;
        if let [only] = &found[..]
            && !only.name.is_empty()
            && only.width > 0
            && !only.values.is_empty()
        {
            return self.rows_from_arrays(&Vec::from_iter(only.values.chunks(only.width)));
        }
        parts(&mut found, path)?
            .iter()
            .flatten()
            .last()
            .map_or(Ok(Vec::new()), |part| self.labelled_rows(part, path))
    }

    fn labelled_rows(&self, part: &Labelled, path: &Path) -> Result<Vec<Row>> {
        let mut rows = self.rows_from_arrays(&part.rows())?;
        for (row, label) in rows.iter_mut().zip(&part.labels) {
            let unknown = || {
                Error::input(
                    path.display(),
                    format!("no training row has the label {}; remove its rows", quoted(label)),
                )
            };
            row.class = Some(self.classes.iter().position(|class| class == label).ok_or_else(unknown)?);
        }
        Ok(rows)
    }

    /// Tests on these rows, and trains on all of its own, so that [`Task::split`] holds out nothing. Make them with
    /// [`Task::rows_from`] or [`Task::rows_from_array_file`].
    ///
    /// # Errors
    /// If there are none, a row has no label or does not fit, or this is a truth table.
    pub fn with_test_rows(mut self, rows: Vec<Row>) -> Result<Self> {
        self.test = rows;
        if self.truth_table || self.test.is_empty() || !self.is_consistent() {
            return Err(Error::input(
                "the test rows",
                "each needs the task's features and a label, and a truth table takes none",
            ));
        }
        Ok(self)
    }
}
