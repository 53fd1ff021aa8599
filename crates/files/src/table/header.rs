//! Tells a table's titles and header from its data.

use super::{Row, number};
use crate::{Error, Result};

/// What is usual in a table is judged from this many rows.
const SAMPLED_ROWS: usize = 1000;

/// Removes titles and the header from the top. The header is a row with text where the data
/// below it has numbers, or else with words that the data does not repeat.
pub(super) fn take_header(rows: &mut Vec<Row>, width: usize, origin: &str) -> Result<Option<Vec<String>>> {
    let is_full = |row: &Row| row.cells.len() >= width;
    let numbers = |row: &Row| row.cells.iter().filter(|cell| number::looks_numeric(cell)).count();
    let is_whole = |row: &&Row| row.cells.len().max(row.written) >= width;
    let usual_numbers = rows.iter().rev().filter(is_whole).take(SAMPLED_ROWS).map(numbers).max().unwrap_or(0);
    // Beside a number, NA is a gap in the data. Among names it may be sodium.
    let gaps = |row: &Row| row.cells.iter().filter(|cell| number::marks_missing(cell)).count();
    let is_heading = |row: &Row| match numbers(row) {
        0 => usual_numbers > 0 || !is_full(row),
        found => 2 * (found + gaps(row)) < usual_numbers,
    };
    let repeated = |index: usize| repeated_words(&rows[index], &rows[index + 1..]);
    let mut count = rows.iter().take_while(|row| is_heading(row)).count();
    if usual_numbers == 0 && rows.len() > count + 1 && 2 * repeated(count) < rows[count].cells.len() {
        count += 1;
    }
    // The first rows of data may lack their numbers.
    let first_names = rows.iter().position(is_full).unwrap_or(0);
    let is_data = |index: usize| {
        let row = &rows[index];
        let empty = width.saturating_sub(row.cells.iter().filter(|cell| !cell.is_empty()).count());
        let lacks_numbers = is_whole(&row) && numbers(row) + gaps(row) + empty >= usual_numbers.max(1);
        let is_units =
            row.cells.iter().all(|cell| is_unit(cell) && (cell == "-" || !number::marks_missing(cell)));
        let follows_names = index > first_names;
        lacks_numbers
            && ((follows_names && !is_units) || ((follows_names || gaps(row) > 0) && repeated(index) > 0))
    };
    count -= (0..count).rev().take(SAMPLED_ROWS).take_while(|&index| is_data(index)).count();
    let headings: Vec<Row> = rows.drain(..count).collect();
    if headings.iter().all(|row| !is_full(row)) && has_numbered_header(rows) {
        return Ok(Some(rows.remove(0).cells));
    }
    let mut full = headings.into_iter().filter(is_full).rev();
    match (full.next(), full.next()) {
        (Some(units), Some(names)) if units.cells.iter().all(|cell| is_unit(cell)) => {
            let joined = names
                .cells
                .iter()
                .zip(&units.cells)
                .map(|(name, unit)| format!("{name} {unit}").trim().to_owned());
            Ok(Some(joined.collect()))
        }
        (Some(row), Some(above)) if numbers(&row) > 0 || row.cells.iter().any(String::is_empty) => {
            let problem = format!(
                "it is neither a header, since line {} is one, nor a row of numbers; mend or remove it",
                above.line
            );
            Err(Error::input(format!("{origin}:{}", row.line), problem))
        }
        (row, _) => Ok(row.map(|row| row.cells)),
    }
}

fn is_unit(cell: &str) -> bool {
    cell.starts_with(['(', '[']) || cell.chars().count() <= 2
}

/// Data frames name unnamed columns 0, 1, 2 and so on, which look like data.
fn has_numbered_header(rows: &[Row]) -> bool {
    let Some((first, rest)) = rows.split_first() else { return false };
    let (numbered, named): (Vec<&String>, Vec<&String>) =
        first.cells.iter().partition(|cell| number::looks_numeric(cell));
    let counts_up = numbered.iter().enumerate().all(|(index, cell)| **cell == index.to_string());
    let is_unique = |name: &&String| !name.is_empty() && rest.iter().all(|row| !row.cells.contains(name));
    rest.len() > 4 && counts_up && named.iter().any(is_unique)
}

/// How many of a row's words a later row has in the same column, as data does and a header seldom does.
fn repeated_words(row: &Row, later: &[Row]) -> usize {
    let is_word =
        |cell: &str| !(cell.is_empty() || number::looks_numeric(cell) || number::marks_missing(cell));
    let is_repeated = |column: usize| {
        later.iter().take(SAMPLED_ROWS).any(|other| other.cells.get(column) == row.cells.get(column))
    };
    row.cells.iter().enumerate().filter(|(column, cell)| is_word(cell) && is_repeated(*column)).count()
}
