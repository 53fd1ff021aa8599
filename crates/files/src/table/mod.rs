//! CSV files as people save them: any common separator and encoding, titles, blank rows and
//! decimal commas. What could mean two things is refused.

mod header;
mod layout;
mod number;
mod records;
mod remarks;
mod workbook;

use std::path::Path;

use header::{Top, take_header};
use layout::{count_cells, is_remark, lines, separator, squeeze_tabs, usual_width};
pub use number::DecimalMark;
pub use records::{Record, read_records};

use crate::{Error, Result, text};

/// A column that is headed so is the label.
pub const LABEL_HEADINGS: [&str; 3] = ["label", "class", "target"];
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
    /// The numbers and the names of those empty ones.
    empty_columns: Vec<(usize, String)>,
    /// The lines of its titles and remarks.
    skipped: Vec<usize>,
    is_workbook: bool,
    notes: Vec<String>,
}

#[derive(Clone, Debug)]
struct Row {
    line: usize,
    cells: Vec<String>,
    /// How many cells it had with the empty ones at its end, which are gaps and not a row cut short.
    written: usize,
}

impl Table {
    /// Reads a file of text or a workbook. Without `sheet`, a workbook's largest is read. Without `mark`,
    /// the decimal mark is taken from the numbers.
    pub fn read(path: &Path, sheet: Option<&str>, mark: Option<DecimalMark>) -> Result<Self> {
        let (bytes, origin) = (text::read_bytes(path)?, &path.display().to_string());
        if !workbook::is_workbook(&bytes) {
            return match sheet {
                Some(_) => {
                    Err(Error::input(origin, "it is no workbook, so it has no sheets; leave out --sheet"))
                }
                None => Self::parse(&text::decode(&bytes), origin, mark),
            };
        }
        let (mut rows, note) = workbook::choose(workbook::sheets(bytes, origin)?, sheet, origin)?;
        let widest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        if rows.len() * widest > MAX_CELLS {
            return Err(too_large(origin));
        }
        rows.iter_mut().for_each(|row| row.written = widest);
        let mut table = Self::from_rows(rows, Vec::new(), origin, Some(DecimalMark::Point), None)?;
        table.notes.extend(note);
        Ok(table)
    }

    /// Reads text. `origin` names it in errors.
    pub fn parse(text: &str, origin: &str, mark: Option<DecimalMark>) -> Result<Self> {
        if text.starts_with("PK\u{3}\u{4}") || text.contains('\0') {
            return Err(Error::input(origin, "it is not text; save it as CSV"));
        }
        if let Some(kind) = other_format(text.trim()) {
            return Err(Error::input(origin, format!("it is {kind}, not a table; save it as CSV")));
        }
        let separator = separator(text);
        // Each cell takes a byte or more, so only a large file is read twice.
        if text.len() > MAX_CELLS && count_cells(text, separator) > MAX_CELLS {
            return Err(too_large(origin));
        }
        let (mut rows, mut remarks) = (Vec::new(), Vec::new());
        for row in lines(text, separator) {
            // Only a heading, on the first lines, has a reason to hold a line break.
            if row.cells.iter().any(|cell| cell.matches('\n').count() > usize::from(rows.len() < 2)) {
                return Err(Error::input(
                    format!("{origin}:{}", row.line),
                    "a cell runs on past this line; close its quote",
                ));
            }
            if is_remark(&row, separator) { &mut remarks } else { &mut rows }.push(row);
        }
        remarks::restore_rows(&mut rows, &mut remarks);
        Self::from_rows(rows, remarks, origin, mark, Some(separator))
    }

