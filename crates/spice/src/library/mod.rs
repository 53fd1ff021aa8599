//! Model libraries with size bins, expressions and subcircuit devices.
//!
//! Each device is worked out here, so a deck needs only the bins that it uses.

mod flatten;

use std::{
    collections::{BTreeSet, HashMap},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, OnceLock, PoisonError},
    time::SystemTime,
};

use flatten::{Flattener, length_power};
pub use flatten::{Model, Plain};
use memspike_circuit::{Error, NamedDevice, Polarity, Result, quantity::significant};
use memspike_files::{
    includes::{Line, Reading, Walker},
    text::{self, quoted},
};
use sha2::{Digest, Sha256};

use crate::{
    Dialect,
    elaborate::{At, Call, Scope, Values},
    source::{self, Item, Statement},
    syntax::Cursor,
};

/// A PDK takes a second to read, and a command uses one for each corner.
const MOST_KEPT: usize = 6;

/// What a library is read from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    /// Each whole, or one `.lib` section of it.
    pub files: Vec<(PathBuf, Option<String>)>,
    /// Parameters that override theirs.
    pub switches: Values,
}

impl Source {
    /// Gives each line that a simulator would read, less the inside of any `.control` block.
    pub fn walk(&self, visit: impl FnMut(Line) -> memspike_files::Result<()>) -> Result<()> {
        let mut walker = Walker::new(Reading::Models, visit);
        Ok(self.files.iter().try_for_each(|(path, section)| walker.section(path, section.as_deref()))?)
    }
}

/// The statements of a library, and the devices that have been worked out from them.
pub struct Library {
    /// What it was read from.
    pub source: Source,
    items: Vec<Item>,
    /// The place of each among the items.
    subcircuits: HashMap<String, usize>,
    name: String,
    /// Every file that it draws on, as it was when read.
    files: Vec<(PathBuf, Stamp)>,
    digest: OnceLock<String>,
    /// The metres in one of its units of length.
    scale: f64,
    known: Mutex<HashMap<String, Arc<[Plain]>>>,
}

/// A file's time of change and its length.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(file: &Path) -> Stamp {
    file.metadata().and_then(|file| Ok((file.modified()?, file.len()))).ok()
}

/// One device to work out, with its number of pins and the seed of its mismatch.
pub type Request = (NamedDevice, usize, Option<u64>);

impl Library {
    /// Reads the files, unless they were read before and none has changed since.
    pub fn load(source: &Source) -> Result<Arc<Self>> {
        static KEPT: Mutex<Vec<Arc<Library>>> = Mutex::new(Vec::new());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let is_fresh = |known: &Self| known.files.iter().all(|(file, then)| stamp(file) == *then);
        if let Some(known) = kept.iter().find(|known| known.source == *source && is_fresh(known)) {
            return Ok(Arc::clone(known));
        }
        let mut files = Vec::new();
        let name = source.files.last().map(|file| file.0.display().to_string()).unwrap_or_default();
        let items = source::nested(source::read(Reading::Models, |walker| {
            source.files.iter().try_for_each(|(path, section)| walker.section(path, section.as_deref()))?;
            files.extend(walker.files.iter().map(|file| (file.clone(), stamp(file))));
            Ok(())
        })?)?;
        let headers = items.iter().enumerate().rev().filter(|(_, item)| item.line.word(0) == ".subckt");
        let subcircuits = headers.map(|(index, item)| (item.line.word(1).to_owned(), index)).collect();
        let (digest, known) = Default::default();
        let mut library =
            Self { source: source.clone(), items, subcircuits, name, files, digest, scale: 1.0, known };
        library.scale = library.at_top(scale)?;
        let library = Arc::new(library);
        kept.insert(0, Arc::clone(&library));
        kept.truncate(MOST_KEPT);
        Ok(library)
    }

    /// What tells its files' contents from any others', wherever they lie.
    pub fn digest(&self) -> &str {
        self.digest.get_or_init(|| {
            let texts = self.files.iter().map(|file| text::read(&file.0).unwrap_or_default());
            format!("{:x}", texts.fold(Sha256::new(), Sha256::chain_update).finalize())
        })
    }

    fn at_top<T>(&self, work: impl FnOnce(&Scope) -> Result<T>) -> Result<T> {
        work(&Scope::top(&self.items, &self.source.switches, &mut Flattener::new(1.0, None, false))?)
    }

    fn subcircuit(&self, name: &str) -> Option<&Item> {
        self.subcircuits.get(name).map(|&index| &self.items[index])
    }

    /// Whether it has a subcircuit of this name at its top.
    pub fn has_subcircuit(&self, name: &str) -> bool {
        self.subcircuit(name).is_some()
    }

