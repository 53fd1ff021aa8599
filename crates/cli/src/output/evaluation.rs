//! An evaluation as tables and text.

use memspike_lab::Energy;
use memspike_netlist::{
    network::Cost,
    quantity::{Unit, rounded, significant},
    settings::Duration,
};
use memspike_train::{Baselines, Conditions, Evaluation, Finding, PatternScore, Task};

use super::{
    percent,
    table::{Cell, Table, row},
};

/// More patterns than this are too many to name one by one.
pub const MOST_LISTED: usize = 16;

pub fn finding_text(Finding { seen, cure, .. }: &Finding) -> String {
    format!("{seen}; {cure}")
}

pub fn note_diagnosis(findings: &[Finding]) {
    findings.iter().for_each(|finding| super::note(&format!("diagnosis: {}", finding_text(finding))));
}

pub fn pattern_table(patterns: &[PatternScore]) -> Table {
    let [layers, counts] =
        patterns.first().map_or([0; 2], |first| [first.p.len(), first.goodness_spikes.len()]);
    let numbered =
        |stem: &'static str, layers: usize| (1..=layers).map(move |layer| format!("{stem}{layer}"));
    let names = ["pattern".to_owned(), "kind".to_owned()]
        .into_iter()
        .chain(numbered("p", layers))
        .chain(numbered("goodness_spikes", counts));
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

pub fn confusion_table(evaluation: &Evaluation) -> Table {
    let classes = &evaluation.classes;
    let names = ["true \\ chosen"].into_iter().chain(classes.iter().map(String::as_str)).chain(["(tie)"]);
    let row = |(class, counts): (&String, &Vec<usize>)| {
        [row![class.as_str()], counts.iter().map(|&n| n.into()).collect()].concat()
    };
    Table::plain(names, classes.iter().zip(&evaluation.confusion).map(row))
}

/// The blocks that took any energy, with their joules.
pub fn named_blocks(energy: &Energy) -> Vec<(String, f64)> {
    let name = |block| {
        serde_json::to_value(block)
            .ok()
            .and_then(|name| Some(name.as_str()?.replace('_', " ")))
            .unwrap_or_default()
    };
    energy
        .blocks()
        .filter(|&(_, joules)| joules != 0.0)
        .map(|(block, joules)| (name(block), joules))
        .collect()
}

pub fn energy_text(what: &str, energy: &Energy, by_block: bool) -> String {
    let blocks: Vec<String> = named_blocks(energy)
        .iter()
        .map(|(name, joules)| format!("{name} {}", rounded(*joules, Unit::Joule)))
        .collect();
    let blocks = if by_block { format!(" ({})", blocks.join(", ")) } else { String::new() };
    format!("Energy per {what}: {}{blocks}\n", rounded(energy.total(), Unit::Joule))
}

pub const AREA_METHOD: &str =
    "gates and diffusions, and capacitors at process.c_area; no spacing, wells or wires, so a lower bound";

/// Of square metres.
pub fn area_text(area: f64) -> String {
    format!("{} um^2", significant(area * 1e12, 3))
}

/// Of a chip that only infers, and of one that also learns.
pub fn cost_text(infers: Cost, learns: Option<Cost>, is_verbose: bool) -> String {
    let text = |cost: Cost| {
        let capacitors = format!(", of which {} is capacitors", area_text(cost.capacitor_area));
        let capacitors = if is_verbose { &capacitors } else { "" };
        format!("{} transistors in at least {}{capacitors}", cost.transistors, area_text(cost.area()))
    };
    let learns =
        learns.map(|cost| format!("With the training circuit: {}\n", text(cost))).unwrap_or_default();
    let method = if is_verbose { format!("Area counts {AREA_METHOD}\n") } else { String::new() };
    format!("Size: {} memristors and {}\n{learns}{method}", infers.memristors, text(infers))
}

pub fn conditions_text(conditions: &Conditions) -> String {
    let Conditions { rule, readout, draw, outside_circuit, .. } = conditions;
    let timing =
        draw.map_or("inputs locked in step".to_owned(), |draw| format!("free-running inputs, draw {draw}"));
    let mut text = format!("Conditions: {timing}; {rule} rule; {readout} read-out\n");
    if !outside_circuit.is_empty() {
        text += &format!("Computed outside the circuit: {}\n", outside_circuit.join(", "));
    }
    text
}

/// The result, and what it stands beside. `rows` says which rows were scored.
pub fn answer(evaluation: &Evaluation, rows: &str, baselines: Option<Baselines>) -> String {
    let mut text = String::new();
    if let Some(solved) = evaluation.solved {
        let mse: Vec<String> = evaluation.mse.iter().map(|mse| format!("{mse:.4}")).collect();
        let verdict = if solved { "Solved" } else { "Not solved" };
        text += &format!(
            "{verdict}: {} of {} patterns right in every layer; MSE {}\n",
            evaluation.patterns_right,
            evaluation.patterns.len(),
            mse.join(", ")
        );
    }
    if let Some(accuracy) = evaluation.accuracy {
        let labelled: usize = evaluation.confusion.iter().flatten().sum();
        text += &format!("Accuracy: {} on {labelled} {rows}\n", percent(accuracy));
    }
    text.extend(baselines.map(|found| {
        let [commonest, linear] = [found.commonest_class, found.linear_model].map(percent);
        format!("In software, on the same rows: the commonest class {commonest}, a linear model {linear}\n")
    }));
    text + &format!("Engine: {}\n", evaluation.engine)
}

/// Those of one inference.
pub fn presentations(evaluation: &Evaluation) -> String {
    match evaluation.conditions.readout.as_str() {
        "outputs" => "one presentation".to_owned(),
        _ => format!("{} presentations", evaluation.classes.len()),
    }
}

/// What follows the answer. Each row has a number of its own.
pub fn details(evaluation: &Evaluation, numbers: &[usize], is_verbose: bool) -> String {
    let patterns = &evaluation.patterns;
    let table = if evaluation.solved.is_some() && patterns.len() <= MOST_LISTED {
        pattern_table(patterns)
    } else if evaluation.accuracy.is_some() {
        confusion_table(evaluation)
    } else {
        prediction_table(evaluation, numbers)
    };
    let inference = format!("inference of {}", presentations(evaluation));
    let mut text =
        format!("\n{}\n{}", table.text(), energy_text(&inference, &evaluation.energy_by_block, is_verbose));
    let per_spike = evaluation.energy_per_spike.filter(|_| is_verbose);
    text.extend(per_spike.map(|joules| format!("Energy per spike: {}\n", rounded(joules, Unit::Joule))));
    text.extend(
        evaluation.latency.map(|seconds| format!("From start to done: {}\n", rounded(seconds, Unit::Second))),
    );
    text + &conditions_text(&evaluation.conditions)
}

/// The label that is chosen for each row, by the row's number.
pub fn prediction_table(Evaluation { predictions, classes, .. }: &Evaluation, numbers: &[usize]) -> Table {
    let row = |(chosen, &number): (&Option<usize>, &usize)| {
        row![number, chosen.map_or("(tie)", |class| &classes[class])]
    };
    Table::plain(["row", "label"], predictions.iter().zip(numbers).map(row))
}

/// What a task's scoring rows are, for [`answer`].
pub fn rows_name(task: &Task) -> &'static str {
    if task.has_test_rows() { "test rows" } else { "training rows" }
}

/// `by_age` has each age in seconds with its accuracy.
pub fn age_text(age: f64, by_age: &[(f64, f64)]) -> String {
    let rows = by_age.iter().map(|&(age, accuracy)| row![Duration::text(age), percent(accuracy)]);
    let table = if by_age.len() > 1 { Table::plain(["age", "accuracy"], rows).text() } else { String::new() };
    format!("These figures are for weights that have drifted for {}\n{table}", Duration::text(age))
}
