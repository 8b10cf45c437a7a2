//! Finds the tensors that may be changed while they have two names.

use blastoff_dialects::ops::{builtin, func, scf};
use blastoff_dialects::types::is_sparse;
use blastoff_ir::{Module, Op, Use, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::shared::Names;
use super::{accessed_part, changed_by};
use crate::Result;
use crate::arrays::is_contained;

/// A partition of the names of tensors, in which the names of one object are never apart.
pub(super) struct Classes<'m> {
    ops: Vec<Op<'m>>,
    functions: FxHashMap<&'m str, Op<'m>>,
    /// The calls of each function that has a body.
    calls: FxHashMap<Op<'m>, Vec<Op<'m>>>,
    /// A forest, in which the root of a tree stands for a class.
    parents: FxHashMap<Value<'m>, Value<'m>>,
    /// Each operand that passes a tensor on.
    links: Vec<Use<'m>>,
    /// The names that get their tensor from a link, and not from an op that makes it.
    receivers: FxHashSet<Value<'m>>,
}

impl<'m> Classes<'m> {
    pub(super) fn of(module: &'m Module) -> Self {
        let (ops, functions) = (module.op().find_all(|_| true), crate::functions(module));
        let (calls, parents, links, receivers) = Default::default();
        let mut classes = Self { ops: ops.clone(), functions, calls, parents, links, receivers };
        for &op in &ops {
            if let Some(callee) = classes.callee(op) {
                classes.calls.entry(callee).or_default().push(op);
            }
        }
        for op in ops {
            for (index, source) in op.operands().enumerate().filter(|operand| is_sparse(operand.1.ty())) {
                let Some(receivers) = classes.receivers_of(op, index) else { continue };
                classes.links.push(Use { op, index });
                for receiver in receivers {
                    classes.receivers.insert(receiver);
                    let roots = (classes.root(receiver), classes.root(source));
                    classes.parents.extend((roots.0 != roots.1).then_some(roots));
                }
            }
        }
        classes
    }

