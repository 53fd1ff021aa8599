//! Each simulator's functions and operators, in terms of those that both have.

use memspike_circuit::{Expr, Term, Value};
use memspike_files::text::quoted;

use crate::{Dialect, syntax::Parsed};

const DISPUTED_POWER: &str = "simulators disagree on this power of a negative number";
/// Functions of one value that both simulators have, and agree on.
const SHARED: [&str; 16] = [
    "abs", "exp", "floor", "ceil", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh",
    "asinh", "acosh", "atanh",
];

/// The value of a name that a simulator knows by itself.
pub fn constant(name: &str) -> Option<f64> {
    Some(match name {
        "pi" => std::f64::consts::PI,
        "e" => std::f64::consts::E,
        "boltz" | "k" => 1.380_649e-23,
        "echarge" | "q" => 1.602_176_634e-19,
        "planck" => 6.626_070_15e-34,
        "kelvin" => -273.15,
        _ => return None,
    })
}

/// Its value, if it reads nothing from the circuit.
pub fn number(expr: &Expr) -> Option<f64> {
    value_of(&expr.0)
}

/// The same for a part of an expression.
pub fn value_of(term: &Term) -> Option<f64> {
    let all = |terms: &[Term]| terms.iter().map(value_of).collect::<Option<Vec<f64>>>();
    match term {
        Term::Value(Value::Number(number)) => Some(*number),
        Term::Infix(symbol, sides) => apply(&symbol.to_string(), &all(&sides[..])?).ok(),
        Term::Call(name, terms) => apply(name, &all(terms)?).ok(),
        _ => None,
    }
}

/// A function or an operator in one simulator's meaning, from operations that both agree on.
pub fn portable(name: &str, arguments: &[Expr], dialect: Dialect) -> Parsed<Expr> {
    let [a, b, c] = [0, 1, 2].map(|index| move || arguments[index].clone());
    let not = |truth: Expr| Expr::from(1.0) - truth;
    let is_true = |value: Expr| match (name, dialect) {
        ("if" | "buf" | "inv" | "&" | "|" | "xor", _) | ("!", Dialect::Ltspice) => value.exceeds(0.5),
        _ => value.call("abs").exceeds(0.0),
    };
    let sign = |value: Expr| value.clone().exceeds(0.0) - Expr::from(0.0).exceeds(value);
    let size_power = || a().call("abs").power(b());
    let whole_part = |value: Expr| sign(value.clone()) * value.call("abs").call("floor");
    if let (Some(function), 1) = (SHARED.iter().find(|known| **known == name), arguments.len()) {
        return Ok(a().call(function));
    }
    Ok(match (name, arguments.len()) {
        ("+", 1) => a(),
        ("-", 1) => Expr::from(0.0) - a(),
        ("+", 2) => a() + b(),
        ("-", 2) => a() - b(),
        ("*", 2) => a() * b(),
        ("/", 2) => a() / b(),
        (">", 2) => a().exceeds(b()),
        ("<", 2) => b().exceeds(a()),
        (">=", 2) => not(b().exceeds(a())),
        ("<=", 2) => not(a().exceeds(b())),
        ("==", 2) => not(is_true(a() - b())),
        ("!=" | "<>", 2) => is_true(a() - b()),
        ("!" | "inv", 1) => not(is_true(a())),
        ("buf", 1) => is_true(a()),
        ("&" | "&&", 2) => is_true(a()) * is_true(b()),
        ("|" | "||", 2) => is_true(a()).max(is_true(b())),
        ("if" | "?" | "ternary_fcn", 3) => match number(&is_true(a())) {
            Some(0.0) => c(),
            Some(_) => b(),
            None => is_true(a()) * b() + not(is_true(a())) * c(),
        },
        ("u" | "stp", 1) => a().exceeds(0.0),
        ("uramp", 1) => a().max(0.0),
        ("sgn", 1) => sign(a()),
        ("min", 2) => a().min(b()),
        ("max", 2) => a().max(b()),
        ("limit", 3) => a().max(b().min(c())).min(b().max(c())),
        ("xor", 2) => (is_true(a()) - is_true(b())).call("abs"),
        ("int", 1) => whole_part(a()),
        ("round", 1) => whole_part(a() + sign(a()) * 0.5),
        ("%" | "mod", 2) => a() - b() * whole_part(a() / b()),
        ("hypot", 2) => (a() * a() + b() * b()).power(0.5),
        ("cbrt", 1) => sign(a()) * a().call("abs").power(1.0 / 3.0),
        ("table", count) if count >= 3 && count % 2 == 1 => table(arguments)?,
        ("pow" | "**" | "^" | "pwr", 2)
            if is_never_negative(&arguments[0].0) && number(&b()) != Some(0.0) =>
        {
            a().power(b())
        }
        ("ln" | "log", 1) => a().max(f64::MIN_POSITIVE).ln(),
        ("log10", 1) => a().max(f64::MIN_POSITIVE).ln() / std::f64::consts::LN_10,
        ("sqrt", 1) => a().power(0.5),
        ("pwrs", 2) => sign(a()) * size_power(),
        ("pwr", 2) if dialect == Dialect::Ngspice => sign(a()) * size_power(),
        ("pwr", 2) => size_power(),
        // `^` is LTspice's exclusive or, which no device means by it.
        ("pow" | "**" | "^", 2) => match (dialect, number(&b())) {
            (_, Some(0.0)) => 1.0.into(),
            (Dialect::Ngspice, _) => size_power(),
            (Dialect::Ltspice, Some(power)) if power % 2.0 == 0.0 => size_power(),
            (Dialect::Ltspice, Some(power)) if power.fract() == 0.0 => {
                a() * a().call("abs").power(power - 1.0)
            }
            (Dialect::Ltspice, _) => {
                let turn = (b() * std::f64::consts::PI).call("cos") - 1.0;
                size_power() * (Expr::from(0.0).exceeds(a()) * turn + 1.0)
            }
        },
        ("** **", _) => {
            return Err("the simulators group a power of a power differently; add brackets".into());
        }
        (_, count) => {
            let constants = arguments.iter().map(number).collect::<Option<Vec<_>>>();
            let problem =
                format!("there is no function {} of {count} values here; write it with others", quoted(name));
            constants.and_then(|constants| apply(name, &constants).ok()).ok_or(problem)?.into()
        }
    })
}

