//! Tasks from users' tables.

use std::{collections::HashSet, path::Path};

use memspike_files::table::named_lines;
use memspike_lab::table::Table;
use memspike_netlist::text::quoted;

use super::{
    Feature, Row, TableOptions, Task,
    columns::{Column, Columns, heading},
    labels::Labels,
    options::Reading,
    table_rows::TableRows,
};
use crate::{Error, Result};

pub(super) const MAX_TRUTH_TABLE_BITS: usize = 12;
/// Names can make a task far larger than its table.
const MAX_VALUES: usize = 64_000_000;

impl Task {
    /// [`Task::from_table_with`], with only the label's column and the ignored ones chosen.
    pub fn from_table(table: &Table, label: Option<&str>, ignored: &[String]) -> Result<Self> {
        Self::from_table_with(table, &options(label, ignored))
    }

    /// A task with one column as the label. Every other is a feature, unless it is ignored, is free text or
    /// only numbers the rows; see also [`Task::other_outputs_with`]. A column of names becomes features of 0 or 1.
    ///
    /// [`Task::notes`] says what was assumed. No row is held out until [`Task::split`].
    pub fn from_table_with(table: &Table, options: &TableOptions) -> Result<Self> {
        let Columns { features: columns, label, rows, notes } = Columns::choose(table, options)?;
        let features: Vec<Feature> = columns.iter().flat_map(|column| features_of(table, column)).collect();
        if features.is_empty() {
            let causes: String = notes.iter().map(|note| format!("\n  {note}")).collect();
            let problem = format!(
                "it has a label but no feature; add a column of numbers, or name one of text with --categorical{causes}"
            );
            return Err(Error::input(table.origin(), problem));
        }
        if features.len() * rows.len() > MAX_VALUES {
            let problem =
                format!("its names make over {MAX_VALUES} values; leave a column out with --ignore");
            return Err(Error::input(table.origin(), problem));
        }
        let sources: Vec<Option<usize>> = columns.iter().map(|column| Some(column.index)).collect();
        let mut read = TableRows::read(table, &features, &sources, rows, options.missing)?;
        let labels = Labels::new(table, label, &read.indices);
        let classes = labels.classes()?;
        for (row, label) in read.rows.iter_mut().zip(&labels.each) {
            row.class = classes.iter().position(|class| class == label);
        }
        let truth_table = is_truth_table(&read.rows);
        if !truth_table {
            labels.check_none_is_alone()?;
        }
        let unused = (0..table.width()).filter(|&column| column != label && !sources.contains(&Some(column)));
        let columns_out =
            unused.map(|column| table.name(column)).chain(table.0.empty_columns().map(str::to_owned));
        let mut left_out: Vec<String> =
            columns_out.map(|name| format!("the column {}", heading(&name))).collect();
        let (rows_out, lines_out) = (table.height() - read.rows.len(), table.0.skipped_lines());
        left_out.extend((rows_out > 0).then(|| format!("{rows_out} of the rows")));
        left_out.extend(
            (!lines_out.is_empty()).then(|| format!("the titles or remarks on {}", named_lines(lines_out))),
        );
        let mut task = Self {
            name: Path::new(table.origin().trim_end_matches(".gz"))
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            features,
            label_name: table.header().map(|header| header[label].clone()),
            label_column: columns.partition_point(|column| column.index < label),
            classes,
            truth_table,
            train: read.rows,
            test: Vec::new(),
            series: None,
            quantiles: Default::default(),
            reading: Reading {
                missing: options.missing,
                numbering: table
                    .header()
                    .is_none()
                    .then(|| [0, table.width() - 1, label].map(|column| table.name(column))),
                notes: [table.notes(), &notes, &labels.notes(), &read.notes].concat(),
                left_out,
            },
        };
        task.fit_scaling();
        Ok(task)
    }

    /// One line that says what was read: the label, its classes, the features, the rows, and what was left out.
    pub fn summary(&self) -> String {
        fn some(names: impl ExactSizeIterator<Item = String>) -> String {
            const MOST: usize = 6;
            let more = if names.len() > MOST { ", ..." } else { "" };
            names.take(MOST).collect::<Vec<_>>().join(", ") + more
        }
        let label = match (&self.label_name, &self.reading.numbering) {
            (Some(name), _) => format!("the label {}", quoted(name)),
            (None, Some([.., number])) => format!("no header, and the label in column {number}"),
            (None, None) => "a label".to_owned(),
        };
        let mut names: Vec<String> = self.features.iter().map(|feature| quoted(&feature.name)).collect();
        names.dedup();
        let tests =
            if self.test.is_empty() { String::new() } else { format!(" and {} test rows", self.test.len()) };
        let left_out = some(self.reading.left_out.iter().cloned());
        format!(
            "{} rows{tests}; {label}, with {} classes ({}); {} feature{} ({}); left out: {}",
            self.train.len(),
            self.classes.len(),
            some(self.classes.iter().map(|class| quoted(class))),
            self.features.len(),
            if self.features.len() == 1 { "" } else { "s" },
            some(names.into_iter()),
            if left_out.is_empty() { "nothing" } else { &left_out }
        )
    }

    /// What was assumed in reading the task's table: gaps filled, names encoded, and rows or columns left
    /// out. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.reading.notes
    }
}

pub(super) fn options(label: Option<&str>, ignored: &[String]) -> TableOptions {
    TableOptions { label: label.map(str::to_owned), ignored: ignored.to_vec(), ..TableOptions::default() }
}

fn features_of(table: &Table, column: &Column) -> Vec<Feature> {
    let feature = |on: Option<&String>, off: Option<&String>| Feature {
        on: on.cloned(),
        off: off.cloned(),
        ..Feature::named(table.name(column.index))
    };
    match &column.names[..] {
        [] => vec![feature(None, None)],
        [off, on] => vec![feature(Some(on), Some(off))],
        names => names.iter().map(|name| feature(Some(name), None)).collect(),
    }
}

pub(super) fn is_truth_table(rows: &[Row]) -> bool {
    let bits = rows[0].values.len();
    let is_binary =
        |row: &Row| row.gaps.is_empty() && row.values.iter().all(|value| [0.0, 1.0].contains(value));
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
