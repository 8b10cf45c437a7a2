//! Listing the edges of a NetworkX graph, in the order of its dictionaries.
//!
//! The dictionaries are scattered over the heap, so the time goes into cache misses. Each step is therefore taken for
//! a whole batch of edges before the next, and is led by a pass that only prefetches, so that many misses overlap.

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyFloat, PyInt, PyList};
use pyo3::{IntoPyObjectExt, intern};
use rustc_hash::FxHashMap;

use super::{as_bytes, prefetch};

type Object<'py> = Bound<'py, PyAny>;

/// Few enough rows that, at the usual degrees, their objects stay in the cache from one step to the next.
const BATCH_ROWS: usize = 32;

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
    let mut walk = Walk {
        positions: Positions::new(positions)?,
        attribute,
        is_multigraph,
        upper_only,
        rows: Vec::new(),
        columns: Vec::new(),
        values: Values::Integers(Vec::new()),
        found: 0,
    };
    let (mut nodes, mut batch) = (Vec::new(), Vec::new());
    for_each_item(neighbours, |node, adjacent| nodes.push((node, adjacent)))?;
    for rows in nodes.chunks(BATCH_ROWS) {
        prefetch::dictionaries(rows.iter().map(|(_, adjacent)| adjacent));
        for (node, adjacent) in rows {
            let row = walk.positions.of(node)?;
            for_each_item(adjacent, |neighbour, attributes| batch.push((row, neighbour, attributes)))?;
        }
        walk.take(&mut batch)?;
        py.check_signals()?;
    }
    let (rows, columns) = (as_bytes(py, walk.rows.into_iter())?, as_bytes(py, walk.columns.into_iter())?);
    Ok((rows, columns, walk.values.into_object(py)?, walk.found))
}

/// Visits a mapping, which in a view of a graph is no dictionary. `visit` must not run Python code.
fn for_each_item<'py>(
    mapping: &Object<'py>,
    mut visit: impl FnMut(Object<'py>, Object<'py>),
) -> PyResult<()> {
    if let Ok(dictionary) = mapping.cast_exact::<PyDict>() {
        dictionary.iter().for_each(|(key, value)| visit(key, value));
        return Ok(());
    }
    for item in mapping.call_method0(intern!(mapping.py(), "items"))?.try_iter()? {
        let (key, value) = item?.extract()?;
        visit(key, value);
    }
    Ok(())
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
    attribute: Option<Object<'py>>,
    is_multigraph: bool,
    upper_only: bool,
    rows: Vec<i64>,
    columns: Vec<i64>,
    values: Values<'py>,
    found: usize,
}

impl<'py> Walk<'_, 'py> {
    /// Empties a batch, each of whose items is a row, a neighbour, and what the graph keeps for the two.
    fn take(&mut self, batch: &mut Vec<(i64, Object<'py>, Object<'py>)>) -> PyResult<()> {
        let mut edges = Vec::with_capacity(batch.len());
        for (row, neighbour, kept) in batch.drain(..) {
            let column = self.positions.of(&neighbour)?;
            if self.upper_only && row > column {
                continue;
            }
            if self.is_multigraph {
                for_each_item(&kept, |_, attributes| edges.push((row, column, attributes)))?;
            } else {
                edges.push((row, column, kept));
            }
        }
        self.rows.extend(edges.iter().map(|edge| edge.0));
        self.columns.extend(edges.iter().map(|edge| edge.1));
        let Some(attribute) = &self.attribute else { return Ok(()) };
        prefetch::dictionaries(edges.iter().map(|(_, _, attributes)| attributes));
        let one = PyInt::new(attribute.py(), 1).into_any();
        for (_, _, attributes) in edges {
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
    by_hash: FxHashMap<isize, (Object<'py>, i64)>,
}

impl<'a, 'py> Positions<'a, 'py> {
    fn new(all: &'a Bound<'py, PyDict>) -> PyResult<Self> {
        let (mut of_integers, mut by_hash) = (vec![None; 2 * all.len()], FxHashMap::default());
        for (node, position) in all.iter().collect::<Vec<_>>() {
            let position = position.extract::<i64>()?;
            match integer(&node).and_then(|it| of_integers.get_mut(it as usize)) {
                Some(slot) => *slot = u32::try_from(position).ok(),
                None => _ = by_hash.insert(node.hash()?, (node, position)),
            }
        }
        Ok(Self { all, of_integers, by_hash })
    }

    fn of(&self, node: &Object<'py>) -> PyResult<i64> {
        if let Some(position) = integer(node).and_then(|it| *self.of_integers.get(it as usize)?) {
            return Ok(position.into());
        }
        if let Some((known, position)) = self.by_hash.get(&node.hash()?)
            && (known.is(node) || known.eq(node)?)
        {
            return Ok(*position);
        }
        self.all.get_item(node)?.ok_or_else(|| PyKeyError::new_err((node.clone().unbind(),)))?.extract()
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

    fn into_object(self, py: Python<'py>) -> PyResult<Object<'py>> {
        match self {
            Self::Integers(integers) => (as_bytes(py, integers.into_iter())?, "i8").into_bound_py_any(py),
            Self::Floats(floats) => {
                let words = floats.into_iter().map(|float| float.to_bits() as i64);
                (as_bytes(py, words)?, "f8").into_bound_py_any(py)
            }
            Self::Objects(objects) => Ok(objects.into_any()),
        }
    }
}
