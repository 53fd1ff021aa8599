//! Lines that start with `#`. Most are comments, but NumPy writes its header so, and a sample may be named so.

use super::{Row, layout::usual_width, number::looks_numeric};

/// Puts back among the rows each remark that is one: it has their cells, and they start with text as it does.
pub(super) fn restore_rows(rows: &mut Vec<Row>, remarks: &mut Vec<Row>) {
    let width = usual_width(rows).0;
    let Some(usual) = rows.iter().rfind(|row| row.cells.len() == width && width > 1).cloned() else { return };
    let same_kind = |(own, usual): (&String, &String)| looks_numeric(own) == looks_numeric(usual);
    let first = rows[0].line;
    let is_row = |row: &mut Row| {
        let has_numbers = row.cells.iter().any(|cell| looks_numeric(cell));
        row.cells.len() == width
            && row.cells[0] != "#"
            && !looks_numeric(&usual.cells[0])
            && (row.line > first || (has_numbers && row.cells.iter().zip(&usual.cells).all(same_kind)))
    };
    rows.extend(remarks.extract_if(.., is_row));
    rows.sort_by_key(|row| row.line);
}

/// Takes the last remark above the data that has a name for each column.
pub(super) fn take_header(remarks: &mut Vec<Row>, data: &Row, width: usize) -> Option<Vec<String>> {
    let names = |row: &Row| {
        let mut cells = row.cells.clone();
        cells[0] = cells[0][1..].trim().to_owned();
        cells.drain(..usize::from(cells[0].is_empty()));
        // Its separator is often not that of the data.
        let text = cells.join(" ");
        let parted = |mark: char| text.split(mark).map(|name| name.trim().to_owned()).collect::<Vec<_>>();
        let is_header = |names: &Vec<String>| {
            names.len() == width
                && names.iter().all(|name| !looks_numeric(name) && !name.contains([':', '=']))
        };
        [cells.clone(), parted(','), parted(';'), parted('\t'), parted(' ')].into_iter().find(is_header)
    };
    let above = remarks.iter().enumerate().rev().filter(|(_, row)| row.line < data.line);
    let (index, header) = above.take(3).find_map(|(index, row)| Some((index, names(row)?)))?;
    remarks.remove(index);
    Some(header)
}
