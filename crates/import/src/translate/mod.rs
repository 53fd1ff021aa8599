//! The elaborator's sink for a whole deck, which writes each element again for ngspice.

mod analysis;
mod axis;
mod devices;
mod elements;
mod flat;
mod measure;
mod names;
mod pulse;
mod sources;
mod steps;

use std::collections::HashSet;

use analysis::Analysis;
pub use flat::Translation;
use flat::{Flat, Survey};
pub use measure::Measure;
pub(crate) use measure::Point;
use memspike_circuit::{Expr, Result};
use memspike_spice::{
    Dialect,
    elaborate::{At, Reader, Scope, Sink},
    source::{Item, Statement},
    syntax::{Cursor, Formula, Parsed},
};
use names::path;
use steps::Step;

/// Of all the steps together.
const MOST_LINES: usize = 1_000_000;
const MOST_BYTES: usize = 256 << 20;

/// Whose meaning a deck is given.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Ngspice,
    /// ngspice's, except that an odd power keeps its sign, as it does in arithmetic.
    Plain,
    /// ngspice's, except for the powers and `^`.
    PowersOfLtspice,
    Ltspice,
}

impl Reading {
    fn grammar(self) -> Dialect {
        match self {
            Self::Ngspice | Self::Plain => Dialect::Ngspice,
            Self::PowersOfLtspice | Self::Ltspice => Dialect::Ltspice,
        }
    }
}

/// One pass over a deck.
struct Pass<'a> {
    reading: Reading,
    flat: Flat,
    analysis: Analysis,
    steps: &'a [Step],
    /// From the pass before, if there was one.
    survey: Option<&'a Survey>,
    globals: HashSet<&'a str>,
    noted: HashSet<String>,
    reader: Reader,
}

/// One line, in the place where it stands.
struct Here<'a, 'b> {
    pass: &'a mut Pass<'b>,
    scope: &'a Scope<'a>,
    line: &'a Statement,
}

/// One translation for each step, and at least one.
pub(crate) fn translate(items: &[Item], reading: Reading) -> Result<Vec<Translation>> {
    let (mut lines, mut bytes, mut translations) = (0, 0, Vec::new());
    for steps in steps::all(items, reading.grammar())? {
        let first = run_pass(items, reading, &steps, None, &mut 0)?;
        let mut translation = run_pass(items, reading, &steps, Some(&first.survey), &mut lines)?.translation;
        bytes += translation.deck.len();
        if let Some(Item { line, .. }) = items.first().filter(|_| bytes > MOST_BYTES) {
            return Err(line.error(format!("its steps come to over {} MiB; use fewer", MOST_BYTES >> 20)));
        }
        translation.steps = steps.iter().map(|step| (step.name.clone(), step.value)).collect();
        translations.push(translation);
    }
    Ok(translations)
}

fn run_pass(
    items: &[Item],
    reading: Reading,
    steps: &[Step],
    survey: Option<&Survey>,
    lines: &mut usize,
) -> Result<Flat> {
    let given: Vec<_> =
        steps.iter().filter(|step| step.is_parameter).map(|step| (step.name.clone(), step.value)).collect();
    let lines_of = |keyword| items.iter().map(|item| &item.line).filter(move |line| line.word(0) == keyword);
    let globals = lines_of(".global").flat_map(|line| line.text().split_whitespace()).collect();
    let (grammar, takes_m) = (reading.grammar(), reading == Reading::Ltspice);
    let reader = Reader { grammar, takes_m, most_lines: MOST_LINES, lines: *lines, ..Reader::default() };
    let (flat, analysis, noted) = Default::default();
    let mut pass = Pass { reading, flat, analysis, steps, survey, globals, noted, reader };
    pass.flat.line("* Translated by memspike");
    let scope = &Scope::top(items, &given, &mut pass)?;
    scope.lines.iter().try_for_each(|line| line.locate(pass.here(At { scope, line }).prepare()))?;
    scope.walk(&mut pass)?;
    scope.lines.iter().try_for_each(|line| line.locate(pass.here(At { scope, line }).conclude()))?;
    steps::check_used(steps, &pass.flat.survey, items)?;
    pass.finish();
    *lines = pass.reader.lines;
    Ok(pass.flat)
}

impl<'b> Pass<'b> {
    fn here<'a>(&'a mut self, At { scope, line }: At<'a>) -> Here<'a, 'b> {
        Here { pass: self, scope, line }
    }
}

impl Sink for Pass<'_> {
    fn reader(&mut self) -> &mut Reader {
        &mut self.reader
    }

    fn take(&mut self, at: At) -> Result<()> {
        if self.flat.translation.deck.len() > MOST_BYTES {
            return Err(at
                .line
                .error(format!("it goes past the limit of {} MiB; use a smaller deck", MOST_BYTES >> 20)));
        }
        let (mut here, line) = (self.here(at), at.line);
        match line.text().chars().next() {
            Some('.') => line.locate(here.directive()),
            _ if line.is_of_library && at.scope.calls.is_empty() && here.is_ltspice() => {
                here.note("LTspice takes no elements from a .lib file; .include does");
                Ok(())
            }
            Some('x') => line.locate(here.declare(line.word(0))).and_then(|_| at.descend(self)),
            _ => line.locate(here.element()),
        }
    }

    fn spell(&mut self, at: At, node: &str) -> Parsed<String> {
        let is_global = self.globals.contains(node) || node.starts_with("$g_");
        Ok(self.flat.plain_name(&if is_global { node.to_owned() } else { names::full_name(at.scope, node) }))
    }

    fn probed(&mut self, at: At, node: &str) -> Parsed<String> {
        self.here(at).node(node)
    }

    fn current(&mut self, at: At, element: &str) -> Parsed<Expr> {
        self.here(at).current(element)
    }

    fn function(&mut self, at: At, name: &str, arguments: &[Expr]) -> Parsed<Expr> {
        self.here(at).function(name, arguments)
    }

    fn variable(&mut self, at: At, name: &str) -> Parsed<Option<Expr>> {
        self.here(at).variable(name)
    }
}

impl<'a> Here<'a, '_> {
    fn at(&self) -> At<'a> {
        At { scope: self.scope, line: self.line }
    }

    fn cursor(&self) -> Cursor<'a> {
        Cursor::new(self.line.text(), self.pass.reader.grammar)
    }

    fn is_ltspice(&self) -> bool {
        self.pass.reading == Reading::Ltspice
    }

    /// Each is said once, at its first line.
    fn note(&mut self, text: &str) {
        if self.pass.noted.insert(text.to_owned()) {
            self.pass.flat.translation.notes.push(format!("{}: {text}", self.line.place()));
        }
    }

    fn work_out(&mut self, value: &Formula) -> Parsed<Expr> {
        self.at().work_out(value, self.pass)
    }

    fn number(&mut self, value: &Formula) -> Parsed<f64> {
        self.at().number(value, self.pass)
    }

    fn number_in(&mut self, text: &str) -> Parsed<f64> {
        self.number(&Cursor::new(text, self.pass.reader.grammar).whole()?)
    }
}
