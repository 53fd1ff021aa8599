//! The defaults that follow a task's shape, and the presets.

mod by_shape;
mod format_1;
mod format_2;

use memspike_netlist::{Design, settings::Settings};

use crate::{Config, Task};

/// Each preset's name and its config.
const PRESETS: [(&str, &str); 2] = [("paper", include_str!("paper.toml")), ("ideal", "format = 2")];

/// All that the defaults take from a task.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    is_truth_table: bool,
    features: usize,
    classes: usize,
    rows: usize,
    /// `None` if they too are left to the defaults.
    layers: Option<Vec<usize>>,
}

/// Where a config's values came from, so that a file of an older format can bring its own defaults.
#[derive(Clone, Debug, Default)]
pub(crate) enum Origin {
    #[default]
    Defaults,
    Task(Shape),
}

/// Configs with the same values are equal, however they came by them.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Origin {
    /// What a config of this format starts from.
    pub fn defaults(&self, format: i64) -> Config {
        let shape = if let Self::Task(shape) = self { Some(shape) } else { None };
        let base = match format {
            1 => return format_1::config(shape.cloned()),
            2 => format_2::config(),
            _ => Config { design: Design::of_format(format), ..Config::default() },
        };
        shape.map_or(base.clone(), |shape| by_shape::config(base, shape))
    }
}

impl Config {
    /// The defaults for a task, which follow its numbers of features, classes and rows. A function
    /// of two bits takes [`Config::default`].
    pub fn for_task(task: &Task) -> Self {
        Self::for_shape(task, None)
    }

    /// The same, for layers of the caller's choosing.
    pub fn for_layers(task: &Task, layers: &[usize]) -> Self {
        Self::for_shape(task, Some(layers.to_vec()))
    }

    fn for_shape(task: &Task, layers: Option<Vec<usize>>) -> Self {
        let shape = Shape {
            is_truth_table: task.is_truth_table(),
            features: task.feature_count(),
            classes: task.classes().len(),
            rows: task.row_count(),
            layers,
        };
        Self { origin: Origin::Task(shape.clone()), ..by_shape::config(Self::default(), &shape) }
    }

    /// The TOML of a shipped preset, for `apply_toml`. `paper` gives the paper's cells and rule, and
    /// `ideal` the default system on smaller cells with ideal biases.
    pub fn preset(name: &str) -> Option<&'static str> {
        PRESETS.iter().find(|preset| preset.0 == name).map(|preset| preset.1)
    }

    /// The names that [`Config::preset`] takes.
    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|preset| preset.0)
    }

    /// Reads the whole config of a run or a study. No later file changes the keys that it leaves out.
    pub(crate) fn stored(text: &str, origin: &str) -> crate::Result<Self> {
        let mut config = Self::default();
        config.apply_toml(text, origin)?;
        config.history().format = 1;
        Ok(config)
    }
}
