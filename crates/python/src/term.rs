//! Python's handle on a node.

use std::sync::Arc;

use blastoff_runtime::{Matrix, Tensor, Vector};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use crate::cut::due_statements;
use crate::dtype::Dtype;
use crate::evaluate::{self, evaluate, with_value};
use crate::node::{Node, Shape, State, site_of};
use crate::operation::Operation;
use crate::process::{exception, host};

/// A number, a tensor or a list of positions, which is computed when it is first looked at.
///
/// No method keeps it borrowed while the GIL is released, since another thread may then `set` an entry.
#[pyclass(skip_from_py_object, module = "blastoff._core")]
#[derive(Clone)]
pub(crate) struct Term {
    pub(crate) node: Arc<Node>,
    /// What is known of all the values that it stores.
    #[pyo3(get, set)]
    values: u8,
    /// What Python remembers of how it was made. Writing an entry forgets it.
    origin: Option<Arc<Py<PyAny>>>,
}

impl From<Arc<Node>> for Term {
    fn from(node: Arc<Node>) -> Self {
        Self { node, values: 0, origin: None }
    }
}

pub(crate) fn node_of(term: &Bound<'_, Term>) -> Arc<Node> {
    Arc::clone(&term.borrow().node)
}

fn shape_of(sizes: &Bound<'_, PyTuple>) -> PyResult<Shape> {
    sizes.iter_borrowed().map(|size| size.extract()).collect()
}

fn check_position(node: &Node, position: [usize; 2]) -> PyResult<()> {
    let is_inside = node.shape.iter().zip(position).all(|(&size, at)| at < size);
    is_inside.then_some(()).ok_or_else(|| PyIndexError::new_err("the position is out of range"))
}

#[pymethods]
impl Term {
    #[new]
    #[pyo3(signature = (operation, shape, values, *operands))]
    fn new(
        operation: &Bound<'_, Operation>,
        shape: &Bound<'_, PyTuple>,
        values: u8,
        operands: &Bound<'_, PyTuple>,
    ) -> PyResult<Self> {
        let operands = operands.iter().map(|term| Ok(node_of(term.cast()?))).collect::<PyResult<_>>()?;
        let operation = operation.get();
        let state = State::Deferred { operation: operation.clone(), operands, was_passed_over: false };
        Ok(Self { node: Node::new(operation.dtype, shape_of(shape)?, state), values, origin: None })
    }

    /// A number that is a parameter of whatever code uses it.
    #[staticmethod]
    fn number(value: &Bound<'_, PyAny>, dtype: Dtype) -> PyResult<Self> {
        Ok(Node::new(dtype, Shape::new(), State::Number(dtype.word(value)?)).into())
    }

    #[staticmethod]
    fn empty(shape: &Bound<'_, PyTuple>, dtype: Dtype, values: u8) -> PyResult<Self> {
        let shape = shape_of(shape)?;
        let tensor = host()?.within(|| match shape[..] {
            [height, width] => Matrix::empty((height, width)).map(Tensor::from),
            _ => Ok(Vector::empty(shape.iter().product()).into()),
        });
        Ok(Self { node: Node::stored(dtype, tensor.map_err(exception)?), values, origin: None })
    }

    #[getter]
    fn dtype<'py>(&self, py: Python<'py>) -> Bound<'py, PyString> {
        self.node.dtype.code(py).clone()
    }

    #[getter]
    fn shape<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, &self.node.shape)
    }

    /// Whether it has been computed, and has no entries.
    #[getter]
    fn is_known_empty(&self) -> bool {
        matches!(&*self.node.state(), State::Stored(tensor) if tensor.count() == 0)
    }

    /// Whether it is yet to be computed, and nothing has needed a part of it so far.
    #[getter]
    fn is_untouched(&self) -> bool {
        matches!(&*self.node.state(), State::Deferred { was_passed_over: false, .. })
    }

    /// Its operands if it [is untouched](Self::is_untouched), and else none.
    #[getter]
    fn operands(&self) -> Vec<Self> {
        match &*self.node.state() {
            State::Deferred { operands, was_passed_over: false, .. } => {
                operands.iter().cloned().map(Self::from).collect()
            }
            _ => Vec::new(),
        }
    }

    #[getter]
    fn stamp(&self) -> u64 {
        self.node.stamp()
    }

    #[getter]
    fn origin(&self, py: Python<'_>) -> Option<Py<PyAny>> {
        self.origin.as_ref().map(|origin| origin.clone_ref(py))
    }

    #[setter]
    fn set_origin(&mut self, origin: Py<PyAny>) {
        self.origin = Some(Arc::new(origin));
    }

    /// Another handle, which `set` on this one does not change.
    fn copy(&self) -> Self {
        self.clone()
    }

    /// Notes the place in the user's source that made it, and does the work that should wait no longer.
    fn record(this: &Bound<'_, Self>, code: Py<PyAny>, offset: usize) -> PyResult<()> {
        let node = node_of(this);
        if !node.is_deferred() || node.site().is_some() {
            return Ok(());
        }
        let instruction = (code, offset);
        let due = due_statements(&node, site_of(&instruction));
        node.set_instruction(instruction);
        evaluate(this.py(), &due)
    }

    /// The number of entries.
    fn count(this: &Bound<'_, Self>) -> PyResult<usize> {
        Ok(evaluate::tensor(this.py(), &node_of(this))?.count())
    }

    /// The value of a number.
    fn item<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let node = node_of(this);
        node.dtype.number(this.py(), evaluate::word(this.py(), &node)?)
    }

    #[pyo3(signature = (row, column = 0))]
    fn get<'py>(this: &Bound<'py, Self>, row: usize, column: usize) -> PyResult<Option<Bound<'py, PyAny>>> {
        let node = node_of(this);
        check_position(&node, [row, column])?;
        let word = evaluate::tensor(this.py(), &node)?.get(row, column);
        word.map(|word| node.dtype.number(this.py(), word)).transpose()
    }

    /// Writes or deletes one entry, in place unless something else has this value too.
    #[pyo3(signature = (value, row, column = 0))]
    fn set(
        this: &Bound<'_, Self>,
        value: Option<&Bound<'_, PyAny>>,
        row: usize,
        column: usize,
    ) -> PyResult<()> {
        let (py, host, node) = (this.py(), host()?, node_of(this));
        check_position(&node, [row, column])?;
        let word = value.map(|value| node.dtype.word(value)).transpose()?;
        evaluate(py, &[node])?;
        let Self { node, origin, .. } = &mut *this.borrow_mut();
        *origin = None;
        if Arc::strong_count(node) > 1 {
            *node = Node::stored(node.dtype, evaluate::tensor(py, node)?);
        }
        node.restamp();
        let write = |tensor: &mut Tensor| match tensor {
            Tensor::Vector(vector) => vector.set(row, word),
            Tensor::Matrix(matrix) => matrix.set(row, column, word),
        };
        let written = with_value(py, node, |state| match state {
            State::Stored(tensor) => Some(host.within(|| write(tensor))),
            _ => None,
        });
        written?.map_err(exception)
    }
}

/// The word of a number of a type.
#[pyfunction]
pub(crate) fn word(value: &Bound<'_, PyAny>, dtype: Dtype) -> PyResult<u64> {
    dtype.word(value)
}
