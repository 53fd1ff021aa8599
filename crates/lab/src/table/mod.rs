//! CSV files as people save them: any common separator and encoding, titles, blank rows and
//! decimal commas. What could mean two things is refused.

mod number;

use std::{collections::HashMap, path::Path};

use memspike_netlist::text;
pub use number::DecimalMark;

use crate::{Error, Result};

const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
const MAX_CELLS: usize = 5_000_000;
/// The separator is judged from this many rows.
const SAMPLED_ROWS: usize = 200;

/// The cells of a file, as trimmed text.
#[derive(Clone, Debug)]
pub struct Table {
    origin: String,
    header: Option<Vec<String>>,
    rows: Vec<Row>,
    mark: DecimalMark,
    /// Each column's number in the file, which may have had empty ones.
    numbers: Vec<usize>,
}

#[derive(Clone, Debug)]
struct Row {
    line: usize,
    cells: Vec<String>,
}

impl Table {
    /// Reads a file. Without `mark`, the decimal mark is taken from the numbers.
    pub fn read(path: &Path, mark: Option<DecimalMark>) -> Result<Self> {
        Self::parse(&text::read(path)?, &path.display().to_string(), mark)
    }

    /// Reads text. `origin` names it in errors.
    pub fn parse(text: &str, origin: &str, mark: Option<DecimalMark>) -> Result<Self> {
        if text.starts_with("PK\u{3}\u{4}") || text.contains('\0') {
            return Err(Error::input(origin, "it is not text; save it as CSV"));
        }
        let separator = separator(text);
        let mut rows = Vec::new();
        let mut cells = 0;
        for row in records(text, separator) {
            cells += row.cells.len();
            if cells > MAX_CELLS {
                return Err(Error::input(
                    origin,
                    format!("it is over the limit of {MAX_CELLS} cells; use fewer rows or columns"),
                ));
            }
            // Only a heading, on the first lines, has a reason to hold a line break.
            if row.cells.iter().any(|cell| cell.matches('\n').count() > usize::from(rows.len() < 2)) {
                return Err(Error::input(
                    format!("{origin}:{}", row.line),
                    "a cell runs on past this line; close its quote",
                ));
            }
            rows.push(row);
        }
        let width = usual_width(&rows).0;
        if width < 2 {
            return Err(Error::input(
                origin,
                "it has no rows of two or more columns; separate them with commas, semicolons or tabs",
            ));
        }
        let header = take_header(&mut rows, width, origin)?;
        // A heading may stand over a column that is empty.
        let (narrowest, width) = (width, header.as_ref().map_or(width, |header| header.len().max(width)));
        for row in &mut rows {
            if row.cells.len() > width {
                let problem = format!(
                    "it has {} cells where other rows have {width}; quote any cell that holds the separator",
                    row.cells.len()
                );
                return Err(Error::input(format!("{origin}:{}", row.line), problem));
            }
            if row.cells.len() < narrowest {
                let problem = format!(
                    "it has {} values where other rows have {narrowest}; fill or remove the row",
                    row.cells.len()
                );
                return Err(Error::input(format!("{origin}:{}", row.line), problem));
            }
            row.cells.resize(width, String::new());
        }
        if rows.is_empty() {
            return Err(Error::input(origin, "it has a header but no rows of data"));
        }
        let cells = rows.iter().flat_map(|row| row.cells.iter().map(|cell| (row.line, cell.as_str())));
        let mark = match mark {
            Some(mark) => mark,
            None => number::detect_mark(cells, separator == b';')
                .map_err(|(line, problem)| Error::input(format!("{origin}:{line}"), problem))?,
        };
        let mut table =
            Self { origin: origin.to_owned(), header, rows, mark, numbers: (1..=width).collect() };
        table.drop_empty_columns();
        Ok(table)
    }

