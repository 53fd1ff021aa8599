//! How the defaults of config format 1 follow a task. Stored runs lean on this, so it never changes.

use memspike_netlist::quantity::significant;

use super::{Config, Encoding, Readout, Rule, Shape};

pub(super) fn config(mut config: Config, shape: &Shape) -> Config {
    if let Some(layers) = &shape.layers {
        config.train.layers.clone_from(layers);
    }
    if !shape.is_truth_table {
        for_data_set(&mut config, shape);
    }
    config
}

fn for_data_set(Config { design, train, .. }: &mut Config, shape: &Shape) {
    let is_wide = shape.features > 16;
    if shape.layers.is_none() {
        train.layers = vec![if is_wide { 6 } else { 3 } * shape.classes];
    }
    let first_layer = train.layers.first().copied().unwrap_or(1);
    let active = (first_layer as f64 / shape.classes as f64).max(1.0);
    design.goodness.current = significant(13.5e-6 / active, 2).max(10e-9);
    design.goodness.leak = 1.2e-6;
    design.presentation.input_current = 20e-6;

    let shared = |size: f64| significant(size / (shape.features as f64).sqrt(), 2);
    (train.first_mean, train.first_spread, train.label_gate) = (shared(0.05), shared(0.16), 1.0);
    let reads_dealt = is_wide && first_layer >= shape.classes;
    let (rate, readout) = if reads_dealt { (0.2, Readout::Dealt) } else { (0.08, Readout::Activity) };
    train.rate = shared(rate * (150.0 / shape.rows as f64).min(1.0));
    (train.rule, train.gain_negative, train.floor, train.dead_band) = (Rule::Product, 0.9, 0.03, 0.25);
    (train.epochs, train.rate_decay, train.readout) = (50, 1.0, readout);
    (train.encoding, train.fields) = (if is_wide { Encoding::Bias } else { Encoding::Fields }, 4);
}
