//! What the runtime must know of a variant: its operands, and the loops for which it lists positions.

use blastoff_abi::plan::{
    self, Argument, Axis, Cover, Dense, Direction, MatrixOperand, Nest, Operand, Output, Plan, Sharing, Size,
    Spent, Stored, Target, VectorFold, VectorOperand,
};
use blastoff_ir::{Attribute, Value};

use crate::graph::{Extent, Fold, Graph, Id, Kind, OUTER, Results};
use crate::runtime::constant_word;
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
        for id in graph.ids() {
            if let Kind::Stored { tensor, axes } = graph.kind(id)
                && let &[axis] = &axes[..]
            {
                operands.vectors.push(VectorOperand { argument: operands.argument(*tensor), axis });
            }
        }
        let mut walk = |roots: &[Id], walked: Axis, only_if| {
            for matrix in graph.leaves(roots).into_iter().filter(|&leaf| graph.is_matrix(leaf)) {
                let operand = MatrixOperand { only_if, ..operands.by_rows(matrix, walked) };
                match operands.matrices.iter_mut().find(|known| known.is_same_view(operand)) {
                    Some(known) => known.only_if = only_if.filter(|_| known.only_if == only_if),
                    None => operands.matrices.push(operand),
                }
            }
        };
        graph.inner.into_iter().for_each(|inner| walk(&graph.roots(), inner, None));
        for (_, fold) in graph.folds() {
            let [gathering, scattering] =
                [Direction::Gather, Direction::Scatter].map(|it| Some((fold.number, it)));
            match fold.product {
                Some(product) => {
                    walk(&[product.left], fold.axis, None);
                    walk(&[product.right], product.columns, scattering);
                    if schedule.gathers(fold) {
                        walk(&[product.right], fold.axis, gathering);
                    }
                }
                None if schedule.scatters(fold) => {
                    walk(&[fold.body], fold.axis, gathering);
                    walk(&[fold.body], OUTER, scattering);
                }
                None => walk(&[fold.body], fold.axis, None),
            }
        }
        operands
    }

    /// The place of a value among the launch's arguments.
    pub(crate) fn argument(&self, value: Value<'m>) -> Argument {
        self.arguments.iter().position(|&argument| argument == value).expect("the kernel captures the value")
    }

    /// The number of a stored vector.
    pub(crate) fn vector(&self, id: Id) -> usize {
        let Kind::Stored { tensor, axes } = self.graph.kind(id) else { unreachable!("the node is stored") };
        let operand = VectorOperand { argument: self.argument(*tensor), axis: axes[0] };
        self.vectors.iter().position(|&known| known == operand).expect("every stored vector is an operand")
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
        MatrixOperand { argument: self.argument(*tensor), transposed, axes, only_if: None }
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
                Condition::Always => plan::Condition::Always,
                Condition::ShorterSide => plan::Condition::ShorterSide,
            },
            by_columns: graph.dimensions[0] != OUTER,
            axes: graph.axes.iter().map(|extents| extents.iter().map(size).collect()).collect(),
            vectors: self.vectors.clone(),
            matrices: self.matrices.clone(),
            folds: graph.folds().map(|(id, fold)| self.fold(schedule, id, fold)).collect(),
            nest: self.nest(&schedule.outer, graph.inner),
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
            });
        }
        let (pull, inner) = (schedule.sum(fold, Method::Pull), Some(fold.axis));
        let terms = self.in_operands(&graph.covers.entries(fold.body), inner);
        let dense = pull.and_then(|pull| pull.helper).map(|vector| {
            let can_pad = |identity: &Attribute<'m>| {
                fold.drop_identity && identity.ty() == Some(graph.nodes[vector.0].element)
            };
            let padding = fold.monoid.identity.constant().filter(can_pad).and_then(constant_word);
            Dense { vector: self.vector(vector), padding }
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
        let stored = Stored {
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
            let is_walked = schedule.inner.as_ref().and_then(|inner| inner.row(graph)).is_some_and(is_target);
            let may_overwrite = is_read_once && is_walked && graph.folds().next().is_none();
            Spent { argument: self.argument(target), may_overwrite }
        });
        Stored { copies: graph.copied(root).map(|tensor| self.argument(tensor)), spent, ..stored }
    }
}
