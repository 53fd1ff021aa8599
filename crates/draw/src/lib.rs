//! Sheets: a mapped netlist placed and drawn, for LTspice or as SVG, and other people's sheets read back.
//!
//! Only what `memspike-netlist` exports of this crate is stable.

mod asc;
mod block;
mod builtin;
mod columns;
mod listing;
mod page;
pub mod read;
mod sheet;
mod stage;
mod svg;
mod symbol;

use std::{collections::HashMap, rc::Rc};

use block::Block;
use listing::{Contents, wrapped};
use memspike_circuit::{Mapped, Result};
use memspike_spice::write::{harmless, parameter};
use sheet::{Bounds, Sheet};

/// Of a directive's line, in characters.
const LINE_WIDTH: usize = 100;

/// A deck as a hierarchy of sheets: the top one, with the stimulus and the analysis, and one for each cell.
///
/// LTspice finds a cell by its file's name, so keep [`Schematic::cell_files`] beside the top sheet.
pub struct Schematic {
    prefix: String,
    top: Sheet,
    cells: Vec<(String, Rc<Block>, Sheet)>,
    models: String,
}

impl Schematic {
    /// `analysis` is the deck's directives. The files of its cells start with `name`.
    #[doc(hidden)]
    pub fn of(mapped: &Mapped, title: &str, analysis: &[String], name: &str) -> Result<Self> {
        let plain = |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' };
        let lead = if name.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "x" };
        let prefix = format!("{lead}{}_", name.chars().map(plain).collect::<String>());
        let directives =
            mapped.hierarchy.parameters.iter().map(|(name, number)| parameter(name, *number)).collect();
        let mut top = Contents { name: harmless(title), directives, ..Contents::default() }
            .with(mapped, &mapped.top)?;
        for line in analysis {
            let saved = line.strip_prefix(".save ").map(|saved| wrapped(saved, LINE_WIDTH));
            top.directives.extend(saved.map_or(vec![line.clone()], |lines| {
                lines.iter().map(|line| format!(".save {line}")).collect()
            }));
        }
        let mut models = String::new();
        if !mapped.made.parts.is_empty() {
            models = format!("* {}\n{}", harmless(&mapped.made.credit), mapped.made.models);
            top.directives.push(format!(".include {prefix}models.lib"));
        }
        let (mut blocks, mut sheets) = (HashMap::new(), Vec::new());
        for cell in &mapped.hierarchy.cells {
            // A call's own values override these.
            let directives = cell.defaults.iter().map(|(name, number)| parameter(name, *number)).collect();
            let (name, ports) = (cell.name.clone(), cell.ports().map(str::to_owned).collect());
            let contents =
                Contents { name, ports, groups: Vec::new(), directives }.with(mapped, &cell.elements)?;
            let block = Rc::new(Block::of(cell, &prefix));
            sheets.push((cell.name.clone(), Rc::clone(&block), page::draw(&contents, Some(&block), &blocks)));
            blocks.insert(contents.name, block);
        }
        Ok(Self { prefix, top: page::draw(&top, None, &blocks), cells: sheets, models })
    }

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

    /// Each place where a part or a text lies on another, or on a wire.
    #[doc(hidden)]
    pub fn overlaps(&self) -> Vec<String> {
        let sheets = self.cells.iter().map(|cell| (cell.0.as_str(), &cell.2)).chain([("top", &self.top)]);
        let mut found = Vec::new();
        for (name, sheet) in sheets {
            let (boxes, wires) =
                (sheet.boxes(), sheet.wires.iter().map(|wire| Bounds::around([wire.from, wire.to])));
            for (index, a) in boxes.iter().enumerate() {
                let meets =
                    |b: &Bounds| a.right > b.left && b.right > a.left && a.bottom > b.top && b.bottom > a.top;
                let others = boxes[..index].iter().copied().chain(wires.clone());
                found.extend(others.filter(meets).map(|b| format!("{name}: {a:?} and {b:?}")));
            }
        }
        found
    }
}
