//! The expressions of `.param` lines and of model and instance parameters, as ngspice or LTspice reads them.

use crate::{
    quantity::{parse_ltspice, parse_spice},
    text::quoted,
};

pub(crate) const NO_PIN_CURRENT: &str =
    "the current of this pin cannot be translated; put a source of 0 V in series, and take I() of that";

/// Operators from the loosest to the tightest. Within a level, the longer spelling comes first.
const LEVELS: [&[&str]; 5] =
    [&["||", "|"], &["&&", "&"], &["==", "!=", "<>", "<=", ">=", "<", ">"], &["+", "-"], &["*", "/"]];
const LTSPICE_LEVELS: [&[&str]; 5] =
    [&["||", "|", "&&", "&", "^"], &[], LEVELS[2], LEVELS[3], &["*", "/", "%"]];
/// Bounds the depth of a tree, and so of every walk over it.
const MOST_TERMS: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    Number(f64),
    Name(String),
    /// A function, or an operator under its own spelling. A condition is `?`.
    Call(String, Vec<Expr>),
}

pub(crate) type Parsed<T> = std::result::Result<T, String>;

/// Reads lower-case text from left to right.
pub(crate) struct Cursor<'a> {
    rest: &'a str,
    terms: usize,
    is_ltspice: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text.trim(), terms: 0, is_ltspice: false }
    }

    /// With LTspice's operators and numbers.
    pub fn of_ltspice(text: &'a str) -> Self {
        Self { is_ltspice: true, ..Self::new(text) }
    }

    /// Letters, digits and underscores; there may be none.
    pub fn name(&mut self) -> &'a str {
        self.take_while(|c| c.is_ascii_alphanumeric() || c == '_')
    }

    /// The words before any `name=`.
    pub fn words(&mut self) -> Vec<&'a str> {
        std::iter::from_fn(|| if self.take("params:") { None } else { self.word() }).collect()
    }

    /// An expression with nothing after it.
    pub fn whole(mut self) -> Parsed<Expr> {
        let value = self.value()?;
        if self.is_done() {
            Ok(value)
        } else {
            Err(format!("{} is left over after the expression", quoted(self.rest)))
        }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn take(&mut self, symbol: &str) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        self.rest = rest.trim_start();
        taken
    }

    /// A node, or the name of a model or a subcircuit. `None` at the end, at a value and at `name=`.
    pub fn word(&mut self) -> Option<&'a str> {
        let before = self.rest;
        let word = self.take_while(|c| !c.is_whitespace() && !"(){}',=".contains(c));
        if word.is_empty() || self.rest.starts_with('=') {
            self.rest = before;
            return None;
        }
        Some(word)
    }

    /// Every `name=value` that is left. Brackets may enclose them, as a model's do.
    pub fn assignments(&mut self) -> Parsed<Vec<(String, Expr)>> {
        let (is_enclosed, mut found) = (self.take("("), Vec::new());
        while !(self.is_done() || (is_enclosed && self.take(")"))) {
            let name = self.name();
            if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || !self.take("=") {
                return Err(format!("{} is not name=value", quoted(&format!("{name} {}", self.rest))));
            }
            // A version such as 4.8.1 is text.
            let is_version = name == "version" && self.rest.starts_with(|c: char| c.is_ascii_digit());
            let value = if is_version {
                Expr::Name(self.take_while(|c| c.is_ascii_digit() || c == '.').to_owned())
            } else {
                self.value()?
            };
            found.push((name.to_owned(), value));
            self.take(",");
        }
        Ok(found)
    }

    pub fn value(&mut self) -> Parsed<Expr> {
        self.terms = 0;
        self.condition()
    }

    fn condition(&mut self) -> Parsed<Expr> {
        let test = self.level(0)?;
        if !self.take("?") {
            return Ok(test);
        }
        let then = self.closed_by(":")?;
        Ok(Expr::Call("?".into(), vec![test, then, self.condition()?]))
    }

    fn closed_by(&mut self, end: &str) -> Parsed<Expr> {
        let inner = self.condition()?;
        if self.take(end) { Ok(inner) } else { Err(format!("{end} is missing before {}", quoted(self.rest))) }
    }

    fn level(&mut self, least: usize) -> Parsed<Expr> {
        let (mut left, levels) = (self.signed()?, if self.is_ltspice { LTSPICE_LEVELS } else { LEVELS });
        while let Some((level, operator)) = (least..levels.len()).find_map(|level| {
            Some((level, levels[level].iter().find(|symbol| self.rest.starts_with(**symbol))?))
        }) {
            self.take(operator);
            if !self.is_ltspice && self.starts_signed_power() {
                return Err("ngspice misreads a signed power after an operator; put it in brackets".into());
            }
            let operator = if *operator == "^" { "xor" } else { operator };
            left = Expr::Call(operator.into(), vec![left, self.level(level + 1)?]);
        }
        Ok(left)
    }

    fn count_term(&mut self) -> Parsed<()> {
        self.terms += 1;
        if self.terms > MOST_TERMS {
            return Err(format!("an expression has over {MOST_TERMS} terms; split it with .param"));
        }
        Ok(())
    }

    fn signed(&mut self) -> Parsed<Expr> {
        self.count_term()?;
        if let Some(sign) = ["-", "+", "!", "~"].into_iter().find(|sign| self.take(sign)) {
            return Ok(Expr::Call(sign.replace('~', "!"), vec![self.signed()?]));
        }
        let mut base = self.atom()?;
        if self.is_ltspice {
            return Ok(if self.take("**") {
                Expr::Call("**".into(), vec![base, self.signed()?])
            } else {
                base
            });
        }
        let mut is_first = true;
        while let Some(operator) = ["**", "^"].into_iter().find(|operator| self.take(operator)) {
            self.count_term()?;
            // LTspice groups a chain from the right, so a reader of its files must be able to tell one.
            let operator = if std::mem::take(&mut is_first) { operator } else { "** **" };
            let sign = if self.take("-") { "-" } else { "+" };
            base = Expr::Call(operator.into(), vec![base, Expr::Call(sign.into(), vec![self.atom()?])]);
        }
        Ok(base)
    }

    /// Looks only past a plain name or number.
    fn starts_signed_power(&self) -> bool {
        let Some(rest) = self.rest.strip_prefix('-') else { return false };
        let after = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "_. ".contains(c));
        after.starts_with("**") || after.starts_with('^')
    }

    fn atom(&mut self) -> Parsed<Expr> {
        if let Some((_, end)) =
            [("(", ")"), ("{", "}"), ("'", "'")].into_iter().find(|pair| self.take(pair.0))
        {
            return self.closed_by(end);
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.number();
        }
        if let Some((text, rest)) = self.rest.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
            self.rest = rest.trim_start();
            return Ok(Expr::Name(format!("\"{text}\"")));
        }
        let name = self.name();
        if name.is_empty() {
            return Err(format!("a value is missing before {}", quoted(self.rest)));
        }
        if !self.take("(") || self.take(")") {
            return Ok(Expr::Name(name.to_owned()));
        }
        if name == "ix" && self.rest.split(')').next().is_some_and(|pin| pin.contains(':')) {
            return Err(NO_PIN_CURRENT.into());
        }
        // Nodes and elements have names such as `1` and `in+`, which are no expressions.
        let argument = |cursor: &mut Self| match name {
            "v" | "i" => {
                Ok(Expr::Name(cursor.take_while(|c| !c.is_whitespace() && !",()".contains(c)).to_owned()))
            }
            _ => cursor.condition(),
        };
        let mut arguments = vec![argument(self)?];
        while self.take(",") {
            arguments.push(argument(self)?);
        }
        if !self.take(")") {
            return Err(format!(") is missing before {}", quoted(self.rest)));
        }
        Ok(Expr::Call(name.to_owned(), arguments))
    }

    fn number(&mut self) -> Parsed<Expr> {
        let bytes = self.rest.as_bytes();
        let is_exponent_sign = |at: usize| {
            b"+-".contains(&bytes[at])
                && at > 1
                && bytes[at - 1] == b'e'
                && !bytes[at - 2].is_ascii_alphabetic()
        };
        let ends =
            |&at: &usize| !(bytes[at].is_ascii_alphanumeric() || bytes[at] == b'.' || is_exponent_sign(at));
        let (text, rest) = self.rest.split_at((0..bytes.len()).find(ends).unwrap_or(bytes.len()));
        self.rest = rest.trim_start();
        let number = if self.is_ltspice { parse_ltspice(text) } else { parse_spice(text) };
        number.map(Expr::Number).ok_or_else(|| format!("{} is not a number", quoted(text)))
    }
}

