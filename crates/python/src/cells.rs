//! Running the `%%blastoff` cells of a notebook.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;

use blastoff_driver::{Options, Outcome, Source, Style, Variables, Workspace};
use pyo3::prelude::*;

use crate::compiled::refusal;
use crate::evaluate;
use crate::functions::{Dense, received, supervised};
use crate::process::COMPILATIONS;
use crate::term::{Term, node_of};

/// The variables that a cell may have changed, and the value that it ends with.
type Effects<'py> = (BTreeMap<String, Dense<'py, Term>>, Option<Dense<'py, Term>>);

/// What cells leave for later ones, other than variables.
#[pyclass(module = "blastoff._core")]
pub(crate) struct Cells(Workspace);

#[pymethods]
impl Cells {
    #[new]
    fn new() -> Self {
        Self(Workspace::new(Options::default()))
    }

    /// Runs a cell. `look_up` is given the names that it reads, and gives the tensors of those that have a value.
    /// `warn` is given the text of its warnings, and `print` the bytes that it prints.
    fn run<'py>(
        &mut self,
        name: String,
        text: &str,
        look_up: Bound<'py, PyAny>,
        warn: Bound<'py, PyAny>,
        print: Bound<'py, PyAny>,
    ) -> PyResult<Effects<'py>> {
        let (py, Self(workspace)) = (print.py(), self);
        let entry = workspace.read(&Source::new(name, text));
        let entry = entry.map_err(|_| refusal(&workspace.take_messages(Style::Plain)))?;

        let found: BTreeMap<String, Dense<'py, Bound<'py, Term>>> =
            look_up.call1((Vec::from_iter(entry.variables_read()),))?.extract()?;
        let mut variables = Variables::new();
        for (name, (term, absent)) in found {
            let node = node_of(&term);
            let (element, background) = (node.dtype.element(), node.dtype.word(&absent)?);
            variables.insert(name, Outcome { tensor: evaluate::tensor(py, &node)?, element, background });
        }

        let entry = workspace.compile(entry, &variables);
        let messages = workspace.take_messages(Style::Plain);
        let entry = entry.map_err(|_| refusal(&messages))?;
        COMPILATIONS.fetch_add(1, Ordering::Relaxed);
        warn.call1((messages,))?;

        let effects = supervised(print, |options| workspace.run(entry, options))?.unwrap_or_default();
        let changed = effects.changed.into_iter().map(|(name, value)| Ok((name, received(py, value)?)));
        Ok((changed.collect::<PyResult<_>>()?, effects.shown.map(|it| received(py, it)).transpose()?))
    }
}
