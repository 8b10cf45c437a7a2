//! What a profile is told of a launch.

use blastoff_abi::plan::{Condition, Cover, Direction, Fold, Operand, Output};

use super::{Launch, estimate};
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
        let counts = self
            .vectors
            .iter()
            .map(|it| it.count())
            .chain(self.matrices.iter().chain(self.patterns.iter().map(|it| &it.1)).map(|it| it.count()));
        Launched {
            makes,
            visited: self.positions_visited().max(self.folds.iter().map(|fold| fold.terms).sum()),
            largest_operand: counts.max().unwrap_or(0),
            directions: directions
                .chain((self.plan.condition == Condition::InPlace).then_some("in place"))
                .collect(),
        }
    }

    /// How many positions the main nest visits. Of a pattern in bits, it visits either the words or their set bits.
    fn positions_visited(&self) -> f64 {
        let nest = &self.plan.nest;
        let Some(inner) = nest.inner else {
            return self.positions(&nest.cover, nest.outer) * self.panel_count() as f64;
        };
        estimate::size(&nest.cover, self.extent(nest.outer) * self.extent(inner), true, &|operand| match self
            .patterns
            .iter()
            .find(|&&(place, _)| operand == Operand::Vector(place))
        {
            Some((_, pattern)) => pattern.count() as f64,
            None => self.entries(&Cover::Of(operand), nest),
        })
    }
}
