//! Model libraries with size bins, expressions and subcircuit devices.
//!
//! Each transistor is worked out here, so a deck needs only the bins that it uses. As with a card, only
//! names and numbers come out, and no line of a library reaches such a deck.

pub(crate) mod expr;
mod flatten;
mod scope;
pub(crate) mod source;

use std::{
    collections::{BTreeSet, HashMap},
    sync::{Arc, Mutex, PoisonError},
    time::SystemTime,
};

use flatten::Flattener;
pub(crate) use flatten::{Model, Primitive, Values, length_power};
use scope::{Scope, draws};
use source::{Item, Statement};
pub(crate) use source::{Source, has_section, has_sections};

use crate::{Error, Result, circuit::Polarity, process::Pin, text::quoted};

/// A PDK takes a second to read, and a command uses one for each corner.
const MOST_KEPT: usize = 6;
const PORTS: [Pin; 4] = [Pin::Port(0), Pin::Port(1), Pin::Port(2), Pin::Port(3)];

pub(crate) struct Library {
    items: Vec<Item>,
    name: String,
    /// The metres in one of its units of length.
    pub scale: f64,
    known: Mutex<HashMap<String, Arc<[Primitive]>>>,
}

/// One transistor to work out: its device's name, its sizes in metres, and the seed of its mismatch.
pub(crate) type Request<'a> = (&'a str, Values, Option<u64>);

impl Library {
    /// Reads the files, unless they were read before and the first level of them has not changed since.
    pub fn load(source: &Source) -> Result<Arc<Self>> {
        type Kept = (Source, Vec<Option<SystemTime>>, Arc<Library>);
        static KEPT: Mutex<Vec<Kept>> = Mutex::new(Vec::new());
        let stamps: Vec<_> =
            source.files.iter().map(|file| file.0.metadata().and_then(|file| file.modified()).ok()).collect();
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = kept.iter().find(|known| known.0 == *source && known.1 == stamps) {
            return Ok(Arc::clone(&known.2));
        }
        let name = source.files.last().map(|file| file.0.display().to_string()).unwrap_or_default();
        let mut library = Self { items: source.read()?, name, scale: 1.0, known: Mutex::default() };
        library.scale = library.at_top(scale)?;
        let library = Arc::new(library);
        kept.insert(0, (source.clone(), stamps, Arc::clone(&library)));
        kept.truncate(MOST_KEPT);
        Ok(library)
    }

    fn at_top<T>(&self, work: impl FnOnce(&Scope) -> Result<T>) -> Result<T> {
        let mut top = Scope::new(None, &None, HashMap::new());
        top.define(&self.items)?;
        work(&top)
    }

    /// Whether it has a subcircuit of this name at its top.
    pub fn has_subcircuit(&self, name: &str) -> bool {
        self.items.iter().any(|item| matches!(item, Item::Subcircuit(header, _) if header.word(1) == name))
    }

