use memspike_circuit::Size;
use toml::Value;

use crate::{
    quantity::{self, Unit},
    text::quoted,
};

/// How one parameter is read from text and written to a config.
#[doc(hidden)]
pub trait Kind {
    type Value;
    fn parse(&self, text: &str) -> Result<Self::Value, String>;
    fn write(&self, value: &Self::Value) -> Value;
    /// The unit and the number, of a kind that has them.
    fn quantity<'a>(&self, _: &'a mut Self::Value) -> Option<(Unit, &'a mut f64)> {
        None
    }
    /// The least and the greatest of that number.
    fn limits(&self) -> Option<(f64, f64)> {
        None
    }
}

/// A quantity between two inclusive limits.
#[derive(Clone, Copy, Debug)]
pub struct Range(pub Unit, pub f64, pub f64);

impl Kind for Range {
    type Value = f64;

    fn parse(&self, text: &str) -> Result<f64, String> {
        let Self(unit, low, high) = *self;
        let value = quantity::parse(text, unit)?;
        if (low..=high).contains(&value) {
            return Ok(value);
        }
        let [low, high] = [low, high].map(|limit| quantity::exact(limit, unit));
        Err(format!("{} is out of range; use a value from {low} to {high}", quoted(text)))
    }

    fn write(&self, value: &f64) -> Value {
        match self.0 {
            Unit::None => Value::Float(*value),
            unit => Value::String(quantity::exact(*value, unit)),
        }
    }

    fn quantity<'a>(&self, value: &'a mut f64) -> Option<(Unit, &'a mut f64)> {
        Some((self.0, value))
    }

    fn limits(&self) -> Option<(f64, f64)> {
        Some((self.1, self.2))
    }
}

/// A time in seconds, which may be written in minutes, hours, days or years.
#[derive(Clone, Copy, Debug)]
pub struct Duration;

impl Duration {
    /// From the longest, in seconds.
    pub const UNITS: [(&str, f64); 4] =
        [("y", 365.25 * 86400.0), ("d", 86400.0), ("h", 3600.0), ("min", 60.0)];
    const RANGE: Range = Range(Unit::Second, 0.0, 1e11);

    /// In the longest unit that it fills.
    pub fn text(seconds: f64) -> String {
        let (unit, size) = Self::UNITS.into_iter().find(|unit| unit.1 <= seconds).unwrap_or(("s", 1.0));
        format!("{}{unit}", quantity::significant(seconds / size, 6))
    }
}

impl Kind for Duration {
    type Value = f64;

    fn parse(&self, text: &str) -> Result<f64, String> {
        let in_unit = |(unit, seconds): (&str, f64)| {
            Some(text.trim().strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
        };
        let seconds =
            Self::UNITS.into_iter().find_map(in_unit).map_or(text.to_owned(), |seconds| seconds.to_string());
        Self::RANGE.parse(&seconds).map_err(|_| {
            format!(
                "{} is no time from 0 to 3000 years; write one such as 100s, 90min, 12h, 30d or 10y",
                quoted(text)
            )
        })
    }

    fn write(&self, seconds: &f64) -> Value {
        Self::RANGE.write(seconds)
    }
}

/// A whole number between two inclusive limits.
#[derive(Clone, Copy, Debug)]
pub struct Count(pub usize, pub usize);

impl Kind for Count {
    type Value = usize;

    fn parse(&self, text: &str) -> Result<usize, String> {
        let Self(low, high) = *self;
        let value = text.trim().parse().ok().filter(|value| (low..=high).contains(value));
        value.ok_or_else(|| format!("{} is not a whole number from {low} to {high}", quoted(text)))
    }

    fn write(&self, value: &usize) -> Value {
        Value::Integer(i64::try_from(*value).unwrap_or(i64::MAX))
    }
}

/// A comma-separated list of counts, and the most entries that it may have.
#[derive(Clone, Copy, Debug)]
pub struct Counts(pub Count, pub usize);

impl Kind for Counts {
    type Value = Vec<usize>;

    fn parse(&self, text: &str) -> Result<Vec<usize>, String> {
        if text.split(',').count() > self.1 {
            return Err(format!("the list is too long; give at most {} entries", self.1));
        }
        text.split(',').map(|item| self.0.parse(item)).collect()
    }

    fn write(&self, values: &Vec<usize>) -> Value {
        Value::Array(values.iter().map(|value| self.0.write(value)).collect())
    }
}

/// One of a few named values.
#[derive(Clone, Copy, Debug)]
pub struct Choice<T: 'static>(pub &'static [(&'static str, T)]);

impl<T: Copy + PartialEq> Kind for Choice<T> {
    type Value = T;

    fn parse(&self, text: &str) -> Result<T, String> {
        position(&self.0.iter().map(|choice| choice.0).collect::<Vec<_>>(), text).map(|index| self.0[index].1)
    }

    fn write(&self, value: &T) -> Value {
        self.0.iter().find(|choice| choice.1 == *value).map_or("", |choice| choice.0).into()
    }
}

fn position(names: &[&str], text: &str) -> Result<usize, String> {
    let found = names.iter().position(|name| name.eq_ignore_ascii_case(text.trim()));
    found.ok_or_else(|| format!("{} is not a choice; use one of {}", quoted(text), names.join(", ")))
}

/// Text of at most this many lines, such as a name or some paths.
#[derive(Clone, Copy, Debug)]
pub struct Lines(pub usize);

impl Kind for Lines {
    type Value = String;

    fn parse(&self, text: &str) -> Result<String, String> {
        if text.split('\n').count() > self.0 || text.contains(|c: char| c.is_control() && c != '\n') {
            return Err(format!("{} has too many lines or a control character; remove them", quoted(text)));
        }
        Ok(text.to_owned())
    }

    fn write(&self, text: &String) -> Value {
        text.as_str().into()
    }
}

/// An entry in a list of things that plug in, such as processes. Choose one by name with
/// [`Settings::set`](super::Settings::set). The default is the list's first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Listed(pub(crate) usize);

/// A [`Listed`], written as one of the names that the function gives.
#[derive(Clone, Copy, Debug)]
pub struct OneOf(pub fn() -> Vec<&'static str>);

impl Kind for OneOf {
    type Value = Listed;

    fn parse(&self, text: &str) -> Result<Listed, String> {
        position(&self.0(), text).map(Listed)
    }

    fn write(&self, value: &Listed) -> Value {
        self.0().get(value.0).copied().unwrap_or_default().into()
    }
}

/// A [`Size`], written `4x1`.
#[derive(Clone, Copy, Debug)]
pub struct Dimensions;

impl Kind for Dimensions {
    type Value = Size;

    fn parse(&self, text: &str) -> Result<Size, String> {
        let multiple = |part: &str| Range(Unit::None, 0.5, 2000.0).parse(part).ok();
        let size = text.split_once(['x', 'X', '×']).and_then(|(w, l)| Some(Size(multiple(w)?, multiple(l)?)));
        size.ok_or_else(|| {
            format!(
                "{} is not a size; write width x length, each 0.5 to 2000 times process.l_min, such as 4x1",
                quoted(text)
            )
        })
    }

    fn write(&self, size: &Size) -> Value {
        format!("{}x{}", size.0, size.1).into()
    }
}

/// `true` or `false`.
#[derive(Clone, Copy, Debug)]
pub struct Flag;

impl Kind for Flag {
    type Value = bool;

    fn parse(&self, text: &str) -> Result<bool, String> {
        Choice(&[("true", true), ("false", false)]).parse(text)
    }

    fn write(&self, value: &bool) -> Value {
        Value::Boolean(*value)
    }
}
