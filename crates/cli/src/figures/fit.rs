use memspike_lab::fit::{Fit, PulseTrain, Sweep};
use memspike_netlist::quantity::Unit;

use super::{Figure, Panel, Style, Table, row};

/// Of the loops, and of the pulses.
pub const NAMES: [&str; 2] = ["fit", "fit_pulses"];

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
    Figure::plot(NAMES[0], "Memristor fit (the Rust model)", &panels, Table::new(columns, rows))
}

/// The trains follow one another along the axis.
pub fn pulses(trains: &[PulseTrain], fits: &[Fit], fit: &Fit) -> Figure {
    let (mut places, mut end) = (Vec::new(), 0.0);
    for PulseTrain { reads, .. } in trains {
        let shift = (end - reads[0].pulse).max(0.0);
        places.extend(reads.iter().map(|read| read.pulse + shift));
        end = reads[reads.len() - 1].pulse + shift;
    }
    let reads = || {
        trains
            .iter()
            .zip(1usize..)
            .flat_map(|(train, number)| train.reads.iter().map(move |read| (number, read)))
    };
    let curve =
        |siemens: Vec<f64>| places.iter().zip(siemens).map(|(&place, siemens)| (place, siemens * 1e6));
    let measured = Panel::new("Pulse", "Conductance (µS)").with(
        "measured",
        Style::Dots,
        curve(reads().map(|one| one.1.siemens).collect()),
    );
    let panel = fits.iter().fold(measured, |panel, fit| {
        panel.with(fit.device.law_name(), Style::Line, curve(fit.conductances.concat()))
    });
    let rows = reads()
        .zip(fit.conductances.concat())
        .map(|((train, read), fitted)| row![train, read.pulse, read.direction.name(), read.siemens, fitted]);
    let data =
        Table::plain(["curve", "pulse", "direction", "conductance_in_siemens", "fitted_in_siemens"], rows);
    Figure::plot(NAMES[1], "Memristor fit to pulses (the Rust model)", &[panel], data)
}
