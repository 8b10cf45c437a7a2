//! What a deferred term does to its operands, as `_operations.py` and `_scalars.py` describe it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use pyo3::prelude::*;

use crate::dtype::Dtype;

/// The ops that a term can be. The operands of each are those named here, and then its regions' captures.
#[pyclass(frozen, eq, hash, from_py_object, rename_all = "UPPERCASE", module = "blastoff._core")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// A matrix.
    Transpose,
    /// A tensor.
    Apply,
    /// A tensor.
    Select,
    /// A tensor and its mask.
    Mask,
    /// Two tensors.
    Union,
    /// Two tensors.
    Intersect,
    /// A number, and a size for each dimension.
    Fill,
    /// A vector, and the size of the new dimension.
    Broadcast,
    /// Two tensors, not both vectors.
    Multiply,
    /// A matrix, which gives a vector.
    Reduce,
    /// A tensor, which gives a number.
    Total,
    /// A start and a count, which give a list of positions.
    Range,
    /// A full vector and a bound on its values, which give a list of positions.
    Positions,
    /// A tensor, and a list of positions for each dimension.
    Extract,
    /// Likewise, and then a tensor or a number.
    Assign,
    /// A vector, which gives a matrix.
    Expand,
    /// A matrix, which gives a vector.
    Squeeze,
    /// A matrix and two lists of positions, which give a vector.
    Gather,
    /// A tensor, and a size for each dimension of the result.
    Reshape,
    /// A tensor, whose running sums it gives.
    Scan,
    /// A matrix, and how many entries to keep of each row.
    Top,
    /// A matrix and a seed, which give a vector.
    Sample,
    /// Two matrices of floats.
    Solve,
    /// A matrix of floats.
    Orthonormal,
}

/// One op of a region, or an `argument`, a `position`, a `capture` or a `constant`.
#[derive(FromPyObject)]
pub(crate) struct Step {
    pub(crate) name: String,
    pub(crate) dtype: Dtype,
    /// Earlier steps.
    pub(crate) operands: Vec<usize>,
    /// The number of a leaf, the word of a constant, or a comparison's predicate.
    pub(crate) immediate: u64,
}

/// A function of numbers, whose result is its last step.
#[derive(FromPyObject)]
pub(crate) struct Region {
    pub(crate) arguments: Vec<Dtype>,
    pub(crate) captures: usize,
    pub(crate) steps: Vec<Step>,
}

/// An op with its regions and attributes.
#[derive(FromPyObject)]
pub(crate) struct Description {
    pub(crate) kind: Kind,
    pub(crate) dtype: Dtype,
    /// Those of a sum are its identity and its operator, and then a product has its `mult`. If it obeys the laws of a
    /// semiring, its `times` follows.
    pub(crate) regions: Vec<Region>,
    pub(crate) axis: usize,
    pub(crate) complement: bool,
    pub(crate) commutative: bool,
    /// For each operand of such a product, whether `mult` takes all its entries to be 1.
    pub(crate) ones: (bool, bool),
    pub(crate) terminal: Option<u64>,
    pub(crate) uniform: Option<u64>,
}

/// A description, with a number that stands for it in the keys of compiled code.
#[pyclass(frozen, skip_from_py_object, module = "blastoff._core")]
#[derive(Clone)]
pub(crate) struct Operation {
    pub(crate) id: u64,
    description: Arc<Description>,
}

#[pymethods]
impl Operation {
    #[new]
    fn new(description: Description) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { id: NEXT.fetch_add(1, Ordering::Relaxed), description: Arc::new(description) }
    }
}

impl std::ops::Deref for Operation {
    type Target = Description;

    fn deref(&self) -> &Description {
        &self.description
    }
}
