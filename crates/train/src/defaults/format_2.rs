//! The defaults of config format 2, before they follow a task. Stored runs lean on these values.

use memspike_netlist::Design;

use crate::{Config, Training};

pub(super) fn config() -> Config {
    let train = Training {
        rate: 0.36,
        first_mean: -0.08,
        first_spread: 0.4,
        later_mean: 0.55,
        ..Training::default()
    };
    Config { design: Design::ideal(), train, ..Config::default() }
}
