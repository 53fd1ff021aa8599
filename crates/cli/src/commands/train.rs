use std::{
    path::{Path, PathBuf},
    time::Instant,
};

use memspike_lab::Lab;
use memspike_netlist::{Design, device::Pulser, settings::Settings as _};
use memspike_train::{
    EngineKind, Mapping, Readout, Run, RunFolder, Schedule, Start, Trainer, search, study::Axis, weights,
};
use serde_json::json;

use crate::{
    args::{self, Data, Engine, Given, Runtime, Settings},
    error::{Failure, Result},
    evidence,
    output::{self, evaluation, progress},
    report, training,
};

/// Train a network by CSDP or one of its rivals, with the circuit in the loop.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike train xor
  memspike train xor --warm-start --out runs/xor
  memspike train xor --out runs/xor --resume
  memspike train iris.csv --label species --engine twin")]
pub struct Args {
    /// xor, xnor, and, or, nand, nor, a table (text, which may be .gz, or a workbook), an IDX file of images, or an .npz archive.
    task: String,
    /// The run's folder [default: a new one under runs/]
    #[arg(long, value_name = "RUN")]
    out: Option<PathBuf>,
    /// What simulates each presentation [default: spice]
    #[arg(long)]
    engine: Option<Engine>,
    /// The seed of the first weights, the order of examples and the test split.
    #[arg(long, value_name = "N")]
    seed: Option<String>,
    /// The most epochs to run.
    #[arg(long, value_name = "N")]
    epochs: Option<String>,
    /// The layer sizes.
    #[arg(long, value_name = "5,3")]
    layers: Option<String>,
    /// Learn on the twin first, then go on with the engine until it agrees.
    #[arg(long)]
    warm_start: bool,
    /// Go on from the folder's last checkpoint, or start if it has none.
    #[arg(long, requires = "out")]
    resume: bool,
    /// Replace a run that is in the folder.
    #[arg(long, requires = "out", conflicts_with = "resume")]
    force: bool,
    /// Start from these weights: a table of layer, neuron, input and weight, or a network in a .nir file.
    #[arg(long, value_name = "FILE", conflicts_with = "layers")]
    weights: Option<PathBuf>,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtime: Runtime,
}

