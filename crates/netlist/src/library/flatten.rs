//! Works out one transistor of a library as plain elements with plain numbers.

use std::{collections::HashMap, sync::Arc};

use super::{
    expr::Expr,
    scope::{Draws, Scope},
    source::{Item, Statement},
};
use crate::{
    Result,
    process::Pin,
    quantity::{Unit, rounded, significant},
    text::quoted,
};

const MOST_ELEMENTS: usize = 64;
/// The limits of a size bin are good to about this share.
const BIN_TOLERANCE: f64 = 1e-6;

pub(crate) type Values = Vec<(String, f64)>;

/// An element with nothing left to evaluate. Its sizes are in metres.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Primitive {
    pub letter: char,
    pub pins: Vec<Pin>,
    pub model: Option<Arc<Model>>,
    pub values: Values,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Model {
    /// An identifier, made from the library's own name for it.
    pub name: String,
    pub kind: String,
    pub parameters: Vec<(String, String)>,
}

pub(super) struct Flattener<'a> {
    /// The metres in one of the library's units of length.
    pub scale: f64,
    pub draws: &'a Draws,
    pub found: Vec<Primitive>,
    /// How many elements and subcircuits have been met.
    pub steps: usize,
}

impl Flattener<'_> {
    /// An instance of a subcircuit, which `caller` can see.
    pub fn subcircuit<'s>(
        &mut self,
        caller: &'s Scope<'s>,
        (header, body): (&'s Statement, &'s [Item]),
        pins: &[Pin],
        arguments: Values,
    ) -> Result<()> {
        let (parts, instance) = (header.parts()?, self.steps);
        let ports = parts.words.get(2..).unwrap_or_default();
        if ports.len() != pins.len() {
            return Err(header.error(format!(
                "it has {} ports, but is called with {}",
                ports.len(),
                pins.len()
            )));
        }
        let mut scope = Scope::new(Some(caller), self.draws, arguments.into_iter().collect());
        scope.own.parameters.extend(parts.values.iter().map(|(name, expr)| (name.as_str(), expr)));
        scope.define(body)?;
        let mut inner: HashMap<String, usize> = HashMap::new();
        for &element in &scope.own.elements {
            let pin = |node: &String| match ports.iter().position(|port| port == node) {
                Some(port) => pins[port],
                None if node == "0" || node == "gnd" => Pin::Ground,
                None => {
                    let next = instance * 4 * MOST_ELEMENTS + inner.len();
                    Pin::Inner(*inner.entry(node.clone()).or_insert(next))
                }
            };
            self.element(&scope, element, pin)?;
        }
        Ok(())
    }

    fn element(
        &mut self,
        scope: &Scope,
        statement: &Statement,
        pin: impl FnMut(&String) -> Pin,
    ) -> Result<()> {
        self.steps += 1;
        if self.steps > MOST_ELEMENTS {
            return Err(statement
                .error(format!("one transistor has over {MOST_ELEMENTS} elements; does it call itself?")));
        }
        let parts = statement.parts()?;
        let evaluate = |(name, expr): &(String, Expr)| Ok((name.clone(), scope.number(expr, statement)?));
        let values = || parts.values.iter().map(evaluate).collect::<Result<Values>>();
        let letter = statement.word(0).chars().next().unwrap_or_default();
        match (letter, parts.words.get(1..).unwrap_or_default()) {
            ('r' | 'c', nodes @ [_, _]) if self.scale == 1.0 || parts.values.len() == 1 => {
                self.found.push(Primitive { letter, pins: nodes.iter().map(pin).collect(), model: None, values: values()? });
                Ok(())
            }
            ('m' | 'n', [nodes @ .., model]) if nodes.len() == 4 => {
                self.modelled(scope, letter, model, nodes.iter().map(pin).collect(), values()?, statement)
            }
            ('d', [nodes @ .., model]) if nodes.len() == 2 && self.scale == 1.0 => {
                self.modelled(scope, letter, model, nodes.iter().map(pin).collect(), values()?, statement)
            }
            ('x', [nodes @ .., name]) if nodes.len() <= 4 => {
                let called = scope.outwards().find_map(|outer| outer.own.subcircuits.get(name.as_str()).copied());
                let called = called.ok_or_else(|| statement.error(missing("subcircuit", name)))?;
                let values = values()?;
                if values.iter().any(|(name, value)| name == "m" && *value != 1.0) {
                    return Err(statement.error("m= on a subcircuit inside a transistor is not supported; write each copy"));
                }
                self.subcircuit(scope, called, &nodes.iter().map(pin).collect::<Vec<_>>(), values)
            }
            _ => Err(statement.error(
                "a transistor's subcircuit may hold only transistors, diodes, plain resistors and capacitors, and \
                 such subcircuits; choose another device with --nmos or --pmos",
            )),
        }
    }

    /// An element that names a model. `statement` is where errors point.
    pub fn modelled(
        &mut self,
        scope: &Scope,
        letter: char,
        name: &str,
        pins: Vec<Pin>,
        mut values: Values,
        statement: &Statement,
    ) -> Result<()> {
        for (key, value) in &mut values {
            *value = significant(*value * self.scale.powi(length_power(key)), 9);
        }
        let found = scope.outwards().find_map(|scope| Some((scope, scope.own.models.get(name)?)));
        let (home, bins) = found.ok_or_else(|| statement.error(missing("model", name)))?;
        let model = Some(Arc::new(model(home, choose_bin(home, bins, &values)?)?));
        self.found.push(Primitive { letter, pins, model, values });
        Ok(())
    }
}

