//! Quantities as people type them (`120f`, `120 fF`, `1.2e-13`, `40MHz`) and as SPICE reads them.

use memspike_files::text::quoted;
use nom::{
    IResult, Parser,
    branch::alt,
    character::complete::{char, digit1, i32 as integer, one_of},
    combinator::{opt, recognize},
    sequence::preceded,
};

/// The unit that a quantity must have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Unit {
    Ampere,
    Celsius,
    Farad,
    Hertz,
    Joule,
    Metre,
    Ohm,
    Second,
    Volt,
    /// A plain number.
    None,
}

impl Unit {
    /// The SI symbol, in ASCII.
    pub fn symbol(self) -> &'static str {
        self.spellings().first().copied().unwrap_or("")
    }

    fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Ampere => &["A"],
            Self::Celsius => &["C", "°C", "degC"],
            Self::Farad => &["F"],
            Self::Hertz => &["Hz", "hz", "HZ"],
            Self::Joule => &["J"],
            Self::Metre => &["m"],
            Self::Ohm => &["ohm", "Ohm", "ohms", "Ohms", "\u{3a9}", "\u{2126}"],
            Self::Second => &["s"],
            Self::Volt => &["V", "v"],
            Self::None => &[],
        }
    }
}

/// Reads a quantity in SI units. The error gives the cause and the cure.
pub fn parse(text: &str, unit: Unit) -> std::result::Result<f64, String> {
    let shown = quoted(text);
    let plain = text.trim().replace('\u{2212}', "-");
    let Ok((suffix, (digits, exponent))) = decimal(&plain) else {
        return Err(format!("{shown} is not a number; write one like 0.5, 1.2e-13 or 120f"));
    };
    let power = suffix_power(suffix.trim_start(), unit).map_err(|cause| format!("{shown} {cause}"))?;
    scaled(digits, exponent.saturating_add(power)).ok_or_else(|| format!("{shown} is too large"))
}

/// Reads a number by SPICE's own rules: any case, `m` is milli, and a unit is ignored.
#[doc(hidden)]
pub fn parse_spice(text: &str) -> Option<f64> {
    let (suffix, (digits, exponent)) = decimal(text).ok()?;
    let suffix = suffix.to_ascii_lowercase();
    // Simulators disagree on these two.
    if !suffix.chars().all(|c| c.is_ascii_alphabetic())
        || suffix.starts_with("mil")
        || suffix.starts_with('a')
    {
        return None;
    }
    let prefixes =
        [("meg", 6), ("t", 12), ("g", 9), ("k", 3), ("m", -3), ("u", -6), ("n", -9), ("p", -12), ("f", -15)];
    let power = prefixes.iter().find(|(prefix, _)| suffix.starts_with(prefix)).map_or(0, |found| found.1);
    scaled(digits, exponent.saturating_add(power))
}

/// Reads a number in lower case as LTspice does, where `4k7` is 4700 and `1a` is one ampere.
#[doc(hidden)]
pub fn parse_ltspice(text: &str) -> Option<f64> {
    let (suffix, (digits, exponent)) = decimal(text).ok()?;
    let (prefix, tail) = suffix.split_at(suffix.find(|c: char| c.is_ascii_digit()).unwrap_or(suffix.len()));
    let decimals = tail.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    match prefix {
        "mil" | "mils" if tail.is_empty() => Some(scaled(digits, exponent)? * 25.4e-6),
        "a" | "amp" | "amps" if tail.is_empty() => scaled(digits, exponent),
        _ if tail.is_empty() => parse_spice(text),
        "t" | "g" | "meg" | "k" | "r" | "m" | "u" | "n" | "p" | "f" => {
            parse_spice(&format!("{digits}.{decimals}e{exponent}{prefix}"))
        }
        _ => None,
    }
}

fn decimal(text: &str) -> IResult<&str, (&str, i32)> {
    // Not `digit0`: under `recognize`, nom 8.0 loses its digits at the end of the text.
    let whole = recognize((digit1, opt((char('.'), opt(digit1)))));
    let fraction = recognize((char('.'), digit1));
    let digits = recognize((opt(one_of("+-")), alt((whole, fraction))));
    let exponent = opt(preceded(one_of("eE"), integer)).map(Option::unwrap_or_default);
    (digits, exponent).parse(text)
}

