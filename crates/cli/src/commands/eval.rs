use std::{num::NonZeroUsize, path::PathBuf};

use memspike_files::disk;
use memspike_netlist::{
    network::{Cost, peak_write_current},
    quantity::{Unit, rounded},
};
use memspike_train::{Evaluation, Observer, Run, Stage, Trainer, UpdateCost};
use serde_json::{Value, json};

use super::probe::Probe;
use crate::{
    args::{Ages, Csv, Engine, Runtime, Settings},
    error::Result,
    evidence::{self, Finding, Kind},
    figures::{Figure, training},
    layout_page,
    output::{
        self, evaluation, percent, progress,
        table::{Table, row},
    },
};

const PREDICTIONS: &str = "predictions.csv";
const DRAWN: &str = "the outline of the chip's layout";

/// Score a run's frozen weights: probabilities, accuracy, energy and area.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike eval runs/xor --engine whole
  memspike eval runs/xor --engine chip --rows 2
  memspike eval runs/xor --engine whole --set sim.step=250p
  memspike eval runs/xor --engine twin --set variation.drift_spread=0.02 --age 10y --out aged
  memspike eval runs/xor --probe n1_0,n1_0_w2_held --row 3
  memspike eval runs/iris --engine twin --data new_rows.csv")]
pub struct Args {
    /// The run's folder.
    run: PathBuf,
    /// What simulates it. With onchip, the energy of an update is measured too.
    #[arg(long, default_value = "spice")]
    engine: Engine,
    /// Score these rows in place of the run's own. They need no labels.
    #[arg(long, value_name = "FILE.csv")]
    data: Option<PathBuf>,
    /// The sheet of those rows, if --data is a workbook [default: the largest]
    #[arg(long, value_name = "NAME", requires = "data")]
    sheet: Option<String>,
    /// Score only this many rows, spread evenly over them all.
    #[arg(long, value_name = "N")]
    rows: Option<NonZeroUsize>,
    /// Also write the chosen labels and the probabilities, as CSV and a plot, to this folder.
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    probe: Probe,
    #[command(flatten)]
    ages: Ages,
    #[command(flatten)]
    csv: Csv,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtime: Runtime,
}

struct Counter<'a>(&'a indicatif::ProgressBar);

impl Observer for Counter<'_> {
    fn example(&self) {
        self.0.inc(1);
    }
}

/// Files are often sorted by class, so the first few would all be alike.
fn some_of<T: Clone>(all: Vec<T>, count: Option<NonZeroUsize>) -> Vec<T> {
    let count = count.map_or(all.len(), |count| all.len().min(count.get()));
    (0..count).map(|index| all[index * all.len() / count].clone()).collect()
}

