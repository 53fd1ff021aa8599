//! Takes `.meas` lines from waveforms, with straight lines between their points.

use memspike_circuit::{Expr, GROUND, Term, Value};
use memspike_spice::{functions::apply, syntax::Parsed};

use crate::translate::{Measure, Point};

/// The real and the imaginary part.
pub type Complex = [f64; 2];

/// The results of a translated deck, under ngspice's own names.
pub trait Waveforms {
    /// The axis of an analysis (`tran`, `ac`, `dc` or `op`), or with none given, of the first.
    fn axis(&self, analysis: Option<&str>) -> Option<Vec<f64>>;
    /// A vector such as `v(out)` or `i(v1)`.
    fn vector(&self, analysis: Option<&str>, name: &str) -> Option<Vec<Complex>>;
}

/// Each result in SI units, or why there is none.
pub fn measure_all(measures: &[Measure], waveforms: &dyn Waveforms) -> Vec<Result<f64, String>> {
    let mut results = Vec::new();
    for measure in measures {
        let result = match waveforms.axis(measure.analysis).filter(|axis| !axis.is_empty()) {
            Some(axis) => {
                Taking { waveforms, analysis: measure.analysis, axis, earlier: &results }.take(measure)
            }
            None => Err("the deck has no such analysis".to_owned()),
        };
        results.push(
            result
                .and_then(|value| if value.is_finite() { Ok(value) } else { Err(format!("it is {value}")) }),
        );
    }
    results
}

struct Taking<'a> {
    waveforms: &'a dyn Waveforms,
    analysis: Option<&'a str>,
    axis: Vec<f64>,
    earlier: &'a [Result<f64, String>],
}

