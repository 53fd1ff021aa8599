//! The flags that say how a table is read.

use std::path::Path;

use clap::{Args, ValueEnum};
use memspike_lab::table::{DecimalMark, Table};
use memspike_netlist::network::Network;
use memspike_train::{Task, weights};

use crate::error::Result;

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
    pub fn read(&self, path: &Path) -> Result<Table> {
        let mark = self.decimal.map(|mark| match mark {
            Decimal::Point => DecimalMark::Point,
            Decimal::Comma => DecimalMark::Comma,
        });
        Ok(Table::read(path, mark)?)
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
    #[command(flatten)]
    pub csv: Csv,
}

impl Data {
    /// A logic function by name, or a table from a file. No rows are held out yet.
    pub fn task(&self, name: &str) -> Result<Task> {
        let is_named = Task::logic_names().any(|known| known.eq_ignore_ascii_case(name));
        if is_named || !(Path::new(name).exists() || name.contains(['.', '/', '\\'])) {
            return Ok(Task::logic(name)?);
        }
        Ok(Task::from_table(&self.csv.read(Path::new(name))?, self.label.as_deref(), &self.ignore)?)
    }
}
