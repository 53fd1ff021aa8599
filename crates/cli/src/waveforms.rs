//! One pass over a raw file of any size, which summarises, exports and draws it.

use std::io::{Read, Seek, Write};

use memspike_sim::{Plot, raw::Reader};
use serde::Serialize;

use crate::{
    error::{Failure, Result},
    output::{
        self,
        chart::{self, Panel, Style},
        table::{Cell, Table, csv_line, csv_number, row},
    },
};

const MOST_PANELS: usize = 8;
const MOST_OVERLAID: usize = 50;
const MOST_STEPS_DRAWN: usize = 50;

pub struct Selection<'a> {
    /// Empty for all.
    pub variables: &'a [String],
    /// Counted from 1. Without it, all are summarised and the first is exported.
    pub analysis: Option<usize>,
    pub draws: bool,
    pub overlay: bool,
}

#[derive(Serialize)]
pub struct Summary {
    name: String,
    points: usize,
    steps: usize,
    complete: bool,
    problem: Option<String>,
    variables: Vec<Extent>,
}

/// For a complex variable, of its magnitude.
#[derive(Serialize)]
struct Extent {
    name: String,
    kind: String,
    complex: bool,
    min: f64,
    max: f64,
    first: f64,
    last: f64,
}

impl Extent {
    fn label(&self) -> String {
        if self.complex { format!("|{}|", self.name) } else { self.name.clone() }
    }
}

impl Summary {
    pub fn text(&self) -> String {
        let steps = if self.steps > 1 { format!(" in {} steps", self.steps) } else { String::new() };
        let problem =
            self.problem.as_ref().map(|problem| format!(" (INCOMPLETE: {problem})")).unwrap_or_default();
        let rows = self.variables.iter().map(|v| row![v.label(), v.kind.as_str(), v.min, v.max]);
        let name = self.name.replace(char::is_control, " ");
        format!(
            "{name}: {} points{steps}{problem}\n{}",
            self.points,
            Table::plain(["variable", "kind", "min", "max"], rows).text()
        )
    }
}

/// Gives each analysis's summary, and the drawing if one was asked for.
pub fn scan(
    mut reader: Reader<impl Read + Seek>,
    selection: &Selection,
    mut csv: Option<&mut dyn Write>,
) -> Result<(Vec<Summary>, Option<String>)> {
    let (mut summaries, mut svg, mut number) = (Vec::new(), None, 0);
    let exports = csv.is_some() || selection.draws;
    while let Some(plot) = reader.next_plot()? {
        number += 1;
        let is_exported = number == selection.analysis.unwrap_or(1);
        if !is_exported && (selection.analysis.is_some() || !selection.variables.is_empty()) {
            continue;
        }
        let columns = columns(&plot, selection.variables)?;
        let mut drawing = (is_exported && selection.draws).then(|| {
            Drawing::new(columns.len(), if selection.overlay { MOST_OVERLAID } else { MOST_PANELS })
        });
        let summary =
            scan_plot(&mut reader, &plot, &columns, csv.take_if(|_| is_exported), drawing.as_mut())?;
        if let Some(problem) = &summary.problem {
            output::note(&format!("analysis {number} is incomplete: {problem}"));
        }
        svg = svg.or(drawing.map(|drawing| drawing.svg(&summary, selection.overlay)));
        summaries.push(summary);
    }
    match selection.analysis {
        Some(wanted) if wanted > number => {
            return Err(Failure::input("--analysis", format!("there are only {number}")));
        }
        None if number > 1 && (exports || !selection.variables.is_empty()) => {
            output::note(&format!("this is the first of {number} analyses; choose another with --analysis"));
        }
        _ => {}
    }
    Ok((summaries, svg))
}

/// The axis, and then the chosen variables.
fn columns(plot: &Plot, wanted: &[String]) -> Result<Vec<usize>> {
    if wanted.is_empty() {
        return Ok((0..plot.variables.len()).collect());
    }
    let mut columns = vec![0];
    for name in wanted {
        columns.extend(Some(plot.index_of(name)?).filter(|&index| index > 0));
    }
    Ok(columns)
}