    fn callee(&self, op: Op<'m>) -> Option<Op<'m>> {
        let name = (op.name() == func::CALL).then(|| op.text("callee"))??;
        self.functions.get(name).copied().filter(|function| function.region(0).next().is_some())
    }

    /// The names that an operand may become, if the op passes it on.
    fn receivers_of(&self, op: Op<'m>, index: usize) -> Option<Vec<Value<'m>>> {
        let around = op.parent()?;
        Some(match (op.name(), around.name()) {
            (scf::FOR, _) => vec![op.body(0).argument(index - 2), op.result(index - 3)],
            (scf::WHILE, _) => vec![op.body(0).argument(index)],
            (scf::YIELD, scf::IF) => vec![around.result(index)],
            (scf::YIELD, scf::FOR) => vec![around.body(0).argument(index + 1), around.result(index)],
            (scf::YIELD, scf::WHILE) => vec![around.body(0).argument(index)],
            (scf::CONDITION, _) => vec![around.body(1).argument(index - 1), around.result(index - 1)],
            (func::RETURN, _) => {
                self.calls.get(&around).into_iter().flatten().map(|call| call.result(index)).collect()
            }
            _ => vec![self.callee(op)?.body(0).argument(index)],
        })
    }

    fn root(&mut self, name: Value<'m>) -> Value<'m> {
        let path: Vec<_> =
            std::iter::successors(Some(name), |name| self.parents.get(name).copied()).collect();
        let (&root, below) = path.split_last().expect("a path starts at the name");
        self.parents.extend(below.iter().map(|&name| (name, root)));
        root
    }

    fn roots(&mut self, names: Vec<Value<'m>>) -> FxHashSet<Value<'m>> {
        names.into_iter().map(|name| self.root(name)).collect()
    }

    /// All names of the classes that cannot become values.
    pub(super) fn shared_names(mut self) -> Result<Names<'m>> {
        let ops = std::mem::take(&mut self.ops);
        let accessors = || ops.iter().filter(|&&op| accessed_part(op).is_some());
        let is_exposed = |op: &&Op<'m>| !is_contained(op.result(0), &|_, _| false);
        let exposed = accessors().filter(is_exposed).map(|op| op.operand(0));
        let changed = self.roots(ops.iter().filter_map(|&op| changed_by(op)).chain(exposed).collect());
        self.refuse_indirect_calls(&ops, &changed)?;

        let mut shared = self.roots(accessors().map(|op| op.operand(0)).collect());
        shared.retain(|root| changed.contains(root));
        for link in self.links.clone() {
            let root = self.root(link.op.operand(link.index));
            if changed.contains(&root) && !shared.contains(&root) && !self.is_sole_name_after(link) {
                shared.insert(root);
            }
        }
        // A new value can leave only the regions that `values` knows.
        for &op in &ops {
            let is_known = |around: Op<'m>| {
                matches!(around.name(), scf::IF | scf::FOR | scf::WHILE | func::FUNC | builtin::MODULE)
            };
            if (changed_by(op).is_some() || self.callee(op).is_some())
                && !op.ancestors().skip(1).all(is_known)
            {
                let roots = self.roots(op.operands().filter(|operand| is_sparse(operand.ty())).collect());
                shared.extend(roots.into_iter().filter(|root| changed.contains(root)));
            }
        }

        let defined = ops.iter().flat_map(|op| op.defined_values());
        let all = defined.filter(|&name| is_sparse(name.ty()) && shared.contains(&self.root(name))).collect();
        Ok(Names { all, receivers: self.receivers, links: self.links.into_iter().collect() })
    }

    /// Links cannot be followed through a function that is a value, so its tensors must not change.
    fn refuse_indirect_calls(&mut self, ops: &[Op<'m>], changed: &FxHashSet<Value<'m>>) -> Result {
        for &op in ops {
            let mut crossing: Vec<_> = match op.name() {
                func::CALL_INDIRECT => op.operands().chain(op.results()).collect(),
                func::CONSTANT => {
                    let body = op.text("value").and_then(|name| self.functions.get(name)?.region(0).next());
                    body.into_iter()
                        .flat_map(|body| body.arguments().chain(body.terminator().operands()))
                        .collect()
                }
                _ => continue,
            };
            crossing.retain(|value| is_sparse(value.ty()));
            if !self.roots(crossing).is_disjoint(changed) {
                return Err(
                    op.error("a tensor that is changed in place cannot pass through an indirect call")
                );
            }
        }
        Ok(())
    }

    /// Whether the old name is of no more use once a link has given the tensor a new one.
    ///
    /// A call only borrows: its parameter is the one name until it returns, and must not be passed on itself.
    fn is_sole_name_after(&self, link: Use<'m>) -> bool {
        let (op, name) = (link.op, link.op.operand(link.index));
        if op.name() == func::CALL {
            return op.operands().filter(|&operand| operand == name).count() == 1;
        }
        if name.definition().is_none()
            && name.block().parent().is_some_and(|parent| parent.name() == func::FUNC)
        {
            let calls = op.parent().and_then(|function| self.calls.get(&function));
            return op.name() == func::RETURN
                && calls.into_iter().flatten().all(|call| call.result(link.index).is_unused());
        }
        // A loop between the name and the link would pass it on again.
        let mut between =
            op.ancestors().take_while(|inner| inner.block() != name.block()).filter_map(Op::parent);
        between.all(|around| around.name() == scf::IF)
            && name.uses().iter().all(|&other| other == link || is_done(other.op, op))
    }
}

/// Whether `user` cannot run once `op` has begun, given that no loop repeats both.
fn is_done<'m>(user: Op<'m>, op: Op<'m>) -> bool {
    let mut pairs = op.ancestors().filter_map(|ours| Some((user.ancestor_in(ours.block())?, ours)));
    // If one op holds both, they are in different branches of it.
    pairs
        .next()
        .is_some_and(|(theirs, ours)| if theirs == ours { ours != op } else { theirs.is_before(ours) })
}
