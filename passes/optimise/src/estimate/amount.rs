//! A number in an estimate.

use std::fmt;
use std::ops::{Add, Div, Mul, Sub};

use blastoff_ir::{Builder, Compare, Value};

/// A number that is known while compiling, or an `f64` that the program computes. Arithmetic on the second kind emits
/// code, so each formula of the estimator serves both to choose a plan now and to choose one at run time.
#[derive(Clone, Copy)]
pub(crate) enum Amount<'m> {
    Known(f64),
    Computed(Builder<'m>, Value<'m>),
}

impl<'m> Amount<'m> {
    /// A number of any type that the program has where `b` builds.
    pub(crate) fn computed(b: Builder<'m>, number: Value<'m>) -> Self {
        Self::Computed(b, b.convert(number, b.f64_type()))
    }

    pub(crate) fn known(self) -> f64 {
        let Self::Known(number) = self else { unreachable!("only a test at run time computes its amounts") };
        number
    }

    pub(crate) fn value(self, b: Builder<'m>) -> Value<'m> {
        match self {
            Self::Known(number) => b.f64(number),
            Self::Computed(_, value) => value,
        }
    }

    pub(crate) fn min(self, other: impl Into<Self>) -> Self {
        self.with(other.into(), f64::min, |b, x, y| b.select(b.compare(Compare::Lt, x, y), x, y))
    }

    pub(crate) fn max(self, other: impl Into<Self>) -> Self {
        self.with(other.into(), f64::max, |b, x, y| b.select(b.compare(Compare::Lt, y, x), x, y))
    }

    fn with(
        self,
        other: Self,
        fold: fn(f64, f64) -> f64,
        emit: fn(Builder<'m>, Value<'m>, Value<'m>) -> Value<'m>,
    ) -> Self {
        match (self, other) {
            (Self::Known(x), Self::Known(y)) => Self::Known(fold(x, y)),
            (Self::Computed(b, _), _) | (_, Self::Computed(b, _)) => {
                Self::Computed(b, emit(b, self.value(b), other.value(b)))
            }
        }
    }
}

impl From<f64> for Amount<'_> {
    fn from(number: f64) -> Self {
        Self::Known(number)
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident $emit:ident),*) => {$(
        impl<'m, Other: Into<Amount<'m>>> $operator<Other> for Amount<'m> {
            type Output = Self;

            fn $method(self, other: Other) -> Self {
                self.with(other.into(), <f64 as $operator>::$method, Builder::$emit)
            }
        }
    )*};
}

arithmetic!(Add add addf, Sub sub subf, Mul mul mulf, Div div divf);

impl std::iter::Sum for Amount<'_> {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.reduce(Add::add).unwrap_or(Self::Known(0.0))
    }
}

impl fmt::Debug for Amount<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Known(number) => number.fmt(f),
            Self::Computed(_, value) => value.fmt(f),
        }
    }
}
