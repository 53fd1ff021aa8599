//! Slips of typing, and forms that mean one thing but that ngspice misreads. They are mended line by line, whichever
//! the dialect.

use std::path::Path;

use memspike_circuit::quantity::{parse_ltspice, spice};
use memspike_files::text::{self, quoted};
use memspike_spice::{source::code, syntax::Parsed};

const GREEK_MU: char = '\u{3bc}';
const MICRO_SIGN: char = '\u{b5}';
/// The minus sign and the dashes of word processors.
const DASHES: [char; 4] = ['\u{2212}', '\u{2013}', '\u{2010}', '\u{2011}'];

/// A line of `file` as it is meant, and a note if that was a choice.
pub(super) fn line(written: &str, file: &Path) -> Parsed<(String, Option<&'static str>)> {
    let text = with_plain_micro(written).replace('\u{a0}', " ").replace(DASHES, "-");
    let note = if code(written).contains(DASHES) {
        Some("a typographic dash is read as a minus sign")
    } else {
        (code(written).contains(GREEK_MU) && !code(&text).contains(GREEK_MU))
            .then_some("the Greek mu is read as micro")
    };
    let lower = code(&text).to_ascii_lowercase();
    check_commas(&lower)?;
    let mended = match lower.split_whitespace().collect::<Vec<_>>()[..] {
        // ngspice finds no point in such a sweep.
        [".ac", "dec" | "oct", _, from, to] if from == to => format!(".ac lin 1 {from} {to}"),
        [name, ..] if name.starts_with(['v', 'i']) => {
            with_listed_points(code(&text), &lower, file)?.unwrap_or(text)
        }
        _ => text,
    };
    Ok((mended, note))
}

/// Only a mu that ends a number is a prefix.
pub(super) fn with_plain_micro(text: &str) -> String {
    let (mut plain, mut word_start, mut is_quoted) = (String::new(), 0, false);
    for c in text.chars() {
        let word = &plain[word_start..];
        let ends_number = || word.contains(|c: char| c.is_ascii_digit()) && word.parse::<f64>().is_ok();
        plain.push(if [GREEK_MU, MICRO_SIGN].contains(&c) && !is_quoted && ends_number() { 'u' } else { c });
        is_quoted ^= c == '"';
        if !c.is_alphanumeric() && !"._".contains(c) {
            word_start = plain.len();
        }
    }
    plain
}

/// ngspice takes `4,7k` for two values, and keeps one of them.
fn check_commas(line: &str) -> Parsed<()> {
    let before = if line.starts_with(['r', 'c', 'l', 'v', 'i']) {
        3
    } else if line.starts_with(".param") || line.starts_with(['m', 'x']) {
        1
    } else {
        return Ok(());
    };
    // Inside brackets, commas part values.
    let plain = line.split(['(', '{', '\'']).next().unwrap_or_default();
    let is_list = ["pwl", "pulse", "sin", "exp", "sffm"]
        .iter()
        .any(|shape| plain.split_whitespace().skip(3).any(|word| word.starts_with(shape)));
    let is_decimal = |word: &&str| {
        let (key, value) = word.split_once('=').unwrap_or(("", word));
        let is_split = value.split_once(',').is_some_and(|(whole, rest)| {
            whole.parse::<i64>().is_ok()
                && rest.starts_with(|c: char| c.is_ascii_digit())
                && parse_ltspice(rest).is_some()
        });
        is_split && !["tc", "ic"].contains(&key) && (before == 3 || !key.is_empty())
    };
    match plain.split_whitespace().skip(before).find(is_decimal).filter(|_| !is_list) {
        Some(word) => Err(format!(
            "{} has a decimal comma; write a point, or a space if it is two values",
            quoted(word)
        )),
        None => Ok(()),
    }
}

/// A source with `PWL file=NAME`, with that file's points in its place.
fn with_listed_points(line: &str, lower: &str, file: &Path) -> Parsed<Option<String>> {
    let found = lower.match_indices("pwl").find_map(|(start, _)| {
        let rest = lower[start + 3..]
            .trim_start_matches([' ', '\t', '('])
            .strip_prefix("file")?
            .trim_start()
            .strip_prefix('=')?;
        Some((start, line[line.len() - rest.len()..].trim_start()))
    });
    let Some((start, rest)) = found else { return Ok(None) };
    let quoted_name = rest.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    let (name, after) =
        quoted_name.unwrap_or_else(|| rest.split_once([' ', '\t', ')']).unwrap_or((rest, "")));
    let path = file.with_file_name(name.replace('\\', "/"));
    let text =
        text::read(&path).map_err(|cause| format!("{cause}; paths are taken from the deck's folder"))?;
    let words =
        text.lines().map(code).flat_map(|line| line.split([' ', '\t', ','])).filter(|word| !word.is_empty());
    let number = |word: &str| {
        let (sign, size) = word.split_at(usize::from(word.starts_with('+')));
        let value = parse_ltspice(&with_plain_micro(size).to_ascii_lowercase());
        value.map(|value| format!("{sign}{}", spice(value))).ok_or(format!(
            "{} in {} is not a number",
            quoted(word),
            path.display()
        ))
    };
    if text.lines().map(code).any(|line| {
        line.contains(',') && line.split([' ', '\t', ',']).filter(|word| !word.is_empty()).count() > 2
    }) {
        return Err(format!(
            "{} may have decimal commas; give a time and a level on each line, with points",
            path.display()
        ));
    }
    let points = words.map(number).collect::<Parsed<Vec<_>>>()?;
    Ok(Some(format!("{}pwl({}) {}", &line[..start], points.join(" "), after.trim_start_matches(')'))))
}
