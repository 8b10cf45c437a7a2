//! The ops that need a branch or a function of their own.

use blastoff_abi::KERNEL_ATTRIBUTE;
use blastoff_ir::{Builder, Mapping, Op, Value};

use super::call::Call;
use crate::runtime::{Runtime, from_word, to_word};

/// A check is a branch, which calls the runtime only to fail.
pub(super) fn check<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    b.when(b.not(op.operand(0)), |b| {
        Call::new(runtime, b, "fail").text(op.attribute("message")).pushing(op.operands().skip(1)).run();
    });
    b.module().erase(op);
}

pub(super) fn once<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    let (cell, body) = (op.operand(0), op.body(0));
    b.when(Call::new(runtime, b, "cell_is_empty").word(cell).value(b.module().bool_type()), |b| {
        let end = body.terminator();
        body.ops()
            .take_while(|&inner| inner != end)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|inner| b.adopt(inner));
        let content = end.operand(0);
        Call::new(runtime, b, "cell_store")
            .word(cell)
            .word(content)
            .constant((!content.ty().is_number()).into())
            .run();
    });
    Call::new(runtime, b, "cell_load").word(cell).replace(op);
}

/// Outlines an op's `add` region, if it has one, for a call to call back. The call's last argument says
/// whether the region may fail, which spares plain arithmetic the cost of a guard.
pub(super) fn merge<'r, 'm>(
    runtime: &Runtime<'m>,
    b: Builder<'m>,
    op: Op<'m>,
    call: Call<'r, 'm>,
) -> Call<'r, 'm> {
    let Some(region) = op.blocks().next() else { return call.constant(0) };
    let (constants, variables): (Vec<_>, Vec<_>) =
        op.captures().into_iter().partition(|value| value.constant().is_some());
    let passed: Vec<Value<'m>> = region.arguments().chain(variables.iter().copied()).collect();

    let module = b.module();
    let symbol = runtime.fresh_symbol("merge");
    let top = runtime.top_level().located(op.location());
    let part = top.function(&symbol, &vec![module.i64_type(); passed.len()], |b, words| {
        let mut mapping: Mapping<'m> =
            passed.iter().zip(words).map(|(&value, &word)| (value, from_word(b, word, value.ty()))).collect();
        mapping.extend(constants.iter().filter_map(|&value| Some((value, b.constant(value.constant()?)))));
        vec![to_word(b, b.inline(region, &[], &mut mapping)[0])]
    });
    part.set_attribute("sym_visibility", module.string_attribute("private"));
    part.set_attribute(KERNEL_ATTRIBUTE, module.unit_attribute());

    let is_plain =
        |name: &str| ["arith.", "math.", "scf.", "func.return"].iter().any(|plain| name.starts_with(plain));
    let may_fail = !part.find_all(|inner| !is_plain(inner.name())).is_empty();
    call.constant(may_fail.into()).part(&symbol).pushing(variables)
}