fn is_never_negative(term: &Term) -> bool {
    match term {
        Term::Value(Value::Number(number)) => *number >= 0.0,
        Term::Call("abs" | "exp" | "pow", _) => true,
        Term::Call("max", terms) => terms.iter().any(is_never_negative),
        Term::Call("min", terms) => terms.iter().all(is_never_negative),
        Term::Infix('+' | '*' | '/', sides) => sides.iter().all(is_never_negative),
        _ => false,
    }
}

/// Straight lines between the points that follow the first argument, and level beyond them.
fn table(arguments: &[Expr]) -> Parsed<Expr> {
    let mut sum = arguments[2].clone();
    for piece in arguments[1..].windows(4).step_by(2) {
        let [from, low, to, high] = [0, 1, 2, 3].map(|index| move || piece[index].clone());
        if number(&(to() - from())).is_some_and(|run| run <= 0.0) {
            return Err("a table's inputs must increase; put its points in order".into());
        }
        let slope = (high() - low()) / (to() - from());
        sum = sum
            + (arguments[0].clone().max(from()).min(to()) - from())
                * number(&slope).map_or(slope, Expr::from);
    }
    Ok(sum)
}

/// A function of constants, where the text may be for either simulator.
pub(crate) fn of_constants(name: &str, arguments: &[Expr]) -> Parsed<Expr> {
    let constants =
        arguments.iter().map(number).collect::<Option<Vec<_>>>().ok_or("this must be a constant")?;
    match apply(name, &constants) {
        Err(problem) if problem == DISPUTED_POWER => Err(problem),
        found => found.map(Expr::from).or_else(|_| portable(name, arguments, Dialect::Ngspice)),
    }
}

/// An operator or a function whose result depends on its arguments alone.
pub fn apply(name: &str, arguments: &[f64]) -> Parsed<f64> {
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
        ("pow" | "pwr" | "**" | "^" | "** **", &[_, _]) => return Err(DISPUTED_POWER.into()),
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