    /// The first of some parameters that a subcircuit of this name does not have.
    pub fn undeclared<'a>(
        &self,
        name: &str,
        parameters: impl IntoIterator<Item = &'a str>,
    ) -> Option<&'a str> {
        let Item { line, body } = self.subcircuit(name)?;
        let lines = || body.iter().map(|item| &item.line).filter(|line| line.is_definition()).chain([line]);
        parameters.into_iter().find(|parameter| lines().all(|line| line.after_assigning(parameter).is_none()))
    }

    /// Refuses a library that would change a deck that it is put into whole: by an element of its own, or
    /// by one of these names of the deck's.
    pub fn check_beside<'a>(&self, mut names: impl Iterator<Item = &'a str>) -> Result<()> {
        self.at_top(|top| {
            if let Some(element) = top.lines.iter().find(|line| !line.text().starts_with('.')) {
                return Err(element.error(
                    "this element is outside any subcircuit, so it would join the circuit; remove it",
                ));
            }
            let shared = names.find(|name| top.defines(name) || top.subcircuits.contains_key(name));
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
        let is_more = |Item { line, .. }: &Item| match line.word(0) {
            ".model" => line.word(1).contains('.') || line.text().contains(['{', '\'']),
            keyword => [".subckt", ".param"].contains(&keyword),
        };
        self.items.iter().any(is_more)
    }

    /// The elements of each device. They are asked for together, since the top of a PDK takes a while
    /// to index.
    pub fn work_out(&self, requests: &[Request]) -> Result<Vec<Arc<[Plain]>>> {
        self.work_out_all(requests, false)
    }

    /// The same for devices whose values follow their voltages, as they are with none.
    pub fn work_out_at_rest(&self, requests: &[Request]) -> Result<Vec<Arc<[Plain]>>> {
        self.work_out_all(requests, true)
    }

    fn work_out_all(&self, requests: &[Request], is_at_rest: bool) -> Result<Vec<Arc<[Plain]>>> {
        const MOST_KNOWN: usize = 20_000;
        let keys: Vec<String> = requests.iter().map(|request| format!("{request:?} {is_at_rest}")).collect();
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() > MOST_KNOWN {
            known.clear();
        }
        if !keys.iter().all(|key| known.contains_key(key)) {
            self.at_top(|top| {
                for (key, request) in keys.iter().zip(requests) {
                    if !known.contains_key(key) {
                        known.insert(key.clone(), self.flatten(top, request, is_at_rest)?.into());
                    }
                }
                Ok(())
            })?;
        }
        Ok(keys.iter().map(|key| Arc::clone(&known[key])).collect())
    }

    fn flatten(
        &self,
        scope: &Scope,
        (NamedDevice { name, values }, pins, seed): &Request,
        is_at_rest: bool,
    ) -> Result<Vec<Plain>> {
        let (mut sink, values) = (Flattener::new(self.scale, *seed, is_at_rest), values.clone());
        let nodes = (0..*pins).map(|port| format!("p{port}")).collect();
        match (scope.subcircuits.get(name.as_str()), scope.models.get(name.as_str())) {
            (Some(item), _) => At { scope, line: &item.line }.enter(None, item, nodes, values, &mut sink)?,
            (None, Some(bins)) => {
                sink.modelled(At { scope, line: bins[0] }, Call { name: "m", nodes, called: name, values })?
            }
            (None, None) => {
                let problem =
                    format!("it has no device {}; check its name, and --card-section", quoted(name));
                return Err(Error::input(&self.name, problem));
            }
        }
        Ok(sink.found)
    }

    /// Sizes in metres, as its devices take them.
    pub fn in_own_units(&self, sizes: impl Iterator<Item = (String, f64)>) -> Values {
        sizes
            .map(|(key, value)| (key.clone(), significant(value / self.scale.powi(length_power(&key)), 9)))
            .collect()
    }

    /// The names that could be its transistor of a kind: four-port subcircuits that hold one, and the
    /// models that no such subcircuit wraps.
    pub fn devices(&self, polarity: Polarity) -> Result<BTreeSet<String>> {
        self.at_top(|top| {
            let is_kind = |model: &Statement| model.word(2) == polarity.keyword();
            let models = top.models.iter().filter(|(_, bins)| is_kind(bins[0]));
            let models: BTreeSet<&str> = models.map(|model| *model.0).collect();
            let (mut bare, mut wrappers) = (models.clone(), BTreeSet::new());
            for (name, Item { line, body }) in &top.subcircuits {
                let has_four_ports = line.parts(Dialect::Ngspice).is_ok_and(|parts| parts.words.len() == 6);
                for statement in body.iter().map(|item| &item.line).filter(|_| has_four_ports) {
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

/// Refuses the lines that would change a simulation, but that no transistor can carry into a deck.
fn scale(top: &Scope) -> Result<f64> {
    let mut scale = 1.0;
    for &statement in
        top.lines.iter().filter(|line| [".option", ".options", ".temp", ".global"].contains(&line.word(0)))
    {
        let sets_temperature = ["tnom", "temp"].iter().any(|key| statement.after_assigning(key).is_some());
        if sets_temperature || matches!(statement.word(0), ".temp" | ".global") {
            return Err(statement.error("a library may set no global node or temperature; give each model its own tnom, and remove this"));
        }
        if let Some(text) = statement.after_assigning("scale") {
            let (at, value) =
                (At { scope: top, line: statement }, Cursor::new(text, Dialect::Ngspice).value());
            scale = statement
                .locate(value.and_then(|value| at.number(&value, &mut Flattener::new(1.0, None, false))))?;
        }
        if scale <= 0.0 {
            return Err(statement.error("the scale must be above zero"));
        }
    }
    Ok(scale)
}
