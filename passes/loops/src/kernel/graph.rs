//! A kernel as an expression over index variables.
//!
//! `A^T * x` becomes "the sum over k of A[k, i] times x[k]". Transposes and broadcasts vanish, since they
//! only say which axis indexes what, and every product and reduction is one kind of node, a [`Fold`]. The
//! graph does not say in which order the axes are walked, so it serves push and pull alike.

use blastoff_abi::plan::Axis;
use blastoff_dialects::formula;
use blastoff_ir::{Attribute, Type, Value};

use super::function::Function;

/// The axis of a kernel's outer loop.
pub(super) const OUTER: Axis = 0;

/// A node of a [`Graph`]. Its operands have lower numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Id(pub(super) usize);

pub(super) struct Node<'m> {
    pub(super) kind: Kind<'m>,
    pub(super) element: Type<'m>,
    /// Whether it must be evaluated only where it is needed: it has a loop, or an operator that may fail.
    pub(super) costly: bool,
}

pub(super) enum Kind<'m> {
    Stored {
        tensor: Value<'m>,
        axes: Vec<Axis>,
    },
    /// Every position if a condition holds, else none.
    Gate {
        condition: Value<'m>,
    },
    Fill {
        value: Value<'m>,
        gate: Option<Id>,
    },
    Apply {
        input: Id,
        function: Function<'m>,
    },
    Select {
        input: Id,
        test: Function<'m>,
    },
    Mask {
        input: Id,
        mask: Id,
        complement: bool,
    },
    Union {
        a: Id,
        b: Id,
        function: Function<'m>,
    },
    Intersect {
        a: Id,
        b: Id,
        function: Function<'m>,
    },
    Combine {
        inputs: Vec<Id>,
        everywhere: Option<Id>,
        spec: formula::Combine<'m>,
        function: Function<'m>,
    },
    Fold(Box<Fold<'m>>),
}

/// How values are summed.
pub(super) struct Monoid<'m> {
    pub(super) identity: Function<'m>,
    pub(super) add: Function<'m>,
    pub(super) commutative: bool,
    pub(super) terminal: Option<Attribute<'m>>,
}

/// The sum of `body` over `axis`.
pub(super) struct Fold<'m> {
    /// Its place among the kernel's folds.
    pub(super) number: usize,
    pub(super) body: Id,
    pub(super) axis: Axis,
    pub(super) monoid: Monoid<'m>,
    /// Whether every term is read as 1.
    pub(super) counts: bool,
    pub(super) drop_identity: bool,
    pub(super) transform: Option<Function<'m>>,
    pub(super) uniform: Option<Attribute<'m>>,
    /// Its vector, if it is a product with one. Only that operand may be padded with the identity.
    pub(super) vector: Option<Id>,
    /// Its operands, if it is a product of two matrices.
    pub(super) product: Option<Product>,
}

/// The stored operands of a product of two matrices.
#[derive(Clone, Copy)]
pub(super) struct Product {
    /// The one that the outer axis indexes.
    pub(super) left: Id,
    pub(super) right: Id,
    /// The result's other axis.
    pub(super) columns: Axis,
}

/// One number that a kernel gives: the sum of a node's entries, or without a monoid their count.
pub(super) struct Total<'m> {
    pub(super) input: Id,
    pub(super) monoid: Option<Monoid<'m>>,
    /// Whether it is a count that is only compared with 0, and so need not go past the first entry.
    pub(super) only_tested: bool,
}

