//! The formulas of a kernel as one expression over index variables, which are called *axes*.
//!
//! The result has the axes [`ROW`] and [`COLUMN`], and each product or reduction, a *fold*, has one that it sums over. A
//! value that is indexed in two ways, as `A` is in `A * A`, is two nodes: a rank needs other parts of it for each.

use blastoff_dialects::formula::{Formula, Monoid};
use blastoff_dialects::types::rank;
use blastoff_ir::{Op, Value};
use rustc_hash::FxHashMap;

pub(crate) type Axis = usize;
pub(crate) const ROW: Axis = 0;
pub(crate) const COLUMN: Axis = 1;

/// A place among the nodes. Operands come before their users.
pub(crate) type Id = usize;

pub(crate) struct Node<'m> {
    pub(crate) value: Value<'m>,
    /// The axis of each dimension. For a total, those of what it sums.
    pub(crate) axes: Vec<Axis>,
    /// Nothing for a *leaf*, which is a tensor from outside the kernel.
    pub(crate) formula: Option<Formula<'m>>,
    /// The tensors among the operands of its op, in their order.
    pub(crate) operands: Vec<Id>,
    /// The axis of a fold.
    pub(crate) summed: Option<Axis>,
}

pub(crate) struct Expression<'m> {
    kernel: Op<'m>,
    pub(crate) nodes: Vec<Node<'m>>,
    /// One for each result.
    pub(crate) roots: Vec<Id>,
    known: FxHashMap<(Value<'m>, Vec<Axis>), Id>,
    axis_count: usize,
}

impl<'m> Expression<'m> {
    pub(crate) fn of(kernel: Op<'m>) -> Self {
        let (nodes, roots, known) = Default::default();
        let mut expression = Self { kernel, nodes, roots, known, axis_count: 2 };
        for result in kernel.body(0).terminator().operands() {
            let total = result.definition().filter(|_| result.ty().is_number());
            let tensor = total.map_or(result, |total| total.operand(0));
            let root = expression.read(result, [ROW, COLUMN][..rank(tensor.ty())].into());
            expression.roots.push(root);
        }
        expression
    }

    fn read(&mut self, value: Value<'m>, axes: Vec<Axis>) -> Id {
        if let Some(&id) = self.known.get(&(value, axes.clone())) {
            return id;
        }
        let formula = Formula::defining(value).filter(|_| value.is_within(self.kernel));
        let is_fold = matches!(formula, Some(Formula::Multiply { .. } | Formula::ReduceToVector { .. }));
        let k = self.axis_count;
        self.axis_count += usize::from(is_fold);
        // The axes of the first operands. Any others, such as a mask, have those of the result.
        let leading = match formula {
            Some(Formula::Transpose { .. }) => vec![vec![axes[1], axes[0]]],
            Some(Formula::Broadcast { axis, .. }) => vec![vec![axes[1 - axis]]],
            Some(Formula::ReduceToVector { axis: 1, .. }) => vec![vec![axes[0], k]],
            Some(Formula::ReduceToVector { .. }) => vec![vec![k, axes[0]]],
            Some(Formula::Multiply { a, b, .. }) => vec![
                if rank(a.ty()) == 2 { vec![axes[0], k] } else { vec![k] },
                if rank(b.ty()) == 2 { vec![k, axes[axes.len() - 1]] } else { vec![k] },
            ],
            _ => Vec::new(),
        };
        let op = value.definition().filter(|_| formula.is_some());
        let tensors = op.into_iter().flat_map(Op::operands).filter(|operand| !operand.ty().is_number());
        let indexed = tensors.zip(leading.into_iter().chain(std::iter::repeat(axes.clone())));
        let operands = indexed.map(|(operand, axes)| self.read(operand, axes)).collect();
        self.known.insert((value, axes.clone()), self.nodes.len());
        self.nodes.push(Node { value, axes, formula, operands, summed: is_fold.then_some(k) });
        self.nodes.len() - 1
    }

    /// The axes of the result, or of what its totals sum.
    pub(crate) fn axes(&self) -> &[Axis] {
        &self.nodes[self.roots[0]].axes
    }

    pub(crate) fn folds(&self) -> impl Iterator<Item = (Id, Axis)> {
        self.nodes.iter().enumerate().filter_map(|(id, node)| Some((id, node.summed?)))
    }

