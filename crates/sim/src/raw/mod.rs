//! Raw files from ngspice, LTspice, Xyce and VACASK.
//!
//! [`read`] loads a file whole. [`Reader`] goes point by point, in constant memory.

mod header;
mod reader;
mod source;
mod writer;

use std::path::Path;

pub use reader::{Point, Reader};
pub use writer::write;

use crate::{Plot, Result};

/// Every plot of a file. One that was cut or aborted has what there is, and says so in
/// [`Plot::incomplete`].
pub fn read(path: &Path) -> Result<Vec<Plot>> {
    Reader::open(path)?.read_all()
}
