//! Filling in the plan: what the runtime must know of a kernel's operands and folds.

use blastoff_abi::plan::{
    self, Axis, Cover, Direction, MatrixOperand, Nest, Push, Size, Source, VectorFold, VectorOperand,
};
use blastoff_ir::Attribute;

use super::graph::{Extent, Fold, Id, Kind, Monoid, OUTER, Results};
use super::part::Kernel;

/// The direction that a fold must take for some code to run.
type Taken = Option<(usize, Direction)>;

impl<'m> Kernel<'_, 'm> {
    /// Completes the plan, once part 0 is emitted.
    pub(super) fn describe(&self) {
        let folds = self.graph.folds().map(|(id, fold)| self.describe_fold(id, fold)).collect();
        let size = |extent: &Extent<'m>| match *extent {
            Extent::Dimension(tensor, dimension) => Size::Dimension(self.argument(tensor), dimension),
            Extent::Given(size) => match size.constant().and_then(Attribute::as_integer) {
                Some(size) => Size::Fixed(size as u64),
                None => Size::Given(self.argument(size)),
            },
        };
        let mut plan = self.plan.borrow_mut();
        plan.axes = self.graph.axes.iter().map(|extents| extents.iter().map(size).collect()).collect();
        plan.folds = folds;
        plan.calls_out = self.calls_out();
    }

    /// The directions that a fold has code for.
    pub(super) fn directions(&self, id: Id, fold: &Fold<'m>) -> &'static [Direction] {
        let is_sparse = |&leaf: &Id| match self.graph.kind(leaf) {
            Kind::Stored { axes, .. } => axes.len() == 2,
            _ => leaf != id,
        };
        match fold.product {
            Some(_) if !self.covers.demand(id).is_bounded_by(&is_sparse) => &[Direction::Scatter],
            None if !self.graph.can_push(fold) => &[Direction::Gather],
            _ => &[Direction::Gather, Direction::Scatter],
        }
    }

    fn describe_fold(&self, id: Id, fold: &Fold<'m>) -> plan::Fold {
        let either_way = self.directions(id, fold).len() == 2;
        let taking = |direction| either_way.then_some((fold.number, direction));
        let demand = |inner| self.sources(self.covers.demand(id), inner, None);
        if let Some(product) = fold.product {
            return plan::Fold::Product(plan::Product {
                left: self.matrix(product.left, fold.axis, None).0,
                right: self.matrix(product.right, product.columns, Some((fold.number, Direction::Scatter))).0,
                demand: either_way.then(|| demand(Some(product.columns))),
            });
        }
        let (terms, ordered) = (self.covers.entries(fold.body), !fold.monoid.commutative);
        let push = either_way.then(|| {
            let (part, splits) = self.push_part(fold);
            Push {
                part,
                splits,
                nest: self.nest(&terms, fold.axis, Some(OUTER), ordered, taking(Direction::Scatter)),
            }
        });
        let pull = self.nest(&terms, OUTER, Some(fold.axis), false, taking(Direction::Gather));
        plan::Fold::Vector(VectorFold {
            demand: demand(None),
            pull,
            push,
            reads: self.graph.reads(fold),
            dense: self.dense(fold),
        })
    }

    pub(super) fn nest(
        &self,
        cover: &Cover<Id>,
        outer: Axis,
        inner: Option<Axis>,
        ordered: bool,
        taken: Taken,
    ) -> Nest {
        Nest { outer, inner, cover: self.sources(cover, inner, taken), ordered }
    }

    /// A cover in the plan's terms, for loops whose inner axis is `inner`.
    fn sources(&self, cover: &Cover<Id>, inner: Option<Axis>, taken: Taken) -> Cover<Source> {
        cover.substitute(&mut |&id| {
            Cover::Of(match (self.graph.kind(id), inner) {
                (Kind::Stored { axes, .. }, _) if axes.len() == 1 => Source::Vector(self.vector(id)),
                (Kind::Stored { .. }, Some(inner)) => Source::Matrix(self.matrix(id, inner, taken).0),
                (Kind::Gate { condition }, _) => Source::Flag(self.argument(*condition)),
                (Kind::Fold(fold), _) => Source::Fold(fold.number),
                _ => return Cover::All,
            })
        })
    }

    /// The number in the plan of a stored vector.
    pub(super) fn vector(&self, id: Id) -> usize {
        let Kind::Stored { tensor, axes } = self.graph.kind(id) else { unreachable!("the node is stored") };
        let operand = VectorOperand { argument: self.argument(*tensor), axis: axes[0] };
        let vectors = &mut self.plan.borrow_mut().vectors;
        vectors.iter().position(|known| *known == operand).unwrap_or_else(|| {
            vectors.push(operand);
            vectors.len() - 1
        })
    }

    /// The number in the plan of a stored matrix whose rows run along `walked`, and its other axis.
    pub(super) fn matrix(&self, id: Id, walked: Axis, taken: Taken) -> (usize, Axis) {
        let Kind::Stored { tensor, axes } = self.graph.kind(id) else { unreachable!("the node is stored") };
        let transposed = axes[0] == walked;
        let fixed = axes[usize::from(transposed)];
        let operand = MatrixOperand {
            argument: self.argument(*tensor),
            transposed,
            axes: [fixed, walked],
            only_if: taken,
        };
        let matrices = &mut self.plan.borrow_mut().matrices;
        let known = matrices.iter().position(|known| MatrixOperand { only_if: taken, ..*known } == operand);
        let number = known.unwrap_or(matrices.len());
        matrices.extend(known.is_none().then_some(operand));
        if matrices[number].only_if != taken {
            matrices[number].only_if = None;
        }
        (number, fixed)
    }

    /// The number of a new buffer for merging lists along an axis.
    pub(super) fn merge_buffer(&self, axis: Axis) -> usize {
        let merges = &mut self.plan.borrow_mut().merges;
        merges.push(axis);
        merges.len() - 1
    }

    fn calls_out(&self) -> bool {
        let in_monoid = |monoid: &Monoid<'m>| monoid.identity.calls_out || monoid.add.calls_out;
        let totals = if let Results::Numbers(totals) = &self.graph.results { totals.as_slice() } else { &[] };
        self.graph.nodes.iter().filter_map(|node| node.kind.function()).any(|function| function.calls_out)
            || self.graph.folds().any(|(_, fold)| in_monoid(&fold.monoid))
            || totals.iter().filter_map(|total| total.monoid.as_ref()).any(in_monoid)
    }
}
