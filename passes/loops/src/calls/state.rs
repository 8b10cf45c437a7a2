//! The calls that the ops of `State.td` become. The runtime's `entry::state` has the other side of each.

use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::rank;
use blastoff_ir::{Module, Value};
use rustc_hash::FxHashMap;

use super::call::Call;
use crate::runtime::Runtime;

/// Replaces every op of `State.td`.
pub(super) fn lower<'m>(runtime: &Runtime<'m>, module: &'m Module) {
    let mut globals = FxHashMap::default();
    for op in module.op().find_all(|op| op.dialect() == graphblas::DIALECT) {
        let (name, entry_point) = (op.name(), op.name().mnemonic());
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
            graphblas::GLOBAL_GET => {
                let entry = by_rank(op.segment(1).len(), "global_vector_get", "global_matrix_get");
                global(entry, op.segment(0)).words(op.segment(1)).word(last())
            }
            graphblas::GLOBAL_SET => {
                let entry = by_rank(op.segment(1).len(), "global_vector_set", "global_matrix_set");
                global(entry, op.segment(0)).words(op.segment(1)).entry(op.segment(2)[0], Some(last()))
            }
            graphblas::GLOBAL_LOAD if rank(op.result(0).ty()) == 1 => {
                global("global_vector_load", op.segment(0)).word(last())
            }
            graphblas::GLOBAL_LOAD => global("global_matrix_load", op.segment(0))
                .words(op.segment(1))
                .word(op.segment(2).pop())
                .word(op.segment(3).pop()),
            graphblas::GLOBAL_STORE => global(entry_point, but_last()).word(last()),

            graphblas::NEW_LIST => call(entry_point).constant(op.flag("nil").into()),
            graphblas::LIST_LENGTH | graphblas::LIST_EQUAL | graphblas::INTERNED => {
                call(entry_point).words(op.operands())
            }
            graphblas::LIST_GET => call(entry_point).words(op.operands()).constant(is_list(op.result(0))),
            graphblas::LIST_SET | graphblas::LIST_APPEND | graphblas::LIST_REMOVE => {
                call(entry_point).words(op.operands()).constant(is_list(last()))
            }
            graphblas::INTERN => match op.integer("terminator") {
                Some(terminator) => call("intern_each").word(last()).constant(terminator),
                None => call(entry_point).word(last()),
            },
            _ => continue,
        };
        call.replace(op);
    }
}
