//! What each column of a table is: the label, numbers, names, or nothing to learn from.

use std::collections::{BTreeMap, BTreeSet};

use memspike_files::table::{LABEL_HEADINGS, named_lines};
use memspike_lab::table::Table;
use memspike_netlist::text::quoted;

use super::{TableOptions, labels::word};
use crate::{Error, Result};

/// A column of text with more different values is free text.
const MOST_NAMES: usize = 50;
/// Each name is an input, so even a column that is said to hold names has a limit.
const NAME_LIMIT: usize = 1000;
/// In no more rows than this, a real feature could rise or count them by chance.
const FEW_ROWS: usize = 8;
const REMARKS: [&str; 8] =
    ["remark", "remarks", "comment", "comments", "note", "notes", "description", "memo"];

/// A column that becomes one feature or several.
pub(super) struct Column {
    pub index: usize,
    /// Its different values, if they are names. Empty if they are numbers.
    pub names: Vec<String>,
}

pub(super) struct Columns {
    pub features: Vec<Column>,
    pub label: usize,
    /// The rows that have a label.
    pub rows: Vec<usize>,
    pub notes: Vec<String>,
}

impl Columns {
    pub fn choose(table: &Table, options: &TableOptions) -> Result<Self> {
        let find = |names: &[String]| {
            let filled = names.iter().filter(|name| !table.has_empty_column(name));
            filled.map(|name| table.column(name)).collect::<Result<Vec<_>>>()
        };
        let (ignored, categorical) = (find(&options.ignored)?, find(&options.categorical)?);
        let named = named_label(table, options, &ignored)?;
        if let Some(&both) =
            ignored.iter().find(|&&column| Some(column) == named || categorical.contains(&column))
        {
            let problem = "it is ignored, but is also given as the label or as categorical; leave one out";
            return Err(Error::input(
                format!("{}, column {}", table.origin(), quoted(&table.name(both))),
                problem,
            ));
        }
        let label = named.unwrap_or_else(|| last_that_could_be_a_label(table, &ignored));
        let has_label = word(table, label);
        let (rows, unlabelled): (Vec<usize>, Vec<usize>) =
            (0..table.height()).partition(|&row| has_label(row).is_some());
        let mut columns = Self { features: Vec::new(), label, rows, notes: Vec::new() };
        if !unlabelled.is_empty() {
            columns
                .notes
                .push(format!("{} no label; such rows are left out", rows_that_have(table, &unlabelled)));
        }
        let others =
            Vec::from_iter((0..table.width()).filter(|index| *index != label && !ignored.contains(index)));
        for &index in &others {
            columns.add(table, index, categorical.contains(&index), others.len() == 1)?;
        }
        if named.is_none() && columns.features.iter().any(|column| !column.names.is_empty()) {
            let note = format!(
                "the column {} is taken as the label; choose another with --label",
                quoted(&table.name(label))
            );
            columns.notes.insert(0, note);
        }
        Ok(columns)
    }

    fn add(&mut self, table: &Table, index: usize, is_categorical: bool, is_alone: bool) -> Result<()> {
        let (name, heading) = (heading(&table.name(index)), table.name(index).to_lowercase());
        let values = || (0..table.height()).filter_map(|row| table.number(row, index).ok());
        let is_index = ["#", "id", "index"].contains(&heading.as_str())
            || heading.starts_with("unnamed: 0")
            || (heading.is_empty() && index == 0);
        // In a file that is sorted by class, row numbers would give the label away. A lone column must be the feature.
        if !is_categorical && (is_index || (!is_alone && numbers_rows(values()))) {
            self.notes.push(format!("the column {name} only numbers or names the rows, and is left out"));
            return Ok(());
        }
        if !is_categorical && is_numeric(table, index, &self.rows) {
            if self.rows.len() > FEW_ROWS && values().is_sorted_by(|a, b| a < b) {
                self.notes.push(format!(
                    "the column {name} rises from row to row; if it is a time or a serial number, it may give the label away, so leave it out with --ignore"
                ));
            }
            self.features.push(Column { index, names: Vec::new() });
            return Ok(());
        }
        let tally = Tally::of(table, index, &self.rows);
        let names: Vec<String> = tally.0.values().map(|entry| entry.0.clone()).collect();
        if names.len() < 2 {
            self.notes
                .push(format!("the column {name} has fewer than two different values, and is left out"));
        } else if !is_categorical && tally.is_free_text(&heading, self.rows.len()) {
            self.notes.push(format!(
                "the column {name} is free text or dates, and is left out; to learn from it, name it with --categorical"
            ));
        } else if names.len() > NAME_LIMIT {
            let problem = format!(
                "the column {name} has {} names, over the limit of {NAME_LIMIT}; leave it out with --ignore",
                names.len()
            );
            return Err(Error::input(table.origin(), problem));
        } else {
            self.notes.push(match &names[..] {
                [off, on] => format!(
                    "the column {name} has two names: {} is read as 0, and {} as 1",
                    quoted(off),
                    quoted(on)
                ),
                _ => format!(
                    "the column {name} has {} names, and each becomes a feature of 0 or 1: {}",
                    names.len(),
                    quoted(&names.join(", "))
                ),
            });
            let lone = tally.0.values().find(|entry| entry.1 == 1).filter(|_| self.rows.len() > 4);
            self.notes.extend(lone.map(|(lone, _)| {
                format!("only one row has {} in the column {name}; check its spelling", quoted(lone))
            }));
            self.features.push(Column { index, names });
        }
        Ok(())
    }
}

