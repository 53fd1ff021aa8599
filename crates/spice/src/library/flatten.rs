//! Works out one device of a library as plain elements with plain numbers.

use std::sync::Arc;

use memspike_circuit::{
    Expr, Pin, Result, is_identifier,
    quantity::{Unit, rounded, significant},
};
use memspike_files::text::quoted;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::{
    Dialect,
    card::number_text,
    elaborate::{At, Call, Reader, Scope, Sink, Values},
    functions::{number, of_constants},
    source::Statement,
    syntax::{Formula, Parsed},
};

const MOST_ELEMENTS: usize = 64;
const MOST_NODES: usize = 4 * MOST_ELEMENTS;
/// The limits of a size bin are good to about this share.
const BIN_TOLERANCE: f64 = 1e-6;

/// An element with nothing left to evaluate.
#[derive(Clone, Debug, PartialEq)]
pub struct Plain {
    /// In lower case.
    pub letter: char,
    /// What it is connected to.
    pub pins: Vec<Pin>,
    /// A resistor or a capacitor has none.
    pub model: Option<Arc<Model>>,
    /// Its sizes are in metres.
    pub values: Values,
}

/// One size bin, with nothing left to evaluate.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Model {
    /// An identifier, made from the library's own name for it.
    pub name: String,
    /// Such as `nmos`.
    pub kind: String,
    /// Each value as text.
    pub parameters: Vec<(String, String)>,
}

/// Its flat nodes are `p` and the number of a port, or `i` and that of an inner node.
pub(super) struct Flattener {
    reader: Reader,
    /// The metres in one of the library's units of length.
    scale: f64,
    /// Without them a statistical function gives its nominal value.
    draws: Option<ChaCha8Rng>,
    pub found: Vec<Plain>,
    /// How many elements and calls have been met.
    steps: usize,
    /// For each open instance, the steps before it and its inner nodes.
    instances: Vec<(usize, Vec<String>)>,
}

impl Sink for Flattener {
    fn reader(&mut self) -> &mut Reader {
        &mut self.reader
    }

    fn take(&mut self, at: At) -> Result<()> {
        let (line, letter) = (at.line, at.line.text().chars().next().unwrap_or_default());
        self.steps += usize::from(letter != '.');
        if self.steps > MOST_ELEMENTS {
            return Err(
                line.error(format!("one device has over {MOST_ELEMENTS} elements; does it call itself?"))
            );
        }
        let parts = || line.parts(Dialect::Ngspice);
        let has_no_sizes =
            || parts().is_ok_and(|parts| parts.values.iter().all(|one| length_power(&one.0) == 0));
        match letter {
            '.' => Ok(()),
            'r' | 'c' if parts()?.words.len() == 3 && (self.scale == 1.0 || has_no_sizes()) => {
                let nodes = parts()?.words[1..].iter().map(|node| at.node(node, self)).collect::<Parsed<Vec<_>>>();
                let (pins, values) = (pins(&line.locate(nodes)?), line.locate(at.values(&parts()?.values, self))?);
                self.found.push(Plain { letter, pins, model: None, values });
                Ok(())
            }
            'm' | 'n' if parts()?.words.len() == 6 => at.call(self).and_then(|call| self.modelled(at, call)),
            'd' if parts()?.words.len() == 4 && self.scale == 1.0 => at.call(self).and_then(|call| self.modelled(at, call)),
            'x' => {
                self.instances.push((self.steps, Vec::new()));
                at.descend(self).map(|()| drop(self.instances.pop()))
            }
            _ => Err(line.error(
                "a device's subcircuit may hold only transistors, diodes, plain resistors and capacitors, and such \
                 subcircuits; choose another device",
            )),
        }
    }

    fn spell(&mut self, at: At, node: &str) -> Parsed<String> {
        let (steps, names) = &mut self.instances[at.scope.calls.len()];
        let index = names.iter().position(|known| known == node).unwrap_or(names.len());
        names.extend((index == names.len()).then(|| node.to_owned()));
        let name = (index < MOST_NODES).then(|| format!("i{}", *steps * MOST_NODES + index));
        name.ok_or_else(|| format!("one device has over {MOST_NODES} nodes; choose another"))
    }

