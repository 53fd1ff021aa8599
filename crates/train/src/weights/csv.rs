//! Weights as a table.

use std::collections::BTreeMap;

use memspike_lab::table::Table;
use memspike_netlist::network::{Layer, Network, States};

use crate::{Error, Result};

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
