//! Named, documented, range-checked parameters, and their TOML form.

mod file;
mod history;
mod kind;

use file::Shown;
pub use history::History;
pub use kind::Listed;
#[doc(hidden)]
pub use kind::{Choice, Count, Counts, Dimensions, Duration, Flag, Kind, Lines, OneOf, Range};
pub use memspike_circuit::Size;

use crate::{
    Error, Result,
    text::{closest, quoted},
};

/// The version written as `format` in a config file.
#[doc(hidden)]
pub const CONFIG_FORMAT: i64 = 5;

/// One parameter, as a config file shows it.
#[doc(hidden)]
#[derive(Debug)]
pub struct Entry {
    pub key: &'static str,
    pub doc: &'static str,
    pub value: toml::Value,
    /// Why the present value is out of range, if it is.
    pub problem: Option<String>,
}

/// One table of a config file. [`parameters!`](crate::parameters) implements it.
#[doc(hidden)]
pub trait Section {
    fn name(&self) -> &'static str;
    fn doc(&self) -> &'static str;
    fn entries(&self) -> Vec<Entry>;
    /// `None` when there is no such key.
    fn assign(&mut self, key: &str, text: &str) -> Option<std::result::Result<(), String>>;
    /// Each parameter that is a number with a unit, in the order declared.
    fn quantities(&mut self) -> Vec<(&'static str, crate::quantity::Unit, &mut f64)>;
    /// The least and the greatest value of each of those.
    fn limits(&self) -> Vec<(&'static str, f64, f64)>;
}

/// A whole config: a set of sections whose values can be read, set and written by name.
///
/// Only memspike's own types implement it: its hidden methods may change.
pub trait Settings {
    #[doc(hidden)]
    fn sections(&self) -> Vec<&dyn Section>;
    #[doc(hidden)]
    fn sections_mut(&mut self) -> Vec<&mut dyn Section>;
    /// A section that lies inside another, and so cannot be borrowed with it.
    #[doc(hidden)]
    fn inner_section(&mut self, name: &str) -> Option<&mut dyn Section>;
    /// Problems that involve more than one value, as key and problem.
    #[doc(hidden)]
    fn conflicts(&self) -> Vec<(&'static str, String)>;

    /// A copy. A bound of `Clone` would break callers' generic code.
    #[doc(hidden)]
    fn boxed(&self) -> Box<Self>;
    #[doc(hidden)]
    fn history(&mut self) -> &mut History;
    /// Calls [`adopt_format`] with this type's defaults.
    #[doc(hidden)]
    fn adopt(&mut self, format: i64) -> Result<()>;
    /// Does whatever setting a key brings with it.
    #[doc(hidden)]
    fn follow(&mut self, path: &str) -> Result<()>;

    /// Sets `section.key` from text such as `150f`.
    ///
    /// A key that only the cells with ideal biases have, such as `neuron.v_leak`, brings those cells and
    /// their defaults, unless `bias.on_chip` has been set or a config has stated its format.
    ///
    /// An unknown key, or a value of the wrong form or out of range, is an error and changes nothing.
    /// Conflicts between values are left to [`Settings::validate`].
    fn set(&mut self, path: &str, text: &str) -> Result<()> {
        assign(self, path, text)?;
        self.history().choose(path);
        self.follow(path)
    }

    /// Applies a TOML config on top of the present values. `origin` names it in errors.
    ///
    /// A config of an older `format` also brings that format's defaults, for every value that has not
    /// been set or changed. It then describes the circuit that it was written for.
    ///
    /// It stops at the first bad setting, and those before it stay applied.
    fn apply_toml(&mut self, text: &str, origin: &str) -> Result<()> {
        let file::Contents { format, assignments } = file::read(text, origin)?;
        self.adopt(format.unwrap_or(CONFIG_FORMAT))?;
        if format.is_some() {
            self.history().choose("format");
        }
        for (line, path, value) in &assignments {
            assign(self, path, value).map_err(|cause| Error::input(format!("{origin}:{line}"), cause))?;
            self.history().choose(path);
        }
        // Last, so that the order of its keys has no say.
        assignments.iter().try_for_each(|(_, path, _)| self.follow(path))
    }

    /// Every value as commented TOML, which [`Settings::apply_toml`] reads back exactly.
    fn to_toml(&self) -> String {
        file::write(&self.sections(), |_| Shown::Set)
    }

    /// The same, but with these keys commented out, so that the config leaves them alone.
    #[doc(hidden)]
    fn to_toml_leaving_open(&self, keys: &[String]) -> String {
        file::write(&self.sections(), |path| if lists(keys, path) { Shown::AsComment } else { Shown::Set })
    }

    /// Each `section.key` whose value differs from that of `base`.
    fn changed_keys(&self, base: &Self) -> Vec<String> {
        let (now, before) = (self.sections(), base.sections());
        let changed = paths(&now).zip(paths(&before)).filter(|(now, before)| now.1.value != before.1.value);
        changed.map(|(now, _)| now.0).collect()
    }

    /// Only the values that `base` needs to become this, as commented TOML. They are those that differ, and
    /// after a change to the cells with ideal biases, those that their defaults would replace.
    fn changes_to_toml(&self, base: &Self) -> String {
        let write = |keys: &[String]| {
            file::write(&self.sections(), |path| if lists(keys, path) { Shown::Set } else { Shown::Not })
        };
        let (mut keys, mut read_back) = (self.changed_keys(base), base.boxed());
        if read_back.apply_toml(&write(&keys), "").is_ok() {
            keys.extend(self.changed_keys(&read_back));
        }
        write(&keys)
    }

    /// The value of `section.key`, as text that [`Settings::set`] takes. An unknown key is an error.
    fn get(&self, path: &str) -> Result<String> {
        let sections = self.sections();
        let found = paths(&sections).find(|(known, _)| known == path);
        found.map(|(_, entry)| file::as_text(&entry.value)).ok_or_else(|| unknown_key(path, &sections))
    }

    /// Checks every range, and the values against one another. Reports all problems at once.
    fn validate(&self) -> Result<()> {
        let sections = self.sections();
        let mut problems: Vec<String> = paths(&sections)
            .filter_map(|(path, entry)| Some(format!("{path}: {}", entry.problem?)))
            .collect();
        problems.extend(self.conflicts().iter().map(|(path, problem)| format!("{path}: {problem}")));
        if problems.is_empty() { Ok(()) } else { Err(Error::input("config", problems.join("\n  "))) }
    }
}

/// The format that a config states. One that states none, or cannot be read, has the present one.
#[doc(hidden)]
pub fn format_of(text: &str) -> i64 {
    file::read(text, "").ok().and_then(|contents| contents.format).unwrap_or(CONFIG_FORMAT)
}

/// Each `section.key` of a config, with its value as [`Settings::set`] takes it.
pub(crate) fn assignments_of(text: &str) -> Vec<(String, String)> {
    let assignments = file::read(text, "").map(|contents| contents.assignments).unwrap_or_default();
    assignments.into_iter().map(|(_, path, value)| (path, value)).collect()
}

/// Gives each value that has been neither set nor changed the default of an older format.
#[doc(hidden)]
pub fn adopt_format<S: Settings>(settings: &mut S, format: i64, defaults: impl Fn(i64) -> S) -> Result<()> {
    let present = settings.history().format;
    if format >= present {
        return Ok(());
    }
    let (from, to) = (defaults(present), defaults(format));
    let changed = settings.changed_keys(&from);
    for key in to.changed_keys(&from) {
        if !changed.contains(&key) && !settings.history().has_chosen(&key) {
            assign(settings, &key, &to.get(&key)?)?;
        }
    }
    settings.history().format = format;
    Ok(())
}

pub(crate) fn assign(settings: &mut (impl Settings + ?Sized), path: &str, text: &str) -> Result<()> {
    let (name, key) = path.split_once('.').unwrap_or((path, ""));
    let section = match settings.inner_section(name) {
        Some(inner) => Some(inner),
        None => settings.sections_mut().into_iter().find(|section| section.name() == name),
    };
    match section.and_then(|section| section.assign(key, text)) {
        Some(outcome) => outcome.map_err(|problem| Error::input(path, problem)),
        None => Err(unknown_key(path, &settings.sections())),
    }
}

fn lists(keys: &[String], path: &str) -> bool {
    keys.iter().any(|key| key == path)
}

fn paths<'a>(sections: &'a [&dyn Section]) -> impl Iterator<Item = (String, Entry)> + 'a {
    sections.iter().flat_map(|section| {
        section.entries().into_iter().map(|entry| (format!("{}.{}", section.name(), entry.key), entry))
    })
}

fn unknown_key(path: &str, sections: &[&dyn Section]) -> Error {
    let known: Vec<String> = paths(sections).map(|(path, _)| path).collect();
    let key = format!(".{}", path.rsplit('.').next().unwrap_or(path));
    let same_key = known.iter().find(|known| known.ends_with(&key));
    let cure = match same_key.or_else(|| closest(path, &known)) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "`memspike config` lists them all".to_owned(),
    };
    Error::input(quoted(path), format!("there is no such setting; {cure}"))
}

