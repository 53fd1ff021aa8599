//! Signs of the simulator that a deck was written for.
//!
//! Only what fails or goes wrong in ngspice counts for LTspice, so a deck that is right in ngspice stays its.

use std::collections::HashSet;

use memspike_circuit::quantity::{parse_ltspice, parse_spice};
use memspike_files::{includes::is_ltspice_library, text::quoted};
use memspike_spice::{source::Statement, syntax::fields};

const LTSPICE_FUNCTIONS: [&str; 14] = [
    "if", "stp", "sdt", "idt", "idtmod", "pwrs", "buf", "inv", "uplim", "dnlim", "delay", "absdelay",
    "white", "hypot",
];
const NGSPICE_WORDS: [&str; 6] = ["temper", "agauss", "aunif", "ternary_fcn", "par", "num_threads"];

/// The first of each.
#[derive(Default)]
pub(super) struct Evidence {
    /// The place and the construct.
    pub ltspice: Option<(String, String)>,
    pub ngspice: Option<(String, String)>,
    /// The place of a power, on which the two may differ.
    pub power: Option<String>,
    /// That of one whose base may come from the circuit.
    pub live_power: Option<String>,
    /// That of an `ic=` in a transient with no `uic`, which ngspice ignores and LTspice does not.
    pub idle_start: Option<String>,
}

impl Evidence {
    pub fn of(statements: &[Statement]) -> Self {
        let mut defined = HashSet::new();
        for line in statements.iter().filter(|line| line.is_definition() || line.word(0) == ".subckt") {
            let tokens = tokens(line.text());
            defined.extend(tokens.get(1).copied());
            defined.extend(tokens.windows(2).filter(|pair| pair[1] == "=").map(|pair| pair[0]));
        }
        let (mut evidence, mut is_script) = (Self::default(), false);
        for line in statements {
            if !is_script {
                evidence.add(line, &defined);
            }
            is_script = line.word(0) == ".control" || (is_script && line.word(0) != ".endc");
        }
        let mut transients = statements.iter().filter(|line| line.word(0) == ".tran").peekable();
        if transients.peek().is_some() && transients.all(|line| !line.uses("uic")) {
            let has_start = |line: &&Statement| {
                line.text().starts_with(['c', 'l']) && values(line).windows(2).any(|pair| pair == ["ic", "="])
            };
            evidence.idle_start = statements.iter().find(has_start).map(Statement::place);
        }
        evidence
    }

    fn add(&mut self, line: &Statement, defined: &HashSet<&str>) {
        let values = values(line);
        let is_known = |at: &usize| !defined.contains(values[*at]);
        let found = |what: Option<&str>| what.map(|what| (line.place(), quoted(what)));
        let of_values =
            |is_sign: &dyn Fn(usize) -> bool| (0..values.len()).filter(is_known).find(|&at| is_sign(at));
        if self.ltspice.is_none() {
            let value = of_values(&|at| is_of_ltspice(line, &values, at)).map(|at| values[at]);
            self.ltspice = found(ltspice_directive(line).or(value));
        }
        if self.ngspice.is_none() {
            // Nobody takes the exclusive or of a constant.
            let is_power = |at: usize| {
                values[at] == "^"
                    && !(is_live(operand(&values, at, false)) && is_live(operand(&values, at, true)))
            };
            let value =
                of_values(&|at| NGSPICE_WORDS.contains(&values[at]) || is_power(at)).map(|at| values[at]);
            self.ngspice =
                found(Some(line.word(0)).filter(|word| [".control", ".if"].contains(word)).or(value));
        }
        let is_power = |at: usize| {
            ["**", "^"].contains(&values[at])
                || (["pow", "pwr"].contains(&values[at]) && is_call(&values, at))
        };
        if of_values(&is_power).is_some() {
            self.power.get_or_insert_with(|| line.place());
            if is_live(&values) || (line.word(0) == ".func") {
                self.live_power.get_or_insert_with(|| line.place());
            }
        }
    }
}

