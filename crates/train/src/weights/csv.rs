//! Weights as a table.

use std::{collections::BTreeMap, fmt::Display};

use memspike_lab::table::Table;
use memspike_netlist::network::{Layer, Network, States};

use crate::{Error, Result};

const STATE_COLUMNS: [&str; 2] = ["excitatory", "inhibitory"];
/// A weight that a spreadsheet has rounded still agrees with its states within this.
const ROUNDING: f64 = 1e-6;

/// One row for each synapse. Layers count from 1, neurons and inputs from 0.
///
/// If any synapse's two states do not add up to 1, as with stuck or varied devices, its weight does not
/// give them, and two more columns do.
pub fn to_csv(network: &Network) -> String {
    let mut all = network.layers().iter().flatten().flatten();
    let needs_states = all.any(|states| (states.excitatory + states.inhibitory - 1.0).abs() > 1e-9);
    let ending =
        |[exc, inh]: [&dyn Display; 2]| if needs_states { format!(",{exc},{inh}\n") } else { "\n".into() };
    let mut text = "layer,neuron,input,weight".to_owned() + &ending([&STATE_COLUMNS[0], &STATE_COLUMNS[1]]);
    for (layer, number) in network.layers().iter().zip(1..) {
        for (neuron, row) in layer.iter().enumerate() {
            for (input, states) in row.iter().enumerate() {
                text += &format!("{number},{neuron},{input},{}", states.weight());
                text += &ending([&states.excitatory, &states.inhibitory]);
            }
        }
    }
    text
}

/// Reads the layout of [`to_csv`], with its rows in any order. A weight that was edited, so that it
/// disagrees with its row's states, wins over them.
///
/// # Errors
/// If a synapse is missing or given twice, a weight is outside -1 to 1, or a state is outside 0 to 1.
pub fn from_table(table: &Table) -> Result<Network> {
    let names = ["layer", "neuron", "input", "weight"];
    let columns = match table.header() {
        None if table.width() == names.len() => vec![0, 1, 2, 3],
        _ => names.iter().map(|name| table.column(name)).collect::<Result<_>>()?,
    };
    let state_columns =
        table.optional_column(STATE_COLUMNS[0])?.zip(table.optional_column(STATE_COLUMNS[1])?);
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
        let state = |column: usize| match table.number(row, column)? {
            state if (0.0..=1.0).contains(&state) => Ok(state),
            _ => Err(table.error(row, column, "a state runs from 0 to 1")),
        };
        let given = state_columns.map(|(exc, inh)| Ok::<_, Error>(States::from([state(exc)?, state(inh)?])));
        let agreeing = given.transpose()?.filter(|states| (states.weight() - weight).abs() < ROUNDING);
        if found.insert(place, agreeing.unwrap_or(States::from_weight(weight))).is_some() {
            return Err(table.error(row, columns[2], "this synapse is given twice; remove one"));
        }
    }
    let mut layers: Vec<Layer> = Vec::new();
    for ((layer, neuron, input), states) in found {
        let row =
            grow(&mut layers, layer).and_then(|rows| grow(rows, neuron)).filter(|row| row.len() == input);
        let Some(row) = row else {
            let problem = format!(
                "a synapse before layer {}, neuron {neuron}, input {input} is missing; list every one",
                layer + 1
            );
            return Err(Error::input(table.origin(), problem));
        };
        row.push(states);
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
