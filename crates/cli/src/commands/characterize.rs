use std::path::{Path, PathBuf};

use clap::ValueEnum;
use memspike_files::disk;
use memspike_lab::bench::disturbance::Shifts;
use memspike_lab::{Lab, bench, rate_model::model_rate};
use memspike_netlist::{
    Deck, Design,
    device::Pulser,
    quantity::{Unit, rounded},
};
use memspike_sim::{Plot, raw};
use serde::Serialize;

use crate::{
    args::{self, Runtime, Settings},
    error::{Failure, Result},
    figures::{self, Figure},
    output::{self, percent, progress},
};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Block {
    /// Rate, count and spike width against input current.
    Neuron,
    /// Voltage and pulse width behind a neuron.
    Trace,
    /// Output current and read drift against weight.
    Synapse,
    /// Gain and delay against input current, and how well opposed spikes cancel.
    Filter,
    /// The pinched loop, and potentiation and depression under the programming pulses.
    Memristor,
    /// The training circuit's weight change, beside the rule.
    Update,
}

/// Measure one block in ngspice, or from a run of its deck in your own simulator.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike characterize neuron --currents 1u,2.5u,10u
  memspike characterize synapse --out synapse
  memspike characterize neuron --from-raw neuron.raw")]
pub struct Args {
    block: Block,
    /// The input currents, for the neuron, the trace and the filter.
    #[arg(long, value_name = "1u,10u")]
    currents: Option<String>,
    /// How many presentations the synapse's read drift is averaged over [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    presentations: Option<u16>,
    /// Also measure how far the synapse's weight moves with a step or a ripple of the supply, and with coupling.
    #[arg(long, conflicts_with = "from_raw")]
    disturb: bool,
    /// Measure this raw file, from the deck that `memspike netlist` wrote with the same settings.
    #[arg(long, value_name = "FILE.raw", conflicts_with_all = ["currents", "presentations"])]
    from_raw: Option<PathBuf>,
    /// Also write the CSV, the JSON, the plot and the decks to this folder.
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtime: Runtime,
}

/// Where waveforms come from.
struct Source<'a> {
    lab: &'a Lab,
    file: Option<&'a Path>,
    engine: String,
}

impl Source<'_> {
    fn steps(&self, file: &Path) -> Result<Vec<Plot>> {
        disk::mark_as_input(file);
        let plots: Vec<Plot> = raw::read(file)?.into_iter().filter(Plot::is_transient).collect();
        let refuse = |problem: &str| {
            Failure::input(file.display(), format!("{problem}; simulate the deck to its end"))
        };
        match plots.iter().find_map(|plot| plot.incomplete.as_ref()) {
            Some(why) => Err(refuse(why)),
            None if plots.is_empty() => Err(refuse("it has no transient")),
            None => Ok(plots.iter().flat_map(Plot::steps).collect()),
        }
    }

    /// A run that the user stopped by hand looks whole, but for its last time.
    fn check_end(&self, plot: &Plot, stop: f64) -> Result<()> {
        let end = plot.waveform("time")?.end();
        if end < stop * (1.0 - 1e-6) {
            let [end, stop] = [end, stop].map(|time| rounded(time, Unit::Second));
            return Err(Failure::input(
                &self.engine,
                format!("the run ends at {end}, before {stop}; simulate the deck to its end"),
            ));
        }
        Ok(())
    }

    fn plot(&self, deck: &Deck) -> Result<Plot> {
        let Some(file) = self.file else { return Ok(self.lab.run(deck)?) };
        let Ok([plot]) = <[Plot; 1]>::try_from(self.steps(file)?) else {
            return Err(Failure::input(
                file.display(),
                "it has several steps, and this block takes one; remove the .step line",
            ));
        };
        self.check_end(&plot, deck.stop)?;
        Ok(plot)
    }
}

#[derive(Serialize)]
struct Labelled<'a, T> {
    engine: &'a str,
    #[serde(flatten)]
    result: T,
}

#[derive(Serialize)]
struct Points<T> {
    points: Vec<T>,
}

#[derive(Serialize)]
struct Synapse {
    #[serde(flatten)]
    transfer: bench::synapse::Transfer,
    #[serde(skip_serializing_if = "Option::is_none")]
    shifts: Option<Shifts>,
}

/// The text, the JSON and the figure.
type Outcome = (String, String, Figure);

