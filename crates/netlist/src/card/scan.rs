//! Finds the MOSFET `.model` statements among those of SPICE files.

use std::fmt;

use crate::{
    Result,
    circuit::Polarity,
    statements::{Statement, Word},
    text::quoted,
};

const OTHER_DEVICES: [&str; 14] =
    ["r", "res", "c", "l", "d", "npn", "pnp", "njf", "pjf", "nmf", "pmf", "sw", "csw", "vdmos"];

/// A MOSFET model whose parameters are still unchecked words.
pub(super) struct Found {
    pub name: String,
    pub polarity: Polarity,
    pub section: Option<String>,
    /// The subcircuit that it is defined in.
    pub wrapper: Option<String>,
    pub file: String,
    pub line: usize,
    pub words: Vec<Word>,
}

impl fmt::Display for Found {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", quoted(&self.name))?;
        if let Some(section) = &self.section {
            write!(out, " in section {}", quoted(section))?;
        }
        write!(out, " at {}:{}", self.file, self.line)
    }
}

pub(super) fn models(statements: &[Statement]) -> Result<Vec<Found>> {
    let (mut found, mut wrappers, mut after_model) = (Vec::new(), Vec::new(), None);
    for statement in statements {
        let keyword = statement.keyword();
        // Skipping it would drop the rest of a model without a word.
        let goes_on = statement.words.last().is_some_and(|last| last.0 != statement.line());
        if after_model == Some(&statement.file)
            && !keyword.starts_with('.')
            && (statement.sets_parameter || goes_on)
        {
            return Err(statement
                .error("this line breaks into a .model; start it with + to continue, or * for a comment"));
        }
        after_model = (keyword == ".model" && wrappers.is_empty()).then_some(&statement.file);
        match (keyword.as_str(), &statement.words[1..]) {
            (".subckt", [name, ..]) => wrappers.push(name.1.clone()),
            (".ends", _) => drop(wrappers.pop()),
            (".model", [name, kind, parameters @ ..]) => {
                let polarity = polarity(&kind.1).map_err(|problem| statement.error(problem))?;
                found.extend(polarity.map(|polarity| Found {
                    name: name.1.clone(),
                    polarity,
                    section: statement.section.as_deref().map(str::to_owned),
                    wrapper: wrappers.last().cloned(),
                    file: statement.file.to_string(),
                    line: statement.line(),
                    words: parameters.to_vec(),
                }));
            }
            (".model", _) => {
                return Err(statement.error("this .model has no type; write .model NAME nmos, or pmos"));
            }
            _ => {}
        }
    }
    Ok(found)
}

fn polarity(kind: &str) -> std::result::Result<Option<Polarity>, String> {
    match kind.to_ascii_lowercase().as_str() {
        "nmos" => Ok(Some(Polarity::N)),
        "pmos" => Ok(Some(Polarity::P)),
        other if OTHER_DEVICES.contains(&other) => Ok(None),
        _ => Err(format!("this .model has no type: {} stands where nmos or pmos should", quoted(kind))),
    }
}
