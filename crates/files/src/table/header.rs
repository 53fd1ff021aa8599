//! Tells a table's titles and header from its data.

use std::collections::HashSet;

use super::{LABEL_HEADINGS, Row, number};
use crate::{Error, Result};

/// What is usual in a table is judged from this many rows.
const SAMPLED_ROWS: usize = 1000;

/// What stood above the data.
#[derive(Default)]
pub(super) struct Top {
    pub header: Option<Vec<String>>,
    /// The lines of titles.
    pub skipped: Vec<usize>,
    pub notes: Vec<String>,
}

/// Removes titles and the header from the top. The header is a row with text where the data
/// below it has numbers, or else with words that the data does not repeat.
pub(super) fn take_header(rows: &mut Vec<Row>, width: usize, origin: &str) -> Result<Top> {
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
        // Such as `<0.1` beside words that the rows below have too.
        let is_value = |cell: &&String| {
            cell.trim_start_matches(['<', '>', '~', ' ']).starts_with(|c: char| c.is_ascii_digit())
        };
        let values = row.cells.iter().filter(is_value).count();
        let is_dirty = is_whole(&row) && values > 0 && values + gaps(row) + repeated(index) >= width;
        (is_dirty && !is_units)
            || (lacks_numbers
                && ((follows_names && !is_units)
                    || ((follows_names || gaps(row) > 0) && repeated(index) > 0)))
    };
    count -= (0..count).rev().take(SAMPLED_ROWS).take_while(|&index| is_data(index)).count();
    let mut headings: Vec<Row> = rows.drain(..count).collect();
    let mut top = Top::default();
    if headings.iter().all(|row| !is_full(row)) {
        match headings.last_mut() {
            Some(last) if heads_all_but_row_names(last, rows, width) => last.cells.insert(0, String::new()),
            _ if has_numbered_header(rows) => headings.push(rows.remove(0)),
            _ => top
                .notes
                .extend(rows.first().filter(|row| rows.len() > 4 && counts_up(&row.cells)).map(|row| {
                format!(
                    "line {} could number the columns, but is read as data; if it is a header, give it names",
                    row.line
                )
            })),
        }
    }
    top.skipped = headings.iter().map(|row| row.line).collect();
    let mut full = headings.into_iter().filter(is_full).rev();
    let mut take = |row: &Row| top.skipped.retain(|line| *line != row.line);
    top.header = match (full.next().inspect(&mut take), full.next()) {
        (Some(units), Some(names)) if units.cells.iter().all(|cell| is_unit(cell)) => {
            take(&names);
            let joined = names
                .cells
                .iter()
                .zip(&units.cells)
                .map(|(name, unit)| format!("{name} {unit}").trim().to_owned());
            Some(joined.collect())
        }
        (Some(row), Some(above)) if numbers(&row) > 0 || row.cells.iter().any(String::is_empty) => {
            let problem = format!(
                "it is neither a header, since line {} is one, nor a row of numbers; mend or remove it",
                above.line
            );
            return Err(Error::input(format!("{origin}:{}", row.line), problem));
        }
        (row, _) => row.map(|row| row.cells),
    };
    Ok(top)
}

fn is_unit(cell: &str) -> bool {
    cell.starts_with(['(', '[']) || cell.chars().count() <= 2
}

/// R gives its row names no heading at all.
fn heads_all_but_row_names(heading: &Row, rows: &[Row], width: usize) -> bool {
    let names = || rows.iter().take(SAMPLED_ROWS).map(|row| row.cells[0].as_str());
    let is_name = |name: &str| name.parse::<u32>().is_ok() || !number::looks_numeric(name);
    heading.cells.len() + 1 == width
        && heading.written + 1 == width
        && width > 2
        && names().all(is_name)
        && names().collect::<HashSet<_>>().len() == names().count()
}

fn counts_up(cells: &[String]) -> bool {
    cells.iter().enumerate().all(|(index, cell)| *cell == index.to_string())
}

/// Whether the first row's numbers are names: 0, 1, 2 and so on from a data frame, or a spectrum's wavelengths.
fn has_numbered_header(rows: &[Row]) -> bool {
    let Some((first, rest)) = rows.split_first().filter(|rows| rows.1.len() > 4) else { return false };
    let below = |column: usize| rest.iter().take(SAMPLED_ROWS).filter_map(move |row| row.cells.get(column));
    let value = |cell: &String| cell.replace(',', ".").parse::<f64>().ok();
    // Its column has no such value: the others are words, or fractions, or all to one side.
    let stands_out = |&column: &usize| {
        let Some(own) = value(&first.cells[column]) else {
            return below(column).all(|cell| *cell != first.cells[column]);
        };
        let others = || below(column).filter_map(value);
        others().all(|other| other < own)
            || others().all(|other| other > own)
            || (own.fract() == 0.0 && below(column).all(|cell| cell.contains(['.', ','])))
    };
    let has_index = first.cells[0].is_empty();
    let (numbered, named): (Vec<usize>, Vec<usize>) = (usize::from(has_index)..first.cells.len())
        .partition(|&column| number::looks_numeric(&first.cells[column]));
    let numbers: Vec<String> = numbered.iter().map(|&column| first.cells[column].clone()).collect();
    let has_name = named.iter().any(|column| !first.cells[*column].is_empty() && stands_out(column));
    if counts_up(&numbers) {
        let heads_words = |&column: &usize| below(column).all(|cell| !number::looks_numeric(cell));
        let is_unlike = numbers.len() > 4
            || numbered.iter().any(heads_words)
            || numbered.iter().filter(|column| stands_out(column)).count() > usize::from(numbers.len() < 3);
        return has_name || (named.is_empty() && (has_index || is_unlike));
    }
    let steps: Vec<f64> =
        numbers.windows(2).filter_map(|pair| Some(value(&pair[1])? - value(&pair[0])?)).collect();
    let is_in_order =
        !steps.is_empty() && (steps.iter().all(|step| *step > 0.0) || steps.iter().all(|step| *step < 0.0));
    let is_even = steps.len() > 1 && steps.iter().all(|step| (step / steps[0] - 1.0).abs() < 1e-6);
    let is_of_classes =
        |&column: &usize| 2 * below(column).collect::<HashSet<_>>().len() <= below(column).count();
    let names_the_label =
        |&column: &usize| LABEL_HEADINGS.contains(&first.cells[column].to_lowercase().as_str());
    has_name
        && named.iter().all(stands_out)
        && (named.iter().any(names_the_label)
            || (is_in_order
                && named.iter().any(is_of_classes)
                && (is_even || numbered.iter().all(stands_out))))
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
