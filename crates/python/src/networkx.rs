//! What depends on the dictionaries of a NetworkX graph: its [`edges`], the [`orders`] in which searches meet them, and
//! the [`distances`] that those give.

mod distances;
mod edges;
mod heap;
mod orders;

pub(crate) use distances::distances_by_node;
pub(crate) use edges::adjacency;
pub(crate) use orders::{finishing_order, shortest_path_tree, topological_order};
use pyo3::buffer::{Element, PyBuffer, ReadOnlyCell};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// The elements of an array, which is not copied.
fn cells<'a, T: Element>(py: Python<'a>, array: &'a PyBuffer<T>) -> PyResult<&'a [ReadOnlyCell<T>]> {
    if array.item_count() == 0 {
        return Ok(&[]);
    }
    array.as_slice(py).ok_or_else(|| PyValueError::new_err("expected a contiguous array"))
}

/// Words for `numpy.frombuffer`.
fn as_bytes(py: Python<'_>, words: impl ExactSizeIterator<Item = i64>) -> PyResult<Bound<'_, PyByteArray>> {
    PyByteArray::new_with(py, words.len() * size_of::<i64>(), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(words).for_each(|(chunk, word)| *chunk = word.to_ne_bytes());
        Ok(())
    })
}
