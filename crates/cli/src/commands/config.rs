use std::path::PathBuf;

use memspike_netlist::settings::Settings as _;

use crate::{
    args::{Data, Settings},
    error::Result,
    output,
};

/// Print every setting with its description, as a config file.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  memspike config -o my.toml\n  memspike config --set neuron.c_m=150f")]
pub struct Args {
    /// Start from the defaults for this task; a data set has its own.
    #[arg(long, value_name = "TASK")]
    task: Option<String>,
    /// Write to this file.
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    settings: Settings,
}

pub fn run(args: &Args) -> Result<()> {
    let task = args.data.task(args.task.as_deref().unwrap_or("xor"))?;
    output::deliver(args.output.as_deref(), &args.settings.for_task(&task, &[])?.to_toml())
}
