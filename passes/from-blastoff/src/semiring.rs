//! Semirings, and their operations on numbers.

use blastoff_dialects::ops::scf;
use std::cell::OnceCell;

use crate::residual::{Residual, Runs, Type};
use crate::scalar::{Facts, INFINITY, Kind, NEGATIVE_INFINITY, ONE, Routine, Scalar, Terms, ZERO};

/// An associative function of two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Multiply,
    Or,
    And,
    Xor,
    Min,
    Max,
    /// Addition in which this infinity annihilates.
    Tropical(Scalar),
    /// A function of the program, compiled for integers and for floats, and what annihilates under it.
    Declared {
        routines: [Routine; 2],
        absorbing: Option<Scalar>,
    },
    /// A function of the program that no kernel can run, by its number. Only the evaluator can apply it.
    Called(usize),
}

impl Operator {
    pub(crate) fn called(self) -> Option<usize> {
        if let Self::Called(function) = self { Some(function) } else { None }
    }
}

/// A semiring, before the type of its operands is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Semiring {
    pub(crate) plus: Operator,
    pub(crate) times: Operator,
    pub(crate) zero: Scalar,
    pub(crate) one: Scalar,
    /// Whether its results are floats, whatever the operands.
    pub(crate) real: bool,
}

impl Semiring {
    pub(crate) const ARITHMETIC: Self = Self::new(Operator::Add, Operator::Multiply, ZERO, ONE);
    pub(crate) const MINPLUS: Self = Self::new(Operator::Min, Operator::Tropical(INFINITY), INFINITY, ZERO);
    pub(crate) const BUILT_IN: [(&str, Self); 7] = [
        ("arithmetic", Self::ARITHMETIC),
        ("logical", Self::new(Operator::Or, Operator::And, ZERO, ONE)),
        ("gf2", Self::new(Operator::Xor, Operator::And, ZERO, ONE)),
        ("maxmin", Self::new(Operator::Max, Operator::Min, ZERO, INFINITY)),
        ("minmax", Self::new(Operator::Min, Operator::Max, INFINITY, ZERO)),
        ("minplus", Self::MINPLUS),
        ("maxplus", Self::new(Operator::Max, Operator::Tropical(NEGATIVE_INFINITY), NEGATIVE_INFINITY, ZERO)),
    ];

    const fn new(plus: Operator, times: Operator, zero: Scalar, one: Scalar) -> Self {
        Self { plus, times, zero, one, real: matches!(zero, Scalar::Float(_)) }
    }

    /// Its plus, for operands of which some are floats or none is.
    pub(crate) fn sum(self, real: bool) -> Monoid {
        Monoid::new(self.plus, self.zero, real || self.real)
    }

    /// Its times, likewise.
    pub(crate) fn product(self, real: bool) -> Monoid {
        Monoid::new(self.times, self.one, real || self.real)
    }

    /// Whether its zero is neutral and annihilates only beside numbers that are not negative.
    pub(crate) fn needs_non_negative(self) -> bool {
        self.plus == Operator::Max && self.zero == ZERO
    }
}

/// An operator on numbers of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Monoid {
    pub(crate) operator: Operator,
    /// The result for no operands: the semiring's zero or one.
    pub(crate) empty: Scalar,
    /// What is neutral beside every number, which `empty` need not be.
    pub(crate) identity: Scalar,
}

impl Monoid {
    /// The sum of counts.
    pub(crate) const COUNT: Self = Self { operator: Operator::Add, empty: ZERO, identity: ZERO };

    fn new(operator: Operator, empty: Scalar, real: bool) -> Self {
        let identity = match operator {
            Operator::Min => INFINITY,
            Operator::Max => NEGATIVE_INFINITY,
            _ => empty,
        };
        Self { operator, empty: typed(empty, real), identity: typed(identity, real) }
    }

    pub(crate) fn is_real(self) -> bool {
        self.empty.is_real()
    }

    pub(crate) fn kind(self) -> Kind {
        Kind::element(self.is_real())
    }

    /// Only a declared times may depend on the order of its operands.
    pub(crate) fn is_commutative(self) -> bool {
        self.absorbing().is_none() || !matches!(self.operator, Operator::Declared { .. })
    }

    /// Whether its result is always one of its operands.
    pub(crate) fn is_selective(self) -> bool {
        matches!(self.operator, Operator::Min | Operator::Max)
    }

    /// Whether it sees only whether a number is 0.
    pub(crate) fn is_boolean(self) -> bool {
        matches!(self.operator, Operator::Or | Operator::And | Operator::Xor)
    }

    /// The number that annihilates under it, if one is worth looking out for.
    pub(crate) fn absorbing(self) -> Option<Scalar> {
        let absorbing = match self.operator {
            Operator::Or => ONE,
            Operator::And | Operator::Multiply => ZERO,
            Operator::Tropical(infinity) => infinity,
            Operator::Declared { absorbing, .. } => absorbing?,
            Operator::Add | Operator::Xor | Operator::Min | Operator::Max | Operator::Called(_) => {
                return None;
            }
        };
        Some(typed(absorbing, self.is_real()))
    }

