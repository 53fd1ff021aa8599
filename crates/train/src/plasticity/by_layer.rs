use std::sync::{Arc, PoisonError, RwLock};

/// What is worked out for each layer of a network when that is first needed.
pub(super) struct ByLayer<T>(RwLock<Vec<Option<Arc<T>>>>);

impl<T> Default for ByLayer<T> {
    fn default() -> Self {
        Self(RwLock::default())
    }
}

impl<T> ByLayer<T> {
    /// No lock is held while `make` runs, since it may wait for threads that ask too.
    pub fn get<E>(&self, number: usize, make: impl FnOnce() -> Result<T, E>) -> Result<Arc<T>, E> {
        if let Some(Some(known)) = self.0.read().unwrap_or_else(PoisonError::into_inner).get(number) {
            return Ok(Arc::clone(known));
        }
        let made = Arc::new(make()?);
        let mut all = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let count = all.len().max(number + 1);
        all.resize(count, None);
        Ok(Arc::clone(all[number].get_or_insert(made)))
    }
}
