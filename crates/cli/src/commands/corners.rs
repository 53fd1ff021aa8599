use std::path::PathBuf;

use memspike_lab::bench;
use memspike_netlist::{process, settings::Settings as _};
use memspike_train::{Corner, Stage, Trainer};
use serde_json::{Value, json};

use crate::{
    args::{Engine, Runtime, Settings},
    error::{Failure, Result},
    evidence::{self, Finding, Kind},
    figures::corners::{Scored, figure},
    output::{self, evaluation, progress},
};

/// Score a run's frozen weights at the corners of temperature, supply, process, passives and reference current.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike corners runs/xor
  memspike corners runs/xor --combined --engine twin
  memspike corners runs/own --sections ss,ff")]
pub struct Args {
    /// The run's folder.
    run: PathBuf,
    /// What simulates it. The twin is calibrated anew at each corner.
    #[arg(long, default_value = "spice")]
    engine: Engine,
    /// Also try the extremes of temperature with those of supply, and the passives' with the reference's and the transistors'.
    #[arg(long)]
    combined: bool,
    /// On a library from --model-card, the .lib sections to try as its corners.
    #[arg(long, value_name = "ss,ff", value_delimiter = ',')]
    sections: Vec<String>,
    /// Write the table and the plot to this folder [default: the run's]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtime: Runtime,
}

pub fn run(args: &Args) -> Result<()> {
    args.settings.refuse_set_before(Stage::Scoring)?;
    let run = args.settings.run(&args.run, &[])?;
    let (design, task, lab) = (&run.config.design, &run.task, &args.runtime.lab());
    if !args.sections.is_empty() && design.process.library.is_empty() {
        return Err(Failure::input("--sections", "this run has no library from --model-card; leave it out"));
    }
    let mut corners = Corner::standard(design);
    corners.extend(args.sections.iter().map(|name| Corner::of_process(design, name)));
    corners.extend(Corner::of_bench(design));
    corners.extend(
        [Corner::combined(design), Corner::of_speed(design), Corner::of_passives(design)]
            .concat()
            .into_iter()
            .filter(|_| args.combined),
    );

    // These take a moment, so a corner that cannot be read is found before any is scored.
    let span = |corner: &Corner| {
        corner.design.validate()?;
        Ok(bench::bias::measure(lab, &corner.design, false)?.read_span)
    };
    let spans: Vec<f64> = corners.iter().map(span).collect::<Result<_>>()?;

    let (bar, mut scored) = (progress::bar(corners.len(), "corners"), Vec::new());
    for (Corner { name, design, .. }, read_span) in corners.into_iter().zip(spans) {
        let mut config = run.config.clone();
        config.design = design;
        if read_span > config.design.memristor.read_limit() {
            output::note(&format!(
                "at {name} the read voltage is past the memristor's threshold, so reads move the weights"
            ));
        }
        let full = config.design.presentation.input_current * config.design.variation.reference;
        let rate = bench::neuron::sweep(lab, &config.design, &[full])?[0].rate;
        let trainer = Trainer::new(lab, &config, task);
        let evaluation =
            trainer.evaluate(args.engine.into(), &run.checkpoint.network, task.scoring_rows(), &())?;
        let read_span = config.design.synapse.subcircuit.is_none().then_some(read_span);
        scored.push(Scored { name, design: config.design, evaluation, rate, read_span });
        bar.inc(1);
    }
    bar.finish_and_clear();

    let (figure, folder, first) =
        (figure(task, &scored), args.out.as_ref().unwrap_or(&args.run), &scored[0].evaluation);
    figure.save(folder)?;
    let skew = |one: &Scored| {
        Some(format!("At {} this process has {}\n", one.name, process::skew(&one.design.process)?))
    };
    let conditions = format!(
        "Engine: {}; the neuron's rate and the read voltage are from ngspice\n{}{}",
        first.engine,
        evaluation::conditions_text(&first.conditions),
        scored.iter().filter_map(skew).collect::<String>(),
    );
    let text =
        format!("{}\n{conditions}The table and the plot are in {}\n", figure.data.text(), folder.display());
    let result = |of: fn(&Scored) -> Value| json!({ "engine": first.engine, "conditions": first.conditions, "corners": Vec::from_iter(scored.iter().map(of)) });
    let (settings, whole) = evidence::changes(&args.run, &run)?;
    let finding = Finding {
        kind: Kind::Corners,
        identity: format!(
            "{} {whole} {:?}",
            first.engine,
            Vec::from_iter(scored.iter().map(|one| &one.name))
        ),
        caption: format!("{}Settings: {settings}.", conditions.replace('\n', ". ")),
        table: &figure.data,
        plot: Some(&figure.svg),
        result: &result(Scored::summary),
    };
    evidence::keep(&args.run, &run.checkpoint, finding);
    output::result(args.runtime.json, &result(Scored::json), &text)
}
