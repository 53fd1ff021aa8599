//! LTspice schematics of a deck, and drawings of the same sheets.
//!
//! Parts are placed from the text of the deck itself, so a sheet cannot differ from its netlist.
//!
//! ```
//! use memspike_netlist::{Design, network};
//!
//! let weights = network::Network::filled(2, &[1], |_, _, _| 0.5);
//! let schematic = network::whole(&Design::default(), &weights, &[10e-6, 0.0]).schematic("mine")?;
//! assert!(schematic.cell_files().iter().any(|(name, _)| name == "mine_neuron.asc"));
//! assert!(schematic.asc().contains("SYMBOL mine_neuron "));
//! # Ok::<(), memspike_netlist::Error>(())
//! ```

mod asc;
mod block;
mod builtin;
mod columns;
mod listing;
mod page;
pub(crate) mod read;
mod sheet;
mod stage;
mod svg;
mod symbol;

use std::{collections::HashMap, rc::Rc};

use block::Block;
use listing::Listing;
use sheet::Sheet;

use crate::{Deck, Dialect, Result};

/// A deck as a hierarchy of sheets: the top one, with the stimulus and the analysis, and one for each cell.
///
/// LTspice finds a cell by its file's name, so keep [`Schematic::cell_files`] beside the top sheet.
pub struct Schematic {
    prefix: String,
    top: Sheet,
    cells: Vec<(String, Rc<Block>, Sheet)>,
    models: String,
}

impl Deck {
    /// The deck for LTspice, drawn. The files of its cells start with `name`, so that schematics of
    /// different designs can share a folder.
    ///
    /// # Errors
    /// Those of [`Deck::write`].
    pub fn schematic(&self, name: &str) -> Result<Schematic> {
        let plain = |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' };
        let lead = if name.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "x" };
        let prefix = format!("{lead}{}_", name.chars().map(plain).collect::<String>());
        let Listing { cells, mut top, models } = Listing::of(&self.write(Dialect::Ltspice)?);
        if !models.is_empty() {
            top.directives.push(format!(".include {prefix}models.lib"));
        }
        let (mut blocks, mut sheets) = (HashMap::new(), Vec::new());
        for cell in cells {
            let block = Rc::new(Block::of(&cell, &prefix, &blocks));
            sheets.push((cell.name.clone(), Rc::clone(&block), page::draw(&cell, Some(&block), &blocks)));
            blocks.insert(cell.name, block);
        }
        Ok(Schematic { prefix, top: page::draw(&top, None, &blocks), cells: sheets, models })
    }
}

impl Schematic {
    /// The top sheet, as the text of an `.asc` file.
    pub fn asc(&self) -> String {
        asc::write(&self.top)
    }

    /// The name and the text of each other file: every cell's sheet and symbol, and the transistor models.
    pub fn cell_files(&self) -> Vec<(String, String)> {
        let of_cells = self.cells.iter().flat_map(|(_, block, sheet)| {
            let name = &block.symbol.name;
            [(format!("{name}.asc"), asc::write(sheet)), (format!("{name}.asy"), block.symbol.asy())]
        });
        let models = (format!("{}models.lib", self.prefix), self.models.clone());
        of_cells.chain(Some(models).filter(|file| !file.1.is_empty())).collect()
    }

    /// The top sheet as an SVG picture.
    pub fn drawing(&self) -> String {
        svg::draw(&self.top)
    }

    /// Each cell's name in the deck, with its sheet as an SVG picture.
    pub fn cell_drawings(&self) -> Vec<(String, String)> {
        self.cells.iter().map(|(name, _, sheet)| (name.clone(), svg::draw(sheet))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::sheet::Bounds;
    use crate::{
        Design,
        network::{self, Network},
    };

    #[test]
    fn no_text_or_part_lies_on_another_or_on_a_wire() {
        let weights = Network::filled(2, &[2, 1], |_, _, _| 0.5);
        let schematic = network::whole(&Design::default(), &weights, &[1e-5; 2]).schematic("a").unwrap();
        let cells = schematic.cells.iter().map(|cell| (cell.0.as_str(), &cell.2));
        for (name, sheet) in cells.chain([("top", &schematic.top)]) {
            let boxes = sheet.boxes();
            let wires = sheet.wires.iter().map(|wire| Bounds::around([wire.from, wire.to]));
            for (index, one) in boxes.iter().enumerate() {
                for other in boxes[..index].iter().copied().chain(wires.clone()) {
                    let is_apart = one.right <= other.left
                        || other.right <= one.left
                        || one.bottom <= other.top
                        || other.bottom <= one.top;
                    assert!(is_apart, "{name}: {one:?} and {other:?}");
                }
            }
        }
    }
}