impl Taking<'_> {
    fn take(&self, Measure { action, from, to, start: run_start, .. }: &Measure) -> Parsed<f64> {
        if !self.axis.is_sorted() && !self.axis.iter().rev().is_sorted() {
            return Err("the sweep has several curves; use .step for the second source".into());
        }
        let [from, to] = [from, to].map(|point| point.as_ref().map(|point| self.locate(point)).transpose());
        let (from, to) = (from?, to?);
        let Some((action, expression)) = action else {
            return Ok(to.map_or(from.unwrap_or_default(), |to| to - from.unwrap_or(self.axis[0])));
        };
        let mut points: Vec<(f64, f64)> = self.axis.iter().copied().zip(self.real(expression)?).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (first, last) = (points[0].0, points[points.len() - 1].0);
        // A stop time is met only to within rounding.
        let slack = 1e-9 * (last - first);
        let earliest = run_start.unwrap_or(first).min(first);
        if [from, to].into_iter().flatten().any(|at| at < earliest - slack || at > last + slack) {
            return Err(format!("it reaches outside the run, which is from {earliest:e} to {last:e}"));
        }
        let from = from.map(|at| at.max(first));
        let (start, end) = (from.unwrap_or(first), to.unwrap_or(last));
        let piece = |at: f64| {
            let after = points.partition_point(|point| point.0 < at).max(1).min(points.len() - 1);
            let (a, b) = (points[after.saturating_sub(1)], points[after]);
            let slope = if b.0 > a.0 { (b.1 - a.1) / (b.0 - a.0) } else { 0.0 };
            (a.1 + slope * (at - a.0), slope)
        };
        let inside = points.iter().copied().filter(|point| start < point.0 && point.0 < end);
        let range: Vec<_> =
            [(start, piece(start).0)].into_iter().chain(inside).chain([(end, piece(end).0)]).collect();
        let extreme = |pick: fn(f64, f64) -> f64| range.iter().map(|point| point.1).fold(range[0].1, pick);
        let area = |height: fn(f64, f64) -> f64| {
            range.windows(2).map(|ends| (ends[1].0 - ends[0].0) * height(ends[0].1, ends[1].1)).sum::<f64>()
        };
        Ok(match *action {
            "param" | "find" => piece(from.unwrap_or(last)).0,
            "deriv" => piece(start).1,
            _ if end < start => return Err("its range ends before it starts".into()),
            "max" => extreme(f64::max),
            "min" => extreme(f64::min),
            "pp" => extreme(f64::max) - extreme(f64::min),
            "integ" => area(f64::midpoint),
            "avg" => area(f64::midpoint) / (end - start),
            _ => (area(|a, b| (a * a + a * b + b * b) / 3.0) / (end - start)).sqrt(),
        })
    }

    fn locate(&self, point: &Point) -> Parsed<f64> {
        let (gap, delay, edge, count) = match point {
            Point::At(at) => return Ok(self.real(at)?[0]),
            Point::When { gap, delay, edge, count } => (self.real(gap)?, delay, *edge, count),
        };
        let earliest = delay.as_ref().map_or(Ok(f64::MIN), |delay| self.real(delay).map(|delay| delay[0]))?;
        let crossings = self.axis.windows(2).zip(gap.windows(2)).filter_map(|(at, gap)| {
            let (rises, falls) = (gap[0] < 0.0 && gap[1] >= 0.0, gap[0] > 0.0 && gap[1] <= 0.0);
            let counts = (rises && edge != "fall") || (falls && edge != "rise");
            counts.then(|| at[0] + (at[1] - at[0]) * gap[0] / (gap[0] - gap[1]))
        });
        let mut crossings = crossings.filter(|&at| at >= earliest);
        let found = match count {
            Some(count) => crossings.nth(count - 1),
            None => crossings.next_back(),
        };
        found.ok_or("its level is not crossed that often".into())
    }

    fn real(&self, expression: &Expr) -> Parsed<Vec<f64>> {
        self.values(&expression.0)?.into_iter().map(real).collect()
    }

    fn values(&self, term: &Term) -> Parsed<Vec<Complex>> {
        let steady = |value: f64| Ok(vec![[value, 0.0]; self.axis.len()]);
        let saved =
            |name: String| self.waveforms.vector(self.analysis, &name).ok_or(format!("{name} was not saved"));
        let voltage = |node: &str| if node == GROUND { steady(0.0) } else { saved(format!("v({node})")) };
        let (function, columns) = match term {
            Term::Value(Value::Numbered(_, index, ..)) => {
                return steady(
                    self.earlier[*index].clone().map_err(|_| "it uses a measurement that failed")?,
                );
            }
            Term::Value(value) => return steady(value.number().unwrap_or(f64::NAN)),
            Term::Time => return Ok(self.axis.iter().map(|&at| [at, 0.0]).collect()),
            Term::Current(source) => return saved(format!("i(v{source})")),
            Term::Voltage(nodes) if nodes.len() == 1 => return voltage(&nodes[0]),
            Term::Voltage(nodes) => {
                ("-".to_owned(), nodes.iter().map(|node| voltage(node)).collect::<Parsed<Vec<_>>>()?)
            }
            Term::Infix(symbol, sides) => {
                (symbol.to_string(), vec![self.values(&sides[0])?, self.values(&sides[1])?])
            }
            Term::Call(name, terms) => {
                ((*name).to_owned(), terms.iter().map(|term| self.values(term)).collect::<Parsed<_>>()?)
            }
        };
        (0..self.axis.len())
            .map(|at| combine(&function, &columns.iter().map(|column| column[at]).collect::<Vec<_>>()))
            .collect()
    }
}

fn real([re, im]: Complex) -> Parsed<f64> {
    if im == 0.0 { Ok(re) } else { Err("its value is complex; take mag, db, ph, re or im of it".into()) }
}

fn combine(function: &str, arguments: &[Complex]) -> Parsed<Complex> {
    Ok(match (function, arguments) {
        ("+", &[[a, b], [c, d]]) => [a + c, b + d],
        ("-", &[[a, b], [c, d]]) => [a - c, b - d],
        ("*", &[[a, b], [c, d]]) if b != 0.0 || d != 0.0 => [a * c - b * d, a * d + b * c],
        ("/", &[[a, b], [c, d]]) if b != 0.0 || d != 0.0 => {
            [a * c + b * d, b * c - a * d].map(|part| part / (c * c + d * d))
        }
        ("mag" | "abs", &[[re, im]]) => [re.hypot(im), 0.0],
        ("db", &[[re, im]]) => [20.0 * re.hypot(im).log10(), 0.0],
        ("ph", &[[re, im]]) => [im.atan2(re).to_degrees(), 0.0],
        ("re", &[[re, _]]) | ("im", &[[_, re]]) => [re, 0.0],
        ("ternary_fcn", &[[truth, _], then, otherwise]) => {
            if truth == 0.0 {
                otherwise
            } else {
                then
            }
        }
        _ => [apply(function, &arguments.iter().copied().map(real).collect::<Parsed<Vec<_>>>()?)?, 0.0],
    })
}
