//! The TOML form of a config.

use std::collections::BTreeMap;

use toml::{Spanned, Value, de::DeTable};

use super::{CONFIG_FORMAT, Section};
use crate::{Error, Result};

/// A config holds a few hundred values and perhaps two transistor models.
const MAX_CONFIG_BYTES: usize = 1 << 20;

pub(super) struct Contents {
    pub format: Option<i64>,
    /// Each value, as line, `section.key` and text.
    pub assignments: Vec<(usize, String, String)>,
}

pub(super) fn read(text: &str, origin: &str) -> Result<Contents> {
    if text.len() > MAX_CONFIG_BYTES {
        return Err(Error::input(origin, "it is over the 1 MiB limit for a config; is it the right file?"));
    }
    // Pasted from a page, a config may have no-break spaces.
    let text = &text.replace('\u{a0}', " ");
    let newlines: Vec<usize> = text.match_indices('\n').map(|found| found.0).collect();
    let line_of = |offset: usize| newlines.partition_point(|&newline| newline < offset) + 1;
    let syntax = |error: toml::de::Error| {
        let line = error.span().map_or(1, |span| line_of(span.start));
        let problem =
            format!("{}; write lines like c_m = \"120 fF\", with straight quotes", error.message().trim());
        Error::input(format!("{origin}:{line}"), problem)
    };
    let spans = DeTable::parse(text).map_err(syntax)?.into_inner();
    let values: BTreeMap<Spanned<String>, Value> = toml::from_str(text).map_err(syntax)?;
    let (mut format, mut found) = (None, Vec::new());
    for (name, value) in &values {
        let line = line_of(name.span().start);
        match (name.get_ref().as_str(), value) {
            ("format", version) => format = Some(known_format(version, &format!("{origin}:{line}"))?),
            (name, Value::Table(table)) => {
                let keys = spans.get(name).and_then(|table| table.get_ref().as_table());
                for (key, value) in table {
                    let span = keys.and_then(|keys| keys.get(key.as_str())).map(Spanned::span);
                    let line = span.map_or(line, |span| line_of(span.start));
                    found.push((line, format!("{name}.{key}"), as_text(value)));
                }
            }
            (name, value) => found.push((line, name.to_owned(), as_text(value))),
        }
    }
    found.sort();
    Ok(Contents { format, assignments: found })
}

fn known_format(version: &Value, place: &str) -> Result<i64> {
    if let Ok(known @ 1..=CONFIG_FORMAT) = as_text(version).parse() {
        return Ok(known);
    }
    let problem =
        format!("this version reads config formats 1 to {CONFIG_FORMAT}, not {version}; upgrade memspike");
    Err(Error::input(place, problem))
}

/// A value as `--set` would give it.
pub(super) fn as_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Float(number) => format!("{number:?}"),
        Value::Array(items) => items.iter().map(as_text).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

/// How a key appears in a written config.
#[derive(PartialEq)]
pub(super) enum Shown {
    Set,
    AsComment,
    Not,
}

pub(super) fn write(sections: &[&dyn Section], shown: impl Fn(&str) -> Shown) -> String {
    let comment = |doc: &str| doc.lines().map(|line| format!("#{line}\n")).collect::<String>();
    let mut text =
        format!("# memspike config. Keys that are left out keep their defaults.\nformat = {CONFIG_FORMAT}\n");
    for section in sections {
        let mut entries = section.entries();
        let shown = |key: &str| shown(&format!("{}.{key}", section.name()));
        entries.retain(|entry| shown(entry.key) != Shown::Not);
        if !entries.is_empty() {
            text += &format!("\n{}[{}]\n", comment(section.doc()), section.name());
        }
        for entry in entries {
            let mark = if shown(entry.key) == Shown::Set {
                ""
            } else {
                "# Follows the task, unless you set it:\n# "
            };
            text += &format!("{}{mark}{} = {}\n", comment(entry.doc), entry.key, entry.value);
        }
    }
    text
}
