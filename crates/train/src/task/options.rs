//! The choices in reading a table, and the record of them that a task keeps.

use serde::{Deserialize, Serialize};

/// What is done with a row that lacks the value of a feature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Missing {
    /// The gap gets the median of the training rows.
    #[default]
    Fill,
    /// The row is left out.
    Drop,
}

/// How [`Task::from_table_with`](super::Task::from_table_with) reads a table. Start from the default, and set
/// what you need. A column is given by its name, or by its number from 1.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The label's column. By default it is the one headed `label`, `class` or `target`, or else the last
    /// that is neither ignored nor free text.
    pub label: Option<String>,
    /// Columns that are not features.
    pub ignored: Vec<String>,
    /// Columns whose values are names, even if they look like numbers or free text.
    pub categorical: Vec<String>,
    /// What is done with gaps.
    pub missing: Missing,
}

/// How a task's table was read, so that new rows are read alike.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Reading {
    pub missing: Missing,
    /// Of a table with no header, the numbers of its first column, its last and its label's.
    pub numbering: Option<[String; 3]>,
    pub notes: Vec<String>,
    /// Columns, arrays, rows and lines, each as it is named to the user.
    pub left_out: Vec<String>,
}

/// Two tasks with the same rows are the same task, though a stored one may have no such record.
impl PartialEq for Reading {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
