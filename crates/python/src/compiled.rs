//! Compiling, and keeping what has been compiled.
//!
//! The GIL is held while IR is made, so that no thread can fork while another is inside MLIR.

use std::hash::Hash;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use blastoff_driver::{Failed, Options, Program, Session, Style};
use pyo3::create_exception;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use crate::process::{COMPILATIONS, generation, lock};

create_exception!(
    blastoff,
    CompileError,
    PyTypeError,
    "A Python function or a BLAStoff source cannot be compiled."
);

/// The most programs in a cache. A full one starts afresh.
const MOST_PROGRAMS: usize = 1024;

/// Takes the steps of a session, and raises what they complain of.
pub(crate) fn compiling<T>(steps: impl FnOnce(&mut Session) -> Result<T, Failed>) -> PyResult<T> {
    compiling_with(Options { interruptible: true, ..Options::default() }, steps)
}

/// Likewise, with other options.
pub(crate) fn compiling_with<T>(
    options: Options,
    steps: impl FnOnce(&mut Session) -> Result<T, Failed>,
) -> PyResult<T> {
    let mut session = Session::new(options);
    session.guard(steps).map_err(|_| refusal(&session.take_messages(Style::Plain)))
}

/// The exception for a session's messages.
pub(crate) fn refusal(messages: &str) -> PyErr {
    CompileError::new_err(messages.trim_start_matches("error: ").trim_end().to_owned())
}

/// Programs by a key, each with the [`generation`] in which it was last used.
pub(crate) struct Cache<K>(Mutex<FxHashMap<K, (Arc<Program>, u64)>>);

impl<K> Default for Cache<K> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash> Cache<K> {
    /// The program for a key. `compile` must not release the GIL.
    pub(crate) fn get(&self, key: K, compile: impl FnOnce() -> PyResult<Program>) -> PyResult<Arc<Program>> {
        let mut programs = lock(&self.0);
        // A program that another thread was running when this process was forked may be locked for ever.
        if let Some((program, used)) = programs.get_mut(&key)
            && (*used == generation() || Arc::strong_count(program) == 1)
        {
            *used = generation();
            return Ok(Arc::clone(program));
        }
        let program = Arc::new(compile()?);
        COMPILATIONS.fetch_add(1, Ordering::Relaxed);
        if programs.len() >= MOST_PROGRAMS {
            programs.clear();
        }
        programs.insert(key, (Arc::clone(&program), generation()));
        Ok(program)
    }
}
