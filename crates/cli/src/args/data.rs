//! The flags that say how a table is read.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use memspike_lab::table::{DecimalMark, Table};
use memspike_netlist::{network::Network, text::quoted};
use memspike_train::{Imported, Missing, Play, Row, TableOptions, Task, weights};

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

#[derive(Clone, Copy, ValueEnum)]
enum Gaps {
    /// Give each gap the median of the training rows.
    Fill,
    /// Leave the row out.
    Drop,
}

#[derive(Clone, Copy, ValueEnum)]
enum Played {
    /// Each value sets its input's spike rate, for its share of the presentation.
    Currents,
    /// Each 1 is a spike, and each 0 is none.
    Spikes,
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

    fn read_sheet(&self, path: &Path, sheet: Option<&str>) -> Result<Table> {
        sheet.map_or_else(|| self.read(path), |sheet| Ok(Table::read_sheet(path, sheet)?))
    }

    /// New rows for a task, from a table or a file of arrays, with each one's number in it from 1.
    pub fn rows(&self, task: &Task, path: &Path, sheet: Option<&str>) -> Result<(Vec<Row>, Vec<usize>)> {
        let (rows, numbers, notes) = if sheet.is_none() && Task::is_array_file(path) {
            let rows = task.rows_from_array_file(path)?;
            let (numbers, notes) = ((1..=rows.len()).collect(), Vec::from_iter(task.range_note(&rows)));
            (rows, numbers, notes)
        } else {
            let read = task.read_rows(&self.read_sheet(path, sheet)?)?;
            (read.rows, read.indices.iter().map(|index| index + 1).collect(), read.notes)
        };
        for note in notes {
            output::note(&format!("{}: {note}", path.display()));
        }
        Ok((rows, numbers))
    }

    pub fn weights(&self, path: &Path) -> Result<Network> {
        if Imported::is_nir_file(path) {
            return Err(Failure::input(
                path.display(),
                "make a run of it first, with `memspike train TASK --weights FILE --epochs 0`",
            ));
        }
        let table = self.read(path)?;
        table.notes().iter().for_each(|note| output::note(&format!("{}: {note}", path.display())));
        Ok(weights::from_table(&table)?)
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
    /// A column whose values are names, even if they look like numbers or free text. It may be repeated.
    #[arg(long, value_name = "COLUMN")]
    categorical: Vec<String>,
    /// What is done with a row that lacks a value [default: fill]
    #[arg(long, value_name = "WHAT")]
    missing: Option<Gaps>,
    /// The sheet of a workbook [default: the largest]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Play an array of rows by time by channels in time, in place of flattening it.
    #[arg(long, value_name = "AS")]
    play: Option<Played>,
    /// Test on this file's rows, and train on all of the task's.
    #[arg(long, value_name = "FILE")]
    test: Option<PathBuf>,
    /// The sheet of the test rows, if --test is a workbook.
    #[arg(long, value_name = "NAME", requires = "test")]
    test_sheet: Option<String>,
    #[command(flatten)]
    pub csv: Csv,
}

impl Data {
    /// For when there is no table to take columns from.
    pub fn refuse_columns(&self) -> Result<()> {
        let flags = [
            ("--label", self.label.is_some()),
            ("--ignore", !self.ignore.is_empty()),
            ("--categorical", !self.categorical.is_empty()),
            ("--missing", self.missing.is_some()),
            ("--sheet", self.sheet.is_some()),
        ];
        flags.iter().find(|flag| flag.1).map_or(Ok(()), |flag| {
            Err(Failure::input(flag.0, "it is for a table, and none is read here; leave it out"))
        })
    }

    fn options(&self) -> TableOptions {
        let mut options = TableOptions::default();
        (options.label, options.ignored) = (self.label.clone(), self.ignore.clone());
        options.categorical = self.categorical.clone();
        options.missing =
            if matches!(self.missing, Some(Gaps::Drop)) { Missing::Drop } else { Missing::Fill };
        options
    }

    /// A logic function by name, or a table from a file. No rows are held out yet.
    pub fn task(&self, name: &str, settings: &Settings) -> Result<Task> {
        self.task_like(name, settings, None)
    }

    /// The same, but a `stored` task that has every column as a feature is read that way again, as is
    /// any table under a config of format 1.
    pub fn task_like(&self, name: &str, settings: &Settings, stored: Option<&Task>) -> Result<Task> {
        let mut task = self.own_rows(name, settings, stored)?;
        task.notes().iter().for_each(|note| output::note(note));
        if let Some(path) = &self.test {
            let (mut rows, _) = self.csv.rows(&task, path, self.test_sheet.as_deref())?;
            if rows.iter().any(|row| row.class.is_some()) {
                rows.retain(|row| row.class.is_some());
            }
            task = task.with_test_rows(rows)?;
        }
        if Path::new(name).exists() {
            output::event("read", &task.summary());
        }
        if task.has_test_rows() {
            settings.refuse_set(|key| {
                (key == "train.test_fraction").then_some("the test rows are given; leave it out")
            })?;
        }
        Ok(task)
    }

    /// Whether a file that is gone could have given a stored task under these flags. The run has its own copy.
    pub fn may_have_been(&self, name: &str, task: &Task) -> bool {
        let is_named =
            Path::new(name.trim_end_matches(".gz")).file_stem().is_some_and(|stem| stem == task.name());
        let names = self.label.iter().filter(|label| label.parse::<usize>().is_err());
        let is_same = is_named
            && names
                .zip(task.label_name())
                .all(|(asked, stored)| asked.to_lowercase() == stored.to_lowercase());
        if is_same && (self.refuse_columns().is_err() || self.test.is_some()) {
            output::note(&format!(
                "{name} is gone, so the flags that read it have no effect; the run has {}",
                task.summary()
            ));
        }
        is_same
    }

    fn own_rows(&self, name: &str, settings: &Settings, stored: Option<&Task>) -> Result<Task> {
        if Task::is_array_file(Path::new(name)) {
            let play = self
                .play
                .map(|play| if matches!(play, Played::Spikes) { Play::Spikes } else { Play::Currents });
            return self.refuse_columns().and_then(|()| Ok(Task::from_array_file_as(Path::new(name), play)?));
        } else if self.play.is_some() {
            return Err(Failure::input(
                "--play",
                "it is for an .npz archive of rows by time by channels; save the series as one",
            ));
        }
        let is_named = Task::logic_names().any(|known| known.eq_ignore_ascii_case(name));
        if is_named || !(Path::new(name).exists() || name.contains(['.', '/', '\\'])) {
            let task = Task::logic(name)?;
            return self.refuse_columns().map(|()| task);
        }
        let (table, mut options) =
            (self.csv.read_sheet(Path::new(name), self.sheet.as_deref())?, self.options());
        let others = Task::other_outputs_with(&table, &options)?;
        if others.is_empty()
            || settings.recipe()?.format() == 1
            || stored.is_some_and(|task| !task.is_truth_table())
        {
            return Ok(Task::from_table_with(&table, &options)?);
        }
        options.ignored.extend(others.iter().map(|&column| table.name(column)));
        let task = Task::from_table_with(&table, &options)?;
        let others: Vec<String> = others.iter().map(|&column| quoted(&table.name(column))).collect();
        output::note(&format!(
            "this truth table has several outputs, and a network learns one: {} is learnt, and {} left out; choose another with --label",
            task.label_name().map_or("the label's column".to_owned(), quoted),
            others.join(", ")
        ));
        Ok(task)
    }
}
