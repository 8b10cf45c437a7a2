//! The orders in which NetworkX's searches meet vertices.
//!
//! A matrix knows distances and components, but not which of two equally near vertices NetworkX lists first, nor which
//! of two shortest paths it gives. Those follow from the order of the edges in its dictionaries, which is replayed here.

use pyo3::buffer::{Element, PyBuffer, ReadOnlyCell};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use super::as_bytes;

/// A copy of an array of integers that are not negative.
pub(crate) struct Indices(Vec<usize>);

impl<'py> FromPyObject<'_, 'py> for Indices {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let words = PyBuffer::<i64>::get(&array)?.to_vec(array.py())?;
        Ok(Self(words.into_iter().map(|word| word as usize).collect()))
    }
}

/// For each of `count` keys, how many of `keys` are below it; and then how many there are.
fn starts(keys: &[usize], count: usize) -> Vec<usize> {
    let mut starts = vec![0; count + 1];
    keys.iter().for_each(|&key| starts[key + 1] += 1);
    (0..count).for_each(|key| starts[key + 1] += starts[key]);
    starts
}

/// The elements of an array, which is not copied.
fn cells<'a, T: Element>(py: Python<'a>, array: &'a PyBuffer<T>) -> PyResult<&'a [ReadOnlyCell<T>]> {
    array.as_slice(py).ok_or_else(|| PyValueError::new_err("expected a contiguous array"))
}

/// The places, in a list of edges, of those that lie on shortest paths with these `distances`.
#[pyfunction]
pub(crate) fn tight_edges(
    py: Python<'_>,
    tails: PyBuffer<i64>,
    heads: PyBuffer<i64>,
    lengths: PyBuffer<f64>,
    distances: PyBuffer<f64>,
) -> PyResult<Bound<'_, PyByteArray>> {
    let (tails, heads, lengths) = (cells(py, &tails)?, cells(py, &heads)?, cells(py, &lengths)?);
    let (distances, mut places) = (distances.to_vec(py)?, Vec::new());
    for place in 0..tails.len() {
        let offer = distances[tails[place].get() as usize] + lengths[place].get();
        if offer == distances[heads[place].get() as usize] && offer.is_finite() {
            places.push(place as i64);
        }
    }
    as_bytes(py, &places)
}

/// The vertices that a search from `sources` meets, in order, and for each vertex the one it was met from, or -1.
///
/// Edges lead from `tails`, which ascend, to `heads`. A vertex is met along the last of the edges that it `awaits`. It
/// then queues behind the others of its rank, and lower `ranks` go first. No edge may lead to a lower rank.
#[pyfunction]
pub(crate) fn meeting_order(
    py: Python<'_>,
    tails: Indices,
    heads: Indices,
    sources: Indices,
    ranks: Indices,
    awaits: Indices,
) -> PyResult<(Bound<'_, PyByteArray>, Bound<'_, PyByteArray>)> {
    let (ranks, mut awaits) = (ranks.0, awaits.0);
    let count = ranks.len();
    let (rows, mut queue_ends) = (starts(&tails.0, count), starts(&ranks, count));
    let (mut queues, mut parents, mut order) = (vec![None; count], vec![-1; count], Vec::new());
    let mut enqueue = |queues: &mut [Option<usize>], vertex: usize| {
        queues[queue_ends[ranks[vertex]]] = Some(vertex);
        queue_ends[ranks[vertex]] += 1;
    };
    for source in sources.0 {
        awaits[source] = 0;
        enqueue(&mut queues, source);
    }
    for place in 0..count {
        let Some(tail) = queues[place] else { continue };
        order.push(tail as i64);
        for &head in &heads.0[rows[tail]..rows[tail + 1]] {
            if awaits[head] == 1 {
                parents[head] = tail as i64;
                enqueue(&mut queues, head);
            }
            awaits[head] = awaits[head].saturating_sub(1);
        }
    }
    Ok((as_bytes(py, &order)?, as_bytes(py, &parents)?))
}

/// All `count` vertices, in the order in which a depth-first search is done with them. Edges are as above.
#[pyfunction]
pub(crate) fn finishing_order(
    py: Python<'_>,
    tails: Indices,
    heads: Indices,
    count: usize,
) -> PyResult<Bound<'_, PyByteArray>> {
    let rows = starts(&tails.0, count);
    let (mut is_met, mut path, mut order) = (vec![false; count], Vec::new(), Vec::new());
    let mut meet = |vertex: usize| {
        let is_new = !std::mem::replace(&mut is_met[vertex], true);
        is_new.then(|| (vertex, heads.0[rows[vertex]..rows[vertex + 1]].iter().copied()))
    };
    for root in 0..count {
        path.extend(meet(root));
        while let Some((vertex, untried)) = path.last_mut() {
            match untried.find_map(&mut meet) {
                Some(deeper) => path.push(deeper),
                None => {
                    order.push(*vertex as i64);
                    path.pop();
                }
            }
        }
    }
    as_bytes(py, &order)
}
