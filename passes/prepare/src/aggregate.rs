//! The aggregators that are not monoids.
//!
//! Each picks one entry of a line in two steps: a monoid finds the best key, and a second pass keeps the
//! entries that have it. For `argmin` and `argmax` the key is the value, with a NaN the worst of all, and for
//! `first` and `last` it is the position. Those sums may be taken in any order.

use blastoff_dialects::formula::{BuildFormulas, Formula, Mask, Monoid, Role, Semiring};
use blastoff_ir::{Builder, Compare, Op, Value};

use crate::build::{Tensors, tensor_type};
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

    fn monoid(self, b: Builder<'m>) -> Monoid<'m> {
        Monoid { commutative: true, ..self.keys.monoid(b, self.best, FOLD) }
    }
}

const FOLD: [Role; 2] = [Role::AggIdentity, Role::Agg];

/// The positions of the entries along their lines, as `i64`s.
fn positions<'m>(b: Builder<'m>, input: Value<'m>) -> Value<'m> {
    b.apply(input, |b, entry| b.convert(entry[2], b.module().i64_type()))
}

/// What an aggregator gives for the vector that `op` takes.
pub(crate) fn vector<'m>(b: Builder<'m>, op: Op<'m>, name: &str) -> Value<'m> {
    let (input, ranking) = (op.operand(0), Ranking::of(b, op, name));
    let fold = |input, monoid| b.formula(Formula::ReduceToScalar { input, monoid });
    let best = fold(b.apply(input, |b, entry| ranking.key(b, entry[0], entry[2])), ranking.monoid(b));
    let winners =
        b.filter(input, |b, entry| b.compare(Compare::Eq, ranking.key(b, entry[0], entry[2]), best));
    if ranking.by_position {
        return fold(winners, Arithmetic::of(input).monoid(b, "any", FOLD));
    }
    let lowest = fold(positions(b, winners), Arithmetic::of_positions(b).monoid(b, "min", FOLD));
    b.convert(lowest, op.result(0).ty())
}

/// What an aggregator gives for each row or column of the matrix that `op` takes. Counts are `i64`s.
pub(crate) fn lines<'m>(b: Builder<'m>, op: Op<'m>, name: &str) -> Value<'m> {
    let input = match op.integer("axis") {
        Some(0) => b.formula(Formula::Transpose { input: op.operand(0) }),
        _ => op.operand(0),
    };
    let fold = |input, monoid| {
        b.formula(Formula::ReduceToVector { input, axis: 1, mask: None, monoid, counts: false })
    };
    let whole = |name| Arithmetic::of_positions(b).monoid(b, name, FOLD);
    if name == "count" {
        let ones = b.apply(input, |b, _| b.i64(1));
        return b.formula(Formula::ReduceToVector {
            input: ones,
            axis: 1,
            mask: None,
            monoid: whole("plus"),
            counts: true,
        });
    }
    let last = |input| fold(input, Arithmetic::of(input).monoid(b, "any", FOLD));
    if name == "last" {
        return last(input);
    }
    let ranking = Ranking::of(b, op, name);
    let best = fold(b.apply(input, |b, entry| ranking.key(b, entry[0], entry[2])), ranking.monoid(b));
    let winners = b.filter(compare_rows(b, ranking, best, input), |_, entry| entry[0]);
    if ranking.by_position {
        return last(b.masked(input, Some(Mask { tensor: winners, complement: false })));
    }
    fold(positions(b, winners), whole("min"))
}

/// Whether each entry has the `best` key of its row. Unlike a broadcast, the product with a diagonal matrix
/// costs only the entries even where nothing is fused.
fn compare_rows<'m>(b: Builder<'m>, ranking: Ranking<'m>, best: Value<'m>, input: Value<'m>) -> Value<'m> {
    let (boolean, index) = (b.module().bool_type(), b.module().index_type());
    let diagonal = b.op("graphblas.diag").operands([best]).flag("checked", true);
    let arguments = [ranking.keys.ty, input.ty().element(), index, index, index];
    let semiring = Semiring {
        sum: Monoid {
            identity: Role::AddIdentity.region(b, &[], |b, _| b.bool(false)),
            add: Role::Add.region(b, &[boolean; 2], |b, pair| b.ori(pair[0], pair[1])),
            commutative: true,
            terminal: None,
        },
        multiply: Role::Mult
            .region(b, &arguments, |b, all| b.compare(Compare::Eq, all[0], ranking.key(b, all[1], all[3]))),
        transform: None,
        general: None,
        distributive: false,
        drop_identity: false,
        uniform: None,
    };
    b.formula(Formula::Multiply {
        a: diagonal.value(tensor_type(b, 2, ranking.keys.ty)),
        b: input,
        mask: None,
        semiring,
    })
}
