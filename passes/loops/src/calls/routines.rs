//! The call that each op of `Routines.td` becomes.

use std::iter::successors;

use blastoff_dialects::ops::graphblas;
use blastoff_dialects::storage::prunes_rows;
use blastoff_ir::{Builder, Op};

use super::call::Call;
use super::regions::Outlined;
use crate::runtime::{Runtime, from_word, to_word};

/// Replaces such an op, and leaves any other.
pub(super) fn lower<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    let call = Call::new(runtime, b, op.name().mnemonic());
    let operand = |index| op.operand(index);
    let call = match op.name() {
        graphblas::GATHER | graphblas::ORTHONORMAL => call.words(op.operands()),
        graphblas::SOLVE => call.words(op.operands()).text(op.attribute("message")),
        graphblas::RESHAPE => {
            call.word(operand(0)).dimensions(op.operands().skip(1)).constant(op.operand_count() as i64 - 1)
        }
        graphblas::TOP_PER_ROW => call.word(operand(0)).typed(operand(1)).word(operand(2)),
        graphblas::SAMPLE_ROWS => call
            .word(operand(0))
            .dimensions(op.operands().skip(2))
            .kind(operand(0).ty().element())
            .constant(op.flag("pattern").into())
            .word(operand(1)),
        graphblas::SCAN => scan(runtime, b, op, call.word(operand(0)).typed(op.operands().nth(1))),
        _ => return,
    };
    call.replace(op);
}

/// Gives a call the function that puts running sums in place of the terms in an array, which is not empty.
fn scan<'r, 'm>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>, call: Call<'r, 'm>) -> Call<'r, 'm> {
    let (module, outlined, add) = (b.module(), Outlined::new(runtime, op), op.body(0));
    let parameters = [module.memref_type(&[None], module.i64_type()), module.index_type()];
    let symbol = outlined.part("scan", &parameters, true, |b, arguments, mapping| {
        let (terms, count, element) = (arguments[0], arguments[1], add.argument(0).ty());
        let total = b.variable(from_word(b, b.load(terms, b.index(0)), element));
        b.for_range(b.index(1), count, |b, at| {
            let sum = b.inline(add, &[total.get(b), from_word(b, b.load(terms, at), element)], mapping)[0];
            total.set(b, sum);
            b.store(terms, at, to_word(b, sum));
        });
        Vec::new()
    });
    call.parts([&symbol]).pushing(outlined.captured())
}

/// Tells the launch that follows what it need keep of each row, if its kernel only feeds a `top_per_row` or a
/// `sample_rows` just after it.
pub(crate) fn ask_for_pruning<'m>(runtime: &Runtime<'m>, b: Builder<'m>, kernel: Op<'m>) {
    let is_work = |op: &Op<'m>| op.name() != graphblas::RELEASE;
    let next = successors(kernel.next(), |op| op.next()).find(is_work);
    let Some(routine) = next.filter(|&op| prunes_rows(op)) else { return };
    let input = routine.operand(0);
    if input.definition() != Some(kernel)
        || !input.uses().into_iter().map(|it| it.op).filter(is_work).eq([routine])
    {
        return;
    }
    let push = || Call::new(runtime, b, "push");
    if routine.name() == graphblas::TOP_PER_ROW {
        routine.operands().skip(1).for_each(|number| push().typed(number).run());
    } else {
        push().kind(input.ty().element()).constant(0).run();
        push().typed(routine.operand(1)).run();
        push().kind(b.i64_type()).constant(routine.flag("pattern").into()).run();
    }
}
