//! Listing the edges of a NetworkX graph, in the order of its dictionaries.
//!
//! The dictionaries are scattered over the heap, so the time goes into cache misses. Each step is therefore taken for
//! a whole batch of edges before the next, which lets the processor wait for several at once.

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyFloat, PyInt, PyList};
use pyo3::{IntoPyObjectExt, intern};

use super::as_bytes;

type Object<'py> = Bound<'py, PyAny>;

/// Few enough edges that their objects stay in the cache from one step to the next.
const BATCH_EDGES: usize = 512;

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
    for (node, adjacent) in nodes {
        let row = walk.positions.of(&node)?;
        for_each_item(&adjacent, |neighbour, attributes| batch.push((row, neighbour, attributes)))?;
        if batch.len() >= BATCH_EDGES {
            walk.take(&mut batch)?;
            py.check_signals()?;
        }
    }
    walk.take(&mut batch)?;
    Ok((as_bytes(py, &walk.rows)?, as_bytes(py, &walk.columns)?, walk.values.into_object(py)?, walk.found))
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
        let values = edges.iter().map(|edge| look_up(&edge.2, attribute)).collect::<PyResult<Vec<_>>>()?;
        let one = PyInt::new(attribute.py(), 1).into_any();
        for value in &values {
            self.found += usize::from(value.is_some());
            self.values.push(value.as_ref().unwrap_or(&one))?;
        }
        Ok(())
    }
}

/// The position of each node. Those of small integers, the commonest nodes, are in a table that needs no hashing.
struct Positions<'a, 'py> {
    all: &'a Bound<'py, PyDict>,
    of_integers: Vec<Option<u32>>,
}

impl<'a, 'py> Positions<'a, 'py> {
    fn new(all: &'a Bound<'py, PyDict>) -> PyResult<Self> {
        let mut of_integers = vec![None; 2 * all.len()];
        for (node, position) in all {
            if let Some(slot) = integer(&node).and_then(|it| of_integers.get_mut(it as usize)) {
                *slot = u32::try_from(position.extract::<i64>()?).ok();
            }
        }
        Ok(Self { all, of_integers })
    }

    fn of(&self, node: &Object<'py>) -> PyResult<i64> {
        match integer(node).and_then(|it| *self.of_integers.get(it as usize)?) {
            Some(position) => Ok(position.into()),
            None => self
                .all
                .get_item(node)?
                .ok_or_else(|| PyKeyError::new_err((node.clone().unbind(),)))?
                .extract(),
        }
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
            Self::Integers(integers) => (as_bytes(py, &integers)?, "i8").into_bound_py_any(py),
            Self::Floats(floats) => {
                let words: Vec<_> = floats.into_iter().map(|float| float.to_bits() as i64).collect();
                (as_bytes(py, &words)?, "f8").into_bound_py_any(py)
            }
            Self::Objects(objects) => Ok(objects.into_any()),
        }
    }
}
