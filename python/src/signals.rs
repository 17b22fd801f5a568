//! Lets Python's signal handlers run during a call. The libraries of custom kernels use this too.

use std::cell::Cell;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

thread_local! {
    /// What a handler raised, until the call that it stopped has unwound.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Runs the pending handlers, and says whether one raised.
pub extern "C" fn should_stop() -> bool {
    let Some(Err(raised)) = Python::try_attach(|python| python.check_signals()) else { return false };
    RAISED.set(Some(raised));
    true
}

/// What stopped this thread's last call.
pub fn interruption() -> PyErr {
    RAISED.take().unwrap_or_else(|| PyKeyboardInterrupt::new_err(()))
}

/// Raises what stopped this thread's last call.
#[pyfunction]
pub fn raise_interrupt() -> PyResult<()> {
    Err(interruption())
}
