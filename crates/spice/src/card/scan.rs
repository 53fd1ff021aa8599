//! Finds the MOSFET `.model` statements among those of SPICE files.

use std::fmt;

use memspike_circuit::{Polarity, Result};
use memspike_files::text::quoted;

use crate::{source::Statement, syntax::fields};

const OTHER_DEVICES: [&str; 14] =
    ["r", "res", "c", "l", "d", "npn", "pnp", "njf", "pjf", "nmf", "pmf", "sw", "csw", "vdmos"];

/// A MOSFET model whose parameters are still unchecked words.
pub(super) struct Found<'a> {
    pub name: &'a str,
    pub polarity: Polarity,
    pub section: Option<&'a str>,
    /// The subcircuit that it is defined in.
    pub wrapper: Option<&'a str>,
    pub line: &'a Statement,
}

impl Found<'_> {
    /// The place, the name and the value of each.
    pub fn parameters(&self) -> impl Iterator<Item = (String, &str, &str)> {
        let mut words = words(self.line).into_iter().skip(3);
        std::iter::from_fn(move || {
            let key = words.next()?;
            let offset = key.as_ptr().addr() - self.line.text().as_ptr().addr();
            Some((self.line.place_at(offset), key, words.next().unwrap_or_default()))
        })
    }
}

fn words(line: &Statement) -> Vec<&str> {
    fields(line.text())
        .into_iter()
        .filter(|word| *word != "=")
        .map(|word| word.trim_matches(['\'', '"']))
        .collect()
}

impl fmt::Display for Found<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", quoted(self.name))?;
        if let Some(section) = &self.section {
            write!(out, " in section {}", quoted(section))?;
        }
        write!(out, " at {}", self.line.place())
    }
}

pub(super) fn models(statements: &[Statement]) -> Result<Vec<Found<'_>>> {
    let (mut found, mut wrappers, mut after_model) = (Vec::new(), Vec::new(), None);
    for line in statements {
        // Skipping it would drop the rest of a model without a word.
        let sets_parameter =
            || line.text().split_once('=').is_some_and(|(first, _)| first.split_whitespace().count() == 1);
        if after_model == Some(&line.file)
            && !line.text().starts_with('.')
            && (sets_parameter() || !line.continuations.is_empty())
        {
            return Err(
                line.error("this line breaks into a .model; start it with + to continue, or * for a comment")
            );
        }
        after_model = (line.word(0) == ".model" && wrappers.is_empty()).then_some(&line.file);
        match (line.word(0), line.listed_as.as_deref()) {
            (".subckt", _) => wrappers.push(line.word(1)),
            (".ends", _) => drop(wrappers.pop()),
            (_, Some((written, section))) => {
                let [_, name, kind, ..] = words(line)[..] else {
                    return Err(line.error("this .model has no type; write .model NAME nmos, or pmos"));
                };
                let name = if written.eq_ignore_ascii_case(name) { written } else { name };
                let (section, wrapper) = (section.as_deref(), wrappers.last().copied());
                found.extend(line.locate(polarity(kind))?.map(|polarity| Found {
                    name,
                    polarity,
                    section,
                    wrapper,
                    line,
                }));
            }
            _ => {}
        }
    }
    Ok(found)
}

fn polarity(kind: &str) -> std::result::Result<Option<Polarity>, String> {
    match kind {
        "nmos" => Ok(Some(Polarity::N)),
        "pmos" => Ok(Some(Polarity::P)),
        other if OTHER_DEVICES.contains(&other) => Ok(None),
        _ => Err(format!("this .model has no type: {} stands where nmos or pmos should", quoted(kind))),
    }
}
