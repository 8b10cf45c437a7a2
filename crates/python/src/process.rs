//! What belongs to the whole process: its settings, its counters, and the exceptions for a run's errors.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use blastoff_runtime::{Error, ErrorKind, Host, Options};
use pyo3::exceptions::{PyBrokenPipeError, PyKeyboardInterrupt, PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

static HOST: Mutex<Option<Host>> = Mutex::new(None);
static GENERATION: AtomicU64 = AtomicU64::new(0);
pub(crate) static COMPILATIONS: AtomicU64 = AtomicU64::new(0);
pub(crate) static RUNS: AtomicU64 = AtomicU64::new(0);

/// Takes a lock that is only ever held under the GIL. A panic leaves nothing half done under any of ours.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The limits within which everything runs.
pub(crate) fn host() -> PyResult<Host> {
    let mut host = lock(&HOST);
    Ok(*match &mut *host {
        Some(host) => host,
        None => host.insert(Host::new(&Options::default()).map_err(exception)?),
    })
}

/// How many forks lie between this process and the one that loaded the package.
pub(crate) fn generation() -> u64 {
    GENERATION.load(Ordering::Relaxed)
}

pub(crate) fn exception(error: Error) -> PyErr {
    let message = error.render(false).trim_start_matches("error: ").replace("\n |\n = help: ", "; ");
    match error.kind() {
        ErrorKind::Program => PyValueError::new_err(message),
        ErrorKind::OutOfMemory => PyMemoryError::new_err(message),
        ErrorKind::Interrupted => PyKeyboardInterrupt::new_err(()),
        ErrorKind::OutputClosed => PyBrokenPipeError::new_err(message),
        ErrorKind::Internal => PyRuntimeError::new_err(message),
    }
}

/// Changes the settings that are given, and returns both. A limit of 0 is the machine's.
#[pyfunction]
pub(crate) fn configure(
    threads: Option<usize>,
    memory_limit: Option<usize>,
) -> PyResult<(Option<usize>, Option<usize>)> {
    let old = host()?.options();
    let memory_limit = memory_limit.or(old.memory_limit).filter(|&bytes| bytes != 0);
    let host =
        Host::new(&Options { threads: threads.or(old.threads), memory_limit, ..old }).map_err(exception)?;
    *lock(&HOST) = Some(host);
    let new = host.options();
    Ok((new.threads, new.memory_limit))
}

/// How many programs have been compiled, and how many times one has been run.
#[pyfunction]
pub(crate) fn statistics() -> (u64, u64) {
    (COMPILATIONS.load(Ordering::Relaxed), RUNS.load(Ordering::Relaxed))
}

/// Tells a forked child that the runs of other threads will never end.
#[pyfunction]
pub(crate) fn after_fork() {
    GENERATION.fetch_add(1, Ordering::Relaxed);
}
