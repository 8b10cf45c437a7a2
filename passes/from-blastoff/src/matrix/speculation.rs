//! Speculation: a *guess* is a fact that a semiring's laws need, and that only a test at run time can confirm.

use super::{Matrix, Stored};
use crate::residual::{Formula, Operand, Residual};
use crate::scalar::{FAR_FROM_OVERFLOW, Facts, HALF_WIDTH_LIMIT, INFINITY, Math, ONE, Scalar, ZERO};

/// What every value of a matrix is likely to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guess {
    NonNegative,
    /// Not negative, and so small that neither a sum nor a product of two wraps.
    HalfWidth,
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
    pub(super) fn guess(self) -> Guess {
        if self == Self::Sign { Guess::NonNegative } else { Guess::Finite }
    }
}

impl Guess {
    pub(super) fn follows_from(self, facts: Facts) -> bool {
        match self {
            Self::NonNegative => facts.non_negative,
            Self::HalfWidth => facts.half_width || facts.boolean,
            Self::Boolean => facts.boolean,
            Self::Finite => facts.finite,
            Self::FarFromOverflow => facts.far_from_overflow || facts.boolean,
        }
    }
}

impl Matrix {
    /// The matrix, on a path where its entries have been found to be as guessed.
    pub(crate) fn granting(&self, guess: Guess) -> Self {
        let Some(stored) = self.stored() else { return *self };
        let facts = match guess {
            Guess::NonNegative => Facts { non_negative: true, ..stored.facts },
            Guess::HalfWidth => Facts { non_negative: true, half_width: true, ..stored.facts },
            Guess::Boolean => Facts::BOOLEAN,
            Guess::Finite => Facts { finite: true, ..stored.facts },
            Guess::FarFromOverflow => Facts { finite: true, far_from_overflow: true, ..stored.facts },
        };
        Self::of_stored(self.shape, self.background, Stored { facts, ..stored })
    }

    fn leaves_in_doubt(&self, guess: Guess) -> bool {
        self.stored().is_some_and(|stored| stored.uniform.is_none() && !guess.follows_from(stored.facts))
    }
}

impl Residual<'_> {
    /// A matrix's tensor, or the one whose transpose that is.
    pub(crate) fn untransposed(&self, matrix: &Matrix) -> Option<Operand> {
        let tensor = matrix.stored()?.tensor;
        Some(if let Some(Formula::Transpose { input }) = self.definition(tensor) { input } else { tensor })
    }

    /// Whether a matrix's background is as guessed, and its entries are in doubt.
    pub(crate) fn is_open_to(&self, matrix: &Matrix, guess: Guess) -> bool {
        guess.follows_from(self.facts(matrix.background)) && matrix.leaves_in_doubt(guess)
    }

    /// A vector with the provisos under which what is broadcast from it can be masked. The tests of those that go
    /// unused are dead code.
    pub(super) fn with_provisos(&self, vector: &Matrix) -> Matrix {
        let sign = if vector.is_real() { Guess::NonNegative } else { Guess::HalfWidth };
        let entries = Matrix { background: Scalar::zero(vector.is_real()), ..*vector };
        let tests = [(self.minds_signs, sign, vector), (vector.is_real(), Guess::FarFromOverflow, &entries)];
        let provisos = tests.map(|(matters, guess, tested)| {
            (matters && vector.leaves_in_doubt(guess)).then(|| (self.fulfils(tested, guess), guess))
        });
        vector.with(|stored| Stored { provisos, ..stored })
    }

    /// Whether all the values of a matrix are as guessed.
    pub(crate) fn fulfils(&self, matrix: &Matrix, guess: Guess) -> Scalar {
        self.not(self.any(&self.map(matrix, |value| match guess {
            Guess::NonNegative => self.less(value, ZERO),
            Guess::HalfWidth => self.not(self.below(value, HALF_WIDTH_LIMIT.into())),
            Guess::Finite => self.not(self.less(self.math(Math::Abs, value), INFINITY)),
            Guess::FarFromOverflow => {
                self.not(self.less(self.math(Math::Abs, value), FAR_FROM_OVERFLOW.into()))
            }
            Guess::Boolean => self.and(self.truth(value), self.unequal(value, ONE)),
        })))
    }
}
