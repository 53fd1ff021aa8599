use memspike_lab::bench::memristor::{self, Loop, Point};
use memspike_netlist::{Design, quantity::Unit};

use super::Figure;
use crate::output::{
    chart::{self, Panel, Style},
    table::{Table, row},
};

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
    Figure {
        name: "memristor",
        svg: chart::svg(&format!("Memristor: pinched loop ({engine})"), &panels),
        data: Table::new(
            columns,
            sweep.points.iter().map(|point| row![point.time, point.voltage, point.current, point.state]),
        ),
        deck: Some(memristor::deck(design)),
    }
}
