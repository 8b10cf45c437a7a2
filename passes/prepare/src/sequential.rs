//! The ops that must visit entries one by one in storage order, which become plain loops.
//!
//! A kernel takes entries in any order, on any thread, at any later time or never. That rules out drawing
//! random numbers, and regions that print or use memory.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::rank;
use blastoff_ir::{Builder, Compare, Module, Op, Type, Value};

use crate::arrays::{Arrays, free_if_local};
use crate::entries::{Compressed, Listing};
use crate::layouts::BY_COLUMNS;
use crate::original::random;
use crate::purity::Purity;
use crate::{Result, refusal};

pub(crate) fn expand(module: &Module) -> Result {
    let mut purity = Purity::of(module);
    for op in module.op().find_all(|op| op.dialect() == graphblas::DIALECT).into_iter().rev() {
        let b = module.before(op);
        match op.name() {
            graphblas::TO_COO => to_coo(b, op)?,
            graphblas::MATRIX_SELECT_RANDOM => module.replace(op, &[select_random(b, op)?]),
            graphblas::SELECT => {
                let draw = random::drawer(module, op, op.operand(2).ty())?;
                let result = revisit(b, op, |b, _, value| {
                    (b.compare(Compare::Lt, draw(b, op.operand(2)), op.operand(1)), value)
                });
                module.replace(op, &[result]);
            }
            name => match purity.offender(op) {
                None if name.mnemonic().ends_with("_generic") => op.remove_attribute(BY_COLUMNS),
                None => {}
                Some(_) if matches!(name, graphblas::APPLY_GENERIC | graphblas::SELECT_GENERIC) => {
                    run_region(b, op)
                }
                Some(inner) => {
                    let message = format!("'{}' cannot run in a region of '{}'", inner.name(), op.name());
                    let hint = "only the regions of `apply_generic` and `select_generic` may do more than arithmetic";
                    return Err(inner.error(message).with_hint(hint));
                }
            },
        }
    }
    Ok(())
}

/// A tensor like the result of `op`. For each entry of its input, `fate` says whether to store what.
fn revisit<'m>(
    b: Builder<'m>,
    op: Op<'m>,
    fate: impl FnOnce(Builder<'m>, &[Value<'m>], Value<'m>) -> (Value<'m>, Value<'m>),
) -> Value<'m> {
    let (input, sizes) = (op.operand(0), b.sizes(op.operand(0)));
    Compressed::with(b, input, op.flag(BY_COLUMNS), |entries| {
        let kept = Listing::new(b, sizes.len(), op.result(0).ty().element(), entries.count(b));
        entries.for_entries(b, |b, position, value| {
            let (keep, value) = fate(b, position, value);
            b.when(keep, |b| kept.push(b, position, value));
        });
        kept.finish(b, &sizes)
    })
}

fn run_region<'m>(b: Builder<'m>, op: Op<'m>) {
    let result = revisit(b, op, |b, position, value| {
        let yielded = b.splice(op.body(0), &[value, position[0], position[position.len() - 1]])[0];
        if op.name() == graphblas::APPLY_GENERIC { (b.bool(true), yielded) } else { (yielded, value) }
    });
    if op.flag("in_place") {
        b.op(graphblas::UPDATE).operands([result, op.operand(0)]).flag("checked", true).build();
    }
    b.module().replace(op, &[if op.flag("in_place") { op.operand(0) } else { result }]);
}

fn to_coo<'m>(b: Builder<'m>, op: Op<'m>) -> Result {
    let (input, rank) = (op.operand(0), rank(op.operand(0).ty()));
    if op.result(0).ty().shape().is_some_and(|shape| shape[1].is_some_and(|columns| columns != rank as u64)) {
        return Err(refusal(op, format!("gives a column of coordinates for each of {rank} dimensions")));
    }
    let lists = Compressed::with(b, input, op.flag(BY_COLUMNS), |entries| {
        let listing = Listing::new(b, rank, input.ty().element(), entries.count(b));
        entries.for_entries(b, |b, position, value| listing.push(b, position, value));
        [listing.coordinates, listing.values]
    });
    let results: Vec<_> =
        op.results().zip(lists).map(|(result, list)| b.reinterpret(list, result.ty())).collect();
    b.module().replace(op, &results);
    lists.into_iter().for_each(|list| free_if_local(b, list));
    Ok(())
}

/// The name and the parameters of the function that a `matrix_select_random` calls.
fn chooser<'m>(module: &'m Module, op: Op<'m>) -> Result<(&'m str, Vec<Type<'m>>)> {
    let name = op.text("choose_n").unwrap_or_default();
    let signature = module.lookup(name).and_then(Op::signature);
    let (parameters, results) =
        signature.ok_or_else(|| op.error(format!("there is no function `@{name}`")))?;
    let element = op.operand(0).ty().element();
    let is_context = |ty: Type<'m>| ty == op.operand(2).ty();
    if results.is_empty()
        && random::is_chooser(&parameters)
        && is_context(parameters[0])
        && parameters[4].element() == element
    {
        return Ok((name, parameters));
    }
    let context = op.operand(2).ty();
    Err(op.error(format!(
        "`@{name}` must take ({context}, i64, i64, memref<?xi64>, memref<?x{element}>), and give nothing"
    )))
}

fn select_random<'m>(b: Builder<'m>, op: Op<'m>) -> Result<Value<'m>> {
    const RULE: &str = "offsets must ascend, and be below that count";
    let (name, parameters) = chooser(b.module(), op)?;
    let (input, index) = (op.operand(0), b.index_type());
    let (n, sizes) = (b.convert(op.operand(1), index), b.sizes(input));
    b.check(b.compare(Compare::Ge, n, b.index(0)), "cannot choose {} entries of a row", &[n]);
    Ok(Compressed::with(b, input, false, |entries| {
        let kept = Listing::new(b, 2, input.ty().element(), entries.count(b));
        entries.for_lines(b, |b, row, [start, end]| {
            let keep = |b: Builder<'m>, slot| {
                kept.push(b, &entries.position(b, row, slot), b.load(entries.values, slot))
            };
            let count = b.subi(end, start);
            let is_long = b.compare(Compare::Gt, count, n);
            b.when(b.not(is_long), |b| b.for_range(start, end, keep));
            b.when(is_long, |b| {
                let (offsets, values) =
                    (b.scratch(parameters[3].element(), n), b.scratch(input.ty().element(), count));
                b.for_range(b.index(0), count, |b, at| {
                    b.store(values, at, b.load(entries.values, b.addi(start, at)))
                });
                let arguments = [op.operand(2), n, count, offsets, values].into_iter().zip(&parameters);
                b.call(
                    name,
                    &arguments.map(|(value, &ty)| b.reinterpret(value, ty)).collect::<Vec<_>>(),
                    &[],
                );
                let least = b.variable(b.index(0));
                b.for_range(b.index(0), n, |b, at| {
                    let offset = b.convert(b.load(offsets, at), index);
                    let fits = b.andi(
                        b.compare(Compare::Ge, offset, least.get(b)),
                        b.compare(Compare::Lt, offset, count),
                    );
                    let message = format!("`@{name}` chose the offset {{}} in a row of {{}} entries\n{RULE}");
                    b.check(fits, &message, &[offset, count]);
                    least.set(b, b.addi(offset, b.index(1)));
                    keep(b, b.addi(start, offset));
                });
                [offsets, values].into_iter().for_each(|array| b.free(array));
            });
        });
        kept.finish(b, &sizes)
    }))
}
