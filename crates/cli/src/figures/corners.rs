use memspike_netlist::{Design, process, quantity::Unit, rails};
use memspike_train::{Evaluation, Task};
use serde_json::{Value, json};

use super::{Figure, Panel, Style, Table, row};

/// A run at one corner.
pub struct Scored {
    pub name: String,
    pub design: Design,
    pub evaluation: Evaluation,
    /// Of a neuron at the design's input current, in hertz.
    pub rate: f64,
    /// In volts. That of a user's synapse is not known.
    pub read_span: Option<f64>,
}

impl Scored {
    pub fn json(&self) -> Value {
        let mut json = self.summary();
        json["patterns"] = json!(self.evaluation.patterns);
        json
    }

    pub fn summary(&self) -> Value {
        let Self { name, design, evaluation: found, rate, read_span } = self;
        json!({
            "name": name,
            "skew": process::skew(&design.process),
            "temperature": design.process.temperature,
            "supply": rails::supply(design),
            "solved": found.solved,
            "accuracy": found.accuracy,
            "patterns_right": found.patterns_right,
            "mse": found.mse,
            "margin": found.margin,
            "energy_per_inference": found.energy_per_inference,
            "neuron_rate": rate,
            "read_span": read_span,
        })
    }
}

pub fn figure(task: &Task, corners: &[Scored]) -> Figure {
    let names = ["corner", "solved", "accuracy", "patterns_right", "worst_mse", "worst_margin"]
        .map(|name| (name, Unit::None));
    let measured =
        [("neuron_rate", Unit::Hertz), ("read_span", Unit::Volt), ("energy_per_inference", Unit::Joule)];
    let row = |Scored { name, evaluation: found, rate, read_span, .. }: &Scored| {
        let worst = |values: &[f64], pick: fn(f64, f64) -> f64| {
            values.iter().copied().reduce(pick).map(|x| (x * 1e4).round() / 1e4)
        };
        row![
            name.as_str(),
            found.solved.map(|solved| solved.to_string()),
            found.accuracy,
            found.patterns_right,
            worst(&found.mse, f64::max),
            worst(&found.margin, f64::min),
            *rate,
            *read_span,
            found.energy_per_inference
        ]
    };
    let panel =
        |y_label: &str| Panel::new("", y_label).categories(corners.iter().map(|corner| corner.name.clone()));
    let numbered = || corners.iter().enumerate().map(|(index, corner)| (index as f64, corner));
    let probabilities = |positive: bool, shift: f64| {
        numbered().flat_map(move |(x, corner)| {
            let patterns =
                corner.evaluation.patterns.iter().filter(move |pattern| pattern.positive == Some(positive));
            patterns.flat_map(move |pattern| pattern.p.iter().map(move |&p| (x + shift, p)))
        })
    };
    // A chip's pins show no probabilities.
    let score = if task.is_truth_table() && !corners[0].evaluation.patterns.is_empty() {
        (panel("Probability of positive").spanning(0.0, 1.0))
            .with("positive patterns", Style::Dots, probabilities(true, -0.08))
            .with("negative patterns", Style::Dots, probabilities(false, 0.08))
            .with("", Style::Dashed, [(-0.5, 0.5), (corners.len() as f64 - 0.5, 0.5)])
    } else {
        let accuracies = numbered().filter_map(|(x, corner)| Some((x, 100.0 * corner.evaluation.accuracy?)));
        panel("Accuracy (%)").spanning(0.0, 100.0).with("", Style::Bars, accuracies)
    };
    let changes = numbered().map(|(x, corner)| (x, 100.0 * (corner.rate / corners[0].rate - 1.0)));
    let panels = [score, panel("Rate change (%)").spanning(-10.0, 10.0).with("", Style::Bars, changes)];
    let title = format!("{} at its corners (engine: {})", task.name(), corners[0].evaluation.engine);
    let data = Table::new(names.into_iter().chain(measured), corners.iter().map(row));
    Figure::plot("corners", &title, &panels, data)
}
