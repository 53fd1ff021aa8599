//! The defaults that follow a task's shape.

use memspike_netlist::quantity::significant;

use crate::{Config, Encoding, Readout, Rule, Task};

/// A table with more features than this can afford no fields, and needs none.
const MOST_FEATURES_WITH_FIELDS: usize = 16;
/// Past this many rows the rate falls in proportion, so that training moves a weight no further.
const ROWS_AT_FULL_RATE: f64 = 150.0;

fn is_wide(task: &Task) -> bool {
    task.feature_count() > MOST_FEATURES_WITH_FIELDS
}

impl Config {
    /// The defaults for a task. A truth table takes [`Config::default`]; a data set gets one
    /// layer, with weights and rates scaled to its numbers of features and rows.
    pub fn for_task(task: &Task) -> Self {
        if task.is_truth_table() {
            return Self::default();
        }
        let neurons_per_class = if is_wide(task) { 6 } else { 3 };
        Self::for_layers(task, &[neurons_per_class * task.classes().len()])
    }

    /// The same, for layers of the caller's choosing.
    pub fn for_layers(task: &Task, layers: &[usize]) -> Self {
        let mut config = Self::default();
        config.train.layers = layers.to_vec();
        if task.is_truth_table() {
            return config;
        }
        let Self { design, train } = &mut config;
        // Only the neurons of the label that is shown drive the goodness neuron.
        let first_layer = layers.first().copied().unwrap_or(1);
        let active = (first_layer as f64 / task.classes().len() as f64).max(1.0);
        design.goodness.current = significant(13.5e-6 / active, 2).max(10e-9);
        design.goodness.leak = 1.2e-6;
        // Faster inputs grade a feature more finely, and let a label inhibit for more of the time.
        design.presentation.input_current = 20e-6;

        // The more inputs share a neuron, the less each may move it.
        let shared = |size: f64| significant(size / (task.feature_count() as f64).sqrt(), 2);
        (train.first_mean, train.first_spread, train.label_gate) = (shared(0.05), shared(0.16), 1.0);
        // Weights that grow too far overpower the labels' inhibition. A wide table needs them to
        // grow, so there the neurons of other labels are left out of the read-out.
        let reads_dealt = is_wide(task) && first_layer >= task.classes().len();
        let (rate, readout) = if reads_dealt { (0.2, Readout::Dealt) } else { (0.08, Readout::Activity) };
        train.rate = shared(rate * (ROWS_AT_FULL_RATE / task.row_count() as f64).min(1.0));
        (train.rule, train.gain_negative, train.floor, train.dead_band) = (Rule::Product, 0.9, 0.03, 0.25);
        (train.epochs, train.rate_decay, train.readout) = (50, 1.0, readout);
        (train.encoding, train.fields) = (if is_wide(task) { Encoding::Bias } else { Encoding::Fields }, 4);
        config
    }
}
