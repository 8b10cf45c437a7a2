//! The ops that need a branch or a function of their own.

use blastoff_abi::{KERNEL_ATTRIBUTE, SHAREABLE};
use blastoff_ir::{Attribute, Builder, Mapping, Op, Type, Value};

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
    let (module, outlined) = (b.module(), Outlined::new(runtime, op));
    let (index, element) = (module.index_type(), region.argument(0).ty());
    let [words, indices] = [module.i64_type(), index].map(|ty| module.memref_type(&[None], ty));
    let symbol = outlined.part("merge", &[words, indices, words, index], true, |b, arguments, mapping| {
        let (totals, places, values, count) = (arguments[0], arguments[1], arguments[2], arguments[3]);
        b.for_range(b.index(0), count, |b, at| {
            let place = b.load(places, at);
            let pair = [b.load(totals, place), b.load(values, at)].map(|word| from_word(b, word, element));
            b.store(totals, place, to_word(b, b.inline(region, &pair, mapping)[0]));
        });
        Vec::new()
    });
    let is_pure = !op.contains(calls_out);
    let shareable = (is_pure && op.flag("associative")).then(|| module.string_attribute(SHAREABLE));
    call.parts([&symbol]).text(shareable).pushing(outlined.captured())
}

/// An op whose region goes into functions that the runtime calls back.
pub(super) struct Outlined<'r, 'm> {
    runtime: &'r Runtime<'m>,
    op: Op<'m>,
}

impl<'r, 'm> Outlined<'r, 'm> {
    pub(super) fn new(runtime: &'r Runtime<'m>, op: Op<'m>) -> Self {
        Self { runtime, op }
    }

    /// The numbers from outside that the region uses, but for constants.
    pub(super) fn captured(&self) -> Vec<Value<'m>> {
        self.op.captures().into_iter().filter(|value| value.constant().is_none()).collect()
    }

    /// Makes such a function, and gives its symbol. If it `uses_region`, it takes the captured numbers last, and `body`
    /// gets what stands for them.
    pub(super) fn part(
        &self,
        stem: &str,
        parameters: &[Type<'m>],
        uses_region: bool,
        body: impl FnOnce(Builder<'m>, &[Value<'m>], &mut Mapping<'m>) -> Vec<Value<'m>>,
    ) -> String {
        let (b, symbol) =
            (self.runtime.top_level().located(self.op.location()), self.runtime.fresh_symbol(stem));
        let captured = if uses_region { self.captured() } else { Vec::new() };
        let types = [parameters, &vec![b.module().i64_type(); captured.len()]].concat();
        let part = b.function(&symbol, &types, |b, arguments| {
            let (own, words) = arguments.split_at(parameters.len());
            let passed =
                captured.iter().zip(words).map(|(&value, &word)| (value, from_word(b, word, value.ty())));
            let constants =
                self.op.captures().into_iter().filter_map(|it| Some((it, b.constant(it.constant()?))));
            body(b, own, &mut passed.chain(constants).collect())
        });
        b.module().make_private(part);
        part.set_attribute(KERNEL_ATTRIBUTE, b.module().unit_attribute());
        symbol
    }
}
