//! The flags that say how a table is read.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use memspike_lab::table::{DecimalMark, Table};
use memspike_netlist::{network::Network, text::quoted};
use memspike_train::{Row, Task, weights};

use super::Settings;
use crate::{
    error::{Failure, Result},
    output,
};

#[derive(Clone, Copy, ValueEnum)]
enum Decimal {
    Point,
    Comma,
}

#[derive(Args, Clone)]
pub struct Csv {
    /// The decimal mark of CSV files, where their numbers leave it in doubt.
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
}

impl Csv {
    pub fn mark(&self) -> Option<DecimalMark> {
        self.decimal.map(|mark| match mark {
            Decimal::Point => DecimalMark::Point,
            Decimal::Comma => DecimalMark::Comma,
        })
    }

    pub fn read(&self, path: &Path) -> Result<Table> {
        Ok(Table::read(path, self.mark())?)
    }

    /// New rows for a task, from a table or a file of arrays.
    pub fn rows(&self, task: &Task, path: &Path) -> Result<Vec<Row>> {
        Ok(if Task::is_array_file(path) {
            task.rows_from_array_file(path)
        } else {
            task.rows_from(&self.read(path)?)
        }?)
    }

    pub fn weights(&self, path: &Path) -> Result<Network> {
        Ok(weights::from_table(&self.read(path)?)?)
    }
}

/// How a table becomes a task.
#[derive(Args, Clone)]
pub struct Data {
    /// The label's column, by name or by number from 1 [default: label, class, target, or the last]
    #[arg(long, value_name = "COLUMN")]
    label: Option<String>,
    /// A column that is not a feature. It may be repeated.
    #[arg(long, value_name = "COLUMN")]
    ignore: Vec<String>,
    /// Test on this file's rows, and train on all of the task's.
    #[arg(long, value_name = "FILE")]
    test: Option<PathBuf>,
    #[command(flatten)]
    pub csv: Csv,
}

impl Data {
    /// For when there is no table to take columns from.
    pub fn refuse_columns(&self) -> Result<()> {
        if self.label.is_none() && self.ignore.is_empty() {
            return Ok(());
        }
        let flag = if self.label.is_some() { "--label" } else { "--ignore" };
        Err(Failure::input(flag, "it names a column of a table, and none is read here; leave it out"))
    }

    /// A logic function by name, or a table from a file. No rows are held out yet.
    pub fn task(&self, name: &str, settings: &Settings) -> Result<Task> {
        self.task_like(name, settings, None)
    }

    /// The same, but a `stored` task that has every column as a feature is read that way again, as is
    /// any table under a config of format 1.
    pub fn task_like(&self, name: &str, settings: &Settings, stored: Option<&Task>) -> Result<Task> {
        let mut task = self.own_rows(name, settings, stored)?;
        if let Some(path) = &self.test {
            let rows = self.csv.rows(&task, path)?;
            task = task.with_test_rows(rows)?;
        }
        if task.has_test_rows() {
            settings.refuse_set(|key| {
                (key == "train.test_fraction").then_some("the test rows are given; leave it out")
            })?;
        }
        Ok(task)
    }

    fn own_rows(&self, name: &str, settings: &Settings, stored: Option<&Task>) -> Result<Task> {
        if Task::is_array_file(Path::new(name)) {
            return self.refuse_columns().and_then(|()| Ok(Task::from_array_file(Path::new(name))?));
        }
        let is_named = Task::logic_names().any(|known| known.eq_ignore_ascii_case(name));
        if is_named || !(Path::new(name).exists() || name.contains(['.', '/', '\\'])) {
            let task = Task::logic(name)?;
            return self.refuse_columns().map(|()| task);
        }
        let (table, label) = (self.csv.read(Path::new(name))?, self.label.as_deref());
        let others = Task::other_outputs(&table, label, &self.ignore)?;
        if others.is_empty() || settings.format()? == 1 || stored.is_some_and(|task| !task.is_truth_table()) {
            return Ok(Task::from_table(&table, label, &self.ignore)?);
        }
        let numbers = others.iter().map(|column| (column + 1).to_string());
        let task =
            Task::from_table(&table, label, &self.ignore.iter().cloned().chain(numbers).collect::<Vec<_>>())?;
        let others: Vec<String> = others.iter().map(|&column| quoted(&table.name(column))).collect();
        output::note(&format!(
            "this truth table has several outputs, and a network learns one: {} is learnt, and {} left out; choose another with --label",
            task.label_name().map_or("the label's column".to_owned(), quoted),
            others.join(", ")
        ));
        Ok(task)
    }
}
