//! Taking each dot product of a reduction from its longer side.
//!
//! A kernel spreads a row once, and scans a column for each entry of the mask. On a graph with hubs most of
//! the time goes into scanning long columns for short rows. The plan's mirror swaps the roles, so between
//! them the two scan only the shorter side of each pair, at the price of transposing the mask.

use blastoff_abi::plan::{Direction, Fold, Product, SEARCH_RATIO};

use super::Launch;
use crate::context::Context;
use crate::error::Result;
use crate::options::Settings;
use crate::sample::sampled;

/// What a second pass costs for each entry of the mask, in entries scanned.
const SECOND_PASS: f64 = 40.0;

impl<'a> Launch<'a> {
    /// The launch of the plan's mirror, if that pays. This launch then leaves it its share.
    pub(super) fn mirror(&mut self, context: &'a Context) -> Result<Option<Self>> {
        let (Some(plan), [Fold::Product(product)]) = (&self.plan.mirror, &self.plan.folds[..]) else {
            return Ok(None);
        };
        if self.folds[0].direction != Some(Direction::Gather)
            || !(Settings::current().force.dot || self.mirror_pays(product)?)
        {
            return Ok(None);
        }
        let mut mirror = Launch::bind(context, self.site, plan, self.arguments)?;
        (mirror.folds[0].direction, mirror.folds[0].work) = (Some(Direction::Gather), self.folds[0].work);
        // A tie belongs to this side.
        (self.slack, mirror.slack) = (0, -1);
        Ok(Some(mirror))
    }

    fn mirror_pays(&self, product: &Product) -> Result<bool> {
        let Some(mask) = self.leading_rows(&self.plan.nest).filter(|mask| mask.ends.is_none()) else {
            return Ok(false);
        };
        let (rows, columns) = (self.matrices[product.left].rows()?, self.matrices[product.right].columns()?);
        let saved = sampled(mask.count, |slot| {
            let row = rows.extent(mask.starts.partition_point(|&start| start <= slot) - 1).len();
            columns.extent(mask.columns.get(slot)).len().min(SEARCH_RATIO * row).saturating_sub(row)
        });
        Ok(saved > SECOND_PASS * mask.count as f64)
    }
}