    /// Refuses a library that would change a deck that it is put into whole: by an element of its own, or
    /// by one of these names of the deck's.
    pub fn check_beside<'a>(&self, mut names: impl Iterator<Item = &'a str>) -> Result<()> {
        self.at_top(|top| {
            if let Some(element) = top.own.elements.first() {
                return Err(element.error(
                    "this element is outside any subcircuit, so it would join the circuit; remove it",
                ));
            }
            let shared = names
                .find(|name| top.own.parameters.contains_key(name) || top.own.subcircuits.contains_key(name));
            shared.map_or(Ok(()), |name| {
                Err(Error::input(
                    &self.name,
                    format!("it defines {}, as the deck does; rename the library's", quoted(name)),
                ))
            })
        })
    }

    /// Whether it has size bins, subcircuits or parameters, none of which a card can hold.
    pub fn is_more_than_a_card(&self) -> bool {
        let is_more = |item: &Item| match item {
            Item::Subcircuit(..) => true,
            Item::Plain(line) if line.word(0) == ".model" => {
                line.word(1).contains('.') || line.mentions("{") || line.mentions("'")
            }
            Item::Plain(line) => line.word(0) == ".param",
        };
        self.items.iter().any(is_more)
    }

    /// The elements of each transistor. They are asked for together, since the top of a PDK takes a while
    /// to index.
    pub fn transistors(&self, requests: &[Request]) -> Result<Vec<Arc<[Primitive]>>> {
        const MOST_KNOWN: usize = 20_000;
        let keys: Vec<String> = requests.iter().map(|request| format!("{request:?}")).collect();
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() > MOST_KNOWN {
            known.clear();
        }
        if !keys.iter().all(|key| known.contains_key(key)) {
            self.at_top(|top| {
                for (key, request) in keys.iter().zip(requests) {
                    if !known.contains_key(key) {
                        known.insert(key.clone(), self.flatten(top, request)?.into());
                    }
                }
                Ok(())
            })?;
        }
        Ok(keys.iter().map(|key| Arc::clone(&known[key])).collect())
    }

    fn flatten(&self, top: &Scope, (device, sizes, seed): &Request) -> Result<Vec<Primitive>> {
        let draws = draws(*seed);
        let mut flattener = Flattener { scale: self.scale, draws: &draws, found: Vec::new(), steps: 0 };
        let sizes = self.in_own_units(sizes);
        match (top.own.subcircuits.get(device), top.own.models.get(device)) {
            (Some(&(header, body)), _) => {
                if let Some(size) = ["w", "l"].into_iter().find(|size| !declares(header, body, size)) {
                    return Err(header.error(format!(
                        "it has no parameter {size}, so it cannot be sized; choose another device"
                    )));
                }
                flattener.subcircuit(top, (header, body), &PORTS, sizes)?;
            }
            (None, Some(bins)) => flattener.modelled(top, 'm', device, PORTS.into(), sizes, bins[0])?,
            (None, None) => {
                let problem =
                    format!("it has no device {}; check --nmos, --pmos and --card-section", quoted(device));
                return Err(Error::input(&self.name, problem));
            }
        }
        Ok(flattener.found)
    }

    /// Sizes in metres, as its devices take them.
    pub fn in_own_units(&self, sizes: &Values) -> Values {
        let own = |(key, value): &(String, f64)| {
            (key.clone(), crate::quantity::significant(value / self.scale.powi(length_power(key)), 9))
        };
        sizes.iter().map(own).collect()
    }

    /// The names that could be its transistor of a kind: four-port subcircuits that hold one, and the
    /// models that no such subcircuit wraps.
    pub fn devices(&self, polarity: Polarity) -> Result<BTreeSet<String>> {
        self.at_top(|top| {
            let is_kind = |model: &Statement| model.word(2) == polarity.keyword();
            let models = top.own.models.iter().filter(|(_, bins)| is_kind(bins[0]));
            let models: BTreeSet<&str> = models.map(|model| *model.0).collect();
            let (mut bare, mut wrappers) = (models.clone(), BTreeSet::new());
            for (name, (header, body)) in &top.own.subcircuits {
                let has_four_ports = header.parts().is_ok_and(|parts| parts.words.len() == 6);
                for statement in plain(body).filter(|_| has_four_ports) {
                    let wraps = statement.word(0).starts_with('m') && models.contains(statement.word(5));
                    if wraps || (statement.word(0) == ".model" && is_kind(statement)) {
                        bare.remove(statement.word(5));
                        wrappers.insert(*name);
                    }
                }
            }
            Ok(bare.union(&wrappers).map(|&name| name.to_owned()).collect())
        })
    }
}

fn plain(body: &[Item]) -> impl Iterator<Item = &Statement> {
    body.iter().filter_map(|item| if let Item::Plain(statement) = item { Some(statement) } else { None })
}

fn declares(header: &Statement, body: &[Item], parameter: &str) -> bool {
    let mut lines = plain(body).filter(|statement| statement.word(0) == ".param").chain([header]);
    lines.any(|line| line.parts().is_ok_and(|parts| parts.values.iter().any(|value| value.0 == parameter)))
}

/// Refuses the lines that would change a simulation, but that no transistor can carry into a deck.
fn scale(top: &Scope) -> Result<f64> {
    let mut scale = 1.0;
    for statement in &top.own.options {
        let sets_temperature = ["tnom", "temp"].iter().any(|key| statement.after_assigning(key).is_some());
        if sets_temperature || matches!(statement.word(0), ".temp" | ".global") {
            return Err(statement.error("a library may set no global node or temperature; give each model its own tnom, and remove this"));
        }
        if let Some(text) = statement.after_assigning("scale") {
            let value = expr::Cursor::new(text).value().map_err(|problem| statement.error(problem))?;
            scale = top.number(&value, statement)?;
        }
        if scale <= 0.0 {
            return Err(statement.error("the scale must be above zero"));
        }
    }
    Ok(scale)
}