    fn function(&mut self, at: At, name: &str, arguments: &[Expr]) -> Parsed<Expr> {
        // What stands at the top of a library is shared by all devices, so it is no mismatch.
        let draws = self.draws.as_mut().filter(|_| at.scope.outer.is_some());
        let normal = |draws: Option<&mut ChaCha8Rng>, sigmas: f64| {
            draws
                .filter(|_| sigmas > 0.0)
                .map_or(0.0, |random| random.sample::<f64, _>(StandardNormal) / sigmas)
        };
        let uniform =
            |draws: Option<&mut ChaCha8Rng>| draws.map_or(0.0, |random| random.random_range(-1.0..1.0));
        Ok(Expr::from(match (name, &arguments.iter().filter_map(number).collect::<Vec<_>>()[..]) {
            ("agauss", &[nominal, spread, sigmas]) => nominal + spread * normal(draws, sigmas),
            ("gauss", &[nominal, share, sigmas]) => nominal * (1.0 + share * normal(draws, sigmas)),
            ("aunif", &[nominal, spread]) => nominal + spread * uniform(draws),
            ("unif", &[nominal, share]) => nominal * (1.0 + share * uniform(draws)),
            _ => return of_constants(name, arguments),
        }))
    }
}

impl Flattener {
    /// `seed` is that of the device's mismatch.
    pub fn new(scale: f64, seed: Option<u64>, is_at_rest: bool) -> Self {
        let reader =
            Reader { is_lenient: true, is_at_rest, most_lines: 10 * MOST_ELEMENTS, ..Reader::default() };
        let draws = seed.map(ChaCha8Rng::seed_from_u64);
        Self { reader, scale, draws, found: Vec::new(), steps: 0, instances: vec![(0, Vec::new())] }
    }

    pub fn modelled(&mut self, at: At, Call { name, nodes, called, mut values }: Call) -> Result<()> {
        for (key, value) in &mut values {
            *value = significant(*value * self.scale.powi(length_power(key)), 9);
        }
        let Some((scope, bins)) =
            at.scope.outwards().find_map(|scope| Some((scope, scope.models.get(called)?)))
        else {
            let cure = "give the file that has it with --model-card";
            return Err(at.line.error(format!("the model {} is not defined; {cure}", quoted(called))));
        };
        let line = choose_bin(scope, bins, &values, self)?;
        let (letter, model) = (name.chars().next().unwrap_or_default(), model(At { scope, line }, self)?);
        self.found.push(Plain { letter, pins: pins(&nodes), model: Some(Arc::new(model)), values });
        Ok(())
    }
}

fn pins(nodes: &[String]) -> Vec<Pin> {
    let pin = |node: &String| match (node.starts_with('p'), node[1..].parse()) {
        (true, Ok(port)) => Pin::Port(port),
        (false, Ok(inner)) => Pin::Inner(inner),
        _ => Pin::Ground,
    };
    nodes.iter().map(pin).collect()
}

/// The power of a length that an instance parameter is.
pub(super) fn length_power(key: &str) -> i32 {
    match key {
        "l" | "w" | "pd" | "ps" | "sa" | "sb" | "sd" => 1,
        "ad" | "as" => 2,
        _ => 0,
    }
}

fn choose_bin<'a>(
    scope: &Scope,
    bins: &[&'a Statement],
    instance: &Values,
    sink: &mut dyn Sink,
) -> Result<&'a Statement> {
    if let Some(only) = bins.iter().find(|model| !model.word(1).contains('.')) {
        return Ok(only);
    }
    let given = |key: &str| instance.iter().rfind(|value| value.0 == key).map(|value| value.1);
    let size = [given("w").unwrap_or(0.0) / given("nf").unwrap_or(1.0), given("l").unwrap_or(0.0)];
    let mut limits = |line: &Statement| -> Result<[[f64; 2]; 2]> {
        let values = &line.parts(Dialect::Ngspice)?.values;
        let mut limit = |key: &str, open: f64| {
            let found = values.iter().find(|value| value.0 == key);
            found.map_or(Ok(open), |value| line.locate(At { scope, line }.number(&value.1, sink)))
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

fn model(at: At, sink: &mut dyn Sink) -> Result<Model> {
    let parts = at.line.parts(Dialect::Ngspice)?;
    let [_, name, kind] = parts.words.as_slice() else {
        return Err(at.line.error("write a model as .model NAME TYPE name=value ..."));
    };
    let text = |(key, expr): &(String, Formula)| match expr {
        Formula::Name(version) if version.starts_with(|c: char| c.is_ascii_digit()) => {
            Ok((key.clone(), version.clone()))
        }
        _ => Ok((key.clone(), number_text(at.line.locate(at.number(expr, sink))?))),
    };
    let is_bin_limit = |key: &str| matches!(key, "lmin" | "lmax" | "wmin" | "wmax");
    let parameters =
        parts.values.iter().filter(|value| !is_bin_limit(&value.0)).map(text).collect::<Result<_>>()?;
    Ok(Model { name: identifier(name), kind: identifier(kind), parameters })
}

fn identifier(name: &str) -> String {
    let plain: String =
        name.chars().take(80).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if is_identifier(&plain) { plain } else { format!("model_{plain}") }
}
