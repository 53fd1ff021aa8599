use std::path::PathBuf;

use memspike_lab::bench::writing::{self, Bench, Writing};
use memspike_netlist::{
    Design, Dialect,
    network::{Site, WriteAction, WritePlan},
    quantity::{Unit, rounded, significant},
};
use memspike_train::Stage;
use serde_json::json;

use crate::{
    args::{Runtime, Settings},
    error::{Failure, Result},
    output::{
        self, progress,
        table::{Table, row},
    },
};

/// The most transistors that are named for passing their rating.
const MOST_NAMED: usize = 10;
/// A simulation fails if a weight is further off, or another state moves more.
const WORST_ERROR: f64 = 0.05;
const WORST_DISTURBANCE: f64 = 0.005;

/// Give the pulses that write a run's weights through a chip's write path, as a table for a bench instrument.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike program runs/xor -o plan.csv
  memspike program runs/xor --simulate 1,0
  memspike program runs/xor --deck 1,0 -o writing.cir")]
pub struct Args {
    /// The run's folder.
    run: PathBuf,
    /// Write the table, or the deck, to this file.
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Follow the plan for this layer and neuron in ngspice, and check every memristor and every transistor's rating.
    #[arg(long, value_name = "1,0", value_parser = neuron)]
    simulate: Option<Site>,
    /// Give the deck of that simulation, in place of the table.
    #[arg(long, value_name = "1,0", value_parser = neuron, conflicts_with = "simulate")]
    deck: Option<Site>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtime: Runtime,
}

fn neuron(text: &str) -> std::result::Result<Site, &'static str> {
    let numbers = text
        .split_once(',')
        .and_then(|(layer, index)| layer.trim().parse().ok().zip(index.trim().parse().ok()));
    numbers
        .map(|(layer, index)| Site::Neuron(layer, index))
        .ok_or("give a layer from 1 and a neuron from 0, such as 1,0")
}

pub fn run(args: &Args) -> Result<()> {
    args.settings.refuse_set_before(Stage::Scoring)?;
    args.settings
        .refuse_set(|key| (key == "variation.age").then_some("a plan writes new weights; leave it out"))?;
    let mut run = args.settings.run(&args.run, &[])?;
    if !std::mem::replace(&mut run.config.design.write_path.enabled, true) {
        output::note(
            "this run's chip has its write path only with `netlist chip --set write_path.enabled=true`",
        );
    }
    let (lab, design, network) = (&args.runtime.lab(), &run.config.design, &run.checkpoint.network);
    let spinner = progress::spinner("simulating");
    let plan = writing::plan(lab, design, network)?;
    let Some(site) = args.simulate.or(args.deck) else {
        drop(spinner);
        return output::deliver(args.output.as_deref(), &table(design, &plan).csv());
    };
    let bench = Bench::new(network, &plan, site, |network| run.task.chip(&run.config, network))?;
    if design.programming.levels + design.programming.endurance > 0
        || design.variation.write_spread + design.variation.stuck > 0.0
    {
        output::note("the simulated memristors have no levels, wear, write noise or stuck states");
    }
    if args.deck.is_some() {
        drop(spinner);
        return output::deliver(args.output.as_deref(), &bench.deck.write(Dialect::Ngspice)?);
    }
    args.output.iter().try_for_each(|path| output::deliver(Some(path), &table(design, &plan).csv()))?;
    let written = bench.measure(&lab.run(&bench.deck)?)?;
    drop(spinner);
    report(design, &written, args.runtime.json)
}

fn table(design: &Design, plan: &WritePlan) -> Table {
    let plain = |name: &'static str| (name, Unit::None);
    let columns = [
        plain("layer"),
        plain("neuron"),
        plain("input"),
        plain("side"),
        plain("target_state"),
        ("target_resistance", Unit::Ohm),
        plain("action"),
        plain("address"),
        ("first_pulse", Unit::Volt),
        ("increment", Unit::Volt),
        ("highest_pulse", Unit::Volt),
        ("width", Unit::Second),
        plain("most_pulses"),
        ("limit_pin", Unit::Ampere),
        ("read", Unit::Volt),
        plain("passes"),
        ("read_current", Unit::Ampere),
    ];
    let rows = plan.devices.iter().flat_map(|device| {
        let neuron = if let Site::Neuron(_, index) = device.site { index } else { 0 };
        let [state, ohms] = [device.target, design.memristor.conductance(device.target).recip()]
            .map(|value| significant(value, 4));
        device.steps.iter().map(move |step| {
            row![
                device.site.layer(),
                neuron,
                device.input,
                device.side_name(),
                state,
                ohms,
                step.action.name(),
                // A spreadsheet would drop the first zeros of a bare one.
                format!("0b{}", device.address),
                step.volts,
                step.increment,
                plan.highest,
                step.width,
                step.most_pulses,
                plan.limit,
                plan.read,
                if step.action == WriteAction::Reset { "below" } else { "above" },
                step.amperes
            ]
        })
    });
    Table::new(columns, rows)
}

fn report(design: &Design, written: &Writing, as_json: bool) -> Result<()> {
    let Writing { devices, weight_error, disturbance, other_memristors, stresses, .. } = written;
    let rows = devices.iter().map(|one| {
        row![
            one.memristor.as_str(),
            format!("{:.3}", one.target),
            format!("{:.3}", one.state),
            one.pulses,
            one.failed_steps
        ]
    });
    let exceeded = &stresses[..stresses.partition_point(|stress| stress.is_exceeded())];
    let mut text = format!(
        "Engine: ngspice, through the chip's pins\n{}The weights are within {weight_error:.3}. The other {other_memristors} memristors \
         moved by at most {disturbance:.1e}.\n{} of {} transistors passed their rating. The worst:\n",
        Table::plain(["memristor", "target", "state", "pulses", "failed steps"], rows).text(),
        exceeded.len(),
        stresses.len()
    );
    for stress in &stresses[..exceeded.len().clamp(1, MOST_NAMED)] {
        let ([volts, rating], [first, second]) =
            ([stress.volts, stress.rating].map(|volts| rounded(volts, Unit::Volt)), stress.between);
        let time = rounded(stress.time, Unit::Second);
        text += &format!(
            "  {}: {volts} from {first} to {second} at {time}, against {rating}\n",
            stress.transistor
        );
    }
    let is_formed = design.write_path.v_form > 0.0;
    if is_formed {
        text += "No law has forming, so a model of ours stood in for it.\n";
    }
    let mut json = json!(written);
    (json["engine"], json["modelled_forming"], json["transistors"]) =
        (json!("ngspice"), json!(is_formed), json!(stresses.len()));
    (json["past_rating"], json["nearest_rating"]) = (json!(exceeded), json!(stresses[0]));
    output::result(as_json, &json, &text)?;
    let failed: usize = devices.iter().map(|one| one.failed_steps).sum();
    let problem = if !exceeded.is_empty() {
        format!(
            "{} transistors passed their rating; lower write_path.v_high, or choose a process with thick oxide",
            exceeded.len()
        )
    } else if failed > 0 || *weight_error > WORST_ERROR {
        format!(
            "{failed} steps failed, and a weight is off by {weight_error:.3}; the plan is for the nominal device, and a wider write_path.switch may help"
        )
    } else if *disturbance > WORST_DISTURBANCE {
        "another memristor moved; its law may drift by itself, or have too low a threshold for the switches' edges".to_owned()
    } else {
        return Ok(());
    };
    Err(Failure::Work(problem))
}