    fn drop_empty_columns(&mut self) {
        let used: Vec<bool> = (0..self.width())
            .map(|column| self.rows.iter().any(|row| !row.cells[column].is_empty()))
            .collect();
        self.numbers.retain(|number| used[number - 1]);
        let lists = self.rows.iter_mut().map(|row| &mut row.cells).chain(&mut self.header);
        for cells in lists {
            cells.resize(used.len(), String::new());
            let mut keep = used.iter();
            cells.retain(|_| keep.next() == Some(&true));
        }
    }

    /// The file's name.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.rows[0].cells.len()
    }

    /// The number of rows of data.
    pub fn height(&self) -> usize {
        self.rows.len()
    }

    /// The column names, if there are any.
    pub fn header(&self) -> Option<&[String]> {
        self.header.as_deref()
    }

    /// A column's name, or its number from 1.
    pub fn name(&self, column: usize) -> String {
        self.header().map_or_else(|| self.numbers[column].to_string(), |header| header[column].clone())
    }

    /// Finds a column by its name, or by its number from 1.
    pub fn column(&self, wanted: &str) -> Result<usize> {
        let names: Vec<String> = (0..self.width()).map(|column| self.name(column)).collect();
        let named: Vec<usize> = (0..names.len())
            .filter(|&column| names[column].to_lowercase() == wanted.trim().to_lowercase())
            .collect();
        let numbered = wanted
            .parse::<usize>()
            .ok()
            .and_then(|wanted| self.numbers.iter().position(|&number| number == wanted));
        let problem = match (named.as_slice(), numbered) {
            ([only], _) => return Ok(*only),
            ([], Some(column)) => return Ok(column),
            ([], None) => {
                let shown: Vec<String> = names.iter().take(12).map(|name| text::quoted(name)).collect();
                format!("it has no column {}; its columns start {}", text::quoted(wanted), shown.join(", "))
            }
            _ => format!("several columns are named {}; rename one", text::quoted(wanted)),
        };
        Err(Error::input(&self.origin, problem))
    }

    /// A cell's text.
    pub fn text(&self, row: usize, column: usize) -> &str {
        &self.rows[row].cells[column]
    }

    /// A cell's number. TRUE and FALSE are 1 and 0.
    pub fn number(&self, row: usize, column: usize) -> Result<f64> {
        let cell = self.text(row, column);
        number::parse(cell, self.mark).ok_or_else(|| match cell {
            "" => self.error(row, column, "the cell is empty; fill it or remove the row"),
            _ => self.error(
                row,
                column,
                format!(
                    "{} is not a number; write plain numbers, with no units or grouping",
                    text::quoted(cell)
                ),
            ),
        })
    }

    /// An error that names a cell's line and column.
    pub fn error(&self, row: usize, column: usize, problem: impl std::fmt::Display) -> Error {
        Error::input(
            format!("{}:{}, column {}", self.origin, self.rows[row].line, text::quoted(&self.name(column))),
            problem,
        )
    }
}

/// Rows that hold something, without their trailing empty cells. Comment lines start with `#`.
fn records(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    reader.into_records().flatten().filter_map(move |record| {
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
    cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell).to_owned()
}

/// The most common number of cells, and how many rows have it.
fn usual_width(rows: &[Row]) -> (usize, usize) {
    let mut counts: HashMap<usize, usize> = HashMap::new();
    for row in rows {
        *counts.entry(row.cells.len()).or_default() += 1;
    }
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).unwrap_or_default()
}

/// The first separator that cuts most rows alike. A comma comes late, as it may mark decimals.
fn separator(text: &str) -> u8 {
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
fn take_header(rows: &mut Vec<Row>, width: usize, origin: &str) -> Result<Option<Vec<String>>> {
    let is_full = |row: &Row| row.cells.len() >= width;
    let numbers = |row: &Row| row.cells.iter().filter(|cell| number::looks_numeric(cell)).count();
    let usual_numbers = rows.iter().rev().find(|row| is_full(row)).map_or(0, numbers);
    let is_heading = |row: &Row| 2 * numbers(row) < usual_numbers || (!is_full(row) && numbers(row) == 0);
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
