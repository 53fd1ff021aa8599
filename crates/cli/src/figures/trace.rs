use memspike_lab::bench::trace::{self, Point};
use memspike_netlist::{
    Design,
    quantity::{Unit, rounded},
};
use memspike_sim::Plot;

use super::{Figure, Panel, Style, Table, against_time, row, waveform_table};
use crate::error::Result;

pub fn table(points: &[Point]) -> Table {
    let columns = [
        ("current", Unit::Ampere),
        ("count", Unit::None),
        ("voltage", Unit::Volt),
        ("pulse_width", Unit::Second),
        ("volts_per_spike", Unit::Volt),
        ("nonlinearity", Unit::None),
    ];
    let row =
        |p: &Point| row![p.current, p.count, p.voltage, p.pulse_width, p.volts_per_spike, p.nonlinearity];
    Table::new(columns, points.iter().map(row))
}

pub fn waveforms(design: &Design, points: &[Point], plot: &Plot, engine: &str) -> Result<Figure> {
    let mut store = Panel::new("", "Trace (V)");
    let mut pulse = Panel::new("Time (ns)", "Buffer output (V)");
    for (point, copy) in points.iter().zip(1..) {
        let name = rounded(point.current, Unit::Ampere);
        store = store.with(&name, Style::Line, against_time(plot, &format!("store{copy}"), 1e9)?);
        pulse = pulse.with("", Style::Line, against_time(plot, &format!("pulse{copy}"), 1e9)?);
    }
    pulse = pulse.with("discharge clock", Style::Dashed, against_time(plot, "discharge", 1e9)?);
    let currents: Vec<f64> = points.iter().map(|point| point.current).collect();
    let title = format!("Trace: voltage and pulse ({engine})");
    Ok(Figure::plot("trace_waveforms", &title, &[store, pulse], waveform_table(plot))
        .with_deck(trace::deck(design, &currents)))
}
