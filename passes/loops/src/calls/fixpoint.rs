//! The code of a `graphblas.fixpoint`: one function that relaxes edges, and one that links their ends.
//!
//! The runtime's `fixpoint` module has the other side of each parameter.

use blastoff_dialects::ops::{arith, memref};
use blastoff_ir::{Builder, Compare, Op, Value};

use super::call::Call;
use super::regions::Outlined;
use crate::runtime::{
    LINE_BYTES, Runtime, bytes_of, cell_type, coordinates_type, from_word, may_be_narrowed, recast,
    value_type,
};

/// The words that describe a row of a batch: its first slot, its end, its value, and one that the runtime uses.
const WORDS_PER_ROW: i64 = 4;

/// How many rows ahead their entries are asked for, and how many of those.
const ROWS_AHEAD: i64 = 4;
const SLOTS_AHEAD: i64 = 48;

/// The number of `minu` in `arith::AtomicRMWKind`.
const MINU: i64 = 11;

pub(super) fn lower<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    let (region, outlined) = (op.body(0), Outlined::new(runtime, op));
    let passes_values = region.yielded() == region.argument(1);
    let parts = [Some(relax(&outlined, b, op)), passes_values.then(|| link(&outlined, b))];
    Call::new(runtime, b, "fixpoint")
        .words([op.operand(0), op.operand(1), op.operand(3)])
        .typed(op.operand(2))
        .word(op.operand(4))
        .constant(op.flag("greatest").into())
        .constant(value_type(region.argument(0).ty()) as i64)
        .parts(parts.iter().flatten())
        .pushing(outlined.captured())
        .replace(op);
}

/// Makes the offers of a batch of rows, and lists those that beat the key of their target. It gives their count, and
/// 1 if some offer was a `nan`, or better than the value that it came from.
///
/// It writes no key and takes no branch on one, so threads need no atomics, and the misses of the keys overlap.
fn relax<'m>(outlined: &Outlined<'_, 'm>, b: Builder<'m>, op: Op<'m>) -> String {
    let (region, greatest) = (op.body(0), op.flag("greatest"));
    let (word, index) = (b.module().i64_type(), b.module().index_type());
    let words = b.module().memref_type(&[None], word);
    let edge = region.argument(0).ty();
    let [cells, narrowed] = [cell_type(b.module(), edge), b.module().integer_type(32)]
        .map(|ty| b.module().memref_type(&[None], ty));
    let parameters =
        [coordinates_type(b.module()), cells, narrowed, index, index, words, words, index, words];
    outlined.part("relax", &parameters, true, |b, arguments, mapping| {
        let &[columns, values, narrowed, is_narrowed, slot_mask, keys, rows, row_count, offers] = arguments
        else {
            unreachable!("these are the parameters")
        };
        let (words_used, faults) = (b.variable(b.index(0)), b.variable(b.i64(0)));
        let field = |b: Builder<'m>, row, field| {
            b.load(rows, b.addi(b.muli(row, b.index(WORDS_PER_ROW)), b.index(field)))
        };
        b.for_range(b.index(0), row_count, |b, row| {
            let later = b.minsi(b.addi(row, b.index(ROWS_AHEAD)), b.subi(row_count, b.index(1)));
            let [first, end] = [0, 1].map(|at| b.convert(field(b, later, at), index));
            b.for_step(
                first,
                b.minsi(end, b.addi(first, b.index(SLOTS_AHEAD))),
                LINE_BYTES / bytes_of(edge).max(4),
                |b, slot| {
                    b.prefetch(columns, slot);
                    b.prefetch(values, b.binary(arith::SHRUI, b.andi(slot, slot_mask), is_narrowed));
                },
            );

            let [start, end] = [0, 1].map(|at| b.convert(field(b, row, at), index));
            let value = from_word(b, field(b, row, 2), region.argument(1).ty());
            b.for_range(start, end, |b, slot| {
                let whole = |b: Builder<'m>| vec![recast(b, b.load(values, b.andi(slot, slot_mask)), edge)];
                let edge = match may_be_narrowed(edge) {
                    true => b.if_else(
                        b.convert(is_narrowed, b.bool_type()),
                        |b| vec![b.convert(b.load(narrowed, slot), edge)],
                        whole,
                    ),
                    false => whole(b),
                }[0];
                let offer = b.inline(region, &[edge, value], mapping)[0];
                let is_no_better = b.compare(if greatest { Compare::Le } else { Compare::Ge }, offer, value);
                b.when(b.not(is_no_better), |b| faults.set(b, b.i64(1)));
                let (target, key, place) =
                    (b.load(columns, slot), key(b, offer, greatest), words_used.get(b));
                b.store(offers, place, key);
                b.store(offers, b.addi(place, b.index(1)), b.convert(target, word));
                let is_better = b.convert(b.compare_unsigned(Compare::Gt, key, b.load(keys, target)), index);
                words_used.set(b, b.addi(place, b.addi(is_better, is_better)));
            });
        });
        vec![b.binary(arith::SHRUI, words_used.get(b), b.index(1)), faults.get(b)]
    })
}

