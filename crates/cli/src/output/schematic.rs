//! A deck's schematic as files, and as pictures for a report.

use std::path::Path;

use memspike_files::disk;
use memspike_netlist::Deck;

use crate::error::{Failure, Result};

fn ends_in(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub fn is_sheet(path: &Path) -> bool {
    ends_in(path, "asc")
}

/// The top sheet goes to `path`, and the cells' files beside it.
pub fn save(deck: &Deck, path: &Path) -> Result<()> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let schematic = deck.schematic(&stem)?;
    let (top, cells) = if is_sheet(path) {
        (schematic.asc(), schematic.cell_files())
    } else if ends_in(path, "svg") {
        let named = |(cell, svg)| (format!("{stem}_{cell}.svg"), svg);
        (schematic.drawing(), schematic.cell_drawings().into_iter().map(named).collect())
    } else {
        return Err(Failure::input(
            path.display(),
            "LTspice opens a schematic by its ending; name it FILE.asc, or FILE.svg for pictures",
        ));
    };
    // The top sheet is last, so that it never stands without its cells.
    cells.iter().try_for_each(|(name, text)| disk::write(&path.with_file_name(name), text))?;
    Ok(disk::write(path, top)?)
}

/// The picture of the first cell that has this word in its name, or else of the top sheet.
pub fn of_cell(deck: &Deck, word: &str) -> Result<String> {
    let schematic = deck.schematic(word)?;
    let mut cells = schematic.cell_drawings().into_iter();
    Ok(cells.find(|cell| cell.0.contains(word)).map_or_else(|| schematic.drawing(), |cell| cell.1))
}
