//! Starting weights, weights on an imperfect chip, and weights as CSV.

mod chip;
mod csv;
mod start;

pub use chip::{aged, at_bounds, copied, on_chip};
pub use csv::{from_table, to_csv};
use memspike_netlist::network::Network;
pub(crate) use start::{dealt_label, steady_weight};
pub use start::{for_task, random};

use crate::{Config, Error, Readout, Result, Task};

/// Checks that a network has the inputs that a task needs under the config's encoding, and that the banks
/// and the read-out suit the task's classes. Layer sizes are not compared with `train.layers`.
pub fn check_fits(network: &Network, config: &Config, task: &Task) -> Result<()> {
    task.check_inputs(config)?;
    let (has, needs) = (network.inputs(), task.inputs(config));
    if config.train.readout == Readout::Dealt && network.sizes()[0] < task.classes().len() {
        let problem =
            "\"dealt\" needs a first-layer neuron for each class; add neurons, or choose \"activity\"";
        return Err(Error::input("train.readout", problem));
    }
    let (banks, classes) = (config.design.goodness.banks, task.classes().len());
    if banks != 0 && banks != classes {
        let problem =
            format!("it is {banks}, and the task has {classes} labels; use {classes}, or 0 for no banks");
        return Err(Error::input("goodness.banks", problem));
    }
    if config.is_ordinary() && !network.layers()[network.layers().len() - 1].len().is_multiple_of(classes) {
        let problem = format!(
            "an ordinary network's last layer has as many neurons for each label; make it {classes}, or a multiple"
        );
        return Err(Error::input("train.layers", problem));
    }
    if has == needs {
        return Ok(());
    }
    let problem = format!(
        "they are for {has} input neurons, and the task needs {needs}; check train.encoding and the task"
    );
    Err(Error::input("the weights", problem))
}
