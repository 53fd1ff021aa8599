//! A task on a chip's pins.

use memspike_lab::layout::Drawn;
use memspike_netlist::network::{Banks, Chip, Feed, Network};

use super::inputs::fields;
use crate::{Config, Encoding, Error, Result, Task};

impl Task {
    /// The chip that answers this task with these weights. A truth table's bits each have a pin. A data set has one
    /// for each input neuron that a feature feeds, so its scaling and its fields are worked out off the chip.
    ///
    /// # Errors
    /// Those of [`Chip::new`], or if the config's read-out is not the chip's.
    pub fn chip(&self, config: &Config, network: &Network) -> Result<Chip> {
        Ok(Chip::new(&config.design, network, &self.feeds(config)?, self.classes.len())?)
    }

    /// That chip's layout.
    ///
    /// # Errors
    /// Those of [`Task::chip`] and [`Drawn::new`].
    pub fn layout(&self, config: &Config, network: &Network) -> Result<Drawn> {
        Drawn::new(&config.design, network, &self.feeds(config)?, self.classes.len())
    }

    pub(crate) fn feeds(&self, config: &Config) -> Result<Vec<Feed>> {
        self.check_steady("the chip")?;
        if !config.train.readout.is_on_chip() {
            return Err(Error::input(
                "train.readout",
                "a chip picks its label by the goodness neurons; set it to goodness",
            ));
        }
        let (fields, count) = (fields(config), self.channels(config));
        let feed = |input: usize| match (input / fields, input % fields) {
            _ if !self.truth_table => Feed::Current(input),
            (bit, 0) => Feed::High(bit),
            (bit, field) if field == fields - 1 => Feed::Low(bit),
            _ => Feed::Never,
        };
        let bias = (config.train.encoding == Encoding::Bias).then_some(Feed::Always);
        let mut feeds: Vec<Feed> = (0..count * fields)
            .map(feed)
            .chain(bias)
            .chain((0..self.label_inputs(config)).map(Feed::Label))
            .collect();
        feeds.truncate(Banks::of(&config.design, 1).fan_in(feeds.len()));
        Ok(feeds)
    }

    /// What a row puts on that chip's input pins: its bits, or currents in amperes.
    ///
    /// # Panics
    /// Unless there is one value for each feature.
    pub fn pin_values(&self, config: &Config, values: &[f64]) -> Vec<f64> {
        let mut currents = self.currents(config, values, 0);
        currents.truncate(self.channels(config) * fields(config));
        if self.truth_table { self.levels(config, values) } else { currents }
    }
}
