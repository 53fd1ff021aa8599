//! Transistor model cards. Only parsed numbers leave this module, so no line of a user's file
//! can reach a deck.

mod scan;

use std::{
    path::Path,
    sync::{Arc, LazyLock},
};

use memspike_circuit::{Error, Polarity, Result, is_identifier, quantity};
use memspike_files::{includes::Reading, text::quoted};
use scan::Found;

use crate::source;

/// MOSFET levels that both ngspice and LTspice implement.
const LEVELS: [f64; 7] = [1.0, 2.0, 3.0, 8.0, 14.0, 49.0, 54.0];

static BUILT_IN: LazyLock<ModelCard> = LazyLock::new(|| {
    ModelCard::parse(include_str!("../../models/ptm45_hp.lib"), "the built-in card")
        .expect("the built-in card is tested")
});

/// One NMOS and one PMOS model. The default is the PTM 45 nm high-performance pair.
///
/// To use one, assign it to a design's `process.card`, and set `process.vdd` and `process.l_min` to suit
/// it. Clones share their data.
#[derive(Clone, Debug, PartialEq)]
pub struct ModelCard {
    models: Arc<[Model; 2]>,
}

#[derive(Clone, Debug, PartialEq)]
struct Model {
    polarity: Polarity,
    parameters: Vec<(String, String)>,
}

/// Which models to take from files that hold several.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The NMOS model's name.
    pub nmos: Option<String>,
    /// The PMOS model's name.
    pub pmos: Option<String>,
    /// The `.lib` section.
    pub section: Option<String>,
}

impl Default for ModelCard {
    fn default() -> Self {
        BUILT_IN.clone()
    }
}

impl ModelCard {
    /// Reads files, or every file in a folder, following `.include` and `.lib` lines.
    ///
    /// # Errors
    /// If a file cannot be read, or the selection does not leave exactly one NMOS and one PMOS. A chosen
    /// model is refused if it is a size bin, is inside a subcircuit, has an expression for a value, or has
    /// no supported level. `process::from_files` takes the first three.
    pub fn read<P: AsRef<Path>>(paths: &[P], selection: &Selection) -> Result<Self> {
        let names: Vec<String> = paths.iter().map(|path| path.as_ref().display().to_string()).collect();
        let statements = source::read(Reading::Library, |walker| {
            paths.iter().try_for_each(|path| walker.path(path.as_ref()))
        })?;
        Self::choose(&scan::models(&statements)?, selection, &names.join(", "))
    }

    /// Reads text that holds one NMOS and one PMOS model. `origin` names it in errors.
    pub fn parse(text: &str, origin: &str) -> Result<Self> {
        let statements = source::read(Reading::Library, |walker| walker.text(text, origin))?;
        Self::choose(&scan::models(&statements)?, &Selection::default(), origin)
    }

    fn choose(found: &[Found], selection: &Selection, origin: &str) -> Result<Self> {
        let has = |wanted: &String| {
            found.iter().filter_map(|model| model.section).any(|name| name.eq_ignore_ascii_case(wanted))
        };
        if let Some(wanted) = selection.section.as_ref().filter(|wanted| !has(wanted)) {
            return Err(Error::input(
                origin,
                format!("no section {} holds a transistor; check --card-section", quoted(wanted)),
            ));
        }
        let pick = |polarity, name| Model::checked(choose_one(found, polarity, name, selection, origin)?);
        let models = [pick(Polarity::N, &selection.nmos)?, pick(Polarity::P, &selection.pmos)?];
        Ok(Self { models: Arc::new(models) })
    }

    /// The two `.model` statements, under the names that generated transistors use.
    pub fn statements(&self) -> String {
        let text = |model: &Model| {
            statement(model.polarity.model(), model.polarity.keyword(), model.parameters.iter())
        };
        self.models.iter().map(text).collect()
    }

    /// Whether ngspice's form of a model takes `delvto`: BSIM4 does, and BSIM3 from version 3.2.
    #[doc(hidden)]
    pub fn shifts_threshold(&self, polarity: Polarity) -> bool {
        let model = &self.models[usize::from(polarity == Polarity::P)];
        let value = |wanted: &str| {
            model.parameters.iter().rfind(|(key, _)| key == wanted).map(|(_, value)| value.as_str())
        };
        match value("level") {
            Some("14" | "54") => true,
            Some("8" | "49") => value("version").is_none_or(|version| version >= "3.2"),
            _ => false,
        }
    }

    #[doc(hidden)]
    pub fn without(&self, is_dropped: impl Fn(&str) -> bool) -> Self {
        let mut models = (*self.models).clone();
        for model in &mut models {
            model.parameters.retain(|(key, _)| !is_dropped(key));
        }
        Self { models: Arc::new(models) }
    }
}

