use memspike_lab::fit::{Fit, Sweep};
use memspike_netlist::quantity::Unit;

use super::Figure;
use crate::output::{
    chart::{self, Panel, Style},
    table::{Table, row},
};

pub const NAME: &str = "fit";

pub fn loops(sweep: &Sweep, fit: &Fit) -> Figure {
    let stride = sweep.volts.len().div_ceil(2000);
    let curve = |amperes: &[f64]| {
        sweep.volts.iter().zip(amperes).step_by(stride).map(|(&v, i)| (v, i * 1e6)).collect::<Vec<_>>()
    };
    let panel = Panel::new("Voltage (V)", "Current (µA)")
        .with("measured", Style::Dots, curve(&sweep.amperes))
        .with("fitted", Style::Line, curve(&fit.amperes));
    let columns = [("voltage", Unit::Volt), ("current", Unit::Ampere), ("fitted", Unit::Ampere)];
    let rows = (0..sweep.volts.len())
        .map(|index| row![sweep.volts[index], sweep.amperes[index], fit.amperes[index]]);
    Figure {
        name: NAME,
        svg: chart::svg("Memristor fit (the Rust model)", &[panel]),
        data: Table::new(columns, rows),
        deck: None,
    }
}
