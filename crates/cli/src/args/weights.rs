//! The file that `--weights` names.

use std::path::{Path, PathBuf};

use memspike_lab::Lab;
use memspike_netlist::network::{Network, States};
use memspike_train::{Config, Imported, Mapping, Task};

use super::{Csv, Settings, Shorthands, layer_list, note_misread_weights};
use crate::{
    error::{Failure, Result},
    output::{self, percent},
};

pub struct Given {
    file: PathBuf,
    content: Content,
}

enum Content {
    Table(Network),
    Graph(Imported),
}

impl Given {
    pub fn read(file: &Path, csv: &Csv) -> Result<Self> {
        let content = match Imported::is_nir_file(file) {
            true => Content::Graph(Imported::read(file)?),
            false => Content::Table(csv.weights(file)?),
        };
        Ok(Self { file: file.to_owned(), content })
    }

    /// The task's config for these weights.
    pub fn config(&self, settings: &Settings, task: &Task, shorthands: &Shorthands) -> Result<Config> {
        let under = |toml: &str| {
            let name = self.file.display().to_string();
            settings.resolve(shorthands, |recipe, lab| recipe.starting_from(&name, toml).for_task(lab, task))
        };
        let network = match &self.content {
            Content::Graph(graph) => return under(&graph.settings()),
            Content::Table(network) => network,
        };
        let layers = Some(layer_list(network));
        let config = settings.for_task(task, &[shorthands, &[("train.layers", &layers)]].concat())?;
        let (labels, outputs) = (task.classes().len(), network.sizes()[network.sizes().len() - 1]);
        if config.is_ordinary()
            || network.inputs() + labels != task.inputs(&config)
            || !outputs.is_multiple_of(labels)
        {
            return Ok(config);
        }
        output::note(
            "these weights have no inputs for the labels, so they are read as an ordinary network's",
        );
        under(&format!("[train]\nreadout = \"outputs\"\nlayers = {:?}\n", network.sizes()))
    }

    /// With the account of their mapping, if they came from another tool. The task's test rows must be held out already.
    pub fn weights(&self, lab: &Lab, config: &Config, task: &Task) -> Result<(Network, Option<Mapping>)> {
        match &self.content {
            Content::Graph(graph) => match graph.weights(lab, config, task)? {
                found if found.0.sizes() == config.train.layers => Ok(found),
                _ => Err(Failure::input("train.layers", "the file gives the layers; leave it out")),
            },
            Content::Table(network) => {
                note_misread_weights(config, &self.file, network);
                let (sizes, labels) = (network.sizes(), task.classes().len());
                let is_unused =
                    |row: &Vec<States>| row.iter().rev().take(labels).all(|states| states.weight() == 0.0);
                if !config.is_ordinary()
                    && sizes[sizes.len() - 1] == labels
                    && network.layers()[0].iter().all(is_unused)
                {
                    output::note(
                        "this looks like an ordinary network, but it is NOT read as one; remove the labels' inputs, or give it as a .nir file",
                    );
                }
                Ok((network.clone(), None))
            }
        }
    }
}

pub fn mapping_text(Mapping { rows, scored_rows, reading, stages, .. }: &Mapping) -> String {
    let Some(((_, own), rest)) = stages.split_first() else { return String::new() };
    let rest =
        Vec::from_iter(rest.iter().map(|(stage, accuracy)| format!("up to {stage} {}", percent(*accuracy))));
    format!(
        "Mapped on {rows} training rows, and read as having {reading}\nOn {scored_rows} scored rows the source gets {}, and with the twin in its place: {}\n",
        percent(*own),
        rest.join(", ")
    )
}
