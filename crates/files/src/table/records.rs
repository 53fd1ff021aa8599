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
            None => Ok(vec![Record { table: Ok(Table::parse(&text, origin, mark)?), is_in_si_units: false }]),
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
                table: Table::from_rows(rows, origin, Some(DecimalMark::Point), None),
                is_in_si_units: false,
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

/// Each record has rows of settings, a `DataName` row and `DataValue` rows. The newest comes first.
fn easy_expert(
    rows: impl Iterator<Item = Row>,
    origin: &str,
    mark: Option<DecimalMark>,
) -> Result<Vec<Record>> {
    let (mut blocks, mut iteration) = (Vec::<(Option<u64>, Vec<Row>)>::new(), None);
    for mut row in rows {
        row.written = 0;
        match (row.cells.remove(0).as_str(), blocks.last_mut()) {
            ("MetaData", _) if row.cells.first().is_some_and(|key| key == "TestRecord.IterationIndex") => {
                iteration = row.cells.get(1).and_then(|index| index.parse().ok());
            }
            ("DataName", _) => blocks.push((iteration.take(), vec![row])),
            ("DataValue", Some((_, block))) => block.push(row),
            ("DataValue", None) => {
                return Err(Error::input(
                    format!("{origin}:{}", row.line),
                    "no DataName row comes before it; export the record whole",
                ));
            }
            _ => {}
        }
    }
    if blocks.is_sorted_by(|a, b| a.0 >= b.0)
        && blocks.first().map(|block| block.0) != blocks.last().map(|block| block.0)
    {
        blocks.reverse();
    }
    let record = |(_, rows)| {
        Ok(Record { table: Ok(Table::from_rows(rows, origin, mark, None)?), is_in_si_units: true })
    };
    blocks.into_iter().map(record).collect()
}
