//! Starting weights, and weights as CSV.

use std::collections::BTreeMap;

use memspike_lab::{bench::neuron::level_current, table::Table};
use memspike_netlist::{
    Design,
    network::{Layer, Network, Site, States},
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Config, Error, Result, Task, plasticity::hold_stuck, task::pattern_parts};

/// Seeded random weights for a task, in the config's layers.
pub fn for_task(config: &Config, task: &Task) -> Result<Network> {
    draw(config, task.inputs(config), task.classes().len())
}

/// The same for a network with no task, whose inputs hold no label.
pub fn random(config: &Config, inputs: usize) -> Result<Network> {
    draw(config, inputs, 0)
}

fn draw(config: &Config, inputs: usize, labels: usize) -> Result<Network> {
    let training = &config.train;
    let fan_ins = [inputs].into_iter().chain(training.layers.iter().copied());
    let synapses: usize = fan_ins
        .zip(&training.layers)
        .map(|(fan_in, size)| fan_in.saturating_mul(*size))
        .fold(0, usize::saturating_add);
    if !(1..=Network::MAX_SYNAPSES).contains(&synapses) || inputs == 0 || training.layers.contains(&0) {
        let problem = format!(
            "the network would have {synapses} synapses; the limit is 1 to {}, and no layer may be empty",
            Network::MAX_SYNAPSES
        );
        return Err(Error::input("train.layers", problem));
    }
    let mut random = ChaCha8Rng::seed_from_u64(training.seed as u64);
    Ok(Network::filled(inputs, &training.layers, |layer, neuron, input| {
        let (mean, spread) = match layer {
            0 => (training.first_mean, training.first_spread),
            _ => (training.later_mean, training.later_spread),
        };
        let label = (input + labels).checked_sub(inputs).filter(|_| layer == 0);
        let gate =
            if label.is_some_and(|label| label != neuron % labels) { training.label_gate } else { 0.0 };
        mean - gate + spread * (2.0 * random.random::<f64>() - 1.0)
    }))
}

/// The network as it ends up when copied onto the design's chip, whose stuck devices stay put.
pub fn on_chip(design: &Design, network: Network) -> Network {
    let mut layers: Vec<Layer> = network.clone().into();
    for (layer, number) in layers.iter_mut().zip(1..) {
        hold_stuck(design, number, layer);
    }
    Network::try_from(layers).unwrap_or(network)
}

/// The network after each memristor is written once, from half way and without feedback, so with
/// the chip's write noise as well as its stuck devices.
pub fn copied(design: &Design, network: Network) -> Network {
    let mut layers: Vec<Layer> = network.clone().into();
    for (layer, number) in layers.iter_mut().zip(1..).filter(|_| design.variation.write_spread > 0.0) {
        for (index, row) in layer.iter_mut().enumerate() {
            for (input, states) in row.iter_mut().enumerate() {
                let (paths, wanted) = (Site::Neuron(number, index).devices(input), <[f64; 2]>::from(*states));
                let factor = |side: usize| design.variation.write_factor(&paths[side], u64::MAX);
                *states =
                    [0, 1].map(|side| (0.5 + (wanted[side] - 0.5) * factor(side)).clamp(0.0, 1.0)).into();
            }
        }
    }
    on_chip(design, Network::try_from(layers).unwrap_or(network))
}

/// The input currents of a network with no task, from a level of 0 to 1 for each input neuron:
/// `101` or `1,0,0.5`. Without a pattern, every input is on.
pub fn input_currents(config: &Config, network: &Network, pattern: Option<&str>) -> Result<Vec<f64>> {
    let levels: Option<Vec<f64>> = match pattern {
        Some(text) => pattern_parts(text, usize::MAX)
            .iter()
            .map(|part| part.parse().ok().filter(|x| (0.0..=1.0).contains(x)))
            .collect(),
        None => Some(vec![1.0; network.inputs()]),
    };
    let levels = levels.filter(|levels| levels.len() == network.inputs());
    let problem =
        || format!("give {} levels from 0 to 1, or add --task to give inputs and a label", network.inputs());
    Ok(levels
        .ok_or_else(|| Error::input("--pattern", problem()))?
        .into_iter()
        .map(|level| level_current(&config.design, level))
        .collect())
}

/// Checks that a network has the input neurons that a task needs.
pub fn check_fits(network: &Network, config: &Config, task: &Task) -> Result<()> {
    let (has, needs) = (network.inputs(), task.inputs(config));
    if has == needs {
        return Ok(());
    }
    let problem = format!(
        "they are for {has} input neurons, and the task needs {needs}; check train.encoding and the task"
    );
    Err(Error::input("the weights", problem))
}

/// One row for each synapse. Layers count from 1, neurons and inputs from 0.
pub fn to_csv(network: &Network) -> String {
    let mut text = "layer,neuron,input,weight\n".to_owned();
    for (layer, number) in network.layers().iter().zip(1..) {
        for (neuron, row) in layer.iter().enumerate() {
            for (input, states) in row.iter().enumerate() {
                text += &format!("{number},{neuron},{input},{}\n", states.weight());
            }
        }
    }
    text
}

/// Reads the layout of [`to_csv`], with its rows in any order.
pub fn from_table(table: &Table) -> Result<Network> {
    let names = ["layer", "neuron", "input", "weight"];
    let columns = match table.header() {
        None if table.width() == names.len() => vec![0, 1, 2, 3],
        _ => names.iter().map(|name| table.column(name)).collect::<Result<_>>()?,
    };
    let mut found = BTreeMap::new();
    for row in 0..table.height() {
        let index = |column: usize, least: f64| match table.number(row, column)? {
            value if value.fract() == 0.0 && (least..1e9).contains(&value) => Ok((value - least) as usize),
            _ => Err(table.error(row, column, format!("it must be a whole number from {least}"))),
        };
        let place = (index(columns[0], 1.0)?, index(columns[1], 0.0)?, index(columns[2], 0.0)?);
        let weight = table.number(row, columns[3])?;
        if weight.abs() > 1.0 {
            return Err(table.error(
                row,
                columns[3],
                "a synapse holds -1 to 1; scale the layer's weights to fit",
            ));
        }
        if found.insert(place, weight).is_some() {
            return Err(table.error(row, columns[2], "this synapse is given twice; remove one"));
        }
    }
    let mut layers: Vec<Layer> = Vec::new();
    for ((layer, neuron, input), weight) in found {
        let row =
            grow(&mut layers, layer).and_then(|rows| grow(rows, neuron)).filter(|row| row.len() == input);
        let Some(row) = row else {
            let problem = format!(
                "a synapse before layer {}, neuron {neuron}, input {input} is missing; list every one",
                layer + 1
            );
            return Err(Error::input(table.origin(), problem));
        };
        row.push(States::from_weight(weight));
    }
    Network::try_from(layers)
        .map_err(|problem| Error::input(table.origin(), format!("{problem}; list every synapse")))
}

/// The entry at `index`, which may be one past the end.
fn grow<T: Default>(list: &mut Vec<T>, index: usize) -> Option<&mut T> {
    if index == list.len() {
        list.push(T::default());
    }
    list.get_mut(index)
}
