//! The words and expressions of a statement, as ngspice or LTspice reads them.

use memspike_circuit::quantity::{parse_ltspice, parse_spice};
use memspike_files::text::quoted;

use crate::Dialect;

pub(crate) const NO_PIN_CURRENT: &str =
    "the current of this pin cannot be translated; put a source of 0 V in series, and take I() of that";

/// The function that stands for the sign in `-x**2`.
pub const SIGNED_POWER: &str = "- **";

/// Operators from the loosest to the tightest. Within a level, the longer spelling comes first.
const LEVELS: [&[&str]; 5] =
    [&["||", "|"], &["&&", "&"], &["==", "!=", "<>", "<=", ">=", "<", ">"], &["+", "-"], &["*", "/"]];
const LTSPICE_LEVELS: [&[&str]; 5] =
    [&["||", "|", "&&", "&", "^"], &[], LEVELS[2], LEVELS[3], &["*", "/", "%"]];
/// Bounds the depth of a tree, and so of every walk over it.
const MOST_TERMS: usize = 400;

/// An expression as it is written.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    /// With its prefix applied.
    Number(f64),
    /// A parameter, a node or a word.
    Name(String),
    /// A function, or an operator under its own spelling. A condition is `?`.
    Call(String, Vec<Formula>),
}

/// A result whose error is a cause and its cure, which still lack their place.
pub type Parsed<T> = std::result::Result<T, String>;

/// Reads lower-case text from left to right.
#[derive(Clone)]
pub struct Cursor<'a> {
    rest: &'a str,
    terms: usize,
    is_ltspice: bool,
}

impl<'a> Cursor<'a> {
    /// With one simulator's operators and numbers.
    pub fn new(text: &'a str, grammar: Dialect) -> Self {
        Self { rest: text.trim(), terms: 0, is_ltspice: grammar == Dialect::Ltspice }
    }

