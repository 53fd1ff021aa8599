//! What is to be learnt, and how it becomes input currents.

mod columns;
mod defaults;
mod from_array_file;
mod from_arrays;
mod from_table;
mod inputs;
mod labels;
mod options;
mod outputs;
mod pattern;
mod pins;
mod scaling;
mod series;
mod split;
mod table_rows;

use memspike_netlist::text::quoted;
use options::Reading;
pub use options::{Missing, TableOptions};
pub use pattern::level_currents;
use rand::{Rng, seq::SliceRandom};
use serde::{Deserialize, Serialize};
pub use series::Play;
pub(crate) use series::Shown;
pub use table_rows::TableRows;

use crate::{Config, Error, Result};

/// The outputs for the inputs 00, 01, 10 and 11.
const LOGIC: [(&str, [usize; 4]); 6] = [
    ("xor", [0, 1, 1, 0]),
    ("xnor", [1, 0, 0, 1]),
    ("and", [0, 0, 0, 1]),
    ("or", [0, 1, 1, 1]),
    ("nand", [1, 1, 1, 0]),
    ("nor", [1, 0, 0, 0]),
];

/// A classification problem, with its rows and the scaling of its features.
///
/// Make one with [`Task::logic`], with [`Task::from_arrays`] or from a table, and hold out test rows with
/// [`Task::split`]. Rows stay in the data's own units until [`Task::currents`] scales them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task {
    name: String,
    features: Vec<Feature>,
    /// `None` if the table had no header.
    label_name: Option<String>,
    label_column: usize,
    classes: Vec<String>,
    truth_table: bool,
    train: Vec<Row>,
    test: Vec<Row>,
    #[serde(default)]
    reading: Reading,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    series: Option<series::Series>,
    #[serde(skip)]
    quantiles: scaling::Quantiles,
}

/// A column, and the values that mean off and fully on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Feature {
    name: String,
    low: f64,
    high: f64,
    /// In a column of names, the one that makes this feature 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    on: Option<String>,
    /// The other one, if the column has only two.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    off: Option<String>,
}

impl Feature {
    fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), low: 0.0, high: 1.0, on: None, off: None }
    }
}

/// One example, in the data's own units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// One value for each feature.
    pub values: Vec<f64>,
    /// The index of its class, if it has a label.
    pub class: Option<usize>,
    /// The features that it had no value for, from 0. Their values are medians of the training rows.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub gaps: Vec<usize>,
}

impl Row {
    fn new(values: Vec<f64>, class: Option<usize>) -> Self {
        Self { values, class, gaps: Vec::new() }
    }
}

/// A row under a label. It becomes currents only when its turn comes, since an epoch of them would be large.
#[derive(Clone, Copy)]
pub(crate) struct Showing<'a> {
    pub row: &'a Row,
    pub label: usize,
}

impl Task {
    /// The names that [`Task::logic`] takes.
    pub fn logic_names() -> impl Iterator<Item = &'static str> {
        LOGIC.iter().map(|task| task.0)
    }

    /// The truth table of a two-input logic function. Case is ignored, and a name that is not among
    /// [`Task::logic_names`] is an error.
    pub fn logic(name: &str) -> Result<Self> {
        let Some((name, outputs)) = LOGIC.iter().find(|task| task.0.eq_ignore_ascii_case(name)) else {
            let names: Vec<&str> = Self::logic_names().collect();
            return Err(Error::input(
                quoted(name),
                format!("it is no task; give a CSV file or one of {}", names.join(", ")),
            ));
        };
        let row = |index: usize| Row::new(vec![(index / 2) as f64, (index % 2) as f64], Some(outputs[index]));
        Ok(Self {
            name: (*name).to_owned(),
            features: ["a", "b"].map(Feature::named).into(),
            label_name: Some("y".into()),
            label_column: 2,
            classes: vec!["0".into(), "1".into()],
            truth_table: true,
            train: (0..4).map(row).collect(),
            test: Vec::new(),
            reading: Reading::default(),
            series: None,
            quantiles: Default::default(),
        })
    }

    /// The function's name, or the file's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The heading of the column that is learnt, if the table had a header.
    pub fn label_name(&self) -> Option<&str> {
        self.label_name.as_deref()
    }

    /// The number of features.
    pub fn feature_count(&self) -> usize {
        self.features.len()
    }

    pub(crate) fn row_count(&self) -> usize {
        self.train.len() + self.test.len()
    }

    /// The labels, in the order of their input neurons.
    pub fn classes(&self) -> &[String] {
        &self.classes
    }

    /// Whether the rows are every combination of some bits. None is then held out.
    pub fn is_truth_table(&self) -> bool {
        self.truth_table
    }

    /// The rows that are trained on.
    pub fn training_rows(&self) -> &[Row] {
        &self.train
    }

    /// The rows that were held out, or the training rows if none were.
    pub fn scoring_rows(&self) -> &[Row] {
        if self.test.is_empty() { &self.train } else { &self.test }
    }

    /// Whether [`Task::scoring_rows`] were held out.
    pub fn has_test_rows(&self) -> bool {
        !self.test.is_empty()
    }

    /// How many examples an epoch of CSDP shows.
    pub fn examples_per_epoch(&self) -> usize {
        self.train.len() * if self.truth_table { self.classes.len() } else { 2 }
    }

    /// The same under any rule. An ordinary network is shown each row once.
    pub fn examples_under(&self, config: &Config) -> usize {
        if config.is_ordinary() { self.train.len() } else { self.examples_per_epoch() }
    }

    /// One epoch in a random order. A truth table shows each row with every label; a data set
    /// shows it with its own and with one wrong one.
    pub(crate) fn showings(&self, config: &Config, random: &mut impl Rng) -> Vec<Showing<'_>> {
        let classes = self.classes.len();
        let mut rows: Vec<&Row> = self.train.iter().collect();
        if config.is_ordinary() {
            rows.shuffle(random);
            return rows
                .into_iter()
                .map(|row| Showing { row, label: row.class.unwrap_or_default() })
                .collect();
        } else if self.truth_table {
            let mut all: Vec<Showing> =
                rows.iter().flat_map(|row| (0..classes).map(|label| Showing { row, label })).collect();
            all.shuffle(random);
            return all;
        }
        rows.shuffle(random);
        let mut all = Vec::with_capacity(2 * rows.len());
        for row in rows {
            let class = row.class.unwrap_or_default();
            let wrong = (class + random.random_range(1..classes as u32) as usize) % classes;
            all.extend([class, wrong].map(|label| Showing { row, label }));
        }
        all
    }

    /// Checks what a stored task's type cannot.
    pub(crate) fn is_consistent(&self) -> bool {
        let fits = |row: &Row| {
            row.values.len() == self.features.len()
                && row.gaps.iter().all(|&feature| feature < self.features.len())
                && row.class.is_some_and(|class| class < self.classes.len())
        };
        self.classes.len() >= 2
            && self.steps() > 0
            && self.features.len().is_multiple_of(self.steps())
            && !self.train.is_empty()
            && self.label_column <= self.features.len()
            && self.train.iter().chain(&self.test).all(fits)
    }
}
