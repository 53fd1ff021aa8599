use std::path::PathBuf;

use memspike_files::disk;
use memspike_lab::fit::{self, Fit, Layout, Measurement};
use memspike_netlist::{
    Design,
    device::{self, Direction, Factors},
    quantity::{Unit, significant},
    settings::{Kind, Range, Settings},
};
use serde_json::json;

use crate::{
    args::Csv,
    error::{Failure, Result},
    figures::{self, Figure},
    output::{self, fit as report, progress},
};

const CONFIG: &str = "memristor.toml";

/// Read measured I-V loops, fit a memristor's law to them, and write a config.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike fit loop.csv --out fitted
  memspike fit set.xlsx reset.xlsx --model all --out fitted
  memspike fit scope.csv --series 2k --out fitted
  memspike fit bare.csv --voltage-unit V --current-unit uA --interval 50us
  memspike train xor --config fitted/memristor.toml")]
pub struct Args {
    /// Tables, Keithley 4200 workbooks, B1500 exports or oscilloscope files, in the order measured. With no
    /// header: voltage and current, after the time if any.
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The law to fit, or `all` to fit each and keep the best.
    #[arg(long, visible_alias = "law", default_value = "merkel", value_parser = [device::names(), vec!["all"]].concat())]
    model: String,
    /// Write the config and exit with 0, even if the fit does not describe the data.
    #[arg(long)]
    accept: bool,
    /// A resistor in series with the device. The voltage is across both, and a second channel may be across it.
    #[arg(long, value_name = "OHMS", value_parser = |text: &str| Range(Unit::Ohm, 1e-3, 1e12).parse(text))]
    series: Option<f64>,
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

impl Args {
    fn layout(&self) -> Layout {
        let mut layout = Layout::default();
        (layout.time.name, layout.time.unit) = (self.time_column.clone(), self.time_unit.clone());
        (layout.voltage.name, layout.voltage.unit) = (self.voltage_column.clone(), self.voltage_unit.clone());
        (layout.current.name, layout.current.unit) = (self.current_column.clone(), self.current_unit.clone());
        (layout.interval, layout.series) = (self.interval, self.series);
        layout
    }
}

pub fn run(args: &Args) -> Result<()> {
    args.files.iter().for_each(|file| disk::mark_as_input(file));
    if let Some(folder) = &args.out {
        disk::check_spared(
            Figure::paths(figures::fit::NAME, folder).into_iter().chain([folder.join(CONFIG)]),
        )?;
    }
    let measurement = Measurement::read(&args.files, &args.layout(), args.csv.mark())?;
    let (sweep, fitted_cycles) = measurement.typical();
    let spinner = progress::spinner("fitting");
    let laws = device::names().into_iter().filter(|law| args.model == "all" || args.model == *law);
    let fits = laws.map(|law| fit::fit_law(&sweep, law)).collect::<memspike_lab::Result<Vec<Fit>>>()?;
    spinner.finish_and_clear();
    let rank = |fit: &&Fit| (!fit.problems.is_empty(), (fit.relative_error * 1e4) as u64);
    let best = fits.iter().min_by_key(rank).expect("the flag names a law");

    let design = design_of(best, &measurement);
    let is_kept = best.problems.is_empty() || args.accept;
    let (values_text, values) = report::values(&design.memristor, best, sweep.timed);
    let text = [
        report::warning(best),
        report::cycles(&measurement),
        report::laws(&fits),
        values_text,
        report::error(best, sweep.volts.len(), &fitted_cycles),
        report::spread(&design),
    ]
    .concat();
    let toml = text.lines().map(|line| format!("# {line}\n")).collect::<String>()
        + &design.changes_to_toml(&Design::default());
    measurement.notes.iter().for_each(|note| output::note(note));
    if is_kept && design.memristor.is_the_papers() && design.reading_disturbs() {
        output::note(
            "the default read would reprogram this device; `memspike tune` with this config lowers it",
        );
    }
    if let Some(folder) = &args.out {
        figures::fit::loops(&sweep, &fits, best).save(folder)?;
        if is_kept {
            disk::write(&folder.join(CONFIG), &toml)?;
        }
    }
    let json = json!({
        "describes_the_data": best.problems.is_empty(),
        "problems": best.problems,
        "measured": report::measured(&measurement),
        "model": best.device.law_name(),
        "parameters": values,
        "undetermined": best.undetermined,
        "at_limit": best.at_limit,
        "first_state": best.first_state,
        "rms_error": best.rms_error,
        "relative_error": best.relative_error,
        "points": sweep.volts.len(),
        "fits": fits.iter().map(report::summary).collect::<Vec<_>>(),
        "variation": { "device_spread": design.variation.device_spread, "write_spread": design.variation.write_spread },
        "notes": measurement.notes,
        "config": is_kept.then_some(&toml),
    });
    output::result(args.json, &json, if args.out.is_some() || !is_kept { &text } else { &toml })?;
    if is_kept {
        return Ok(());
    }
    let others = if fits.len() == 1 { "try --model all, or " } else { "" };
    if let Some(older) = args.out.iter().map(|folder| folder.join(CONFIG)).find(|path| path.exists()) {
        output::note(&format!("{} is from an earlier fit, not from this one", older.display()));
    }
    Err(Failure::Work(format!(
        "the fit does not describe the data ({}), so no config was written; {others}keep it with --accept",
        best.problems[0]
    )))
}

/// The fitted device in four digits, with the spread of its cycles.
fn design_of(fit: &Fit, measurement: &Measurement) -> Design {
    let mut design = Design::default();
    let (mut device, overdrive) = (fit.device.clone(), design.programming.overdrive);
    if !measurement.sweep.timed {
        // With no times, it is taken to set as fast as the default device does.
        let width = |device: &memspike_netlist::design::Memristor| {
            device.pulse_for(Direction::Set.sign(), overdrive).1
        };
        let factor = width(&device) / width(&design.memristor);
        device.scale(Factors::speeds(factor, factor));
    }
    let limits = device.fitted();
    for (name, _, value) in device.parameters() {
        let (_, low, high) =
            limits.iter().copied().find(|limit| limit.0 == name).unwrap_or((name, *value, *value));
        *value = significant(*value, 4).clamp(low, high);
    }
    design.variation = measurement.variation(&device, overdrive).unwrap_or_default();
    design.memristor = device;
    design
}
