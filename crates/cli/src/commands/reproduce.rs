use std::path::PathBuf;

use memspike_files::disk;
use memspike_lab::{
    Lab, bench,
    paper::{self, Comparison},
};
use memspike_netlist::{
    Design, network,
    quantity::{Unit, rounded},
    settings::Settings as _,
};
use memspike_train::{Config, EngineKind, Evaluation, Run, RunFolder, Task, Trainer};
use serde_json::json;

use crate::{
    args::{Engine, Runtime, Settings},
    error::{Failure, Result},
    figures::{self, Figure},
    output::{
        self, percent, progress, schematic,
        table::{Table, row},
    },
    report::Report,
    training,
};

/// Rebuild every result figure and table of the paper, as one HTML report.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  memspike reproduce --out report\n  memspike reproduce --out report --engine twin"
)]
pub struct Args {
    /// The folder for index.html, and each figure's plot, CSV and decks.
    #[arg(long, value_name = "DIR", default_value = "report")]
    out: PathBuf,
    /// What trains XOR. The twin takes seconds; spice takes minutes, and resumes if stopped.
    #[arg(long, default_value = "spice")]
    engine: Engine,
    /// Show this XOR run in place of training one.
    #[arg(long, value_name = "RUN", conflicts_with = "engine")]
    from: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtime: Runtime,
}

