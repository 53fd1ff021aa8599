use super::Shape;
use crate::{Config, Encoding};
pub(super) const KEYS: &[&str] = &[];
pub(super) fn config(shape: &Shape) -> Config {
    let mut config = Config::default();
    if !shape.is_truth_table {
        config.design.goodness.banks = shape.classes;
        config.train.layers = vec![6 * shape.classes];
        (config.train.encoding, config.train.fields) =
            (if shape.features > 16 { Encoding::Bias } else { Encoding::Fields }, 4);
    }
    if let Some(layers) = &shape.layers {
        config.train.layers.clone_from(layers);
    }
    config
}
