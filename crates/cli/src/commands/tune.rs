use std::path::PathBuf;

use memspike_files::disk;
use memspike_lab::{
    Lab,
    tune::{self, Achieved},
};
use memspike_netlist::{
    card::ModelCard,
    quantity::rounded,
    settings::{IDEAL_BIAS_FORMAT, Settings as _},
};
use memspike_train::Config;
use serde_json::json;

use crate::{
    args::{Runtime, Settings},
    error::Result,
    output::{
        self, percent, progress,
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

fn missed(achieved: &[Achieved]) -> Vec<&'static str> {
    achieved.iter().filter(|one| one.error().abs() > tune::TOLERANCE).map(|one| one.name).collect()
}

/// A card whose two thresholds add up to more than its supply starves the synapse with on-chip biases,
/// but may still suit the cells with ideal ones.
fn on_cells_that_suit(args: &Args, lab: &Lab) -> Result<(Config, Vec<Achieved>)> {
    let tuned = |mut config: Config| -> Result<_> {
        config.design = tune::tune(lab, &config.design)?;
        tune::check(lab, &config.design).map(|achieved| (config, achieved)).map_err(Into::into)
    };
    let asked = args.settings.load()?;
    let may_change = asked.design.bias.on_chip && asked.design.process.card != ModelCard::default();
    let first = tuned(asked);
    let problem = match &first {
        Ok((_, achieved)) if missed(achieved).is_empty() => return first,
        _ if !may_change => return first,
        Ok((_, achieved)) => format!("miss {}", missed(achieved).join(", ")),
        Err(_) => "do not work".to_owned(),
    };
    let mut ideal = Config::default();
    ideal.adopt(IDEAL_BIAS_FORMAT)?;
    let second = args.settings.apply(ideal, &[]).ok().filter(|config| !config.design.bias.on_chip).map(tuned);
    match second {
        Some(Ok(second)) if missed(&second.1).is_empty() => {
            output::note(&format!(
                "on this card the cells with on-chip biases {problem}, so this config has IDEAL biases, which hold \
                 only at the nominal supply and temperature"
            ));
            Ok(second)
        }
        _ => first,
    }
}

pub fn run(args: &Args) -> Result<()> {
    let (lab, spinner) = (&args.runtime.lab(), progress::spinner("tuning"));
    let (config, achieved) = on_cells_that_suit(args, lab)?;
    spinner.finish_and_clear();

    let missed = missed(&achieved);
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
        + &Settings::in_format_of(&config, &config.changes_to_toml(&Settings::defaults_of(&config)?));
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
    output::result(args.runtime.json, &json, if args.output.is_some() { &table } else { &toml })
}
