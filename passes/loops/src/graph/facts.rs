//! What can be told of a kernel's nodes, folds and results without running it.

use blastoff_abi::plan::{Axis, Reads};
use blastoff_dialects::formula::Operator;
use blastoff_ir::{Attribute, Compare, Value};

use super::cover::Changes;
use super::{Fold, Graph, Id, Kind, Monoid, Results, Total};
use crate::runtime::bytes_of;

impl<'m> Monoid<'m> {
    /// The value at which a sum may stop, unless it is an extreme that data seldom reach.
    pub(crate) fn likely_terminal(&self) -> Option<Attribute<'m>> {
        let extreme = |value: &Attribute<'m>| {
            value.as_float().is_some_and(f64::is_infinite)
                || matches!(value.as_integer(), Some(i64::MIN | i64::MAX))
        };
        self.terminal.filter(|terminal| !extreme(terminal))
    }
}

impl Total<'_> {
    pub(crate) fn is_ordered(&self) -> bool {
        self.monoid.as_ref().is_some_and(|monoid| !monoid.commutative)
    }

    /// Whether the sum of one stretch can be taken in as an entry by the sum of another.
    pub(crate) fn can_be_split(&self) -> bool {
        self.monoid.as_ref().is_none_or(|monoid| {
            let block = monoid.add.block;
            monoid.commutative && monoid.add.reads(1) && block.argument(0).ty() == block.argument(1).ty()
        })
    }
}

impl<'m> Graph<'m> {
    /// Whether a node is a stored matrix.
    pub(crate) fn is_matrix(&self, id: Id) -> bool {
        matches!(self.kind(id), Kind::Stored { axes, .. } if axes.len() == 2)
    }

    /// Whether a leaf changes along an inner loop.
    pub(crate) fn varies(&self, leaf: Id, axis: Axis) -> bool {
        match self.kind(leaf) {
            Kind::Stored { .. } => self.stored_axes(leaf).contains(&axis),
            Kind::Fold(fold) => fold.product.is_some(),
            _ => false,
        }
    }

    /// The numbers that the kernel gives, if it gives no tensor.
    pub(crate) fn totals(&self) -> &[Total<'m>] {
        if let Results::Numbers(totals) = &self.results { totals } else { &[] }
    }

