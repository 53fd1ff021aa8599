//! The defaults that follow a task, from format 2 on. docs/defaults.md gives the reason for each.

use memspike_netlist::settings::Settings;

use super::{Config, Encoding, Shape};

pub(super) fn config(mut config: Config, shape: &Shape) -> Config {
    let bank = match shape {
        Shape { is_truth_table: true, features: ..=2, classes: ..=2, .. } => None,
        Shape { is_truth_table: true, .. } => Some(for_truth_table(&mut config, shape)),
        _ if shape.features > 256 && config.history().format >= 4 => Some(for_images(&mut config, shape)),
        _ => Some(for_data_set(&mut config, shape)),
    };
    if let Some(layers) = shape.layers.clone().or(bank.map(|bank| vec![bank * shape.classes])) {
        config.train.layers = layers;
    }
    if bank.is_some() && config.train.layers.first().is_some_and(|&neurons| neurons >= shape.classes) {
        config.design.goodness.banks = shape.classes;
    }
    config
}

/// Gives the number of neurons in a bank: two for each row of its label, since parity needs one.
fn for_truth_table(Config { design, train, .. }: &mut Config, shape: &Shape) -> usize {
    (design.filter.synapses, design.presentation.input_current) = (4, 20e-6);
    (design.goodness.current, design.goodness.leak) = (28e-6, 1e-6);
    (train.floor, train.first_spread) = (0.05, 0.9);
    train.weight_margin /= 2.0;
    if shape.features > 3 {
        train.rate = 0.36;
    }
    (2 * shape.rows / shape.classes).clamp(8, 64)
}

/// Gives the number of neurons in a bank.
fn for_data_set(Config { design, train, .. }: &mut Config, shape: &Shape) -> usize {
    (design.filter.synapses, design.presentation.input_current) = (2, 14e-6);
    (design.goodness.current, design.goodness.leak, design.learning.slack) = (37e-6, 150e-9, 0.14);
    (train.epochs, train.rate, train.rate_decay) = (40, 0.28, 1.0);
    (train.gain_negative, train.floor) = (0.8, 0.09);
    train.weight_margin /= 4.0;
    (train.first_mean, train.first_spread, train.fields) = (0.02, 0.06, 4);
    let is_wide = shape.features > 16;
    train.encoding = if is_wide { Encoding::Bias } else { Encoding::Fields };
    if is_wide { 8 } else { 6 }
}

/// The same for hundreds of features.
fn for_images(config: &mut Config, shape: &Shape) -> usize {
    for_data_set(config, shape);
    let Config { design, train, .. } = config;
    (design.filter.synapses, design.goodness.current) = (1, 100e-6);
    (train.epochs, train.rate, train.first_mean, train.first_spread) = (30, 0.5, 0.0, 0.2);
    24
}
