use std::path::PathBuf;

use memspike_files::disk;
use memspike_lab::fit::{self, Fit, Layout, Sweep};
use memspike_netlist::{
    Design,
    design::Memristor,
    quantity::{Unit, rounded, significant},
    settings::{Kind, Range, Settings},
};
use serde_json::json;

use crate::{
    args::Csv,
    error::Result,
    figures::{self, Figure},
    output::{
        self, percent,
        table::{Table, row},
    },
};

/// Fit the memristor model to a measured I-V loop, and write a config.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike fit loop.csv --out fitted
  memspike fit bare.csv --voltage-unit V --current-unit uA --interval 50us
  memspike train xor --config fitted/memristor.toml")]
pub struct Args {
    /// The loop, in the order measured. With no header: voltage and current, after the time if any.
    file: PathBuf,
    /// Write memristor.toml, the plot and its CSV to this folder. Otherwise the config is printed.
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The voltage's unit, if the header does not give it.
    #[arg(long, value_name = "V")]
    voltage_unit: Option<String>,
    /// The current's unit, if the header does not give it.
    #[arg(long, value_name = "uA")]
    current_unit: Option<String>,
    /// The time's unit, if the header does not give it.
    #[arg(long, value_name = "ms")]
    time_unit: Option<String>,
    /// The voltage's column, by name or by number from 1.
    #[arg(long, value_name = "COLUMN")]
    voltage_column: Option<String>,
    /// The current's column.
    #[arg(long, value_name = "COLUMN")]
    current_column: Option<String>,
    /// The time's column.
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// The time between rows, if there is no time column.
    #[arg(long, value_name = "TIME", value_parser = |text: &str| Range(Unit::Second, 1e-15, 1e4).parse(text))]
    interval: Option<f64>,
    /// Print the result as JSON, in SI units.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    csv: Csv,
}

pub fn run(args: &Args) -> Result<()> {
    output::check_spares(
        &args.file,
        args.out.iter().flat_map(|folder| Figure::paths(figures::fit::NAME, folder)),
    )?;
    let mut layout = Layout::default();
    (layout.time.name, layout.time.unit) = (args.time_column.clone(), args.time_unit.clone());
    (layout.voltage.name, layout.voltage.unit) = (args.voltage_column.clone(), args.voltage_unit.clone());
    (layout.current.name, layout.current.unit) = (args.current_column.clone(), args.current_unit.clone());
    layout.interval = args.interval;
    let sweep = Sweep::from_table(&args.csv.read(&args.file)?, &layout)?;
    let fit = fit::fit(&sweep)?;

    let mut design = Design::default();
    design.memristor = fit.device.clone();
    if !sweep.timed {
        design.memristor.rate = Memristor::default().rate;
    }
    let mut values = serde_json::Map::new();
    let mut rows = Vec::new();
    for (name, unit, value) in design.memristor.parameters() {
        *value = significant(*value, 4);
        let is_fitted = sweep.timed || name != "rate";
        values.insert(name.to_owned(), json!(is_fitted.then_some(*value)));
        rows.push(row![name, rounded(*value, unit), verdict(&fit, name, is_fitted)]);
    }
    let report = format!(
        "{}RMS error {}, which is {} of the peak current, over {} points\n",
        Table::plain(["parameter", "value", "determined by the data"], rows).text(),
        rounded(fit.rms_error, Unit::Ampere),
        percent(fit.relative_error),
        sweep.volts.len()
    );
    let toml = report.lines().map(|line| format!("# {line}\n")).collect::<String>()
        + &design.changes_to_toml(&Design::default());
    if design.memristor.v_tp.min(-design.memristor.v_tn) < 0.01 {
        output::note(
            "a threshold came out near zero: the device switches faster one way than the model's one rate allows, so set that threshold by hand",
        );
    } else if design.reading_disturbs() {
        output::note(
            "the default read rails would reprogram this device; `memspike tune` with this config narrows them",
        );
    }
    if let Some(folder) = &args.out {
        disk::write(&folder.join("memristor.toml"), &toml)?;
        figures::fit::loops(&sweep, &fit).save(folder)?;
    }
    let json = json!({
        "parameters": values,
        "undetermined": fit.undetermined,
        "first_state": fit.first_state,
        "rms_error": fit.rms_error,
        "relative_error": fit.relative_error,
        "points": sweep.volts.len(),
        "config": toml,
    });
    output::result(args.json, &json, if args.out.is_some() { &report } else { &toml })
}

fn verdict(fit: &Fit, name: &str, is_fitted: bool) -> String {
    match (is_fitted, fit.undetermined.contains(&name)) {
        (false, _) => "NO: there are no times, so this is the default; see --interval".to_owned(),
        (_, true) => format!("NO: a factor of {} away fits as well", fit::DETERMINED_WITHIN),
        _ => "yes".to_owned(),
    }
}
