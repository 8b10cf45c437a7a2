//! Facts that a semiring's laws need, where only a test at run time can find them.

use blastoff_dialects::formula::Formula;
use blastoff_ir::Value;

use super::{Matrix, Stored};
use crate::emit::Emitter;
use crate::scalar::{FAR_FROM_OVERFLOW, Facts, INFINITY, MODEST, Math, ONE, Scalar, ZERO};

/// What every value of a matrix is likely to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hope {
    NonNegative,
    /// Not negative, and so small that neither a sum nor a product of two wraps.
    Modest,
    Boolean,
    Finite,
    /// So small that neither a sum nor a product of two overflows.
    FarFromOverflow,
}

/// Why the entries of a large matrix may be worth a test, which would let a sparse matrix mask it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Concern {
    /// Under `#maxmin`, zero annihilates only what is not negative.
    Sign,
    /// An infinite background survives a sum only with what is finite.
    Size,
}

impl Concern {
    pub(super) const ALL: [Self; 2] = [Self::Sign, Self::Size];

    /// What is worth knowing of a result.
    pub(super) fn hope(self) -> Hope {
        if self == Self::Sign { Hope::NonNegative } else { Hope::Finite }
    }
}

impl Hope {
    pub(super) fn follows_from(self, facts: Facts) -> bool {
        match self {
            Self::NonNegative => facts.non_negative,
            Self::Modest => facts.modest || facts.boolean,
            Self::Boolean => facts.boolean,
            Self::Finite => facts.finite,
            Self::FarFromOverflow => facts.far_from_overflow || facts.boolean,
        }
    }
}

impl<'m> Matrix<'m> {
    /// The matrix, on a path where its entries have been found to be as hoped.
    pub(crate) fn granting(&self, hope: Hope) -> Self {
        let Some(stored) = self.stored() else { return *self };
        let facts = match hope {
            Hope::NonNegative => Facts { non_negative: true, ..stored.facts },
            Hope::Modest => Facts { non_negative: true, modest: true, ..stored.facts },
            Hope::Boolean => Facts::BOOLEAN,
            Hope::Finite => Facts { finite: true, ..stored.facts },
            Hope::FarFromOverflow => Facts { finite: true, far_from_overflow: true, ..stored.facts },
        };
        Self::of_stored(self.shape, self.background, Stored { facts, ..stored })
    }

    fn leaves_in_doubt(&self, hope: Hope) -> bool {
        self.stored().is_some_and(|stored| stored.uniform.is_none() && !hope.follows_from(stored.facts))
    }

    /// Its tensor, or the one whose transpose that is.
    pub(crate) fn untransposed(&self) -> Option<Value<'m>> {
        let tensor = self.stored()?.tensor;
        Some(if let Some(Formula::Transpose { input }) = Formula::defining(tensor) { input } else { tensor })
    }
}

impl<'m> Emitter<'m> {
    /// Whether a matrix's background is as hoped, and its entries are in doubt.
    pub(crate) fn is_open_to(&self, matrix: &Matrix<'m>, hope: Hope) -> bool {
        hope.follows_from(self.facts(matrix.background)) && matrix.leaves_in_doubt(hope)
    }

    /// A vector with the provisos under which what is broadcast from it can be masked. The tests of those that go
    /// unused are dead code.
    pub(super) fn with_provisos(&self, vector: &Matrix<'m>) -> Matrix<'m> {
        let sign = if vector.is_real() { Hope::NonNegative } else { Hope::Modest };
        let entries = Matrix { background: Scalar::zero(vector.is_real()), ..*vector };
        let tests = [(self.minds_signs, sign, vector), (vector.is_real(), Hope::FarFromOverflow, &entries)];
        let provisos = tests.map(|(matters, hope, tested)| {
            (matters && vector.leaves_in_doubt(hope)).then(|| (self.fulfils(tested, hope), hope))
        });
        vector.with(|stored| Stored { provisos, ..stored })
    }

    /// Whether all the values of a matrix are as hoped.
    pub(crate) fn fulfils(&self, matrix: &Matrix<'m>, hope: Hope) -> Scalar {
        self.not(self.any(&self.map(matrix, |value| match hope {
            Hope::NonNegative => self.less(value, ZERO),
            Hope::Modest => self.not(self.below(value, MODEST.into())),
            Hope::Finite => self.not(self.less(self.math(Math::Abs, value), INFINITY)),
            Hope::FarFromOverflow => {
                self.not(self.less(self.math(Math::Abs, value), FAR_FROM_OVERFLOW.into()))
            }
            Hope::Boolean => self.and(self.truth(value), self.unequal(value, ONE)),
        })))
    }
}
