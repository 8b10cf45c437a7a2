//! A kernel as an expression over index variables.
//!
//! `A^T * x` becomes "the sum over k of A[k, i] times x[k]". Transposes and broadcasts vanish, since they
//! only say which axis indexes what, and every product and reduction is one kind of node, a [`Fold`]. The
//! graph does not say in which order the axes are walked, so it serves push and pull alike.

use blastoff_abi::plan::Axis;
use blastoff_dialects::formula::{self, Formula, Semiring};
use blastoff_dialects::types::rank;
use blastoff_ir::{Attribute, Block, Diagnostic, Op, Type, Value};
use rustc_hash::FxHashMap;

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
    pub(super) results: Results<'m>,
}

impl<'m> Graph<'m> {
    /// The graph of a `graphblas.fused`.
    pub(super) fn read(fused: Op<'m>) -> Result<Self, Diagnostic> {
        let yielded: Vec<_> = fused.body(0).terminator().operands().collect();
        let reduced = |value: Value<'m>| match Formula::defining(value).filter(|_| value.is_within(fused)) {
            Some(Formula::ReduceToScalar { input, monoid }) => Some((input, Some(Monoid::from(monoid)))),
            Some(Formula::Count { input }) => Some((input, None)),
            _ => None,
        };
        let totals: Option<Vec<_>> = yielded.iter().map(|&value| reduced(value)).collect();
        let tensors: Vec<_> =
            totals.as_ref().map_or(yielded.clone(), |totals| totals.iter().map(|total| total.0).collect());
        let dimensions = tensors.first().map_or(0, |tensor| rank(tensor.ty()));
        if dimensions == 0
            || tensors.iter().any(|tensor| rank(tensor.ty()) != dimensions)
            || (totals.is_none() && tensors.len() > 1)
        {
            return Err(fused.error("a kernel gives one tensor, or reductions of tensors of one rank"));
        }
        let axes: Vec<_> = (0..dimensions).collect();
        let mut reader = Reader {
            fused,
            nodes: Vec::new(),
            axes: vec![Vec::new(); dimensions],
            known: FxHashMap::default(),
            folds: 0,
        };
        let results = match totals {
            Some(totals) => {
                let total = |(input, monoid)| Ok(Total { input: reader.read(input, &axes)?, monoid });
                Results::Numbers(totals.into_iter().map(total).collect::<Result<_, Diagnostic>>()?)
            }
            None => {
                Results::Tensor { root: reader.read(yielded[0], &axes)?, target: fused.operands().next() }
            }
        };
        Ok(Self { nodes: reader.nodes, axes: reader.axes, inner: axes.get(1).copied(), results })
    }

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
        let [identity, add] = [monoid.identity, monoid.add].map(|block| Function::new(block, Vec::new()));
        Self { identity, add, commutative: monoid.commutative, terminal: monoid.terminal }
    }
}

struct Reader<'m> {
    fused: Op<'m>,
    nodes: Vec<Node<'m>>,
    axes: Vec<Vec<Extent<'m>>>,
    known: FxHashMap<(Value<'m>, Vec<Axis>), Id>,
    folds: usize,
}

impl<'m> Reader<'m> {
    /// The node of a value whose dimensions these axes index.
    fn read(&mut self, value: Value<'m>, axes: &[Axis]) -> Result<Id, Diagnostic> {
        let key = (value, axes.to_vec());
        if let Some(&id) = self.known.get(&key) {
            return Ok(id);
        }
        let id = match Formula::defining(value).filter(|_| value.is_within(self.fused)) {
            Some(formula) => self.formula(formula, value, axes)?,
            None => {
                (0..)
                    .zip(axes)
                    .for_each(|(dimension, &axis)| self.measure(axis, Extent::Dimension(value, dimension)));
                self.add(Kind::Stored { tensor: value, axes: axes.to_vec() }, value.ty().element())
            }
        };
        self.known.insert(key, id);
        Ok(id)
    }

    fn formula(&mut self, formula: Formula<'m>, value: Value<'m>, axes: &[Axis]) -> Result<Id, Diagnostic> {
        let element = value.ty().element();
        let placed =
            |block: Block<'m>| Function::new(block, vec![axes.first().copied(), axes.last().copied()]);
        let kind = match formula {
            Formula::Transpose { input } => return self.read(input, &[axes[1], axes[0]]),
            Formula::Broadcast { input, count, axis } => {
                self.measure(axes[axis], Extent::Given(count));
                return self.read(input, &[axes[1 - axis]]);
            }
            Formula::Mask { input, mask } => {
                let input = self.read(input, axes)?;
                return self.masked(input, Some(mask), axes);
            }
            Formula::Multiply { a, b, mask, semiring } => {
                let product = self.product(value, [a, b], semiring, axes)?;
                return self.masked(product, mask, axes);
            }
            Formula::ReduceToVector { input, axis: summed, mask, monoid, counts } => {
                let axis = self.new_axis();
                let body = self.read(input, &if summed == 1 { [axes[0], axis] } else { [axis, axes[0]] })?;
                let fold = Fold { counts, ..self.fold(value, body, axis, monoid, axes)? };
                let fold = self.add(Kind::Fold(Box::new(fold)), element);
                return self.masked(fold, mask, axes);
            }
            Formula::Apply { input, function } => {
                Kind::Apply { input: self.read(input, axes)?, function: placed(function) }
            }
            Formula::Select { input, test } => {
                Kind::Select { input: self.read(input, axes)?, test: placed(test) }
            }
            Formula::Union { a, b, function } => {
                Kind::Union { a: self.read(a, axes)?, b: self.read(b, axes)?, function: placed(function) }
            }
            Formula::Intersect { a, b, function } => {
                Kind::Intersect { a: self.read(a, axes)?, b: self.read(b, axes)?, function: placed(function) }
            }
            Formula::Fill { value, sizes, condition } => {
                axes.iter().zip(sizes).for_each(|(&axis, size)| self.measure(axis, Extent::Given(size)));
                Kind::Fill { value, gate: condition.map(|condition| self.gate(condition)) }
            }
            Formula::Combine(spec) => {
                axes.iter()
                    .zip(&spec.sizes)
                    .for_each(|(&axis, &size)| self.measure(axis, Extent::Given(size)));
                let inputs = spec
                    .inputs
                    .iter()
                    .map(|input| self.read(input.tensor, axes))
                    .collect::<Result<_, _>>()?;
                let everywhere = spec.everywhere.map(|condition| self.gate(condition));
                Kind::Combine { inputs, everywhere, function: placed(spec.function), spec }
            }
            Formula::ReduceToScalar { .. } | Formula::Count { .. } => {
                return Err(Diagnostic::error(
                    value.location(),
                    "a kernel cannot use a number that it computes",
                ));
            }
        };
        Ok(self.add(kind, element))
    }

