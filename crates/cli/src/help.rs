//! `--help` explains a command's common flags and only names the others, which `--help-all` explains.

use clap::{Arg, ArgAction, Command};

/// Flags that few runs need. A command whose examples use one still explains it.
const RARE: &str = "ignore categorical missing sheet test-sheet decimal play corner model-card nmos pmos card-section \
    neuron neuron-name synapse synapse-name memristor memristor-name memristor-syntax mismatch device-spread \
    write-spread stuck chip progress sbatch forget-sbatch throttle detach";

pub fn common_first(root: Command) -> Command {
    root.mut_subcommands(shortened)
}

fn shortened(command: Command) -> Command {
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let is_rare = |name: &&str| {
        RARE.split_whitespace().any(|rare| rare == *name)
            && !examples.split([' ', '=', '\n']).any(|word| word.strip_prefix("--") == Some(name))
    };
    let rare: Vec<String> = command
        .get_arguments()
        .filter_map(Arg::get_long)
        .filter(is_rare)
        .map(|name| format!("--{name}"))
        .collect();
    if rare.is_empty() {
        return command;
    }
    let help =
        |name: &'static str, action: ArgAction| Arg::new(name).long(name).action(action).help_heading(None);
    command
        .mut_args(|flag| {
            let is_hidden = flag.get_long().is_some_and(|name| rare.contains(&format!("--{name}")));
            flag.hide_short_help(is_hidden)
        })
        .disable_help_flag(true)
        .arg(help("help", ArgAction::HelpShort).short('h').help("Explain the common flags"))
        .arg(help("help-all", ArgAction::HelpLong).help("Explain every flag"))
        .after_help(format!("Also, in --help-all: {}\n\n{examples}", rare.join(" ")))
        .after_long_help(examples)
}
