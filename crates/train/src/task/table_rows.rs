//! A table's cells as the values of a task's features.

use memspike_lab::table::Table;
use memspike_netlist::text::quoted;

use super::{Feature, Missing, Row, Task, columns::rows_that_have, labels::word};
use crate::{Error, Result};

/// What [`Task::read_rows`] made of a table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableRows {
    /// The rows that were kept.
    pub rows: Vec<Row>,
    /// The place of each among the table's rows of data, from 0.
    pub indices: Vec<usize>,
    /// What was filled in or left out. Show these to the user.
    pub notes: Vec<String>,
}

impl TableRows {
    /// Rows with no classes, and with their gaps not yet filled. `sources` has the table's column for each
    /// of the task's, or `None` where that is empty.
    pub(super) fn read(
        table: &Table,
        features: &[Feature],
        sources: &[Option<usize>],
        indices: Vec<usize>,
        missing: Missing,
    ) -> Result<Self> {
        let mut rows: Vec<Row> =
            indices.iter().map(|_| Row::new(Vec::with_capacity(features.len()), None)).collect();
        let mut notes = Vec::new();
        for (group, source) in by_column(features).zip(sources) {
            let names = source.filter(|_| group[0].on.is_some()).map(|column| word(table, column));
            let mut strangers = Vec::new();
            for (row, &index) in rows.iter_mut().zip(&indices) {
                let values = match (&names, *source) {
                    (Some(name), _) => name(index).and_then(|name| {
                        let values = source
                            .and_then(|column| encoded(group, table.text(index, column)))
                            .or_else(|| encoded(group, &name));
                        strangers.extend(values.is_none().then_some(name));
                        values
                    }),
                    (None, Some(column)) => number(table, index, column)?.map(|value| vec![value]),
                    (None, None) => None,
                };
                let start = row.values.len();
                row.gaps.extend((start..start + group.len()).filter(|_| values.is_none()));
                row.values.extend(values.unwrap_or_else(|| vec![0.0; group.len()]));
            }
            notes.extend(strangers.first().map(|first| {
                format!(
                    "the column {} has names that training never saw, such as {}; they count as missing",
                    quoted(&group[0].name),
                    quoted(first)
                )
            }));
        }
        Self { rows, indices, notes }.with_gaps_settled(table, missing)
    }

    fn with_gaps_settled(mut self, table: &Table, missing: Missing) -> Result<Self> {
        let places = || self.rows.iter().zip(self.indices.iter().copied());
        let gappy: Vec<usize> =
            places().filter(|(row, _)| !row.gaps.is_empty()).map(|place| place.1).collect();
        if gappy.is_empty() {
            return Ok(self);
        }
        let done = match missing {
            Missing::Fill => {
                "each gap gets the median of the training rows; training with --missing drop leaves such rows out"
            }
            Missing::Drop if gappy.len() == self.rows.len() => {
                let problem =
                    "every row lacks a value, so none is left; fill the gaps, or train with --missing fill";
                return Err(Error::input(table.origin(), problem));
            }
            Missing::Drop => {
                self.indices.retain(|index| gappy.binary_search(index).is_err());
                self.rows.retain(|row| row.gaps.is_empty());
                "such rows are left out"
            }
        };
        self.notes.push(format!("{} a missing value; {done}", rows_that_have(table, &gappy)));
        Ok(self)
    }
}

fn number(table: &Table, row: usize, column: usize) -> Result<Option<f64>> {
    table.optional_number(row, column).map_err(|_| {
        let problem = format!(
            "{} is not a number; write plain numbers, with no units or grouping, or train with --ignore to leave the column out, or with --categorical if it holds a few names",
            quoted(table.text(row, column))
        );
        table.error(row, column, problem)
    })
}

/// The features, grouped by the column that they come from.
fn by_column(features: &[Feature]) -> impl Iterator<Item = &[Feature]> {
    let is_one_of_many = |feature: &Feature| feature.on.is_some() && feature.off.is_none();
    // A column's names are in order, so two columns with one heading stay apart.
    let key = |feature: &Feature| feature.on.as_deref().map(str::to_lowercase);
    features
        .chunk_by(move |a, b| a.name == b.name && is_one_of_many(a) && is_one_of_many(b) && key(a) < key(b))
}