fn scan_plot(
    reader: &mut Reader<impl Read + Seek>,
    plot: &Plot,
    columns: &[usize],
    mut csv: Option<&mut dyn Write>,
    mut drawing: Option<&mut Drawing>,
) -> Result<Summary> {
    let extent = |&column: &usize| {
        let (variable, none) = (&plot.variables[column], f64::NAN);
        Extent {
            name: variable.name.clone(),
            kind: variable.kind.clone(),
            complex: variable.imaginary.is_some(),
            min: none,
            max: none,
            first: none,
            last: none,
        }
    };
    let mut variables: Vec<Extent> = columns.iter().map(extent).collect();
    let stepped = reader.is_stepped();
    if let Some(out) = &mut csv {
        let names = variables.iter().flat_map(|v| {
            if v.complex {
                vec![format!("re({})", v.name), format!("im({})", v.name)]
            } else {
                vec![v.name.clone()]
            }
        });
        out.write_all(
            csv_line(&names.chain(stepped.then(|| "step".to_owned())).map(Cell::Text).collect::<Vec<_>>())
                .as_bytes(),
        )?;
    }
    let (mut points, mut steps, mut not_finite) = (0, 0, 0usize);
    while let Some(point) = reader.next_point()? {
        for (extent, &column) in variables.iter_mut().zip(columns) {
            let [real, imaginary] = point.values[column];
            extent.last = if extent.complex { real.hypot(imaginary) } else { real };
            (extent.min, extent.max) = (extent.min.min(extent.last), extent.max.max(extent.last));
            not_finite += usize::from(!extent.last.is_finite());
            extent.first = if points == 0 { extent.last } else { extent.first };
        }
        if let Some(out) = &mut csv {
            let parts = variables
                .iter()
                .zip(columns)
                .flat_map(|(extent, &column)| &point.values[column][..1 + usize::from(extent.complex)]);
            let fields: Vec<String> =
                parts.copied().chain(stepped.then_some(point.step as f64 + 1.0)).map(csv_number).collect();
            writeln!(out, "{}", fields.join(","))?;
        }
        if let Some(drawing) = &mut drawing {
            drawing.add(point.step, &variables);
        }
        (points, steps) = (points + 1, point.step + 1);
    }
    if not_finite > 0 {
        output::note(&format!("{not_finite} values are NaN or infinite; min and max leave NaN out"));
    }
    let problem = plot.incomplete.clone().or(reader.incomplete());
    Ok(Summary { name: plot.name.clone(), points, steps, complete: problem.is_none(), problem, variables })
}

/// A line for each variable and step.
struct Drawing(Vec<Vec<chart::Envelope>>);

impl Drawing {
    fn new(columns: usize, most: usize) -> Self {
        if columns > most + 1 {
            output::note(&format!("only the first {most} variables are drawn; choose with --var"));
        }
        Self((1..columns).take(most).map(|_| Vec::new()).collect())
    }

    fn add(&mut self, step: usize, variables: &[Extent]) {
        for (lines, variable) in self.0.iter_mut().zip(&variables[1..]).filter(|_| step < MOST_STEPS_DRAWN) {
            lines.resize_with(step + 1, Default::default);
            lines[step].push((variables[0].last, variable.last));
        }
    }

    fn svg(self, summary: &Summary, overlay: bool) -> String {
        const MOST_IN_LEGEND: usize = 5;
        let (count, mut panels) = (self.0.len(), Vec::new());
        let style = if summary.points == 1 { Style::Dots } else { Style::Line };
        for (index, lines) in self.0.into_iter().enumerate() {
            let (axis, variable) = (&summary.variables[0], &summary.variables[index + 1]);
            let mut panel = panels.pop_if(|_| overlay).unwrap_or_else(|| {
                let x_label = if overlay || index + 1 == count { &axis.name } else { "" };
                let panel =
                    Panel::new(x_label, &if overlay { variable.kind.clone() } else { variable.label() });
                if axis.kind == "frequency" { panel.log_x() } else { panel }
            });
            for (step, line) in lines.into_iter().enumerate() {
                let name = if overlay && step == 0 && count <= MOST_IN_LEGEND {
                    variable.label()
                } else {
                    String::new()
                };
                panel = panel.with(&name, style, line.points());
            }
            panels.push(panel);
        }
        let cut = if summary.steps > MOST_STEPS_DRAWN {
            format!(", first {MOST_STEPS_DRAWN} steps")
        } else {
            String::new()
        };
        let title = format!("{}{cut}{}", summary.name, if summary.complete { "" } else { " (incomplete)" });
        chart::svg(&title, &panels)
    }
}
