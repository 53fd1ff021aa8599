//! The part of `eval` that shows a network's inner nodes.

use std::path::Path;

use memspike_files::disk;
use memspike_netlist::text::quoted;
use memspike_train::{EngineKind, Row, Run, Trainer};
use serde_json::json;

use crate::{
    args::Runtime,
    error::{Failure, Result},
    figures::{self, Figure},
    output::{self, progress},
};

#[derive(clap::Args)]
pub struct Probe {
    /// In place of scoring, plot these nodes for one row: a neuron such as n1_0, or n1_0_membrane, n1_0_filter, n1_0_w2_held.
    #[arg(long, value_name = "NODES", value_delimiter = ',', conflicts_with = "rows")]
    probe: Vec<String>,
    /// The number of that row [default: the first]
    #[arg(long, value_name = "N", requires = "probe")]
    row: Option<usize>,
    /// The label that it is shown with [default: its own]
    #[arg(long, value_name = "NAME", requires = "probe")]
    with_label: Option<String>,
}

impl Probe {
    pub fn is_asked(&self) -> bool {
        !self.probe.is_empty()
    }

    /// Each row comes with its number.
    pub fn run(
        &self,
        run: &Run,
        engine: EngineKind,
        (rows, numbers): (&[Row], &[usize]),
        folder: &Path,
        runtime: &Runtime,
    ) -> Result<()> {
        let Run { config, task, checkpoint, .. } = run;
        let chosen = numbers.iter().zip(rows).find(|pair| self.row.is_none_or(|row| row == *pair.0));
        let (number, row) = chosen.ok_or_else(|| {
            let [first, last] = [numbers.first(), numbers.last()].map(|number| number.copied().unwrap_or(0));
            Failure::input("--row", format!("there is no such row; give {first} to {last}"))
        })?;
        let named = |name: &String| task.classes().iter().position(|class| class == name);
        let label = self.with_label.as_ref().map_or(row.class, named).ok_or_else(|| {
            Failure::input(
                "--with-label",
                format!("give one of the run's labels, such as {}", quoted(&task.classes()[0])),
            )
        })?;
        let files = Figure::paths(figures::probe::NAME, folder);
        disk::check_spared(&files)?;
        let (lab, spinner) = (runtime.lab(), progress::spinner("probing"));
        let probed =
            Trainer::new(&lab, config, task).probe(engine, &checkpoint.network, (row, label), &self.probe)?;
        drop(spinner);
        let (label, source) =
            (&task.classes()[label], if engine == EngineKind::Twin { ", fed by the twin" } else { "" });
        let title = format!("{}: row {number} with the label {label} (ngspice{source})", task.name());
        figures::probe::figure(&title, &probed).save(folder)?;
        let table = figures::probe::summary(&probed).text();
        let text =
            format!("{table}Engine: ngspice{source}\nThe table and the plot are in {}\n", folder.display());
        let [plot, data] = files.map(|file| file.to_string_lossy().into_owned());
        let nodes = Vec::from_iter(probed.iter().map(|node| &node.name));
        let json = json!({ "engine": "spice", "fed_by": engine, "row": number, "label": label, "nodes": nodes, "plot": plot, "data": data });
        output::result(runtime.json, &json, &text)
    }
}