/// What a kernel gives.
pub(super) enum Results<'m> {
    Tensor { root: Id, target: Option<Value<'m>> },
    Numbers(Vec<Total<'m>>),
}

/// What an axis is as long as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent<'m> {
    Given(Value<'m>),
    Dimension(Value<'m>, usize),
}

pub(super) struct Graph<'m> {
    pub(super) nodes: Vec<Node<'m>>,
    pub(super) axes: Vec<Vec<Extent<'m>>>,
    /// The axis of the inner loop, if the kernel is over a matrix.
    pub(super) inner: Option<Axis>,
    /// The axis of each of the kernel's dimensions.
    pub(super) dimensions: Vec<Axis>,
    pub(super) results: Results<'m>,
}

impl<'m> Graph<'m> {
    pub(super) fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..self.nodes.len()).map(Id)
    }

    pub(super) fn kind(&self, id: Id) -> &Kind<'m> {
        &self.nodes[id.0].kind
    }

    pub(super) fn is_costly(&self, id: Id) -> bool {
        self.nodes[id.0].costly
    }

    /// The nodes whose entries the kernel visits.
    pub(super) fn roots(&self) -> Vec<Id> {
        match &self.results {
            Results::Tensor { root, .. } => vec![*root],
            Results::Numbers(totals) => totals.iter().map(|total| total.input).collect(),
        }
    }

    pub(super) fn folds(&self) -> impl Iterator<Item = (Id, &Fold<'m>)> {
        self.ids()
            .filter_map(|id| if let Kind::Fold(fold) = self.kind(id) { Some((id, &**fold)) } else { None })
    }

    /// A matrix that a kernel with no folds reads both by rows and by columns.
    pub(super) fn matrix_read_both_ways(&self) -> Option<Value<'m>> {
        let stored = |wanted: [Axis; 2]| {
            self.nodes.iter().filter_map(move |node| match &node.kind {
                Kind::Stored { tensor, axes } if *axes == wanted => Some(*tensor),
                _ => None,
            })
        };
        let inner = self.inner.filter(|_| self.folds().next().is_none())?;
        stored([OUTER, inner]).find(|&tensor| stored([inner, OUTER]).any(|other| other == tensor))
    }

    /// The stored tensors, gates and folds that these nodes are made of, not looking into folds.
    pub(super) fn leaves(&self, roots: &[Id]) -> Vec<Id> {
        let mut reached = vec![false; self.nodes.len()];
        roots.iter().for_each(|root| reached[root.0] = true);
        let is_leaf = |id| matches!(self.kind(id), Kind::Stored { .. } | Kind::Gate { .. } | Kind::Fold(_));
        for id in self.ids().rev().filter(|&id| !is_leaf(id)) {
            if reached[id.0] {
                self.kind(id).operands().iter().for_each(|operand| reached[operand.0] = true);
            }
        }
        self.ids().filter(|&id| reached[id.0] && is_leaf(id)).collect()
    }

    /// What must be present (`true`) or absent for a node to be present, in the order to test it.
    pub(super) fn guards(&self, id: Id) -> Vec<(Id, bool)> {
        let mut guards = match *self.kind(id) {
            Kind::Fill { gate: Some(input), .. } | Kind::Apply { input, .. } | Kind::Select { input, .. } => {
                vec![(input, true)]
            }
            Kind::Mask { input, mask, complement } => vec![(mask, !complement), (input, true)],
            Kind::Intersect { a, b, .. } => vec![(a, true), (b, true)],
            Kind::Combine { ref inputs, ref spec, .. } => inputs
                .iter()
                .zip(&spec.inputs)
                .filter(|(_, input)| input.required)
                .map(|(&id, _)| (id, true))
                .collect(),
            _ => Vec::new(),
        };
        guards.sort_by_key(|&(guard, _)| self.is_costly(guard));
        guards
    }

    /// The node whose values this one only passes on.
    pub(super) fn value_source(&self, id: Id) -> Id {
        match *self.kind(id) {
            Kind::Mask { input, .. } | Kind::Select { input, .. } => self.value_source(input),
            _ => id,
        }
    }

    /// The constant that all entries of a node have.
    pub(super) fn uniform(&self, id: Id) -> Option<Attribute<'m>> {
        match self.kind(self.value_source(id)) {
            Kind::Fill { value, .. } => value.constant(),
            Kind::Apply { function, .. } | Kind::Intersect { function, .. } => function.constant(),
            Kind::Union { a, b, function } => function
                .constant()
                .filter(|&constant| [*a, *b].iter().all(|&side| self.uniform(side) == Some(constant))),
            Kind::Combine { spec, .. } => spec.uniform,
            Kind::Fold(fold) => fold.uniform,
            _ => None,
        }
    }
}

impl<'m> Kind<'m> {
    pub(super) fn operands(&self) -> Vec<Id> {
        match *self {
            Self::Stored { .. } | Self::Gate { .. } => Vec::new(),
            Self::Fill { gate, .. } => gate.into_iter().collect(),
            Self::Apply { input, .. } | Self::Select { input, .. } => vec![input],
            Self::Mask { input: a, mask: b, .. }
            | Self::Union { a, b, .. }
            | Self::Intersect { a, b, .. } => vec![a, b],
            Self::Combine { ref inputs, everywhere, .. } => {
                inputs.iter().copied().chain(everywhere).collect()
            }
            Self::Fold(ref fold) => vec![fold.body],
        }
    }

    /// The region that it applies at each position.
    pub(super) fn function(&self) -> Option<&Function<'m>> {
        match self {
            Self::Apply { function, .. }
            | Self::Select { test: function, .. }
            | Self::Union { function, .. }
            | Self::Intersect { function, .. }
            | Self::Combine { function, .. } => Some(function),
            Self::Fold(fold) => fold.transform.as_ref(),
            _ => None,
        }
    }
}

impl<'m> From<formula::Monoid<'m>> for Monoid<'m> {
    fn from(monoid: formula::Monoid<'m>) -> Self {
        let [identity, add] = [monoid.identity, monoid.add].map(Function::new);
        Self { identity, add, commutative: monoid.commutative, terminal: monoid.terminal }
    }
}