    /// The monoid of the kernel's one total, if that is likely to reach a value at which it can stop.
    pub(crate) fn stopping_monoid(&self) -> Option<&Monoid<'m>> {
        let [total] = self.totals() else { return None };
        total.monoid.as_ref().filter(|monoid| monoid.likely_terminal().is_some())
    }

    /// Where the result differs from the kernel's target, if it is a copy of that elsewhere.
    pub(crate) fn changes(&self) -> Option<Changes<'m>> {
        let Results::Tensor { root, target } = self.results else { return None };
        self.covers.changes(self, root, target?)
    }

    /// The stored tensor whose values a node passes on.
    pub(crate) fn copied(&self, id: Id) -> Option<Value<'m>> {
        if let Kind::Stored { tensor, .. } = self.kind(self.value_source(id)) { Some(*tensor) } else { None }
    }

    /// A number that a node's entries do not equal, as far as its formula shows.
    pub(crate) fn background(&self, id: Id) -> Option<Value<'m>> {
        match self.kind(id) {
            Kind::Combine { spec, .. } => Some(spec.background),
            Kind::Fold(fold) if fold.drop_identity && fold.transform.is_none() => {
                Some(fold.monoid.identity.block.yielded()).filter(|zero| zero.constant().is_some())
            }
            Kind::Select { input, test } => {
                let refused = test.block.yielded().definition().filter(|&op| {
                    Compare::of(op) == Some(Compare::Ne) && op.operand(0) == test.block.argument(0)
                });
                let refused = refused
                    .map(|op| op.operand(1))
                    .filter(|it| it.constant().is_some() || test.captures.contains(it));
                refused.or_else(|| self.background(*input))
            }
            Kind::Mask { input, .. } => self.background(*input),
            _ => None,
        }
    }

    /// Whether every operator may be run on any values, and so needs no branch round it.
    pub(crate) fn is_speculable(&self) -> bool {
        self.nodes.iter().filter_map(|node| node.kind.function()).all(|function| function.speculable)
    }

    /// How many of the kernel's widest values fill so many lanes of 64 bits.
    pub(crate) fn lanes(&self, words: i64) -> i64 {
        let sizes =
            self.ids().filter(|&id| self.covers.is_read(id)).map(|id| bytes_of(self.nodes[id.0].element));
        words * 8 / sizes.max().unwrap_or(8)
    }

    /// Whether any of the kernel's operators may call the runtime.
    pub(crate) fn calls_out(&self) -> bool {
        let in_monoid = |monoid: &Monoid<'m>| monoid.identity.calls_out || monoid.add.calls_out;
        self.nodes.iter().filter_map(|node| node.kind.function()).any(|function| function.calls_out)
            || self.folds().any(|(_, fold)| in_monoid(&fold.monoid))
            || self.totals().iter().filter_map(|total| total.monoid.as_ref()).any(in_monoid)
    }

    /// The value of a fold that any one term settles.
    pub(crate) fn settled(&self, fold: &Fold<'m>) -> Option<Attribute<'m>> {
        fold.monoid.terminal.filter(|&terminal| !fold.counts && self.uniform(fold.body) == Some(terminal))
    }

    /// How much of a row a pull reads.
    pub(crate) fn reads(&self, fold: &Fold<'m>) -> Reads {
        match self.kind(self.pattern_source(fold.body)) {
            Kind::Stored { axes, .. } if fold.counts && axes.len() == 2 => Reads::Length,
            _ if self.settled(fold).is_some() => Reads::FirstTerm,
            _ => Reads::All,
        }
    }

    /// Whether a product has a term for each pair of stored entries, with no formula to refuse one.
    pub(crate) fn keeps_patterns(&self, fold: &Fold<'m>) -> bool {
        let is_stored = |&side: &Id| matches!(self.kind(self.pattern_source(side)), Kind::Stored { .. });
        self.kind(fold.body).operands().iter().all(is_stored)
    }

    /// Whether it also has to add them all.
    pub(crate) fn has_every_term(&self, fold: &Fold<'m>) -> bool {
        self.settled(fold).is_none() && self.keeps_patterns(fold)
    }

    /// The node whose pattern this one only passes on.
    pub(crate) fn pattern_source(&self, id: Id) -> Id {
        if let Kind::Apply { input, .. } = *self.kind(id) { self.pattern_source(input) } else { id }
    }

    /// Whether a fold to a vector can scatter, which would need a nested product by its columns.
    pub(crate) fn can_push(&self, fold: &Fold<'m>) -> bool {
        !self.leaves(&[fold.body]).into_iter().any(|leaf| matches!(self.kind(leaf), Kind::Fold(_)))
    }

    /// The stored vector of a product that reads its values.
    pub(crate) fn multiplied_vector(&self, fold: &Fold<'m>) -> Option<Id> {
        let Kind::Intersect { a, b, function } = self.kind(fold.body) else { return None };
        let vector = fold.vector.filter(|&vector| matches!(self.kind(vector), Kind::Stored { .. }))?;
        let (side, matrix) = if vector == *a { (0, *b) } else { (1, *a) };
        (function.reads(side) && !self.leaves(&[matrix]).contains(&vector)).then_some(vector)
    }

    /// If a product only picks among the values of its vector, as labels spread: whether it picks the greatest.
    pub(crate) fn picks_greatest(&self, fold: &Fold<'m>) -> Option<bool> {
        let (vector, add) = (self.multiplied_vector(fold)?, fold.monoid.add.block);
        let Kind::Intersect { a, function, .. } = self.kind(fold.body) else { return None };
        let passes_on = function.block.yielded() == function.block.argument(usize::from(vector != *a));
        let has_one_type = add.arguments().all(|it| it.ty() == self.nodes[vector.0].element);
        match Operator::of_region(add).filter(|_| passes_on && has_one_type && !fold.counts)? {
            Operator::Min => Some(false),
            Operator::Max => Some(true),
            _ => None,
        }
    }
}
