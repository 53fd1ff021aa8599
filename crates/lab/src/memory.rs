//! The results of decks that have run, so that an equal deck does not run again.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
};

use memspike_netlist::{Deck, Dialect};
use memspike_sim::Plot;

use crate::{Lab, Result, lab::digest};

/// Each result, and how many there may be before it is emptied.
pub(crate) struct Memory<T>(Mutex<HashMap<String, Arc<Mutex<Option<T>>>>>, usize);

impl<T> Memory<T> {
    pub fn of(most: usize) -> Self {
        Self(Mutex::default(), most)
    }
}

impl<T: Clone> Memory<T> {
    /// A thread that asks for a deck that is running waits for it.
    pub fn run(&self, lab: &Lab, deck: &Deck, measure: impl FnOnce(&Plot) -> Result<T>) -> Result<T> {
        let text = deck.write(Dialect::Ngspice)?;
        let slot = self.slot(digest(&text));
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = &*slot {
            return Ok(known.clone());
        }
        Ok(slot.insert(measure(&lab.run_written(deck, &text)?)?).clone())
    }

    fn slot(&self, key: String) -> Arc<Mutex<Option<T>>> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= self.1 {
            known.clear();
        }
        Arc::clone(known.entry(key).or_default())
    }
}
