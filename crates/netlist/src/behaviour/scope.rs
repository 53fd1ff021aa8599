//! The parameters and functions that a line can see, and expressions with all of them put in.

use std::{cell::OnceCell, collections::HashMap, rc::Rc};

use super::functions::{constant, number};
use crate::{
    Result,
    circuit::Expr,
    library::{
        expr::{self, Cursor, Parsed},
        source::{Item, Statement, plain},
    },
    text::quoted,
};

const MOST_DEPTH: usize = 200;
/// Of one expression, and of the work on all of them.
const MOST_TERMS: usize = 5000;
const MOST_WORK: usize = 5_000_000;

pub(crate) const NO_COPIES: &str =
    "m= cannot multiply a subcircuit here; call it that many times, or scale its parts";

/// How a simulator reads text.
pub(crate) type Grammar = for<'a> fn(&'a str) -> Cursor<'a>;

/// What an expression's nodes, currents and functions stand for, in the place where it is used.
pub(crate) trait Meaning {
    fn node(&mut self, name: &str) -> Parsed<String>;
    fn current(&mut self, element: &str) -> Parsed<Expr>;
    /// An operator, or a function that the file does not define.
    fn call(&mut self, name: &str, arguments: &[Expr]) -> Parsed<Expr>;
    /// A name that the file does not define.
    fn variable(&mut self, _: &str) -> Parsed<Option<Expr>> {
        Ok(None)
    }
    /// The terms worked out so far.
    fn work(&mut self) -> &mut usize;
}

/// A parameter is a function of nothing.
struct Definition {
    arguments: Vec<String>,
    body: expr::Expr,
    known: OnceCell<f64>,
}

#[derive(Default)]
pub(crate) struct Definitions {
    own: HashMap<String, Definition>,
    outer: Option<Rc<Self>>,
}

pub(crate) fn is_definition(statement: &Statement) -> bool {
    [".param", ".params", ".func"].contains(&statement.word(0))
}

impl Definitions {
    /// Those outside any subcircuit, with `given` in place of their own values.
    pub fn of_deck(items: &[Item], grammar: Grammar, given: &[(String, f64)]) -> Result<Rc<Self>> {
        let mut all = Self::default();
        all.read(items, grammar)?;
        given.iter().for_each(|(name, value)| all.define(name, Vec::new(), expr::Expr::Number(*value)));
        Ok(Rc::new(all))
    }

