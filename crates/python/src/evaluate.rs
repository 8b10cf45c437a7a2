//! Compiles and runs pieces.
//!
//! A tensor that dies with its piece can be surrendered to the run, which then updates it in place. But if
//! such a run failed, the user would lose what the tensor held. So tensors are surrendered only to a run that
//! is sure to be brief and to fit in memory, and that run is not interrupted. Any other works on shared
//! tensors, and if it fails then all is as it was.

use std::sync::atomic::Ordering;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use blastoff_driver::{Input, Outcome, RunOptions};
use blastoff_runtime::{ErrorKind, Tensor};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::compiled::{Cache, compiling};
use crate::node::{Node, State};
use crate::piece::{Fate, Piece, Token, remember_as_needed};
use crate::process::{RUNS, exception, generation, host};
use crate::{emit, explain, interrupt};

/// A run that visits at most so many entries is over before anyone could press Ctrl-C.
const INSTANT: f64 = (1 << 20) as f64;
/// One that visits at most so many takes a second or so.
const BRIEF: f64 = (1 << 28) as f64;

static PIECES: LazyLock<Cache<Vec<Token>>> = LazyLock::new(Cache::default);

/// Looks at the state of a node, once it has a value.
pub(crate) fn with_value<R>(
    py: Python<'_>,
    node: &Arc<Node>,
    look: impl FnOnce(&mut State) -> Option<R>,
) -> PyResult<R> {
    if node.is_deferred() {
        evaluate(py, std::slice::from_ref(node))?;
    }
    look(&mut node.state()).ok_or_else(|| PyValueError::new_err("the term has another rank"))
}

/// The entries of a node.
pub(crate) fn tensor(py: Python<'_>, node: &Arc<Node>) -> PyResult<Tensor> {
    with_value(py, node, |state| if let State::Stored(tensor) = state { Some(tensor.clone()) } else { None })
}

/// The word of a node that is a number.
pub(crate) fn word(py: Python<'_>, node: &Arc<Node>) -> PyResult<u64> {
    with_value(py, node, |state| if let State::Number(word) = state { Some(*word) } else { None })
}

/// Gives deferred nodes their values.
pub(crate) fn evaluate(py: Python<'_>, roots: &[Arc<Node>]) -> PyResult<()> {
    while roots.iter().any(|root| root.is_deferred()) {
        let piece = Piece::new(roots);
        if is_ready(&piece)? {
            run(py, &piece)?;
        } else {
            drop(piece);
            py.detach(|| std::thread::sleep(Duration::from_micros(100)));
        }
    }
    Ok(())
}

/// Whether all of a piece's inputs are at hand. If not, another thread is computing what depends on them.
fn is_ready(piece: &Piece) -> PyResult<bool> {
    let mut is_ready = true;
    for it in &piece.nodes {
        match *it.node.state() {
            State::Surrendered(when) if when == generation() => is_ready = false,
            State::Surrendered(_) | State::Lost => {
                let message = "the entries were lost when an update failed, or was cut off by a fork";
                return Err(PyRuntimeError::new_err(message));
            }
            _ => {}
        }
    }
    Ok(is_ready)
}

/// Runs a piece. It may leave it undone, if a handler of Ctrl-C interrupts it and then lets the program go on.
fn run(py: Python<'_>, piece: &Piece) -> PyResult<()> {
    let program = PIECES.get(piece.key(), || {
        compiling(|session| {
            let module = emit::module(piece, &[]);
            module.verify().map_err(|errors| session.refuse(errors))?;
            session.compile_module(module, emit::ENTRY)
        })
    })?;
    let (host, cost) = (host()?, piece.cost());
    let inputs = inputs(piece, cost.visits <= BRIEF && cost.bytes <= host.available() as f64);
    let is_interruptible =
        cost.visits > INSTANT && !inputs.iter().any(|it| matches!(it, Input::Surrendered(_)));
    let watch = is_interruptible.then(interrupt::Watch::start).flatten();
    let options = RunOptions {
        interrupt: watch.as_ref().map(interrupt::Watch::flag),
        output: Some(Box::new(std::io::sink())),
        is_shallow: true,
        ..host.options()
    };
    RUNS.fetch_add(1, Ordering::Relaxed);
    let outcome = py.detach(|| program.call(options, inputs));
    drop(watch);
    match outcome {
        Ok(outputs) => {
            settle(piece, outputs);
            Ok(())
        }
        Err(error) if error.kind() == ErrorKind::Interrupted => py.check_signals(),
        Err(error) => {
            for mut state in piece.nodes.iter().map(|it| it.node.state()) {
                if matches!(*state, State::Surrendered(_)) {
                    *state = State::Lost;
                }
            }
            let notes = if error.kind() == ErrorKind::OutOfMemory {
                explain::costs(py, piece)?
            } else {
                String::new()
            };
            match (exception(error), notes.trim_end()) {
                (error, "") => Err(error),
                (error, notes) => Err(PyMemoryError::new_err(format!("{}\n{notes}", error.value(py)))),
            }
        }
    }
}

fn inputs(piece: &Piece, surrenders: bool) -> Vec<Input> {
    let leaves = piece.iter().filter(|(it, _)| it.operation.is_none());
    let inputs = leaves.filter_map(|(it, fate)| {
        let mut state = it.node.state();
        let input = match &*state {
            &State::Number(word) => Input::Number(word),
            State::Stored(tensor) if surrenders && fate == Fate::Dies => Input::Surrendered(tensor.clone()),
            State::Stored(tensor) => Input::Tensor(tensor.clone()),
            _ => return None,
        };
        if matches!(input, Input::Surrendered(_)) {
            *state = State::Surrendered(generation());
        }
        Some(input)
    });
    inputs.collect()
}

/// Gives the nodes of a piece that has run their new states.
fn settle(piece: &Piece, outputs: Vec<Outcome>) {
    let mut outputs = outputs.into_iter();
    for (it, fate) in piece.iter() {
        let mut state = it.node.state();
        if let State::Deferred { was_passed_over, .. } = &mut *state {
            it.node.site().filter(|_| *was_passed_over).into_iter().for_each(remember_as_needed);
            *was_passed_over |= fate == Fate::PassedOver;
        }
        if let Some(output) = (fate == Fate::Computed).then(|| outputs.next()).flatten() {
            let is_number = it.node.shape.is_empty();
            *state = if is_number { State::Number(output.background) } else { State::Stored(output.tensor) };
        }
    }
}
