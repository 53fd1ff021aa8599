//! What `fit` found, as text and as JSON.

use std::ops::RangeInclusive;

use memspike_lab::fit::{self, Cycle, Fit, Measurement};
use memspike_netlist::{
    Design,
    design::Memristor,
    quantity::{Unit, rounded},
};
use serde_json::{Map, Value, json};

use super::{
    percent,
    table::{Cell, Table, row},
};

/// Of more cycles than this, only the medians are printed.
const MOST_LISTED: usize = 50;

pub fn warning(fit: &Fit) -> String {
    let lines: String = fit.problems.iter().map(|problem| format!("  {problem}\n")).collect();
    if lines.is_empty() { lines } else { format!("THE FIT DOES NOT DESCRIBE THE DATA:\n{lines}\n") }
}

pub fn cycles(Measurement { cycles, .. }: &Measurement) -> String {
    let row = |name: String, cycle: &Cycle| {
        let shown = cycle.values().into_iter().zip([Unit::Ohm, Unit::Ohm, Unit::Volt, Unit::Volt]);
        let cells = shown.map(|(value, unit)| value.map_or("-".to_owned(), |value| rounded(value, unit)));
        [name].into_iter().chain(cells).map(Cell::from).collect()
    };
    let listed = cycles.iter().zip(1..).filter(|_| cycles.len() <= MOST_LISTED);
    let listed = listed.map(|(cycle, number): (_, usize)| row(number.to_string(), cycle));
    let median =
        (cycles.len() != 1).then(|| row(format!("median of {}", cycles.len()), &Cycle::median(cycles)));
    format!(
        "Read off the data\n{}\n",
        Table::plain(["cycle"].into_iter().chain(Cycle::NAMES), listed.chain(median)).text()
    )
}

pub fn measured(measurement: &Measurement) -> Value {
    let mut json = json!(Cycle::median(&measurement.cycles));
    json["cycles"] = measurement.cycles.len().into();
    json["by_cycle"] = json!(measurement.cycles);
    json["compliance"] = json!(measurement.compliance);
    json
}

/// The laws side by side, if there are several.
pub fn laws(fits: &[Fit]) -> String {
    let row = |fit: &Fit| {
        let verdict = fit.problems.first().map_or("yes".to_owned(), |problem| format!("NO: {problem}"));
        row![fit.device.law_name(), percent(fit.relative_error), verdict]
    };
    let table = Table::plain(["law", "RMS error", "describes the data"], fits.iter().map(row));
    if fits.len() > 1 { table.text() + "\n" } else { String::new() }
}

pub fn summary(fit: &Fit) -> Value {
    json!({ "model": fit.device.law_name(), "relative_error": fit.relative_error, "problems": fit.problems })
}

/// The values as they go into the config.
pub fn values(device: &Memristor, fit: &Fit, is_timed: bool) -> (String, Value) {
    let (mut values, mut rows, mut device) = (Map::new(), Vec::new(), device.clone());
    let (law, fitted, speeds) = (device.law_name(), device.fitted(), fit::speed_parameters(&device));
    for (name, unit, value) in
        device.parameters().into_iter().filter(|one| fitted.iter().any(|free| free.0 == one.0))
    {
        let is_assumed = !is_timed && speeds.contains(&name);
        let verdict = if is_assumed {
            "NO: there are no times, so the speed is assumed; see --interval"
        } else if fit.at_limit.contains(&name) {
            "NO: it is at the limit of its range"
        } else if fit.undetermined.contains(&name) {
            "NO"
        } else {
            "yes"
        };
        values.insert(name.to_owned(), json!((!is_assumed).then_some(*value)));
        rows.push(row![name, rounded(*value, unit), verdict]);
    }
    let heading = format!("determined within a factor of {}", fit::DETERMINED_WITHIN);
    (format!("Fitted: {law}\n{}", Table::plain(["parameter", "value", &heading], rows).text()), values.into())
}

pub fn error(fit: &Fit, points: usize, cycles: &RangeInclusive<usize>) -> String {
    let (first, last) = (cycles.start(), cycles.end());
    let which = if first == last { format!("cycle {first}") } else { format!("cycles {first} to {last}") };
    format!(
        "RMS error {}, which is {} of the peak current, over the {points} points of {which}\n",
        rounded(fit.rms_error, Unit::Ampere),
        percent(fit.relative_error)
    )
}

pub fn pulse_error(fit: &Fit) -> String {
    let reads: usize = fit.conductances.iter().map(Vec::len).sum();
    let line = |error: f64| {
        format!(
            "RMS error {} of the conductance's range, over the {reads} reads between pulses\n",
            percent(error)
        )
    };
    fit.pulse_error.map(line).unwrap_or_default()
}

pub fn spread(Design { variation, .. }: &Design) -> String {
    if variation.is_ideal() {
        return String::new();
    }
    format!(
        "From the spread between cycles: variation.device_spread {}, variation.write_spread {}\n",
        variation.device_spread, variation.write_spread
    )
}
