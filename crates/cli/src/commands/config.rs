use std::path::PathBuf;

use memspike_netlist::settings::Settings as _;
use memspike_train::Config;

use crate::{
    args::{Data, Settings},
    error::Result,
    output,
};

/// Print every setting with its description, as a config file.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  memspike config -o my.toml\n  memspike config --set neuron.c_m=150f")]
pub struct Args {
    /// Give the defaults for this task. Without it, keys that follow the task are commented out.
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
    let config = args.settings.for_task(&task, &[])?;
    let mut open = Vec::new();
    if args.task.is_none() {
        // Written out, XOR's values would override those of whichever task the file is used with.
        let chosen = config.changed_keys(&Config::default());
        open.extend(Config::KEYS_THAT_FOLLOW_THE_TASK.iter().map(|&key| key.to_owned()));
        open.retain(|key| !chosen.contains(key));
    }
    output::deliver(args.output.as_deref(), &config.to_toml_leaving_open(&open))
}
