//! Picks among the variants of a kernel, by their [`Condition`]s.
//!
//! **Loop order.** By rows, an update of a wide matrix rewrites long rows for the sake of a few entries, and a product
//! with a tall one scans all of its left operand. By columns neither does, but the operands may have to be transposed.
//! The result is then stored by columns too, so a loop that has once turned stays so while that pays.
//!
//! **The shorter side.** A sum of dot products spreads a row once, and scans a column for each entry of the mask. On a
//! graph with hubs most of the time goes into scanning long columns for short rows. A second pass by columns swaps the
//! roles, so that between them the two scan only the shorter side of each pair, at the price of transposing the mask.

use blastoff_abi::plan::{Condition, Direction, Fold, Output, Product, SEARCH_RATIO, Stored};

use super::Launch;
use super::operands::Binder;
use crate::error::Result;
use crate::sample::sampled;
use crate::settings::Settings;
use crate::slab::Handle;

/// For the other loop order to be tried, one dimension must be this many times the other.
const OBLONG_RATIO: usize = 16;
/// Less overhead than this is not worth the second look. All work is in entries copied or scanned.
const NEGLIGIBLE_WORK: f64 = 4096.0;
/// To transpose an entry, and to look up the row of a product for it.
const TRANSPOSE_WORK: f64 = 4.0;
const LOOK_UP_WORK: f64 = 3.0;
/// What a term of a product saves if the right operand is dense, and so needs no scattering.
const WORK_SAVED_IN_LANES: f64 = 2.0;
/// What a second pass of dot products costs for each entry of the mask.
const SECOND_PASS_WORK: f64 = 40.0;

/// An update is wasteful if it rewrites this many entries for each that it changes.
const WASTEFUL_RATIO: f64 = 64.0;
/// Such waste is taken to go on for so many times as long.
const ROUNDS_TO_COME: f64 = 8.0;

impl<'a> Binder<'a> {
    /// Binds the arguments to the first variant whose condition holds.
    pub(super) fn pick(&self) -> Result<Launch<'a>> {
        let mut if_cheaper = None;
        for alike in self.plans.chunk_by(|a, b| a.condition == b.condition) {
            match alike[0].condition {
                Condition::Symmetric(matrix)
                    if self.context.matrix(Handle(self.arguments[matrix]))?.is_symmetric() =>
                {
                    return self.bind(&alike[0]);
                }
                Condition::Bits | Condition::InPlace | Condition::Blocks
                    if let Some(launch) = self.in_other_format(alike)? =>
                {
                    return Ok(launch);
                }
                Condition::Cheaper if Settings::current().force.columns => return self.bind(&alike[0]),
                Condition::Cheaper => if_cheaper = Some(&alike[0]),
                _ => {}
            }
        }
        let usual = self.bind(self.usual()?)?;
        let Some((other, (stored, overhead))) =
            if_cheaper.and_then(|it| Some((it, usual.overhead_if_oblong()?)))
        else {
            return Ok(usual);
        };
        Ok(Some(self.bind(other)?).filter(|other| other.overhead(stored) < overhead).unwrap_or(usual))
    }
}

impl<'a> Launch<'a> {
    /// The launch that takes the dot products whose column is the longer side, if there is one and it pays. This launch
    /// then leaves those alone.
    pub(super) fn second_pass(&mut self, binder: &Binder<'a>) -> Result<Option<Self>> {
        let plan = binder.plans.iter().find(|plan| plan.condition == Condition::ShorterSide);
        let (Some(plan), [Fold::Product(product)]) = (plan, &self.plan.folds[..]) else { return Ok(None) };
        if self.folds[0].direction != Some(Direction::Gather)
            || self.folds[0].is_dense
            || !(Settings::current().force.dot || self.second_pass_pays(product)?)
        {
            return Ok(None);
        }
        let mut second = binder.bind(plan)?;
        (second.folds[0].direction, second.folds[0].work) = (Some(Direction::Gather), self.folds[0].work);
        // A tie belongs to the first pass.
        (self.slack, second.slack) = (0, -1);
        Ok(Some(second))
    }

    fn second_pass_pays(&self, product: &Product) -> Result<bool> {
        let Some(mask) = self.leading_rows(&self.plan.nest).filter(|mask| mask.ends.is_none()) else {
            return Ok(false);
        };
        let (rows, columns) = (self.matrices[product.left].rows()?, self.matrices[product.right].columns()?);
        let saved = sampled(mask.count, |slot| {
            let row = rows.extent(mask.starts.partition_point(|&start| start <= slot) - 1).len();
            columns.extent(mask.columns.get(slot)).len().min(SEARCH_RATIO * row).saturating_sub(row)
        });
        Ok(saved > SECOND_PASS_WORK * mask.count as f64)
    }

    /// The [overhead](Self::overhead) of making a tall or a wide matrix, unless it is negligible.
    fn overhead_if_oblong(&self) -> Option<(Stored, f64)> {
        let Output::Tensor(stored) = self.plan.output else { return None };
        let (height, width) = (self.extents[self.plan.nest.outer], self.extents[self.plan.nest.inner?]);
        let is_oblong = height.max(width) / OBLONG_RATIO >= height.min(width);
        is_oblong
            .then(|| (stored, self.overhead(stored)))
            .filter(|&(_, overhead)| overhead >= NEGLIGIBLE_WORK)
    }

    /// The work that is due to the loop order, with what earlier updates have wasted on it.
    fn overhead(&self, stored: Stored) -> f64 {
        let nest = &self.plan.nest;
        let operands = || self.plan.matrices.iter().zip(&self.matrices);
        // A square operand is likely the graph, which is transposed only once.
        let lacking = operands().filter(|(operand, matrix)| {
            let (height, width) = matrix.shape();
            !matches!(operand.only_if, Some((_, Direction::Gather))) && height != width && !matrix.has_rows()
        });
        let transposing: f64 = lacking.map(|(_, matrix)| matrix.count() as f64 * TRANSPOSE_WORK).sum();
        let scanning = self.plan.folds.iter().map(|fold| {
            let Fold::Product(product) = fold else { return 0.0 };
            let (left, right) = (&self.matrices[product.left], &self.matrices[product.right]);
            let row = left.count() as f64 / left.shape().0.max(1) as f64;
            let terms = self.even_flops(product);
            let saved =
                if right.density() >= super::products::DENSE { terms * WORK_SAVED_IN_LANES } else { 0.0 };
            (left.count() as f64).min(terms * row) * LOOK_UP_WORK - saved
        });
        let target =
            operands().find(|(operand, _)| Some(operand.argument) == stored.target.map(|it| it.argument));
        let rewriting = target.map_or(0.0, |(_, target)| {
            let changes = self.entries(&nest.cover, nest);
            let rows = self.positions(&nest.cover, nest.outer) / self.extent(nest.outer);
            let rewritten = target.count() as f64 * rows;
            if rewritten > changes * WASTEFUL_RATIO {
                target.waste_so_far(rewritten as usize) as f64 * ROUNDS_TO_COME
            } else {
                rewritten
            }
        });
        transposing + scanning.sum::<f64>() + rewriting
    }
}