    fn from_rows(
        mut rows: Vec<Row>,
        mut remarks: Vec<Row>,
        origin: &str,
        mark: Option<DecimalMark>,
        separator: Option<u8>,
    ) -> Result<Self> {
        let width = usual_width(&rows).0;
        if width < 2 {
            return Err(Error::input(
                origin,
                "it has no rows of two or more columns; separate them with commas, semicolons or tabs",
            ));
        }
        let Top { header, mut skipped, mut notes } = take_header(&mut rows, width, origin)?;
        let mut header = header.or_else(|| remarks::take_header(&mut remarks, rows.first()?, width));
        skipped.extend(remarks.iter().map(|row| row.line));
        skipped.sort_unstable();
        let (has_tabs, mut squeezed) = (separator == Some(b'\t'), Vec::new());
        if let Some(header) = header.as_mut().filter(|_| has_tabs) {
            squeeze_tabs(header, width);
        }
        // A heading may stand over a column that is empty.
        let (narrowest, width) = (width, header.as_ref().map_or(width, |header| header.len().max(width)));
        if rows.len() * width > 2 * MAX_CELLS {
            return Err(too_large(origin));
        }
        for row in &mut rows {
            if has_tabs && squeeze_tabs(&mut row.cells, width) {
                squeezed.push(row.line);
            }
            if row.cells.len() > width {
                let problem = format!(
                    "it has {} cells where other rows have {width}; quote any cell that holds the separator",
                    row.cells.len()
                );
                return Err(Error::input(format!("{origin}:{}", row.line), problem));
            }
            if row.cells.len().max(row.written) < narrowest {
                let problem = format!(
                    "it has only {} of the other rows' {narrowest} values; fill or remove the row",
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
            None => number::detect_mark(
                cells,
                separator == Some(b';') || (separator.is_some() && has_grouping(&rows)),
            )
            .map_err(|(line, problem)| Error::input(format!("{origin}:{line}"), problem))?,
        };
        notes.extend(
            (!squeezed.is_empty())
                .then(|| format!("doubled tabs are read as one, on {}", named_lines(&squeezed))),
        );
        let (numbers, empty_columns) = ((1..=width).collect(), Vec::new());
        let mut table = Self {
            origin: origin.to_owned(),
            header,
            rows,
            mark,
            numbers,
            empty_columns,
            skipped,
            is_workbook: separator.is_none(),
            notes,
        };
        table.drop_empty_columns();
        Ok(table)
    }

    fn drop_empty_columns(&mut self) {
        let used: Vec<bool> = (0..self.width())
            .map(|column| self.rows.iter().any(|row| !row.cells[column].is_empty()))
            .collect();
        let empty = (0..used.len()).filter(|&column| !used[column]);
        self.empty_columns = empty.map(|column| (column + 1, self.name(column))).collect();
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

    /// What was assumed in reading it.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// A row's line in the file, or its number in a sheet, from 1.
    pub fn line(&self, row: usize) -> usize {
        self.rows[row].line
    }

    /// Whether the file has a column of this name with nothing in it. Such a one is not among the table's.
    pub fn has_empty_column(&self, name: &str) -> bool {
        self.empty_columns.iter().any(|empty| empty.1.to_lowercase() == name.to_lowercase())
    }

    /// The headings of the columns that have nothing in them.
    pub fn empty_columns(&self) -> impl Iterator<Item = &str> {
        let headed = self.empty_columns.iter().filter(|empty| self.header.is_some() && !empty.1.is_empty());
        headed.map(|empty| empty.1.as_str())
    }

    /// The heading of a workbook's last column, if that is empty, as one of formulas is until a spreadsheet saves it.
    pub fn uncomputed_end(&self) -> Option<&str> {
        let is_last = |empty: &&(usize, String)| self.is_workbook && Some(&empty.0) > self.numbers.last();
        self.empty_columns.last().filter(is_last).and(self.empty_columns().last())
    }

    /// The lines that are neither data nor the header: titles and remarks.
    pub fn skipped_lines(&self) -> &[usize] {
        &self.skipped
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
            if self.has_empty_column(wanted) {
                let cure = "fill it, or if it has formulas, open it in a spreadsheet and save it";
                return Error::input(
                    &self.origin,
                    format!("the column {} is empty; {cure}", text::quoted(wanted)),
                );
            }
            let shown: Vec<String> =
                (0..self.width()).take(12).map(|column| text::quoted(&self.name(column))).collect();
            let problem =
                format!("it has no column {}; its columns start {}", text::quoted(wanted), shown.join(", "));
            Error::input(&self.origin, problem)
        })
    }

    /// The same for a column that may be absent. It is still an error if several have the name.
    pub fn optional_column(&self, wanted: &str) -> Result<Option<usize>> {
        // A header may be written as a comment.
        let plain = |name: &str| {
            name.strip_prefix('#').filter(|rest| !rest.is_empty()).unwrap_or(name).to_lowercase()
        };
        let name = plain(&text::composed(wanted.trim()));
        let mut named = (0..self.width()).filter(|&column| plain(&self.name(column)) == name);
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
        // These are sodium and a name.
        cell.is_empty() || (number::marks_missing(cell) && !["Na", "Nan"].contains(&cell))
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

    /// The same, but a missing value is `None`.
    pub fn optional_number(&self, row: usize, column: usize) -> Result<Option<f64>> {
        (!number::marks_missing_number(self.text(row, column))).then(|| self.number(row, column)).transpose()
    }

    /// An error that names a cell's line and column.
    pub fn error(&self, row: usize, column: usize, problem: impl std::fmt::Display) -> Error {
        Error::input(
            format!("{}:{}, column {}", self.origin, self.rows[row].line, text::quoted(&self.name(column))),
            problem,
        )
    }
}

fn other_format(text: &str) -> Option<&'static str> {
    let is_json = text.starts_with(['[', '{'])
        && text.ends_with([']', '}'])
        && text[1..].trim_start().starts_with(['"', '[', '{']);
    is_json
        .then_some("JSON")
        .or((text.starts_with("<?xml") || text.ends_with("</html>")).then_some("XML or HTML"))
}

/// Whether a column has values such as `990` beside ones such as `1.140`.
fn has_grouping(rows: &[Row]) -> bool {
    (0..rows[0].cells.len()).any(|column| {
        let cells = || rows.iter().map(|row| row.cells[column].as_str());
        let is_hundreds =
            |cell: &str| cell.parse::<i32>().is_ok_and(|whole| (100..1000).contains(&whole.unsigned_abs()));
        cells().any(is_hundreds) && cells().any(|cell| cell.contains('.'))
    })
}

fn too_large(origin: &str) -> Error {
    Error::input(origin, format!("it is over the limit of {MAX_CELLS} cells; use fewer rows or columns"))
}

/// `line 4`, or `lines 4, 9, 12`, cut short if they are many.
pub fn named_lines(lines: &[usize]) -> String {
    const MOST: usize = 5;
    let shown: Vec<String> = lines.iter().take(MOST).map(usize::to_string).collect();
    match lines.len() {
        1 => format!("line {}", shown[0]),
        count if count > MOST => format!("lines {} and {} more", shown.join(", "), count - MOST),
        _ => format!("lines {}", shown.join(", ")),
    }
}
