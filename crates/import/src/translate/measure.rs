//! `.meas` lines, in the forms of both simulators.

use memspike_circuit::Expr;
use memspike_files::text::quoted;
use memspike_spice::syntax::{Cursor, Formula, Parsed};

use super::Here;

const SUMMARIES: [&str; 6] = ["avg", "max", "min", "pp", "rms", "integ"];

/// One `.meas` line.
pub struct Measure {
    /// In lower case.
    pub name: String,
    /// `tran`, `ac`, `dc` or `op`, if the line says.
    pub(crate) analysis: Option<&'static str>,
    /// `find`, `deriv`, `param` or a summary, with its expression. With none, the result is on the axis.
    pub(crate) action: Option<(&'static str, Expr)>,
    /// The point that it is taken at, or the start of its range.
    pub(crate) from: Option<Point>,
    pub(crate) to: Option<Point>,
    /// In a transient, the time that saving starts at. The first point may come a step later.
    pub(crate) start: Option<f64>,
}

/// A place on the axis.
pub(crate) enum Point {
    At(Expr),
    /// Where `gap` passes zero, no earlier than `delay`.
    When {
        gap: Expr,
        delay: Option<Expr>,
        edge: &'static str,
        count: Option<usize>,
    },
}

impl Measure {
    pub(super) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let of_points = [&self.from, &self.to].into_iter().flatten().map(|point| match point {
            Point::At(expression) | Point::When { gap: expression, .. } => expression,
        });
        self.action.iter().map(|action| &action.1).chain(of_points)
    }
}

/// Takes one of these words, with any `=` after it.
fn take(cursor: &mut Cursor, words: &[&'static str]) -> Option<&'static str> {
    let next = cursor.clone().name();
    let found = words.iter().find(|word| **word == next)?;
    _ = cursor.take(found) && cursor.take("=");
    Some(found)
}

/// Makes the trigonometric functions of a formula take and give degrees. Whether it has any.
fn in_degrees(formula: &mut Formula) -> bool {
    let Formula::Call(name, values) = formula else { return false };
    let has_inner = values.iter_mut().map(in_degrees).filter(|has| *has).count() > 0;
    let times = |value: Formula, factor: f64| Formula::Call("*".into(), vec![value, Formula::Number(factor)]);
    match (name.as_str(), &mut values[..]) {
        ("sin" | "cos" | "tan", [angle]) => *angle = times(angle.clone(), 1f64.to_radians()),
        ("asin" | "acos" | "atan", _) => *formula = times(formula.clone(), 1f64.to_degrees()),
        _ => return has_inner,
    }
    true
}

impl Here<'_, '_> {
    pub(super) fn measure(&mut self) -> Parsed<Measure> {
        let cursor = &mut self.cursor();
        cursor.word();
        let analysis = take(cursor, &["tran", "ac", "dc", "op"]);
        let name = cursor.word().ok_or("write .meas tran NAME, and then what to measure")?.to_owned();
        let action = take(cursor, &[&["find", "deriv", "param"], &SUMMARIES[..]].concat());
        let action =
            action.map(|action| self.next(cursor).map(|expression| (action, expression))).transpose()?;
        let is_transient = analysis.map_or(!self.pass.analysis.has_others, |kind| kind == "tran");
        let start = self.pass.analysis.transient.as_ref().filter(|_| is_transient).map(|run| run.start);
        let mut measure = Measure { name, analysis, action, from: None, to: None, start };
        while let Some(word) = take(cursor, &["at", "from", "to", "when", "trig", "targ"]) {
            let is_fixed = ["at", "from", "to"].contains(&word) || take(cursor, &["at"]).is_some();
            let point = if is_fixed { Point::At(self.next(cursor)?) } else { self.crossing(cursor)? };
            let slot = if ["to", "targ"].contains(&word) { &mut measure.to } else { &mut measure.from };
            if slot.replace(point).is_some() {
                return Err(format!(
                    "{} cannot be translated here; give one start and one end, and TD= to wait",
                    quoted(word)
                ));
            }
        }
        match (measure.action.as_ref().map(|action| action.0), &measure.from, &measure.to) {
            _ if !cursor.is_done() => {
                Err(format!("{} cannot be translated in .meas; remove it", quoted(cursor.rest())))
            }
            (None, None, None) => Err("nothing is measured; add FIND, WHEN, MAX or the like".into()),
            (Some("find" | "deriv"), _, Some(_)) => Err("FIND takes one point; give AT or WHEN".into()),
            _ => Ok(measure),
        }
    }

    fn next(&mut self, cursor: &mut Cursor) -> Parsed<Expr> {
        let mut formula = cursor.value()?;
        if self.is_ltspice() && in_degrees(&mut formula) {
            let is_enclosed = |after: &str| after.matches('}').count() > after.matches('{').count();
            let mut angles =
                ["sin(", "cos(", "tan("].iter().flat_map(|name| self.line.text().match_indices(name));
            if angles.any(|(at, _)| is_enclosed(&self.line.text()[at..])) {
                return Err(
                    "an angle inside braces may be in degrees or in radians here; move it to a .param".into(),
                );
            }
            self.note("angles in .meas are in degrees, as they are in LTspice by default");
        }
        self.work_out(&formula)
    }

    fn crossing(&mut self, cursor: &mut Cursor) -> Parsed<Point> {
        let signal = self.next(cursor)?;
        _ = take(cursor, &["val"]).is_some() || cursor.take("=");
        let (gap, mut delay, mut edge, mut count) = (signal - self.next(cursor)?, None, "cross", Some(1));
        while let Some(word) = take(cursor, &["td", "rise", "fall", "cross"]) {
            if word == "td" {
                delay = Some(self.next(cursor)?);
                continue;
            }
            let number =
                if take(cursor, &["last"]).is_some() { None } else { Some(self.number(&cursor.value()?)?) };
            if number.is_some_and(|number| number < 1.0) {
                return Err("edges are counted from 1".into());
            }
            (edge, count) = (word, number.map(|number| number as usize));
        }
        Ok(Point::When { gap, delay, edge, count })
    }
}