/// An operator or a function whose result depends on its arguments alone.
pub(crate) fn apply(name: &str, arguments: &[f64]) -> Parsed<f64> {
    Ok(match (name, arguments) {
        ("-", &[x]) => -x,
        ("+", &[x]) => x,
        ("!", &[x]) => f64::from(x == 0.0),
        ("+", &[a, b]) => a + b,
        ("-", &[a, b]) => a - b,
        ("*", &[a, b]) => a * b,
        ("/", &[a, b]) => a / b,
        ("<", &[a, b]) => f64::from(a < b),
        (">", &[a, b]) => f64::from(a > b),
        ("<=", &[a, b]) => f64::from(a <= b),
        (">=", &[a, b]) => f64::from(a >= b),
        ("==", &[a, b]) => f64::from(a == b),
        ("!=" | "<>", &[a, b]) => f64::from(a != b),
        ("&&" | "&", &[a, b]) => f64::from(a != 0.0 && b != 0.0),
        ("||" | "|", &[a, b]) => f64::from(a != 0.0 || b != 0.0),
        ("pow" | "pwr" | "**" | "^" | "** **", &[a, b]) if a >= 0.0 || b % 2.0 == 0.0 => a.powf(b),
        ("pow" | "pwr" | "**" | "^" | "** **", &[_, _]) => {
            return Err("simulators disagree on this power of a negative number".into());
        }
        ("min", &[a, b]) => a.min(b),
        ("max", &[a, b]) => a.max(b),
        ("abs", &[x]) => x.abs(),
        ("sgn", &[x]) => f64::from(x > 0.0) - f64::from(x < 0.0),
        ("sqrt", &[x]) => x.sqrt(),
        ("sqr", &[x]) => x * x,
        ("exp", &[x]) => x.exp(),
        ("ln" | "log", &[x]) => x.ln(),
        ("log10", &[x]) => x.log10(),
        ("floor", &[x]) => x.floor(),
        ("ceil", &[x]) => x.ceil(),
        ("int", &[x]) => x.trunc(),
        ("nint", &[x]) => x.round_ties_even(),
        ("sin", &[x]) => x.sin(),
        ("cos", &[x]) => x.cos(),
        ("tan", &[x]) => x.tan(),
        ("asin", &[x]) => x.asin(),
        ("acos", &[x]) => x.acos(),
        ("asinh", &[x]) => x.asinh(),
        ("acosh", &[x]) => x.acosh(),
        ("atanh", &[x]) => x.atanh(),
        ("atan", &[x]) => x.atan(),
        ("sinh", &[x]) => x.sinh(),
        ("cosh", &[x]) => x.cosh(),
        ("tanh", &[x]) => x.tanh(),
        _ => return Err(format!("there is no function {} of {} values", quoted(name), arguments.len())),
    })
}
