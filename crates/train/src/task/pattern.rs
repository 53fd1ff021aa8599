//! Patterns as text, such as `011`.

use memspike_lab::rate_model::level_current;
use memspike_netlist::{
    network::Network,
    text::{composed, quoted},
};

use crate::{Config, Error, Result, Task};

impl Task {
    /// A row and a label as text: `011` in a truth table with one-character labels, otherwise
    /// the values and the label between commas.
    pub fn pattern_name(&self, values: &[f64], label: usize) -> String {
        let compact = self.truth_table && self.classes.iter().all(|class| class.chars().count() == 1);
        let parts: Vec<String> =
            values.iter().map(f64::to_string).chain([self.classes[label].clone()]).collect();
        parts.join(if compact { "" } else { "," })
    }

    /// The input currents for text in the form of [`Task::pattern_name`].
    pub fn pattern(&self, config: &Config, text: &str) -> Result<Vec<f64>> {
        self.check_steady("a deck of one pattern")?;
        let count = self.features.len();
        let parts = pattern_parts(&composed(text), count + 1);
        let parsed = parts.split_last().and_then(|(label, values)| {
            let label = self.classes.iter().position(|class| class == label)?;
            Some(self.currents(config, &self.values(values)?, label))
        });
        parsed.ok_or_else(|| {
            let example = self.pattern_name(&self.train[0].values, 0);
            Error::input(
                format!("--pattern {}", quoted(text)),
                format!("give {count} inputs and then a label, like {example}"),
            )
        })
    }

    /// The same text with no label, as a row's values.
    #[doc(hidden)]
    pub fn row_values(&self, text: &str) -> Result<Vec<f64>> {
        let parts =
            if self.features.len() == 1 { vec![text.to_owned()] } else { pattern_parts(text, usize::MAX) };
        self.values(&parts).ok_or_else(|| {
            let example: Vec<String> = self.train[0].values.iter().map(f64::to_string).collect();
            let problem = format!(
                "a chip tries each label itself, so give only the inputs, like {}",
                example.join(",")
            );
            Error::input(format!("--pattern {}", quoted(text)), problem)
        })
    }

    fn values(&self, parts: &[String]) -> Option<Vec<f64>> {
        let is_valid =
            |value: &f64| if self.truth_table { [0.0, 1.0].contains(value) } else { value.is_finite() };
        let values = parts.iter().map(|value| value.parse().ok().filter(is_valid));
        (parts.len() == self.features.len()).then(|| values.collect())?
    }
}

/// The input currents of a network with no task, from a level of 0 to 1 for each input neuron:
/// `101` or `1,0,0.5`. Without a pattern, every input is on.
#[doc(hidden)]
pub fn level_currents(config: &Config, network: &Network, pattern: Option<&str>) -> Result<Vec<f64>> {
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

/// The parts between commas, or each character if there is no comma.
fn pattern_parts(text: &str, most: usize) -> Vec<String> {
    match text.contains(',') {
        true => text.splitn(most, ',').map(|part| part.trim().to_owned()).collect(),
        false => text.chars().map(String::from).collect(),
    }
}
