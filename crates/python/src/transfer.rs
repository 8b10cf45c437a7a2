//! Moving entries between tensors and NumPy arrays or [`files`].

mod arrays;
mod files;

pub(crate) use arrays::{View, compressed_view, dense_view, of_compressed, of_dense};
use blastoff_runtime::Tensor;
pub(crate) use files::{file_of, read, write};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::dtype::Dtype;
use crate::evaluate;
use crate::node::Node;
use crate::process::{exception, host};
use crate::term::{Term, node_of};

/// A contiguous and writable array of words, which the package has just made and shown to nobody else.
pub(crate) struct Words(PyBuffer<u64>);

impl<'py> FromPyObject<'_, 'py> for Words {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let buffer = PyBuffer::get(&array)?;
        let fits = buffer.is_c_contiguous() && !buffer.readonly();
        fits.then_some(Self(buffer)).ok_or_else(|| PyValueError::new_err("expected a new array"))
    }
}

impl Words {
    fn words(&mut self) -> &mut [u64] {
        match self.0.item_count() {
            0 => &mut [],
            // SAFETY: the buffer holds so many aligned words while it lives, and nobody else uses them.
            count => unsafe { std::slice::from_raw_parts_mut(self.0.buf_ptr().cast(), count) },
        }
    }
}

/// A tensor of listed entries, whose repeats are summed. A single value serves for all positions.
#[pyfunction]
pub(crate) fn build(
    py: Python<'_>,
    shape: Vec<usize>,
    dtype: Dtype,
    mut positions: Vec<Words>,
    mut values: Words,
) -> PyResult<Term> {
    let positions: Vec<&[u64]> = positions.iter_mut().map(|list| &*list.words()).collect();
    let (host, values) = (host()?, values.words());
    let tensor =
        py.detach(|| host.build(&shape, dtype.value_type(), &positions, values, |a, b| dtype.add(a, b)));
    Ok(Node::stored(dtype, tensor.map_err(exception)?).into())
}

/// Fills arrays, one for each dimension and one for the values, with the entries in order of position.
#[pyfunction]
pub(crate) fn entries(term: &Bound<'_, Term>, mut positions: Vec<Words>, mut values: Words) -> PyResult<()> {
    let (host, tensor) = (host()?, evaluate::tensor(term.py(), &node_of(term))?);
    let mut lists: Vec<_> = positions.iter_mut().map(Words::words).collect();
    let values = values.words();
    let copy = || {
        match &tensor {
            Tensor::Vector(vector) => vector.entries()?.enumerate().for_each(|(at, (position, value))| {
                (lists[0][at], values[at]) = (position as u64, value);
            }),
            Tensor::Matrix(matrix) => matrix.entries()?.enumerate().for_each(|(at, (row, column, value))| {
                (lists[0][at], lists[1][at], values[at]) = (row as u64, column as u64, value);
            }),
        }
        Ok(())
    };
    term.py().detach(|| host.within(copy)).map_err(exception)
}