/// A value as an unsigned word of which the greater is the better.
fn key<'m>(b: Builder<'m>, value: Value<'m>, greatest: bool) -> Value<'m> {
    let (word, sign) = (b.module().i64_type(), b.i64(i64::MIN));
    let ascending = if value.ty().is_float() {
        let bits = b.bitcast(b.convert(value, b.module().f64_type()), word);
        b.xori(bits, b.ori(b.binary(arith::SHRSI, bits, b.i64(63)), sign))
    } else {
        b.xori(b.convert(value, word), sign)
    };
    if greatest { ascending } else { b.xori(ascending, b.i64(-1)) }
}

/// Joins the trees at the ends of some edges of some rows, by Rem's algorithm with splicing (Patwary, Blair and Manne,
/// "Experiments on union-find algorithms for the disjoint-set data structure", 2010).
///
/// A thread that takes a vertex from its parent goes on to join that parent, so threads lose no link.
fn link<'m>(outlined: &Outlined<'_, 'm>, b: Builder<'m>) -> String {
    let (word, index) = (b.module().i64_type(), b.module().index_type());
    let indices = b.module().memref_type(&[None], index);
    let vertex = b.module().integer_type(32);
    let forest = b.module().memref_type(&[None], vertex);
    let parameters = [
        [indices, indices, coordinates_type(b.module()), forest, word],
        [index, index, index, index, vertex],
    ]
    .concat();
    outlined.part("link", &parameters, false, |b, arguments, _| {
        let &[starts, ends, columns, parents, is_shared, first_row, end_row, first, last, spared] = arguments
        else {
            unreachable!("these are the parameters")
        };
        b.for_range(first_row, end_row, |b, row| {
            b.when(b.compare(Compare::Ne, b.load(parents, row), spared), |b| {
                let start = b.load(starts, row);
                b.for_range(
                    b.addi(start, first),
                    b.minsi(b.addi(start, last), b.load(ends, row)),
                    |b, slot| {
                        let column = b.load(columns, slot);
                        let ends = [row, b.load(parents, row), column, b.load(parents, column)];
                        b.while_loop(
                            &ends,
                            |b, ends| b.compare(Compare::Ne, ends[1], ends[3]),
                            |b, ends| {
                                let is_first = b.compare(Compare::Gt, ends[1], ends[3]);
                                let [high, above_high, low, above_low] =
                                    [0, 1, 2, 3].map(|at| b.select(is_first, ends[at], ends[(at + 2) % 4]));
                                let old =
                                    lower_parent(b, is_shared, [parents, high], [above_high, above_low]);
                                let old = b.op(arith::INDEX_CASTUI).operands([old]).value(index);
                                vec![old, b.load(parents, old), low, above_low]
                            },
                        );
                    },
                );
            });
        });
        Vec::new()
    })
}

/// Gives a vertex a lower parent than the one that was just read, and gives the one that it had by then.
fn lower_parent<'m>(
    b: Builder<'m>,
    is_shared: Value<'m>,
    [parents, vertex]: [Value<'m>; 2],
    [old, new]: [Value<'m>; 2],
) -> Value<'m> {
    let atomic = |b: Builder<'m>| {
        vec![b.op(memref::ATOMIC_RMW).integer("kind", MINU).operands([new, parents, vertex]).value(new.ty())]
    };
    b.if_else(b.compare(Compare::Ne, is_shared, b.i64(0)), atomic, |b| {
        b.store(parents, vertex, new);
        vec![old]
    })[0]
}
