//! The graph of deferred work.
//!
//! The value of a node never changes, but what is known of it does. Nodes are read and changed only under the
//! GIL, so their locks are never contended, and none is held across a fork.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use blastoff_runtime::Tensor;
use pyo3::{Py, PyAny};
use smallvec::SmallVec;

use crate::dtype::Dtype;
use crate::operation::{Kind, Operation};
use crate::process::lock;

/// No size for a number, one for a vector or a list of positions, and two for a matrix.
pub(crate) type Shape = SmallVec<[usize; 2]>;

/// Stands for a place in the user's source.
pub(crate) type Site = usize;

/// A code object, and the offset of an instruction in it.
pub(crate) type Instruction = (Py<PyAny>, usize);

pub(crate) struct Node {
    pub(crate) dtype: Dtype,
    pub(crate) shape: Shape,
    /// The expression or statement whose result it is.
    instruction: OnceLock<Instruction>,
    /// A number that no other value has had.
    stamp: AtomicU64,
    state: Mutex<State>,
}

pub(crate) enum State {
    Number(u64),
    Stored(Tensor),
    Deferred {
        operation: Operation,
        operands: SmallVec<[Arc<Node>; 3]>,
        /// Whether a piece has computed it in passing, and not stored it.
        was_passed_over: bool,
    },
    /// A run in this [`generation`](crate::process::generation) took the tensor, to change it in place.
    Surrendered(u64),
    /// That run failed.
    Lost,
}

impl Node {
    pub(crate) fn new(dtype: Dtype, shape: Shape, state: State) -> Arc<Self> {
        Arc::new(Self {
            dtype,
            shape,
            instruction: OnceLock::new(),
            stamp: fresh_stamp().into(),
            state: Mutex::new(state),
        })
    }

    pub(crate) fn stored(dtype: Dtype, tensor: Tensor) -> Arc<Self> {
        let (rows, columns) = tensor.shape();
        let rank = if matches!(tensor, Tensor::Vector(_)) { 1 } else { 2 };
        Self::new(dtype, Shape::from_slice(&[rows, columns][..rank]), State::Stored(tensor))
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub(crate) fn is_deferred(&self) -> bool {
        matches!(*self.state(), State::Deferred { .. })
    }

    /// Equal stamps mean equal values. A transpose has the complement of its operand's.
    pub(crate) fn stamp(&self) -> u64 {
        match &*self.state() {
            State::Deferred { operation, operands, .. } if operation.kind == Kind::Transpose => {
                !operands[0].stamp()
            }
            _ => self.stamp.load(Ordering::Relaxed),
        }
    }

    /// Notes that an entry has been written in place.
    pub(crate) fn restamp(&self) {
        self.stamp.store(fresh_stamp(), Ordering::Relaxed);
    }

    pub(crate) fn site(&self) -> Option<Site> {
        self.instruction().map(site_of)
    }

    pub(crate) fn instruction(&self) -> Option<&Instruction> {
        self.instruction.get()
    }

    pub(crate) fn set_instruction(&self, instruction: Instruction) {
        self.instruction.get_or_init(|| instruction);
    }
}

pub(crate) fn site_of((code, offset): &Instruction) -> Site {
    code.as_ptr().addr() + offset
}

fn fresh_stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A node, and the places of its operands in a [`listing`].
pub(crate) struct Listed {
    pub(crate) node: Arc<Node>,
    /// None if there is nothing left to compute.
    pub(crate) operation: Option<Operation>,
    pub(crate) operands: SmallVec<[usize; 4]>,
}

/// The roots and all that they wait for, each once and after its operands.
///
/// The bound on deferred work keeps the recursion shallow and the search short.
pub(crate) fn listing(roots: &[Arc<Node>]) -> Vec<Listed> {
    fn place(node: &Arc<Node>, list: &mut Vec<Listed>) -> usize {
        list.iter().rposition(|known| Arc::ptr_eq(&known.node, node)).unwrap_or_else(|| {
            let (operation, operands) = match &*node.state() {
                State::Deferred { operation, operands, .. } => {
                    (Some(operation.clone()), operands.iter().map(|operand| place(operand, list)).collect())
                }
                _ => Default::default(),
            };
            list.push(Listed { node: Arc::clone(node), operation, operands });
            list.len() - 1
        })
    }

    let mut list = Vec::with_capacity(16);
    roots.iter().for_each(|root| _ = place(root, &mut list));
    list
}
