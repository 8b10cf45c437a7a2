//! Making a tall or a wide matrix by its columns, with the plan's mirror.
//!
//! By rows, an update of a wide matrix rewrites long rows for the sake of a few entries, and a product with a
//! tall one scans all of its left operand. By columns neither does, but the operands may have to be transposed.
//! The result is then stored by columns too, so a loop that has once turned stays so while that pays.

use blastoff_abi::plan::{Direction, Fold, Stored};

use super::Launch;
use crate::context::Context;
use crate::error::Result;
use crate::options::Settings;

/// One dimension must be this many times the other.
const OBLONG: usize = 16;

/// Less overhead than this is not worth the second look.
const NEGLIGIBLE: f64 = 4096.0;

/// What it costs to transpose an entry, and to look up the row of a product for it, in entries copied.
const TRANSPOSE: f64 = 4.0;
const LOOK_UP: f64 = 3.0;
/// What a term of a product saves if the right operand is full, and so needs no scattering.
const SAVED_IN_LANES: f64 = 2.0;

/// An update is wasteful if it rewrites this many entries for each that it changes.
const WASTEFUL: f64 = 64.0;
/// Such waste is taken to go on for so many times as long.
const ROUNDS: f64 = 8.0;

impl<'a> Launch<'a> {
    /// The launch of the plan's mirror, which makes the transpose, if that is quicker.
    pub(super) fn by_columns(&self, context: &'a Context, stored: Stored) -> Result<Option<Self>> {
        let (Some(plan), Some(inner)) = (&self.plan.mirror, self.plan.nest.inner) else { return Ok(None) };
        let bind = || Launch::bind(context, self.site, plan, self.arguments);
        if Settings::current().force.columns {
            return bind().map(Some);
        }
        let (height, width) = (self.extents[self.plan.nest.outer], self.extents[inner]);
        if height.max(width) / OBLONG < height.min(width) {
            return Ok(None);
        }
        let overhead = self.overhead(stored);
        if overhead < NEGLIGIBLE {
            return Ok(None);
        }
        Ok(Some(bind()?).filter(|mirror| mirror.overhead(stored) < overhead))
    }

    /// The work that is due to the orientation, with what earlier updates have wasted on it.
    fn overhead(&self, stored: Stored) -> f64 {
        let nest = &self.plan.nest;
        let operands = || self.plan.matrices.iter().zip(&self.matrices);
        // A square operand is likely the graph, which is transposed only once.
        let lacking = operands().filter(|(operand, matrix)| {
            let (height, width) = matrix.shape();
            !matches!(operand.only_if, Some((_, Direction::Gather))) && height != width && !matrix.has_rows()
        });
        let transposing: f64 = lacking.map(|(_, matrix)| matrix.count() as f64 * TRANSPOSE).sum();
        let scanning = self.plan.folds.iter().map(|fold| {
            let Fold::Product(product) = fold else { return 0.0 };
            let (left, right) = (&self.matrices[product.left], &self.matrices[product.right]);
            let row = left.count() as f64 / left.shape().0.max(1) as f64;
            let terms = self.even_flops(product);
            let saved = if right.is_full() { terms * SAVED_IN_LANES } else { 0.0 };
            (left.count() as f64).min(terms * row) * LOOK_UP - saved
        });
        let target =
            operands().find(|(operand, _)| Some(operand.argument) == stored.target.map(|it| it.argument));
        let rewriting = target.map_or(0.0, |(_, target)| {
            let changes = self.entries(&nest.cover, nest);
            let rows = self.positions(&nest.cover, nest.outer) / self.extent(nest.outer);
            let rewritten = target.count() as f64 * rows;
            if rewritten > changes * WASTEFUL {
                target.waste_so_far(rewritten as usize) as f64 * ROUNDS
            } else {
                rewritten
            }
        });
        transposing + scanning.sum::<f64>() + rewriting
    }
}
