use memspike_netlist::quantity::{Unit, rounded};
use memspike_train::{Checkpoint, Evaluation, PatternScore, Task};

use super::Figure;
use crate::output::{
    chart::{self, Panel, Style},
    percent,
    table::{Cell, Table, row},
};

/// More patterns than this are too many to name one by one.
const MOST_LISTED: usize = 16;

pub fn mse(task: &Task, checkpoint: &Checkpoint) -> Figure {
    let records = || checkpoint.history.iter().zip(1usize..);
    let layers = checkpoint.network.layers().len();
    let mut panel = Panel::new("Epoch", "Mean squared error").spanning(0.0, 0.05);
    for layer in 0..layers {
        let points = records().map(|(record, epoch)| (epoch as f64, record.mse[layer]));
        let style = if checkpoint.history.len() < 60 { Style::LineAndDots } else { Style::Line };
        panel = panel.with(&format!("layer {}", layer + 1), style, points);
    }
    let mut engines: Vec<String> =
        checkpoint.history.iter().map(|record| record.engine.to_string()).collect();
    engines.dedup();
    let names = ["epoch".to_owned(), "engine".to_owned()]
        .into_iter()
        .chain((1..=layers).map(|layer| format!("mse{layer}")));
    let rows = records().map(|(record, epoch)| {
        [row![epoch, record.engine.to_string()], record.mse.iter().map(|&mse| mse.into()).collect()].concat()
    });
    Figure {
        name: "mse",
        svg: chart::svg(
            &format!("{}: error while learning (engine: {})", task.name(), engines.join(", then ")),
            &[panel],
        ),
        data: Table::plain(names, rows),
        deck: None,
    }
}

fn sign(pattern: &PatternScore) -> &'static str {
    pattern.positive.map_or("?", |positive| if positive { "+" } else { "\u{2212}" })
}

pub fn probabilities(task: &Task, evaluation: &Evaluation) -> Figure {
    let patterns = &evaluation.patterns;
    let layers = patterns.first().map_or(0, |pattern| pattern.p.len());
    let listed = task.is_truth_table() && patterns.len() <= MOST_LISTED;
    let mut panel = Panel::new(
        if listed { "Inputs and label" } else { "Patterns, in order of probability" },
        "Probability of positive",
    )
    .spanning(0.0, 1.0);
    for layer in 0..layers {
        let name = format!("layer {}", layer + 1);
        if listed {
            panel = panel.with(
                &name,
                Style::Bars,
                patterns.iter().enumerate().map(|(index, pattern)| (index as f64, pattern.p[layer])),
            );
            continue;
        }
        let ranked = |positive: bool| {
            let mut values: Vec<f64> =
                patterns.iter().filter(|p| p.positive == Some(positive)).map(|p| p.p[layer]).collect();
            values.sort_by(f64::total_cmp);
            let last = values.len().saturating_sub(1).max(1) as f64;
            values.into_iter().enumerate().map(move |(rank, p)| (rank as f64 / last, p))
        };
        panel = panel.with(&format!("{name}, positive"), Style::Line, ranked(true)).with(
            &format!("{name}, negative"),
            Style::Line,
            ranked(false),
        );
    }
    if listed {
        panel =
            panel.categories(patterns.iter().map(|pattern| format!("{} ({})", pattern.bits, sign(pattern))));
        panel = panel.with("threshold", Style::Dashed, [(-0.6, 0.5), (patterns.len() as f64 - 0.4, 0.5)]);
    }
    let title = format!("{}: probabilities with frozen weights (engine: {})", task.name(), evaluation.engine);
    Figure {
        name: "probabilities",
        svg: chart::svg(&title, &[panel]),
        data: pattern_table(patterns, layers),
        deck: None,
    }
}

fn pattern_table(patterns: &[PatternScore], layers: usize) -> Table {
    let numbered = |stem: &'static str| (1..=layers).map(move |layer| format!("{stem}{layer}"));
    let names = ["pattern".to_owned(), "kind".to_owned()]
        .into_iter()
        .chain(numbered("p"))
        .chain(numbered("goodness_spikes"));
    let columns = names.map(|name| (name, Unit::None)).chain([("energy".to_owned(), Unit::Joule)]);
    let row = |pattern: &PatternScore| {
        let mut cells = row![
            pattern.bits.as_str(),
            pattern.positive.map(|positive| if positive { "positive" } else { "negative" })
        ];
        cells.extend(pattern.p.iter().map(|&p| Cell::from((p * 1e4).round() / 1e4)));
        cells.extend(pattern.goodness_spikes.iter().map(|&count| Cell::from(count)));
        cells.push(pattern.energy.into());
        cells
    };
    Table::new(columns, patterns.iter().map(row))
}

pub fn energy_text(what: &str, energy: &memspike_lab::Energy) -> String {
    let name = |block| {
        serde_json::to_value(block)
            .ok()
            .and_then(|name| Some(name.as_str()?.replace('_', " ")))
            .unwrap_or_default()
    };
    let blocks: Vec<String> = energy
        .blocks()
        .map(|(block, joules)| format!("{} {}", name(block), rounded(joules, Unit::Joule)))
        .collect();
    format!("Energy per {what}: {} ({})\n", rounded(energy.total(), Unit::Joule), blocks.join(", "))
}

/// An evaluation as people read it. `rows` says which rows were scored.
pub fn evaluation_text(evaluation: &Evaluation, rows: &str) -> String {
    let Evaluation { patterns, classes, .. } = evaluation;
    let mut text = format!("Engine: {}\n", evaluation.engine);
    if evaluation.solved.is_some() && patterns.len() <= MOST_LISTED {
        text += &pattern_table(patterns, evaluation.mse.len()).text();
    } else if evaluation.accuracy.is_some() {
        let names = ["true \\ chosen"].into_iter().chain(classes.iter().map(String::as_str)).chain(["(tie)"]);
        let row = |(class, counts): (&String, &Vec<usize>)| {
            [row![class.as_str()], counts.iter().map(|&n| n.into()).collect()].concat()
        };
        text += &Table::plain(names, classes.iter().zip(&evaluation.confusion).map(row)).text();
    } else {
        let row = |(chosen, number): (&Option<usize>, usize)| {
            row![number, chosen.map_or("(tie)", |class| &classes[class])]
        };
        text += &Table::plain(["row", "label"], evaluation.predictions.iter().zip(1..).map(row)).text();
    }
    if let Some(solved) = evaluation.solved {
        let mse: Vec<String> = evaluation.mse.iter().map(|mse| format!("{mse:.4}")).collect();
        let verdict = if solved { "Solved" } else { "Not solved" };
        text += &format!(
            "{verdict}: {} of {} patterns right in every layer; MSE {}\n",
            evaluation.patterns_right,
            patterns.len(),
            mse.join(", ")
        );
    }
    if let Some(accuracy) = evaluation.accuracy {
        text += &format!("Accuracy: {} on {} {rows}\n", percent(accuracy), evaluation.predictions.len());
    }
    text +=
        &energy_text(&format!("inference of {} presentations", classes.len()), &evaluation.energy_by_block);
    text + &evaluation
        .energy_per_spike
        .map(|joules| format!("Energy per spike: {}\n", rounded(joules, Unit::Joule)))
        .unwrap_or_default()
}

/// What a task's scoring rows are, for [`evaluation_text`].
pub fn rows_name(task: &Task) -> &'static str {
    if task.has_test_rows() { "test rows" } else { "training rows" }
}
