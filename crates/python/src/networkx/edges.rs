//! Listing the edges of a NetworkX graph, in the order of its dictionaries.
//!
//! The time goes into waits for memory. So the edges are read in the order of the [`heap`] and put back in order at the
//! end. Each step is taken for a whole batch before the next, and is led by a pass that only prefetches.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyFloat, PyInt, PyList};
use pyo3::{IntoPyObjectExt, intern};
use rustc_hash::FxHashMap;

use super::as_bytes;
use super::heap::{self, Item};

type Object<'py> = Bound<'py, PyAny>;

/// Few enough that their objects stay in the cache from one step to the next.
const BATCH_ITEMS: usize = 128;

/// The row and the column of each edge, their values, and how many had the attribute.
type Listing<'py> = (Bound<'py, PyByteArray>, Bound<'py, PyByteArray>, Object<'py>, usize);

/// Lists the edges of `neighbours`, which maps each node to a mapping from its neighbours to their attributes.
///
/// `positions` numbers the nodes. With `upper_only`, an edge is left out if its row is after its column. The values are
/// those of `attribute`, or 1 where an edge lacks it: bytes with the code of their type if all are plain integers or
/// floats, and else a list. With no attribute there are none.
#[pyfunction]
pub(crate) fn adjacency<'py>(
    neighbours: &Object<'py>,
    positions: &Bound<'py, PyDict>,
    attribute: Option<Object<'py>>,
    is_multigraph: bool,
    upper_only: bool,
) -> PyResult<Listing<'py>> {
    let py = neighbours.py();
    let (positions, outer) = (Positions::new(positions)?, as_dictionary(neighbours)?);
    let (nodes, mappings): (Vec<_>, Vec<_>) = outer.iter().unzip();
    let rows = positions.of_each(nodes.iter())?;
    let dictionaries = mappings.iter().map(as_dictionary).collect::<PyResult<Vec<_>>>()?;
    let regions = heap::items_by_region(py, &dictionaries);
    let (places, values) = (regions.iter().map(Vec::len).sum(), Values::Integers(Vec::new()));
    let edges = Vec::with_capacity(places);
    let mut walk = Walk { positions, rows, attribute, is_multigraph, upper_only, edges, values, found: 0 };
    for region in regions {
        region.chunks(BATCH_ITEMS).try_for_each(|batch| walk.take(batch))?;
        py.check_signals()?;
    }

    let order = in_order_of_place(&walk.edges, places);
    let edges = order.iter().map(|&at| &walk.edges[at as usize]);
    let rows = as_bytes(py, edges.clone().map(|edge| edge.row.into()))?;
    let columns = as_bytes(py, edges.map(|edge| edge.column.into()))?;
    let values = walk.values.into_object(py, if walk.attribute.is_some() { &order } else { &[] })?;
    Ok((rows, columns, values, walk.found))
}

/// An edge, and the place of the item that it came from. Parallel edges share that.
struct Edge {
    place: u32,
    row: u32,
    column: u32,
}

/// The indices of some edges, sorted stably by their places, of which there are `count`.
fn in_order_of_place(edges: &[Edge], count: usize) -> Vec<u32> {
    let (mut ends, mut order) = (vec![0_u32; count + 1], vec![0; edges.len()]);
    edges.iter().for_each(|edge| ends[edge.place as usize + 1] += 1);
    (0..count).for_each(|place| ends[place + 1] += ends[place]);
    for (index, edge) in (0..).zip(edges) {
        order[ends[edge.place as usize] as usize] = index;
        ends[edge.place as usize] += 1;
    }
    order
}

/// A mapping itself, or a copy if it is no plain dictionary, as in a view of a graph.
fn as_dictionary<'py>(mapping: &Object<'py>) -> PyResult<Bound<'py, PyDict>> {
    match mapping.cast_exact::<PyDict>() {
        Ok(dictionary) => Ok(dictionary.clone()),
        Err(_) => PyDict::from_sequence(&mapping.call_method0(intern!(mapping.py(), "items"))?),
    }
}

/// The value of a key, without the default that some mappings would make up.
fn look_up<'py>(mapping: &Object<'py>, key: &Object<'py>) -> PyResult<Option<Object<'py>>> {
    match mapping.cast_exact::<PyDict>() {
        Ok(dictionary) => dictionary.get_item(key),
        Err(_) => mapping.contains(key)?.then(|| mapping.get_item(key)).transpose(),
    }
}

/// The edges so far.
struct Walk<'a, 'py> {
    positions: Positions<'a, 'py>,
    /// The row of each dictionary of neighbours.
    rows: Vec<u32>,
    attribute: Option<Object<'py>>,
    is_multigraph: bool,
    upper_only: bool,
    edges: Vec<Edge>,
    values: Values<'py>,
    found: usize,
}

