//! The page that `train` leaves in a run's folder.

use std::path::Path;

use memspike_netlist::{
    network::Cost,
    quantity::{Unit, rounded},
    settings::Settings,
};
use memspike_train::{Baselines, EngineKind, Evaluation, Run};

use crate::{
    evidence,
    figures::{learnt, network, raster, training},
    output::{
        choice,
        evaluation::{self, rows_name},
        percent, programming,
        table::{Table, row},
    },
    report::Report,
};

pub fn page(run: &Run, folder: &Path, evaluation: &Evaluation, baselines: Option<Baselines>) -> String {
    let Run { task, checkpoint, .. } = run;
    let mut report = Report::new(&format!("memspike run: {}", task.name()));
    report.paragraph(&verdict(run, evaluation));
    if let Some(found) = baselines {
        let [commonest, linear] = [found.commonest_class, found.linear_model].map(percent);
        report.paragraph(&format!("In software, on the same rows, the commonest class scores {commonest} and a linear model {linear}."));
    }
    report.paragraph(engine_meaning(evaluation.engine));
    choice::text(run).lines().for_each(|line| report.paragraph(&format!("{line}.")));
    let diagnosis = evaluation.diagnosis(&run.config, &checkpoint.network);
    if !diagnosis.is_empty() {
        report.heading("Diagnosis");
        report.table(&Table::plain(
            ["what was seen", "what to try"],
            diagnosis.iter().map(|one| row![one.seen.as_str(), one.cure]),
        ));
    }
    report.include(&evidence::section(folder, checkpoint));

    report.heading("Network");
    report.picture(
        &network::diagram(run),
        &format!(
            "Each line is a synapse of two memristors. Blue excites, red inhibits, and the width follows the weight. {}",
            if run.config.is_ordinary() {
                "The label whose output neurons spike most is the answer."
            } else {
                "A layer's goodness neuron sums its spikes, and should fire fast only when the label is right."
            }
        ),
    );
    report.heading("Learning");
    report.picture(
        &training::mse(task, checkpoint).svg,
        "The error is each layer's probability less its target, over an epoch in which the weights were changing.",
    );
    report.picture(
        &training::accuracy(task, checkpoint, baselines).svg,
        if task.is_truth_table() {
            "The accuracy is that of each epoch's own presentations."
        } else {
            "The accuracy is scored on a sample of the rows after each epoch, and plays no part in training."
        },
    );
    report.heading("Result");
    match learnt::confusion(task.name(), evaluation).filter(|_| !task.is_truth_table()) {
        Some(figure) => report.picture(&figure.svg, &format!("It counts the {}. A tie counts as wrong.", rows_name(task))),
        None => report.picture(
            &training::probabilities(task, evaluation).svg,
            "A positive pattern has the right label, and should be above 0.5. A negative one should be below.",
        ),
    }
    if let Some(svg) = raster::spikes(run, evaluation) {
        report.heading("Spikes");
        report.picture(&svg, "Each row is a neuron, and each mark is the start of a spike.");
    }
    report.heading("Weights");
    for svg in [learnt::weight_images(run), network::weight_maps(run)].iter().flatten() {
        report.picture(
            svg,
            "Blue excites and red inhibits. Weights go from -1 to 1, and weights.csv lists them.",
        );
    }
    add_energy(&mut report, run, evaluation);
    add_conditions(&mut report, run, evaluation);
    report.finish()
}

fn verdict(Run { task, checkpoint, .. }: &Run, evaluation: &Evaluation) -> String {
    let epochs = checkpoint.epochs_on(checkpoint.engine);
    let warm = match checkpoint.history.len() - epochs {
        0 => String::new(),
        warm => format!(", which followed {warm} on the twin"),
    };
    let outcome = match evaluation.solved {
        Some(solved) => format!(
            "The task is {}solved, with {} of {} patterns right in every layer",
            if solved { "" } else { "not " },
            evaluation.patterns_right,
            evaluation.patterns.len()
        ),
        None => format!(
            "The accuracy is {} on {} {}",
            percent(evaluation.accuracy.unwrap_or_default()),
            evaluation.predictions.len(),
            rows_name(task)
        ),
    };
    format!("{outcome}, after {epochs} epochs on the {} engine{warm}.", checkpoint.engine)
}

fn engine_meaning(engine: EngineKind) -> &'static str {
    match engine {
        EngineKind::Twin => {
            "The twin is a behavioural model that is calibrated from ngspice, so these figures are predictions. \
             Check them on transistors with the command memspike eval."
        }
        EngineKind::Onchip => {
            "The neurons, the synapses and the training circuit were simulated as transistors, in ngspice."
        }
        _ => {
            "The neurons and the synapses were simulated as transistors, in ngspice. \
             The updates were computed from their traces, and applied through the memristor's law."
        }
    }
}

fn add_energy(report: &mut Report, run: &Run, evaluation: &Evaluation) {
    report.heading("Energy and area");
    report.paragraph(&format!(
        "One inference is {}. These are its means on the {} engine, from ideal sources and with no wiring.",
        evaluation::presentations(evaluation),
        evaluation.engine
    ));
    let mut blocks = evaluation::named_blocks(&evaluation.energy_by_block);
    blocks.push(("total".to_owned(), evaluation.energy_per_inference));
    let rows = blocks.into_iter().map(|(name, joules)| row![name, rounded(joules, Unit::Joule)]);
    report.table(&Table::plain(["block", "energy"], rows));
    let (design, network) = (&run.config.design, &run.checkpoint.network);
    let text = evaluation::cost_text(Cost::of(design, network), None, true) + &programming::of_run(run).0;
    text.lines().for_each(|line| report.paragraph(&format!("{line}.")));
}

fn add_conditions(report: &mut Report, Run { config, task, .. }: &Run, evaluation: &Evaluation) {
    report.heading("Conditions");
    evaluation::conditions_text(&evaluation.conditions)
        .lines()
        .for_each(|line| report.paragraph(&format!("{line}.")));
    let design = &config.design;
    let rows = [
        row!["process", config.get("process.name").unwrap_or_default()],
        row!["nominal supply", rounded(design.process.vdd, Unit::Volt)],
        row!["memristor", design.memristor.law_name()],
        row![
            "variation",
            if design.variation.is_ideal() {
                "none".to_owned()
            } else {
                format!("chip {}", design.variation.chip)
            }
        ],
        row!["seed", config.train.seed],
        row!["training rows", task.training_rows().len()],
        row!["memspike", env!("CARGO_PKG_VERSION")],
    ];
    report.table(&Table::plain(["what", "value"], rows));
    task.notes().iter().for_each(|note| report.paragraph(&format!("In the table, {note}.")));
    report.folded("Every setting", &config.to_toml());
}