    /// Those inside a subcircuit that is called from here with the values `given`.
    pub fn within(
        self: &Rc<Self>,
        header: &Statement,
        body: &[Item],
        grammar: Grammar,
        given: Vec<(String, f64)>,
    ) -> Result<Rc<Self>> {
        let (mut inner, mut cursor) =
            (Self { own: HashMap::new(), outer: Some(Rc::clone(self)) }, grammar(header.text()));
        cursor.words();
        for (name, value) in cursor.assignments().map_err(|problem| header.error(problem))? {
            inner.define(&name, Vec::new(), value);
        }
        inner.read(body, grammar)?;
        for (name, value) in given {
            let is_named_in =
                |text: &str| text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name);
            // Only in braces is `m` a value: it is also a common node, and a part's own multiplier.
            let is_a_value =
                |line: &Statement| line.text().split(['{', '}']).skip(1).step_by(2).any(is_named_in);
            if name == "m" && value != 1.0 && !inner.own.contains_key("m") && !plain(body).any(is_a_value) {
                return Err(header.error(NO_COPIES));
            }
            let is_used = || name == "m" || plain(body).any(|line| is_named_in(line.text()));
            if inner.find(&name, 0).is_none() && !is_used() {
                return Err(header
                    .error(format!("it has no parameter {}; declare it after `params:`", quoted(&name))));
            }
            inner.define(&name, Vec::new(), expr::Expr::Number(value));
        }
        Ok(Rc::new(inner))
    }

    fn define(&mut self, name: &str, arguments: Vec<String>, body: expr::Expr) {
        // `r={r}` only hands an outer value on.
        if !arguments.is_empty() || body != expr::Expr::Name(name.to_owned()) {
            self.own.insert(name.to_owned(), Definition { arguments, body, known: OnceCell::new() });
        }
    }

    /// Takes in `.param a=1 b=2`, `.param a 1`, `.func f(x) {..}` and `.param f(x)=..`.
    fn read(&mut self, items: &[Item], grammar: Grammar) -> Result<()> {
        for line in plain(items).filter(|line| is_definition(line)) {
            self.read_line(grammar(&line.text()[line.word(0).len()..]), grammar)
                .map_err(|problem| line.error(problem))?;
        }
        Ok(())
    }

    fn read_line(&mut self, mut cursor: Cursor, grammar: Grammar) -> Parsed<()> {
        let Some(name) = cursor.word() else {
            cursor.assignments()?.into_iter().for_each(|(name, value)| self.define(&name, Vec::new(), value));
            return Ok(());
        };
        let (arguments, body) = match cursor.take("(") {
            true => cursor
                .rest()
                .split_once(')')
                .ok_or("write .param name=value, or .func name(x) {expression}")?,
            false => ("", cursor.rest()),
        };
        let arguments =
            arguments.split(',').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned);
        self.define(name, arguments.collect(), grammar(body.trim_start().trim_start_matches('=')).whole()?);
        Ok(())
    }

    fn find(&self, name: &str, arguments: usize) -> Option<(&Self, &Definition)> {
        match self.own.get(name).filter(|found| found.arguments.len() == arguments) {
            Some(found) => Some((self, found)),
            None => self.outer.as_ref()?.find(name, arguments),
        }
    }

    pub fn number(&self, value: &expr::Expr, meaning: &mut dyn Meaning) -> Parsed<f64> {
        number(&self.work_out(value, meaning)?).ok_or("this must be a constant".into())
    }

    pub fn work_out(&self, value: &expr::Expr, meaning: &mut dyn Meaning) -> Parsed<Expr> {
        self.expand(value, meaning, &HashMap::new(), 0)
    }

    fn expand(
        &self,
        value: &expr::Expr,
        meaning: &mut dyn Meaning,
        locals: &HashMap<&str, Expr>,
        depth: usize,
    ) -> Parsed<Expr> {
        use expr::Expr::{Call, Name, Number};
        if depth > MOST_DEPTH || *meaning.work() > MOST_WORK {
            return Err("the expression never ends; does a parameter or a function use itself?".into());
        }
        let (name, given) = match value {
            Number(number) => return Ok((*number).into()),
            Name(name) if locals.contains_key(name.as_str()) => return Ok(locals[name.as_str()].clone()),
            Name(name) => (name.as_str(), &[][..]),
            Call(name, arguments) => (name.as_str(), &arguments[..]),
        };
        match (name, given) {
            ("v", [Name(node)]) => return Ok(Expr::voltage(&meaning.node(node)?)),
            ("v", [Name(plus), Name(minus)]) => {
                return Ok(Expr::across(&meaning.node(plus)?, &meaning.node(minus)?));
            }
            ("i", [Name(element)]) => return meaning.current(element),
            _ => {}
        }
        let (mut arguments, defined) = (Vec::new(), self.find(name, given.len()));
        match (name, given, defined) {
            // An element's current is that into its first pin.
            ("id" | "ic", [Name(element)], None) => return meaning.current(element),
            ("ig" | "is" | "ib" | "ie", [Name(_)], None) => return Err(expr::NO_PIN_CURRENT.into()),
            _ => {}
        }
        for one in given {
            arguments.push(self.expand(one, meaning, locals, depth + 1)?);
            // The other branch may divide by the zero that the condition guards against.
            if let ("if" | "?" | "ternary_fcn", [test], [_, then, otherwise], None) =
                (name, &arguments[..], given, defined)
                && let Some(truth) = number(&meaning.call(name, &[test.clone(), 1.0.into(), 0.0.into()])?)
            {
                return self.expand(if truth == 0.0 { otherwise } else { then }, meaning, locals, depth + 1);
            }
        }
        let found = match defined {
            Some((home, Definition { body, known, .. })) if given.is_empty() => match known.get() {
                Some(&value) => value.into(),
                None => {
                    let found = home.expand(body, meaning, &HashMap::new(), depth + 1)?;
                    number(&found).into_iter().for_each(|value| _ = known.set(value));
                    found
                }
            },
            Some((_, Definition { arguments: names, body, .. })) => self.expand(
                body,
                meaning,
                &names.iter().map(String::as_str).zip(arguments).collect(),
                depth + 1,
            )?,
            None if given.is_empty() => (meaning.variable(name)?.or(constant(name).map(Expr::from)))
                .ok_or_else(|| format!("{} is no parameter; define it with .param", quoted(name)))?,
            None => meaning.call(name, &arguments)?,
        };
        let mut terms = 0;
        found.0.visit(&mut |_| terms += 1);
        *meaning.work() += terms;
        match number(&found) {
            _ if terms > MOST_TERMS => {
                Err(format!("the expression comes to over {MOST_TERMS} terms; simplify it"))
            }
            Some(number) if !number.is_finite() => {
                Err(format!("a value comes to {number}; check for a division by zero"))
            }
            known => Ok(known.map_or(found, Expr::from)),
        }
    }
}
