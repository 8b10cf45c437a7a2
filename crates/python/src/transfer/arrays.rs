//! Whole NumPy arrays in and out, shared or copied.

use std::collections::BTreeMap;
use std::ptr::NonNull;
use std::sync::Mutex;

use blastoff_runtime::{CompressedView, DenseView, Keeping, Lent, Tensor};
use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::dtype::Dtype;
use crate::evaluate;
use crate::node::Node;
use crate::process::{exception, host, lock};
use crate::term::{Term, node_of};

/// For each array that we have made read-only, by its identity, how many loans it has.
static LOANS: Mutex<BTreeMap<usize, usize>> = Mutex::new(BTreeMap::new());

/// Holds a NumPy array, and keeps it read-only meanwhile.
///
/// A tensor may be freed under a node's lock, so ending a loan calls nothing that could hand the GIL to another thread.
struct Loan {
    _buffer: PyUntypedBuffer,
    frozen: Option<Py<PyAny>>,
}

impl Drop for Loan {
    fn drop(&mut self) {
        let Some(array) = self.frozen.take() else { return };
        Python::try_attach(|py| {
            let mut loans = lock(&LOANS);
            match loans.remove(&array.as_ptr().addr()) {
                Some(count @ 2..) => _ = loans.insert(array.as_ptr().addr(), count - 1),
                // NumPy refuses if the array's base has become read-only, and then it is right to stay so.
                _ => _ = array.call_method1(py, "setflags", (true,)),
            }
        });
    }
}

fn lent(array: &Bound<'_, PyAny>, keeping: Keeping) -> PyResult<Lent> {
    let buffer = PyUntypedBuffer::get(array)?;
    let is_contiguous = buffer.is_c_contiguous() || buffer.is_fortran_contiguous();
    let start = NonNull::new(buffer.buf_ptr().cast()).filter(|_| is_contiguous);
    let start = start.ok_or_else(|| PyValueError::new_err("expected a contiguous array"))?;
    let (len, element_bytes, identity) = (buffer.item_count(), buffer.item_size(), array.as_ptr().addr());
    let freezes = keeping == Keeping::Shares && (!buffer.readonly() || lock(&LOANS).contains_key(&identity));
    if freezes {
        array.call_method1("setflags", (false,))?;
        *lock(&LOANS).entry(identity).or_default() += 1;
    }
    let loan = Loan { _buffer: buffer, frozen: freezes.then(|| array.clone().unbind()) };
    // SAFETY: the buffer keeps its elements in place. An array that is shared is read-only from here on, and one that
    // is copied is read under the GIL. The manual tells users not to write through another view of the same memory.
    Ok(unsafe { Lent::new(start, len, element_bytes, loan) })
}

fn keeping(copies: bool) -> Keeping {
    if copies { Keeping::Copies } else { Keeping::Shares }
}

/// A tensor with an entry for each element of an array, in the order in which those lie in memory.
#[pyfunction]
pub(crate) fn of_dense(
    shape: Vec<usize>,
    dtype: Dtype,
    values: &Bound<'_, PyAny>,
    copies: bool,
) -> PyResult<Term> {
    let tensor =
        host()?.of_dense(&shape, dtype.value_type(), lent(values, keeping(copies))?, keeping(copies));
    Ok(Node::stored(dtype, tensor.map_err(exception)?).into())
}

/// The matrix of the starts, columns and values of compressed sparse rows, if those are in order.
#[pyfunction]
pub(crate) fn of_compressed(
    width: usize,
    dtype: Dtype,
    arrays: [Bound<'_, PyAny>; 3],
    copies: bool,
) -> PyResult<Option<Term>> {
    let [starts, columns, values] = arrays.each_ref().map(|array| lent(array, keeping(copies)));
    let matrix =
        host()?.of_compressed(width, dtype.value_type(), [starts?, columns?, values?], keeping(copies));
    Ok(matrix.map_err(exception)?.map(|matrix| Node::stored(dtype, matrix.into()).into()))
}

/// An array of a tensor's, of which NumPy can make a read-only one.
#[pyclass(frozen, module = "blastoff._core")]
pub(crate) struct View(blastoff_runtime::View);

#[pymethods]
impl View {
    /// The address, the number of elements and the size of each.
    fn place(&self) -> (usize, usize, usize) {
        (self.0.address, self.0.len, self.0.element_bytes)
    }
}

/// If a tensor keeps a value for each position: those, whether they go by columns, and the word that is no entry.
#[pyfunction]
pub(crate) fn dense_view(term: &Bound<'_, Term>) -> PyResult<Option<(View, bool, Option<u64>)>> {
    let node = node_of(term);
    let view = host()?.dense_view(&evaluate::tensor(term.py(), &node)?, node.dtype.value_type());
    Ok(view.map(|DenseView { values, is_by_columns, hole }| (View(values), is_by_columns, hole)))
}

/// The starts, columns and values of a matrix's compressed sparse rows. For values that are all alike, their word.
#[pyfunction]
pub(crate) fn compressed_view(term: &Bound<'_, Term>) -> PyResult<(View, View, Option<View>, u64)> {
    let (host, node) = (host()?, node_of(term));
    let Tensor::Matrix(matrix) = evaluate::tensor(term.py(), &node)? else {
        return Err(PyValueError::new_err("expected a matrix"));
    };
    let CompressedView { starts, columns, values } =
        term.py().detach(|| host.compressed_view(&matrix, node.dtype.value_type())).map_err(exception)?;
    let uniform = values.as_ref().err().copied().unwrap_or_default();
    Ok((View(starts), View(columns), values.ok().map(View), uniform))
}
