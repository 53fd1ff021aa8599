//! `sweep` and `vary` make a study; `collect` and `job` go on with one.

use std::path::{Path, PathBuf};

use memspike_files::disk;
use memspike_lab::Lab;
use memspike_netlist::{
    process,
    quantity::Unit,
    settings::{CONFIG_FORMAT, Duration, Kind, Range},
};
use memspike_train::{
    Config, Recipe, Run, RunFolder, Stage,
    study::{Axis, Plan, Study, summarise},
};
use serde_json::{Value, json};

use crate::{
    args::{Ages, Data, Engine, Runtime, Settings, Shorthands, split_assignment},
    error::{Failure, Result},
    evidence::{self, Finding},
    figures,
    output::{self, percent, progress, table::Table},
    slurm::{self, Choices, Submission},
};

/// Train at every point of a grid of settings and seeds. Repeat the command to resume.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike sweep xor --engine twin --seeds 1..200 --out seeds
  memspike sweep xor --engine twin --grid train.rate=0.1,0.2,0.4 --grid 'train.layers=5,3;8,4' --out grid
  memspike sweep xor --engine twin --grid preset=default,ideal --out presets
  memspike sweep xor --seeds 1..50 --out cluster --slurm --sbatch=--partition=short")]
pub struct Sweep {
    /// xor, xnor, and, or, nand, nor, or a CSV file.
    task: String,
    /// The study's folder.
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The seeds at each point.
    #[arg(long, default_value = "1..5")]
    seeds: String,
    /// Start each training on the twin.
    #[arg(long)]
    warm_start: bool,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    shared: Shared,
}

/// Copy a run's weights onto many imperfect chips, and give the yield. Repeat the command to resume.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  memspike vary runs/xor --samples 20 --mismatch 10m --stuck 0.01
  memspike vary runs/xor --samples 10 --grid variation.mismatch=0,10m,20m,30m --out mismatch
  memspike vary runs/xor --set variation.drift_spread=0.02 --age 10y --out aged
  memspike vary runs/xor --samples 3 --mismatch 30m --retrain 20 --out retrained")]
pub struct Vary {
    /// The run's folder.
    run: PathBuf,
    /// The number of chips at each point.
    #[arg(long, default_value_t = 20, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    samples: u32,
    /// Train each chip in place, for at most this many epochs, before scoring it.
    #[arg(long, value_name = "EPOCHS")]
    retrain: Option<String>,
    /// The study's folder [default: one inside the run]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    ages: Ages,
    #[command(flatten)]
    shared: Shared,
}

/// Gather a study's results, and name the jobs that are missing.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  memspike collect cluster\n  memspike collect cluster --rerun --slurm")]
pub struct Collect {
    /// The study's folder.
    study: PathBuf,
    /// Run the missing jobs first. --slurm implies it.
    #[arg(long)]
    rerun: bool,
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    runtime: Runtime,
}

/// Run one array task's share of a study. Slurm calls this.
#[derive(clap::Args)]
pub struct Job {
    study: PathBuf,
    task: usize,
    #[command(flatten)]
    runtime: Runtime,
}

#[derive(clap::Args)]
struct Shared {
    /// What simulates each job.
    #[arg(long, default_value = "spice")]
    engine: Engine,
    /// A setting and its values: a list, or a range such as 1..10. Give it once for each axis. The key `preset` takes names as --config does, and `default`.
    #[arg(long, value_name = "KEY=VALUES")]
    grid: Vec<String>,
    /// The accuracy that counts towards the yield [default: 1 for a truth table, otherwise 0.9]
    #[arg(long, value_name = "FRACTION", value_parser = |text: &str| Range(Unit::None, 0.0, 1.0).parse(text))]
    pass: Option<f64>,
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtime: Runtime,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Cluster")]
struct Place {
    /// Submit the jobs as a Slurm array. The folder and this program must be on a shared disk.
    #[arg(long)]
    slurm: bool,
    /// An option for sbatch, such as --sbatch=--time=2:00:00. The study keeps it for later submissions.
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Do not reuse the study's earlier --sbatch options and --throttle.
    #[arg(long, requires = "slurm")]
    forget_sbatch: bool,
    /// The most tasks of the array that run at once; 0 for no limit.
    #[arg(long, value_name = "N", requires = "slurm")]
    throttle: Option<u32>,
    /// Return once the array is submitted, and leave the rest to `memspike collect`.
    #[arg(long, requires = "slurm")]
    detach: bool,
}

impl Shared {
    fn grid(&self) -> Result<Vec<Axis>> {
        let axis = |text: &String| {
            split_assignment("--grid", text).and_then(|(key, values)| Ok(Axis::parse(key, values)?))
        };
        let grid: Vec<Axis> = self.grid.iter().map(axis).collect::<Result<_>>()?;
        let is_swept = |key: &str| grid.iter().any(|axis| axis.key == key);
        self.settings.refuse_any(|key| is_swept(key).then_some("--grid gives its values; leave one out"))?;
        Ok(grid)
    }

