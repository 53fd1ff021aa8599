use memspike_netlist::quantity::Unit;
use memspike_train::Probed;

use super::{Figure, Panel, Style, Table, row};

pub const NAME: &str = "probe";

/// A panel for each node. Each neuron has time steps of its own, so the data has a row for each node and time.
pub fn figure(title: &str, probed: &[Probed]) -> Figure {
    let panel = |(index, Probed { name, points, .. }): (usize, &Probed)| {
        let x_label = if index + 1 == probed.len() { "Time (ns)" } else { "" };
        Panel::new(x_label, "Voltage (V)").with(
            name,
            Style::Line,
            points.iter().map(|&(time, volts)| (time * 1e9, volts)),
        )
    };
    let rows = probed
        .iter()
        .flat_map(|node| node.points.iter().map(|&(time, volts)| row![node.name.as_str(), time, volts]));
    let data = Table::new([("node", Unit::None), ("time", Unit::Second), ("voltage", Unit::Volt)], rows);
    Figure::plot(NAME, title, &Vec::from_iter(probed.iter().enumerate().map(panel)), data)
}

pub fn summary(probed: &[Probed]) -> Table {
    let row = |node: &Probed| {
        let volts = || node.points.iter().map(|point| point.1);
        row![node.name.as_str(), volts().reduce(f64::min), volts().reduce(f64::max), volts().next_back()]
    };
    let columns =
        [("node", Unit::None), ("lowest", Unit::Volt), ("highest", Unit::Volt), ("last", Unit::Volt)];
    Table::new(columns, probed.iter().map(row))
}
