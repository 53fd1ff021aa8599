use memspike_lab::fit::{Fit, Sweep};
use memspike_netlist::quantity::Unit;

use super::{Figure, Panel, Style, Table, row};

pub const NAME: &str = "fit";

pub fn loops(sweep: &Sweep, fits: &[Fit], fit: &Fit) -> Figure {
    let stride = sweep.volts.len().div_ceil(2000);
    let panel = |x_label: &str, y_label: &str, scale: fn(f64) -> f64| {
        let curve = |amperes: &[f64]| {
            let points = sweep.volts.iter().zip(amperes).step_by(stride).filter(|point| point.0.abs() > 1e-3);
            points
                .map(|(&volts, &amperes)| (volts, scale(amperes)))
                .filter(|point| point.1.is_finite())
                .collect::<Vec<_>>()
        };
        let measured = Panel::new(x_label, y_label).with("measured", Style::Dots, curve(&sweep.amperes));
        fits.iter()
            .fold(measured, |panel, fit| panel.with(fit.device.law_name(), Style::Line, curve(&fit.amperes)))
    };
    let panels = [
        panel("", "Current (µA)", |amperes| amperes * 1e6),
        panel("Voltage (V)", "log10 of the current's size in A", |amperes| amperes.abs().log10()),
    ];
    let columns = [("voltage", Unit::Volt), ("current", Unit::Ampere), ("fitted", Unit::Ampere)];
    let rows = (0..sweep.volts.len())
        .map(|index| row![sweep.volts[index], sweep.amperes[index], fit.amperes[index]]);
    Figure::plot(NAME, "Memristor fit (the Rust model)", &panels, Table::new(columns, rows))
}