fn missing(what: &str, name: &str) -> String {
    format!("the {what} {} is not defined; give the file that has it with --model-card", quoted(name))
}

/// The power of a length that an instance parameter is.
pub(crate) fn length_power(key: &str) -> i32 {
    match key {
        "l" | "w" | "pd" | "ps" | "sa" | "sb" | "sd" => 1,
        "ad" | "as" => 2,
        _ => 0,
    }
}

fn choose_bin<'a>(scope: &Scope, bins: &[&'a Statement], instance: &Values) -> Result<&'a Statement> {
    if let Some(only) = bins.iter().find(|model| !model.word(1).contains('.')) {
        return Ok(only);
    }
    let given = |key: &str| instance.iter().rfind(|value| value.0 == key).map(|value| value.1);
    let size = [given("w").unwrap_or(0.0) / given("nf").unwrap_or(1.0), given("l").unwrap_or(0.0)];
    let limits = |bin: &Statement| -> Result<[[f64; 2]; 2]> {
        let values = &bin.parts()?.values;
        let limit = |key: &str, open: f64| {
            values.iter().find(|value| value.0 == key).map_or(Ok(open), |value| scope.number(&value.1, bin))
        };
        Ok([[limit("wmin", 0.0)?, limit("wmax", 1.0)?], [limit("lmin", 0.0)?, limit("lmax", 1.0)?]])
    };
    let limits: Vec<[[f64; 2]; 2]> = bins.iter().map(|bin| limits(bin)).collect::<Result<_>>()?;
    // A size on a border is in the upper bin, unless there is none.
    for slack in [-BIN_TOLERANCE, BIN_TOLERANCE] {
        let holds = |[low, high]: [f64; 2], size: f64| {
            low * (1.0 - BIN_TOLERANCE) <= size && size < high * (1.0 + slack)
        };
        if let Some(index) = limits.iter().position(|bin| holds(bin[0], size[0]) && holds(bin[1], size[1])) {
            return Ok(bins[index]);
        }
    }
    let [widths, lengths] = [0, 1].map(|side| {
        let least = limits.iter().map(|bin| bin[side][0]).fold(f64::INFINITY, f64::min);
        let most = limits.iter().map(|bin| bin[side][1]).fold(0.0, f64::max);
        format!("{} to {}", rounded(least, Unit::Metre), rounded(most, Unit::Metre))
    });
    let [width, length] = size.map(|size| rounded(size, Unit::Metre));
    Err(bins[0].error(format!(
        "no size bin holds W = {width} and L = {length}; the bins span W = {widths} and L = {lengths}, so set \
         process.l_min, process.w_min and process.w_max to suit"
    )))
}

fn model(scope: &Scope, statement: &Statement) -> Result<Model> {
    let parts = statement.parts()?;
    let [_, name, kind] = parts.words.as_slice() else {
        return Err(statement.error("write a model as .model NAME TYPE name=value ..."));
    };
    let text = |(key, expr): &(String, Expr)| match expr {
        Expr::Name(version) if version.starts_with(|c: char| c.is_ascii_digit()) => {
            Ok((key.clone(), version.clone()))
        }
        _ => Ok((key.clone(), crate::card::number_text(scope.number(expr, statement)?))),
    };
    let is_bin_limit = |key: &str| matches!(key, "lmin" | "lmax" | "wmin" | "wmax");
    let parameters =
        parts.values.iter().filter(|value| !is_bin_limit(&value.0)).map(text).collect::<Result<_>>()?;
    Ok(Model { name: identifier(name), kind: identifier(kind), parameters })
}

fn identifier(name: &str) -> String {
    let plain: String =
        name.chars().take(80).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if crate::circuit::is_identifier(&plain) { plain } else { format!("model_{plain}") }
}
