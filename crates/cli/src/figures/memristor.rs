use memspike_lab::bench::{
    memristor::{self, Loop, Point},
    pulse_train::{self, Curves, Train},
};
use memspike_netlist::{Design, quantity::Unit};

use super::{Figure, Panel, Style, Table, row};

pub fn pinched_loop(design: &Design, sweep: &Loop, engine: &str) -> Figure {
    let panel = |x_label: &str, y_label: &str, simulated: fn(&Point) -> f64, model: fn(&Point) -> f64| {
        let sparse = sweep.points.iter().step_by((sweep.points.len() / 80).max(1));
        Panel::new(x_label, y_label)
            .with(engine, Style::Line, sweep.points.iter().map(|point| (point.voltage, simulated(point))))
            .with("the Rust model", Style::Dots, sparse.map(|point| (point.voltage, model(point))))
    };
    let panels = [
        panel("", "Current (µA)", |point| point.current * 1e6, |point| point.model_current * 1e6),
        panel("Voltage (V)", "State", |point| point.state, |point| point.model_state),
    ];
    let columns =
        [("time", Unit::Second), ("voltage", Unit::Volt), ("current", Unit::Ampere), ("state", Unit::None)];
    let title = format!("Memristor: pinched loop ({engine})");
    let data = Table::new(
        columns,
        sweep.points.iter().map(|point| row![point.time, point.voltage, point.current, point.state]),
    );
    Figure::plot("memristor", &title, &panels, data).with_deck(memristor::deck(design))
}

pub fn pulse_trains(design: &Design, curves: &Curves) -> Figure {
    let points = || curves.potentiation.points.iter().chain(&curves.depression.points[1..]);
    let curve = |train: &Train| {
        train.points.iter().map(|point| (point.pulse as f64, point.conductance * 1e6)).collect::<Vec<_>>()
    };
    let model = |point: &pulse_train::Point| {
        (point.pulse as f64, design.memristor.conductance(point.model_state) * 1e6)
    };
    let panel = Panel::new("Pulse", "Conductance (µS)")
        .with("potentiation", Style::Dots, curve(&curves.potentiation))
        .with("depression", Style::Dots, curve(&curves.depression))
        .with("the Rust model", Style::Line, points().map(model));
    let columns = [("pulse", Unit::None), ("state", Unit::None), ("conductance_in_siemens", Unit::None)];
    let title = format!("Memristor ({}): equal pulses (ngspice)", design.memristor.law_name());
    let data = Table::new(columns, points().map(|point| row![point.pulse, point.state, point.conductance]));
    Figure::plot("memristor_pulses", &title, &[panel], data)
}