    fn product(
        &mut self,
        value: Value<'m>,
        [a, b]: [Value<'m>; 2],
        semiring: Semiring<'m>,
        axes: &[Axis],
    ) -> Result<Id, Diagnostic> {
        let k = self.new_axis();
        let i = (rank(a.ty()) == 2).then(|| axes[0]);
        let j = (rank(b.ty()) == 2).then(|| axes[axes.len() - 1]);
        let a = self.read(a, &i.into_iter().chain([k]).collect::<Vec<_>>())?;
        let b = self.read(b, &[k].into_iter().chain(j).collect::<Vec<_>>())?;
        let product = match (i, j) {
            (Some(OUTER), Some(columns)) => {
                Some(Product { left: self.stored(a, value)?, right: self.stored(b, value)?, columns })
            }
            (Some(columns), Some(_)) => {
                Some(Product { left: self.stored(b, value)?, right: self.stored(a, value)?, columns })
            }
            _ => None,
        };
        let function = Function::new(semiring.multiply, vec![i, j, Some(k)]);
        let body =
            self.add(Kind::Intersect { a, b, function }, semiring.multiply.terminator().operand(0).ty());
        let fold = Fold {
            drop_identity: semiring.drop_identity,
            transform: semiring
                .transform
                .map(|block| Function::new(block, vec![axes.first().copied(), axes.last().copied()])),
            uniform: semiring.uniform,
            product,
            ..self.fold(value, body, k, semiring.sum, axes)?
        };
        Ok(self.add(Kind::Fold(Box::new(fold)), value.ty().element()))
    }

    /// The stored matrix under an operand of a product of two matrices.
    fn stored(&self, operand: Id, product: Value<'m>) -> Result<Id, Diagnostic> {
        match self.nodes[operand.0].kind {
            Kind::Stored { ref axes, .. } if axes.len() == 2 => Ok(operand),
            Kind::Apply { input, .. } | Kind::Select { input, .. } => self.stored(input, product),
            _ => Err(Diagnostic::error(
                product.location(),
                "a kernel can multiply two matrices only if both are stored",
            )),
        }
    }

    fn fold(
        &mut self,
        value: Value<'m>,
        body: Id,
        axis: Axis,
        monoid: formula::Monoid<'m>,
        axes: &[Axis],
    ) -> Result<Fold<'m>, Diagnostic> {
        if !axes.contains(&OUTER) || (axes.len() == 1 && rank(self.fused.result(0).ty()) == 2) {
            return Err(Diagnostic::error(
                value.location(),
                "a kernel cannot compute this sum: it must be stored first",
            ));
        }
        self.folds += 1;
        let (number, monoid) = (self.folds - 1, monoid.into());
        Ok(Fold {
            number,
            body,
            axis,
            monoid,
            counts: false,
            drop_identity: false,
            transform: None,
            uniform: None,
            product: None,
        })
    }

    fn masked(
        &mut self,
        input: Id,
        mask: Option<formula::Mask<'m>>,
        axes: &[Axis],
    ) -> Result<Id, Diagnostic> {
        let Some(formula::Mask { tensor, complement }) = mask else { return Ok(input) };
        let mask = self.read(tensor, axes)?;
        Ok(self.add(Kind::Mask { input, mask, complement }, self.nodes[input.0].element))
    }

    fn gate(&mut self, condition: Value<'m>) -> Id {
        let known = self.known.get(&(condition, Vec::new())).copied();
        let gate = known.unwrap_or_else(|| self.add(Kind::Gate { condition }, condition.ty()));
        self.known.insert((condition, Vec::new()), gate);
        gate
    }

    fn add(&mut self, kind: Kind<'m>, element: Type<'m>) -> Id {
        let costly = matches!(kind, Kind::Fold(_))
            || kind.function().is_some_and(|function| !function.speculable)
            || kind.operands().iter().any(|operand| self.nodes[operand.0].costly);
        self.nodes.push(Node { kind, element, costly });
        Id(self.nodes.len() - 1)
    }

    fn new_axis(&mut self) -> Axis {
        self.axes.push(Vec::new());
        self.axes.len() - 1
    }

    fn measure(&mut self, axis: Axis, extent: Extent<'m>) {
        if !self.axes[axis].contains(&extent) {
            self.axes[axis].push(extent);
        }
    }
}
