use std::path::PathBuf;

use memspike_netlist::settings::Settings as _;
use memspike_train::{Config, Task, search};

use crate::{
    args::{Data, Settings},
    error::Result,
    output,
};

/// Print every setting with its description, as a config file.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  memspike config -o my.toml\n  memspike config --set neuron.c_m=150f")]
pub struct Args {
    /// Give the defaults for this task. Keys that a search would choose are commented out, and without it, so are those that follow the task.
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
    let toml = match &args.task {
        Some(name) => {
            let task = args.data.task(name, &args.settings)?;
            let config = args.settings.for_task(&task, &[])?;
            config.to_toml_leaving_open(&search::open_keys(&config, &task))
        }
        None => {
            args.data.refuse_columns()?;
            let config = args.settings.apply(Config::default(), &[])?;
            let open = follow_the_task(&args.settings, &config)?;
            config.on_its_defaults(|_| config.to_toml_leaving_open(&open))
        }
    };
    output::deliver(args.output.as_deref(), &toml)
}

/// The keys that another task would change under the same flags. Written out, XOR's values would
/// override those of whichever task the file is used with.
fn follow_the_task(settings: &Settings, config: &Config) -> Result<Vec<String>> {
    let task = |count: usize, width: usize, value: fn(usize, usize) -> usize| {
        let rows: Vec<Vec<f64>> =
            (0..count).map(|row| (0..width).map(|column| value(row, column) as f64).collect()).collect();
        Task::from_arrays("", &rows, &Vec::from_iter((0..count).map(|row| row % 3)))
    };
    let mut keys = Vec::new();
    for task in
        [task(8, 3, |row, bit| row >> bit & 1)?, task(99, 2, |row, _| row)?, task(99, 40, |row, _| row)?]
    {
        let own = settings.apply(Config::for_task(&task), &[])?;
        keys.extend([own.changed_keys(config), search::open_keys(&own, &task)].concat());
    }
    Ok(keys)
}
