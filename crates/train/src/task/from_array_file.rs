//! Tasks and new rows from IDX files and `.npz` archives.

use std::path::{Path, PathBuf};

use memspike_files::arrays::{self, Array};
use memspike_netlist::text::quoted;

use super::{Row, Task};
use crate::{Error, Result};

/// The names of an archive's features and labels, in any case: for training, and for testing.
const TRAINING: [[&str; 2]; 7] = [
    ["x_train", "y_train"],
    ["train_images", "train_labels"],
    ["x", "y"],
    ["data", "target"],
    ["images", "labels"],
    ["features", "labels"],
    ["arr_0", "arr_1"],
];
const TESTING: [[&str; 2]; 2] = [["x_test", "y_test"], ["test_images", "test_labels"]];

struct Labelled {
    features: Array,
    labels: Vec<String>,
}

impl Labelled {
    fn new(features: Array, labels: &Array, path: &Path) -> Result<Self> {
        if features.width == 0
            || labels.width != 1
            || labels.values.len() * features.width != features.values.len()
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
        Ok(Self { features, labels: labels.values.iter().map(|label| (label + 0.0).to_string()).collect() })
    }

    fn rows(&self) -> Vec<&[f64]> {
        self.features.values.chunks(self.features.width).collect()
    }
}

/// The rows to train on, and those to test on. An archive may have either or both.
fn parts(mut found: Vec<Array>, path: &Path) -> Result<[Option<Labelled>; 2]> {
    if let [Array { name, .. }] = &found[..]
        && name.is_empty()
    {
        let labels = arrays::read(&labels_beside(path)?)?;
        let labels =
            labels.first().ok_or_else(|| Error::input(path.display(), "its file of labels is empty"))?;
        return Ok([Some(Labelled::new(found.remove(0), labels, path)?), None]);
    }
    let mut take = |names: &[[&str; 2]]| {
        let place = |name: &str| found.iter().position(|array| array.name.eq_ignore_ascii_case(name));
        let [features, labels] = names.iter().find_map(|pair| Some([place(pair[0])?, place(pair[1])?]))?;
        let labels = found[labels].clone();
        Some(Labelled::new(found.remove(features), &labels, path))
    };
    match [take(&TRAINING).transpose()?, take(&TESTING).transpose()?] {
        [None, None] => Err(Error::input(
            path.display(),
            "it has no numeric arrays named x and y, or x_train and y_train; save them under those names",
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
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let [Some(training), testing] = parts(arrays::read(path)?, path)? else {
            return Err(Error::input(path.display(), "it has only test rows; give it with --test"));
        };
        let task = Self::from_arrays(
            name.split('.').next().unwrap_or_default(),
            &training.rows(),
            &training.labels,
        )?;
        match testing {
            Some(testing) => task.labelled_rows(&testing, path).and_then(|rows| task.with_test_rows(rows)),
            None => Ok(task),
        }
    }

    /// Such a file's test rows, or else all of its rows, to score. An archive of one array gives rows with no labels.
    pub fn rows_from_array_file(&self, path: &Path) -> Result<Vec<Row>> {
        let found = arrays::read(path)?;
        if let [only] = &found[..]
            && !only.name.is_empty()
            && only.width > 0
            && !only.values.is_empty()
        {
            return self.rows_from_arrays(&Vec::from_iter(only.values.chunks(only.width)));
        }
        parts(found, path)?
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