impl<'py> Walk<'_, 'py> {
    /// Takes some items, each of which is a neighbour and what the graph keeps for the edges to it.
    fn take(&mut self, batch: &[Item<Object<'py>>]) -> PyResult<()> {
        batch.iter().flat_map(|item| [&item.key, &item.value]).for_each(|it| heap::prefetch(it.as_ptr()));
        let columns = self.positions.of_each(batch.iter().map(|item| &item.key))?;
        let mut of_edges = Vec::with_capacity(batch.len());
        for (&Item { owner, place, ref value, .. }, column) in batch.iter().zip(columns) {
            let row = self.rows[owner as usize];
            if self.upper_only && row > column {
                continue;
            }
            let before = of_edges.len();
            if self.is_multigraph {
                of_edges.extend(as_dictionary(value)?.iter().map(|(_, attributes)| attributes));
            } else {
                of_edges.push(value.clone());
            }
            self.edges.extend((before..of_edges.len()).map(|_| Edge { place, row, column }));
        }
        let Some(attribute) = &self.attribute else { return Ok(()) };
        heap::prefetch_contents(of_edges.iter());
        let one = PyInt::new(attribute.py(), 1).into_any();
        for attributes in of_edges {
            let value = look_up(&attributes, attribute)?;
            self.found += usize::from(value.is_some());
            self.values.push(value.as_ref().unwrap_or(&one))?;
        }
        Ok(())
    }
}

/// The position of each node. A probe of `all` takes four cache misses in a row, so two smaller tables come first.
struct Positions<'a, 'py> {
    all: &'a Bound<'py, PyDict>,
    /// By the value of a small integer.
    of_integers: Vec<Option<u32>>,
    /// One of the other nodes for each hash.
    by_hash: FxHashMap<isize, (Object<'py>, u32)>,
}

impl<'a, 'py> Positions<'a, 'py> {
    fn new(all: &'a Bound<'py, PyDict>) -> PyResult<Self> {
        let (mut of_integers, mut by_hash) = (vec![None; 2 * all.len()], FxHashMap::default());
        for (node, position) in all.iter().collect::<Vec<_>>() {
            let position = position.extract()?;
            match integer(&node).and_then(|it| of_integers.get_mut(it as usize)) {
                Some(slot) => *slot = Some(position),
                None => _ = by_hash.insert(node.hash()?, (node, position)),
            }
        }
        Ok(Self { all, of_integers, by_hash })
    }

    /// The positions of some nodes. Each loop is short, so that its cache misses overlap.
    fn of_each<'n>(&self, nodes: impl Iterator<Item = &'n Object<'py>>) -> PyResult<Vec<u32>>
    where
        'py: 'n,
    {
        let (mut positions, mut others) = (Vec::with_capacity(BATCH_ITEMS), Vec::with_capacity(BATCH_ITEMS));
        for (at, node) in nodes.enumerate() {
            let position = integer(node).and_then(|it| *self.of_integers.get(it as usize)?);
            positions.push(position.unwrap_or_default());
            if position.is_none() {
                others.push((at, node, node.hash()?));
            }
        }
        let guesses: Vec<_> = others.iter().map(|(_, _, hash)| self.by_hash.get(hash)).collect();
        guesses.iter().flatten().for_each(|(known, _)| heap::prefetch(known.as_ptr()));
        for ((at, node, _), guess) in others.into_iter().zip(guesses) {
            positions[at] = match guess {
                Some((known, position)) if known.is(node) || known.eq(node)? => *position,
                _ => self.all.as_any().get_item(node)?.extract()?,
            };
        }
        Ok(positions)
    }
}

/// The value of a plain `int` that fits. A `bool` is none.
fn integer(object: &Object<'_>) -> Option<i64> {
    object.cast_exact::<PyInt>().ok()?.extract().ok()
}

/// Values, in the first of these forms that holds them all exactly.
enum Values<'py> {
    Integers(Vec<i64>),
    Floats(Vec<f64>),
    Objects(Bound<'py, PyList>),
}

impl<'py> Values<'py> {
    fn push(&mut self, value: &Object<'py>) -> PyResult<()> {
        let exact_float = |integer: i64| (integer.unsigned_abs() <= 1 << 53).then_some(integer as f64);
        let float = || value.cast::<PyFloat>().ok().map(|it| it.value());
        match self {
            Self::Integers(integers) => {
                if let Some(integer) = integer(value) {
                    integers.push(integer);
                    return Ok(());
                }
                *self = match float().and_then(|_| integers.iter().copied().map(exact_float).collect()) {
                    Some(floats) => Self::Floats(floats),
                    None => Self::Objects(PyList::new(value.py(), &*integers)?),
                };
            }
            Self::Floats(floats) => {
                if let Some(float) = integer(value).map_or_else(float, exact_float) {
                    floats.push(float);
                    return Ok(());
                }
                *self = Self::Objects(PyList::new(value.py(), &*floats)?);
            }
            Self::Objects(objects) => return objects.append(value),
        }
        self.push(value)
    }

    /// Those at some indices.
    fn into_object(self, py: Python<'py>, indices: &[u32]) -> PyResult<Object<'py>> {
        let indices = indices.iter().map(|&index| index as usize);
        match self {
            Self::Integers(integers) => {
                (as_bytes(py, indices.map(|at| integers[at]))?, "i8").into_bound_py_any(py)
            }
            Self::Floats(floats) => {
                (as_bytes(py, indices.map(|at| floats[at].to_bits() as i64))?, "f8").into_bound_py_any(py)
            }
            Self::Objects(objects) => {
                indices.map(|at| objects.get_item(at)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
            }
        }
    }
}
