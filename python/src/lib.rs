//! The compiled half of the Python package: the command, the workers, raw files and stepwise training.

mod background;
mod raw;
mod session;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs a command line in this process, and gives its exit code.
#[pyfunction]
fn main(py: Python, line: Vec<OsString>, own_command: Vec<OsString>) -> u8 {
    py.detach(|| memspike::main(line, own_command))
}

/// Names the command that starts a worker. It must call `serve`.
#[pyfunction]
fn start_workers_with(command: Vec<OsString>) {
    memspike_sim::host::start_workers_with(command);
}

/// Turns this process into a worker.
#[pyfunction]
fn serve() {
    memspike_sim::host::serve();
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(start_workers_with, module)?)?;
    module.add_function(wrap_pyfunction!(serve, module)?)?;
    module.add_function(wrap_pyfunction!(raw::read_raw, module)?)?;
    module.add_class::<session::Session>()
}
