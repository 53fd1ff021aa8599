//! The sheets of an Excel or OpenDocument workbook.

use std::io::Cursor;

use calamine::{Data, DataRef, Reader, Sheets};

use super::{MAX_CELLS, Row, too_large};
use crate::{
    Error, Result,
    text::{self, composed, quoted},
};

/// Its XML takes some four times the room of the same table as text.
const MOST_UNPACKED: u64 = 128 << 20;

/// Whether a file starts as a zip archive or an old Excel file does.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// A cell's row and column from 0, and its text.
type Placed = (usize, usize, String);

/// The name and the rows of each sheet that holds anything. A formula gives its stored result, and a
/// number has a decimal point.
pub(super) fn sheets(bytes: Vec<u8>, origin: &str) -> Result<Vec<(String, Vec<Row>)>> {
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::input(origin, format!("it cannot be read as a workbook ({cause}); save it again, or as CSV"))
    };
    if unpacked_size(&bytes).map_err(|cause| damaged(&cause))? > MOST_UNPACKED {
        let problem =
            format!("it unpacks to over the limit of {} MiB; use a smaller workbook", MOST_UNPACKED >> 20);
        return Err(Error::input(origin, problem));
    }
    let mut book =
        calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|cause| damaged(&cause))?;
    let (mut sheets, mut room) = (Vec::new(), MAX_CELLS);
    for name in book.sheet_names() {
        let cells = cells(&mut book, &name, room).map_err(|cause| damaged(&cause))?;
        let mut rows: Vec<Row> = Vec::new();
        for (line, column, text) in cells.into_iter().filter(|cell| !cell.2.is_empty()) {
            if rows.last().is_none_or(|row| row.line != line + 1) {
                rows.push(Row { line: line + 1, cells: Vec::new(), written: 0 });
            }
            let last = rows.len() - 1;
            let cells = &mut rows[last].cells;
            room = room
                .checked_sub((column + 1).saturating_sub(cells.len()).max(1))
                .ok_or_else(|| too_large(origin))?;
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
        }
        sheets.extend((!rows.is_empty()).then_some((name, rows)));
    }
    Ok(sheets)
}

/// Counted, since an archive's own sizes may be false. It stops past the limit.
fn unpacked_size(bytes: &[u8]) -> zip::result::ZipResult<u64> {
    if !bytes.starts_with(b"PK") {
        return Ok(0);
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    (0..archive.len()).try_fold(0, |size, index| {
        Ok(size + text::length(archive.by_index(index)?, MOST_UNPACKED.saturating_sub(size))?)
    })
}

/// The sheet of this name, or else the one with the most cells, and a note if there was a choice.
pub(super) fn choose(
    mut sheets: Vec<(String, Vec<Row>)>,
    wanted: Option<&str>,
    origin: &str,
) -> Result<(Vec<Row>, Option<String>)> {
    let names: Vec<String> = sheets.iter().map(|sheet| quoted(&sheet.0)).collect();
    let size = |index: &usize| sheets[*index].1.iter().map(|row| row.cells.len()).sum::<usize>();
    let chosen = match wanted.map(|name| composed(name.trim()).to_lowercase()) {
        Some(name) => sheets.iter().position(|sheet| composed(sheet.0.trim()).to_lowercase() == name),
        None => (0..sheets.len()).rev().max_by_key(size),
    };
    let chosen = chosen.ok_or_else(|| match wanted {
        Some(name) if !names.is_empty() => Error::input(
            origin,
            format!("it has no sheet {} with data; choose one of {}", quoted(name), names.join(", ")),
        ),
        _ => Error::input(origin, "every sheet of it is empty; give a workbook that holds the table"),
    })?;
    let note = (wanted.is_none() && names.len() > 1).then(|| {
        format!(
            "the sheet {} is read, as the largest of {}; choose another with --sheet",
            names[chosen],
            names.join(", ")
        )
    });
    Ok((sheets.swap_remove(chosen).1, note))
}

/// At most one more than `room`.
fn cells(
    book: &mut Sheets<Cursor<Vec<u8>>>,
    name: &str,
    room: usize,
) -> std::result::Result<Vec<Placed>, calamine::Error> {
    let text = |data: &Data| match data {
        // Its serial number would pass for a measurement.
        Data::DateTime(moment) if moment.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        _ => composed(data.to_string().trim()),
    };
    // Read whole, two cells far apart would fill the memory with the empty ones between them.
    if let Sheets::Xlsx(book) = book {
        let mut reader = match book.worksheet_cells_reader(name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Vec::new()),
            reader => reader?,
        };
        let mut cells = Vec::new();
        while let Some(cell) = reader.next_cell()?.filter(|_| cells.len() <= room) {
            let ((row, column), value) = (cell.get_position(), cell.get_value());
            cells.extend(
                (*value != DataRef::Empty)
                    .then(|| (row as usize, column as usize, text(&value.clone().into()))),
            );
        }
        return Ok(cells);
    }
    let range = book.worksheet_range(name)?;
    let (top, left) = range.start().unwrap_or_default();
    let placed = |(row, column, data)| (top as usize + row, left as usize + column, text(data));
    Ok(range.used_cells().take(room + 1).map(placed).collect())
}
