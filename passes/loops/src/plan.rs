//! What the runtime must know of a variant: its operands, and the loops for which it lists positions.

use blastoff_abi::ValueType;
use blastoff_abi::plan::{
    self, Argument, Axis, Cover, Dense, Direction, MatrixOperand, Nest, Number, Operand, Output, Panels,
    Plan, Reads, Sharing, Size, Spent, Stored, Takes, Target, VectorFold, VectorOperand,
};
use blastoff_ir::{Attribute, Value};

use crate::graph::{Extent, Fold, Graph, INNER, Id, Kind, OUTER, Results};
use crate::runtime::{constant_word, value_type};
use crate::schedule::{Condition, Loop, Method, Schedule, Sink, Variant};

/// The numbers by which a plan and its code refer to what a launch is given.
pub(crate) struct Operands<'k, 'm> {
    graph: &'k Graph<'m>,
    arguments: &'k [Value<'m>],
    vectors: Vec<VectorOperand>,
    matrices: Vec<MatrixOperand>,
}

impl<'k, 'm> Operands<'k, 'm> {
    pub(crate) fn of(Variant { graph, schedule, .. }: &'k Variant<'m>, arguments: &'k [Value<'m>]) -> Self {
        let mut operands = Self { graph, arguments, vectors: Vec::new(), matrices: Vec::new() };
        operands.vectors = graph.ids().filter_map(|id| operands.as_vector(id)).collect();
        let mut walk = |roots: &[Id], walked: Axis, only_if, takes| {
            for matrix in graph.leaves(roots).into_iter().filter(|&leaf| graph.is_matrix(leaf)) {
                let takes = if schedule.blocks.contains(&matrix) { Takes::Block } else { takes };
                let operand = MatrixOperand { only_if, takes, ..operands.by_rows(matrix, walked) };
                match operands.matrices.iter_mut().find(|known| known.is_same_view(operand)) {
                    Some(known) => {
                        known.only_if = only_if.filter(|_| known.only_if == only_if);
                        known.takes = if known.takes == takes { takes } else { Takes::Rows };
                    }
                    None => operands.matrices.push(operand),
                }
            }
        };
        graph.inner.into_iter().for_each(|inner| walk(&graph.roots(), inner, None, Takes::RowsOrBlock));
        for (_, fold) in graph.folds() {
            let [gathering, scattering] =
                [Direction::Gather, Direction::Scatter].map(|it| Some((fold.number, it)));
            let pulled = if graph.reads(fold) == Reads::Length { Takes::Rows } else { Takes::RowsOrBlock };
            match fold.product {
                Some(product) => {
                    walk(&[product.left], fold.axis, None, Takes::Rows);
                    walk(&[product.right], product.columns, scattering, Takes::Rows);
                    if schedule.gathers(fold) {
                        walk(&[product.right], fold.axis, gathering, Takes::Rows);
                    }
                }
                None if schedule.scatters(fold) => {
                    walk(&[fold.body], fold.axis, gathering, pulled);
                    walk(&[fold.body], OUTER, scattering, Takes::RowsOrBlock);
                }
                None => walk(&[fold.body], fold.axis, None, pulled),
            }
        }
        operands
    }

    fn as_vector(&self, id: Id) -> Option<VectorOperand> {
        let Kind::Stored { tensor, axes } = self.graph.kind(id) else { return None };
        let (argument, &[axis]) = (self.argument(*tensor), &axes[..]) else { return None };
        let words = self.graph.is_words(id).then(|| self.graph.stored_axes(id)[0] == INNER);
        let ty = if words.is_some() { ValueType::I64 } else { value_type(tensor.ty().element()) };
        Some(VectorOperand { argument, axis, ty, words })
    }

    /// The place of a value among the launch's arguments.
    pub(crate) fn argument(&self, value: Value<'m>) -> Argument {
        self.arguments.iter().position(|&argument| argument == value).expect("the kernel captures the value")
    }

    /// The number of a stored vector.
    pub(crate) fn vector(&self, id: Id) -> usize {
        self.vectors
            .iter()
            .position(|&known| Some(known) == self.as_vector(id))
            .expect("every stored vector is an operand")
    }

    /// The number of a stored matrix whose rows run along `walked`, and its other axis.
    pub(crate) fn matrix(&self, id: Id, walked: Axis) -> (usize, Axis) {
        let operand = self.by_rows(id, walked);
        let number = self.matrices.iter().position(|known| known.is_same_view(operand));
        (number.expect("the schedule walks the matrix this way"), operand.axes[0])
    }

    fn by_rows(&self, id: Id, walked: Axis) -> MatrixOperand {
        let Kind::Stored { tensor, axes } = self.graph.kind(id) else { unreachable!("the node is stored") };
        let transposed = axes[0] == walked;
        let axes = [axes[usize::from(transposed)], walked];
        MatrixOperand {
            argument: self.argument(*tensor),
            transposed,
            axes,
            only_if: None,
            ty: value_type(tensor.ty().element()),
            takes: Takes::Rows,
        }
    }

    /// The plan of the variant that these are the operands of.
    pub(crate) fn plan(&self, variant: &Variant<'m>, parts: Vec<plan::Part>) -> Plan {
        let (graph, schedule) = (self.graph, &variant.schedule);
        let size = |extent: &Extent<'m>| match *extent {
            Extent::Dimension(tensor, dimension) => Size::Dimension(self.argument(tensor), dimension),
            Extent::Given(size) => match size.constant().and_then(Attribute::as_integer) {
                Some(size) => Size::Fixed(size as u64),
                None => Size::Given(self.argument(size)),
            },
        };
        Plan {
            condition: match variant.condition {
                Condition::Symmetric(matrix) => plan::Condition::Symmetric(self.argument(matrix)),
                Condition::Cheaper => plan::Condition::Cheaper,
                Condition::Bits => plan::Condition::Bits,
                Condition::InPlace => plan::Condition::InPlace,
                Condition::Blocks => plan::Condition::Blocks,
                Condition::Always => plan::Condition::Always,
                Condition::ShorterSide => plan::Condition::ShorterSide,
            },
            by_columns: graph.dimensions[0] != OUTER,
            axes: graph.axes.iter().map(|extents| extents.iter().map(size).collect()).collect(),
            vectors: self.vectors.clone(),
            matrices: self.matrices.clone(),
            folds: graph.folds().map(|(id, fold)| self.fold(schedule, id, fold)).collect(),
            nest: self.nest(&schedule.outer, graph.inner),
            panels: graph.ids().any(|id| graph.is_words(id)).then(|| Panels {
                axis: INNER,
                uniform: graph.entry_value.uniform.and_then(constant_word),
                copies: graph.entry_value.copies.map(|matrix| self.argument(matrix)),
            }),
            output: match graph.results {
                Results::Tensor { root, target } => Output::Tensor(self.stored(schedule, root, target)),
                Results::Numbers(ref totals) => {
                    Output::Numbers { count: totals.len(), only_tested: schedule.sink == Sink::Test }
                }
            },
            parts,
            calls_out: graph.calls_out(),
        }
    }

    fn fold(&self, schedule: &Schedule, id: Id, fold: &Fold<'m>) -> plan::Fold {
        let graph = self.graph;
        let demand = |inner| self.in_operands(graph.covers.demand(id), inner);
        if let Some(product) = fold.product {
            return plan::Fold::Product(plan::Product {
                left: self.matrix(product.left, fold.axis).0,
                right: self.matrix(product.right, product.columns).0,
                demand: schedule.gathers(fold).then(|| demand(Some(product.columns))),
                may_scatter: schedule.scatters(fold),
                has_tiles: schedule.sum(fold, Method::Tiles).is_some(),
                has_dense_dots: schedule.sum(fold, Method::DenseDots).is_some(),
                takes_library: schedule.sum(fold, Method::Library).is_some(),
                zero: fold.monoid.identity.constant().filter(|_| fold.drop_identity).and_then(constant_word),
            });
        }
        let (pull, inner) = (schedule.sum(fold, Method::Pull), Some(fold.axis));
        let terms = self.in_operands(&graph.covers.entries(fold.body), inner);
        let dense = pull.and_then(|pull| pull.helper).map(|vector| {
            let can_pad = |identity: &Attribute<'m>| {
                fold.drop_identity && identity.ty() == Some(graph.nodes[vector.0].element)
            };
            let padding = fold.monoid.identity.constant().filter(can_pad).and_then(constant_word);
            Dense { vector: self.vector(vector), padding, picks_greatest: graph.picks_greatest(fold) }
        });
        plan::Fold::Vector(VectorFold {
            demand: demand(None),
            pull: Nest { outer: OUTER, inner, cover: terms, ordered: false, sharing: Sharing::Never },
            may_pull: pull.is_some(),
            push: schedule.sum(fold, Method::Push).map(|push| self.nest(&push.loops[0], Some(OUTER))),
            reads: graph.reads(fold),
            dense,
        })
    }

    fn nest(&self, outer: &Loop, inner: Option<Axis>) -> Nest {
        let cover = self.in_operands(&outer.walks, inner);
        Nest { outer: outer.axis, inner, cover, ordered: outer.ascending, sharing: outer.sharing }
    }

    /// A cover in the plan's terms, for loops whose inner axis is `inner`.
    fn in_operands(&self, cover: &Cover<Id>, inner: Option<Axis>) -> Cover<Operand> {
        cover.substitute(&mut |&id| {
            Cover::Of(match (self.graph.kind(id), inner) {
                (Kind::Stored { axes, .. }, _) if axes.len() == 1 => Operand::Vector(self.vector(id)),
                (Kind::Stored { .. }, Some(inner)) => Operand::Matrix(self.matrix(id, inner).0),
                (Kind::Gate { condition }, _) => Operand::Flag(self.argument(*condition)),
                (Kind::Fold(fold), _) => Operand::Fold(fold.number),
                _ => return Cover::All,
            })
        })
    }

    /// How a resulting tensor is stored.
    fn stored(&self, schedule: &Schedule, root: Id, target: Option<Value<'m>>) -> Stored {
        let graph = self.graph;
        let keeps_symmetry = graph.nodes.iter().all(|node| match &node.kind {
            Kind::Stored { axes, .. } => axes.len() == 2,
            Kind::Fold(_) => false,
            Kind::Combine { inputs, function, .. } => !function.reads_positions(inputs.len()),
            kind => kind.function().is_none_or(|function| !function.reads_positions(kind.operands().len())),
        });
        let number = |value: Value<'m>| match value.constant() {
            Some(constant) => constant_word(constant).map(Number::Fixed),
            None => Some(Number::Given(self.argument(value))),
        };
        let stored = Stored {
            ty: value_type(graph.nodes[root.0].element),
            background: graph.background(root).and_then(number),
            uniform: graph.uniform(root).and_then(constant_word),
            keeps_symmetry,
            ..Stored::default()
        };
        if schedule.sink == Sink::Update {
            let read_as = graph.changes().and_then(|changes| changes.read_as).and_then(constant_word);
            return Stored {
                target: target.map(|it| Target { argument: self.argument(it), read_as }),
                ..stored
            };
        }
        let spent = target.map(|target| {
            let is_target = |id| matches!(graph.kind(id), Kind::Stored { tensor, .. } if *tensor == target);
            let is_read_once = graph.ids().filter(|&id| is_target(id)).count() == 1;
            let is_walked = !schedule.is_dense()
                && schedule.inner.as_ref().and_then(|inner| inner.row(graph)).is_some_and(is_target);
            let may_overwrite = is_read_once && is_walked && graph.folds().next().is_none();
            Spent { argument: self.argument(target), may_overwrite }
        });
        Stored { copies: graph.copied(root).map(|tensor| self.argument(tensor)), spent, ..stored }
    }
}
