//! CSV files as people save them: any common separator and encoding, titles, blank rows and
//! decimal commas. What could mean two things is refused.

use std::path::Path;

use memspike_files::table as plain;

use crate::{Error, Result};

/// What separates a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1.5`
    Point,
    /// `1,5`
    Comma,
}

impl DecimalMark {
    pub(crate) fn plain(self) -> plain::DecimalMark {
        match self {
            Self::Point => plain::DecimalMark::Point,
            Self::Comma => plain::DecimalMark::Comma,
        }
    }
}

/// The cells of a file, as trimmed text. It has a row or more, all equally wide. Rows and columns are
/// indexed from 0, and an index past the end panics.
#[derive(Clone, Debug)]
pub struct Table(#[doc(hidden)] pub plain::Table);

impl Table {
    /// Reads a file of text, or the largest sheet of a workbook. Without `mark`, the decimal mark is taken
    /// from the numbers.
    pub fn read(path: &Path, mark: Option<DecimalMark>) -> Result<Self> {
        Ok(Self(plain::Table::read(path, None, mark.map(DecimalMark::plain))?))
    }

    /// Reads the sheet of a workbook that has this name, in any case.
    pub fn read_sheet(path: &Path, sheet: &str) -> Result<Self> {
        Ok(Self(plain::Table::read(path, Some(sheet), None)?))
    }

    /// Reads text. `origin` names it in errors.
    pub fn parse(text: &str, origin: &str, mark: Option<DecimalMark>) -> Result<Self> {
        Ok(Self(plain::Table::parse(text, origin, mark.map(DecimalMark::plain))?))
    }

    /// The file's name.
    pub fn origin(&self) -> &str {
        self.0.origin()
    }

    /// What was assumed in reading it, such as which sheet was meant. Show these to the user.
    pub fn notes(&self) -> &[String] {
        self.0.notes()
    }

    /// A row's line in the file, or its number in a sheet, from 1.
    pub fn line(&self, row: usize) -> usize {
        self.0.line(row)
    }

    /// Whether the file has a column of this name with nothing in it. Such a one is not among the table's.
    pub fn has_empty_column(&self, name: &str) -> bool {
        self.0.has_empty_column(name)
    }

    /// The number of columns, less any that are wholly empty.
    pub fn width(&self) -> usize {
        self.0.width()
    }

    /// The number of rows of data.
    pub fn height(&self) -> usize {
        self.0.height()
    }

    /// The column names, if there are any.
    pub fn header(&self) -> Option<&[String]> {
        self.0.header()
    }

    /// A column's name, or its number from 1.
    pub fn name(&self, column: usize) -> String {
        self.0.name(column)
    }

    /// Finds a column by its name in any case, or by its number from 1.
    pub fn column(&self, wanted: &str) -> Result<usize> {
        Ok(self.0.column(wanted)?)
    }

    /// The same for a column that may be absent. It is still an error if several have the name.
    pub fn optional_column(&self, wanted: &str) -> Result<Option<usize>> {
        Ok(self.0.optional_column(wanted)?)
    }

    /// Whether a cell is empty, or holds a mark for a missing value such as `NA`.
    pub fn is_missing(&self, row: usize, column: usize) -> bool {
        self.0.is_missing(row, column)
    }

    /// A cell's text.
    pub fn text(&self, row: usize, column: usize) -> &str {
        self.0.text(row, column)
    }

    /// A cell's number, which is always finite. TRUE and FALSE are 1 and 0.
    pub fn number(&self, row: usize, column: usize) -> Result<f64> {
        Ok(self.0.number(row, column)?)
    }

    /// The same, but a missing value is `None`. Here words such as `none` and `unknown` count as missing too.
    pub fn optional_number(&self, row: usize, column: usize) -> Result<Option<f64>> {
        Ok(self.0.optional_number(row, column)?)
    }

    /// An error that names a cell's line and column, for a caller's own checks.
    pub fn error(&self, row: usize, column: usize, problem: impl std::fmt::Display) -> Error {
        self.0.error(row, column, problem).into()
    }
}
