//! The runs that `.step` lines ask for.

use memspike_circuit::{Error, Result, quantity::significant};
use memspike_files::text::quoted;
use memspike_spice::{
    Dialect,
    source::{Item, all_lines},
    syntax::{Cursor, Formula, Parsed, fields},
};

use super::flat::Survey;

const MOST_RUNS: usize = 1000;

/// One value of a parameter, of a source or of `temp`.
#[derive(Clone)]
pub(super) struct Step {
    pub name: String,
    pub value: f64,
    pub is_parameter: bool,
    place: String,
}

/// Every combination, with the first line's values changing fastest.
pub(super) fn all(items: &[Item], grammar: Dialect) -> Result<Vec<Vec<Step>>> {
    let mut runs = vec![Vec::new()];
    for Item { line, .. } in items {
        let words = match fields(line.text())[..] {
            [".step", ref rest @ ..] => rest.to_vec(),
            [".temp", ref values @ ..] if values.len() > 1 => [&["temp", "list"], values].concat(),
            _ => continue,
        };
        let (name, is_parameter, values) = parse(&words, grammar).map_err(|problem| line.error(problem))?;
        if runs.len() * values.len() > MOST_RUNS {
            return Err(line.error(format!("the limit is {MOST_RUNS} steps in all; use fewer")));
        }
        let step = |value: f64| Step { name: name.to_owned(), value, is_parameter, place: line.place() };
        let with = |value: f64| runs.iter().map(move |run| [&run[..], &[step(value)]].concat());
        runs = values.into_iter().flat_map(with).collect();
    }
    Ok(runs)
}

fn parse<'a>(words: &[&'a str], grammar: Dialect) -> Parsed<(&'a str, bool, Vec<f64>)> {
    const FORMS: &str =
        "write .step param NAME list VALUES, or FROM TO BY; a source or temp may be stepped too";
    let (scale, words) = match words {
        [scale @ ("lin" | "dec" | "oct"), rest @ ..] => (*scale, rest),
        _ => ("lin", words),
    };
    let (name, is_parameter, words) = match words {
        ["param", name, rest @ ..] => (*name, true, rest),
        [name, rest @ ..] if *name == "temp" || name.starts_with(['v', 'i']) => (*name, false, rest),
        _ => return Err(FORMS.into()),
    };
    let number =
        |word: &&str| match Cursor::new(word.strip_prefix(['-', '+']).unwrap_or(word), grammar).whole() {
            Ok(Formula::Number(size)) => Ok(if word.starts_with('-') { -size } else { size }),
            _ => Err(format!("{} is not a number; {FORMS}", quoted(word))),
        };
    let values = match words {
        ["list", values @ ..] if !values.is_empty() => values.iter().map(number).collect::<Parsed<_>>()?,
        [from, to, by] => range(scale, number(from)?, number(to)?, number(by)?)?,
        _ => return Err(FORMS.into()),
    };
    Ok((name, is_parameter, values))
}

/// It ends at `to`, even if the last stride is short.
fn range(scale: &str, from: f64, to: f64, by: f64) -> Parsed<Vec<f64>> {
    let ratio = if scale == "dec" { 10f64 } else { 2f64 }.powf(1.0 / by);
    let strides = if scale == "lin" { (to - from) / by } else { (to / from).ln() / ratio.ln() };
    if !(strides.abs() > 0.0 && strides.abs() < MOST_RUNS as f64) {
        return Err(format!("it must have from 2 to {MOST_RUNS} steps; check its three values"));
    }
    let at = |index: f64| if scale == "lin" { from + by * index } else { from * ratio.powf(index) };
    let before_last =
        (0..(strides.abs() - 1e-9).ceil() as u32).map(|index| at(f64::from(index).copysign(strides)));
    Ok(before_last.map(|value| significant(value, 12)).chain([to]).collect())
}

/// A step that changes nothing would give the same run many times, and look like a result.
pub(super) fn check_used(steps: &[Step], survey: &Survey, items: &[Item]) -> Result<()> {
    let is_used = |step: &&Step| match step.is_parameter {
        true => all_lines(items).any(|line| line.word(0) != ".step" && line.uses(&step.name)),
        false => step.name == "temp" || survey.elements.contains(&step.name),
    };
    let unused = steps.iter().find(|step| !is_used(step));
    unused.map_or(Ok(()), |step| {
        Err(Error::input(&step.place, format!("nothing uses {}; check its spelling", quoted(&step.name))))
    })
}
