use memspike_netlist::quantity::Unit;
use memspike_train::{Baselines, Checkpoint, Evaluation, PatternScore, Task};

use super::{Figure, Panel, Style, Table, row};
use crate::output::evaluation::{MOST_LISTED, pattern_table};

pub const MSE: &str = "mse";
pub const ACCURACY: &str = "accuracy";
pub const PROBABILITIES: &str = "probabilities";

pub fn mse(task: &Task, checkpoint: &Checkpoint) -> Figure {
    let records = || checkpoint.history.iter().zip(1usize..);
    let layers = checkpoint.history.first().map_or(0, |record| record.mse.len());
    let mut panel = Panel::new("Epoch", "MSE").spanning(0.0, 0.05);
    for layer in 0..layers {
        let points = records().map(|(record, epoch)| (epoch as f64, record.mse[layer]));
        let style = if checkpoint.history.len() < 60 { Style::LineAndDots } else { Style::Line };
        panel = panel.with(&layer_name(layer, layers < checkpoint.network.layers().len()), style, points);
    }
    let names = ["epoch".to_owned(), "engine".to_owned()]
        .into_iter()
        .chain((1..=layers).map(|layer| format!("mse{layer}")));
    let rows = records().map(|(record, epoch)| {
        [row![epoch, record.engine.to_string()], record.mse.iter().map(|&mse| mse.into()).collect()].concat()
    });
    let title = format!("{}: error while learning (engine: {})", task.name(), engines(checkpoint));
    Figure::plot(MSE, &title, &[panel], Table::plain(names, rows))
}

fn layer_name(layer: usize, only_outputs: bool) -> String {
    if only_outputs { "outputs".to_owned() } else { format!("layer {}", layer + 1) }
}

fn engines(checkpoint: &Checkpoint) -> String {
    let mut engines = Vec::from_iter(checkpoint.history.iter().map(|record| record.engine.to_string()));
    engines.dedup();
    if engines.is_empty() { checkpoint.engine.to_string() } else { engines.join(", then ") }
}

pub fn accuracy(task: &Task, checkpoint: &Checkpoint, baselines: Option<Baselines>) -> Figure {
    let known = || {
        checkpoint
            .history
            .iter()
            .zip(1usize..)
            .filter_map(|(record, epoch)| Some((epoch, record.engine, record.accuracy?)))
    };
    let style = if checkpoint.history.len() < 60 { Style::LineAndDots } else { Style::Line };
    let points = known().map(|(epoch, _, accuracy)| (epoch as f64, 100.0 * accuracy));
    let mut panel = Panel::new("Epoch", "Accuracy (%)").in_percent().with("network", style, points);
    if let Some(found) = baselines {
        let level = [1.0, checkpoint.history.len() as f64].map(|epoch| (epoch, 100.0 * found.linear_model));
        panel = panel.with("linear model, in software", Style::Dashed, level);
    }
    let rows = known().map(|(epoch, engine, accuracy)| row![epoch, engine.to_string(), accuracy]);
    let title = format!("{}: accuracy while learning (engine: {})", task.name(), engines(checkpoint));
    Figure::plot(ACCURACY, &title, &[panel], Table::plain(["epoch", "engine", "accuracy"], rows))
}

fn sign(pattern: &PatternScore) -> &'static str {
    pattern.positive.map_or("?", |positive| if positive { "+" } else { "\u{2212}" })
}

pub fn probabilities(task: &Task, evaluation: &Evaluation) -> Figure {
    let patterns = &evaluation.patterns;
    let layers = patterns.first().map_or(0, |pattern| pattern.p.len());
    let listed = task.is_truth_table() && patterns.len() <= MOST_LISTED;
    let x_label = if listed { "Inputs and label" } else { "Patterns, in order of probability" };
    let mut panel = Panel::new(x_label, "Probability of positive").spanning(0.0, 1.0);
    for layer in 0..layers {
        let name = layer_name(layer, patterns[0].goodness_spikes.is_empty());
        if listed {
            let bars = patterns.iter().enumerate().map(|(index, pattern)| (index as f64, pattern.p[layer]));
            panel = panel.with(&name, Style::Bars, bars);
            continue;
        }
        let ranked = |positive: bool| {
            let mut values: Vec<f64> =
                patterns.iter().filter(|p| p.positive == Some(positive)).map(|p| p.p[layer]).collect();
            values.sort_by(f64::total_cmp);
            let last = values.len().saturating_sub(1).max(1) as f64;
            values.into_iter().enumerate().map(move |(rank, p)| (rank as f64 / last, p))
        };
        panel = panel.with(&format!("{name}, positive"), Style::Line, ranked(true));
        panel = panel.with(&format!("{name}, negative"), Style::Line, ranked(false));
    }
    if listed {
        panel =
            panel.categories(patterns.iter().map(|pattern| format!("{} ({})", pattern.bits, sign(pattern))));
        panel = panel.with("threshold", Style::Dashed, [(-0.6, 0.5), (patterns.len() as f64 - 0.4, 0.5)]);
    }
    let title = format!("{}: probabilities with frozen weights (engine: {})", task.name(), evaluation.engine);
    Figure::plot(PROBABILITIES, &title, &[panel], pattern_table(patterns))
}

pub const AGEING: &str = "ageing";

/// Each point is an age in seconds, with its accuracy.
pub fn ageing(task: &Task, engine: memspike_train::EngineKind, by_age: &[(f64, f64)]) -> Figure {
    let points = by_age.iter().map(|&(age, accuracy)| (age.max(1.0), 100.0 * accuracy));
    let panel = Panel::new("Time since the last write (s)", "Accuracy (%)").log_x().in_percent().with(
        "",
        Style::LineAndDots,
        points,
    );
    let data = Table::new(
        [("age", Unit::Second), ("accuracy", Unit::None)],
        by_age.iter().map(|&(age, accuracy)| row![age, accuracy]),
    );
    Figure::plot(
        AGEING,
        &format!("{}: accuracy against time (engine: {engine})", task.name()),
        &[panel],
        data,
    )
}