pub fn run(args: &Args) -> Result<()> {
    let takes_currents = matches!(args.block, Block::Neuron | Block::Trace | Block::Filter);
    for (flag, is_given, applies) in [
        ("--currents", args.currents.is_some(), takes_currents),
        ("--presentations", args.presentations.is_some(), args.block == Block::Synapse),
        ("--disturb", args.disturb, args.block == Block::Synapse),
        ("--from-raw", args.from_raw.is_some(), args.block != Block::Update),
    ] {
        if is_given && !applies {
            return Err(Failure::input(flag, "it does not apply to this block; leave it out"));
        }
    }
    let design = &args.settings.bench_design(matches!(args.block, Block::Synapse | Block::Filter))?;
    let lab = &args.runtime.lab();
    let engine = match &args.from_raw {
        Some(file) => file.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        None => "ngspice".to_owned(),
    };
    let source = Source { lab, file: args.from_raw.as_deref(), engine };
    let spinner = progress::spinner("simulating");
    let (text, json, figure) = measure(args, design, &source)?;
    spinner.finish_and_clear();
    if let Some(folder) = &args.out {
        figure.save(folder)?;
        disk::write(&folder.join(format!("{}.json", figure.name.trim_end_matches("_waveforms"))), &json)?;
    }
    output::print(&if args.runtime.json { json } else { format!("Engine: {}\n{text}", source.engine) })
}

fn measure(args: &Args, design: &Design, source: &Source) -> Result<Outcome> {
    let engine = &source.engine;
    let currents = |defaults: &[f64]| args.currents.as_deref().map_or(Ok(defaults.to_vec()), args::currents);
    let note_if_dead = |is_dead: bool, symptom: &str| {
        if is_dead {
            output::note(&bench::dead_cell(design, symptom));
        }
    };
    Ok(match args.block {
        Block::Neuron => {
            let points = neuron_points(
                design,
                source,
                &currents(bench::neuron::CURRENTS)?,
                !args.settings.recipe()?.sets_the_step(),
            )?;
            let is_dead = |point: &bench::neuron::Point| point.count == 0 && point.model_count > 10;
            note_if_dead(
                points.iter().any(is_dead),
                "the neuron is silent at a current that should make it fire",
            );
            let figure = figures::neuron::rates(design, &points, engine);
            (figure.data.text(), output::json(&Labelled { engine, result: Points { points } }), figure)
        }
        Block::Trace => {
            let plot = source.plot(&bench::trace::deck(design, &currents(bench::trace::CURRENTS)?))?;
            let points = bench::trace::measure(design, &plot)?;
            let is_dead = |point: &bench::trace::Point| {
                point.voltage < 0.05 * design.trace.full_scale
                    && model_rate(design, point.current) * bench::neuron::WINDOW > 10.0
            };
            note_if_dead(points.iter().any(is_dead), "the trace stays empty");
            let (table, figure) =
                (figures::trace::table(&points), figures::trace::waveforms(design, &points, &plot, engine)?);
            if let Some(folder) = &args.out {
                disk::write(&folder.join("trace.csv"), table.csv())?;
            }
            (table.text(), output::json(&Labelled { engine, result: Points { points } }), figure)
        }
        Block::Synapse => {
            let stop = f64::from(args.presentations.unwrap_or(1)) * design.presentation.window;
            if stop > 1e5 * design.targets.spike_width {
                return Err(Failure::input(
                    "--presentations",
                    "the limit is 100,000 spike widths of simulated time; ask for fewer",
                ));
            }
            let deck = bench::synapse::deck(design, &bench::synapse::weights(), stop);
            let result = bench::synapse::measure(design, &source.plot(&deck)?)?;
            note_if_dead(
                result.gain < 0.1 * design.targets.synapse_current,
                "the synapse gives next to no current",
            );
            let figure = figures::synapse::transfer(deck, &result, engine);
            let [nonlinearity, offset] = [result.nonlinearity, result.offset].map(percent);
            let gain = rounded(result.gain, Unit::Ampere);
            let mut text = format!(
                "{}Gain {gain}; nonlinearity {nonlinearity} and offset {offset} of full scale\n",
                figure.data.text()
            );
            let shifts = args.disturb.then(|| bench::disturbance::measure(source.lab, design)).transpose()?;
            text.extend(shifts.map(|Shifts { step, ripple, coupling, .. }| {
                format!("A weight moves by up to {step:.3} with a step of the supply, {ripple:.3} with ripple and {coupling:.3} with coupling\n")
            }));
            (text, output::json(&Labelled { engine, result: Synapse { transfer: result, shifts } }), figure)
        }
        Block::Filter => {
            let deck = bench::filter::deck(design, &currents(&bench::filter::currents(design))?);
            let plot = source.plot(&deck)?;
            let result = bench::filter::measure(&plot)?;
            let is_dead = |point: &bench::filter::Point| {
                point.output < 0.1 * design.targets.filter_gain * point.current
            };
            note_if_dead(result.points.iter().all(is_dead), "the filter passes next to no current");
            let figure = figures::filter::response(deck, &result, &plot, engine)?;
            let left = rounded(result.uncancelled, Unit::Ampere);
            let text = format!("{}Weights of 1 and -1 that spike in turn leave {left}\n", figure.data.text());
            (text, output::json(&Labelled { engine, result }), figure)
        }
        Block::Memristor => memristor(args, design, source)?,
        Block::Update => {
            let result = bench::update::sweep(source.lab, design)?;
            let text = format!(
                "{} combinations of traces, error and starting weight; the largest step is {:.3}.\n\
                 Furthest from the rule: {} of that step\nWrong signs: {}\nLargest change with no pulse: {:.3}% of that step\n",
                result.points.len(),
                result.largest_step,
                percent(result.worst_error),
                result.wrong_signs,
                100.0 * result.worst_idle_change
            );
            let figure = figures::update::grid(design, &result, engine)?;
            (text, output::json(&Labelled { engine, result }), figure)
        }
    })
}

