//! What names mean at the top of a library or inside one instance of a subcircuit.

use std::{cell::RefCell, collections::HashMap};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::{
    expr::{Expr, Parsed, apply},
    source::{Item, Statement},
};
use crate::{Result, text::quoted};

/// Of expressions and of the parameters that they name, together.
const MOST_DEPTH: usize = 500;
const MOST_OPEN_BRANCHES: usize = 64;

/// The statements of a body that its `.if` lines let through, by what they define.
#[derive(Default)]
pub(super) struct Definitions<'a> {
    pub parameters: HashMap<&'a str, &'a Expr>,
    /// Size bins are under the name that they share.
    pub models: HashMap<&'a str, Vec<&'a Statement>>,
    pub subcircuits: HashMap<&'a str, (&'a Statement, &'a [Item])>,
    pub elements: Vec<&'a Statement>,
    /// `.option`, `.temp` and `.global` lines.
    pub options: Vec<&'a Statement>,
    /// `.param` lines that cannot be read, which matter only if one of their names is needed.
    pub unreadable: Vec<&'a Statement>,
}

/// The draws of one transistor's mismatch.
pub(super) type Draws = Option<RefCell<ChaCha8Rng>>;

pub(super) fn draws(seed: Option<u64>) -> Draws {
    seed.map(|seed| RefCell::new(ChaCha8Rng::seed_from_u64(seed)))
}

pub(super) struct Scope<'a> {
    pub own: Definitions<'a>,
    pub outer: Option<&'a Scope<'a>>,
    /// Without them a statistical function gives its nominal value.
    pub draws: &'a Draws,
    /// The instance's arguments, and each parameter once it has been worked out, so that it is drawn once.
    pub values: RefCell<HashMap<String, f64>>,
}

impl<'a> Scope<'a> {
    pub fn new(outer: Option<&'a Scope<'a>>, draws: &'a Draws, arguments: HashMap<String, f64>) -> Self {
        Self { own: Definitions::default(), outer, draws, values: arguments.into() }
    }

    pub fn define(&mut self, body: &'a [Item]) -> Result<()> {
        // For each open `.if`: whether its present branch counts, and whether one has.
        let mut branches: Vec<(bool, bool)> = Vec::new();
        for item in body {
            let (Item::Plain(statement) | Item::Subcircuit(statement, _)) = item;
            let keyword = statement.word(0);
            if matches!(keyword, ".if" | ".elseif" | ".else" | ".endif") {
                let before = if keyword == ".if" { Some((false, false)) } else { branches.pop() };
                let (_, is_spent) = before.ok_or_else(|| statement.error("this has no .if; remove it"))?;
                if branches.len() == MOST_OPEN_BRANCHES {
                    return Err(statement.error(".if lines are nested too deeply; is an .endif missing?"));
                }
                if keyword != ".endif" {
                    let is_open = !is_spent && branches.iter().all(|branch| branch.0);
                    let counts = is_open
                        && (keyword == ".else" || self.number(&statement.condition()?, statement)? != 0.0);
                    branches.push((counts, is_spent || counts));
                }
            } else if branches.iter().all(|branch| branch.0) {
                self.own.add(item);
            }
        }
        Ok(())
    }

    /// This scope and those around it, from the inside out.
    pub fn outwards(&self) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(self), |scope| scope.outer)
    }

    /// The finite value of an expression that stands in `statement`.
    pub fn number(&self, expr: &Expr, statement: &Statement) -> Result<f64> {
        let finite =
            |value: f64| if value.is_finite() { Ok(value) } else { Err(format!("a value comes to {value}")) };
        self.evaluate(expr, 0).and_then(finite).map_err(|problem| statement.error(problem))
    }

    fn evaluate(&self, expr: &Expr, depth: usize) -> Parsed<f64> {
        if depth > MOST_DEPTH {
            return Err("parameters are nested too deeply; does one depend on itself?".into());
        }
        let value = |expr: &Expr| self.evaluate(expr, depth + 1);
        match expr {
            Expr::Number(number) => Ok(*number),
            Expr::Name(name) => self.parameter(name, depth + 1),
            Expr::Call(name, arguments) => match (name.as_str(), arguments.as_slice()) {
                ("?" | "ternary_fcn", [test, then, otherwise]) => {
                    value(if value(test)? != 0.0 { then } else { otherwise })
                }
                _ => self.call(name, &arguments.iter().map(value).collect::<Parsed<Vec<_>>>()?),
            },
        }
    }

    fn call(&self, name: &str, arguments: &[f64]) -> Parsed<f64> {
        let draw = |sample: fn(&mut ChaCha8Rng) -> f64| {
            self.draws.as_ref().map_or(0.0, |random| sample(&mut random.borrow_mut()))
        };
        let normal = |sigmas: f64| {
            if sigmas > 0.0 { draw(|random| random.sample(StandardNormal)) / sigmas } else { 0.0 }
        };
        let uniform = || draw(|random| random.random_range(-1.0..1.0));
        match (name, arguments) {
            ("agauss", &[nominal, spread, sigmas]) => Ok(nominal + spread * normal(sigmas)),
            ("gauss", &[nominal, share, sigmas]) => Ok(nominal * (1.0 + share * normal(sigmas))),
            ("aunif", &[nominal, spread]) => Ok(nominal + spread * uniform()),
            ("unif", &[nominal, share]) => Ok(nominal * (1.0 + share * uniform())),
            _ => apply(name, arguments),
        }
    }

    fn parameter(&self, name: &str, depth: usize) -> Parsed<f64> {
        for scope in self.outwards() {
            if let Some(&known) = scope.values.borrow().get(name) {
                return Ok(known);
            }
            let unreadable = scope.own.unreadable.iter().find(|line| line.after_assigning(name).is_some());
            if let Some(cause) = unreadable.and_then(|line| line.parts().err()) {
                return Err(format!("the parameter {} cannot be read: {cause}", quoted(name)));
            }
            if let Some(expr) = scope.own.parameters.get(name) {
                let value = scope.evaluate(expr, depth)?;
                scope.values.borrow_mut().insert(name.to_owned(), value);
                return Ok(value);
            }
        }
        Err(format!(
            "the parameter {} is not defined; give the file that has it with --model-card",
            quoted(name)
        ))
    }
}

impl<'a> Definitions<'a> {
    fn add(&mut self, item: &'a Item) {
        let statement = match item {
            Item::Subcircuit(header, body) => {
                self.subcircuits.entry(header.word(1)).or_insert((header, body));
                return;
            }
            Item::Plain(statement) => statement,
        };
        match statement.word(0) {
            ".param" => match statement.parts() {
                Ok(parts) => {
                    self.parameters.extend(parts.values.iter().map(|(name, expr)| (name.as_str(), expr)))
                }
                Err(_) => self.unreadable.push(statement),
            },
            ".model" => {
                let name = statement.word(1);
                let bin = name.rsplit_once('.').filter(|(_, bin)| bin.parse::<u32>().is_ok());
                self.models.entry(bin.map_or(name, |bin| bin.0)).or_default().push(statement);
            }
            ".option" | ".options" | ".temp" | ".global" => self.options.push(statement),
            name if !name.starts_with('.') => self.elements.push(statement),
            _ => {}
        }
    }
}