    /// The config at each point of the axes that need one. A preset comes after any --config.
    fn presets(
        &self,
        grid: &[Axis],
        shorthands: &Shorthands,
        resolve: impl Fn(Recipe, &Lab) -> memspike_train::Result<Config>,
    ) -> Result<Vec<Config>> {
        let mut points = vec![Vec::new()];
        for axis in grid.iter().filter(|axis| axis.needs_configs()) {
            let longer = |point: &Vec<_>| {
                Vec::from_iter(
                    axis.values.iter().map(|value| [point.clone(), vec![(&axis.key, value)]].concat()),
                )
            };
            points = points.iter().flat_map(longer).collect();
        }
        let add = |recipe: Recipe, &(key, value): &(&String, &String)| match (key.as_str(), value.as_str()) {
            (Axis::PRESET, "default") => Ok(recipe),
            (Axis::PRESET, name) => recipe.config(name),
            _ => Ok(recipe.set(key, value)),
        };
        let under = |point: &Vec<_>| {
            self.settings.resolve(shorthands, |recipe, lab| resolve(point.iter().try_fold(recipe, add)?, lab))
        };
        points.iter().filter(|point| !point.is_empty()).map(under).collect()
    }

    fn start(&self, path: &Path, plan: Plan, keep: Keep) -> Result<()> {
        if !Study::exists(path) && !RunFolder::is_vacant(path) {
            return Err(Failure::input(path.display(), "it has other files in it; choose another --out"));
        }
        let (_lock, study) = Study::create_at(path, plan.pass_at(self.pass))?;
        study.plan().notes()?.iter().for_each(|note| output::note(note));
        finish(&study, Some(&self.place), &self.runtime, keep)
    }
}

pub fn sweep(args: &Sweep) -> Result<()> {
    args.shared
        .settings
        .refuse_set(|key| (key == "train.seed").then_some("a sweep takes its seeds from --seeds"))?;
    // The command that made a study resumes it, with the defaults that it had then.
    let stored = Study::open(&args.out).ok().filter(|study| study.plan().config_format() < CONFIG_FORMAT);
    let task = args.data.task_like(
        &args.task,
        &args.shared.settings,
        stored.as_ref().filter(|study| study.plan().config_format() == 1).map(|study| study.plan().task()),
    )?;
    let grid = args.shared.grid()?;
    let format = stored.map_or(CONFIG_FORMAT, |study| study.plan().config_format());
    let swept: Vec<&str> = grid.iter().map(|axis| axis.key.as_str()).collect();
    let resolve = |recipe: Recipe, lab: &Lab| recipe.for_grid(lab, &task, format, &swept);
    let (config, presets) =
        (args.shared.settings.resolve(&[], resolve)?, args.shared.presets(&grid, &[], resolve)?);
    args.shared.settings.note_idle(&config, &task, args.shared.engine.into(), &grid)?;
    let sweeps = |prefix: &str| grid.iter().any(|axis| axis.key.starts_with(prefix));
    if (sweeps("variation.") || !config.design.variation.is_ideal()) && !sweeps("variation.chip") {
        output::note(
            "every seed trains on the same chip, so the yield is over seeds; add --grid variation.chip=1..N for more",
        );
    }
    if !task.is_truth_table() && !config.design.filter.enabled && sweeps("train.layers") {
        output::note(
            "goodness.current stays as it is for every size; `train --layers` would scale it, so sweep it too",
        );
    }
    let plan = Plan::sweep(&config, task, args.shared.engine.into(), grid, &args.seeds)?.presets(&presets)?;
    let plan = plan.searching(&if presets.is_empty() { vec![config] } else { presets });
    args.shared.start(&args.out, plan.warm_start(args.warm_start), None)
}

pub fn vary(args: &Vary) -> Result<()> {
    let (mut run, mut grid) = (Run::load(&args.run)?, args.shared.grid()?);
    if args.ages.oldest().is_some() {
        args.shared
            .settings
            .refuse_set(|key| (key == Ages::KEY).then_some("--age gives its values; leave one out"))?;
        grid.insert(
            0,
            Axis::parse(
                Ages::KEY,
                &Vec::from_iter(args.ages.all().into_iter().map(Duration::text)).join(","),
            )?,
        );
    }
    args.shared.settings.refuse_set_before(if args.retrain.is_some() {
        Stage::Learning
    } else {
        Stage::Scoring
    })?;
    run.notes().iter().for_each(|note| output::note(note));
    let chip = run.config.design.variation.chip;
    let (shorthands, stored) = ([("train.epochs", &args.retrain)], run.config.clone());
    let resolve = |recipe: Recipe, lab: &Lab| recipe.for_weights(lab, &stored);
    run.config = args.shared.settings.resolve(&shorthands, resolve)?;
    let mut presets = args.shared.presets(&grid, &shorthands, resolve)?;
    args.shared.settings.note_idle(&run.config, &run.task, args.shared.engine.into(), &grid)?;
    let has_pdk = !process::corners(&run.config.design.process).is_empty();
    let variation = &mut run.config.design.variation;
    if variation.chip != chip {
        return Err(Failure::input(
            "--chip",
            "vary runs chips 1 to --samples; score a single chip with `memspike eval --chip`",
        ));
    }
    let sweeps_variation = grid.iter().any(|axis| axis.key.starts_with("variation."));
    if variation.is_ideal() && (sweeps_variation || args.shared.settings.sets_variation()) {
        output::note(
            "where every spread is zero all chips are the same, so the interval there means nothing",
        );
    } else if variation.is_ideal() {
        let has_transistors = args.shared.engine != Engine::Twin;
        (variation.pdk_mismatch, variation.device_spread) = (has_transistors && has_pdk, 0.1);
        variation.mismatch = if has_transistors && !has_pdk { 0.01 } else { 0.0 };
        let mismatch = if variation.pdk_mismatch { "pdk".to_owned() } else { variation.mismatch.to_string() };
        output::note(&format!("no variation was given; using --mismatch {mismatch} --device-spread 0.1"));
        let ideal =
            presets.iter_mut().map(|preset| &mut preset.design.variation).filter(|own| own.is_ideal());
        ideal.for_each(|own| own.clone_from(variation));
    }
    let (checkpoint, changes) = (run.checkpoint.clone(), evidence::changes(&args.run, &run)?);
    let plan = Plan::vary(run, args.shared.engine.into(), grid, args.samples as usize)?
        .presets(&presets)?
        .retrain(args.retrain.is_some());
    let is_usable = |path: &PathBuf| {
        !path.exists()
            || Study::open(path).is_ok_and(|study| *study.plan() == plan.clone().pass_at(args.shared.pass))
    };
    let own =
        || (1..).map(|number| args.run.join(format!("vary-{number}"))).find(is_usable).unwrap_or_default();
    let path = args.out.clone().unwrap_or_else(own);
    let keep = |conditions: &str, table: &Table, svg: &str, result: &Value| {
        let retrained = if args.retrain.is_some() { "Each chip is retrained. " } else { "" };
        let finding = Finding {
            kind: evidence::Kind::Yield,
            identity: format!("{conditions} {} {} {retrained}", changes.1, result["axes"]),
            caption: format!("{conditions} {retrained}Settings: {}.", changes.0),
            table,
            plot: Some(svg),
            result,
        };
        evidence::keep(&args.run, &checkpoint, finding);
    };
    args.shared.start(&path, plan, Some(&keep))
}

pub fn collect(args: &Collect) -> Result<()> {
    let study = Study::open(&args.study)?;
    let place = (args.rerun || args.place.slurm).then_some(&args.place);
    let _lock = place.map(|_| RunFolder::lock(&args.study)).transpose()?;
    finish(&study, place, &args.runtime, None)
}

pub fn job(args: &Job) -> Result<()> {
    let study = Study::open(&args.study)?;
    let own = (args.task..study.plan().jobs()).step_by(slurm::TASKS).filter(|_| args.task < slurm::TASKS);
    let jobs = study.missing_among(own);
    match run_here(&study, &jobs, &args.runtime) {
        0 => Ok(()),
        failed => Err(Failure::Work(format!("{failed} of {} jobs failed", jobs.len()))),
    }
}

fn describe(plan: &Plan, job: usize) -> String {
    let values: Vec<String> = plan
        .axes()
        .iter()
        .zip(plan.values(job))
        .map(|(axis, value)| format!("{}={value}", axis.key))
        .collect();
    format!("job {job} ({})", values.join(" "))
}

/// Gives the number of jobs that failed.
fn run_here(study: &Study, jobs: &[usize], runtime: &Runtime) -> usize {
    let bar = progress::bar(jobs.len(), "jobs");
    let failures = study.run(&runtime.lab().save_failures_in(study.folder()), jobs, &|| bar.inc(1));
    for (job, error) in failures.iter().take(MOST_NAMED) {
        output::note(&format!("{} failed: {error}", describe(study.plan(), *job)));
    }
    failures.len()
}

const MOST_NAMED: usize = 20;

fn submit(study: &Study, missing: &[usize], place: &Place) -> Result<Submission> {
    let mut choices = Choices::load(study.folder())?;
    if place.forget_sbatch {
        (choices.options, choices.throttle) = (Vec::new(), None);
    }
    let _spinner = progress::spinner("waiting for Slurm");
    slurm::submit(study, missing, choices.with(&place.sbatch, place.throttle), !place.detach)
}

fn announce(
    study: &Study,
    Submission { id, cluster, submitted, queued }: &Submission,
    as_json: bool,
) -> Result<()> {
    let named = |what: &str, name: &Option<String>| {
        name.as_ref().map(|name| format!(" {what} {name}")).unwrap_or_default()
    };
    let text = format!(
        "Submitted {submitted} jobs{}{}. Gather them with: memspike collect {}\n",
        named("as array", id),
        named("on cluster", cluster),
        study.folder().display()
    );
    output::result(
        as_json,
        &json!({ "slurm_job": id, "cluster": cluster, "submitted": submitted, "queued": queued }),
        &text,
    )
}

/// What takes a finished study's conditions, table, plot and JSON.
type Keep<'a> = Option<&'a dyn Fn(&str, &Table, &str, &Value)>;

/// Runs what is missing, if there is a place to, and then reports.
fn finish(study: &Study, place: Option<&Place>, runtime: &Runtime, keep: Keep) -> Result<()> {
    let (missing, folder) = (study.missing(), study.folder().display());
    match place.filter(|_| !missing.is_empty()) {
        Some(place) if place.slurm => {
            let submission = submit(study, &missing, place)?;
            if place.detach {
                return announce(study, &submission, runtime.json);
            }
        }
        Some(_) => drop(run_here(study, &missing, runtime)),
        None => {}
    }

    let (plan, outcomes) = (study.plan(), study.outcomes());
    let missing = Study::missing_from(&outcomes);
    let groups = summarise(plan, &outcomes);
    let json = json!({ "engine": plan.engine(), "warm_start": plan.starts_on_twin(), "axes": plan.axes(), "pass_accuracy": plan.pass_accuracy(), "groups": groups, "missing": missing });
    let (figure, table) =
        (figures::study::results(plan, &outcomes, &groups), figures::study::summary_table(plan, &groups));
    figure.save(study.folder())?;
    disk::write(&study.folder().join("summary.json"), output::json(&json))?;
    let (engine, pass) = (figures::study::engine(plan), percent(plan.pass_accuracy()));
    let conditions = format!("Engine: {engine}. The yield counts an accuracy of at least {pass}.");
    keep.iter().filter(|_| missing.is_empty()).for_each(|keep| keep(&conditions, &table, &figure.svg, &json));
    let text = format!("{}\n{conditions}\nThe table and the plot are in {folder}\n", table.text());
    output::result(runtime.json, &json, &text)?;
    if missing.is_empty() {
        return Ok(());
    }
    let named: String =
        missing.iter().take(MOST_NAMED).map(|&job| format!("\n  {}", describe(plan, job))).collect();
    let cure = if slurm::was_used(study.folder()) {
        let queued =
            missing.len() - slurm::not_queued(study, &Choices::load(study.folder())?, &missing).len();
        format!(
            "{queued} are still in Slurm's queue, and `memspike collect {folder} --slurm` submits any others"
        )
    } else {
        format!("run them with `memspike collect {folder} --rerun`")
    };
    Err(Failure::Work(format!("{} of {} jobs are missing; {cure}{named}", missing.len(), plan.jobs())))
}
