//! The dictionary in which a search gives its distances.

use pyo3::IntoPyObjectExt;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList};

use super::{cells, heap};

/// So many nodes are prefetched before any is used, which lets their cache misses overlap.
const BATCH_NODES: usize = 64;

/// Maps the node of each vertex in `order` to its distance, an integer for the first, and for all if they `are_whole`.
///
/// A run of equal distances shares one object.
#[pyfunction]
pub(crate) fn distances_by_node<'py>(
    nodes: &Bound<'py, PyList>,
    order: PyBuffer<i64>,
    distances: PyBuffer<f64>,
    are_whole: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let py = nodes.py();
    let (order, distances) = (cells(py, &order)?, cells(py, &distances)?);
    let (dictionary, mut batch) = (PyDict::new(py), Vec::with_capacity(BATCH_NODES));
    let (mut latest, mut value) = (f64::NAN, py.None().into_bound(py));
    let Some((start, others)) = order.split_first() else { return Ok(dictionary) };
    dictionary.set_item(nodes.get_item(start.get() as usize)?, PyInt::new(py, 0))?;
    for vertices in others.chunks(BATCH_NODES) {
        vertices.iter().for_each(|vertex| heap::prefetch_element(nodes, vertex.get() as usize));
        for vertex in vertices.iter().map(|vertex| vertex.get() as usize) {
            batch.push((nodes.get_item(vertex)?, distances[vertex].get()));
        }
        for (node, distance) in batch.drain(..) {
            if distance != latest {
                latest = distance;
                value = match are_whole {
                    true => (distance as i64).into_bound_py_any(py)?,
                    false => distance.into_bound_py_any(py)?,
                };
            }
            dictionary.set_item(node, &value)?;
        }
    }
    Ok(dictionary)
}
