use std::path::{Path, PathBuf};

use memspike_files::disk;
use memspike_lab::layout::{Drawn, Report};
use memspike_netlist::{Design, Dialect, settings::Settings as _};
use memspike_train::{Run, Stage};
use serde_json::{Value, json};

use crate::{
    args::{Runtime, Settings},
    error::{Failure, Result},
    evidence::{self, Finding, Kind},
    layout_page::{self, checks_text, form, size_text},
    output::{
        self, percent,
        table::{Table, row},
    },
};

/// Each file's key in the JSON, and its name.
const DRAWN: [[&str; 2]; 4] =
    [["gds", "chip.gds"], ["netlist", "chip.spice"], ["picture", "chip.png"], ["page", "layout.html"]];
const CHECKED: [[&str; 2]; 3] =
    [["lvs_report", "lvs.txt"], ["extracted", "extracted.sub"], ["wires", "wires.toml"]];

/// Draw a run's chip on sky130: GDS, a netlist for LVS, a picture, and a page with its pins.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike layout runs/sky130 --out chip
  memspike layout runs/sky130 --out chip --check
  memspike layout runs/reram --out shuttle --set layout.fixed_weights=true")]
pub struct Args {
    /// The run's folder.
    run: PathBuf,
    /// The folder to write.
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Run DRC, the antenna check and LVS in magic and netgen, and extract the chip with its wires.
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtime: Runtime,
}

pub fn run(args: &Args) -> Result<()> {
    const NOTABLE_LOSS: f64 = 0.05;
    args.settings.refuse_set_before(Stage::Scoring)?;
    let run = args.settings.run(&args.run, &[])?;
    disk::check_spared(DRAWN.iter().chain(&CHECKED).map(|file| args.out.join(file[1])))?;
    let drawn = run.task.layout(&run.config, &run.checkpoint.network)?;
    let checks = args.check.then(|| Ok::<_, Failure>(drawn.checker()?.check()?)).transpose()?;

    let (layout, [width, height]) = (&drawn.layout, drawn.size());
    let mut json = json!({
        "top": "chip", "width": width, "height": height, "area": layout.area(), "pdk": layout.variant(),
        "fixed_weights": drawn.has_fixed_weights(), "read_loss": layout.read_loss,
        "pins": Vec::from_iter(drawn.chip().pins().into_iter().map(|pin| pin.0)),
    });
    if let Some(checks) = &checks {
        (json["drc_errors"], json["antenna_errors"]) =
            (json!(checks.drc_errors()), json!(checks.antenna_errors));
        (json["lvs"], json["broken_rules"]) = (json!(checks.lvs_matches), json!(checks.broken_rules));
    }
    let picture = layout.picture(1800);
    let page = layout_page::page(&run, &drawn, checks.as_ref(), &picture);
    // What an earlier check left would be taken for this layout's.
    CHECKED.iter().for_each(|file| drop(std::fs::remove_file(args.out.join(file[1]))));
    write(&args.out, &mut json, &DRAWN, [drawn.gds(), layout.netlist().into(), picture, page.into()])?;
    checks.iter().try_for_each(|checks| write(&args.out, &mut json, &CHECKED, [&checks.lvs_text]))?;
    let is_whole = checks.as_ref().is_some_and(|checks| checks.lvs_matches);
    let neuron = match is_whole.then(|| add_extraction(args, &drawn, &mut json)).transpose() {
        // The checks stand without the PDK's models, which only this part needs.
        Err(Failure::Input(cause)) if run.config.design.layout.resistances.is_empty() => {
            output::note(&format!("the extracted chip is not written or simulated: {cause}"));
            None
        }
        outcome => outcome?,
    };
    keep(&args.run, &run, &drawn, checks.as_ref(), &json)?;

    let mut text = format!(
        "Drawn on {}: {}\nForm: {}\nChecks: {}\n",
        layout.variant(),
        size_text(&drawn),
        form(&drawn),
        checks_text(checks.as_ref())
    );
    text.extend(
        checks
            .iter()
            .flat_map(|checks| &checks.broken_rules)
            .map(|(rule, count)| format!("  {count} of {rule}\n")),
    );
    text.extend(neuron);
    text += &format!("Written to {}; start at {}\n", args.out.display(), DRAWN[3][1]);
    output::result(args.runtime.json, &json, &text)?;
    if layout.read_loss > NOTABLE_LOSS {
        output::note(&format!(
            "by estimate, the resistance of a row's lines takes {} of the read from its furthest synapse, and no \
             engine has that; use fewer inputs for each neuron, or memristors of higher resistance",
            percent(layout.read_loss.min(1.0))
        ));
    }
    match checks {
        Some(checks) if !checks.is_clean() => {
            Err(Failure::Work(format!("the layout failed its checks; {} has netgen's report", CHECKED[0][1])))
        }
        _ => Ok(()),
    }
}

fn write(
    folder: &Path,
    json: &mut Value,
    files: &[[&str; 2]],
    contents: impl IntoIterator<Item: AsRef<[u8]>>,
) -> Result<()> {
    for ([key, name], contents) in files.iter().zip(contents) {
        disk::write(&folder.join(name), contents)?;
        json[key] = json!(folder.join(name).display().to_string());
    }
    Ok(())
}

/// Writes the chip's subcircuit with its wires, and a config of those wires. It gives a line on the neuron's rate.
fn add_extraction(args: &Args, drawn: &Drawn, json: &mut Value) -> Result<String> {
    const CURRENTS: [f64; 4] = [2e-6, 5e-6, 10e-6, 20e-6];
    const NEEDS_TRIM: f64 = 0.1;
    let (extraction, plain) = (drawn.extract()?, Design::default());
    let mut wired = plain.clone();
    (wired.layout.wires, wired.layout.finger) = (extraction.wires, extraction.finger);
    let about = "# What magic extracted of each cell's wires. Give it to `tune` or `train` with --config.\n";
    let files =
        [extraction.chip.subcircuit(Dialect::Ngspice)?, about.to_owned() + &wired.changes_to_toml(&plain)];
    write(&args.out, json, &CHECKED[1..], files)?;

    let points = drawn.neuron_rates(&args.runtime.lab(), &CURRENTS)?;
    let errors = points.iter().map(|point| point.rate / point.model_rate - 1.0);
    let worst = errors.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or_default();
    if worst.abs() > NEEDS_TRIM {
        output::note(&format!(
            "to trim the cells for these wires, give {} to `memspike tune --config`, and train again",
            CHECKED[2][1]
        ));
    }
    json["neuron"] = json!({ "engine": "ngspice", "points": points });
    let side = if worst < 0.0 { "under" } else { "over" };
    Ok(format!(
        "The extracted neuron, in ngspice: at worst {} {side} its target rate, from 2 to 20 uA\n",
        percent(worst.abs())
    ))
}

/// Adds the layout to the run's evidence.
fn keep(folder: &Path, run: &Run, drawn: &Drawn, checks: Option<&Report>, json: &Value) -> Result<()> {
    let (settings, whole) = evidence::changes(folder, run)?;
    let cells = row![settings, drawn.layout.variant(), form(drawn), size_text(drawn), checks_text(checks)];
    let finding = Finding {
        kind: Kind::Layout,
        identity: whole,
        caption: "The command memspike layout drew the chip. This is its real area, where the one above is a lower bound.".into(),
        table: &Table::plain(["settings", "PDK", "form", "drawn size", "checks"], [cells]),
        plot: None,
        result: &json!({ "area": json["area"], "fixed_weights": json["fixed_weights"] }),
    };
    evidence::keep(folder, &run.checkpoint, finding);
    Ok(())
}