/// A heading, a schematic, and figures with their captions.
type Section = (&'static str, String, Vec<(Figure, String)>);

pub fn run(args: &Args) -> Result<()> {
    let (config, lab) = (config(args)?, &args.runtime.lab());
    let (run, evaluation) = xor(args, lab, &config)?;
    let spinner = progress::spinner("measuring the cells");
    let (mut sections, mut comparisons) = cells(lab, &config.design)?;
    spinner.finish_and_clear();
    comparisons.push(paper::xor_accuracy(
        evaluation.patterns_right as f64 / evaluation.patterns.len() as f64,
        &evaluation.engine.to_string(),
    ));
    sections.push(learning(&run, &evaluation)?);

    let rows = comparisons.iter().map(|one| {
        let [paper, ours] = [one.paper, one.ours]
            .map(|value| if one.unit == Unit::None { percent(value) } else { rounded(value, one.unit) });
        row![one.quantity.as_str(), paper, ours, one.error().map(percent), one.source.as_str()]
    });
    let table = Table::plain(["quantity", "paper", "ours", "error", "ours comes from"], rows);
    let mut report = Report::new("Contrastive learning in memristor-based neuromorphic systems, reproduced");
    report.paragraph(&format!(
        "The results of Merkel and Ororbia (arXiv 2409.10887), beside those of memspike {} on {}.",
        env!("CARGO_PKG_VERSION"),
        lab.simulator().library()?.version
    ));
    report.table(&table);
    for (heading, schematic, figures) in &sections {
        report.heading(heading);
        report.picture(schematic, "");
        for (figure, caption) in figures {
            report.figure(figure, caption)?;
            figure.save(&args.out)?;
        }
    }
    report.folded("Every setting", &run.config.to_toml());
    let page = args.out.join("index.html");
    disk::write(&args.out.join("comparison.csv"), table.csv())?;
    disk::write(&page, report.finish())?;

    let rows: Vec<_> = (comparisons.iter())
        .map(|one| json!({ "quantity": one.quantity, "paper": one.paper, "ours": one.ours, "error": one.error(), "source": one.source }))
        .collect();
    let text = format!("{}The report is {}\n", table.text(), page.display());
    output::result(
        args.runtime.json,
        &json!({ "report": page.to_string_lossy(), "comparisons": rows }),
        &text,
    )
}

/// The paper's system, unless a run is shown.
fn config(args: &Args) -> Result<Config> {
    match &args.from {
        Some(folder) => args.settings.apply(Run::load(folder)?.config, &[]),
        None => args.settings.resolve(&[], |recipe, lab| recipe.for_grid(lab, &Task::logic("xor")?, 1, &[])),
    }
}

fn xor(args: &Args, lab: &Lab, config: &Config) -> Result<(Run, Evaluation)> {
    let task = Task::logic("xor")?;
    if let Some(folder) = &args.from {
        let run = Run::load(folder)?;
        if run.task != task || run.config.design != config.design {
            return Err(Failure::input(
                folder.display(),
                "it is not an XOR run of these circuits; give one, with no settings that change its cells",
            ));
        }
        let Run { config, checkpoint, .. } = &run;
        let trainer = Trainer::new(lab, config, &task);
        let evaluation =
            trainer.evaluate(checkpoint.engine, &checkpoint.network, task.scoring_rows(), &())?;
        return Ok((run, evaluation));
    }
    let (engine, trainer) = (EngineKind::from(args.engine), Trainer::new(lab, config, &task));
    let mut run = Run::new(config.clone(), task.clone(), trainer.start(engine)?);
    let is_this_run =
        |old: &Run| old.config == *config && old.task == task && old.checkpoint.engine == engine;
    let is_usable =
        |path: &PathBuf| RunFolder::is_vacant(path) || Run::load(path).is_ok_and(|old| is_this_run(&old));
    let path = (1..).map(|number| args.out.join(format!("xor-{number}"))).find(is_usable).unwrap_or_default();
    let folder = RunFolder::lock(&path)?;
    if Run::exists(&path) {
        run = Run::load(&path)?;
    } else {
        folder.create(&run)?;
    }
    let (evaluation, _) = training::finish(lab, &folder, &mut run, args.runtime.progress)?;
    Ok((run, evaluation))
}

fn cells(lab: &Lab, design: &Design) -> Result<(Vec<Section>, Vec<Comparison>)> {
    const ENGINE: &str = "ngspice";
    let sweep = bench::memristor::measure(design, &lab.run(&bench::memristor::deck(design))?)?;
    let ramp = bench::neuron::ramp_deck(design, 2.0 * design.presentation.input_current);
    let ramp_plot = lab.run(&ramp)?;
    let rates = bench::neuron::sweep(lab, design, bench::neuron::CURRENTS)?;
    let trace_plot = lab.run(&bench::trace::deck(design, bench::trace::CURRENTS))?;
    let traces = bench::trace::measure(design, &trace_plot)?;
    let synapses = bench::synapse::deck(design, &bench::synapse::weights(), design.presentation.window);
    let transfer = bench::synapse::measure(design, &lab.run(&synapses)?)?;

    let pulse = |point: &bench::trace::Point| {
        format!("{} at {}", rounded(point.pulse_width, Unit::Second), rounded(point.current, Unit::Ampere))
    };
    let pulses = traces.iter().map(pulse).collect::<Vec<_>>().join(", ");
    let memristor = vec![(
        figures::memristor::pinched_loop(design, &sweep, ENGINE),
        "The model with the paper's parameters. The paper's measured points are not published as data, so they are not shown.".into(),
    )];
    let neuron = vec![
        (
            figures::neuron::ramp(ramp, &ramp_plot, ENGINE)?,
            "The rate follows the input. Past the threshold, the latch lifts the membrane to the supply."
                .into(),
        ),
        (
            figures::neuron::rates(design, &rates, ENGINE),
            "The circuit against the paper's equations for rate and count.".into(),
        ),
    ];
    let trace = vec![(
        figures::trace::waveforms(design, &traces, &trace_plot, ENGINE)?,
        format!("The pulse runs from the discharge clock's edge to the buffer's fall: {pulses}."),
    )];
    let synapse = vec![(
        figures::synapse::transfer(synapses, &transfer, ENGINE),
        format!("Within {} of full scale of a straight line.", percent(transfer.nonlinearity)),
    )];
    let sections = [("Memristor", memristor), ("Neuron", neuron), ("Trace", trace), ("Synapse", synapse)];
    let sections =
        sections.into_iter().map(|(cell, figures)| section(cell, cell, figures)).collect::<Result<_>>()?;
    Ok((sections, paper::compare(lab, design, &sweep, &rates, &traces)?))
}

fn learning(run: &Run, evaluation: &Evaluation) -> Result<Section> {
    let Run { config, task, checkpoint, .. } = run;
    let deck = network::whole(&config.design, &checkpoint.network, &task.pattern(config, "011")?);
    let epochs = checkpoint.epochs_on(checkpoint.engine);
    let verdict = if evaluation.solved == Some(true) { "Solved" } else { "Not solved" };
    let figures = vec![
        (
            figures::training::mse(task, checkpoint),
            format!("Seed {}. The paper's curve comes from a behavioural model.", config.train.seed),
        ),
        (
            figures::training::probabilities(task, evaluation).with_deck(deck),
            format!(
                "{verdict} after {epochs} epochs on this engine and {} on the twin before it. The deck presents 011 to the trained network. {}",
                checkpoint.history.len() - epochs,
                output::evaluation::conditions_text(&evaluation.conditions).trim_end().replace('\n', ". ")
            ),
        ),
    ];
    section("Goodness and XOR", "goodness", figures)
}

/// The cell is drawn from the first deck among the figures.
fn section(heading: &'static str, cell: &str, figures: Vec<(Figure, String)>) -> Result<Section> {
    let deck = figures.iter().find_map(|(figure, _)| figure.deck.as_ref());
    let drawing = deck.map(|deck| schematic::of_cell(deck, &cell.to_lowercase())).transpose()?;
    Ok((heading, drawing.unwrap_or_default(), figures))
}
