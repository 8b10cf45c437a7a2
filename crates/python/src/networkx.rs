//! What depends on the dictionaries of a NetworkX graph: its [`edges`], and the [`orders`] in which searches meet them.

mod edges;
mod orders;
mod prefetch;

pub(crate) use edges::adjacency;
pub(crate) use orders::{finishing_order, meeting_order, tight_edges};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// Words for `numpy.frombuffer`.
fn as_bytes<'py>(py: Python<'py>, words: &[i64]) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, size_of_val(words), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(words).for_each(|(chunk, word)| *chunk = word.to_ne_bytes());
        Ok(())
    })
}
