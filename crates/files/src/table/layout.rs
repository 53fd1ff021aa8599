//! Finds the separator, the rows and the header of a file.

use std::collections::HashMap;

use super::{MAX_CELLS, Row, number};
use crate::{Error, Result, text::composed};

const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
/// The separator is judged from this many rows.
const SAMPLED_ROWS: usize = 200;

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// At least as many cells as [`records`] would give. None is stored, so a huge file is refused at once.
pub(super) fn count_cells(text: &str, separator: u8) -> usize {
    let (mut reader, mut record, mut cells) = (reader(text, separator), csv::ByteRecord::new(), 0);
    while cells <= MAX_CELLS && reader.read_byte_record(&mut record).unwrap_or(false) {
        cells += match separator {
            b' ' => record.iter().filter(|cell| !cell.is_empty()).count(),
            _ => record.len() - record.iter().rev().take_while(|cell| cell.is_empty()).count(),
        };
    }
    cells
}

/// Rows that hold something, without their trailing empty cells. Comment lines start with `#`.
pub(super) fn records(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    reader(text, separator).into_records().flatten().filter_map(move |record| {
        let start = record.position()?;
        let rest = text.get(start.byte() as usize..)?;
        let line = start.line() as usize + rest.bytes().take_while(|&byte| byte == b'\n').count();
        let cells =
            record.iter().take(MAX_CELLS + 1).map(clean).filter(|cell| separator != b' ' || !cell.is_empty());
        let mut cells: Vec<String> = cells.collect();
        while cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        let first = cells.first()?;
        let is_remark = (first == "#" && (cells.len() == 1 || separator == b' '))
            || first.starts_with("# ")
            || first.starts_with("sep=");
        (!is_remark).then_some(Row { line, cells })
    })
}

fn clean(cell: &str) -> String {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}\u{1a}".contains(c));
    // A space after the separator hides the quotes from the CSV reader.
    composed(cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell))
}

/// The most common number of cells, and how many rows have it.
pub(super) fn usual_width(rows: &[Row]) -> (usize, usize) {
    let mut counts: HashMap<usize, usize> = HashMap::new();
    for row in rows {
        *counts.entry(row.cells.len()).or_default() += 1;
    }
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).unwrap_or_default()
}

/// The first separator that cuts most rows alike. A comma comes late, as it may mark decimals.
pub(super) fn separator(text: &str) -> u8 {
    let sample = &text[..(0..=text.len().min(1 << 20)).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0)];
    let shapes = SEPARATORS.map(|separator| {
        let rows: Vec<Row> = records(sample, separator).take(SAMPLED_ROWS).collect();
        let (width, count) = usual_width(&rows);
        (separator, width > 1, 2 * count > rows.len())
    });
    let best = shapes.iter().find(|shape| shape.1 && shape.2).or(shapes.iter().find(|shape| shape.1));
    best.map_or(b',', |shape| shape.0)
}

/// Removes titles and the header from the top. The header is a row with text where the data
/// below it has numbers.
pub(super) fn take_header(rows: &mut Vec<Row>, width: usize, origin: &str) -> Result<Option<Vec<String>>> {
    let is_full = |row: &Row| row.cells.len() >= width;
    let numbers = |row: &Row| row.cells.iter().filter(|cell| number::looks_numeric(cell)).count();
    let usual_numbers = rows.iter().rev().find(|row| is_full(row)).map_or(0, numbers);
    // Beside a number, NA is a gap in the data. Among names it may be sodium.
    let gaps = |row: &Row| row.cells.iter().filter(|cell| number::marks_missing(cell)).count();
    let is_heading = |row: &Row| match numbers(row) {
        0 => usual_numbers > 0 || !is_full(row),
        found => 2 * (found + gaps(row)) < usual_numbers,
    };
    let headings: Vec<Row> = rows.drain(..rows.iter().take_while(|row| is_heading(row)).count()).collect();
    if headings.iter().all(|row| !is_full(row)) && has_numbered_header(rows) {
        return Ok(Some(rows.remove(0).cells));
    }
    // A table with no numbers is refused later, by the cell that should have had one.
    let mut full = headings.into_iter().filter(is_full).rev();
    match (full.next(), full.next()) {
        (Some(units), Some(names))
            if units
                .cells
                .iter()
                .all(|cell| cell.is_empty() || cell.starts_with(['(', '[']) || cell.chars().count() <= 2) =>
        {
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

/// Data frames name unnamed columns 0, 1, 2 and so on, which look like data.
fn has_numbered_header(rows: &[Row]) -> bool {
    let Some((first, rest)) = rows.split_first() else { return false };
    let (numbered, named): (Vec<&String>, Vec<&String>) =
        first.cells.iter().partition(|cell| number::looks_numeric(cell));
    let counts_up = numbered.iter().enumerate().all(|(index, cell)| **cell == index.to_string());
    let is_unique = |name: &&String| !name.is_empty() && rest.iter().all(|row| !row.cells.contains(name));
    rest.len() > 4 && counts_up && named.iter().any(is_unique)
}
