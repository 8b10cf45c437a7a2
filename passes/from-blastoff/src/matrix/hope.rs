//! Facts that a semiring's laws need, where only a test at run time can find them.

use blastoff_dialects::formula::Formula;
use blastoff_ir::Value;

use super::{Matrix, Stored};
use crate::emit::Emitter;
use crate::scalar::{Facts, MODEST, ONE, Scalar, ZERO};

/// What every value of a matrix is likely to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hope {
    NonNegative,
    /// Not negative, and so small that neither a sum nor a product of two wraps.
    Modest,
    Boolean,
}

impl Hope {
    fn follows_from(self, facts: Facts) -> bool {
        match self {
            Self::NonNegative => facts.non_negative,
            Self::Modest => facts.modest || facts.boolean,
            Self::Boolean => facts.boolean,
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

    /// A vector with the proviso that lets `#maxmin` mask what is broadcast from it, if the program may need that.
    pub(super) fn with_proviso(&self, vector: &Matrix<'m>) -> Matrix<'m> {
        let hope = if vector.is_real() { Hope::NonNegative } else { Hope::Modest };
        if !self.minds_signs || !vector.leaves_in_doubt(hope) {
            return *vector;
        }
        let proviso = Some((self.fulfils(vector, hope), hope));
        vector.with(|stored| Stored { proviso, ..stored })
    }

    /// Whether all the values of a matrix are as hoped.
    pub(crate) fn fulfils(&self, matrix: &Matrix<'m>, hope: Hope) -> Scalar {
        self.not(self.any(&self.map(matrix, |value| match hope {
            Hope::NonNegative => self.less(value, ZERO),
            Hope::Modest => self.not(self.below(value, MODEST.into())),
            Hope::Boolean => self.and(self.truth(value), self.unequal(value, ONE)),
        })))
    }
}
