//! The ops that need a branch or a function of their own.

use blastoff_abi::{KERNEL_ATTRIBUTE, SHAREABLE};
use blastoff_ir::{Attribute, Builder, Mapping, Op, Value};

use super::call::Call;
use crate::runtime::{Runtime, calls_out, from_word, to_word};

pub(super) fn check<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    require(runtime, b, op.operand(0), op.attribute("message"), op.operands().skip(1));
    b.module().erase(op);
}

/// A check is a branch, which calls the runtime only to fail.
pub(super) fn require<'m>(
    runtime: &Runtime<'m>,
    b: Builder<'m>,
    condition: Value<'m>,
    message: impl Into<Option<Attribute<'m>>>,
    numbers: impl IntoIterator<Item = Value<'m>>,
) {
    b.when(b.not(condition), |b| Call::new(runtime, b, "fail").text(message).pushing(numbers).run());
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

/// Outlines an op's `add` region, if it has one, for a call to call back with batches of repeats.
pub(super) fn merge<'r, 'm>(
    runtime: &Runtime<'m>,
    b: Builder<'m>,
    op: Op<'m>,
    call: Call<'r, 'm>,
) -> Call<'r, 'm> {
    let Some(region) = op.blocks().next() else { return call };
    let (constants, variables): (Vec<_>, Vec<_>) =
        op.captures().into_iter().partition(|value| value.constant().is_some());

    let module = b.module();
    let (word, index, element) = (module.i64_type(), module.index_type(), region.argument(0).ty());
    let [words, indices] = [word, index].map(|ty| module.memref_type(&[None], ty));
    let parameters = [vec![words, indices, words, index], vec![word; variables.len()]].concat();
    let symbol = runtime.fresh_symbol("merge");
    let part = runtime.top_level().located(op.location()).function(&symbol, &parameters, |b, arguments| {
        let (totals, places, values, count) = (arguments[0], arguments[1], arguments[2], arguments[3]);
        let passed = variables.iter().zip(&arguments[4..]);
        let mut mapping: Mapping<'m> =
            passed.map(|(&value, &word)| (value, from_word(b, word, value.ty()))).collect();
        mapping.extend(constants.iter().filter_map(|&value| Some((value, b.constant(value.constant()?)))));
        b.for_range(b.index(0), count, |b, at| {
            let place = b.load(places, at);
            let pair = [b.load(totals, place), b.load(values, at)].map(|word| from_word(b, word, element));
            b.store(totals, place, to_word(b, b.inline(region, &pair, &mut mapping)[0]));
        });
        Vec::new()
    });
    module.make_private(part);
    part.set_attribute(KERNEL_ATTRIBUTE, module.unit_attribute());
    let is_pure = op.find_all(|inner| inner != op && calls_out(inner)).is_empty();
    let shareable = (is_pure && op.flag("associative")).then(|| module.string_attribute(SHAREABLE));
    call.part(&symbol).text(shareable).pushing(variables)
}
