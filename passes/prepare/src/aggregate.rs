//! The aggregators that are not monoids.
//!
//! Each picks one entry of a line in two steps: a monoid finds the best key, and a second pass keeps the
//! entries that have it. For `argmin` and `argmax` the key is the value, with a NaN the worst of all, and for
//! `first` and `last` it is the position. Those sums may be taken in any order.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Mask, Monoid, Role};
use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Builder, Compare, Module, Op, Value};

use crate::expand::{cast, where_equal};
use crate::operators::Arithmetic;

/// How the entries of one tensor are ranked.
#[derive(Clone, Copy)]
struct Ranking<'m> {
    keys: Arithmetic<'m>,
    /// The monoid that gives the best of the keys.
    best: &'static str,
    by_position: bool,
}

impl<'m> Ranking<'m> {
    fn of(b: Builder<'m>, op: Op<'m>, name: &str) -> Self {
        let by_position = matches!(name, "first" | "last");
        let keys = if by_position { Arithmetic::of_positions(b) } else { Arithmetic::of(op.operand(0)) };
        Self { keys, best: if matches!(name, "argmin" | "first") { "min" } else { "max" }, by_position }
    }

    fn key(self, b: Builder<'m>, value: Value<'m>, position: Value<'m>) -> Value<'m> {
        match () {
            () if self.by_position => b.convert(position, self.keys.ty),
            () if self.keys.ty.is_float() => {
                let worst = b.constant(self.keys.identity(b, self.best));
                b.select(b.compare(Compare::Eq, value, value), value, worst)
            }
            () => value,
        }
    }

    fn keys_of(self, b: Builder<'m>, input: Value<'m>) -> Value<'m> {
        b.apply(input, |b, entry| self.key(b, entry[0], entry[2]))
    }

    fn monoid(self, b: Builder<'m>) -> Monoid<'m> {
        Monoid { commutative: true, ..self.keys.monoid(b, self.best, FOLD) }
    }
}

const FOLD: [Role; 2] = [Role::AggIdentity, Role::Agg];

/// The positions of the entries along their lines, as `i64`s.
fn positions<'m>(b: Builder<'m>, input: Value<'m>) -> Value<'m> {
    b.apply(input, |b, entry| b.convert(entry[2], b.i64_type()))
}

/// What an aggregator gives for the vector that `op` takes.
pub(crate) fn vector<'m>(b: Builder<'m>, op: Op<'m>, name: &str) -> Value<'m> {
    let (input, ranking) = (op.operand(0), Ranking::of(b, op, name));
    let fold = |input, monoid| b.formula(Formula::ReduceToScalar { input, monoid });
    let best = fold(ranking.keys_of(b, input), ranking.monoid(b));
    let winners =
        b.filter(input, |b, entry| b.compare(Compare::Eq, ranking.key(b, entry[0], entry[2]), best));
    if ranking.by_position {
        return fold(winners, Arithmetic::of(input).monoid(b, "any", FOLD));
    }
    let lowest = fold(positions(b, winners), Arithmetic::of_positions(b).monoid(b, "min", FOLD));
    b.convert(lowest, op.result(0).ty())
}

/// Expresses by formulas each `reduce_to_vector` that is left, which is one whose aggregator is no monoid.
pub(crate) fn expand_lines(module: &Module) {
    for op in module.op().find_all(|op| op.name() == graphblas::REDUCE_TO_VECTOR) {
        let b = module.before(op);
        let vector = lines(b, op, op.text("aggregator").unwrap_or_default());
        module.replace(op, &[cast(b, b.masked(vector, Mask::of(op, 1)), op.result(0))]);
    }
}

/// What an aggregator gives for each row or column of the matrix that `op` takes. Counts are `i64`s.
fn lines<'m>(b: Builder<'m>, op: Op<'m>, name: &str) -> Value<'m> {
    let input = match op.integer("axis") {
        Some(0) => b.formula(Formula::Transpose { input: op.operand(0) }),
        _ => op.operand(0),
    };
    let whole = |b, name| Arithmetic::of_positions(b).monoid(b, name, FOLD);
    if name == "count" {
        let ones = b.apply(input, |b, _| b.i64(1));
        return b.formula(Formula::ReduceToVector {
            input: ones,
            axis: 1,
            mask: None,
            monoid: whole(b, "plus"),
            counts: true,
            drop_identity: false,
        });
    }
    let last = |b, input| fold_rows(b, input, Arithmetic::of(input).monoid(b, "any", FOLD));
    if name == "last" {
        return last(b, input);
    }
    let ranking = Ranking::of(b, op, name);
    let best = fold_rows(b, ranking.keys_of(b, input), ranking.monoid(b));
    let count = b.size(input, 1);
    kernel(b, |b| {
        let keys = ranking.keys_of(b, input);
        let bests = b.formula(Formula::Broadcast { input: best, count, axis: 1 });
        let winners = where_equal(b, keys, bests);
        if ranking.by_position {
            last(b, b.masked(input, Some(Mask { tensor: winners, complement: false })))
        } else {
            fold_rows(b, positions(b, winners), whole(b, "min"))
        }
    })
}

fn fold_rows<'m>(b: Builder<'m>, input: Value<'m>, monoid: Monoid<'m>) -> Value<'m> {
    b.formula(Formula::ReduceToVector {
        input,
        axis: 1,
        mask: None,
        monoid,
        counts: false,
        drop_identity: false,
    })
}

/// Puts formulas in one kernel even where nothing is optimised, so that a broadcast among them is never stored.
fn kernel<'m>(b: Builder<'m>, formulas: impl FnOnce(Builder<'m>) -> Value<'m>) -> Value<'m> {
    let inner = b.nested(&[]);
    let result = formulas(inner);
    Role::Result.end(inner, &[result]);
    b.op(graphblas::FUSED).region(inner.block()).value(result.ty())
}
