use std::{
    fs,
    path::{Path, PathBuf},
};

use memspike_files::disk;
use memspike_lab::fit::{self, Fit, Layout, Readings};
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

/// Read measured I-V loops or pulse curves, fit a memristor's law to them, and write a config.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike fit loop.csv --out fitted
  memspike fit set.xlsx reset.xlsx --model all --out fitted
  memspike fit pulses.csv --pulse-voltage 0.9,1.1 --pulse-width 10us --out fitted
  memspike fit scope.csv --series 2k --out fitted
  memspike fit bare.csv --voltage-unit V --current-unit uA --interval 50us
  memspike train xor --config fitted/memristor.toml")]
pub struct Args {
    /// Tables, Keithley 4200 workbooks, B1500 exports or oscilloscope files, in the order measured. With no
    /// header: voltage and current, after the time if any.
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The law to fit, or `all` to fit each and keep the best [default: merkel, or all for pulses alone]
    #[arg(long, visible_alias = "law", value_parser = [device::names(), vec!["all"]].concat())]
    model: Option<String>,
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
    /// For pulse data with no such column: the size of a set pulse, and of a reset pulse if that differs.
    #[arg(long, value_name = "SET,RESET", allow_hyphen_values = true, value_parser = |text: &str| set_and_reset(text, Range(Unit::Volt, 1e-3, 100.0)))]
    pulse_voltage: Option<[f64; 2]>,
    /// Their widths, likewise.
    #[arg(long, value_name = "SET,RESET", value_parser = |text: &str| set_and_reset(text, Range(Unit::Second, 1e-15, 1e4)))]
    pulse_width: Option<[f64; 2]>,
    /// The voltage at which pulse data was read. A column of currents needs it.
    #[arg(long, value_name = "VOLTS", value_parser = |text: &str| Range(Unit::Volt, 1e-4, 100.0).parse(text))]
    read_voltage: Option<f64>,
    /// Print the result as JSON, in SI units.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    csv: Csv,
}

fn set_and_reset(text: &str, range: Range) -> std::result::Result<[f64; 2], String> {
    let (set, reset) = text.split_once(',').unwrap_or((text, text));
    let [set, reset] = [set, reset].map(|size| range.parse(size.trim().trim_start_matches('-')));
    Ok([set?, reset?])
}

impl Args {
    fn layout(&self) -> Layout {
        let mut layout = Layout::default();
        (layout.time.name, layout.time.unit) = (self.time_column.clone(), self.time_unit.clone());
        (layout.voltage.name, layout.voltage.unit) = (self.voltage_column.clone(), self.voltage_unit.clone());
        (layout.current.name, layout.current.unit) = (self.current_column.clone(), self.current_unit.clone());
        (layout.interval, layout.series) = (self.interval, self.series);
        (layout.pulse_volts, layout.pulse_widths, layout.read_volts) =
            (self.pulse_voltage, self.pulse_width, self.read_voltage);
        layout
    }
}

