//! The defaults that follow a task's shape, and the presets.

use memspike_netlist::{
    design::Formats,
    settings::{CONFIG_FORMAT, Settings},
};

use super::{Config, Encoding, Rule, by_shape, format_1, ordinary};

/// Each preset's name and its config.
const PRESETS: [(&str, &str); 2] =
    [("paper", include_str!("paper.toml")), ("ideal", "[bias]\non_chip = false")];

/// All that the defaults take from a task.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub is_truth_table: bool,
    pub features: usize,
    pub classes: usize,
    pub rows: usize,
    /// `None` if they too are left to the defaults.
    pub layers: Option<Vec<usize>>,
    pub rule: Rule,
    /// Whether its inputs are spike trains.
    pub is_spiking: bool,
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
        static FORMATS: Formats<Config> = Formats::unread();
        let base = FORMATS.defaults(format);
        let Self::Task(shape) = self else { return base };
        let mut config =
            if format == 1 { format_1::config(base, shape) } else { by_shape::config(base, shape) };
        if shape.is_spiking {
            config.train.encoding = Encoding::Bias;
        }
        if !shape.rule.is_csdp() {
            ordinary::suit(&mut config, shape);
        }
        config
    }
}

impl Config {
    pub(crate) fn for_shape(shape: Shape) -> Self {
        let origin = Origin::Task(shape);
        Self { origin: origin.clone(), ..origin.defaults(CONFIG_FORMAT) }
    }

    /// The format whose defaults it has, for every key that was not set.
    pub(crate) fn format(&self) -> i64 {
        self.clone().history().format
    }

    /// A config for others to build on: `write` gets those defaults, and its text is marked with their format.
    #[doc(hidden)]
    pub fn on_its_defaults(&self, write: impl FnOnce(&Self) -> String) -> String {
        let [present, own] = [CONFIG_FORMAT, self.format()].map(|format| format!("format = {format}"));
        write(&Origin::Defaults.defaults(self.format())).replacen(&present, &own, 1)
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
