//! Flags that several commands share.

mod data;
mod runtime;
mod settings;

pub use data::{Csv, Data};
use memspike_netlist::{
    network::Network,
    quantity::Unit,
    settings::{Kind, Range},
};
pub use runtime::{Engine, Runtime};
pub use settings::{Settings, split_assignment};

use crate::error::{Failure, Result};

/// A comma-separated list of currents.
pub fn currents(list: &str) -> Result<Vec<f64>> {
    const MOST: usize = 10_000;
    let refuse = |problem: String| Failure::input("--currents", problem);
    if list.split(',').count() > MOST {
        return Err(refuse(format!("the limit is {MOST} currents; give fewer")));
    }
    let hint = "; commas separate the currents, so write decimals with a point";
    list.split(',')
        .map(|item| Range(Unit::Ampere, 0.0, 10e-3).parse(item).map_err(|problem| refuse(problem + hint)))
        .collect()
}

/// A network's layer sizes, as `--layers` takes them.
pub fn layer_list(network: &Network) -> String {
    network.sizes().iter().map(usize::to_string).collect::<Vec<_>>().join(",")
}