fn choose_one<'a>(
    found: &'a [Found<'a>],
    polarity: Polarity,
    name: &Option<String>,
    selection: &Selection,
    origin: &str,
) -> Result<&'a Found<'a>> {
    let kind = polarity.keyword();
    let allows =
        |wanted: &Option<String>, name: &str| wanted.as_ref().is_none_or(|w| w.eq_ignore_ascii_case(name));
    let all: Vec<&Found> = found.iter().filter(|model| model.polarity == polarity).collect();
    let matching: Vec<&Found> = (all.iter().copied())
        .filter(|model| allows(name, model.name))
        .filter(|model| model.section.is_none_or(|section| allows(&selection.section, section)))
        .collect();
    let list =
        |models: &[&Found]| models.iter().take(40).map(|model| format!("\n  {model}")).collect::<String>();
    let problem = match (matching.as_slice(), all.is_empty()) {
        ([only], _) => return Ok(only),
        (_, true) => format!("it has no {kind} model; give the file that has one with another --model-card"),
        ([], _) => format!("no {kind} model has that name and section; the candidates are:{}", list(&all)),
        (several, _) => format!(
            "it has several {kind} models; choose with --{kind} NAME or --card-section NAME:{}",
            list(several)
        ),
    };
    Err(Error::input(origin, problem))
}

impl Model {
    fn checked(found: &Found) -> Result<Self> {
        if let Some(wrapper) = &found.wrapper {
            let problem = format!(
                "the model is inside the subcircuit {}, whose sizes and parasitics would be lost; \
                 if the bare model is what you mean, copy it out of the subcircuit",
                quoted(wrapper)
            );
            return Err(found.line.error(problem));
        }
        let mut parameters: Vec<(String, String)> = Vec::new();
        for (place, key, text) in found.parameters() {
            let refuse = |problem: String| Error::input(&place, problem);
            if !is_identifier(key) || key.len() > 32 {
                return Err(refuse(format!("{} is not a parameter name; write name=number", quoted(key))));
            }
            let Some(value) = canonical(key, text) else {
                return Err(refuse(format!(
                    "{key} is {}, not a number; replace expressions and .param names by their values",
                    quoted(text)
                )));
            };
            if key == "level" && !is_supported_level(&value) {
                return Err(refuse(format!(
                    "ngspice has no level {value} transistor that memspike can use; give a BSIM4 (54) or BSIM3 (49) card"
                )));
            }
            parameters.push((key.to_owned(), value));
        }
        let has = |wanted: &str| parameters.iter().any(|(key, _)| key == wanted);
        let is_bin = found.name.rsplit_once('.').is_some_and(|(_, bin)| bin.parse::<u32>().is_ok());
        let problem = if parameters.is_empty() {
            "the model has no parameters; is the file cut short?"
        } else if !has("level") {
            "the model has no level, so a simulator would take it for level 1; add level=54 if it is BSIM4"
        } else if is_bin && (has("lmin") || has("wmin")) {
            "the model is one size bin, and the cells use many sizes; give a model that is not binned"
        } else {
            return Ok(Self { polarity: found.polarity, parameters });
        };
        Err(found.line.error(problem))
    }
}

/// The value rewritten from its number. A version such as 4.8.1 is text to the simulator.
fn canonical(key: &str, text: &str) -> Option<String> {
    let is_version = |part: &str| (1..4).contains(&part.len()) && part.bytes().all(|b| b.is_ascii_digit());
    if key == "version" && text.split('.').count() <= 3 && text.split('.').all(is_version) {
        return Some(text.to_owned());
    }
    quantity::parse_spice(text).map(number_text)
}

/// Whether both simulators have MOSFETs of this level.
pub fn is_supported_level(text: &str) -> bool {
    text.parse().is_ok_and(|level| LEVELS.contains(&level))
}

/// A model parameter's value, with every digit.
pub(crate) fn number_text(value: f64) -> String {
    let plain = value == 0.0 || (1e-3..1e6).contains(&value.abs());
    if plain { value.to_string() } else { format!("{value:e}") }
}

/// A `.model` statement, in lines that are not too long.
pub fn statement<'a>(
    name: &str,
    kind: &str,
    parameters: impl Iterator<Item = &'a (String, String)>,
) -> String {
    let (mut text, mut line) = (String::new(), format!(".model {name} {kind}"));
    for (key, value) in parameters {
        if line.len() + key.len() + value.len() > 98 {
            text += &(std::mem::replace(&mut line, "+".into()) + "\n");
        }
        line.extend([" ", key, "=", value]);
    }
    text + &line + "\n"
}

/// Whether a parameter turns on BSIM4's gate or body resistors, whose few ohms add four nodes to each
/// transistor and matter only at radio frequencies.
pub fn adds_rf_resistors(key: &str) -> bool {
    key == "rgatemod" || key == "rbodymod"
}