pub(super) fn heading(name: &str) -> String {
    if name.is_empty() { "with no heading".to_owned() } else { quoted(name) }
}

/// A column's names, by their lower case: the first spelling, and how many rows have it.
struct Tally(BTreeMap<String, (String, usize)>);

impl Tally {
    fn of(table: &Table, column: usize, rows: &[usize]) -> Self {
        let mut names = BTreeMap::new();
        for name in rows.iter().copied().filter_map(word(table, column)) {
            names.entry(name.to_lowercase()).or_insert((name, 0)).1 += 1;
        }
        Self(names)
    }

    fn filled(&self) -> usize {
        self.0.values().map(|entry| entry.1).sum()
    }

    fn is_free_text(&self, heading: &str, rows: usize) -> bool {
        let is_date = |name: &String| {
            let parts = name.split(['-', '/', '.', ':', ' ', 't']);
            parts.clone().count() >= 3 && parts.into_iter().all(|part| part.parse::<u32>().is_ok())
        };
        REMARKS.contains(&heading)
            || self.0.len() > MOST_NAMES
            || 2 * self.filled() < rows
            || (self.0.len() > 2 && 2 * self.0.len() > self.filled())
            || self.0.keys().all(is_date)
    }
}

/// The column that the options or its heading make the label. An empty one is an error, not a reason to take another.
fn named_label(table: &Table, options: &TableOptions, ignored: &[usize]) -> Result<Option<usize>> {
    if let Some(label) = &options.label {
        return table.column(label).map(Some);
    }
    for name in LABEL_HEADINGS {
        if let Some(column) = table.optional_column(name)?.filter(|column| !ignored.contains(column)) {
            return Ok(Some(column));
        }
    }
    let end = table.0.uncomputed_end().filter(|name| !REMARKS.contains(&name.to_lowercase().as_str()));
    let is_ignored = |name: &str| options.ignored.iter().any(|ignored| ignored.eq_ignore_ascii_case(name));
    let mut empty = LABEL_HEADINGS.into_iter().filter(|name| table.has_empty_column(name)).chain(end);
    empty.find(|name| !is_ignored(name)).map(|name| table.column(name)).transpose()
}

/// Remarks often follow the label.
fn last_that_could_be_a_label(table: &Table, ignored: &[usize]) -> usize {
    let rows: Vec<usize> = (0..table.height()).collect();
    let is_remarks = |column: usize| {
        let tally = Tally::of(table, column, &rows);
        // Each row of a truth table may have an output of its own.
        let is_output = rows.len().is_power_of_two() && rows.len().ilog2() as usize == column;
        let is_uneven =
            tally.filled() < rows.len() || (!is_output && tally.0.values().any(|entry| entry.1 == 1));
        let heading = table.name(column).to_lowercase();
        (is_uneven || (tally.0.len() == 1 && REMARKS.contains(&heading.as_str())))
            && !is_numeric(table, column, &rows)
            && tally.is_free_text(&heading, rows.len())
    };
    let mut kept = (1..table.width()).filter(|column| !ignored.contains(column));
    kept.clone().rfind(|&column| !is_remarks(column)).or(kept.next_back()).unwrap_or(0)
}

/// Whether most values are meant as numbers. A slip among them, or a unit on each, is then an error and not a name.
fn is_numeric(table: &Table, column: usize, rows: &[usize]) -> bool {
    let is_quantity = |text: &str| {
        let figures = text.trim_start_matches(['$', '€', '£', '<', '>', '~', '-', '+', ' ']);
        let unit =
            figures.trim_start_matches(|c: char| c.is_ascii_digit() || ".,' \u{a0}\u{202f}".contains(c));
        figures.starts_with(|c: char| c.is_ascii_digit())
            && figures.matches('.').count() < 2
            && unit.chars().count() <= 4
            && !unit.contains(|c: char| c.is_ascii_digit())
            && !["st", "nd", "rd", "th"].contains(&unit)
    };
    let (mut numbers, mut words) = (0, 0);
    for &row in rows {
        match table.optional_number(row, column) {
            Ok(None) => {}
            Err(_) if !is_quantity(table.text(row, column)) => words += 1,
            _ => numbers += 1,
        }
    }
    numbers > 0 && numbers >= words
}

/// Whether values are whole numbers that each come once: all of a range in any order, or most of one in order.
pub(super) fn numbers_rows(values: impl Iterator<Item = f64>) -> bool {
    let (mut seen, mut is_rising, mut last) = (BTreeSet::new(), true, f64::MIN);
    for value in values {
        if value.fract() != 0.0 || !seen.insert(value as i64) {
            return false;
        }
        (is_rising, last) = (is_rising && value > last, value);
    }
    let span = seen.last().zip(seen.first()).map_or(0, |(last, first)| last.abs_diff(*first));
    let count = seen.len() as u64;
    let few = FEW_ROWS as u64;
    (count > few && span == count - 1) || (count > 2 * few && is_rising && span < count * 3 / 2)
}

/// The start of a note, such as `2 of 30 rows (lines 6, 19) have`.
pub(super) fn rows_that_have(table: &Table, rows: &[usize]) -> String {
    let lines: Vec<usize> = rows.iter().map(|&row| table.line(row)).collect();
    let verb = if rows.len() == 1 { "has" } else { "have" };
    format!("{} of {} rows ({}) {verb}", rows.len(), table.height(), named_lines(&lines))
}
