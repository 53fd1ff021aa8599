use memspike_lab::bench::synapse::Transfer;
use memspike_netlist::{Deck, quantity::Unit};

use super::{Figure, Panel, Style, Table, row};

pub fn transfer(deck: Deck, transfer: &Transfer, engine: &str) -> Figure {
    let panel = Panel::new("Weight", "Output current (µA)")
        .with("proportional", Style::Line, [-1.0, 1.0].map(|weight| (weight, transfer.gain * weight * 1e6)))
        .with(engine, Style::Dots, transfer.points.iter().map(|point| (point.weight, point.current * 1e6)));
    let columns = [("weight", Unit::None), ("current", Unit::Ampere), ("read_drift", Unit::None)];
    let title = format!("Synapse: transfer curve ({engine})");
    let data = Table::new(
        columns,
        transfer.points.iter().map(|point| row![point.weight, point.current, point.read_drift]),
    );
    Figure::plot("synapse", &title, &[panel], data).with_deck(deck)
}
