//! Finds the separator and the rows of a file.

use std::collections::HashMap;

use super::{MAX_CELLS, Row};
use crate::text::composed;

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

/// Rows that hold something other than a remark.
pub(super) fn records(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    lines(text, separator).filter(move |row| !is_remark(row, separator))
}

/// Whether a row starts with `#`, as a comment does.
pub(super) fn is_remark(Row { cells, .. }: &Row, separator: u8) -> bool {
    (cells[0] == "#" && (cells.len() == 1 || separator == b' ')) || cells[0].starts_with("# ")
}

/// Rows that hold something, without their trailing empty cells.
pub(super) fn lines(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    reader(text, separator).into_records().flatten().filter_map(move |record| {
        let start = record.position()?;
        let rest = text.get(start.byte() as usize..)?;
        let line = start.line() as usize + rest.bytes().take_while(|&byte| byte == b'\n').count();
        let cells =
            record.iter().take(MAX_CELLS + 1).map(clean).filter(|cell| separator != b' ' || !cell.is_empty());
        let mut cells: Vec<String> = cells.collect();
        let written = cells.len();
        while cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        (!cells.first()?.starts_with("sep=")).then_some(Row { line, cells, written })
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

/// Where columns were lined up by hand, a row may have two tabs in place of one. Whether this one had.
pub(super) fn squeeze_tabs(cells: &mut Vec<String>, width: usize) -> bool {
    let is_doubled = cells.len() > width && cells.iter().filter(|cell| !cell.is_empty()).count() == width;
    if is_doubled {
        cells.retain(|cell| !cell.is_empty());
    }
    is_doubled
}
