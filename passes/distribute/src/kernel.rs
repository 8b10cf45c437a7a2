//! A kernel on the shares of its operands.
//!
//! The owner computes: one axis of the result is split, and a rank makes all the entries at its own positions along
//! that. So each sum takes the same terms in the same order as in one process, and any semiring will do.
//!
//! | An operand that | Comes as |
//! |---|---|
//! | the split axis indexes | this rank's share of it |
//! | meets the entries of such a matrix, as `x` does in `A * x` | the entries within the *halo* of that matrix |
//! | does neither | all of it |
//!
//! A matrix is split along its longer side, and by rows if it is square. The formulas stay as they are, but that their
//! sizes are those of the shares, and that the positions which operators read are shifted by where the share starts.

use blastoff_dialects::formula::{Formula, Role};
use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Builder, Compare, Mapping, Op, OpName, Value};
use rustc_hash::FxHashMap;

use crate::Pass;
use crate::collectives::{self, Within, can_be_split, local_type};
use crate::expression::{Axis, COLUMN, Expression, Id, ROW};

impl<'m> Pass<'m> {
    pub(crate) fn kernel(&self, kernel: Op<'m>) {
        let expression = Expression::of(kernel);
        let mut totals = expression
            .roots
            .iter()
            .map(|&root| &expression.nodes[root])
            .filter(|it| it.value.ty().is_number());
        if !kernel.body(0).ops().all(|formula| self.functions.only_calculate(formula)) {
            self.note(
                kernel,
                "every rank does all of this on whole operands, as an operator does more than calculate",
            );
            return self.on_whole_operands(kernel);
        }
        if !totals.all(|total| total.monoid().is_none_or(|monoid| can_be_split(&monoid))) {
            self.note(
                kernel,
                "every rank does all of this on whole operands, as its sum must be taken in order",
            );
            return self.on_whole_operands(kernel);
        }
        if let Some(top) = top_fed_by(kernel) {
            return self.keeping_top(&expression, kernel, top);
        }
        let mut shares = Shares::new(self, self.module.before(kernel), &expression);
        let results = match shares.thin_fold() {
            Some(fold) => shares.by_owners_unless_thin(kernel, fold),
            None => shares.by_owners(kernel),
        };
        self.module.replace(kernel, &results);
    }

    /// Leaves nothing between a kernel and its `top_per_row`, so that the rest of each row is still never stored.
    fn keeping_top(&self, expression: &Expression<'m>, kernel: Op<'m>, top: Op<'m>) {
        let b = self.module.before(kernel);
        let mut shares = Shares::new(self, b, expression);
        let (sizes, by_rows) = (shares.sizes(expression.roots[0]), b.bool(true));
        shares.own.insert(ROW, by_rows);
        let local = shares.local_kernel(kernel).result(0);
        self.by_own_rows(top, local, by_rows, &sizes);
        self.module.erase(kernel);
    }
}

