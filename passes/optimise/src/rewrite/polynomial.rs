//! Reads the function of a map as a sum of terms, each of which is at most one matrix times numbers and vectors.
//!
//! In `P ./ d .+ u .* v^T`, the inputs `d` and `u` vary from row to row and `v` from column to column. Whatever the
//! function computes from one such kind of input alone is a single factor, however it does so.

use blastoff_dialects::formula::is_calculation;
use blastoff_dialects::ops::arith;
use blastoff_ir::{Block, Value};
use rustc_hash::FxHashMap;

use crate::ring::{Operator, Ring, as_number, without_conversions};

/// The most terms that a function may have.
const MOST_TERMS: usize = 8;

/// What a number in a function depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Varies {
    Never,
    /// With the row if the axis is 0, and with the column if it is 1.
    Along(usize),
    /// With both.
    Everywhere,
}

#[derive(Clone, Default)]
pub(super) struct Monomial<'m> {
    /// The place of its matrix among the inputs.
    pub(super) matrix: Option<usize>,
    pub(super) factors: Vec<Factor<'m>>,
    pub(super) is_negated: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Factor<'m> {
    /// A value of the function, or from outside it.
    pub(super) value: Value<'m>,
    pub(super) varies: Varies,
    pub(super) role: FactorRole,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FactorRole {
    Multiplier,
    Divisor,
    /// The value is a condition, and the factor is one if that is as given here, and else zero.
    Switch(bool),
}

/// The terms of a function whose inputs vary so, if it is linear over a ring.
pub(super) fn monomials<'m>(
    function: Block<'m>,
    inputs: &[Varies],
    ring: Ring<'m>,
) -> Option<Vec<Monomial<'m>>> {
    let owner = function.parent()?;
    if function.argument_count() > inputs.len() || owner.contains(|op| !is_calculation(op)) {
        return None;
    }
    let mut variation: FxHashMap<_, _> = function.arguments().zip(inputs.iter().copied()).collect();
    for op in function.ops() {
        let used = op.operands().chain(op.captures()).filter_map(|value| variation.get(&value).copied());
        let varies = used.fold(Varies::Never, |all, each| match (all, each) {
            (Varies::Never, other) | (other, Varies::Never) => other,
            _ if all == each => all,
            _ => Varies::Everywhere,
        });
        variation.extend(op.results().map(|result| (result, varies)));
    }
    Reader { function, variation, ring, operators: ring.operators() }.read(function.yielded(), 0)
}

struct Reader<'m> {
    function: Block<'m>,
    variation: FxHashMap<Value<'m>, Varies>,
    ring: Ring<'m>,
    operators: [Option<Operator>; 2],
}

impl<'m> Reader<'m> {
    fn varies(&self, value: Value<'m>) -> Varies {
        self.variation.get(&value).copied().unwrap_or(Varies::Never)
    }

    fn factor(&self, value: Value<'m>, role: FactorRole) -> Option<Vec<Monomial<'m>>> {
        let factors = vec![Factor { value, varies: self.varies(value), role }];
        (self.varies(value) != Varies::Everywhere).then(|| vec![Monomial { factors, ..Monomial::default() }])
    }

    fn read(&self, value: Value<'m>, depth: usize) -> Option<Vec<Monomial<'m>>> {
        if self.varies(value) != Varies::Everywhere {
            let is_zero = as_number(value).is_some() && as_number(value) == self.ring.zero_constant();
            return if is_zero { Some(Vec::new()) } else { self.factor(value, FactorRole::Multiplier) };
        }
        if let Some(matrix) =
            self.function.arguments().position(|argument| argument == without_conversions(value))
        {
            return Some(vec![Monomial { matrix: Some(matrix), ..Monomial::default() }]);
        }
        // A function that shares its parts could take exponential time to read as a tree.
        let read = |value| (depth < MOST_TERMS).then(|| self.read(value, depth + 1)).flatten();
        let negated = |terms: Vec<Monomial<'m>>| {
            terms.into_iter().map(|term| Monomial { is_negated: !term.is_negated, ..term })
        };
        let (op, is_arithmetic) = (value.definition()?, self.ring.is_arithmetic());
        let terms = match Operator::giving(value) {
            Some((plus, [a, b])) if Some(plus) == self.operators[0] => [read(a)?, read(b)?].concat(),
            Some((times, [a, b])) if Some(times) == self.operators[1] => product(&read(a)?, &read(b)?)?,
            Some((Operator::Subtract, [a, b])) if is_arithmetic => {
                read(a)?.into_iter().chain(negated(read(b)?)).collect()
            }
            Some((Operator::Divide, [a, b])) if is_arithmetic => {
                product(&read(a)?, &self.factor(b, FactorRole::Divisor)?)?
            }
            None if op.name() == arith::NEGF && is_arithmetic => negated(read(op.operand(0))?).collect(),
            None if op.name() == arith::SELECT => {
                let side = |holds| {
                    product(
                        &read(op.operand(if holds { 1 } else { 2 }))?,
                        &self.factor(op.operand(0), FactorRole::Switch(holds))?,
                    )
                };
                [side(true)?, side(false)?].concat()
            }
            _ => return None,
        };
        (terms.len() <= MOST_TERMS).then_some(terms)
    }
}

/// The product of two sums, unless that multiplies two matrices.
fn product<'m>(left: &[Monomial<'m>], right: &[Monomial<'m>]) -> Option<Vec<Monomial<'m>>> {
    let times = |a: &Monomial<'m>, b: &Monomial<'m>| {
        let (factors, is_negated) = ([&a.factors[..], &b.factors].concat(), a.is_negated != b.is_negated);
        a.matrix.and(b.matrix).is_none().then_some(Monomial {
            matrix: a.matrix.or(b.matrix),
            factors,
            is_negated,
        })
    };
    left.iter().flat_map(|a| right.iter().map(move |b| times(a, b))).collect()
}
