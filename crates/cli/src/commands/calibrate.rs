use std::path::{Path, PathBuf};

use memspike_lab::{
    engine::{Engine as _, Response, Split, Whole},
    twin::{self, Twin},
};
use memspike_netlist::quantity::{Unit, rounded};
use memspike_train::{EngineKind, SpotCount, Stage, spot_check, weights};
use rayon::prelude::*;
use serde_json::json;

use crate::{
    args::{Engine, Runtime, Settings},
    error::{Failure, Result},
    output::{
        self, percent, progress,
        table::{Table, row},
    },
};

/// Calibrate the twin from ngspice, and report its error on random networks that it never saw.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  memspike calibrate\n  memspike calibrate --against whole --cases 20\n  memspike calibrate --from runs/digits"
)]
pub struct Args {
    /// The reference: spice, or whole, which also checks the spice engine.
    #[arg(long, default_value = "spice")]
    against: Engine,
    /// The number of random networks, each with a random pattern.
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..=10_000))]
    cases: u16,
    /// The seed of the first.
    #[arg(long, default_value_t = 1)]
    seed: u32,
    /// Their number of input neurons.
    #[arg(long, default_value_t = 6)]
    inputs: usize,
    /// In place of random networks, check single neurons of this run on its own test rows.
    #[arg(long, value_name = "RUN", conflicts_with_all = ["against", "cases", "inputs", "layers"])]
    from: Option<PathBuf>,
    /// How many neurons to draw from that run.
    #[arg(long, default_value_t = 100, requires = "from", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    neurons: u16,
    /// The random networks' layer sizes.
    #[arg(long, value_name = "5,3")]
    layers: Option<String>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    runtime: Runtime,
}

fn check_run(args: &Args, folder: &Path) -> Result<()> {
    let run = args.settings.run(folder, &[])?;
    let spinner = progress::spinner("comparing");
    let counts = spot_check(&args.runtime.lab(), &run, args.neurons.into(), args.seed.into())?;
    spinner.finish_and_clear();
    let full_count = twin::full_count(&run.config.design);
    let summary = |name: &str, is_in: fn(&SpotCount) -> bool| {
        let group: Vec<&SpotCount> = counts.iter().filter(|count| is_in(count)).collect();
        let mean = |value: fn(&SpotCount) -> usize| {
            group.iter().map(|count| value(count)).sum::<usize>() as f64 / group.len().max(1) as f64
        };
        let (spikes, error) = (mean(|count| count.spice), mean(|count| count.twin.abs_diff(count.spice)));
        let cells = row![
            name,
            group.len(),
            format!("{spikes:.2}"),
            format!("{error:.2}"),
            percent(error / full_count)
        ];
        (cells, json!({ "neurons": group.len(), "mean_count": spikes, "count_error": error / full_count }))
    };
    let (all, mut json) = summary("all", |_| true);
    let mut rows = vec![all];
    for (key, name, is_in) in [
        ("own_label", "with the row's label", (|count| count.positive) as fn(&SpotCount) -> bool),
        ("wrong_label", "with a wrong label", |count| !count.positive),
        ("firing", "that fire on either engine", |count| count.twin + count.spice > 0),
    ] {
        let cells;
        (cells, json[key]) = summary(name, is_in);
        rows.push(cells);
    }
    let text =
        Table::plain(["neurons", "drawn", "spikes in ngspice", "twin is off by", "of full scale"], rows)
            .text();
    json["reference"] = json!(EngineKind::Spice);
    json["counts"] = counts.iter().map(|count| json!([count.twin, count.spice])).collect();
    output::result(args.runtime.json, &json, &text)
}

pub fn run(args: &Args) -> Result<()> {
    args.settings.refuse_set_before(Stage::Scoring)?;
    if let Some(folder) = &args.from {
        return check_run(args, folder);
    }
    if !matches!(args.against, Engine::Spice | Engine::Whole) {
        return Err(Failure::input("--against", "the reference must be spice or whole"));
    }
    let config = args.settings.apply(Default::default(), &[("train.layers", &args.layers)])?;
    let sizes = weights::random(&config, args.inputs)?.sizes();
    let (lab, design) = (&args.runtime.lab(), &config.design);
    let bar = progress::bar(args.cases.into(), "comparing");
    Twin::check_same_chip(design)?;
    let (twin, split) = (Twin::unverified(lab, design)?, Split::new(lab, design));
    let compare = |case: u16| -> Result<[(Response, Response); 2]> {
        let (network, currents) =
            twin::random_case(design, args.inputs, &sizes, u64::from(args.seed) + u64::from(case));
        let pieces = split.present(&network, &currents)?;
        let reference = if args.against == Engine::Whole {
            Whole::new(lab, design).present(&network, &currents)?
        } else {
            pieces.clone()
        };
        bar.inc(1);
        Ok([(twin.present(&network, &currents)?, reference.clone()), (pieces, reference)])
    };
    let cases: Vec<_> =
        (0..args.cases).into_par_iter().with_max_len(1).map(compare).collect::<Result<_>>()?;
    bar.finish_and_clear();

    let [twin, spice] = [0, 1]
        .map(|side| twin::compare(design, &cases.iter().map(|case| case[side].clone()).collect::<Vec<_>>()));
    if !twin.is_close() {
        output::note("the twin does not match these cells, so use --engine spice for any figure");
    }
    let spice = (args.against == Engine::Whole).then_some(spice);
    let rows = [("twin", Some(&twin)), ("spice", spice.as_ref())].into_iter().filter_map(|(name, found)| {
        let found = found?;
        let [within, count, trace, energy] =
            [found.within_one, found.count_error, found.trace_error, found.energy_error].map(percent);
        Some(row![name, within, count, rounded(found.first_spike_error, Unit::Second), trace, energy])
    });
    let reference = EngineKind::from(args.against);
    let text = format!(
        "Against the {reference} engine, on {} neurons of {} random networks ({} of them fire). Errors are means.\n{}",
        twin.neurons,
        args.cases,
        percent(twin.active),
        Table::plain(
            ["engine", "counts within 1", "count error", "first spike error", "trace error", "energy error"],
            rows
        )
        .text()
    );
    output::result(
        args.runtime.json,
        &json!({ "reference": reference, "cases": args.cases, "twin": twin, "spice": spice }),
        &text,
    )
}
