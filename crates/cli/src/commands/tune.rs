use std::path::PathBuf;

use memspike_files::disk;
use memspike_lab::tune;
use memspike_netlist::{quantity::rounded, settings::Settings as _};
use serde_json::json;

use crate::{
    args::{Runtime, Settings},
    error::Result,
    output::{
        self, percent,
        table::{Table, row},
    },
};

/// Size the cells by simulation to meet the `[targets]` on your process, and write a config.
#[derive(clap::Args)]
#[command(after_help = "Example:
  memspike tune --model-card 22nm.pm --set process.vdd=0.8 --set process.l_min=22n -o 22nm.toml
  memspike train xor --config 22nm.toml")]
pub struct Args {
    /// Write the config here. It carries a plain card with it, and names a library. Otherwise the config is printed.
    #[arg(short, long, visible_alias = "out", value_name = "FILE.toml")]
    output: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtime: Runtime,
}

pub fn run(args: &Args) -> Result<()> {
    let lab = &args.runtime.lab();
    args.settings.recipe()?;
    disk::check_spared(&args.output)?;
    let (config, achieved) = args.settings.resolve(&[], |recipe, _| recipe.tuned(lab))?;

    let missed = tune::missed(&achieved);
    if !missed.is_empty() {
        output::note(&format!(
            "not within {} of the target: {}",
            percent(tune::TOLERANCE),
            missed.join(", ")
        ));
    }
    let (pulses_text, pulses) = output::programming::scheme(&config.design);
    let rows = achieved.iter().map(|one| {
        let [target, value] = [one.target, one.value]
            .map(|value| if one.target == 0.0 { percent(value) } else { rounded(value, one.unit) });
        row![one.name, target, value, percent(one.error())]
    });
    let table = Table::plain(["quantity", "target", "ngspice", "error"], rows).text() + &pulses_text;
    let toml = table.lines().map(|line| format!("# {line}\n")).collect::<String>()
        + &config.on_its_defaults(|defaults| config.changes_to_toml(defaults));
    if let Some(path) = &args.output {
        disk::write(path, &toml)?;
    }
    let targets: Vec<_> = achieved
        .iter()
        .map(
            |one| json!({ "name": one.name, "target": one.target, "value": one.value, "error": one.error() }),
        )
        .collect();
    let json = json!({ "engine": "ngspice", "met": missed.is_empty(), "on_chip_biases": config.design.bias.on_chip, "targets": targets, "programming": pulses, "config": toml });
    let written = args.output.as_ref().map(|path| format!("{table}The config is in {}\n", path.display()));
    output::result(args.runtime.json, &json, written.as_ref().unwrap_or(&toml))
}
