//! A kernel as an expression over index variables.
//!
//! `A^T * x` becomes "the sum over k of A[k, i] times x[k]". Transposes and broadcasts vanish, since they
//! only say which axis indexes what, and every product and reduction is one kind of node, a [`Fold`]. The
//! graph does not say in which order the axes are walked, so it serves push and pull alike.

mod cover;
mod facts;
mod function;
mod read;
mod words;

use blastoff_abi::plan::Axis;
use blastoff_dialects::formula;
use blastoff_ir::{Attribute, Type, Value};

use self::cover::Covers;
pub(crate) use self::function::{Function, Position};
pub(crate) use self::read::Order;

/// The axis of a kernel's outer loop.
pub(crate) const OUTER: Axis = 0;
/// That of the inner loop of a kernel over a matrix.
pub(crate) const INNER: Axis = 1;

/// A node of a [`Graph`]. Its operands have lower numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id(pub(crate) usize);

pub(crate) struct Node<'m> {
    pub(crate) kind: Kind<'m>,
    pub(crate) element: Type<'m>,
    /// Whether it must be evaluated only where it is needed: it has a loop, or an operator that may fail.
    pub(crate) costly: bool,
}

pub(crate) enum Kind<'m> {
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
pub(crate) struct Monoid<'m> {
    pub(crate) identity: Function<'m>,
    pub(crate) add: Function<'m>,
    pub(crate) commutative: bool,
    pub(crate) terminal: Option<Attribute<'m>>,
}

/// The sum of `body` over `axis`.
pub(crate) struct Fold<'m> {
    /// Its place among the kernel's folds.
    pub(crate) number: usize,
    /// The result of its op, and the axes that index that.
    pub(crate) value: Value<'m>,
    pub(crate) indices: Vec<Axis>,
    pub(crate) body: Id,
    pub(crate) axis: Axis,
    pub(crate) monoid: Monoid<'m>,
    /// Whether every term is read as 1.
    pub(crate) counts: bool,
    pub(crate) drop_identity: bool,
    pub(crate) transform: Option<Function<'m>>,
    pub(crate) uniform: Option<Attribute<'m>>,
    /// Its vector, if it is a product with one. Only that operand may be padded with the identity.
    pub(crate) vector: Option<Id>,
    /// Its operands, if it is a product of two matrices.
    pub(crate) product: Option<Product>,
}

/// The stored operands of a product of two matrices.
#[derive(Clone, Copy)]
pub(crate) struct Product {
    /// The one that the outer axis indexes.
    pub(crate) left: Id,
    pub(crate) right: Id,
    /// The result's other axis.
    pub(crate) columns: Axis,
    /// How its terms are made, if they are products that are added.
    pub(crate) arithmetic: Option<Arithmetic>,
}

/// Ordinary arithmetic on the entries of a product's right operand.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arithmetic {
    /// Each is multiplied by an entry of the left operand.
    Weighted,
    /// Each is a term as it is: the left operand's entries are read as 1.
    Unweighted,
}

/// One number that a kernel gives: the sum of a node's entries, or without a monoid their count.
pub(crate) struct Total<'m> {
    pub(crate) input: Id,
    pub(crate) monoid: Option<Monoid<'m>>,
}

/// What a kernel gives.
pub(crate) enum Results<'m> {
    Tensor { root: Id, target: Option<Value<'m>> },
    Numbers(Vec<Total<'m>>),
}

/// What an axis is as long as.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent<'m> {
    Given(Value<'m>),
    Dimension(Value<'m>, usize),
}

pub(crate) struct Graph<'m> {
    pub(crate) nodes: Vec<Node<'m>>,
    pub(crate) axes: Vec<Vec<Extent<'m>>>,
    /// The axis of the inner loop, if the kernel is over a matrix.
    pub(crate) inner: Option<Axis>,
    /// The axis of each of the kernel's dimensions.
    pub(crate) dimensions: Vec<Axis>,
    pub(crate) results: Results<'m>,
    pub(crate) covers: Covers,
    /// The stored matrices whose patterns are read in words, each with its two axes. As a node, each is the vector of
    /// its words along the axis that is not the inner one.
    words: Vec<(Id, [Axis; 2])>,
    /// If the result is made of such words, what its entries hold.
    pub(crate) entry_value: EntryValue<'m>,
}

/// The value of all entries of a pattern.
#[derive(Clone, Copy, Default)]
pub(crate) struct EntryValue<'m> {
    pub(crate) uniform: Option<Attribute<'m>>,
    /// The matrix whose values they are otherwise.
    pub(crate) copies: Option<Value<'m>>,
}

impl<'m> Graph<'m> {
    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..self.nodes.len()).map(Id)
    }

    pub(crate) fn kind(&self, id: Id) -> &Kind<'m> {
        &self.nodes[id.0].kind
    }

    /// Whether a node is a pattern that is read in words.
    pub(crate) fn is_words(&self, id: Id) -> bool {
        self.words.iter().any(|it| it.0 == id)
    }

    /// The axis of each dimension of a stored tensor, or none for any other node.
    pub(crate) fn stored_axes(&self, id: Id) -> &[Axis] {
        match (self.words.iter().find(|it| it.0 == id), self.kind(id)) {
            (Some((_, axes)), _) => axes,
            (None, Kind::Stored { axes, .. }) => axes,
            _ => &[],
        }
    }

    pub(crate) fn is_costly(&self, id: Id) -> bool {
        self.nodes[id.0].costly
    }

    /// The nodes whose entries the kernel visits.
    pub(crate) fn roots(&self) -> Vec<Id> {
        match &self.results {
            Results::Tensor { root, .. } => vec![*root],
            Results::Numbers(totals) => totals.iter().map(|total| total.input).collect(),
        }
    }

    pub(crate) fn folds(&self) -> impl Iterator<Item = (Id, &Fold<'m>)> {
        self.ids()
            .filter_map(|id| if let Kind::Fold(fold) = self.kind(id) { Some((id, &**fold)) } else { None })
    }

    /// A matrix that a kernel with no folds reads both by rows and by columns.
    pub(crate) fn matrix_read_both_ways(&self) -> Option<Value<'m>> {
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
    pub(crate) fn leaves(&self, roots: &[Id]) -> Vec<Id> {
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
    pub(crate) fn guards(&self, id: Id) -> Vec<(Id, bool)> {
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
    pub(crate) fn value_source(&self, id: Id) -> Id {
        match *self.kind(id) {
            Kind::Mask { input, .. } | Kind::Select { input, .. } => self.value_source(input),
            _ => id,
        }
    }

    /// The constant that all entries of a node have.
    pub(crate) fn uniform(&self, id: Id) -> Option<Attribute<'m>> {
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
    pub(crate) fn operands(&self) -> Vec<Id> {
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
    pub(crate) fn function(&self) -> Option<&Function<'m>> {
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
