//! Flags that several commands share.

mod age;
mod data;
mod runtime;
mod settings;
mod weights;

use std::path::Path;

pub use age::Ages;
pub use data::{Csv, Data};
use memspike_netlist::{
    network::{Banks, Network, States},
    quantity::Unit,
    settings::{Kind, Range, Settings as _},
};
use memspike_train::{Config, Run};
pub use runtime::{Engine, Runtime, Simulator};
pub use settings::{Settings, Shorthands, split_assignment};
pub use weights::{Given, mapping_text};

use crate::{
    error::{Failure, Result},
    output,
};

/// A comma-separated list of currents.
pub fn currents(list: &str) -> Result<Vec<f64>> {
    const MOST: usize = 10_000;
    let refuse = |problem: String| Failure::input("--currents", problem);
    if list.split(',').count() > MOST {
        return Err(refuse(format!("the limit is {MOST} currents; give fewer")));
    }
    let hint = "; commas separate the currents, so write decimals with a point";
    list.split(',')
        .map(|item| Range(Unit::Ampere, 0.0, 10e-3).parse(item).map_err(|problem| refuse(problem + hint)))
        .collect()
}

/// A network's layer sizes, as `--layers` takes them.
pub fn layer_list(network: &Network) -> String {
    network.sizes().iter().map(usize::to_string).collect::<Vec<_>>().join(",")
}

/// Notes where the weights of a file would mean something else under this config.
pub fn note_misread_weights(config: &Config, file: &Path, network: &Network) {
    const MEANING: [&str; 6] = [
        "train.scaling",
        "train.features",
        "train.pool",
        "train.encoding",
        "train.fields",
        "filter.synapses",
    ];
    let folder = file.parent().filter(|folder| Run::exists(folder));
    if let Some(Ok(theirs)) = folder.map(Run::config_in)
        && let Some(key) = theirs.changed_keys(config).iter().find(|key| MEANING.contains(&key.as_str()))
    {
        output::note(&format!(
            "the run beside these weights has ANOTHER {key}; if they are its own, add --config {}",
            file.with_file_name("config.toml").display()
        ));
    }
    note_unused_label_weights(config, network);
}

/// Weights from elsewhere may lean on label synapses, which a banked network does not have.
fn note_unused_label_weights(config: &Config, network: &Network) {
    let banks = Banks::of(&config.design, 1);
    let only_marks_its_bank = |(neuron, row): (usize, &Vec<States>)| {
        let mut lines = banks.split(row).1.iter().enumerate();
        lines.all(|(label, states)| {
            states.weight() == if banks.label_of(neuron) == Some(label) { 1.0 } else { -1.0 }
        })
    };
    if !network.layers()[0].iter().enumerate().all(only_marks_its_bank) {
        output::note(
            "the labels' weights are not used, since label n switches on neuron n mod the classes; \
             for labels as input neurons, --set goodness.banks=0",
        );
    }
}
