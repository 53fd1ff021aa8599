//! What is said of a layout: on the terminal, and on its page.

use memspike_lab::layout::{Drawn, Report as Checks};
use memspike_netlist::quantity::{Unit, rounded};
use memspike_train::Run;

use crate::{
    output::{
        evaluation::area_text,
        table::{Table, row},
    },
    report::Report,
};

pub const UNTRIED: &str = "It has no pads, protection diodes or fill. No such layout has been fabricated, or been \
                           through a shuttle's own checks.";

pub fn form(drawn: &Drawn) -> &'static str {
    if drawn.has_fixed_weights() {
        "fixed weights: each memristor is a resistor, so the chip cannot be written or learn"
    } else {
        "ReRAM cells and their write path: the weights must be written after it is made"
    }
}

pub fn size_text(drawn: &Drawn) -> String {
    let [width, height] = drawn.size().map(|metres| metres * 1e6);
    format!("{width:.1} by {height:.1} um, {}", area_text(drawn.layout.area()))
}

pub fn checks_text(checks: Option<&Checks>) -> String {
    let Some(checks) = checks else { return "not run; add --check".to_owned() };
    let lvs = if checks.lvs_matches { "matches" } else { "does not match" };
    format!(
        "{} DRC errors and {} antenna errors in magic; LVS {lvs} in netgen",
        checks.drc_errors(),
        checks.antenna_errors
    )
}

pub fn page(run: &Run, drawn: &Drawn, checks: Option<&Checks>, picture: &[u8]) -> String {
    const MOST_ROWS: usize = 16;
    let Run { task, config, .. } = run;
    let mut page = Report::new(&format!("The layout of {} on {}", task.name(), drawn.layout.variant()));
    page.paragraph(&format!("It has {}. It takes {}.", form(drawn), size_text(drawn)));
    page.paragraph(&format!("Checks: {}. {UNTRIED}", checks_text(checks)));
    page.png(picture, "The whole chip. Wells are pale yellow, diffusion green, poly red, resistors amber, the first two metals blue and purple, capacitors pale blue, and the fourth metal grey.");

    page.heading("Pins");
    page.paragraph("All are on the fourth metal: the signals along the top edge, and the supplies along the bottom. Every vertical strap can take its supply too.");
    let pin = |(name, meaning): (String, String)| {
        let [x, y] = drawn.layout.pin(&name).unwrap_or_default().map(|metres| format!("{:.2}", metres * 1e6));
        row![name, x, y, meaning]
    };
    page.table(&Table::plain(
        ["pin", "x (um)", "y (um)", "meaning"],
        drawn.chip().pins().into_iter().map(pin),
    ));

    page.heading("How to test it");
    if !drawn.has_fixed_weights() {
        page.paragraph(
            "First form and write the memristors, by the plan that the command memspike program gives.",
        );
    }
    page.paragraph(
        "Power it and push the reference current in. Put a row on the input pins, raise start, and wait for done. The \
         one label pin that is high is the answer. The first start waits a few microseconds for the biases.",
    );
    let rows = task.scoring_rows();
    let shown = rows.iter().step_by(rows.len().div_ceil(MOST_ROWS).max(1)).map(|one| {
        let level =
            |value: f64| if task.is_truth_table() { value.to_string() } else { rounded(value, Unit::Ampere) };
        let inputs = Vec::from_iter(task.pin_values(config, &one.values).into_iter().map(level)).join(", ");
        row![
            one.class.map(|class| format!("label{class}")),
            one.class.map(|class| task.classes()[class].as_str()),
            inputs
        ]
    });
    page.table(&Table::plain(["right pin", "its label", "in0, in1, ..."], shown));

    page.heading("Cells");
    for (name, width, png) in drawn.layout.cell_pictures(20.0).filter(|cell| !cell.0.starts_with("pad_")) {
        page.png(&png, &format!("{name}, {:.1} um wide", width * 1e6));
    }
    page.finish()
}