    /// Letters, digits and underscores; there may be none.
    pub fn name(&mut self) -> &'a str {
        self.take_while(|c| c.is_ascii_alphanumeric() || c == '_')
    }

    /// The words before any `name=`. Commas may part them, and brackets enclose them.
    pub fn words(&mut self) -> Vec<&'a str> {
        let next = || {
            let mut ahead = self.clone();
            while [",", "(", ")"].iter().any(|mark| ahead.take(mark)) {}
            let word = if ahead.take("params:") { None } else { Some(ahead.word()) };
            // An opening bracket before values is theirs.
            if word != Some(None) || !self.rest.starts_with('(') {
                *self = ahead;
            }
            word.flatten()
        };
        std::iter::from_fn(next).collect()
    }

    /// An expression with nothing after it.
    pub fn whole(mut self) -> Parsed<Formula> {
        let value = self.value()?;
        if self.is_done() {
            Ok(value)
        } else {
            Err(format!("{} is left over after the expression", quoted(self.rest)))
        }
    }

    /// What has not been read.
    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// Whether all has been.
    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    /// Passes over a symbol, if that is next.
    pub fn take(&mut self, symbol: &str) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    /// Takes `word=`, or `value` before a brace, if one of these is next.
    pub fn keyword(&mut self, words: &[&'static str]) -> Option<&'static str> {
        let found = words.iter().find(|word| {
            let after = self.rest.strip_prefix(**word).map(str::trim_start);
            after.is_some_and(|after| after.starts_with('=') || (**word == "value" && after.starts_with('{')))
        })?;
        _ = self.take(found) && self.take("=");
        Some(found)
    }

    /// Passes over a source's `dc` or `dc=`, if that is next.
    pub fn skip_dc(&mut self) {
        let mut ahead = self.clone();
        if ahead.name() == "dc" && !ahead.is_done() {
            ahead.take("=");
            *self = ahead;
        }
    }

    /// Passes over a value that is no expression, such as `5%` or a quoted name.
    pub fn skip_value(&mut self) {
        if self.take("\"") {
            _ = (self.take_while(|c| c != '"'), self.take("\""));
        } else if self.rest.starts_with('{') {
            _ = self.value();
        } else {
            self.take_while(|c| !c.is_whitespace());
        }
    }

    /// An element's two nodes, which brackets may enclose.
    pub fn terminals(&mut self) -> Option<[&'a str; 2]> {
        let (is_enclosed, first, _, second) = (self.take("("), self.word()?, self.take(","), self.word()?);
        _ = (is_enclosed && self.take(")"), self.take(","));
        Some([first, second])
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
    pub fn assignments(&mut self) -> Parsed<Vec<(String, Formula)>> {
        let mut found = Vec::new();
        while !self.is_done() {
            if self.take("(") || self.take(")") {
                continue;
            }
            let name = self.name();
            if !name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') || !self.take("=") {
                return Err(format!("{} is not name=value", quoted(&format!("{name} {}", self.rest))));
            }
            // A version such as 4.8.1 is text.
            let is_version = name == "version" && self.rest.starts_with(|c: char| c.is_ascii_digit());
            let value = if is_version {
                Formula::Name(self.take_while(|c| c.is_ascii_digit() || c == '.').to_owned())
            } else {
                self.value()?
            };
            found.push((name.to_owned(), value));
            self.take(",");
        }
        Ok(found)
    }

    /// One expression.
    pub fn value(&mut self) -> Parsed<Formula> {
        self.terms = 0;
        self.condition()
    }

    fn condition(&mut self) -> Parsed<Formula> {
        let test = self.level(0)?;
        if !self.take("?") {
            return Ok(test);
        }
        let then = self.closed_by(":")?;
        Ok(Formula::Call("?".into(), vec![test, then, self.condition()?]))
    }

    fn closed_by(&mut self, end: &str) -> Parsed<Formula> {
        let inner = self.condition()?;
        if self.take(end) { Ok(inner) } else { Err(format!("{end} is missing before {}", quoted(self.rest))) }
    }

    fn level(&mut self, least: usize) -> Parsed<Formula> {
        let (mut left, levels) = (self.signed()?, if self.is_ltspice { LTSPICE_LEVELS } else { LEVELS });
        while let Some((level, operator)) = (least..levels.len()).find_map(|level| {
            Some((level, levels[level].iter().find(|symbol| self.rest.starts_with(**symbol))?))
        }) {
            self.take(operator);
            if !self.is_ltspice && self.starts_signed_power() {
                return Err("ngspice misreads a signed power after an operator; put it in brackets".into());
            }
            let operator = if *operator == "^" { "xor" } else { operator };
            left = Formula::Call(operator.into(), vec![left, self.level(level + 1)?]);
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

    fn signed(&mut self) -> Parsed<Formula> {
        self.count_term()?;
        if let Some(sign) = ["-", "+", "!", "~"].into_iter().find(|sign| self.take(sign)) {
            if !(self.is_ltspice && sign == "-") || self.rest.starts_with(['-', '+', '!', '~']) {
                return Ok(Formula::Call(sign.replace('~', "!"), vec![self.signed()?]));
            }
            // In LTspice the sign is part of a number. What it does before any other base is not known.
            let is_number = self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.');
            let (base, call) = (self.atom()?, |name: &str, values| Formula::Call(name.into(), values));
            return Ok(match self.take("**") {
                false => call("-", vec![base]),
                true if is_number => call("**", vec![call("-", vec![base]), self.signed()?]),
                true => call(SIGNED_POWER, vec![call("**", vec![base, self.signed()?])]),
            });
        }
        let mut base = self.atom()?;
        if self.is_ltspice {
            return Ok(if self.take("**") {
                Formula::Call("**".into(), vec![base, self.signed()?])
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
            base = Formula::Call(operator.into(), vec![base, Formula::Call(sign.into(), vec![self.atom()?])]);
        }
        Ok(base)
    }

    /// Looks only past a plain name or number.
    fn starts_signed_power(&self) -> bool {
        let Some(rest) = self.rest.strip_prefix('-') else { return false };
        let after = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "_. ".contains(c));
        after.starts_with("**") || after.starts_with('^')
    }

    fn atom(&mut self) -> Parsed<Formula> {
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
            return Ok(Formula::Name(format!("\"{text}\"")));
        }
        let name = self.name();
        if name.is_empty() {
            return Err(format!("a value is missing before {}", quoted(self.rest)));
        }
        if !self.take("(") || self.take(")") {
            return Ok(Formula::Name(name.to_owned()));
        }
        if name == "ix" && self.rest.split(')').next().is_some_and(|pin| pin.contains(':')) {
            return Err(NO_PIN_CURRENT.into());
        }
        // Nodes and elements have names such as `1` and `in+`, which are no expressions.
        let argument = |cursor: &mut Self| match name {
            "v" | "i" => {
                Ok(Formula::Name(cursor.take_while(|c| !c.is_whitespace() && !",()".contains(c)).to_owned()))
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
        Ok(Formula::Call(name.to_owned(), arguments))
    }

    fn number(&mut self) -> Parsed<Formula> {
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
        number.map(Formula::Number).ok_or_else(|| format!("{} is not a number", quoted(text)))
    }
}

/// A line's words. Outside braces and quotes, brackets and commas only part them, and `=` is a word.
pub fn fields(text: &str) -> Vec<&str> {
    let (mut found, mut start, mut depth, mut is_quoted) = (Vec::new(), 0, 0, false);
    for (at, c) in text.char_indices() {
        depth += i32::from(c == '{') - i32::from(c == '}');
        is_quoted ^= c == '\'';
        if depth == 0 && !is_quoted && (c.is_whitespace() || "(),=".contains(c)) {
            found.push(&text[start..at]);
            start = at + c.len_utf8();
            found.extend((c == '=').then_some("="));
        }
    }
    found.into_iter().chain([&text[start..]]).filter(|word| !word.is_empty()).collect()
}
