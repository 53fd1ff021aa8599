use memspike_lab::bench::update::{self, Grid, Point};
use memspike_netlist::Design;

use super::{Figure, Panel, Style, Table, row};
use crate::error::Result;

pub fn grid(design: &Design, grid: &Grid, engine: &str) -> Result<Figure> {
    let line = |keep: &dyn Fn(&Point) -> bool, x: fn(&Point) -> f64, y: fn(&Point) -> f64| {
        let mut points: Vec<(f64, f64)> =
            grid.points.iter().filter(|point| keep(point)).map(|point| (x(point), y(point))).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points
    };
    let mut panels = [
        Panel::new("Error, with the post-synaptic trace at 1", "Weight change"),
        Panel::new("Post-synaptic trace, with the other two at 1", "Weight change"),
        Panel::new("Starting weight, with all three at 1", "Weight change"),
    ];
    let mut draw = |index: usize, name: &str, keep: &dyn Fn(&Point) -> bool, x: fn(&Point) -> f64| {
        let dots = std::mem::take(&mut panels[index]).with(name, Style::Dots, line(keep, x, |p| p.change));
        panels[index] = dots.alike("", Style::Line, line(keep, x, |p| p.rule_change));
    };
    for pre in [1.0, 0.5, 0.25] {
        let name = format!("pre-synaptic trace {pre}");
        draw(0, &name, &|p| p.weight == 0.0 && p.post == 1.0 && p.pre == pre, |p| p.error);
    }
    for (name, error) in [("positive example", -1.0), ("negative example", 1.0)] {
        draw(1, name, &|p| p.weight == 0.0 && p.error == error && p.pre == 1.0, |p| p.post);
        draw(2, name, &|p| p.post == 1.0 && p.error == error && p.pre == 1.0, |p| p.weight);
    }
    let rows = grid.points.iter().map(|p| row![p.weight, p.error, p.pre, p.post, p.change, p.rule_change]);
    let title = format!("Weight update: dots are the circuit ({engine}), lines the rule");
    let data = Table::plain(["weight", "error", "pre", "post", "change", "rule_change"], rows);
    Ok(Figure::plot("update", &title, &panels, data).with_deck(update::deck(design, 0.0, true, 1.0)?))
}