/// The `top_per_row` that stands just after a kernel, if that is its only use.
fn top_fed_by(kernel: Op<'_>) -> Option<Op<'_>> {
    let top = kernel.next().filter(|next| next.name() == graphblas::TOP_PER_ROW)?;
    (top.operand(0).definition() == Some(kernel) && top.operand(0).uses().len() == 1).then_some(top)
}

/// One way to share out a kernel, as it is being built.
#[derive(Clone)]
pub(crate) struct Shares<'a, 'm> {
    pub(crate) pass: &'a Pass<'m>,
    pub(crate) b: Builder<'m>,
    pub(crate) expression: &'a Expression<'m>,
    /// For each axis that can be the split one, whether it is.
    pub(crate) own: FxHashMap<Axis, Value<'m>>,
    /// The global size of a node along an axis.
    extents: FxHashMap<(Id, Axis), Value<'m>>,
}

impl<'a, 'm> Shares<'a, 'm> {
    pub(crate) fn new(pass: &'a Pass<'m>, b: Builder<'m>, expression: &'a Expression<'m>) -> Self {
        Self { pass, b, expression, own: FxHashMap::default(), extents: FxHashMap::default() }
    }

    /// The results of the kernel, of which each rank computes its own rows or columns.
    pub(crate) fn by_owners(&mut self, kernel: Op<'m>) -> Vec<Value<'m>> {
        let (b, expression) = (self.b, self.expression);
        let sizes = self.sizes(expression.roots[0]);
        let by_rows = match sizes[..] {
            [height, width] => {
                let by_rows = b.compare(Compare::Ge, height, width);
                self.own.insert(COLUMN, b.not(by_rows));
                by_rows
            }
            _ => b.bool(true),
        };
        self.own.insert(ROW, by_rows);
        let local = self.local_kernel(kernel);
        if !local.result(0).ty().is_number() {
            return vec![collectives::assemble(b, local.result(0), by_rows, &sizes, kernel.result(0).ty())];
        }
        let is_split = self.is_any_split(&sizes);
        let add = |root: Id| expression.nodes[root].monoid().map(|monoid| monoid.add);
        let totals = local.results().zip(&expression.roots);
        totals
            .map(|(partial, &root)| collectives::all_reduce(b, partial, is_split, add(root), None))
            .collect()
    }

    pub(crate) fn is_any_split(&self, sizes: &[Value<'m>]) -> Value<'m> {
        let longest = sizes.iter().copied().reduce(|a, b| self.b.maxsi(a, b));
        collectives::is_split(self.b, longest.expect("a tensor has a dimension"))
    }

    /// The global sizes of a node, or of what a total sums.
    pub(crate) fn sizes(&mut self, id: Id) -> Vec<Value<'m>> {
        let expression = self.expression;
        expression.nodes[id].axes.iter().map(|&axis| self.extent(id, axis)).collect()
    }

    /// The global size of a node along one of its axes, or along the one that it sums over. A size of 1 stretches.
    pub(crate) fn extent(&mut self, id: Id, axis: Axis) -> Value<'m> {
        if let Some(&known) = self.extents.get(&(id, axis)) {
            return known;
        }
        let (b, nodes) = (self.b, &self.expression.nodes);
        let given = nodes[id].given_sizes().into_iter().find(|&(_, own)| own == axis);
        let extent = match (given, nodes[id].dimension(axis)) {
            (Some((place, _)), _) => nodes[id].op().operand(place),
            (None, Some(dimension)) if nodes[id].formula.is_none() => {
                collectives::size(b, nodes[id].value, dimension)
            }
            _ => {
                let along = nodes[id].operands.iter().filter(|&&operand| nodes[operand].axes.contains(&axis));
                let stretched = |own, other| b.select(b.compare(Compare::Eq, own, b.index(1)), other, own);
                let extent = along.map(|&operand| self.extent(operand, axis)).reduce(stretched);
                extent.expect("an axis indexes some operand")
            }
        };
        *self.extents.entry((id, axis)).or_insert(extent)
    }

    /// What `first_own` or `num_own` says of a size if its axis is the split one, and else `otherwise`.
    fn if_own(&self, axis: Axis, query: OpName<'_>, size: Value<'m>, otherwise: Value<'m>) -> Value<'m> {
        match self.own.get(&axis) {
            None => otherwise,
            Some(own) if own.constant().is_some() => self.b.unary(query, size),
            Some(&own) => self.b.select(own, self.b.unary(query, size), otherwise),
        }
    }

    /// A copy of the kernel that works on this rank's shares.
    pub(crate) fn local_kernel(&mut self, kernel: Op<'m>) -> Op<'m> {
        let (b, expression) = (self.b, self.expression);
        let (mut locals, inner) = (self.shares_of_leaves(kernel), b.nested(&[]));
        for (id, node) in expression.nodes.iter().enumerate().filter(|(_, node)| node.formula.is_some()) {
            let copy = inner.copy(node.op(), &mut Mapping::default());
            let places =
                (0..copy.operand_count()).filter(|&place| !node.op().operand(place).ty().is_number());
            places.zip(&node.operands).for_each(|(place, operand)| copy.set_operand(place, locals[operand]));
            for (place, axis) in node.given_sizes() {
                let size = copy.operand(place);
                copy.set_operand(place, self.if_own(axis, graphblas::NUM_OWN, size, size));
            }
            self.shift_positions(id, copy);
            copy.result(0).set_type(local_type(b, node.value.ty()));
            locals.insert(id, copy.result(0));
        }
        let results: Vec<_> = expression.roots.iter().map(|root| locals[root]).collect();
        let body = Role::Result.end(inner, &results);
        b.op(graphblas::FUSED).results(results.iter().map(|result| result.ty())).region(body).build()
    }

    /// Has the operator of a node's `copy` read global positions.
    fn shift_positions(&mut self, id: Id, copy: Op<'m>) {
        let (b, node) = (self.b, &self.expression.nodes[id]);
        for (position, axis) in node.positions() {
            if !self.own.contains_key(&axis) {
                continue;
            }
            let size = self.extent(id, axis);
            let start = self.if_own(axis, graphblas::FIRST_OWN, size, b.index(0));
            let mut operators = node.op().blocks().zip(copy.blocks());
            let (_, operator) = operators.find(|pair| pair.0 == position.block()).expect("it is the node's");
            let local = operator.argument(position.position());
            let (uses, first) = (local.uses(), operator.first().expect("an operator yields"));
            let global = b.module().before(first).addi(local, start);
            uses.into_iter().for_each(|it| it.op.set_operand(it.index, global));
        }
    }

    /// The local tensor for each leaf. Those that the kernel could update come last, and so need no copy.
    fn shares_of_leaves(&mut self, kernel: Op<'m>) -> FxHashMap<Id, Value<'m>> {
        let (b, nodes, halos) = (self.b, &self.expression.nodes, self.halos(kernel));
        let mut leaves: Vec<_> = (0..nodes.len()).filter(|&id| nodes[id].formula.is_none()).collect();
        leaves.sort_by_key(|leaf| !halos.contains_key(leaf));
        let share = |leaf: Id| {
            let is_own = |axis| self.own.get(axis).copied().unwrap_or_else(|| b.bool(false));
            let own: Vec<_> = nodes[leaf].axes.iter().map(is_own).collect();
            (leaf, collectives::share(b, nodes[leaf].value, &own, halos.get(&leaf).copied()))
        };
        leaves.into_iter().map(share).collect()
    }

    /// The halo of each leaf that is not needed at all positions along an axis.
    fn halos(&self, kernel: Op<'m>) -> FxHashMap<Id, Within<'m>> {
        let (expression, mut halos) = (self.expression, FxHashMap::default());
        let mut apply = |halo, axis, leaves: &[Id]| {
            halos.extend(
                leaves
                    .iter()
                    .filter_map(|&leaf| Some((leaf, (halo, expression.nodes[leaf].dimension(axis)?)))),
            );
        };
        for (id, axis) in expression.folds().filter(|(_, axis)| !self.own.contains_key(axis)) {
            let node = &expression.nodes[id];
            let factors = if matches!(node.formula, Some(Formula::Multiply { .. })) { 2 } else { 1 };
            let bounds: Vec<_> =
                node.operands[..factors].iter().filter_map(|&it| expression.bound(it)).collect();
            let vectors = expression.leaves_along(axis, 1);
            if bounds.len() < 2 && vectors.is_empty() {
                continue;
            }
            let renumbers =
                expression.is_anonymous(axis) && expression.leaves_along(axis, 2).len() == bounds.len();
            let front = node.operands[..factors].iter().find(|factor| renumbers && vectors.contains(factor));
            let front = front.map(|&leaf| expression.nodes[leaf].value);
            let Some(halo) = self.halo(&bounds, axis, renumbers, front) else {
                self.pass.note(
                    kernel,
                    "every rank fetches all of an operand here, as no one matrix bounds what it needs",
                );
                continue;
            };
            apply(halo, axis, &vectors);
            apply(halo, axis, if renumbers || bounds.len() == 2 { &bounds } else { &[] });
        }
        let bound = if let [root] = expression.roots[..] { expression.bound(root) } else { None };
        for &axis in expression.axes().iter().filter(|_| expression.axes().len() == 2) {
            let vectors = expression.leaves_along(axis, 1);
            if !vectors.is_empty()
                && let Some(halo) = self.halo(bound.as_slice(), axis, false, None)
            {
                apply(halo, axis, &vectors);
            }
        }
        halos
    }

    /// The halo along an axis of whichever of some matrices is split along its other one.
    fn halo(
        &self,
        matrices: &[Id],
        axis: Axis,
        renumbers: bool,
        front: Option<Value<'m>>,
    ) -> Option<Value<'m>> {
        let source = |&id: &Id| {
            let node = &self.expression.nodes[id];
            let dimension = node.dimension(axis)?;
            Some((node.value, dimension, *self.own.get(&node.axes[1 - dimension])?))
        };
        let halo = |b, (matrix, dimension, own)| {
            vec![collectives::halo(b, matrix, dimension, own, renumbers, front)]
        };
        match matrices.iter().filter_map(source).collect::<Vec<_>>()[..] {
            [only] => halo(self.b, only).pop(),
            [first, second] => self.b.if_else(first.2, |b| halo(b, first), |b| halo(b, second)).pop(),
            _ => None,
        }
    }
}