pub fn run(args: &Args) -> Result<()> {
    args.files.iter().for_each(|file| disk::mark_as_input(file));
    if let Some(folder) = &args.out {
        disk::check_spared(
            figures::fit::NAMES
                .iter()
                .flat_map(|name| Figure::paths(name, folder))
                .chain([folder.join(CONFIG)]),
        )?;
    }
    let readings = Readings::read(&args.files, &args.layout(), args.csv.mark())?;
    let Readings { loops, trains, notes, .. } = &readings;
    if trains.is_empty() && (args.pulse_voltage.or(args.pulse_width).is_some() || args.read_voltage.is_some())
    {
        let problem = "no file has a column of pulse numbers and one of reads; head the first \"pulse\", or leave these out";
        return Err(Failure::input("the flags for pulse data", problem));
    }
    let typical = loops.as_ref().map(|loops| loops.typical());
    let (sweep, spinner) = (typical.as_ref().map(|typical| &typical.0), progress::spinner("fitting"));
    let model = args.model.as_deref().unwrap_or(if sweep.is_some() { "merkel" } else { "all" });
    let fit_law = |law: &str| match sweep.filter(|_| trains.is_empty()) {
        Some(sweep) => fit::fit_law(sweep, law),
        None => fit::fit_pulses(trains, sweep, law),
    };
    let laws = device::names().into_iter().filter(|law| model == "all" || model == *law);
    let fits = laws.map(fit_law).collect::<memspike_lab::Result<Vec<Fit>>>()?;
    spinner.finish_and_clear();
    let best = fits.iter().min_by_key(|fit| rank(fit)).expect("the flag names a law");
    let (design, is_kept) = (design_of(best, &readings), best.problems.is_empty() || args.accept);
    let (values_text, values) =
        report::values(&design.memristor, best, sweep.is_none_or(|sweep| sweep.timed));
    let text = [
        report::warning(best),
        loops.iter().map(report::cycles).collect(),
        report::laws(&fits),
        values_text,
        typical.iter().map(|(sweep, cycles)| report::error(best, sweep.volts.len(), cycles)).collect(),
        report::pulse_error(best),
        report::spread(&design),
    ]
    .concat();
    let toml = text.lines().map(|line| format!("# {line}\n")).collect::<String>()
        + &design.changes_to_toml(&Design::default());
    notes.iter().for_each(|note| output::note(note));
    if is_kept && design.memristor.is_the_papers() && design.reading_disturbs() {
        output::note(
            "the default read would reprogram this device; `memspike tune` with this config lowers it",
        );
    }
    if let Some(folder) = &args.out {
        let loops = sweep.map(|sweep| figures::fit::loops(sweep, &fits, best));
        let pulses = (!trains.is_empty()).then(|| figures::fit::pulses(trains, &fits, best));
        save(folder, &Vec::from_iter(loops.into_iter().chain(pulses)), is_kept.then_some(&toml))?;
    }
    let json = json!({
        "describes_the_data": best.problems.is_empty(),
        "problems": best.problems,
        "measured": loops.as_ref().map(report::measured),
        "model": best.device.law_name(),
        "parameters": values,
        "undetermined": best.undetermined,
        "at_limit": best.at_limit,
        "first_state": best.first_state,
        "rms_error": sweep.map(|_| best.rms_error),
        "pulse_error": best.pulse_error,
        "relative_error": best.relative_error,
        "points": sweep.map_or(0, |sweep| sweep.volts.len()),
        "fits": fits.iter().map(report::summary).collect::<Vec<_>>(),
        "variation": { "device_spread": design.variation.device_spread, "write_spread": design.variation.write_spread },
        "notes": notes,
        "config": is_kept.then_some(&toml),
    });
    output::result(args.json, &json, if args.out.is_some() || !is_kept { &text } else { &toml })?;
    if is_kept {
        return Ok(());
    }
    let others = if fits.len() == 1 { "try --model all, or " } else { "" };
    Err(Failure::Work(format!(
        "the fit does not describe the data ({}), so no config was written; {others}keep it with --accept",
        best.problems[0]
    )))
}

/// Says which of the folder's files are another fit's, so that no plot is taken for this device's.
fn save(folder: &Path, plots: &[Figure], toml: Option<&String>) -> Result<()> {
    plots.iter().try_for_each(|plot| plot.save(folder))?;
    let undrawn = figures::fit::NAMES.into_iter().filter(|name| plots.iter().all(|plot| plot.name != *name));
    let mut left: Vec<_> = undrawn.flat_map(|name| Figure::paths(name, folder)).collect();
    let config = folder.join(CONFIG);
    if let Some(toml) = toml {
        let replaces = config.is_file() && fs::read(&config).is_ok_and(|earlier| earlier != toml.as_bytes());
        disk::write(&config, toml)?;
        if replaces {
            output::note(&format!("{} held an earlier fit, which this one replaces", config.display()));
        }
    } else {
        left.push(config);
    }
    for path in left.iter().filter(|path| path.exists()) {
        output::note(&format!("{} is from an earlier fit, not from this one", path.display()));
    }
    Ok(())
}

/// Lower is better. A law of many values can follow a curve's noise, so each must earn its place.
fn rank(fit: &Fit) -> (bool, u64) {
    const PRICE: f64 = 0.03;
    let error = fit.pulse_error.map_or(fit.relative_error, |error| {
        error.max(fit.relative_error).max(2e-3) * (1.0 + PRICE * fit.device.fitted().len() as f64)
    });
    (!fit.problems.is_empty(), (error * 1e4) as u64)
}

/// The fitted device in four digits, with the spread of its cycles.
fn design_of(fit: &Fit, Readings { loops, .. }: &Readings) -> Design {
    let mut design = Design::default();
    let (mut device, overdrive) = (fit.device.clone(), design.programming.overdrive);
    if loops.as_ref().is_some_and(|loops| !loops.sweep.timed) {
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
    design.variation =
        loops.as_ref().and_then(|loops| loops.variation(&device, overdrive)).unwrap_or_default();
    design.memristor = device;
    design
}
