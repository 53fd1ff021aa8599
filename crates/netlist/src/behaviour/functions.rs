//! Each simulator's functions and operators, in terms of those that both have.

use super::Syntax;
use crate::{
    circuit::{Expr, Term, Value},
    library::expr::{Parsed, apply},
    text::quoted,
};

pub(super) fn constant(name: &str) -> Option<f64> {
    Some(match name {
        "pi" => std::f64::consts::PI,
        "e" => std::f64::consts::E,
        "boltz" | "k" => 1.380_649e-23,
        "echarge" | "q" => 1.602_176_634e-19,
        _ => return None,
    })
}

/// Its value, if it reads nothing from the circuit.
pub(super) fn number(expr: &Expr) -> Option<f64> {
    fn of(term: &Term) -> Option<f64> {
        let all = |terms: &[Term]| terms.iter().map(of).collect::<Option<Vec<f64>>>();
        match term {
            Term::Value(Value::Number(number)) => Some(*number),
            Term::Infix(symbol, sides) => apply(&symbol.to_string(), &all(&sides[..])?).ok(),
            Term::Call(name, terms) => apply(name, &all(terms)?).ok(),
            _ => None,
        }
    }
    of(&expr.0)
}

pub(super) fn portable(name: &str, arguments: &[Expr], syntax: Syntax) -> Parsed<Expr> {
    let [a, b, c] = [0, 1, 2].map(|index| move || arguments[index].clone());
    let not = |truth: Expr| Expr::from(1.0) - truth;
    let is_true = |value: Expr| match (name, syntax) {
        ("if" | "buf" | "inv" | "&" | "|", _) | ("!", Syntax::Ltspice) => value.exceeds(0.5),
        _ => value.call("abs").exceeds(0.0),
    };
    let sign = |value: Expr| value.clone().exceeds(0.0) - Expr::from(0.0).exceeds(value);
    let size_power = || a().call("abs").power(b());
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
        ("abs", 1) => a().call("abs"),
        ("exp", 1) => a().exp(),
        ("sinh", 1) => a().sinh(),
        ("cosh", 1) => a().call("cosh"),
        ("tanh", 1) => a().tanh(),
        ("sin", 1) => a().call("sin"),
        ("cos", 1) => a().call("cos"),
        ("atan", 1) => a().call("atan"),
        ("ln" | "log", 1) => a().max(f64::MIN_POSITIVE).ln(),
        ("log10", 1) => a().max(f64::MIN_POSITIVE).ln() / std::f64::consts::LN_10,
        ("sqrt", 1) => a().power(0.5),
        ("pwrs", 2) => sign(a()) * size_power(),
        ("pwr", 2) if syntax == Syntax::Ngspice => sign(a()) * size_power(),
        ("pwr", 2) => size_power(),
        // `^` is LTspice's exclusive or, which no device means by it.
        ("pow" | "**" | "^", 2) => match (syntax, number(&b())) {
            (_, Some(0.0)) => 1.0.into(),
            (Syntax::Ngspice, _) => size_power(),
            (Syntax::Ltspice, Some(power)) if power % 2.0 == 0.0 => size_power(),
            (Syntax::Ltspice, Some(power)) if power.fract() == 0.0 => {
                a() * a().call("abs").power(power - 1.0)
            }
            (Syntax::Ltspice, _) => a().power(b()),
        },
        ("** **", _) => {
            return Err("the simulators group a power of a power differently; add brackets".into());
        }
        (_, count) => {
            return Err(format!(
                "there is no function {} of {count} values here; write it with others",
                quoted(name)
            ));
        }
    })
}
