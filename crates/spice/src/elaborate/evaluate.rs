//! Expressions, with every parameter and function put in.

use memspike_circuit::Expr;
use memspike_files::text::quoted;

use super::{At, Scope, Sink, Values, scope::Definition};
use crate::{
    functions::{number, value_of},
    syntax::{Formula, NO_PIN_CURRENT, Parsed},
};

/// Of expressions and of the definitions that they name, together.
const MOST_DEPTH: usize = 500;
/// Of one expression, and of all that a reader meets.
const MOST_TERMS: usize = 5000;
const MOST_WORK: usize = 5_000_000;

type Locals<'a> = [(&'a str, Expr)];

impl At<'_> {
    /// An expression that may read the circuit.
    pub fn work_out(self, formula: &Formula, sink: &mut dyn Sink) -> Parsed<Expr> {
        finite(self.expand(self.scope, formula, &[], 0, sink)?)
    }

    /// One that may not.
    pub fn number(self, formula: &Formula, sink: &mut dyn Sink) -> Parsed<f64> {
        constant(&self.work_out(formula, sink)?)
    }

    /// Each may name one before it that the scope lacks, as schematic editors write a transistor's areas.
    pub(crate) fn values(self, formulas: &[(String, Formula)], sink: &mut dyn Sink) -> Parsed<Values> {
        let (mut values, mut earlier) = (Vec::new(), Vec::new());
        for (name, formula) in formulas {
            let value = finite(self.expand(self.scope, formula, &earlier, 0, sink)?)?;
            values.push((name.clone(), constant(&value)?));
            if !self.scope.outwards().any(|scope| scope.defines(name) || scope.given.contains_key(name)) {
                earlier.push((name.as_str(), value));
            }
        }
        Ok(values)
    }

    /// Names are those of `scope`, and nodes those of the line itself.
    fn expand(
        self,
        scope: &Scope,
        formula: &Formula,
        locals: &Locals,
        depth: usize,
        sink: &mut dyn Sink,
    ) -> Parsed<Expr> {
        use Formula::{Call, Name, Number};
        if depth > MOST_DEPTH || sink.reader().terms > MOST_WORK {
            return Err("the expression never ends; does a parameter or a function use itself?".into());
        }
        let found = match formula {
            Number(number) => return Ok((*number).into()),
            Name(name) => match locals.iter().rfind(|local| local.0 == name) {
                Some((_, value)) => value.clone(),
                None => self.parameter(scope, name, depth, sink)?,
            },
            Call(name, given) => match (name.as_str(), &given[..], scope.function(name, given.len())) {
                ("v", ..) if sink.reader().is_at_rest => 0.0.into(),
                ("v", [Name(node)], _) => Expr::voltage(&sink.probed(self, node)?),
                ("v", [Name(plus), Name(minus)], _) => {
                    Expr::across(&sink.probed(self, plus)?, &sink.probed(self, minus)?)
                }
                // An element's current is that into its first pin.
                ("i", [Name(element)], _) | ("id" | "ic", [Name(element)], None) => {
                    sink.current(self, element)?
                }
                ("ig" | "is" | "ib" | "ie", [Name(_)], None) => return Err(NO_PIN_CURRENT.into()),
                (name, given, defined) => {
                    let (mut arguments, home) = (Vec::new(), At { scope, line: self.line });
                    for one in given {
                        arguments.push(self.expand(scope, one, locals, depth + 1, sink)?);
                        // The other branch may divide by the zero that the condition guards against.
                        if let ("if" | "?" | "ternary_fcn", [test], [_, then, otherwise], None) =
                            (name, &arguments[..], given, defined)
                            && let Some(truth) =
                                number(&sink.function(home, name, &[test.clone(), 1.0.into(), 0.0.into()])?)
                        {
                            return self.expand(
                                scope,
                                if truth == 0.0 { otherwise } else { then },
                                locals,
                                depth + 1,
                                sink,
                            );
                        }
                    }
                    match defined {
                        Some(Definition { arguments: names, body, .. }) => {
                            let locals: Vec<_> = names.iter().map(String::as_str).zip(arguments).collect();
                            self.expand(scope, body, &locals, depth + 1, sink)?
                        }
                        None => sink.function(home, name, &arguments)?,
                    }
                }
            },
        };
        folded(found, &mut sink.reader().terms)
    }

    fn parameter(self, scope: &Scope, name: &str, depth: usize, sink: &mut dyn Sink) -> Parsed<Expr> {
        for home in scope.outwards() {
            let definition = home.definitions.get(name).filter(|found| found.arguments.is_empty());
            if let Some(&known) = home.given.get(name).or(definition.and_then(|found| found.known.get())) {
                return Ok(known.into());
            }
            let unreadable = home.unreadable.iter().find(|line| line.after_assigning(name).is_some());
            if let Some(cause) = unreadable.and_then(|line| line.parts(sink.reader().grammar).err()) {
                return Err(format!("the parameter {} cannot be read: {cause}", quoted(name)));
            }
            if let Some(Definition { body, known, .. }) = definition {
                let found = self.expand(home, body, &[], depth + 1, sink)?;
                number(&found).map(|value| known.set(value));
                return Ok(found);
            }
        }
        let cure = "define it with .param, or bring in the file that does";
        sink.variable(self, name)?
            .ok_or_else(|| format!("the parameter {} is not defined; {cure}", quoted(name)))
    }
}

impl Scope<'_> {
    fn function(&self, name: &str, arguments: usize) -> Option<&Definition<'_>> {
        self.outwards()
            .find_map(|home| home.definitions.get(name).filter(|found| found.arguments.len() == arguments))
    }
}

fn constant(value: &Expr) -> Parsed<f64> {
    number(value).ok_or_else(|| "this must be a constant".into())
}

/// As a number, if it reads nothing from the circuit.
fn folded(found: Expr, work: &mut usize) -> Parsed<Expr> {
    let mut terms = 0;
    found.0.visit(&mut |_| terms += 1);
    *work += terms;
    if terms > MOST_TERMS {
        return Err(format!("the expression comes to over {MOST_TERMS} terms; simplify it"));
    }
    Ok(number(&found).map_or(found, Expr::from))
}

/// Only a result must be finite, since `min(1, 1/0)` has a value.
fn finite(found: Expr) -> Parsed<Expr> {
    let mut stray = None;
    found.0.visit(&mut |term| stray = stray.or(value_of(term).filter(|value| !value.is_finite())));
    stray.map_or(Ok(found), |value| Err(format!("a value comes to {value}; check for a division by zero")))
}
