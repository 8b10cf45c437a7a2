//! Lets the loads of a sum's terms become memory operands.
//!
//! A loop that tests at its bottom passes its sum both round and out. Cranelift takes all that such a value is made
//! from to be used twice, and then merges no load into its user. If the test has a block of its own, with the sum as
//! a parameter, the sum has one use. The jump to that block costs nothing, as it falls through.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{BlockArg, Function, Inst, InstBuilder, Opcode, Value};

/// Splits each loop of one block that carries sums of floats. No optimisation may follow, or it would undo that.
pub(crate) fn split(function: &mut Function) {
    let tests = function.layout.blocks().filter_map(|block| function.layout.last_inst(block));
    for test in tests.collect::<Vec<_>>() {
        let sums = sums_carried_by(function, test);
        if sums.is_empty() {
            continue;
        }
        let (body, latch) = (function.layout.inst_block(test), function.dfg.make_block());
        function.layout.split_block(latch, test);
        let mut arguments = Vec::new();
        for sum in sums {
            let ty = function.dfg.value_type(sum);
            arguments.push(BlockArg::Value(function.dfg.replace_result(sum, ty)));
            function.dfg.attach_block_param(latch, sum);
        }
        FuncCursor::new(function)
            .at_bottom(body.expect("the test is in a block"))
            .ins()
            .jump(latch, &arguments);
    }
}

/// The sums that a branch passes to its own block, if they are made there and have no other use there.
fn sums_carried_by(Function { stencil, .. }: &Function, test: Inst) -> Vec<Value> {
    let (dfg, layout) = (&stencil.dfg, &stencil.layout);
    let Some(block) = layout.inst_block(test) else { return Vec::new() };
    let calls = dfg.insts[test].branch_destination(&dfg.jump_tables, &dfg.exception_tables);
    let back = calls.iter().filter(|call| call.block(&dfg.value_lists) == block);
    let carried =
        back.flat_map(|call| call.args(&dfg.value_lists)).filter_map(|argument| argument.as_value());
    let is_addition =
        |inst| dfg.insts[inst].opcode() == Opcode::Fadd && layout.inst_block(inst) == Some(block);
    let is_used =
        |sum| layout.block_insts(block).any(|inst| inst != test && dfg.inst_values(inst).any(|x| x == sum));
    let mut sums: Vec<_> =
        carried.filter(|&sum| dfg.value_def(sum).inst().is_some_and(is_addition) && !is_used(sum)).collect();
    sums.sort_unstable();
    sums.dedup();
    sums
}
