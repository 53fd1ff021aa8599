//! Tasks and new rows from users' tables.

use std::{
    collections::{BTreeMap, BTreeSet, HashSet},
    path::Path,
};

use memspike_lab::table::Table;
use memspike_netlist::text::{closest, quoted};
use rand::{SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::{Feature, Row, Task};
use crate::{Error, Result, Training};

pub(super) const MAX_CLASSES: usize = 1000;
pub(super) const MAX_TRUTH_TABLE_BITS: usize = 12;

impl Task {
    /// A task whose label is in the column `label` (a name, or a number from 1); by default the one
    /// headed `label`, `class` or `target`, or else the last. Every other column is a feature, unless
    /// it is in `ignored` or only numbers the rows; see [`Task::other_outputs`]. No row is held out until [`Task::split`].
    pub fn from_table(table: &Table, label: Option<&str>, ignored: &[String]) -> Result<Self> {
        let (columns, label_column) = features_and_label(table, label, ignored)?;
        if columns.is_empty() {
            return Err(Error::input(
                table.origin(),
                "it has a label but no feature; add a column of numbers",
            ));
        }
        let is_text = |column: &&usize| (0..table.height()).all(|row| table.number(row, **column).is_err());
        if let Some(&column) = columns.iter().find(is_text) {
            return Err(table.error(
                0,
                column,
                "this column has no numbers; name it with --label, or leave it out with --ignore",
            ));
        }
        let labels =
            (0..table.height()).map(|row| label_of(table, row, label_column)).collect::<Result<Vec<_>>>()?;
        let classes = classes(table, label_column, &labels)?;
        let row = |index: usize| {
            Ok(Row {
                values: values(table, index, &columns)?,
                class: classes.iter().position(|class| *class == labels[index]),
            })
        };
        let rows = (0..table.height()).map(row).collect::<Result<Vec<_>>>()?;
        let mut task = Self {
            name: Path::new(table.origin().trim_end_matches(".gz"))
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            features: columns
                .iter()
                .map(|&column| Feature { name: table.name(column), low: 0.0, high: 1.0 })
                .collect(),
            label_name: table.header().map(|header| header[label_column].clone()),
            label_column: columns.partition_point(|&column| column < label_column),
            classes,
            truth_table: is_truth_table(&rows),
            train: rows,
            test: Vec::new(),
        };
        if !task.truth_table {
            check_no_class_is_alone(table, label_column, &labels)?;
        }
        task.fit_scaling();
        Ok(task)
    }

    /// Holds out a seeded share of each class, and scales the features by the rest alone.
    #[must_use]
    pub fn split(mut self, training: &Training) -> Self {
        if self.truth_table || !self.test.is_empty() {
            return self;
        }
        let mut rows = std::mem::take(&mut self.train);
        rows.shuffle(&mut ChaCha8Rng::seed_from_u64(!(training.seed as u64)));
        let mut quotas = vec![0usize; self.classes.len()];
        for row in &rows {
            quotas[row.class.unwrap_or_default()] += 1;
        }
        for quota in &mut quotas {
            *quota = ((*quota as f64 * training.test_fraction).round() as usize).min(quota.saturating_sub(1));
        }
        for row in rows {
            match &mut quotas[row.class.unwrap_or_default()] {
                0 => self.train.push(row),
                quota => {
                    *quota -= 1;
                    self.test.push(row);
                }
            }
        }
        self.fit_scaling();
        self
    }

    pub(super) fn fit_scaling(&mut self) {
        for (index, feature) in self.features.iter_mut().enumerate() {
            let values = self.train.iter().map(|row| row.values[index]);
            feature.low = values.clone().fold(f64::INFINITY, f64::min);
            feature.high = values.fold(f64::NEG_INFINITY, f64::max);
        }
    }

    /// New rows to score. Columns are matched by name if both tables have a header, otherwise by
    /// position. The label column may be absent.
    pub fn rows_from(&self, table: &Table) -> Result<Vec<Row>> {
        let count = self.features.len();
        let (columns, label_column): (Vec<usize>, _) = match (&self.label_name, table.header()) {
            (Some(label), Some(_)) => {
                let columns = self.features.iter().map(|feature| table.column(&feature.name));
                (columns.collect::<Result<_>>()?, table.optional_column(label)?)
            }
            _ if table.width() == count => ((0..count).collect(), None),
            _ if table.width() == count + 1 => {
                ((0..=count).filter(|&column| column != self.label_column).collect(), Some(self.label_column))
            }
            _ => {
                let problem = format!(
                    "it has {} columns; give the {count} features of the run, with or without the label",
                    table.width()
                );
                return Err(Error::input(table.origin(), problem));
            }
        };
        let class = |row: usize, column: usize| {
            let label = label_of(table, row, column)?;
            self.classes.iter().position(|class| *class == label).ok_or_else(|| {
                table.error(
                    row,
                    column,
                    format!(
                        "the run has no class {}; it knows {}",
                        quoted(&label),
                        quoted(&self.classes.join(", "))
                    ),
                )
            })
        };
        let row = |row: usize| {
            Ok(Row {
                values: values(table, row, &columns)?,
                class: label_column.map(|column| class(row, column)).transpose()?,
            })
        };
        (0..table.height()).map(row).collect()
    }
}

/// The columns of the features, and that of the label.
pub(super) fn features_and_label(
    table: &Table,
    label: Option<&str>,
    ignored: &[String],
) -> Result<(Vec<usize>, usize)> {
    let ignored = ignored.iter().map(|name| table.column(name)).collect::<Result<Vec<_>>>()?;
    let headed =
        || ["label", "class", "target"].into_iter().find_map(|name| table.optional_column(name).transpose());
    let label_column =
        label.map(|label| table.column(label)).or_else(headed).unwrap_or(Ok(table.width() - 1))?;
    // In a file that is sorted by class, row numbers would give the label away.
    let is_row_number = |column: usize| {
        ["", "#", "id", "index", "unnamed: 0"].contains(&table.name(column).to_lowercase().as_str())
    };
    let is_feature =
        |column: &usize| *column != label_column && !ignored.contains(column) && !is_row_number(*column);
    Ok(((0..table.width()).filter(is_feature).collect(), label_column))
}

fn values(table: &Table, row: usize, columns: &[usize]) -> Result<Vec<f64>> {
    columns.iter().map(|&column| table.number(row, column)).collect()
}

/// `1`, `1.0` and `TRUE` are one label.
fn label_of(table: &Table, row: usize, column: usize) -> Result<String> {
    let text = table.text(row, column);
    if table.is_missing(row, column) {
        return Err(table.error(row, column, "the label is missing; fill it or remove the row"));
    }
    let tidy = || text.split_whitespace().collect::<Vec<_>>().join(" ");
    Ok(table.number(row, column).map_or_else(|_| tidy(), |number| (number + 0.0).to_string()))
}

fn classes(table: &Table, column: usize, labels: &[String]) -> Result<Vec<String>> {
    let classes = distinct(labels);
    let is_measurement = classes.len() > 20 && 2 * classes.len() > labels.len();
    if !(2..=MAX_CLASSES).contains(&classes.len()) || is_measurement {
        let problem = format!(
            "the column {} has {} different values in {} rows, so it is no label of 2 to {MAX_CLASSES} classes; choose one with --label",
            quoted(&table.name(column)),
            classes.len(),
            labels.len()
        );
        return Err(Error::input(table.origin(), problem));
    }
    let mut seen = HashSet::new();
    if let Some(twin) = classes.iter().find(|class| !seen.insert(class.to_lowercase())) {
        let row = labels.iter().position(|label| label == twin).unwrap_or_default();
        return Err(table.error(
            row,
            column,
            format!("{} is also spelt with other capitals; spell it one way", quoted(twin)),
        ));
    }
    Ok(classes)
}

/// Each label once: numbers in their own order, so that 10 follows 9, and then text.
pub(super) fn distinct(labels: &[String]) -> Vec<String> {
    let mut classes: Vec<String> = labels.iter().collect::<BTreeSet<_>>().into_iter().cloned().collect();
    let number = |class: &String| class.parse::<f64>().unwrap_or(f64::INFINITY);
    classes.sort_by(|a, b| number(a).total_cmp(&number(b)));
    classes
}

/// A label that appears once is nearly always a slip of the pen, and could not be tested anyway.
fn check_no_class_is_alone(table: &Table, column: usize, labels: &[String]) -> Result<()> {
    let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
    for label in labels {
        *counts.entry(label).or_default() += 1;
    }
    let Some(row) = labels.iter().position(|label| counts[label] == 1) else { return Ok(()) };
    let cure = match closest(&labels[row], counts.keys().filter(|label| counts[*label] > 1)) {
        Some(meant) => format!("did you mean {}?", quoted(meant)),
        None => "remove the row, or choose another column with --label".to_owned(),
    };
    Err(table.error(row, column, format!("only this row has the label {}; {cure}", quoted(&labels[row]))))
}

pub(super) fn is_truth_table(rows: &[Row]) -> bool {
    let bits = rows[0].values.len();
    let is_binary = |row: &Row| row.values.iter().all(|value| [0.0, 1.0].contains(value));
    let distinct = || {
        rows.iter()
            .map(|row| row.values.iter().map(|&value| value == 1.0).collect())
            .collect::<HashSet<Vec<bool>>>()
    };
    bits <= MAX_TRUTH_TABLE_BITS
        && rows.len() == 1 << bits
        && rows.iter().all(is_binary)
        && distinct().len() == rows.len()
}
