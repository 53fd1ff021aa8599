//! What a config remembers of how it came by its values.

use std::{collections::BTreeSet, sync::Arc};

use super::CONFIG_FORMAT;

/// The keys that were set by name, and the format whose defaults all the others have.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct History {
    chosen: Arc<BTreeSet<String>>,
    pub format: i64,
}

impl History {
    pub fn choose(&mut self, path: &str) {
        Arc::make_mut(&mut self.chosen).insert(path.to_owned());
    }

    pub fn has_chosen(&self, path: &str) -> bool {
        self.chosen.contains(path)
    }
}

impl Default for History {
    fn default() -> Self {
        Self { chosen: Arc::default(), format: CONFIG_FORMAT }
    }
}

/// Configs with the same values are equal, however they came by them.
impl PartialEq for History {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
