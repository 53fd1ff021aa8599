//! Truth tables with more than one output.

use std::collections::HashSet;

use memspike_lab::table::Table;

use super::{
    TableOptions,
    columns::Columns,
    from_table::{MAX_TRUTH_TABLE_BITS, options},
};
use crate::{Result, Task};

impl Task {
    /// [`Task::other_outputs_with`], with only the label's column and the ignored ones chosen.
    pub fn other_outputs(table: &Table, label: Option<&str>, ignored: &[String]) -> Result<Vec<usize>> {
        Self::other_outputs_with(table, &options(label, ignored))
    }

    /// If the table is a truth table with several outputs, the columns (from 0) of those besides
    /// the label. Ignore them in [`Task::from_table_with`], which would take them for inputs.
    pub fn other_outputs_with(table: &Table, options: &TableOptions) -> Result<Vec<usize>> {
        let (rows, bits) = (table.height(), table.height().trailing_zeros() as usize);
        if !rows.is_power_of_two() || !(1..=MAX_TRUTH_TABLE_BITS).contains(&bits) {
            return Ok(Vec::new());
        }
        let features = Columns::choose(table, options)?.features;
        let columns: Vec<usize> = features.iter().map(|column| column.index).collect();
        let bit =
            |row: usize, column: usize| table.number(row, column).ok().filter(|x| [0.0, 1.0].contains(x));
        let is_binary = |&column: &usize| (0..rows).all(|row| bit(row, column).is_some());
        if !columns.iter().all(is_binary) {
            return Ok(Vec::new());
        }
        let numbers = |inputs: &[usize]| -> Vec<usize> {
            let number =
                |row| inputs.iter().fold(0, |n, &column| 2 * n + usize::from(bit(row, column) == Some(1.0)));
            (0..rows).map(number).collect()
        };
        // An adder's sum could stand in for one of its inputs, so columns that count up come first.
        let counting = columns.windows(bits).find(|inputs| numbers(inputs).into_iter().eq(0..rows));
        let complete = || {
            columns.windows(bits).find(|inputs| HashSet::<usize>::from_iter(numbers(inputs)).len() == rows)
        };
        let Some(inputs) = counting.or_else(complete) else { return Ok(Vec::new()) };
        let others: Vec<usize> = columns.iter().copied().filter(|column| !inputs.contains(column)).collect();
        // A column that never changes is a bias, not an output.
        let is_constant = |&column: &usize| (0..rows).all(|row| bit(row, column) == bit(0, column));
        Ok(if others.iter().any(is_constant) { Vec::new() } else { others })
    }
}