impl Args {
    fn shorthands(&self) -> [(&'static str, &Option<String>); 3] {
        [("train.seed", &self.seed), ("train.epochs", &self.epochs), ("train.layers", &self.layers)]
    }
}

pub fn run(args: &Args) -> Result<()> {
    let started = Instant::now();
    let lab = args.runtime.lab();
    let (folder, mut run, Begun { search_seconds, mapping }) = open(args, &lab)?;
    let lab = lab.save_failures_in(folder.path());
    let (evaluation, baselines) = training::finish(&lab, &folder, &mut run, args.runtime.progress)?;

    let diagnosis = evaluation.diagnosis(&run.config, &run.checkpoint.network);
    let checkpoint = &run.checkpoint;
    let (epochs, seconds) = (checkpoint.epochs_on(checkpoint.engine), started.elapsed().as_secs_f64());
    let warm_epochs = checkpoint.history.len() - epochs;
    let (programming_text, programming) = output::programming::of_run(&run);
    let result = json!({
        "engine": checkpoint.engine,
        "rule": evaluation.conditions.rule,
        "readout": evaluation.conditions.readout,
        "timing": evaluation.conditions.timing,
        "outside_circuit": evaluation.conditions.outside_circuit,
        "label": run.task.label_name(),
        "notes": run.task.notes(),
        "solved": evaluation.solved,
        "epochs": epochs,
        "transients": lab.transients(),
        "warm_epochs": warm_epochs,
        "converged": checkpoint.converged,
        "accuracy": evaluation.accuracy,
        "mse": evaluation.mse,
        "baselines": baselines,
        "diagnosis": diagnosis,
        "search": checkpoint.choice,
        "search_seconds": search_seconds,
        "mapping": mapping,
        "programming": programming,
        "seconds": seconds,
        "run": folder.path().to_string_lossy(),
        "report": folder.path().join(report::FILE).to_string_lossy(),
    });
    let warm = if warm_epochs > 0 { format!(" after {warm_epochs} on the twin") } else { String::new() };
    let searching = search_seconds.map(|own| format!(", {:.0}% of it searching", 100.0 * own / seconds));
    let numbers = Vec::from_iter(1..=evaluation.predictions.len());
    let text = format!(
        "{}{}{}{}{epochs} epochs{warm}; {} transients in {seconds:.1} s{}. The run is in {}\n",
        evaluation::answer(&evaluation, evaluation::rows_name(&run.task), baselines),
        output::choice::text(&run) + &mapping.as_ref().map(args::mapping_text).unwrap_or_default(),
        evaluation::details(&evaluation, &numbers, args.runtime.verbose),
        if args.runtime.verbose { &programming_text } else { "" },
        lab.transients(),
        searching.unwrap_or_default(),
        folder.path().display()
    );
    output::result(args.runtime.json, &result, &text)?;
    evaluation::note_diagnosis(&diagnosis);
    Ok(())
}

/// What was done just now to start a run.
#[derive(Default)]
struct Begun {
    search_seconds: Option<f64>,
    mapping: Option<Mapping>,
}

fn open(args: &Args, lab: &Lab) -> Result<(RunFolder, Run, Begun)> {
    if let Some(path) = args.out.as_deref().filter(|path| args.resume && Run::exists(path)) {
        let folder = RunFolder::lock(path)?;
        let run = resumed(args, path)?;
        folder.save_config(&run.config)?;
        return Ok((folder, run, Begun::default()));
    }
    // Everything is checked before the folder is touched.
    let task = args.data.task(&args.task, &args.settings)?;
    let given = args.weights.as_deref().map(|file| Given::read(file, &args.data.csv)).transpose()?;
    let mut config = match &given {
        Some(given) => given.config(&args.settings, &task, &args.shorthands())?,
        None => args.settings.for_task(&task, &args.shorthands())?,
    };
    let engine = args.engine.map_or(EngineKind::Spice, Into::into);
    let open = if given.is_some() { Vec::new() } else { search::open_keys(&config, &task) };
    // The search gives fields to whoever sets their number.
    let fields = [Axis::parse("train.encoding", "fields")?];
    args.settings.note_idle(
        &config,
        &task,
        engine,
        if open.contains(&fields[0].key) { &fields } else { &[] },
    )?;
    let task = task.split(&config.train);
    if given.is_some() && config.train.readout == Readout::Dealt {
        output::note(
            "first-layer neuron n is read only for label n mod the classes; for a network trained elsewhere, --set train.readout=activity",
        );
    }
    let (given, mapping) = given.map(|given| given.weights(lab, &config, &task)).transpose()?.unzip();
    let given = given.map(|network| weights::copied(&config.design, network));
    let start = Start::on(engine).warm(args.warm_start).weights(given);
    Trainer::new(lab, &config, &task).start(start.clone())?;
    note_unreal_pulses(&config.design);
    lab.simulator().library()?;

    let path = args.out.clone().unwrap_or_else(|| unused_folder(task.name()));
    let check_vacant = || match args.force || RunFolder::is_vacant(&path) {
        true => Ok(()),
        false if Run::exists(&path) => Err(Failure::input(
            path.display(),
            "it holds a run; go on with --resume, replace it with --force, or choose another --out",
        )),
        false => Err(Failure::input(
            path.display(),
            "it has other files in it; choose another --out, or write among them with --force",
        )),
    };
    check_vacant()?;
    training::results_in(&path)?;
    let folder = RunFolder::lock(&path)?;
    // Another command may have come and gone before the lock was ours.
    check_vacant()?;
    let (spinner, started) = (progress::spinner("searching"), Instant::now());
    let choice = search::choose(lab, &mut config, &task, &open, &|| spinner.tick())?;
    let seconds = choice.as_ref().map(|_| started.elapsed().as_secs_f64());
    let mut checkpoint = Trainer::new(lab, &config, &task).start(start)?;
    checkpoint.choice = choice;
    let run = Run::new(config, task, checkpoint);
    folder.create(&run)?;
    evidence::clear(folder.path());
    Ok((folder, run, Begun { search_seconds: seconds, mapping: mapping.flatten() }))
}

/// A config of an older format has no limits on its pulses.
fn note_unreal_pulses(design: &Design) {
    let mut limited = design.clone();
    limited.programming = Default::default();
    let is_unlimited = design.programming.v_max == Design::ideal().programming.v_max;
    if let Some(cause) = Pulser::new(&limited).check().err().filter(|_| is_unlimited) {
        output::note(&format!("this config sets no limits on its pulses; with the usual ones, {cause}"));
    }
}

fn unused_folder(name: &str) -> PathBuf {
    let numbered = (2..).map(|number| format!("{name}-{number}"));
    [name.to_owned()]
        .into_iter()
        .chain(numbered)
        .map(|name| Path::new("runs").join(name))
        .find(|path| !path.exists())
        .unwrap_or_default()
}

/// The stored run. Flags may repeat what it was started with, but only the epochs may change.
fn resumed(args: &Args, path: &Path) -> Result<Run> {
    let mut run = Run::load(path)?;
    let asked = args.settings.apply(run.config.clone(), &args.shorthands())?;
    let schedule_moves = asked.train.rate_decay > 0.0 || asked.train.schedule != Schedule::Together;
    if schedule_moves && asked.train.epochs != run.config.train.epochs {
        output::note(
            "the rate's decay and the greedy schedule follow --epochs, so this differs from a run that had that many from the start",
        );
    }
    run.config.train.epochs = asked.train.epochs;
    run.checkpoint.check_models(&run.config)?;
    let changed_keys = asked.changed_keys(&run.config);
    // The data may have moved since; the run has its own copy.
    let same_task = match args.data.task_like(&args.task, &args.settings, Some(&run.task)) {
        Err(_) if !Path::new(&args.task).exists() => args.data.may_have_been(&args.task, &run.task),
        task => task?.split(&run.config.train) == run.task,
    };
    if args.weights.is_some() {
        output::note("--weights only starts a run; this one goes on from its checkpoint");
    }
    let difference = if let Some(key) = changed_keys.first() {
        format!("value of {key}")
    } else if args.engine.is_some_and(|engine| run.checkpoint.engine != engine.into())
        || (args.warm_start && !run.checkpoint.warm_start)
    {
        "engine".to_owned()
    } else if !same_task {
        "task".to_owned()
    } else {
        return Ok(run);
    };
    Err(Failure::input(
        path.display(),
        format!(
            "the run was started with another {difference}; repeat its flags, or train into a new folder"
        ),
    ))
}
