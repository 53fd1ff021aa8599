//! One set of rows, as aligned text, CSV or HTML.

use std::borrow::Cow;

use memspike_netlist::quantity::{self, Unit};

#[derive(Clone)]
pub enum Cell {
    Text(String),
    Number(f64),
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(cell: Option<T>) -> Self {
        cell.map_or(Self::Text(String::new()), Into::into)
    }
}

/// Cells of mixed types.
macro_rules! row {
    ($($cell:expr),+ $(,)?) => { vec![$($crate::output::table::Cell::from($cell)),+] };
}
pub(crate) use row;

#[derive(Clone, Default)]
pub struct Table {
    columns: Vec<(String, Unit)>,
    rows: Vec<Vec<Cell>>,
    /// Whether the names are those of CSV columns, which people read in another form.
    has_field_names: bool,
}

impl Table {
    /// The names are the CSV's. People see them as words, and a column named `accuracy` in percent.
    pub fn new<S: ToString>(
        columns: impl IntoIterator<Item = (S, Unit)>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        let columns = columns.into_iter().map(|(name, unit)| (name.to_string(), unit)).collect();
        Self { columns, rows: rows.into_iter().collect(), has_field_names: true }
    }

    /// For columns that have no unit, and names that are shown as they are.
    pub fn plain<S: ToString>(
        names: impl IntoIterator<Item = S>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        Self { has_field_names: false, ..Self::new(names.into_iter().map(|name| (name, Unit::None)), rows) }
    }

    /// The header and the rows, as people read them.
    pub fn cells(&self) -> Vec<Vec<String>> {
        let show = |(cell, (name, unit)): (&Cell, &(String, Unit))| match (cell, unit) {
            (Cell::Text(text), _) => text.replace(char::is_control, " "),
            (Cell::Number(share), _) if self.has_field_names && name == "accuracy" => super::percent(*share),
            (Cell::Number(number), Unit::None) if number.fract() == 0.0 && number.abs() < 1e15 => {
                number.to_string()
            }
            (Cell::Number(number), Unit::None) if !(1e-3..1e6).contains(&number.abs()) => {
                format!("{number:.3e}")
            }
            (Cell::Number(number), Unit::None) => quantity::significant(*number, 4).to_string(),
            (Cell::Number(number), unit) => quantity::rounded(*number, *unit),
        };
        let name = |name: &str| match self.has_field_names && !name.contains('.') {
            true => in_words(name),
            false => name.replace(char::is_control, " "),
        };
        let header = self.columns.iter().map(|column| name(&column.0)).collect();
        [header]
            .into_iter()
            .chain(self.rows.iter().map(|row| row.iter().zip(&self.columns).map(show).collect()))
            .collect()
    }

    /// The same, less the columns that are empty.
    fn shown(&self) -> Vec<Vec<String>> {
        let rows = self.cells();
        let is_used =
            |column: &usize| rows.len() == 1 || rows[1..].iter().any(|row| !row[*column].is_empty());
        let used = Vec::from_iter((0..self.columns.len()).filter(is_used));
        rows.iter().map(|row| used.iter().map(|&column| row[column].clone()).collect()).collect()
    }

    pub fn text(&self) -> String {
        let rows = self.shown();
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
        let line = |row: &Vec<String>| {
            let cells: Vec<String> =
                row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
            cells.join("  ").trim_end().to_owned() + "\n"
        };
        rows.iter().map(line).collect()
    }

    /// Numbers keep every digit, in SI units.
    pub fn csv(&self) -> String {
        let header = self.columns.iter().map(|(name, unit)| match unit {
            Unit::None => Cell::Text(name.clone()),
            unit => Cell::Text(format!("{name} ({})", unit.symbol())),
        });
        [&header.collect()].into_iter().chain(&self.rows).map(|row: &Vec<Cell>| csv_line(row)).collect()
    }

    pub fn html(&self) -> String {
        let row = |(index, row): (usize, &Vec<String>)| {
            let tag = if index == 0 { "th" } else { "td" };
            format!(
                "<tr>{}</tr>\n",
                row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>()
            )
        };
        format!("<table>\n{}</table>\n", self.shown().iter().enumerate().map(row).collect::<String>())
    }
}

/// `goodness_spikes1` gives `goodness spikes 1`, but `p1` stays.
fn in_words(name: &str) -> String {
    let (stem, number) = name.split_at(name.trim_end_matches(|letter: char| letter.is_ascii_digit()).len());
    let gap = if stem.contains('_') && !stem.ends_with('_') && !number.is_empty() { " " } else { "" };
    stem.replace('_', " ").replace("mse", "MSE") + gap + number
}

pub fn csv_line(cells: &[Cell]) -> String {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    let fields = cells.iter().map(|cell| match cell {
        Cell::Number(number) => csv_number(*number),
        Cell::Text(text) => as_text(text).into_owned(),
    });
    writer.write_record(fields).expect("writing to memory");
    String::from_utf8_lossy(&writer.into_inner().expect("writing to memory")).into_owned()
}

pub fn csv_number(number: f64) -> String {
    if number == 0.0 || (1e-3..1e9).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

/// A spreadsheet would run text that starts like a formula.
fn as_text(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    if is_formula { format!("'{text}").into() } else { text.into() }
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn people_see_words_percent_and_no_empty_column_while_the_csv_keeps_its_own() {
        let columns = ["solved", "accuracy", "worst_mse"].map(|name| (name, Unit::None));
        let table = Table::new(columns, [row![None::<f64>, 0.5, 0.25]]);
        assert_eq!(table.text(), "accuracy  worst MSE\n50.0%     0.25\n");
        assert_eq!(table.csv(), "solved,accuracy,worst_mse\n,0.5,0.25\n");
    }

    #[test]
    fn users_text_stays_text_in_csv_and_html() {
        let table = Table::plain(["label", "n"], [row!["=cmd(),\"x\"", -1.5], row!["<b>&", 2usize]]);
        assert_eq!(table.csv(), "label,n\n\"'=cmd(),\"\"x\"\"\",-1.5\n<b>&,2\n");
        assert!(table.html().contains("<td>&lt;b&gt;&amp;</td>"));
    }
}