/// Scaling the text, not the number, makes `120f` exactly `1.2e-13`.
fn scaled(digits: &str, power: i32) -> Option<f64> {
    format!("{digits}e{power}").parse().ok().filter(|value: &f64| value.is_finite())
}

fn suffix_power(suffix: &str, unit: Unit) -> std::result::Result<i32, String> {
    if suffix.starts_with(',') {
        return Err("has a comma, which could mark decimals or thousands; use a decimal point".into());
    }
    if suffix.contains(|c: char| c.is_ascii_digit()) {
        return Err("has digits after the number; write one number, such as 4.7k for 4k7".into());
    }
    let bare = unit.spellings().iter().find_map(|spelling| suffix.strip_suffix(spelling));
    let has_unit = bare.is_some();
    Ok(match bare.unwrap_or(suffix) {
        "" if suffix == "F" => return Err("is farads in SI but femto in SPICE; write fF".into()),
        "" if suffix == "m" => return Err("is metres in SI but milli in SPICE; write nm or um".into()),
        "" => 0,
        "f" => -15,
        "p" => -12,
        "n" => -9,
        "u" | "\u{b5}" | "\u{3bc}" => -6,
        "m" => -3,
        "k" | "K" => 3,
        "M" if has_unit && matches!(unit, Unit::Hertz | Unit::Ohm) => 6,
        "M" => return Err("is mega in SI but milli in SPICE; write Meg or m".into()),
        "G" => 9,
        other if other.eq_ignore_ascii_case("meg") => 6,
        _ => {
            let wanted = match unit {
                Unit::None => "a plain number".to_owned(),
                _ => format!("the unit {}", unit.symbol()),
            };
            return Err(format!(
                "ends in {}; this takes {wanted}, with an optional prefix (f p n u m k Meg G)",
                quoted(suffix)
            ));
        }
    })
}

/// Writes a number as both simulators read it, with every digit kept: `120f`, `0.5`, `1meg`.
pub fn spice(value: f64) -> String {
    let (digits, prefix) = engineering(value, 0.01);
    digits + prefix
}

/// Writes a quantity so that [`parse`] gives it back exactly: `120 fF`.
pub fn exact(value: f64, unit: Unit) -> String {
    let (digits, prefix) = engineering(value, 0.1);
    let (prefix, symbol) = match (prefix, unit) {
        // Alone, these two symbols would read as SPICE prefixes.
        ("", Unit::Farad | Unit::Metre) => ("", ""),
        ("meg", Unit::Hertz | Unit::Ohm) => ("M", unit.symbol()),
        ("meg", _) => ("Meg", unit.symbol()),
        _ => (prefix, unit.symbol()),
    };
    format!("{digits} {prefix}{symbol}").trim_end().to_owned()
}

/// Writes a quantity for reading, to four significant digits: `29.72 MHz`.
pub fn rounded(value: f64, unit: Unit) -> String {
    exact(significant(value, 4), unit)
}

/// Rounds to `digits` significant digits.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value)
}

/// Values from `plain_from` up to 1000 read best with no prefix.
fn engineering(value: f64, plain_from: f64) -> (String, &'static str) {
    if value == 0.0 || !value.is_finite() || (plain_from..1000.0).contains(&value.abs()) {
        return ((value + 0.0).to_string(), "");
    }
    let scientific = format!("{:e}", value.abs());
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or_default();
    let prefixes = ["f", "p", "n", "u", "m", "", "k", "meg"];
    let index = usize::try_from(exponent.div_euclid(3) + 5).ok();
    let Some(prefix) = index.and_then(|index| prefixes.get(index)) else {
        return (format!("{value:e}"), "");
    };
    let point = exponent.rem_euclid(3) as usize + 1;
    let digits = format!("{:0<point$}", mantissa.replace('.', ""));
    let (whole, fraction) = digits.split_at(point);
    let sign = if value < 0.0 { "-" } else { "" };
    let dot = if fraction.is_empty() { "" } else { "." };
    (format!("{sign}{whole}{dot}{fraction}"), prefix)
}