/// `None` for a name that the column did not have in training.
fn encoded(group: &[Feature], name: &str) -> Option<Vec<f64>> {
    let name = name.to_lowercase();
    let is_it = |known: &Option<String>| known.as_ref().is_some_and(|known| known.to_lowercase() == name);
    let values: Vec<f64> = group.iter().map(|feature| f64::from(is_it(&feature.on))).collect();
    (values.contains(&1.0) || is_it(&group[0].off)).then_some(values)
}

impl Task {
    /// The rows of [`Task::read_rows`], without its notes.
    pub fn rows_from(&self, table: &Table) -> Result<Vec<Row>> {
        Ok(self.read_rows(table)?.rows)
    }

    /// New rows to score, with their names and gaps treated as in training. Columns are matched by name if
    /// both tables have a header, otherwise by position. Labels may be absent.
    pub fn read_rows(&self, table: &Table) -> Result<TableRows> {
        let (sources, label_column) = self.find_columns(table)?;
        let all = (0..table.height()).collect();
        let mut read = TableRows::read(table, &self.features, &sources, all, self.reading.missing)?;
        let medians = self.medians_for(read.rows.iter());
        read.rows.iter_mut().for_each(|row| row.fill(&medians));
        read.notes.splice(0..0, table.notes().iter().cloned());
        read.notes.extend(self.range_note(&read.rows));
        let Some(column) = label_column else { return Ok(read) };
        let (label, mut unlabelled) = (word(table, column), Vec::new());
        for (row, &index) in read.rows.iter_mut().zip(&read.indices) {
            let given = label(index);
            let name = given.as_deref().unwrap_or(table.text(index, column));
            // A code such as 1.10 is known by its spelling.
            let known = |name: &str| self.classes.iter().position(|class| class == name);
            row.class = known(table.text(index, column)).or_else(|| known(name));
            if row.class.is_none() && given.is_some() {
                let problem = format!(
                    "the run has no class {}; it knows {}",
                    quoted(name),
                    quoted(&self.classes.join(", "))
                );
                return Err(table.error(index, column, problem));
            }
            unlabelled.extend(row.class.is_none().then_some(index));
        }
        if !unlabelled.is_empty() {
            read.notes.push(format!(
                "{} no label; such rows count in no accuracy",
                rows_that_have(table, &unlabelled)
            ));
        }
        Ok(read)
    }

    /// A note for the user if many of these rows lie far outside a feature's range in training, as in another unit.
    pub fn range_note(&self, rows: &[Row]) -> Option<String> {
        let strays = |(index, feature): (usize, &Feature)| {
            let slack = (feature.high - feature.low) / 2.0;
            let is_far =
                |value: &f64| slack > 0.0 && !(feature.low - slack..=feature.high + slack).contains(value);
            rows.iter().filter(|row| row.values.get(index).is_some_and(is_far)).count()
        };
        let counts = self.features.iter().enumerate().map(strays);
        let (count, feature) = counts.zip(&self.features).max_by_key(|found| found.0)?;
        (20 * count > rows.len()).then(|| {
            format!(
                "in {count} of {} rows, {} is far outside its training range of {} to {}, and is clamped to it; check its unit",
                rows.len(),
                quoted(&feature.name),
                feature.low,
                feature.high
            )
        })
    }

    /// The table's column for each of the task's, and that of the label.
    fn find_columns(&self, table: &Table) -> Result<(Vec<Option<usize>>, Option<usize>)> {
        let names: Vec<&str> = by_column(&self.features).map(|group| group[0].name.as_str()).collect();
        let (count, ends) = (names.len(), [0, table.width() - 1].map(|column| table.name(column)));
        let label = match (table.header(), &self.reading.numbering) {
            (Some(_), _) => self.label_name.as_ref(),
            (None, Some(numbering)) if numbering[..2] == ends => Some(&numbering[2]),
            _ => None,
        };
        let find = |name: &&str| match table.optional_column(name)? {
            None if table.has_empty_column(name) => Ok(None),
            _ => table.column(name).map(Some),
        };
        match label {
            Some(label) => {
                Ok((names.iter().map(find).collect::<Result<_>>()?, table.optional_column(label)?))
            }
            _ if table.width() == count => Ok(((0..count).map(Some).collect(), None)),
            _ if table.width() == count + 1 => {
                let others = (0..=count).filter(|&column| column != self.label_column);
                Ok((others.map(Some).collect(), Some(self.label_column.min(count))))
            }
            _ => {
                let problem = format!(
                    "it has {} columns; give the {count} features of the run, with or without the label",
                    table.width()
                );
                Err(Error::input(table.origin(), problem))
            }
        }
    }
}
