//! The laws that regions obey, as plain data that guards can compare; and products that rely on them.

use blastoff_dialects::formula::{General, Monoid, Role, Semiring};
use blastoff_ir::{Attribute, Block, Builder, Compare, Type, Value};
use rustc_hash::FxHashMap;

use crate::term::Term;

/// The largest constant whose square can be summed 2^40 times without wrapping.
const SMALL: u64 = 1 << 11;

/// What is known of a region, a monoid, a semiring or a constant. Equal things have equal numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Laws {
    /// Whether a region of it takes positions.
    pub(crate) positional: bool,
    /// Whether it is a function that ignores its argument, or a constant that is too small to overflow.
    pub(crate) constant: bool,
    /// Whether it sums in any order.
    pub(crate) commutative: bool,
    /// The number of its sum.
    pub(crate) sum: Option<usize>,
    /// If it is a distributive semiring, its number and whether its products drop their zeros.
    pub(crate) semiring: Option<(usize, bool)>,
    /// Whether it is ordinary arithmetic, and if so whether in floats.
    pub(crate) arithmetic: Option<bool>,
    /// The number of the constant that is its identity, or that it alone rejects if it is a test.
    pub(crate) zero: Option<usize>,
    /// The number of the constant that it is, or that every entry of its product is.
    pub(crate) value: Option<usize>,
    /// The inputs that a `combine` requires.
    pub(crate) required: Vec<usize>,
    /// The input that a `combine` updates.
    pub(crate) base: Option<usize>,
    /// Whether a `combine` may have entries where its inputs have none.
    pub(crate) everywhere: bool,
}

impl Laws {
    /// Whether this product may be regrouped with an `inner` one that is its operand, and which it reads so.
    ///
    /// - Both are of one distributive semiring. Integer arithmetic within float arithmetic counts too, if it
    ///   only multiplies small constants and so cannot wrap.
    /// - The reading gives the values that the inner product has. That of `(A * B .!= 0) * v` does not.
    pub(crate) fn regroups(&self, reading: &Self, inner: &Self, factors: [&Self; 2]) -> bool {
        let widens = (self.arithmetic, inner.arithmetic) == (Some(true), Some(false))
            && inner.semiring.is_some()
            && factors.iter().all(|factor| factor.constant);
        self.semiring.is_some()
            && (self.semiring == inner.semiring || widens)
            && (reading.value.is_none() || reading.value == inner.value)
    }
}

/// Finds laws, and numbers what they speak of.
#[derive(Default)]
pub(crate) struct Lawbook<'m>(FxHashMap<Term<'m>, usize>);

impl<'m> Lawbook<'m> {
    /// The laws of a region that takes so many values, and then perhaps positions.
    pub(crate) fn function(&mut self, block: Block<'m>, values: usize) -> Laws {
        Laws {
            positional: block.argument_count() > values,
            constant: yielded_constant(block).is_some(),
            zero: self.constant(rejected_constant(block)),
            ..Laws::default()
        }
    }

    pub(crate) fn monoid(&mut self, monoid: Monoid<'m>) -> Laws {
        Laws {
            commutative: monoid.commutative,
            sum: Some(self.number(Term::of_blocks([monoid.identity, monoid.add]))),
            zero: self.constant(yielded_constant(monoid.identity)),
            ..Laws::default()
        }
    }

    pub(crate) fn semiring(&mut self, semiring: Semiring<'m>) -> Laws {
        let (Semiring { sum, multiply, general, .. }, times) = (semiring, times(semiring));
        let (ty, positional) = (sum_type(sum), multiply.argument_count() > 2);
        let is_lawful = semiring.distributive && !positional && times.arguments().all(|it| it.ty() == ty);
        let number = is_lawful.then(|| self.number(Term::of_blocks([sum.identity, sum.add, times])));
        Laws {
            positional,
            semiring: number.map(|number| (number, semiring.drop_identity)),
            arithmetic: general.is_some_and(|general| general.arithmetic).then_some(ty.is_float()),
            value: self.constant(semiring.uniform),
            ..self.monoid(sum)
        }
    }

    /// The laws of reading an operand's entries as a constant, or as they are.
    pub(crate) fn reading(&mut self, stored: Option<Attribute<'m>>) -> Laws {
        let is_small = stored.and_then(Attribute::as_integer).is_some_and(|it| it.unsigned_abs() <= SMALL);
        Laws { constant: is_small, value: self.constant(stored), ..Laws::default() }
    }

    /// Whether a product may be regrouped with the one that is its operand on some side.
    pub(crate) fn regroups(&mut self, outer: Semiring<'m>, side: usize, inner: Semiring<'m>) -> bool {
        let (reading, [a, b]) =
            (self.reading(readings(outer)[side]), readings(inner).map(|it| self.reading(it)));
        inner.transform.is_none() && self.semiring(outer).regroups(&reading, &self.semiring(inner), [&a, &b])
    }

    fn constant(&mut self, constant: Option<Attribute<'m>>) -> Option<usize> {
        Some(self.number(Term::of_constant(constant?)))
    }

    fn number(&mut self, term: Term<'m>) -> usize {
        let next = self.0.len();
        *self.0.entry(term).or_insert(next)
    }
}

/// The constants as which a product reads its operands' entries, unless it only converts them.
pub(crate) fn readings(semiring: Semiring<'_>) -> [Option<Attribute<'_>>; 2] {
    semiring.general.map_or([None; 2], |general| general.stored)
}

/// A distributive semiring, for other operands than those to which it was specialised.
pub(crate) fn respecialise<'m>(
    b: Builder<'m>,
    old: Semiring<'m>,
    elements: [Type<'m>; 2],
    stored: [Option<Attribute<'m>>; 2],
) -> Semiring<'m> {
    let multiply = Role::Mult.region(b, &elements, |b, pair| {
        let factors = [0, 1].map(|side| read(b, pair[side], stored[side], sum_type(old.sum)));
        b.evaluate(times(old), &factors)
    });
    // If all results were alike, the terminal may be merely their value.
    let terminal = old.sum.terminal.filter(|_| old.uniform.is_none());
    let general = old.general.map(|general| General { stored, ..general });
    Semiring { multiply, general, uniform: None, sum: Monoid { terminal, ..old.sum }, ..old }
}

/// An entry as a product reads it.
pub(crate) fn read<'m>(
    b: Builder<'m>,
    entry: Value<'m>,
    stored: Option<Attribute<'m>>,
    ty: Type<'m>,
) -> Value<'m> {
    b.convert(stored.map_or(entry, |constant| b.constant(constant)), ty)
}

pub(crate) fn sum_type(monoid: Monoid<'_>) -> Type<'_> {
    monoid.add.yielded().ty()
}

/// The semiring's own operator.
fn times(semiring: Semiring<'_>) -> Block<'_> {
    semiring.general.map_or(semiring.multiply, |general| general.times)
}

fn yielded_constant(block: Block<'_>) -> Option<Attribute<'_>> {
    block.yielded().constant()
}

/// The constant c, if a test is `x != c`.
fn rejected_constant(test: Block<'_>) -> Option<Attribute<'_>> {
    let comparison = test.yielded().definition()?;
    Compare::of(comparison).filter(|how| matches!(how, Compare::Ne | Compare::Apart))?;
    let entry = test.arguments().next()?;
    let side = comparison.operands().position(|operand| operand == entry)?;
    comparison.operand(1 - side).constant()
}
