//! The call that each op becomes. The runtime's `entry` module has the other side of each line.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Builder, Op, Value};

use super::call::Call;
use super::{fixpoint, literal, named, ranks, regions};
use crate::runtime::Runtime;

/// Replaces an op that the runtime carries out, and leaves any other.
pub(super) fn lower<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    let (name, entry_point) = (op.name(), op.name().mnemonic());
    let call = |entry| Call::new(runtime, b, entry);
    let operand = |index| op.operand(index);
    let optional = |group| op.segment(group).pop();
    let last = || operand(op.operand_count() - 1);
    let tensor = |value: Value<'m>| Some(value).filter(|value| !value.ty().is_number());

    let call = match name {
        graphblas::ARGUMENT
        | graphblas::ARGUMENT_COUNT
        | graphblas::CLOCK
        | graphblas::CONCAT
        | graphblas::DIAG
        | graphblas::DUP
        | graphblas::FIND_LINE
        | graphblas::FIRST_ABSENT
        | graphblas::INDEX_RANGE
        | graphblas::IS_UNDIRECTED
        | graphblas::LINE_STARTS
        | graphblas::NEW_CELL
        | graphblas::NUM_COLS
        | graphblas::NUM_INDICES
        | graphblas::NUM_ROWS
        | graphblas::NUM_VALS
        | graphblas::PARSE_NUMBER
        | graphblas::PRINT_TEXT
        | graphblas::RELEASE
        | graphblas::TRANSPOSE
        | graphblas::VERTICES => call(entry_point).words(op.operands()),
        graphblas::SIZE => call("num_rows").word(operand(0)),
        graphblas::FAIL => call("fail_with").word(operand(0)),
        graphblas::EMPTY if op.operand_count() == 1 => call("empty_vector").words(op.operands()),
        graphblas::EMPTY => call("empty_matrix").words(op.operands()),
        graphblas::LITERAL if op.attribute("text").is_some() => {
            call("text_literal").text(op.attribute("text"))
        }
        graphblas::LITERAL => call(entry_point).text(b.module().string_attribute(literal::describe(op))),
        graphblas::APPLY_GENERIC => match Formula::of(op).and_then(|formula| formula.constant_value()) {
            Some(value) => call("with_uniform").word(operand(0)).word(b.constant(value)),
            None => return,
        },

        graphblas::GET_ELEMENT => call(entry_point)
            .word(operand(0))
            .dimensions(op.operands().take(op.operand_count() - 1).skip(1))
            .word(last()),
        graphblas::SET_ELEMENT => {
            call(entry_point).word(operand(0)).dimensions(op.segment(1)).entry(op.segment(2)[0], optional(3))
        }
        graphblas::INDICES => call(entry_point)
            .word(operand(0))
            .typed(operand(1))
            .words(op.operands().skip(2))
            .text(op.attribute("noun")),
        graphblas::EXTRACT => call(entry_point).word(operand(0)).dimensions(op.operands().skip(1)),
        graphblas::ASSIGN => {
            let places = |entry| call(entry).word(operand(0)).dimensions(op.segment(1));
            match op.segment(2)[0] {
                number if number.ty().is_number() => places("assign_number").entry(number, optional(3)),
                source => places(entry_point).word(source),
            }
        }
        graphblas::BUILD => {
            let values = op.segment(1)[0];
            let listed = call(entry_point)
                .dimensions(op.segment(0))
                .word(tensor(values))
                .word(optional(2).unwrap_or(values));
            regions::merge(runtime, b, op, listed.dimensions(op.segment(3)).typed(optional(4)))
        }
        graphblas::AS_MATRIX | graphblas::AS_VECTOR | graphblas::ENTRIES => {
            call(entry_point).word(operand(0)).constant(op.integer("axis").unwrap_or(-1))
        }
        graphblas::ARGSORT | graphblas::AS_TEXT => call(entry_point).word(operand(0)).typed(operand(1)),

        graphblas::INPUT => {
            let rank = op.result(0).ty().shape().map_or(0, |shape| shape.len() as i64);
            call(entry_point).constant(op.integer("position").unwrap_or_default()).constant(rank)
        }
        graphblas::OUTPUT => call(entry_point).word(operand(0)).typed(operand(1)),
        graphblas::FORMAT => {
            call(entry_point).word(tensor(operand(0))).typed(last()).constant(op.flag("trim").into())
        }
        graphblas::PRINT_MATRIX => call(entry_point).word(tensor(operand(0))).typed(last()),
        graphblas::READ if op.flag("pattern") => call("read_pattern")
            .word(operand(0))
            .word(optional(1))
            .word(b.number(op.result(0).ty().element(), 1)),
        graphblas::READ => regions::merge(
            runtime,
            b,
            op,
            call(entry_point).word(operand(0)).word(optional(1)).typed(optional(2)),
        ),
        graphblas::WRITE => call(entry_point)
            .word(operand(0))
            .word(optional(4))
            .word(operand(1))
            .typed(operand(2))
            .typed(operand(3))
            .pushing(op.segment(5)),

        graphblas::NEW_REFERENCE | graphblas::STORE => call(entry_point).words(op.operands()),
        graphblas::LOAD => call(entry_point).word(operand(0)).constant(op.flag("take").into()),
        graphblas::BUFFER => return named::buffer(runtime, b, op),
        graphblas::FROM_COO => return named::from_coo(runtime, b, op),
        graphblas::PRINT => return named::print(runtime, b, op),
        graphblas::PRINT_TENSOR => return named::print_tensor(runtime, b, op),

        graphblas::CHECK => return regions::check(runtime, b, op),
        graphblas::FIXPOINT => return fixpoint::lower(runtime, b, op),
        graphblas::ONCE => return regions::once(runtime, b, op),
        _ => return ranks::lower(runtime, b, op),
    };
    call.replace(op);
}
