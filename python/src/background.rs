//! Work on a thread of its own, so that the interpreter stays free to run others and to take Ctrl-C.

use std::{
    sync::{
        Mutex, PoisonError,
        mpsc::{Receiver, RecvTimeoutError},
    },
    time::Duration,
};

use memspike_lab::{Error, Result};
use pyo3::{import_exception, prelude::*};

import_exception!(memspike.errors, InputError);
import_exception!(memspike.errors, SimulationError);

pub fn exception(error: &Error) -> PyErr {
    if error.is_bad_input() {
        InputError::new_err(error.to_string())
    } else {
        SimulationError::new_err(error.to_string())
    }
}

/// Waits without the GIL. After Ctrl-C the work still ends, and its answer is dropped.
pub fn answer<T: Send>(py: Python, answers: Receiver<Result<T>>) -> PyResult<T> {
    let answers = Mutex::new(answers);
    let glance =
        || answers.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(Duration::from_millis(50));
    loop {
        match py.detach(glance) {
            Ok(answer) => return answer.map_err(|error| exception(&error)),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(SimulationError::new_err("the work ended with no answer; start it again"));
            }
        }
    }
}
