//! Says what a piece would cost, at the lines of the statements that made it, and shows its IR.

use std::collections::HashMap;
use std::sync::Arc;

use blastoff_dialects::ops::graphblas;
use blastoff_driver::{Level, Notation, Options, SIZES_ATTRIBUTE, Source, Span, Style};
use blastoff_ir::Module;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::compiled::{compiling, compiling_with};
use crate::emit;
use crate::node::{Node, State};
use crate::piece::Piece;
use crate::term::Term;

/// What is costly about giving these terms their values, or the IR that would do so at a level.
#[pyfunction]
pub(crate) fn explain(py: Python<'_>, terms: Vec<PyRef<'_, Term>>, level: &str) -> PyResult<String> {
    let piece = Piece::new(&terms.iter().map(|term| Arc::clone(&term.node)).collect::<Vec<_>>());
    let level = match level {
        "costs" => return costs(py, &piece),
        "graphblas" => Level::Graphblas,
        "fused" => Level::Fused,
        "scheduled" => Level::Scheduled,
        "loops" => Level::Loops,
        _ => {
            let message =
                format!("the levels are costs, graphblas, fused, scheduled and loops, not {level:?}");
            return Err(PyValueError::new_err(message));
        }
    };
    compiling(|session| {
        let mut module = emit::module(&piece, &[]);
        session.lower(&mut module, level)?;
        Ok(module.to_string())
    })
}

/// The notes on a piece's costly statements, or nothing if it has none.
pub(crate) fn costs(py: Python<'_>, piece: &Piece) -> PyResult<String> {
    let (mut spans, mut files) = (Vec::new(), HashMap::new());
    for it in &piece.nodes {
        let place = place_of(py, &it.node)?;
        spans.push(place.as_ref().map(|(span, _)| span.clone()));
        files.extend(place.map(|(span, text)| (span.file, text)));
    }
    // A conversion, or another part of a statement, stands where its user does.
    for (place, it) in piece.nodes.iter().enumerate().rev() {
        for &operand in &it.operands {
            spans[operand] = spans[operand].take().or_else(|| spans[place].clone());
        }
    }
    compiling_with(Options { notation: Notation::Python, ..Options::default() }, |session| {
        files.iter().for_each(|(name, text)| session.quote_from(Source::new(name, text)));
        let module = emit::module(piece, &spans);
        tell_sizes(&module, piece);
        let notes = session.costs_of_module(module)?;
        Ok(notes.iter().map(|note| session.render(note, Style::Plain) + "\n").collect())
    })
}

/// The expression that made a node, and the text of its file.
fn place_of(py: Python<'_>, node: &Node) -> PyResult<Option<(Span, String)>> {
    let Some((code, offset)) = node.instruction() else { return Ok(None) };
    let place = py.import("blastoff._places")?.call_method1("place_of", (code.bind(py), *offset))?;
    let (file, text, line, column, end_line, end_column) = place.extract()?;
    Ok(Some((Span { file, line, column, end_line, end_column }, text)))
}

/// Compiled code serves all sizes, but advice is the better for the real ones.
fn tell_sizes(module: &Module, piece: &Piece) {
    let leaves = piece.nodes.iter().filter(|it| it.operation.is_none());
    for (input, leaf) in module.op().find_all(|op| op.name() == graphblas::INPUT).into_iter().zip(leaves) {
        let sizes: Vec<_> = match *leaf.node.state() {
            State::Number(word) => vec![word as i64],
            _ => leaf.node.shape.iter().map(|&size| size as i64).collect(),
        };
        input.set_attribute(SIZES_ATTRIBUTE, module.integers_attribute(&sizes));
    }
}