pub fn run(args: &Args) -> Result<()> {
    args.settings.refuse_set_before(Stage::Scoring)?;
    let run = args.settings.run(&args.run, &[(Ages::KEY, &args.ages.oldest())])?;
    let (config, task, network) = (&run.config, &run.task, &run.checkpoint.network);
    let ((rows, numbers), rows_name) = match &args.data {
        Some(file) => (args.csv.rows(task, file, args.sheet.as_deref())?, "rows"),
        None => (
            (task.scoring_rows().to_vec(), (1..=task.scoring_rows().len()).collect()),
            evaluation::rows_name(task),
        ),
    };
    if args.probe.is_asked() {
        let folder = args.out.as_ref().unwrap_or(&args.run);
        return args.probe.run(&run, args.engine.into(), (&rows, &numbers), folder, &args.runtime);
    }
    let (rows, numbers) = (some_of(rows, args.rows), some_of(numbers, args.rows));
    if let Some(folder) = &args.out {
        disk::check_spared(
            [training::PROBABILITIES, training::AGEING]
                .iter()
                .flat_map(|name| Figure::paths(name, folder))
                .chain([folder.join(PREDICTIONS)]),
        )?;
    }
    if config.design.variation.has_mismatch()
        && (args.engine == Engine::Twin) != (run.checkpoint.engine == Engine::Twin.into())
    {
        output::note("with mismatch, a chip of one number is another chip on the twin than in ngspice");
    }
    args.settings.note_idle(config, task, args.engine.into(), &[])?;
    let (lab, ages) = (&args.runtime.lab(), args.ages.all());
    let bar = progress::bar(rows.len() * task.classes().len() * ages.len().max(1), "presenting");
    let trainer = Trainer::new(lab, config, task);
    // First, since it refuses some settings that the evaluation would not.
    let update = (args.engine == Engine::Onchip).then(|| trainer.update_cost(network)).transpose()?;
    let evaluation = trainer.evaluate(args.engine.into(), network, &rows, &Counter(&bar))?;
    let is_labelled = evaluation.accuracy.is_some();
    let baselines = is_labelled.then(|| run.linear_model(&args.run).baselines(task, &rows)).flatten();
    let (diagnosis, is_verbose) = (evaluation.diagnosis(config, network), args.runtime.verbose);
    let mut text = evaluation::answer(&evaluation, rows_name, baselines)
        + &evaluation::details(&evaluation, &numbers, is_verbose);
    let mut json = json!(evaluation);
    (json["baselines"], json["diagnosis"]) = (json!(baselines), json!(diagnosis));
    json["rows"] = json!(numbers);
    let accuracy_at = |&age: &f64| {
        let mut younger = config.clone();
        younger.design.variation.age = age;
        let trainer = Trainer::new(lab, &younger, task);
        let earlier = (younger != *config)
            .then(|| trainer.evaluate(args.engine.into(), network, &rows, &Counter(&bar)))
            .transpose()?;
        Ok(earlier.as_ref().unwrap_or(&evaluation).accuracy.map(|accuracy| (age, accuracy)))
    };
    let by_age: Vec<(f64, f64)> =
        ages.iter().map(accuracy_at).filter_map(Result::transpose).collect::<Result<_>>()?;
    if config.design.variation.age > 0.0 {
        text += &evaluation::age_text(config.design.variation.age, &by_age);
        json["age"] = json!(config.design.variation.age);
        json["by_age"] =
            by_age.iter().map(|(age, accuracy)| json!({ "age": age, "accuracy": accuracy })).collect();
    }
    if let Some(UpdateCost { energy, peak_current, .. }) = update {
        text += &evaluation::energy_text("update", &energy, is_verbose);
        (json["energy_per_update"], json["update_energy_by_block"]) = (json!(energy.total()), json!(energy));
        let bound = peak_write_current(&config.design, network);
        let [peak, most] = [peak_current, bound].map(|amperes| rounded(amperes, Unit::Ampere));
        text += &format!("Peak write current: {peak}; with every memristor fully on it could be {most}\n");
        (json["peak_write_current"], json["peak_write_current_bound"]) = (json!(peak_current), json!(bound));
    }
    let (design, is_chip) = (&config.design, evaluation.engine.is_on_pins());
    let drawn = (args.engine == Engine::Extracted).then(|| task.layout(config, network)).transpose()?;
    let cost = match &drawn {
        Some(drawn) => drawn.chip().cost(),
        None if is_chip => task.chip(config, network)?.cost(),
        None => Cost::of(design, network),
    };
    let learning = (design.synapse.subcircuit.is_none() && !is_chip && !config.is_ordinary())
        .then(|| Cost::with_training_circuit(design, network));
    text += &match &drawn {
        Some(drawn) => format!("Form: {}\n", layout_page::form(drawn)),
        None => evaluation::cost_text(cost, learning, is_verbose),
    };
    (json["transistors"], json["area"]) = (json!(cost.transistors), json!(cost.area()));
    (json["cost"], json["cost_with_training_circuit"]) = (json!(cost), json!(learning));
    json["area_method"] = json!(evaluation::AREA_METHOD);
    drawn.iter().for_each(|drawn| json["fixed_weights"] = json!(drawn.has_fixed_weights()));
    if let Some(area) =
        drawn.map(|drawn| drawn.layout.area()).or_else(|| evidence::drawn_area(&args.run, &run))
    {
        text += &format!("Area of the chip as drawn: {}\n", evaluation::area_text(area));
        (json["area"], json["area_method"]) = (json!(area), json!(DRAWN));
    }
    bar.finish_and_clear();
    if let Some(folder) = &args.out {
        if !is_chip {
            training::probabilities(task, &evaluation).save(folder)?;
        }
        if by_age.len() > 1 {
            training::ageing(task, evaluation.engine, &by_age).save(folder)?;
        }
        disk::write(&folder.join(PREDICTIONS), evaluation::prediction_table(&evaluation, &numbers).csv())?;
    }
    if is_labelled {
        keep(args, &run, &evaluation, &json)?;
    }
    output::result(args.runtime.json, &json, &text)?;
    evaluation::note_diagnosis(&diagnosis);
    Ok(())
}

/// Adds the score to the run's evidence.
fn keep(args: &Args, run: &Run, evaluation: &Evaluation, json: &Value) -> Result<()> {
    let (settings, whole) = evidence::changes(&args.run, run)?;
    let file = args.data.as_ref().and_then(|file| file.file_name());
    let source =
        file.map_or(evaluation::rows_name(&run.task).into(), |file| format!("rows of {}", file.display()));
    let rows = format!("{} {source}", evaluation.predictions.len());
    let bound = if json["area_method"] == DRAWN { "drawn in" } else { "at least" };
    let form = if json["fixed_weights"] == true { ", with fixed weights" } else { "" };
    let cells = row![
        format!("{}{form}", evaluation.engine),
        settings,
        rows.as_str(),
        evaluation.solved.map(|solved| solved.to_string()),
        evaluation.accuracy.map(percent),
        json["baselines"]["linear_model"].as_f64().map(percent),
        rounded(evaluation.energy_per_inference, Unit::Joule),
        json["area"].as_f64().map(|area| format!("{bound} {}", evaluation::area_text(area)))
    ];
    let names =
        ["engine", "settings", "rows", "solved", "accuracy", "linear model", "energy per inference", "area"];
    let grows = |key: &str| ["patterns", "predictions", "rows"].contains(&key);
    let fields = json.as_object().into_iter().flatten().filter(|field| !grows(field.0));
    let finding = Finding {
        kind: Kind::Score,
        identity: format!("{} {whole} {rows} {:?}", evaluation.engine, args.sheet),
        caption: "The command memspike eval scored the same weights.".into(),
        table: &Table::plain(names, [cells]),
        plot: None,
        result: &fields.map(|(key, value)| (key.clone(), value.clone())).collect(),
    };
    evidence::keep(&args.run, &run.checkpoint, finding);
    Ok(())
}
