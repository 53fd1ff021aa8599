//! The defaults of an ordinary network, under each of CSDP's rivals. docs/rivals.md says how they were found.

use super::{Config, Readout, Rule, Shape};

pub(super) fn suit(Config { design, train, .. }: &mut Config, shape: &Shape) {
    let Shape { rule, classes, is_truth_table, .. } = *shape;
    (train.rule, train.readout, train.weight_margin) = (rule, Readout::Outputs, 0.0);
    (design.goodness.enabled, design.goodness.banks, design.filter.synapses) = (false, 0, 1);
    (design.learning.rate_bits, design.learning.slack) = (4, 0.02);
    (train.first_mean, train.first_spread, train.later_mean, train.later_spread) = (0.03, 0.3, 0.03, 0.1);
    (train.rate, train.floor, train.trace_decay) = (1.0, 0.2, 40e-9);
    if rule == Rule::Dfa && !is_truth_table {
        // The output weights must come to agree with the fixed signs, which they do soonest from nothing.
        (train.first_spread, train.later_spread, train.hidden_rate, train.floor) = (0.15, 0.01, 0.5, 0.1);
    }
    if !is_truth_table {
        train.epochs = 20;
    }
    let hidden = if is_truth_table { shape.rows.clamp(12, 128) } else { 64 };
    let usual = match rule {
        // Its reward says little to a hidden neuron, so it has banks in their place.
        Rule::Stdp => vec![4 * classes],
        _ => vec![hidden, classes],
    };
    train.layers = shape.layers.clone().unwrap_or(usual);
}
