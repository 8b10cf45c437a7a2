//! Gives one name to a tensor that a loop, a branch or a function surely hands back as it got it.
//!
//! Files pass the tensors that they update round loops out of habit, and go on using the old names. That
//! would otherwise make them shared. An empty tensor takes the place that is left, until the optimiser
//! drops it.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::ops::{func, scf};
use blastoff_dialects::types::{is_sparse, rank};
use blastoff_ir::{Module, Op, Value};
use rustc_hash::FxHashMap;

pub(super) fn forward(module: &Module) {
    // For each function so far, the parameter that each result is. Callees tend to come first.
    let mut returned = FxHashMap::default();
    for function in module.body().ops() {
        for op in function.find_all(|op| op.name() == func::CALL) {
            forward_call(op, &returned);
        }
        for op in function.find_all(|op| op.dialect() == scf::DIALECT).into_iter().rev() {
            match op.name() {
                scf::IF => forward_if(module, op),
                scf::FOR => forward_for(module, op),
                scf::WHILE => forward_while(module, op),
                _ => {}
            }
        }
        if let (Some(name), &[body]) = (function.symbol(), &function.blocks().collect::<Vec<_>>()[..]) {
            let is_parameter = |value: Value<'_>| value.definition().is_none() && is_sparse(value.ty());
            let parameter = |value| is_parameter(value).then(|| value.position());
            returned.insert(name, body.terminator().operands().map(parameter).collect());
        }
    }
    module.op().find_all(|op| op.name() == func::CALL).into_iter().for_each(|op| forward_call(op, &returned));
}

fn forward_call(op: Op<'_>, returned: &FxHashMap<&str, Vec<Option<usize>>>) {
    let parameters = op.text("callee").and_then(|name| returned.get(name)).into_iter().flatten();
    for (result, parameter) in op.results().zip(parameters) {
        parameter.iter().for_each(|&parameter| result.replace_uses(op.operand(parameter)));
    }
}

/// Puts an empty tensor in place of an operand.
fn vacate<'m>(module: &'m Module, op: Op<'m>, index: usize) {
    let (b, ty) = (module.before(op), op.operand(index).ty());
    op.set_operand(index, b.empty(ty, &vec![b.index(0); rank(ty)]));
}

fn forward_if<'m>(module: &'m Module, op: Op<'m>) {
    for result in op.results().filter(|result| is_sparse(result.ty())) {
        let (ends, index) = ([0, 1].map(|branch| op.body(branch).terminator()), result.position());
        if ends[0].operand(index) == ends[1].operand(index) {
            result.replace_uses(ends[0].operand(index));
            ends.into_iter().for_each(|end| vacate(module, end, index));
        }
    }
}

fn forward_for<'m>(module: &'m Module, op: Op<'m>) {
    let (body, end) = (op.body(0), op.body(0).terminator());
    for result in op.results().filter(|result| is_sparse(result.ty())) {
        let index = result.position();
        let (initial, carried) = (op.operand(index + 3), body.argument(index + 1));
        if [initial, carried].contains(&end.operand(index)) {
            [carried, result].into_iter().for_each(|name| name.replace_uses(initial));
            end.set_operand(index, carried);
            vacate(module, op, index + 3);
        }
    }
}

fn forward_while<'m>(module: &'m Module, op: Op<'m>) {
    let [before, after] = [0, 1].map(|region| op.body(region));
    let (condition, end) = (before.terminator(), after.terminator());
    for tested in before.arguments().filter(|argument| is_sparse(argument.ty())) {
        let (index, initial) = (tested.position(), op.operand(tested.position()));
        let next = end.operand(index);
        let came_through = next.definition().is_none() && next.block() == after;
        if next == initial || came_through && condition.operand(next.position() + 1) == tested {
            tested.replace_uses(initial);
            vacate(module, op, index);
            vacate(module, end, index);
        }
    }
    for passed in after.arguments().filter(|argument| is_sparse(argument.ty())) {
        let (index, source) = (passed.position(), condition.operand(passed.position() + 1));
        if !source.is_within(op) {
            [passed, op.result(index)].into_iter().for_each(|name| name.replace_uses(source));
            vacate(module, condition, index + 1);
        }
    }
}
