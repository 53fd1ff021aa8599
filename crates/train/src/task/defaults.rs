//! The defaults that follow a task.

use super::Task;
use crate::{Config, Play, Rule, config::Shape};

impl Config {
    /// The defaults for a task, which follow its numbers of features, classes and rows. A function
    /// of two bits takes [`Config::default`].
    pub fn for_task(task: &Task) -> Self {
        Self::for_shape(shape(task))
    }

    /// The same, for layers of the caller's choosing.
    pub fn for_layers(task: &Task, layers: &[usize]) -> Self {
        Self::for_shape(Shape { layers: Some(layers.to_vec()), ..shape(task) })
    }

    /// The same for a rule, which may need another kind of network. With no `layers`, they follow the rule too.
    pub fn for_rule(task: &Task, rule: Rule, layers: Option<&[usize]>) -> Self {
        Self::for_shape(Shape { layers: layers.map(<[usize]>::to_vec), rule, ..shape(task) })
    }
}

fn shape(task: &Task) -> Shape {
    let (features, classes, rows) =
        (task.feature_count() / task.steps(), task.classes().len(), task.row_count());
    Shape {
        is_truth_table: task.is_truth_table(),
        features,
        classes,
        rows,
        layers: None,
        rule: Rule::SignMinimum,
        is_spiking: task.play() == Some(Play::Spikes),
    }
}
