//! What a profile is told of a launch.

use blastoff_abi::plan::{Condition, Direction, Fold, Output};

use super::Launch;
use crate::profile::Launched;

impl Launch<'_> {
    /// The launch as it stands once its directions have been chosen.
    pub(super) fn profiled(&self) -> Launched {
        let nest = &self.plan.nest;
        let makes = match (&self.plan.output, nest.inner) {
            (Output::Numbers { .. }, _) => "number",
            (Output::Tensor(stored), _) if stored.target.is_some() => "update",
            _ if self.plan.condition == Condition::Bits => "bits",
            _ if self.plan.condition == Condition::Blocks => "block",
            (_, None) => "vector",
            (_, Some(_)) => "matrix",
        };
        let directions = self.plan.folds.iter().zip(&self.folds).map(|(fold, state)| {
            match (fold, state.direction == Some(Direction::Scatter)) {
                (Fold::Vector(_), true) => "push",
                (Fold::Vector(_), false) => "pull",
                _ if state.factors.is_some() => "library",
                (Fold::Product(_), true) if state.is_dense => "tiles",
                (Fold::Product(_), false) if state.is_dense => "dense dot",
                (Fold::Product(_), true) => "rows",
                (Fold::Product(_), false) => "dot",
            }
        });
        let positions = if nest.inner.is_some() {
            self.entries(&nest.cover, nest)
        } else {
            self.positions(&nest.cover, nest.outer)
        };
        let counts = self
            .vectors
            .iter()
            .map(|it| it.count())
            .chain(self.matrices.iter().chain(self.patterns.iter().map(|it| &it.1)).map(|it| it.count()));
        Launched {
            makes,
            visited: positions.max(self.folds.iter().map(|fold| fold.terms).sum()),
            largest_operand: counts.max().unwrap_or(0),
            directions: directions
                .chain((self.plan.condition == Condition::InPlace).then_some("in place"))
                .collect(),
        }
    }
}
