use std::path::PathBuf;

use memspike_netlist::settings::Settings as _;
use memspike_train::Config;

use crate::{
    args::{Csv, Settings},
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
    csv: Csv,
    #[command(flatten)]
    settings: Settings,
}

pub fn run(args: &Args) -> Result<()> {
    let defaults = Config::for_task(&args.csv.task(args.task.as_deref().unwrap_or("xor"), None)?);
    output::deliver(args.output.as_deref(), &args.settings.apply(defaults, &[])?.to_toml())
}