#[derive(Serialize)]
struct Device {
    #[serde(flatten)]
    sweep: bench::memristor::Loop,
    #[serde(flatten)]
    curves: Option<bench::pulse_train::Curves>,
}

fn memristor(args: &Args, design: &Design, source: &Source) -> Result<Outcome> {
    let (engine, device) = (&source.engine, &design.memristor);
    let sweep = bench::memristor::measure(design, &source.plot(&bench::memristor::deck(design))?)?;
    let states = || sweep.points.iter().map(|point| point.state);
    let [r_on, r_off] = [1.0, 0.0].map(|state| rounded(device.conductance(state).recip(), Unit::Ohm));
    let mut text = format!(
        "Law: {}; {r_on} on and {r_off} off; reads, which push towards off, are safe up to {}.\n\
         This sweep moves the state between {:.4} and {:.4}.\nAgainst the Rust model, which training uses, the current is within {} of its peak and the state within {:.4}.\n",
        device.law_name(),
        rounded(device.read_limit(), Unit::Volt),
        states().fold(f64::INFINITY, f64::min),
        states().fold(f64::NEG_INFINITY, f64::max),
        percent(sweep.current_error),
        sweep.state_error
    );
    if design.variation.device_spread > 0.0 || design.variation.has_quirks() {
        output::note(
            "this chip's device is compared with the nominal model; for the model's own error, leave out --device-spread and the other variation",
        );
    }
    // A raw file holds only the loop.
    let can_pulse = source.file.is_none()
        && Pulser::new(design).check().inspect_err(|cause| output::note(&cause.to_string())).is_ok();
    let curves = can_pulse.then(|| bench::pulse_train::sweep(source.lab, design)).transpose()?;
    if let Some(curves) = &curves {
        for (name, train) in [("Potentiation", &curves.potentiation), ("Depression", &curves.depression)] {
            let [first, last] = [0, train.points.len() - 1].map(|index| train.points[index].state);
            let (volts, width) = (rounded(train.volts, Unit::Volt), rounded(train.width, Unit::Second));
            text += &format!(
                "{name}: {} pulses of {volts} and {width} take the state from {first:.3} to {last:.3}.\n",
                train.points.len() - 1
            );
        }
        text += &format!("Under those pulses the Rust model's state is within {:.4}.\n", curves.pulse_error);
        args.out
            .iter()
            .try_for_each(|folder| figures::memristor::pulse_trains(design, curves).save(folder))?;
    }
    let figure = figures::memristor::pinched_loop(design, &sweep, engine);
    Ok((text, output::json(&Labelled { engine, result: Device { sweep, curves } }), figure))
}

fn neuron_points(
    design: &Design,
    source: &Source,
    currents: &[f64],
    may_refine: bool,
) -> Result<Vec<bench::neuron::Point>> {
    let Some(file) = source.file else {
        let mut design = design.clone();
        let checked = bench::own_cells::check(source.lab, &design, currents)?;
        let notes = checked.map(|checked| checked.apply(&mut design, may_refine)).unwrap_or_default();
        notes.iter().for_each(|note| output::note(note));
        return Ok(bench::neuron::sweep(source.lab, &design, currents)?);
    };
    let measure = |step: &Plot| {
        source.check_end(step, bench::neuron::WINDOW)?;
        Ok(bench::neuron::measure(design, step)?)
    };
    source.steps(file)?.iter().map(measure).collect()
}
