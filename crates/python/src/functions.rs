//! Calling the functions of a BLAStoff source.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};
use std::thread;

use blastoff_driver::{ElementKind, Form, Input, Outcome, Parameter, RunError, RunOptions};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::compiled::{Cache, compiling};
use crate::dtype::Dtype;
use crate::evaluate;
use crate::interrupt::Watch;
use crate::node::Node;
use crate::process::{RUNS, exception, host, lock};
use crate::term::{Term, node_of};

/// A tensor or a number, and the value of its absent entries.
pub(crate) type Dense<'py, T> = (T, Bound<'py, PyAny>);

/// The text of a file, and its functions as they have been compiled for each kind of argument.
#[pyclass(frozen, module = "blastoff._core")]
pub(crate) struct SourceFunctions {
    text: blastoff_driver::Source,
    programs: Cache<(String, Vec<Parameter>)>,
}

#[pymethods]
impl SourceFunctions {
    /// Reads a file. With no path, the source is the algorithm library.
    #[new]
    fn new(path: Option<PathBuf>) -> PyResult<Self> {
        let text = match path {
            Some(path) => blastoff_driver::Source::open(&path).map_err(|error| match error.kind() {
                io::ErrorKind::InvalidData => PyValueError::new_err(format!("{}: {error}", path.display())),
                _ => error.into(),
            })?,
            None => blastoff_driver::Source::new("algorithms", "import 'graph';"),
        };
        Ok(Self { text, programs: Cache::default() })
    }

    /// The name and the parameters of each function, and whether it belongs to a library.
    fn functions(&self) -> PyResult<Vec<(String, Vec<String>, bool)>> {
        let callables = compiling(|session| session.callables(self.text.clone()))?;
        Ok(callables.into_iter().map(|it| (it.name, it.parameters, it.is_library)).collect())
    }

    /// Calls a function on terms of 64-bit integers or floats, and gives its results. `print` is given the bytes that
    /// it prints.
    fn call<'py>(
        &self,
        name: &str,
        arguments: Vec<Dense<'py, Bound<'py, Term>>>,
        print: Bound<'py, PyAny>,
    ) -> PyResult<Vec<Dense<'py, Term>>> {
        let py = print.py();
        let (parameters, inputs): (Vec<_>, Vec<_>) = arguments.iter().map(passed).collect::<PyResult<_>>()?;
        let program = self.programs.get((name.to_owned(), parameters.clone()), || {
            compiling(|session| session.compile_call(self.text.clone(), name, &parameters))
        })?;
        let outcomes = supervised(print, |options| program.call(options, inputs))?;
        if outcomes.is_empty() {
            return Err(PyRuntimeError::new_err(format!("`{name}` ended without a result")));
        }
        outcomes.into_iter().map(|outcome| received(py, outcome)).collect()
    }
}

/// Makes a run without the GIL, which Ctrl-C can stop and which hands what it prints to `print`.
pub(crate) fn supervised<T: Send>(
    print: Bound<'_, PyAny>,
    run: impl FnOnce(RunOptions) -> Result<T, RunError> + Send,
) -> PyResult<T> {
    let (py, failure, watch) = (print.py(), Arc::default(), Watch::start());
    let options = RunOptions {
        interrupt: watch.as_ref().map(Watch::flag),
        output: Some(Box::new(Printer { print: print.unbind(), failure: Arc::clone(&failure) })),
        ..host()?.options()
    };
    RUNS.fetch_add(1, Ordering::Relaxed);
    let outcome = py.detach(|| run(options));
    drop(watch);
    py.check_signals()?;
    lock(&failure).take().map_or(Ok(()), Err)?;
    outcome.map_err(exception)
}

pub(crate) fn received(py: Python<'_>, outcome: Outcome) -> PyResult<Dense<'_, Term>> {
    let dtype = if outcome.element == ElementKind::Integer { Dtype::I64 } else { Dtype::F64 };
    Ok((Node::stored(dtype, outcome.tensor).into(), dtype.number(py, outcome.background)?))
}

fn passed((term, absent): &Dense<'_, Bound<'_, Term>>) -> PyResult<(Parameter, Input)> {
    let (py, node) = (term.py(), node_of(term));
    let (form, input) = match node.shape.len() {
        0 => (Form::Number, Input::Number(evaluate::word(py, &node)?)),
        1 => (Form::Column, Input::Tensor(evaluate::tensor(py, &node)?)),
        _ => (Form::Matrix, Input::Tensor(evaluate::tensor(py, &node)?)),
    };
    Ok((Parameter { form, element: node.dtype.element(), background: node.dtype.word(absent)? }, input))
}

/// Hands what a program prints to a Python function. If that raises, the program ends.
struct Printer {
    print: Py<PyAny>,
    failure: Arc<Mutex<Option<PyErr>>>,
}

impl Write for Printer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let print = || Python::attach(|py| self.print.call1(py, (bytes,)).map(drop));
        // The program runs on a stack of its own, and Python 3.14 aborts if it finds itself off its thread's.
        let outcome =
            thread::scope(|scope| thread::Builder::new().spawn_scoped(scope, print).map(|it| it.join()))?;
        match outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
            Ok(()) => Ok(bytes.len()),
            Err(error) => {
                *lock(&self.failure) = Some(error);
                Err(io::Error::other("`print` raised an exception"))
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
