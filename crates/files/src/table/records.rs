//! Files that hold several tables: the sheets of a workbook, and the records of a B1500's export.

use std::path::Path;

use super::{DecimalMark, Row, Table, layout, number, workbook};
use crate::{Error, Result, text};

/// One table of a file.
#[derive(Debug)]
pub struct Record {
    /// Or why a sheet is none, as one of settings is not.
    pub table: Result<Table>,
    /// Whether an instrument that always writes SI units made it.
    pub is_in_si_units: bool,
    /// What was assumed in choosing it.
    pub note: Option<String>,
}

/// The tables of a file, in the order that they were measured where the file tells. A plain table is one.
pub fn read_records(path: &Path, mark: Option<DecimalMark>) -> Result<Vec<Record>> {
    let (bytes, origin) = (text::read_bytes(path)?, &path.display().to_string());
    if !workbook::is_workbook(&bytes) {
        let text = text::decode(&bytes);
        let starts_data = |line: &str| {
            let rest = line.trim_start_matches(['"', ' ']).strip_prefix("DataName")?;
            rest.bytes().find(|byte| b",;\t".contains(byte))
        };
        return match text.lines().find_map(starts_data) {
            Some(separator) => easy_expert(layout::records(&text, separator), origin, mark),
            None => Ok(vec![Record {
                table: Ok(Table::parse(&text, origin, mark)?),
                is_in_si_units: false,
                note: None,
            }]),
        };
    }
    let mut sheets = workbook::sheets(bytes, origin)?;
    // A Keithley 4200 puts its newest run first.
    sheets.sort_by_key(|(name, _)| run_number(name));
    let mut records = Vec::new();
    for (name, mut rows) in sheets {
        let origin = &format!("{origin}, sheet {}", text::quoted(&name));
        if rows.iter().any(|row| row.cells[0] == "DataName") {
            records.extend(easy_expert(rows.into_iter(), origin, Some(DecimalMark::Point))?);
        } else {
            // A formula's column may have gaps, and a row of a sheet does not end at its last value.
            let width = layout::usual_width(&rows).0;
            let is_data = |row: &&mut Row| {
                row.cells.len() >= 2 && row.cells.iter().take(2).all(|cell| number::looks_numeric(cell))
            };
            rows.iter_mut()
                .filter(is_data)
                .for_each(|row| row.cells.resize(width.max(row.cells.len()), String::new()));
            records.push(Record {
                table: Table::from_rows(rows, Vec::new(), origin, Some(DecimalMark::Point), None),
                is_in_si_units: false,
                note: None,
            });
        }
    }
    Ok(records)
}

fn run_number(sheet: &str) -> u64 {
    let sheet = sheet.to_ascii_lowercase();
    ["run", "append", "cycle"]
        .iter()
        .find_map(|stem| sheet.strip_prefix(stem)?.trim().parse().ok())
        .unwrap_or(0)
}

/// One record of a B1500's export.
#[derive(Default)]
struct Block {
    iteration: Option<u64>,
    /// The date and the time.
    moment: Option<(String, String)>,
    /// If not, it is of a test that runs others, and may keep a copy of the last one's data.
    is_primitive: bool,
    rows: Vec<Row>,
}

impl Block {
    /// Dates may be in any order, so only times of one day are compared.
    fn is_after(&self, other: &Self) -> bool {
        let moments = self.moment.as_ref().zip(other.moment.as_ref());
        self.iteration > other.iteration
            || (self.iteration == other.iteration && moments.is_some_and(|(a, b)| a.0 == b.0 && a.1 > b.1))
    }

    fn repeats(&self, other: &Self) -> bool {
        let is_same = || self.rows.iter().map(|row| &row.cells).eq(other.rows.iter().map(|row| &row.cells));
        !self.is_primitive && other.is_primitive && self.iteration == other.iteration && is_same()
    }
}

/// Each record has rows of settings, a `DataName` row and `DataValue` rows. The newest comes first.
fn easy_expert(
    rows: impl Iterator<Item = Row>,
    origin: &str,
    mark: Option<DecimalMark>,
) -> Result<Vec<Record>> {
    let (mut blocks, mut next) = (Vec::<Block>::new(), Block::default());
    for mut row in rows {
        row.written = 0;
        match (row.cells.remove(0).as_str(), &row.cells[..], blocks.last_mut()) {
            ("MetaData", [key, index, ..], _) if key == "TestRecord.IterationIndex" => {
                next.iteration = index.parse().ok()
            }
            ("MetaData", [key, moment, ..], _) if key == "TestRecord.RecordTime" => {
                next.moment =
                    moment.split_once(' ').map(|(date, time)| (date.to_owned(), format!("{time:0>8}")));
            }
            ("PrimitiveTest", ..) => next.is_primitive = true,
            ("DataName", ..) => blocks.push(Block { rows: vec![row], ..std::mem::take(&mut next) }),
            ("DataValue", _, Some(block)) => block.rows.push(row),
            ("DataValue", _, None) => {
                return Err(Error::input(
                    format!("{origin}:{}", row.line),
                    "no DataName row comes before it; export the record whole",
                ));
            }
            _ => {}
        }
    }
    if blocks.is_sorted_by(|a, b| a.iteration >= b.iteration)
        && blocks.first().zip(blocks.last()).is_some_and(|(a, b)| a.is_after(b))
    {
        blocks.reverse();
    }
    // A copy stands beside the record that it repeats.
    let is_copy = |index: usize| {
        blocks[index.saturating_sub(1)..].iter().take(3).any(|other| blocks[index].repeats(other))
    };
    let copies: Vec<bool> = (0..blocks.len()).map(is_copy).collect();
    let note = copies.contains(&true).then(|| "a record that only repeats another is left out".to_owned());
    let record = |(block, _): (Block, bool)| {
        let table = Ok(Table::from_rows(block.rows, Vec::new(), origin, mark, None)?);
        Ok(Record { table, is_in_si_units: true, note: note.clone() })
    };
    blocks.into_iter().zip(copies).filter(|block| !block.1).map(record).collect()
}
