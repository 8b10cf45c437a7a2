//! The orders in which NetworkX's searches meet vertices.
//!
//! A matrix knows distances and components, but not which of two equally near vertices NetworkX lists first, nor which
//! of two shortest paths it gives. Those follow from the order of the edges in its dictionaries, which is replayed here.
//!
//! Edges lead from `tails`, which ascend, to `heads`.

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use super::{as_bytes, cells};

/// Half a word, because a replay waits mostly for memory. No graph of dictionaries comes near its limit.
type Index = u32;

const NO_VERTEX: Index = Index::MAX;

/// The heads of some edges, by their tails.
struct Successors {
    starts: Vec<Index>,
    heads: Vec<Index>,
}

impl Successors {
    /// Of the edges among `count` vertices, those that `keeps` accepts by their place, tail and head.
    fn new(
        py: Python<'_>,
        (tails, heads): (&PyBuffer<i64>, &PyBuffer<i64>),
        count: usize,
        keeps: impl Fn(usize, usize, usize) -> bool,
    ) -> PyResult<Self> {
        let (tails, heads) = (cells(py, tails)?, cells(py, heads)?);
        let (mut starts, mut kept, mut length) = (vec![0; count + 1], vec![0; heads.len()], 0);
        // Every head is written and only some are kept, as no processor could predict a branch on that.
        for (place, (tail, head)) in tails.iter().zip(heads).enumerate() {
            let (tail, head) = (tail.get() as usize, head.get() as usize);
            kept[length] = head as Index;
            length += usize::from(keeps(place, tail, head));
            starts[tail + 1] = length as Index;
        }
        (0..count).for_each(|tail| starts[tail + 1] = starts[tail + 1].max(starts[tail]));
        kept.truncate(length);
        Ok(Self { starts, heads: kept })
    }

    fn of(&self, tail: usize) -> impl Iterator<Item = usize> {
        let heads = &self.heads[self.starts[tail] as usize..self.starts[tail + 1] as usize];
        heads.iter().map(|&head| head as usize)
    }
}

/// The vertices that a search from `sources` meets, in order, and for each vertex the one that it is met from, or -1.
///
/// The search follows the edges that lie on shortest paths with these `distances`. A vertex that is met queues behind
/// the others of its rank, and lower `ranks` go first. None of those edges may lead to a lower rank.
#[pyfunction]
pub(crate) fn shortest_path_tree(
    py: Python<'_>,
    tails: PyBuffer<i64>,
    heads: PyBuffer<i64>,
    lengths: PyBuffer<f64>,
    distances: PyBuffer<f64>,
    sources: Vec<usize>,
    ranks: PyBuffer<i64>,
) -> PyResult<(Bound<'_, PyByteArray>, Bound<'_, PyByteArray>)> {
    let (lengths, distances, ranks) = (cells(py, &lengths)?, cells(py, &distances)?, cells(py, &ranks)?);
    let count = distances.len();
    let tight = Successors::new(py, (&tails, &heads), count, |place, tail, head| {
        let offer = distances[tail].get() + lengths[place].get();
        (offer == distances[head].get()) & offer.is_finite()
    })?;

    // The queues of all ranks lie end to end, each with room for all its vertices.
    let rank = |vertex: usize| ranks[vertex].get() as usize;
    let mut queue_ends: Vec<Index> = vec![0; (0..count).map(rank).max().unwrap_or(0) + 2];
    (0..count).for_each(|vertex| queue_ends[rank(vertex) + 1] += 1);
    (1..queue_ends.len()).for_each(|rank| queue_ends[rank] += queue_ends[rank - 1]);
    let mut enqueue = |queues: &mut [Index], vertex: usize| {
        let end = &mut queue_ends[rank(vertex)];
        queues[*end as usize] = vertex as Index;
        *end += 1;
    };

    let (mut queues, mut parents) = (vec![NO_VERTEX; count], vec![NO_VERTEX; count]);
    for &source in &sources {
        parents[source] = source as Index;
        enqueue(&mut queues, source);
    }
    for place in 0..count {
        let tail = queues[place];
        if tail == NO_VERTEX {
            continue;
        }
        for head in tight.of(tail as usize) {
            if parents[head] == NO_VERTEX {
                parents[head] = tail;
                enqueue(&mut queues, head);
            }
        }
    }
    queues.retain(|&vertex| vertex != NO_VERTEX);
    sources.iter().for_each(|&source| parents[source] = NO_VERTEX);
    let word = |vertex: Index| if vertex == NO_VERTEX { -1 } else { vertex.into() };
    Ok((as_bytes(py, queues.into_iter().map(word))?, as_bytes(py, parents.into_iter().map(word))?))
}

/// Those of `count` vertices that no cycle leads to, in the order in which the last edge into each is passed.
#[pyfunction]
pub(crate) fn topological_order(
    py: Python<'_>,
    tails: PyBuffer<i64>,
    heads: PyBuffer<i64>,
    count: usize,
) -> PyResult<Bound<'_, PyByteArray>> {
    let successors = Successors::new(py, (&tails, &heads), count, |_, _, _| true)?;
    let mut awaited: Vec<Index> = vec![0; count];
    successors.heads.iter().for_each(|&head| awaited[head as usize] += 1);
    let mut order: Vec<usize> = (0..count).filter(|&vertex| awaited[vertex] == 0).collect();
    let mut done = 0;
    while let Some(&tail) = order.get(done) {
        for head in successors.of(tail) {
            awaited[head] -= 1;
            order.extend((awaited[head] == 0).then_some(head));
        }
        done += 1;
    }
    as_bytes(py, order.into_iter().map(|vertex| vertex as i64))
}

/// All `count` vertices, in the order in which a depth-first search is done with them.
#[pyfunction]
pub(crate) fn finishing_order(
    py: Python<'_>,
    tails: PyBuffer<i64>,
    heads: PyBuffer<i64>,
    count: usize,
) -> PyResult<Bound<'_, PyByteArray>> {
    let successors = Successors::new(py, (&tails, &heads), count, |_, _, _| true)?;
    let (mut is_met, mut path, mut order) = (vec![false; count], Vec::new(), Vec::new());
    let mut meet = |vertex: usize| {
        let is_new = !std::mem::replace(&mut is_met[vertex], true);
        is_new.then(|| (vertex, successors.of(vertex)))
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
    as_bytes(py, order.into_iter())
}
