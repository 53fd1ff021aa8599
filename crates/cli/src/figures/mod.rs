//! Measurements turned into plots and tables.

mod canvas;
pub mod corners;
pub mod filter;
pub mod fit;
pub mod learnt;
pub mod memristor;
pub mod network;
pub mod neuron;
pub mod probe;
pub mod raster;
pub mod study;
pub mod synapse;
pub mod trace;
pub mod training;
pub mod update;

use std::path::{Path, PathBuf};

use memspike_files::disk;
use memspike_netlist::{Deck, Dialect, quantity::Unit};
use memspike_sim::Plot;

use crate::{
    error::Result,
    output::{
        chart::{self, Panel, Style},
        table::{Cell, Table, row},
    },
};

/// A plot with the numbers behind it, and the deck that gives them.
pub struct Figure {
    /// The stem of its file names.
    pub name: &'static str,
    pub svg: String,
    pub data: Table,
    pub deck: Option<Deck>,
}

impl Figure {
    fn plot(name: &'static str, title: &str, panels: &[Panel], data: Table) -> Self {
        Self { name, svg: chart::svg(title, panels), data, deck: None }
    }

    pub fn with_deck(self, deck: Deck) -> Self {
        Self { deck: Some(deck), ..self }
    }

    /// Where a figure of this name would put its plot and its data.
    pub fn paths(name: &str, folder: &Path) -> [PathBuf; 2] {
        Self::file_names(name).map(|file| folder.join(file))
    }

    fn file_names(name: &str) -> [String; 2] {
        ["svg", "csv"].map(|ending| format!("{name}.{ending}"))
    }

    /// Each of its files, as name and contents.
    pub fn files(&self) -> Result<Vec<(String, String)>> {
        let name = self.name;
        let mut files: Vec<_> =
            Self::file_names(name).into_iter().zip([self.svg.clone(), self.data.csv()]).collect();
        if let Some(deck) = &self.deck {
            files.push((format!("{name}.cir"), deck.write(Dialect::Ngspice)?));
            files.push((format!("{name}.ltspice.cir"), deck.write(Dialect::Ltspice)?));
        }
        Ok(files)
    }

    pub fn save(&self, folder: &Path) -> Result<()> {
        self.files()?.iter().try_for_each(|(name, contents)| Ok(disk::write(&folder.join(name), contents)?))
    }
}

/// A node's voltage against time, with the time multiplied by `scale`.
fn against_time(plot: &Plot, node: &str, scale: f64) -> Result<Vec<(f64, f64)>> {
    Ok(plot.waveform(&format!("v({node})"))?.points().map(|(time, volts)| (time * scale, volts)).collect())
}

/// Every saved vector of a transient.
fn waveform_table(plot: &Plot) -> Table {
    let unit = |kind: &str| match kind {
        "time" => Unit::Second,
        "voltage" => Unit::Volt,
        "current" | "device_current" => Unit::Ampere,
        _ => Unit::None,
    };
    let row = |point: usize| plot.variables.iter().map(|variable| Cell::from(variable.real[point])).collect();
    Table::new(
        plot.variables.iter().map(|variable| (&variable.name, unit(&variable.kind))),
        (0..plot.points()).map(row),
    )
}