    /// What is known of the result for one or more operands, from what is known of each.
    pub(crate) fn closure(self, each: Facts) -> Facts {
        match self.operator {
            Operator::Min | Operator::Max => each,
            Operator::Or | Operator::And => Facts { non_zero: each.non_zero, ..Facts::BOOLEAN },
            Operator::Xor => Facts::BOOLEAN,
            // Integers wrap, but there are too few entries for a count to do so.
            Operator::Add | Operator::Tropical(_)
                if each.boolean || (self.is_real() && each.non_negative) =>
            {
                Facts { boolean: false, finite: each.boolean, ..each }
            }
            _ => Facts::NONE,
        }
    }
}

/// A constant in one of the two types. Infinity saturates to the largest integer.
fn typed(constant: Scalar, real: bool) -> Scalar {
    match (constant, real) {
        (Scalar::Int(value), true) => (value as f64).into(),
        (Scalar::Float(bits), false) => Scalar::Int(f64::from_bits(bits) as i64),
        _ => constant,
    }
}

impl Residual<'_> {
    /// The result for one operand: the number as the monoid sees it.
    pub(crate) fn admit(&self, monoid: Monoid, a: Scalar) -> Scalar {
        self.promote(if monoid.is_boolean() { self.truth(a) } else { a }, monoid.is_real())
    }

    /// The result for two operands.
    pub(crate) fn operate(&self, monoid: Monoid, a: Scalar, b: Scalar) -> Scalar {
        let real = monoid.is_real();
        let logic = |function: fn(&Terms, Scalar, Scalar) -> Scalar| {
            self.promote(function(self, self.truth(a), self.truth(b)), real)
        };
        let (a, b) = (self.promote(a, real), self.promote(b, real));
        match monoid.operator {
            Operator::Add => self.add(a, b),
            Operator::Multiply => self.multiply(a, b),
            Operator::Or => logic(Terms::or),
            Operator::And => logic(Terms::and),
            Operator::Xor => logic(Terms::xor),
            Operator::Min => self.min(a, b),
            Operator::Max => self.max(a, b),
            Operator::Tropical(infinity) => self.tropical_add(a, b, infinity),
            // The author vouches for the laws.
            Operator::Declared { routines, .. } => match monoid.absorbing() {
                Some(absorbing) if a == absorbing || b == absorbing => absorbing,
                _ if a == monoid.identity => b,
                _ if b == monoid.identity => a,
                _ => self.call(routines[usize::from(real)], a, b, monoid.kind()),
            },
            Operator::Called(_) => unreachable!("the prelude's loops stand in for kernels"),
        }
    }

    /// The result for any number of operands.
    pub(crate) fn operate_on_all(&self, monoid: Monoid, operands: impl Iterator<Item = Scalar>) -> Scalar {
        let admitted = operands.map(|operand| self.admit(monoid, operand));
        admitted.reduce(|a, b| self.operate(monoid, a, b)).unwrap_or(monoid.empty)
    }

    /// The function that gives the result for so many copies of a number; for none, the identity.
    pub(crate) fn repeater(&self, monoid: Monoid) -> impl Fn(Scalar, Scalar) -> Scalar {
        let doubling = OnceCell::new();
        move |a, count| match monoid.operator {
            Operator::Add | Operator::Tropical(_) => self.multiply(a, count),
            Operator::Xor => self.select(self.truth(self.modulo(count, Scalar::Int(2))), a, monoid.identity),
            _ if self.operate(monoid, a, a) == a || monoid.is_boolean() => {
                self.select(self.truth(count), a, monoid.identity)
            }
            _ => self.call(*doubling.get_or_init(|| self.doubling(monoid)), a, count, monoid.kind()),
        }
    }

    /// Combines copies of a number in as many steps as their count has bits.
    fn doubling(&self, monoid: Monoid) -> Routine {
        let (element, integer) = (Type::Number(monoid.kind()), Type::Number(Kind::Int));
        let types = [element, integer, element];
        let (whole, two) = (self.scope(Runs::AtMostOnce, &types[..2]), Scalar::Int(2));
        let result = self.apart(whole, || {
            let [before, after] = [(); 2].map(|()| self.scope(Runs::EachRound, &types));
            self.within(before, || {
                let more = self.less(ZERO, self.scalar(self.parameters(before)[1], Facts::NONE));
                self.op(scf::CONDITION)
                    .operands([self.flag(more)])
                    .operands(self.parameters(before))
                    .record();
            });
            self.within(after, || {
                let [power, count, total] =
                    [0, 1, 2].map(|at| self.scalar(self.parameters(after)[at], Facts::NONE));
                let odd = self.truth(self.modulo(count, two));
                let total = self.select(odd, self.operate(monoid, total, power), total);
                let next = [self.operate(monoid, power, power), self.floor_divide(count, two), total];
                self.end(next.map(|scalar| self.value(scalar)));
            });
            let op =
                self.op(scf::WHILE).operands(self.parameters(whole)).operands([self.value(monoid.identity)]);
            self.scalar(op.regions([before, after]).results(types)[2], Facts::NONE)
        });
        self.routine(whole, result)
    }
}
