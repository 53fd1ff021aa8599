//! The `memspike` command: arguments, progress, tables, plots and reports. It is a library only so that
//! the Python package can carry it. Programs should use `memspike-train` and the crates below it.

mod args;
mod commands;
mod error;
mod evidence;
mod figures;
mod help;
mod layout_page;
mod output;
mod reference;
mod report;
mod run_report;
mod slurm;
mod training;
mod waveforms;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use commands::*;
use error::{Failure, Result};

/// Design, simulate and train memristor spiking hardware at transistor level.
#[derive(Parser)]
#[command(
    name = "memspike",
    version,
    after_help = "Examples:
  memspike train xor                   Train the transistors on XOR, in ngspice
  memspike characterize neuron         Sweep the neuron's input current
  memspike netlist neuron -o neuron.cir --dialect ltspice
  memspike reproduce --out report      Rebuild the paper's figures

Exit codes: 0 done, 1 the work failed, 2 bad usage or input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Train(train::Args),
    Eval(eval::Args),
    Corners(corners::Args),
    Netlist(netlist::Args),
    Layout(layout::Args),
    Export(export::Args),
    Program(program::Args),
    #[command(alias = "characterise")]
    Characterize(characterize::Args),
    Reproduce(reproduce::Args),
    Fit(fit::Args),
    Tune(tune::Args),
    Calibrate(calibrate::Args),
    Vary(study::Vary),
    Sweep(study::Sweep),
    Collect(study::Collect),
    #[command(hide = true)]
    Job(study::Job),
    Raw(raw::Raw),
    Run(run::Args),
    Config(config::Args),
    #[command(hide = true)]
    Reference(reference::Args),
    /// Find libngspice and try it, or say how to get it.
    #[command(after_help = "Example:\n  MEMSPIKE_LIBNGSPICE=/opt/ngspice/lib/libngspice.so memspike doctor")]
    Doctor(args::Runtime),
    /// Print a completion script for a shell.
    #[command(after_help = "Example:\n  source <(memspike completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

fn parse(line: Vec<OsString>) -> std::result::Result<Cli, clap::Error> {
    Cli::from_arg_matches(&help::common_first(Cli::command()).try_get_matches_from(line)?)
}

fn dispatch(command: Command) -> Result<()> {
    match command {
        Command::Train(args) => train::run(&args),
        Command::Eval(args) => eval::run(&args),
        Command::Corners(args) => corners::run(&args),
        Command::Netlist(args) => netlist::run(&args),
        Command::Layout(args) => layout::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Program(args) => program::run(&args),
        Command::Characterize(args) => characterize::run(&args),
        Command::Calibrate(args) => calibrate::run(&args),
        Command::Reproduce(args) => reproduce::run(&args),
        Command::Fit(args) => fit::run(&args),
        Command::Tune(args) => tune::run(&args),
        Command::Vary(args) => study::vary(&args),
        Command::Sweep(args) => study::sweep(&args),
        Command::Collect(args) => study::collect(&args),
        Command::Job(args) => study::job(&args),
        Command::Raw(args) => raw::raw(&args),
        Command::Run(args) => run::run(&args),
        Command::Config(args) => config::run(&args),
        Command::Reference(args) => reference::run(&args, Cli::command()),
        Command::Doctor(runtime) => doctor::run(&runtime),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "memspike", &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Runs a command line, whose first word is the program's name, and gives its exit code. `own_command`
/// is how Slurm's tasks start this program; if it is empty, they start the running file. With `--events`
/// before the command, standard error is lines of JSON.
#[doc(hidden)]
pub fn main(line: impl IntoIterator<Item = OsString>, own_command: Vec<OsString>) -> u8 {
    slurm::set_own_command(own_command);
    memspike_files::disk::guard_inputs();
    let mut line: Vec<OsString> = line.into_iter().collect();
    let parsed = if line.get(1).is_some_and(|word| word == "--events") {
        output::give_events_as_json();
        line.remove(1);
        parse(line).map_err(|error| {
            let text = error.to_string();
            Failure::Input(
                text.trim_start_matches("error: ")
                    .split("\n\nUsage:")
                    .next()
                    .unwrap_or_default()
                    .trim()
                    .to_owned(),
            )
        })
    } else {
        Ok(parse(line).unwrap_or_else(|error| error.exit()))
    };
    let (code, message) = match parsed.and_then(|cli| dispatch(cli.command)) {
        Ok(()) | Err(Failure::OutputClosed) => return 0,
        Err(Failure::Input(message)) => (2, message),
        Err(Failure::Work(message)) => (1, message),
    };
    output::event("error", &message);
    code
}
