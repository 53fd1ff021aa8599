use crate::{Checkpoint, Result};

/// Follows a training run. `()` ignores everything.
pub trait Observer: Sync {
    /// An example has been presented. This may be called from any thread.
    fn example(&self) {}

    /// The checkpoint has moved on. An error ends the run.
    fn checkpoint(&mut self, _checkpoint: &Checkpoint) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}
