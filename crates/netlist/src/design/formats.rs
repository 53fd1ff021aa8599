//! The defaults of earlier config formats, each frozen in one file of data.

use std::sync::OnceLock;

use super::Design;
use crate::settings::{CONFIG_FORMAT, Settings, assign, assignments_of};

const FROZEN: [&str; CONFIG_FORMAT as usize - 1] = [
    include_str!("../../formats/1.toml"),
    include_str!("../../formats/2.toml"),
    include_str!("../../formats/3.toml"),
    include_str!("../../formats/4.toml"),
];

/// The defaults of each earlier format for one kind of settings, each read when it is first needed.
#[doc(hidden)]
pub struct Formats<S>([OnceLock<S>; FROZEN.len()]);

impl<S: Settings + Clone + Default> Formats<S> {
    pub const fn unread() -> Self {
        Self([const { OnceLock::new() }; FROZEN.len()])
    }

    /// What a config of this format starts from.
    pub fn defaults(&self, format: i64) -> S {
        let Some((known, text)) = self.0.iter().zip(FROZEN).nth(format as usize - 1) else {
            return S::default();
        };
        let read = || {
            let mut settings = S::default();
            let sections: Vec<String> =
                settings.sections().iter().map(|section| format!("{}.", section.name())).collect();
            for (path, value) in
                assignments_of(text).iter().filter(|one| sections.iter().any(|own| one.0.starts_with(own)))
            {
                assign(&mut settings, path, value).expect("the frozen files are tested");
            }
            settings.history().format = format;
            settings
        };
        known.get_or_init(read).clone()
    }
}

impl Design {
    /// The paper's system: ideal biases, no filter, no winner, and inputs in perfect step. A config
    /// of format 1 starts from it.
    pub fn paper() -> Self {
        Self::of_format(1)
    }

    pub(super) fn of_format(format: i64) -> Self {
        static FORMATS: Formats<Design> = Formats::unread();
        FORMATS.defaults(format)
    }
}
