//! The calls that the ops of `State.td` become. The runtime's `entry::state` has the other side of each.

use blastoff_dialects::types::rank;
use blastoff_ir::{Module, Value};
use rustc_hash::FxHashMap;

use super::call::Call;
use crate::runtime::Runtime;

/// Replaces every op of `State.td`.
pub(super) fn lower<'m>(runtime: &Runtime<'m>, module: &'m Module) {
    let mut globals = FxHashMap::default();
    for op in module.op().find_all(|op| op.name().starts_with("graphblas.")) {
        let name = op.name().trim_start_matches("graphblas.");
        let call = |entry| Call::new(runtime, module.before(op), entry);
        let last = || op.operand(op.operand_count() - 1);
        let but_last = || op.operands().take(op.operand_count() - 1).collect();
        let is_list = |item: Value<'m>| i64::from(!item.ty().is_number());
        let mut global = |entry, subscripts: Vec<Value<'m>>| {
            let next = globals.len() as i64;
            call(entry).constant(*globals.entry(op.text("name")).or_insert(next)).dimensions(subscripts)
        };
        let by_rank = |rank, vector, matrix| if rank == 1 { vector } else { matrix };

        let call = match name {
            "global_get" => {
                let entry = by_rank(op.segment(1).len(), "global_vector_get", "global_matrix_get");
                global(entry, op.segment(0)).words(op.segment(1)).word(last())
            }
            "global_set" => {
                let entry = by_rank(op.segment(1).len(), "global_vector_set", "global_matrix_set");
                global(entry, op.segment(0)).words(op.segment(1)).entry(op.segment(2)[0], Some(last()))
            }
            "global_load" if rank(op.result(0).ty()) == 1 => {
                global("global_vector_load", op.segment(0)).word(last())
            }
            "global_load" => global("global_matrix_load", op.segment(0))
                .words(op.segment(1))
                .word(op.segment(2).pop())
                .word(op.segment(3).pop()),
            "global_store" => global(name, but_last()).word(last()),

            "new_list" => call(name).constant(op.flag("nil").into()),
            "list_length" | "list_equal" | "interned" => call(name).words(op.operands()),
            "list_get" => call(name).words(op.operands()).constant(is_list(op.result(0))),
            "list_set" | "list_append" | "list_remove" => {
                call(name).words(op.operands()).constant(is_list(last()))
            }
            "intern" => match op.integer("terminator") {
                Some(terminator) => call("intern_each").word(last()).constant(terminator),
                None => call(name).word(last()),
            },
            _ => continue,
        };
        call.replace(op);
    }
}
