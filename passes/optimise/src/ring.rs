//! The semiring of a product, and what its regions turn out to be.

use blastoff_dialects::formula::{General, Monoid, Role, Semiring};
use blastoff_ir::{Attribute, Block, Builder, Type, TypeKind, Value};

use crate::term::Term;
pub(crate) use blastoff_dialects::formula::{Operator, as_number, number_in, without_conversions};

#[derive(Clone, Copy)]
pub(crate) struct Ring<'m> {
    pub(crate) semiring: Semiring<'m>,
    /// Whether it serves any operands. If not, it is that of one product, and its `mult` may be specialised to those.
    pub(crate) is_general: bool,
}

impl<'m> Ring<'m> {
    /// The semiring of a product for any operands, if it obeys the laws that regrouping needs.
    pub(crate) fn general(semiring: Semiring<'m>) -> Option<Self> {
        // If all results were alike, the terminal may be merely their value.
        let sum =
            Monoid { terminal: semiring.sum.terminal.filter(|_| semiring.uniform.is_none()), ..semiring.sum };
        let ring = Self { semiring: Semiring { sum, uniform: None, ..semiring }, is_general: true };
        let takes_sums = ring.times().arguments().all(|it| it.ty() == ring.ty());
        (semiring.distributive && is_plain(semiring) && takes_sums).then_some(ring)
    }

    /// Ordinary arithmetic, if that is what a monoid sums by.
    pub(crate) fn arithmetic_of(b: Builder<'m>, sum: Monoid<'m>) -> Option<Self> {
        let ty = sum.add.yielded().ty();
        let identity = Role::AddIdentity.copy(b, sum.identity);
        let multiply = Role::Mult.region(b, &[ty; 2], |b, pair| match ty.is_float() {
            true => b.mulf(pair[0], pair[1]),
            false => b.muli(pair[0], pair[1]),
        });
        let sum = Monoid { identity, add: Role::Add.copy(b, sum.add), ..sum };
        let (transform, general, uniform) = (None, None, None);
        let semiring = Semiring {
            sum,
            multiply,
            transform,
            distributive: true,
            linear: false,
            general,
            drop_identity: false,
            uniform,
        };
        Self::general(semiring).filter(|ring| sum.commutative && ring.is_arithmetic())
    }

    /// The type of its sums.
    pub(crate) fn ty(self) -> Type<'m> {
        self.semiring.sum.add.yielded().ty()
    }

    /// The semiring's own product of two numbers.
    pub(crate) fn times(self) -> Block<'m> {
        self.semiring.general.map_or(self.semiring.multiply, |general| general.times)
    }

    /// What its plus and its times are, if they are among the usual operators.
    pub(crate) fn operators(self) -> [Option<Operator>; 2] {
        [self.semiring.sum.add, self.times()].map(Operator::of_region)
    }

    pub(crate) fn is_arithmetic(self) -> bool {
        self.operators() == [Some(Operator::Add), Some(Operator::Multiply)]
            && self.zero_constant() == Some(0.0)
    }

    /// Whether both operators give one of their operands, so that it is the same in any type of number.
    pub(crate) fn only_chooses(self) -> bool {
        self.operators().iter().all(|operator| matches!(operator, Some(Operator::Min | Operator::Max)))
    }

    pub(crate) fn zero(self, b: Builder<'m>) -> Value<'m> {
        b.evaluate(self.semiring.sum.identity, &[])
    }

    pub(crate) fn zero_constant(self) -> Option<f64> {
        as_number(self.semiring.sum.identity.yielded())
    }

    /// Its one, if its times is among the usual operators.
    pub(crate) fn one(self, b: Builder<'m>) -> Option<Value<'m>> {
        let ty = self.ty();
        let extreme = |float: f64, integer: i64| match ty.kind() {
            TypeKind::Integer(64) => Some(b.i64(integer)),
            _ => ty.is_float().then(|| b.constant(b.float_attribute(ty, float))),
        };
        match self.operators()[1]? {
            Operator::Multiply | Operator::And => Some(b.number(ty, 1)),
            Operator::Add | Operator::Or => Some(b.number(ty, 0)),
            Operator::Min => extreme(f64::INFINITY, i64::MAX),
            Operator::Max => extreme(f64::NEG_INFINITY, i64::MIN),
            _ => None,
        }
    }

    /// What two rings share exactly if they have the same operators.
    pub(crate) fn operator_terms(self) -> Term<'m> {
        Term::of_blocks([self.semiring.sum.identity, self.semiring.sum.add, self.times()])
    }

    /// Whether this ring's sum is that of a monoid.
    pub(crate) fn sums_as(self, monoid: Monoid<'m>) -> bool {
        let [ours, theirs] = [self.semiring.sum, monoid].map(|sum| Term::of_blocks([sum.identity, sum.add]));
        ours == theirs
    }

    /// The semiring of a product whose operands have these elements, each read as a constant or only converted.
    pub(crate) fn specialised(
        self,
        b: Builder<'m>,
        elements: [Type<'m>; 2],
        stored: [Option<Attribute<'m>>; 2],
    ) -> Semiring<'m> {
        if !self.is_general {
            return self.semiring;
        }
        let multiply = Role::Mult.region(b, &elements, |b, pair| {
            b.evaluate(self.times(), &[0, 1].map(|side| read(b, pair[side], stored[side], self.ty())))
        });
        Semiring { multiply, general: Some(General { times: self.times(), stored }), ..self.semiring }
    }
}

/// Whether each entry of a product is a sum of terms that depend on their two factors alone.
pub(crate) fn is_plain(semiring: Semiring<'_>) -> bool {
    semiring.transform.is_none() && semiring.multiply.argument_count() == 2
}

/// The constants as which a product reads its operands' entries, unless it only converts them.
pub(crate) fn readings(semiring: Semiring<'_>) -> [Option<Attribute<'_>>; 2] {
    semiring.general.map_or([None; 2], |general| general.stored)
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
