use memspike_netlist::{
    quantity::{self, Unit},
    settings::{Duration, Kind, Settings},
};
use memspike_train::study::{Group, Outcome, Plan};

use super::{Cell, Figure, Panel, Style, Table, row};
use crate::output::{evaluation::area_text, percent};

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
        "median epochs on the twin first",
        "examples to converge",
        "pulses",
        "programming energy",
        "energy per inference",
        "least area",
        "commonest class",
        "linear model",
    ]);
    let trains = groups.iter().any(|group| group.median_epochs > 0.0 || group.median_warm_epochs.is_some());
    let row = |group: &Group| {
        let spread =
            group.accuracy_spread.map(|spread| format!(" +/- {}", percent(spread))).unwrap_or_default();
        // Other studies' tables are wide enough without it.
        let effort = group.effort.filter(|_| grid.iter().any(|axis| axis.key == "train.rule"));
        let figures = row![
            group.samples,
            group.solved,
            percent(group.accuracy) + &spread,
            percent(group.pass_rate),
            group.yield_interval.map(percent).join(" to "),
            trains.then_some(group.median_epochs),
            group.median_warm_epochs,
            effort.map(|effort| effort.examples.round()),
            effort.and_then(|effort| effort.pulses.map(f64::round)),
            effort
                .and_then(|effort| effort.programming_energy)
                .map(|joules| quantity::rounded(joules, Unit::Joule)),
            quantity::rounded(group.energy_per_inference, Unit::Joule),
            group.area.map(area_text),
            group.baselines.map(|found| percent(found.commonest_class)),
            group.baselines.map(|found| percent(found.linear_model))
        ];
        group.values.iter().map(|value| value.as_str().into()).chain(figures).collect()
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
    let columns = columns.chain([("area (m^2)", Unit::None)]);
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
        plan.values(job).into_iter().map(cell).chain(figures).chain(warm).chain([found.area.into()]).collect()
    });
    let panels = match plan.axes() {
        [repeats] => {
            let x = |job: usize| repeats.values[job].parse().unwrap_or(job as f64);
            let points = |y: fn(&Outcome) -> f64| done().map(move |(job, found)| (x(job), y(found)));
            vec![
                Panel::new("", "Accuracy (%)").in_percent().with(
                    "",
                    Style::Dots,
                    points(|found| 100.0 * found.accuracy),
                ),
                Panel::new(&repeats.key, "Worst MSE").spanning(0.0, 0.05).with(
                    "",
                    Style::Dots,
                    points(|found| found.mse),
                ),
            ]
        }
        _ => grid_panels(plan, groups),
    };
    let title = format!("{} (engine: {})", plan.task().name(), engine(plan));
    Figure::plot("results", &title, &panels, Table::new(columns, rows))
}

/// The first axis's values as numbers, if they all are, with the unit that suits them.
fn numbers(plan: &Plan) -> Option<(Vec<f64>, String)> {
    let axis = &plan.axes()[0];
    let number = |value: &String| match cell(value) {
        Cell::Number(number) => Some(number),
        _ => None,
    };
    let (section, key) = axis.key.split_once('.')?;
    let mut config = plan.config(0).ok()?;
    let own = config.sections_mut().into_iter().find(|own| own.name() == section)?;
    let unit = own
        .quantities()
        .into_iter()
        .find(|quantity| quantity.0 == key)
        .map_or(Unit::None, |quantity| quantity.1);
    let numbers: Vec<f64> = axis.values.iter().map(number).collect::<Option<_>>()?;
    let largest = numbers.iter().fold(0.0, |most, number| number.abs().max(most));
    let scaled = quantity::rounded(largest, unit).split_once(' ').filter(|_| largest > 0.0).and_then(
        |(shown, symbol)| {
            let scale = 10f64.powf((shown.parse::<f64>().ok()? / largest).log10().round());
            Some((numbers.iter().map(|number| number * scale).collect(), format!(" ({symbol})")))
        },
    );
    Some(scaled.unwrap_or((numbers, String::new())))
}

/// The first axis runs along x, and each combination of the others is a line.
fn grid_panels(plan: &Plan, groups: &[Group]) -> Vec<Panel> {
    let (axis, numbers) = (&plan.axes()[0], numbers(plan).filter(|numbers| numbers.0.len() > 1));
    let places = numbers
        .clone()
        .map_or_else(|| (0..axis.values.len()).map(|index| index as f64).collect(), |numbers| numbers.0);
    let [low, high] =
        [f64::min, f64::max].map(|pick| places.iter().copied().reduce(pick).unwrap_or_default());
    let is_log = numbers.is_some() && low > 0.0 && high >= 100.0 * low;
    let panel = |is_last: bool, y_label: &str| {
        let x_label = axis.key.clone() + numbers.as_ref().map_or("", |numbers| &numbers.1);
        let panel = Panel::new(if is_last { &x_label } else { "" }, y_label).in_percent();
        match numbers {
            None => panel.categories(axis.values.clone()),
            Some(_) if is_log => panel.log_x(),
            Some(_) => panel,
        }
    };
    let (mut accuracy, mut pass_rate) =
        (panel(false, "Accuracy \u{b1} SD (%)"), panel(true, "Yield, 95% interval (%)").spanning(0.0, 100.0));
    let mut lines: Vec<&[String]> = Vec::new();
    for group in groups {
        if !lines.contains(&&group.values[1..]) {
            lines.push(&group.values[1..]);
        }
    }
    // Names have no order, so no line joins them.
    let style = if numbers.is_some() { Style::LineAndDots } else { Style::Dots };
    for (index, line) in lines.iter().enumerate() {
        // Side by side, so that error bars do not hide one another.
        let aside = (index as f64 + 0.5) / lines.len() as f64 - 0.5;
        let x = |group: &Group| {
            let place = places[axis.values.iter().position(|value| *value == group.values[0]).unwrap_or(0)];
            match numbers {
                None => place + 0.4 * aside,
                Some(_) if is_log => place * (high / low).powf(0.03 * aside),
                Some(_) => place + 0.03 * aside * (high - low),
            }
        };
        let mut members = Vec::from_iter(groups.iter().filter(|group| group.values[1..] == **line));
        members.sort_by(|a, b| x(a).total_cmp(&x(b)));
        let name = Vec::from_iter(
            plan.axes()[1..].iter().zip(*line).map(|(axis, value)| format!("{}={value}", axis.key)),
        );
        let points = |y: fn(&Group) -> f64| members.iter().map(move |group| (x(group), 100.0 * y(group)));
        accuracy = accuracy.with(&name.join(", "), style, points(|group| group.accuracy));
        pass_rate = pass_rate.with("", style, points(|group| group.pass_rate));
        for group in &members {
            let bar = |ends: [f64; 2]| ends.map(|end| (x(group), 100.0 * end.clamp(0.0, 1.0)));
            let spread =
                group.accuracy_spread.map(|spread| [group.accuracy - spread, group.accuracy + spread]);
            accuracy = accuracy.alike("", Style::ErrorBar, spread.into_iter().flat_map(bar));
            pass_rate = pass_rate.alike("", Style::ErrorBar, bar(group.yield_interval));
        }
    }
    vec![accuracy, pass_rate]
}
