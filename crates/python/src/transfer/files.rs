//! Moving entries between tensors and files.

use std::ffi::OsString;
use std::path::PathBuf;

use blastoff_runtime::{Attribute, Cell, FileNumber, Labelling, Matrix, Naming, Repeats};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyString};

use crate::dtype::Dtype;
use crate::evaluate;
use crate::node::Node;
use crate::process::{exception, host};
use crate::term::{Term, node_of};

/// The matrix of a file, the same with the least of any repeats, its names, and whether it is undirected.
type Contents = (Term, Option<Term>, Option<Vec<u8>>, bool);

/// Reads a file's `values` as floats, or else the integer 1 for each edge.
///
/// Vertices are numbered by `names`, or if there are none and it `keeps_names`, by those of the file.
#[pyfunction]
pub(crate) fn read(
    py: Python<'_>,
    path: &[u8],
    names: Option<&[u8]>,
    keeps_names: bool,
    values: bool,
    repeats: Option<&str>,
) -> PyResult<Contents> {
    let unnamed = if keeps_names { Naming::OfTheFile } else { Naming::Positions };
    let (host, naming, repeats) =
        (host()?, names.map_or(unnamed, Naming::Given), repeats.map(rule).transpose()?);
    let file = py.detach(|| host.read(path, naming, (!values).then_some(1), repeats)).map_err(exception)?;
    let term =
        |matrix: Matrix| Node::stored(if values { Dtype::F64 } else { Dtype::I64 }, matrix.into()).into();
    Ok((term(file.matrix), file.least.map(term), file.names, file.is_undirected))
}

fn rule(name: &str) -> PyResult<Repeats> {
    Ok(match name {
        "sum" => Repeats::Sum,
        "min" => Repeats::Min,
        "max" => Repeats::Max,
        "first" => Repeats::First,
        "last" => Repeats::Last,
        _ => return Err(PyValueError::new_err(format!("there is no rule `{name}` for repeats"))),
    })
}

/// The file that a path names, without what it declares.
#[pyfunction]
pub(crate) fn file_of(path: PathBuf) -> OsString {
    blastoff_runtime::file_of(&path).into()
}

/// Writes a term of 64-bit integers or floats, none of whose entries equals `absent`.
///
/// Each of the `columns` is a heading, and for each vertex `None`, an integer, a float or a string.
#[pyfunction]
pub(crate) fn write(
    path: &[u8],
    term: &Bound<'_, Term>,
    absent: &Bound<'_, PyAny>,
    names: Option<&[u8]>,
    values_are_vertices: bool,
    columns: Vec<(String, Vec<Bound<'_, PyAny>>)>,
) -> PyResult<()> {
    let (host, node) = (host()?, node_of(term));
    let (tensor, absent) = (evaluate::tensor(term.py(), &node)?, node.dtype.word(absent)?);
    let mut attributes = Vec::new();
    for (heading, cells) in columns {
        attributes.push(Attribute { heading, cells: cells.iter().map(cell).collect::<PyResult<_>>()? });
    }
    let labelling = Labelling { names, values_are_vertices, attributes: &attributes };
    term.py().detach(|| host.write(path, &tensor, node.dtype.element(), absent, labelling)).map_err(exception)
}

fn cell(value: &Bound<'_, PyAny>) -> PyResult<Cell> {
    Ok(match value {
        _ if value.is_none() => Cell::Empty,
        _ if value.is_instance_of::<PyFloat>() => Cell::Number(FileNumber::Float(value.extract()?)),
        _ if value.is_instance_of::<PyString>() => Cell::Text(value.extract()?),
        _ => Cell::Number(FileNumber::Integer(value.extract()?)),
    })
}
