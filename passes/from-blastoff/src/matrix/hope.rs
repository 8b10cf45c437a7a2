//! Facts that a semiring's laws need, where only a test at run time can find them.

use blastoff_dialects::formula::Formula;
use blastoff_ir::Value;

use super::{Matrix, Stored};
use crate::emit::Emitter;
use crate::scalar::{Facts, ONE, Scalar, ZERO};

/// What every value of a matrix is likely to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hope {
    NonNegative,
    Boolean,
}

impl Hope {
    fn follows_from(self, facts: Facts) -> bool {
        if self == Self::Boolean { facts.boolean } else { facts.non_negative }
    }
}

impl<'m> Matrix<'m> {
    /// The matrix, on a path where its entries have been found to be as hoped.
    pub(crate) fn granting(&self, hope: Hope) -> Self {
        let Some(stored) = self.stored() else { return *self };
        let facts = match hope {
            Hope::NonNegative => Facts { non_negative: true, ..stored.facts },
            Hope::Boolean => Facts::BOOLEAN,
        };
        Self::of_stored(self.shape, self.background, Stored { facts, ..stored })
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
        let in_doubt = |stored: Stored<'m>| stored.uniform.is_none() && !hope.follows_from(stored.facts);
        hope.follows_from(self.facts(matrix.background)) && matrix.stored().is_some_and(in_doubt)
    }

    /// Whether all the values of a matrix are as hoped.
    pub(crate) fn fulfils(&self, matrix: &Matrix<'m>, hope: Hope) -> Scalar {
        self.not(self.any(&self.map(matrix, |value| match hope {
            Hope::NonNegative => self.less(value, ZERO),
            Hope::Boolean => self.and(self.truth(value), self.unequal(value, ONE)),
        })))
    }
}