/// Names, numbers and operators. `V(..)` and `I(..)` are one each, since a node's name may look like anything.
fn tokens(text: &str) -> Vec<&str> {
    let (mut rest, mut found) = (text.trim_start(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let belongs = |c: char| c.is_alphanumeric() || "._".contains(c);
        let length = match rest.get(..2) {
            Some("v(" | "i(") => rest.find(')').map(|end| end + 1),
            Some("**" | "&&" | "||") => Some(2),
            _ if belongs(first) => rest.find(|c| !belongs(c)),
            _ => Some(first.len_utf8()),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        found.push(token);
        rest = after.trim_start();
    }
    found
}

/// The tokens of a line, less its name, its nodes and its model's name.
fn values(line: &Statement) -> Vec<&str> {
    let text = line.text();
    let after_words = |count: usize| {
        (0..count).fold(text, |rest, _| {
            rest.split_once(char::is_whitespace).map_or("", |halves| halves.1.trim_start())
        })
    };
    let from_first_name = || {
        let before = text[..text.find(['=', '{', '\'']).unwrap_or(text.len())].trim_end();
        let start = before.rfind([' ', '\t', '(']).filter(|_| before.len() < text.len());
        start.map_or("", |start| &text[start + 1..])
    };
    let is_plain_with =
        |words: usize| text.split_whitespace().count() == words && !text.contains(['=', '{', '\'', '(']);
    tokens(match line.word(0) {
        ".param" | ".params" | ".func" | ".tran" => after_words(1),
        ".meas" | ".measure" => after_words(3),
        name if name.starts_with(['r', 'c', 'l', 'v', 'i', 'b']) => after_words(3),
        name if name.starts_with(['e', 'g']) && is_plain_with(6) => after_words(5),
        name if name.starts_with(['f', 'h']) && is_plain_with(5) => after_words(4),
        _ => from_first_name(),
    })
}

fn is_call(values: &[&str], at: usize) -> bool {
    values.get(at + 1) == Some(&"(")
}

/// The tokens of the operand after an operator, or before it.
fn operand<'a>(values: &'a [&'a str], at: usize, is_after: bool) -> &'a [&'a str] {
    let mut depth = 0;
    let ends = |token: &&str| {
        depth += i32::from(["(", "{"].contains(token)) - i32::from([")", "}"].contains(token));
        depth == 0
    };
    if is_after {
        let rest = &values[at + 1..];
        &rest[..rest.iter().position(ends).map_or(0, |end| end + 1)]
    } else {
        &values[values[..at].iter().rposition(ends).unwrap_or(at)..at]
    }
}

fn is_live(tokens: &[&str]) -> bool {
    tokens.iter().any(|token| *token == "time" || token.starts_with("v(") || token.starts_with("i("))
}

fn is_of_ltspice(line: &Statement, values: &[&str], at: usize) -> bool {
    let (name, is_key) = (line.word(0), values.get(at + 1) == Some(&"="));
    let is_source = name.starts_with(['v', 'i']);
    let inside = || operand(values, at, true);
    let commas = || {
        let depths = inside().iter().scan(0, |depth, token| {
            *depth += i32::from(*token == "(") - i32::from(*token == ")");
            Some((*depth, *token))
        });
        depths.filter(|found| *found == (1, ",")).count()
    };
    match values[at] {
        "&" | "|" => true,
        "boltz" | "echarge" | "planck" | "kelvin" => !is_key,
        "rser" | "rpar" | "cpar" | "lser" => is_key && name.starts_with(['v', 'c', 'l', 'b']),
        "vfwd" | "ron" => is_key && name == ".model" && line.word(2) == "d",
        "r" => is_key && at == 0 && name.starts_with('b'),
        "limit" => is_call(values, at) && commas() == 2,
        "table" | "int" | "round" => is_call(values, at) && name.starts_with('b'),
        // The seventh value is a number of cycles, which ngspice ignores.
        "sine" | "sin" => is_source && shape_values(line, values[at]).len() == 7,
        // Such a time counts from the one before.
        "pwl" => {
            is_source && shape_values(line, "pwl").iter().step_by(2).skip(1).any(|time| time.starts_with('+'))
        }
        function if LTSPICE_FUNCTIONS.contains(&function) => is_call(values, at),
        number => {
            // As in `4k7` or `4u7f`.
            let has_inner_prefix = number
                .trim_end_matches(char::is_alphabetic)
                .contains(|c: char| c.is_alphabetic() && c != 'e');
            parse_spice(number).is_none() && parse_ltspice(number).is_some() && has_inner_prefix
        }
    }
}

/// The values that follow the name of a source's shape.
fn shape_values<'a>(line: &'a Statement, shape: &str) -> Vec<&'a str> {
    let after = fields(line.text()).into_iter().skip(3).skip_while(|word| *word != shape).skip(1);
    after.take_while(|word| !word.starts_with(char::is_alphabetic)).collect()
}

fn ltspice_directive(line: &Statement) -> Option<&str> {
    let words: Vec<&str> = line.text().split_whitespace().collect();
    let is_ltspices = match words[..] {
        [".step" | ".backanno" | ".wave", ..] | [".temp", _, _, ..] => true,
        [".tran", _] | [".tran", "0", ..] | [".tran", _, "uic"] | [".tran", .., "startup"] => true,
        [".lib", ..] => is_ltspice_library(line.text()),
        [".save", ..] => line.text().contains("*)"),
        [".meas" | ".measure", analysis, ..] if !["tran", "ac", "dc", "op", "sp"].contains(&analysis) => true,
        [".meas" | ".measure", _, _, ref rest @ ..] => {
            let values = values(line);
            let lacks_sign =
                values.windows(2).any(|pair| ["from", "at", "param"].contains(&pair[0]) && pair[1] != "=");
            let is_formula = values
                .windows(2)
                .any(|pair| is_live(pair) && pair.iter().any(|token| ["*", "/", "("].contains(token)));
            let is_of_a_part = values
                .iter()
                .any(|token| token.starts_with("i(") && !token[2..].starts_with(['v', 'l', 'e', 'h', 'b']));
            let is_trigger = rest.first() == Some(&"trig") && !values.contains(&"val") && is_live(&values);
            (lacks_sign || is_formula || is_of_a_part || is_trigger) && !line.text().contains("'")
        }
        [name, ..] => name.contains('\u{a7}'),
        [] => false,
    };
    is_ltspices.then(|| line.text())
}
