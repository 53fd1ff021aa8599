//! The classes of a task, from a column of labels.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use memspike_lab::table::Table;
use memspike_netlist::text::{closest, quoted};

use crate::{Error, Result};

pub(super) const MAX_CLASSES: usize = 1000;

/// Reads a column's cells as names, with `None` for a gap. `1`, `1.0` and `TRUE` are one name, but a column that
/// has both `1.1` and `1.10`, or both `1` and `01`, holds codes, which are kept as they are written.
pub(super) fn word(table: &Table, column: usize) -> impl Fn(usize) -> Option<String> {
    let has_signs = (0..table.height()).any(|row| table.text(row, column) == "+");
    let is_padded = |text: &str| text.len() > 1 && text.starts_with('0') && !text.contains(['.', ',']);
    let mut spellings = HashMap::new();
    let has_codes = (0..table.height()).any(|row| {
        let (text, Ok(number)) = (table.text(row, column), table.number(row, column)) else { return false };
        let first = *spellings.entry(number.to_bits()).or_insert(text);
        first != text && (number.fract() != 0.0 || number.abs() > 1e15 || is_padded(first) || is_padded(text))
    });
    move |row| {
        let text = table.text(row, column);
        let number = table.number(row, column).ok().filter(|_| !has_codes);
        let tidy = || text.split_whitespace().collect::<Vec<_>>().join(" ");
        (!table.is_missing(row, column) || (has_signs && text.starts_with('-')))
            .then(|| number.map_or_else(tidy, |number| (number + 0.0).to_string()))
    }
}

/// The labels of some rows of a table.
pub(super) struct Labels<'a> {
    table: &'a Table,
    column: usize,
    rows: &'a [usize],
    pub each: Vec<String>,
}

impl<'a> Labels<'a> {
    /// Each of the rows must have a label.
    pub fn new(table: &'a Table, column: usize, rows: &'a [usize]) -> Self {
        Self { table, column, rows, each: rows.iter().copied().filter_map(word(table, column)).collect() }
    }

    pub fn classes(&self) -> Result<Vec<String>> {
        let (table, column, labels) = (self.table, self.column, &self.each);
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
            let spellings = classes.iter().filter(|class| class.to_lowercase() == twin.to_lowercase());
            let twin = spellings
                .min_by_key(|&class| labels.iter().filter(|label| *label == class).count())
                .unwrap_or(twin);
            let row = labels.iter().position(|label| label == twin).unwrap_or_default();
            return Err(table.error(
                self.rows[row],
                column,
                format!("{} is also spelt with other capitals; spell it one way", quoted(twin)),
            ));
        }
        Ok(classes)
    }

    /// Says so if two spellings are taken for one label.
    pub fn notes(&self) -> Vec<String> {
        let mut spellings = HashMap::new();
        let merged = self.rows.iter().zip(&self.each).find_map(|(&row, label)| {
            let text = self.table.text(row, self.column);
            let first = *spellings.entry(label).or_insert(text);
            (first != text)
                .then(|| format!("the labels {} and {} are read as one class", quoted(first), quoted(text)))
        });
        Vec::from_iter(merged)
    }

    /// A label that appears once is nearly always a slip of the pen, and could not be tested anyway.
    pub fn check_none_is_alone(&self) -> Result<()> {
        let (table, column, labels) = (self.table, self.column, &self.each);
        let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
        for label in labels {
            *counts.entry(label).or_default() += 1;
        }
        let Some(row) = labels.iter().position(|label| counts[label] == 1) else { return Ok(()) };
        let cure = match closest(&labels[row], counts.keys().filter(|label| counts[*label] > 1)) {
            Some(meant) => format!("did you mean {}?", quoted(meant)),
            None => "remove the row, or choose another column with --label".to_owned(),
        };
        Err(table.error(
            self.rows[row],
            column,
            format!("only this row has the label {}; {cure}", quoted(&labels[row])),
        ))
    }
}

/// Each label once: numbers in their own order, so that 10 follows 9, and then text.
pub(super) fn distinct(labels: &[String]) -> Vec<String> {
    let mut classes: Vec<String> = labels.iter().collect::<BTreeSet<_>>().into_iter().cloned().collect();
    let number = |class: &String| class.parse::<f64>().unwrap_or(f64::INFINITY);
    classes.sort_by(|a, b| number(a).total_cmp(&number(b)));
    classes
}
