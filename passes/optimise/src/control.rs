//! Making an `scf` op carry more values.

use blastoff_dialects::ops::scf;
use blastoff_ir::{Module, Op, Value};

/// Replaces an `scf.if` or `scf.while` whose terminators were given more operands, and gives its new results.
pub(crate) fn widen<'m>(module: &'m Module, old: Op<'m>) -> Vec<Value<'m>> {
    let condition = usize::from(old.name() == scf::WHILE);
    let types: Vec<_> = old.body(0).terminator().operands().skip(condition).map(Value::ty).collect();
    let new = module
        .before(old)
        .op(old.name())
        .operands(old.operands())
        .attributes(old.attributes())
        .regions(old.blocks());
    let results: Vec<_> = new.results(types).build().results().collect();
    let (kept, added) = results.split_at(old.result_count());
    module.replace(old, kept);
    added.to_vec()
}
