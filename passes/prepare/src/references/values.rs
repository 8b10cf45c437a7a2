//! Makes each change a new value for the one name that it changes.
//!
//! A name is a variable here, and this is the construction of SSA form for structured control flow: a loop
//! or a branch that changes a name from outside carries it and yields it, and a function that changes a
//! parameter returns it.

use blastoff_dialects::ops::{func, scf};
use blastoff_ir::{Block, Mapping, Module, Op, Value};
use rustc_hash::FxHashMap;

use super::shared::restate_signature;
use super::{changed_by, update};

pub(super) fn thread(module: &Module) {
    let mut threader = Threader { module, changes: changes(module), current: Mapping::default() };
    for function in module.body().ops() {
        let parameters = threader.changes.remove(&function).unwrap_or_default();
        function.blocks().for_each(|block| threader.block(block, &parameters));
        if !parameters.is_empty() {
            function.remove_attribute("res_attrs");
            restate_signature(module, function);
        }
    }
}

/// The names from outside that each op changes. A function has its parameters, and a call the arguments for
/// those, in the same order.
fn changes<'m>(module: &'m Module) -> FxHashMap<Op<'m>, Vec<Value<'m>>> {
    let (mut pending, mut calls) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
    module.op().walk(&mut |op| match op.name() {
        func::CALL => calls.entry(op.text("callee")).or_default().push(op),
        _ => pending.extend(changed_by(op).map(|name| (op, name))),
    });
    let mut changes = FxHashMap::<_, Vec<_>>::default();
    while let Some((op, name)) = pending.pop() {
        let Some(around) = op.parent() else { continue };
        let is_parameter = name.definition().is_none() && around.name() == func::FUNC;
        if op.block() == name.block() && !is_parameter {
            continue;
        }
        let names = changes.entry(around).or_default();
        if names.contains(&name) {
            continue;
        }
        names.push(name);
        if !is_parameter {
            pending.push((around, name));
            continue;
        }
        for &call in calls.get(&around.symbol()).into_iter().flatten() {
            let argument = call.operand(name.position());
            changes.entry(call).or_default().push(argument);
            pending.push((call, argument));
        }
    }
    changes
}

struct Threader<'m> {
    module: &'m Module,
    changes: FxHashMap<Op<'m>, Vec<Value<'m>>>,
    /// What each name stands for at the op that is being visited, if not for itself.
    current: Mapping<'m>,
}

impl<'m> Threader<'m> {
    fn now(&self, name: Value<'m>) -> Value<'m> {
        self.current.get(&name).copied().unwrap_or(name)
    }

    /// Rewrites a block, whose terminator then also passes on the last values of `carried`.
    fn block(&mut self, block: Block<'m>, carried: &[Value<'m>]) {
        block.ops().for_each(|op| self.op(op));
        if !carried.is_empty() {
            block.terminator().append_operands(carried.iter().map(|&name| self.now(name)));
        }
    }

    fn op(&mut self, op: Op<'m>) {
        let (b, target) = (self.module.before(op), changed_by(op));
        op.operands().enumerate().for_each(|(index, name)| op.set_operand(index, self.now(name)));
        let names = self.changes.remove(&op).unwrap_or_default();
        let initial: Vec<_> = names.iter().map(|&name| self.now(name)).collect();
        let is_loop = matches!(op.name(), scf::FOR | scf::WHILE);
        if op.name() == scf::IF && !names.is_empty() && op.region(1).next().is_none() {
            op.append_block(1, b.nested(&[]).yielding(&[]));
        }
        let blocks: Vec<_> = op.blocks().collect();
        for &block in &blocks {
            for (&name, &value) in names.iter().zip(&initial) {
                self.current
                    .insert(name, if is_loop { block.add_argument(name.ty(), op.location()) } else { value });
            }
            self.block(block, &names);
        }
        if let Some(name) = target {
            self.current.insert(name, update::outcome(b, op));
            self.module.erase(op);
        } else if !names.is_empty() {
            // An op cannot gain results. Later uses of the old ones are looked up like any name.
            let outputs: Vec<_> = op.results().chain(names).collect();
            let wider =
                b.op(op.name()).operands(op.operands().chain(initial.into_iter().filter(|_| is_loop)));
            let wider = wider.attributes(op.attributes().filter(|&(name, _)| name != "res_attrs"));
            let wider = wider.results(outputs.iter().map(|output| output.ty())).regions(blocks).build();
            self.current.extend(outputs.into_iter().zip(wider.results()));
            self.module.erase(op);
        }
    }
}
