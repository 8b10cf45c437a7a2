//! The call that each op becomes. The runtime's `entry` module has the other side of each line.

use blastoff_dialects::formula::Formula;
use blastoff_ir::{Builder, Op, Value};

use super::call::Call;
use super::{literal, named, regions};
use crate::runtime::Runtime;

/// Replaces an op that the runtime carries out, and leaves any other.
pub(super) fn lower<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    let name = op.name().trim_start_matches("graphblas.");
    let call = |entry| Call::new(runtime, b, entry);
    let operand = |index| op.operand(index);
    let optional = |group| op.segment(group).pop();
    let last = || operand(op.operand_count() - 1);
    let tensor = |value: Value<'m>| Some(value).filter(|value| !value.ty().is_number());

    let call = match name {
        "argument" | "argument_count" | "clock" | "concat" | "diag" | "dup" | "find_line"
        | "first_absent" | "index_range" | "line_starts" | "new_cell" | "num_cols" | "num_indices"
        | "num_rows" | "num_vals" | "parse_number" | "print_text" | "release" | "transpose" | "vertices" => {
            call(name).words(op.operands())
        }
        "size" => call("num_rows").word(operand(0)),
        "fail" => call("fail_with").word(operand(0)),
        "empty" if op.operand_count() == 1 => call("empty_vector").words(op.operands()),
        "empty" => call("empty_matrix").words(op.operands()),
        "literal" if op.attribute("text").is_some() => call("text_literal").text(op.attribute("text")),
        "literal" => call(name).text(b.module().string_attribute(literal::describe(op))),
        "apply_generic" => match Formula::of(op).and_then(|formula| formula.constant_value()) {
            Some(value) => call("with_uniform").word(operand(0)).word(b.constant(value)),
            None => return,
        },

        "get_element" => call(name)
            .word(operand(0))
            .dimensions(op.operands().take(op.operand_count() - 1).skip(1))
            .word(last()),
        "set_element" => {
            call(name).word(operand(0)).dimensions(op.segment(1)).entry(op.segment(2)[0], optional(3))
        }
        "indices" => call(name)
            .word(operand(0))
            .typed(operand(1))
            .words(op.operands().skip(2))
            .text(op.attribute("noun")),
        "extract" => call(name).word(operand(0)).dimensions(op.operands().skip(1)),
        "assign" => {
            let places = |entry| call(entry).word(operand(0)).dimensions(op.segment(1));
            match op.segment(2)[0] {
                number if number.ty().is_number() => places("assign_number").entry(number, optional(3)),
                source => places(name).word(source),
            }
        }
        "build" => {
            let values = op.segment(1)[0];
            let listed =
                call(name).dimensions(op.segment(0)).word(tensor(values)).word(optional(2).unwrap_or(values));
            regions::merge(runtime, b, op, listed.dimensions(op.segment(3)).typed(optional(4)))
        }
        "as_matrix" | "as_vector" | "entries" => {
            call(name).word(operand(0)).constant(op.integer("axis").unwrap_or(-1))
        }
        "argsort" | "as_text" => call(name).word(operand(0)).typed(operand(1)),

        "input" => {
            let rank = op.result(0).ty().shape().map_or(0, |shape| shape.len() as i64);
            call(name).constant(op.integer("position").unwrap_or_default()).constant(rank)
        }
        "output" => call(name).word(operand(0)).typed(operand(1)),
        "format" => call(name).word(tensor(operand(0))).typed(last()).constant(op.flag("trim").into()),
        "print_matrix" => call(name).word(tensor(operand(0))).typed(last()),
        "read" if op.flag("pattern") => call("read_pattern")
            .word(operand(0))
            .word(optional(1))
            .word(b.number(op.result(0).ty().element(), 1)),
        "read" => {
            regions::merge(runtime, b, op, call(name).word(operand(0)).word(optional(1)).typed(optional(2)))
        }
        "write" => call(name)
            .word(operand(0))
            .word(op.operands().nth(4))
            .word(operand(1))
            .typed(operand(2))
            .typed(operand(3)),

        "new_reference" | "store" => call(name).words(op.operands()),
        "load" => call(name).word(operand(0)).constant(op.flag("take").into()),
        "buffer" => return named::buffer(runtime, b, op),
        "from_coo" => return named::from_coo(runtime, b, op),
        "print" => return named::print(runtime, b, op),
        "print_tensor" => return named::print_tensor(runtime, b, op),

        "check" => return regions::check(runtime, b, op),
        "once" => return regions::once(runtime, b, op),
        _ => return,
    };
    call.replace(op);
}