#[doc(hidden)]
pub fn entry<K: Kind>(key: &'static str, doc: &'static str, kind: &K, value: &K::Value) -> Entry {
    let value = kind.write(value);
    Entry { key, doc, problem: kind.parse(&file::as_text(&value)).err(), value }
}

/// Declares a section: a struct whose fields each have a description, a default and a kind.
#[doc(hidden)]
#[macro_export]
macro_rules! parameters {
    (
        $(#[doc = $doc:literal])+
        pub struct $name:ident in $section:literal {
            $($(#[doc = $field_doc:literal])+ $field:ident: $type:ty = $default:expr, $kind:expr;)+
        }
        $(with { $($(#[doc = $inner_doc:literal])+ $visibility:vis $inner:ident: $inner_type:ty;)+ })?
    ) => {
        $(#[doc = $doc])+
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $field_doc])+ pub $field: $type,)+
            $($($(#[doc = $inner_doc])+ $visibility $inner: $inner_type,)+)?
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)+ $($($inner: Default::default(),)+)? }
            }
        }

        impl $crate::settings::Section for $name {
            fn name(&self) -> &'static str {
                $section
            }

            fn doc(&self) -> &'static str {
                concat!($($doc, "\n"),+)
            }

            fn entries(&self) -> Vec<$crate::settings::Entry> {
                vec![$($crate::settings::entry(
                    stringify!($field),
                    concat!($($field_doc, "\n"),+),
                    &$kind,
                    &self.$field,
                ),)+]
            }

            fn quantities(&mut self) -> Vec<(&'static str, $crate::quantity::Unit, &mut f64)> {
                use $crate::settings::Kind;
                let all = [$((stringify!($field), $kind.quantity(&mut self.$field)),)+];
                all.into_iter().filter_map(|(key, found)| found.map(|(unit, value)| (key, unit, value))).collect()
            }

            fn limits(&self) -> Vec<(&'static str, f64, f64)> {
                use $crate::settings::Kind;
                let all = [$((stringify!($field), $kind.limits()),)+];
                all.into_iter().filter_map(|(key, found)| found.map(|(low, high)| (key, low, high))).collect()
            }

            fn assign(&mut self, key: &str, text: &str) -> Option<::std::result::Result<(), String>> {
                use $crate::settings::Kind;
                match key {
                    $(stringify!($field) => Some($kind.parse(text).map(|value| self.$field = value)),)+
                    _ => None,
                }
            }
        }
    };
}
