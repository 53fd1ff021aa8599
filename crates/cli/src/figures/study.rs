use memspike_netlist::{
    quantity::{self, Unit},
    settings::{Duration, Kind},
};
use memspike_train::study::{Group, Outcome, Plan};

use super::{Cell, Figure, Panel, Style, Table, row};
use crate::output::percent;

/// A value as a number in SI units where it is one, so that the CSV can be plotted as it is.
fn cell(value: &str) -> Cell {
    let units = [Unit::Volt, Unit::Ampere, Unit::Second, Unit::Farad, Unit::Ohm, Unit::Celsius, Unit::Metre];
    units
        .iter()
        .find_map(|&unit| quantity::parse(value, unit).ok())
        .or(Duration.parse(value).ok())
        .map_or(value.into(), Cell::Number)
}

/// What did a study's work.
pub fn engine(plan: &Plan) -> String {
    format!("{}{}", if plan.starts_on_twin() { "twin, then " } else { "" }, plan.engine())
}

pub fn summary_table(plan: &Plan, groups: &[Group]) -> Table {
    let grid = &plan.axes()[..plan.axes().len() - 1];
    let names = grid.iter().map(|axis| axis.key.as_str()).chain([
        "samples",
        "solved",
        "accuracy",
        "yield",
        "95% interval",
        "median epochs",
    ]);
    let names = names.chain(plan.starts_on_twin().then_some("median epochs on the twin first"));
    let row = |group: &Group| {
        let spread =
            group.accuracy_spread.map(|spread| format!(" +/- {}", percent(spread))).unwrap_or_default();
        let figures = row![
            group.samples,
            group.solved,
            percent(group.accuracy) + &spread,
            percent(group.pass_rate),
            group.yield_interval.map(percent).join(" to "),
            group.median_epochs
        ];
        let warm = plan.starts_on_twin().then(|| group.median_warm_epochs.into());
        group.values.iter().map(|value| value.as_str().into()).chain(figures).chain(warm).collect()
    };
    Table::plain(names, groups.iter().map(row))
}

pub fn results(plan: &Plan, outcomes: &[Option<Outcome>], groups: &[Group]) -> Figure {
    let done = || outcomes.iter().enumerate().filter_map(|(job, outcome)| Some((job, outcome.as_ref()?)));
    let names = plan
        .axes()
        .iter()
        .map(|axis| axis.key.as_str())
        .chain(["engine", "solved", "accuracy", "epochs", "mse"]);
    let columns = names.map(|name| (name, Unit::None)).chain([("energy_per_inference", Unit::Joule)]);
    let columns = columns.chain(plan.starts_on_twin().then_some(("warm_epochs", Unit::None)));
    let rows = done().map(|(job, found)| {
        let solved = found.solved.map(|solved| solved.to_string());
        let figures = row![
            plan.engine().to_string(),
            solved,
            found.accuracy,
            found.epochs,
            found.mse,
            found.energy_per_inference
        ];
        let warm = plan.starts_on_twin().then(|| found.warm_epochs.into());
        plan.values(job).into_iter().map(cell).chain(figures).chain(warm).collect()
    });
    let panels = match plan.axes() {
        [repeats] => {
            let x = |job: usize| repeats.values[job].parse().unwrap_or(job as f64);
            let panel = |x_label, y_label, top, y: fn(&Outcome) -> f64| {
                let points = done().map(|(job, found)| (x(job), y(found)));
                Panel::new(x_label, y_label).spanning(0.0, top).with("", Style::Dots, points)
            };
            let accuracy = panel("", "Accuracy", 1.0, |found| found.accuracy);
            vec![accuracy, panel(&repeats.key, "Worst layer's MSE", 0.05, |found| found.mse)]
        }
        _ => grid_panels(plan, groups),
    };
    let title = format!("{} (engine: {})", plan.task().name(), engine(plan));
    Figure::plot("results", &title, &panels, Table::new(columns, rows))
}

/// The first axis runs along x, and each combination of the others is a line.
fn grid_panels(plan: &Plan, groups: &[Group]) -> Vec<Panel> {
    let axis = &plan.axes()[0];
    let panel = |x_label: &str, y_label: &str| {
        Panel::new(x_label, y_label).categories(axis.values.clone()).spanning(0.0, 1.0)
    };
    let (mut accuracy, mut pass_rate) =
        (panel("", "Mean accuracy"), panel(&axis.key, "Yield, with 95% interval"));
    let mut lines: Vec<&[String]> = Vec::new();
    for group in groups {
        if !lines.contains(&&group.values[1..]) {
            lines.push(&group.values[1..]);
        }
    }
    for (index, line) in lines.iter().enumerate() {
        // Side by side, so that intervals do not hide one another.
        let shift = 0.3 * ((index as f64 + 0.5) / lines.len() as f64 - 0.5);
        let x = |group: &Group| {
            axis.values.iter().position(|value| *value == group.values[0]).unwrap_or(0) as f64 + shift
        };
        let members = || groups.iter().filter(|group| group.values[1..] == **line);
        let points = |y: fn(&Group) -> f64| members().map(move |group| (x(group), y(group)));
        accuracy = accuracy.with(&line.join(" / "), Style::LineAndDots, points(|group| group.accuracy));
        pass_rate = pass_rate.with("", Style::LineAndDots, points(|group| group.pass_rate));
        for group in members() {
            pass_rate = pass_rate.alike("", Style::Line, group.yield_interval.map(|end| (x(group), end)));
        }
    }
    vec![accuracy, pass_rate]
}
