//! The manual's reference pages, made from the flags and the settings themselves.

use clap::{Arg, Command, ValueEnum};
use memspike_netlist::settings::Settings;
use memspike_train::Config;

use crate::{error::Result, output};

/// Print a reference page of the manual.
#[derive(clap::Args)]
pub struct Args {
    page: Page,
}

#[derive(Clone, Copy, ValueEnum)]
enum Page {
    Commands,
    Settings,
}

const MADE_BY: &str = "<!-- scripts/netlists.sh writes this page from the code. -->";

pub fn run(args: &Args, mut root: Command) -> Result<()> {
    root.build();
    output::print(&match args.page {
        Page::Commands => commands(&root),
        Page::Settings => settings(),
    })
}

fn cell(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace('|', "\\|").replace('<', "&lt;")
}

fn flag_row(flag: &Arg) -> String {
    let takes_value = flag.get_action().takes_values();
    let value = flag.get_value_names().filter(|_| takes_value).map(|names| names[0].to_string());
    let names = [
        flag.get_short().map(|short| format!("-{short},")),
        flag.get_long().map(|long| format!("--{long}")),
        value,
    ];
    let mut help = flag
        .get_help()
        .map(|help| help.to_string().trim_end_matches('.').to_owned() + ". ")
        .unwrap_or_default();
    let choices: Vec<String> =
        flag.get_possible_values().iter().map(|value| format!("`{}`", value.get_name())).collect();
    if takes_value && !choices.is_empty() {
        help += &format!("One of {}. ", choices.join(", "));
    }
    if let (true, [default]) = (takes_value, flag.get_default_values()) {
        help += &format!("The default is `{}`.", default.to_string_lossy());
    }
    format!(
        "| `{}` | {} |\n",
        names.into_iter().flatten().collect::<Vec<_>>().join(" ").replace('|', "\\|"),
        cell(&help)
    )
}

fn flag_table<'a>(flags: impl Iterator<Item = &'a Arg>) -> String {
    let rows: String = flags.map(flag_row).collect();
    if rows.is_empty() { rows } else { format!("\n| Argument | Meaning |\n|---|---|\n{rows}") }
}

/// A group of flags that several commands have is listed once, at the end.
fn commands(root: &Command) -> String {
    let shown =
        || root.get_subcommands().filter(|command| !command.is_hide_set() && command.get_name() != "help");
    let has =
        |command: &Command, flag: &Arg| command.get_arguments().any(|own| flag_row(own) == flag_row(flag));
    let is_listed = |flag: &&Arg| !flag.is_hide_set() && flag.get_id() != "help";
    let users = |flag: &Arg| -> Vec<&str> {
        shown().filter(|command| has(command, flag)).map(Command::get_name).collect()
    };
    let is_shared = |flag: &Arg| !flag.is_positional() && users(flag).len() > 2;
    let mut text = format!(
        "# Commands\n\n{MADE_BY}\n\n`memspike COMMAND --help` gives the common flags, with examples. \
         Flags that many commands take are [at the end](#shared-flags).\n"
    );
    let mut shared: Vec<(Vec<&str>, Vec<&Arg>)> = Vec::new();
    for command in shown() {
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        let (common, own): (Vec<&Arg>, Vec<&Arg>) =
            command.get_arguments().filter(is_listed).partition(|flag| is_shared(flag));
        text += &format!(
            "\n## {}\n\n{}.\n{}",
            command.get_name(),
            about.trim_end_matches('.'),
            flag_table(own.into_iter())
        );
        for flag in common.into_iter().filter(|flag| users(flag)[0] == command.get_name()) {
            match shared.iter_mut().find(|group| group.0 == users(flag)) {
                Some(group) => group.1.push(flag),
                None => shared.push((users(flag), vec![flag])),
            }
        }
    }
    text += "\n## Shared flags\n";
    for (names, flags) in shared {
        text += &format!("\nFor `{}`:\n{}", names.join("`, `"), flag_table(flags.into_iter()));
    }
    text
}

fn settings() -> String {
    let mut text = format!(
        "# Settings\n\n{MADE_BY}\n\nThese are the defaults for XOR on the 45 nm card, in SI units. \
         [Configuration](configuration.md) says how to change one, and [some follow the task](defaults.md).\n"
    );
    let config = Config::default();
    for section in config.sections() {
        text += &format!(
            "\n## {}\n\n{}\n\n| Key | Default | Meaning |\n|---|---|---|\n",
            section.name(),
            cell(section.doc())
        );
        for entry in section.entries() {
            let value = config.get(&format!("{}.{}", section.name(), entry.key)).unwrap_or_default();
            let value = if value.is_empty() { value } else { format!("`{}`", cell(&value)) };
            text += &format!("| `{}` | {value} | {} |\n", entry.key, cell(entry.doc));
        }
    }
    text
}
