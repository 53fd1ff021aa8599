//! Raw files as NumPy arrays.

use std::{path::PathBuf, sync::mpsc, thread};

use memspike_sim::{Plot, Variable, raw};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::background::answer;

type Values<'py> = Bound<'py, PyArray1<f64>>;
/// The name, the real parts and any imaginary parts.
type Vector<'py> = (String, Values<'py>, Option<Values<'py>>);
/// The analysis, its vectors, where its steps start, and why it is incomplete.
type Parts<'py> = (String, Vec<Vector<'py>>, Vec<usize>, Option<String>);

/// Every plot of a raw file.
#[pyfunction]
pub fn read_raw(py: Python<'_>, path: PathBuf) -> PyResult<Vec<Parts<'_>>> {
    let (done, answers) = mpsc::channel();
    thread::spawn(move || done.send(raw::read(&path).map_err(Into::into)).is_ok());
    let vector = |Variable { name, real, imaginary, .. }| {
        (name, real.into_pyarray(py), imaginary.map(|values| values.into_pyarray(py)))
    };
    let parts = |Plot { name, variables, step_starts, incomplete, .. }| {
        (name, variables.into_iter().map(vector).collect(), step_starts, incomplete)
    };
    Ok(answer(py, answers)?.into_iter().map(parts).collect())
}
