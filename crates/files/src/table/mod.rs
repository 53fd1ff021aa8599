//! CSV files as people save them: any common separator and encoding, titles, blank rows and
//! decimal commas. What could mean two things is refused.

mod layout;
mod number;
mod records;
mod workbook;

use std::path::Path;

use layout::{count_cells, records, separator, take_header, usual_width};
pub use number::DecimalMark;
pub use records::{Record, read_records};

use crate::{Error, Result, text};

const MAX_CELLS: usize = 5_000_000;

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
        // Each cell takes a byte or more, so only a large file is read twice.
        if text.len() > MAX_CELLS && count_cells(text, separator) > MAX_CELLS {
            let problem = format!("it is over the limit of {MAX_CELLS} cells; use fewer rows or columns");
            return Err(Error::input(origin, problem));
        }
        let mut rows = Vec::new();
        for row in records(text, separator) {
            // Only a heading, on the first lines, has a reason to hold a line break.
            if row.cells.iter().any(|cell| cell.matches('\n').count() > usize::from(rows.len() < 2)) {
                return Err(Error::input(
                    format!("{origin}:{}", row.line),
                    "a cell runs on past this line; close its quote",
                ));
            }
            rows.push(row);
        }
        Self::from_rows(rows, origin, mark, separator == b';')
    }

    /// Semicolons between the columns hint at a decimal comma.
    fn from_rows(
        mut rows: Vec<Row>,
        origin: &str,
        mark: Option<DecimalMark>,
        semicolons: bool,
    ) -> Result<Self> {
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
            None => number::detect_mark(cells, semicolons)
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
        self.optional_column(wanted)?.ok_or_else(|| {
            let shown: Vec<String> =
                (0..self.width()).take(12).map(|column| text::quoted(&self.name(column))).collect();
            let problem =
                format!("it has no column {}; its columns start {}", text::quoted(wanted), shown.join(", "));
            Error::input(&self.origin, problem)
        })
    }

    /// The same for a column that may be absent. It is still an error if several have the name.
    pub fn optional_column(&self, wanted: &str) -> Result<Option<usize>> {
        let name = text::composed(wanted.trim()).to_lowercase();
        let mut named = (0..self.width()).filter(|&column| self.name(column).to_lowercase() == name);
        let numbered = || self.numbers.iter().position(|&number| wanted.parse() == Ok(number));
        match (named.next(), named.next()) {
            (only, None) => Ok(only.or_else(numbered)),
            _ => Err(Error::input(
                &self.origin,
                format!("several columns are named {}; rename one", text::quoted(wanted)),
            )),
        }
    }

    /// Whether a cell is empty, or holds a mark for a missing value such as `NA`.
    pub fn is_missing(&self, row: usize, column: usize) -> bool {
        let cell = self.text(row, column);
        cell.is_empty() || number::marks_missing(cell)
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