    /// The leaves of a rank that an axis indexes.
    pub(crate) fn leaves_along(&self, axis: Axis, rank: usize) -> Vec<Id> {
        let is_one =
            |node: &Node<'m>| node.formula.is_none() && node.axes.len() == rank && node.axes.contains(&axis);
        (0..self.nodes.len()).filter(|&id| is_one(&self.nodes[id])).collect()
    }

    /// A leaf that is a matrix, and has an entry wherever a node does.
    pub(crate) fn bound(&self, id: Id) -> Option<Id> {
        let Node { formula, operands, axes, .. } = &self.nodes[id];
        let among = |places: &[usize]| places.iter().find_map(|&place| self.bound(operands[place]));
        match formula {
            _ if axes.len() < 2 => None,
            None => Some(id),
            Some(Formula::Intersect { .. }) => among(&[0, 1]),
            Some(Formula::Mask { mask, .. }) => among(if mask.complement { &[0] } else { &[0, 1] }),
            Some(Formula::Multiply { mask: Some(mask), .. }) if !mask.complement => among(&[2]),
            Some(Formula::Combine(combine)) => {
                let is_alone = combine.inputs.len() == 1 && combine.everywhere.is_none();
                let required =
                    (0..operands.len()).filter(|&place| is_alone || combine.inputs[place].required);
                among(&required.collect::<Vec<_>>())
            }
            Some(
                Formula::Union { .. }
                | Formula::Fill { .. }
                | Formula::Broadcast { .. }
                | Formula::Multiply { .. },
            ) => None,
            Some(_) => among(&[0]),
        }
    }

    /// Whether an axis is only ever used to match entries up, so that its positions may be renumbered.
    pub(crate) fn is_anonymous(&self, axis: Axis) -> bool {
        self.nodes.iter().all(|node| {
            node.given_sizes().iter().all(|it| it.1 != axis) && node.positions().iter().all(|it| it.1 != axis)
        })
    }
}

impl<'m> Node<'m> {
    /// The op of a node that is no leaf.
    pub(crate) fn op(&self) -> Op<'m> {
        self.value.definition().expect("a formula is an op")
    }

    /// Which dimension of it an axis indexes.
    pub(crate) fn dimension(&self, axis: Axis) -> Option<usize> {
        self.axes.iter().position(|&own| own == axis)
    }

    /// How it sums, unless it is no sum or only counts.
    pub(crate) fn monoid(&self) -> Option<Monoid<'m>> {
        match self.formula.as_ref()? {
            Formula::Multiply { semiring, .. } => Some(semiring.sum),
            Formula::ReduceToVector { monoid, .. } | Formula::ReduceToScalar { monoid, .. } => Some(*monoid),
            _ => None,
        }
    }

    /// The places of the operands of its op that are sizes, each with its axis.
    pub(crate) fn given_sizes(&self) -> Vec<(usize, Axis)> {
        match &self.formula {
            Some(Formula::Combine(combine)) => (2 * combine.inputs.len()..).zip(self.axes.clone()).collect(),
            Some(Formula::Fill { .. }) => (1..).zip(self.axes.clone()).collect(),
            Some(Formula::Broadcast { axis, .. }) => vec![(1, self.axes[*axis])],
            _ => Vec::new(),
        }
    }

    /// The positions that its operator reads, each with its axis.
    pub(crate) fn positions(&self) -> Vec<(Value<'m>, Axis)> {
        let [first, last] = [self.axes.first().copied(), self.axes.last().copied()];
        let (operator, values, axes) = match &self.formula {
            Some(Formula::Apply { function, .. } | Formula::Select { test: function, .. }) => {
                (*function, 1, vec![first, last])
            }
            Some(Formula::Combine(combine)) => (combine.function, combine.inputs.len(), vec![first, last]),
            Some(Formula::Multiply { a, b, semiring, .. }) => {
                let [i, j] =
                    [(first, a), (last, b)].map(|(axis, side)| axis.filter(|_| rank(side.ty()) == 2));
                (semiring.multiply, 2, vec![i, j, self.summed])
            }
            _ => return Vec::new(),
        };
        let read = operator.arguments().skip(values).zip(axes).filter(|(position, _)| !position.is_unused());
        read.filter_map(|(position, axis)| Some((position, axis?))).collect()
    }
}
