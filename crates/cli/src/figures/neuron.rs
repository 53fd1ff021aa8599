use memspike_lab::bench::neuron::{self, Point};
use memspike_netlist::{Deck, Design, cells::VOLTS_PER_AMPERE, quantity::Unit};
use memspike_sim::Plot;

use super::{Figure, Panel, Style, Table, against_time, row, waveform_table};
use crate::error::Result;

pub fn rates(design: &Design, points: &[Point], engine: &str) -> Figure {
    let mut sorted: Vec<&Point> = points.iter().collect();
    sorted.sort_by(|a, b| a.current.total_cmp(&b.current));
    let curve =
        |value: fn(&Point) -> f64| sorted.iter().map(move |point| (point.current * 1e6, value(point)));
    let panel = |x_label: &str, y_label: &str, model: fn(&Point) -> f64, measured: fn(&Point) -> f64| {
        let panel = Panel::new(x_label, y_label).log_x();
        panel.with("the paper's equation", Style::Line, curve(model)).with(
            engine,
            Style::Dots,
            curve(measured),
        )
    };
    let panels = [
        panel("", "Spike rate (MHz)", |p| p.model_rate / 1e6, |p| p.rate / 1e6),
        panel("Input current (µA)", "Spikes in 1 µs", |p| p.model_count as f64, |p| p.count as f64),
    ];
    let columns = [
        ("current", Unit::Ampere),
        ("rate", Unit::Hertz),
        ("model_rate", Unit::Hertz),
        ("count", Unit::None),
        ("model_count", Unit::None),
        ("spike_width", Unit::Second),
    ];
    let rows =
        points.iter().map(|p| row![p.current, p.rate, p.model_rate, p.count, p.model_count, p.spike_width]);
    let currents: Vec<f64> = points.iter().map(|point| point.current).collect();
    let title = format!("Neuron: rate and count against current ({engine})");
    Figure::plot("neuron", &title, &panels, Table::new(columns, rows))
        .with_deck(neuron::sweep_deck(design, &currents))
}

pub fn ramp(deck: Deck, plot: &Plot, engine: &str) -> Result<Figure> {
    let wave = |node: &str| against_time(plot, node, 1e9);
    let microamperes =
        wave("level")?.into_iter().map(|(time, volts)| (time, volts * (1e6 / VOLTS_PER_AMPERE)));
    let panels = [
        Panel::new("", "Input (µA)").with("", Style::Line, microamperes),
        Panel::new("", "Membrane (V)").with("", Style::Line, wave("membrane")?),
        Panel::new("Time (ns)", "Spike (V)").with("", Style::Line, wave("spike")?),
    ];
    let title = format!("Neuron under a current ramp ({engine})");
    Ok(Figure::plot("ramp", &title, &panels, waveform_table(plot)).with_deck(deck))
}
