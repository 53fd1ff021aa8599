use memspike_lab::bench::filter::Response;
use memspike_netlist::{
    Deck,
    quantity::{Unit, rounded},
};
use memspike_sim::Plot;

use super::{Figure, Panel, Style, Table, row};
use crate::error::Result;

pub fn response(deck: Deck, response: &Response, plot: &Plot, engine: &str) -> Result<Figure> {
    let mut panel = Panel::new("Time (ns)", "Output current (µA)");
    let steps = response.points.iter().zip(1..).map(|(point, copy)| {
        (format!("a step of {}", rounded(point.current, Unit::Ampere)), format!("i(vout{copy})"))
    });
    for (name, vector) in steps.chain([("opposed spikes".to_owned(), "i(vout)".to_owned())]) {
        let points = plot.waveform(&vector)?.points().map(|(time, amperes)| (time * 1e9, amperes * 1e6));
        panel = panel.with(&name, Style::Line, points);
    }
    let columns = [
        ("current", Unit::Ampere),
        ("output", Unit::Ampere),
        ("delay", Unit::Second),
        ("voltage", Unit::Volt),
    ];
    let rows =
        response.points.iter().map(|point| row![point.current, point.output, point.delay, point.voltage]);
    let title = format!("Filter: response to its input ({engine})");
    Ok(Figure::plot("filter", &title, &[panel], Table::new(columns, rows)).with_deck(deck))
}
