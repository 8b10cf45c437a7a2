//! The method of a product of two matrices, chosen anew for each launch: rows or dot products, on sparse rows or on blocks.

use blastoff_abi::plan::{Direction, Fold, Product};

use super::direction::{CACHED_ENTRIES, ROW_WORK};
use super::operands::is_best_as_block;
use super::{Launch, Reading};
use crate::error::Result;
use crate::storage::{Layout, Matrix, Packing};

/// With an entry at this fraction of its positions, a matrix is quicker to multiply by as a block.
pub(super) const DENSE: f64 = 0.125;

/// Adding a term into a workspace, and adding one in lanes.
const SCATTER_WORK: f64 = 2.0;
const LANE_WORK: f64 = 0.3;

impl Launch<'_> {
    pub(super) fn choose_for_product(&mut self, index: usize, product: &Product) -> Result<()> {
        let nest = self.plan.folds.iter().find_map(|fold| match fold {
            Fold::Vector(fold) if fold.pull.inner == Some(self.plan.matrices[product.right].axes[1]) => {
                Some(&fold.pull)
            }
            _ => None,
        });
        let demanded =
            product.demand.as_ref().map(|demand| self.entries(demand, nest.unwrap_or(&self.plan.nest)));
        let (direction, work) = match self.choose_on_blocks(index, product, demanded)? {
            Some(chosen) => {
                self.folds[index].is_dense = true;
                chosen
            }
            None => self.choose_on_rows(index, product, demanded)?,
        };
        let (left, right) = (&self.matrices[product.left], &self.matrices[product.right]);
        if direction == Direction::Scatter
            && self.sparse(product.left).is_some()
            && (product.zero.is_some() || left.density() == 1.0)
            && is_best_as_block(left, &self.plan.matrices[product.left])
        {
            self.readings[product.left] = Reading::OwnBlock;
        }
        let mask = self.leading(&self.plan.nest).filter(|_| direction == Direction::Gather);
        let row = right.count() / right.shape().0.max(1) + 1;
        let is_scattered = |rows: &Matrix| rows.likely_bandwidth().saturating_mul(row) > CACHED_ENTRIES;
        let is_far = right.count() > CACHED_ENTRIES
            && (self.folds[index].is_dense || mask.or(self.sparse(product.left)).is_some_and(is_scattered));
        let state = &mut self.folds[index];
        let terms = if state.is_dense { work / LANE_WORK } else { work };
        (state.direction, state.entries, state.work, state.terms, state.is_far) =
            (Some(direction), terms, work, terms, is_far);
        Ok(())
    }

    /// The direction and the work of a method for blocks, if one pays. Its operands are then bound as blocks.
    fn choose_on_blocks(
        &mut self,
        index: usize,
        product: &Product,
        demanded: Option<f64>,
    ) -> Result<Option<(Direction, f64)>> {
        let (left, right, force) =
            (&self.matrices[product.left], &self.matrices[product.right], self.force());
        let (summed, columns) = (right.shape().0 as f64, right.shape().1 as f64);
        let tiles = left.count() as f64 * columns * LANE_WORK;
        if right.count() == 0 || right.density() < DENSE && !force.blocks {
            return Ok(None);
        }
        if product.takes_library && self.bind_factors(index, product)? {
            return Ok(Some((Direction::Scatter, tiles)));
        }
        let dots = demanded.map(|entries| entries * (ROW_WORK + summed * LANE_WORK));
        let gathers =
            !force.scatter && dots.is_some_and(|dots| force.dot || dots < tiles || !product.may_scatter);
        let by_columns =
            self.plan.matrices.iter().position(|it| it.only_if == Some((index, Direction::Gather)));
        match (dots.filter(|_| gathers), by_columns) {
            (Some(dots), Some(columns)) if product.has_dense_dots => {
                let are_blocks = self.bind_as_blocks(&[product.left, columns], product, dots)?;
                Ok(are_blocks.then_some((Direction::Gather, dots)))
            }
            (None, _) if product.has_tiles => Ok(self
                .bind_as_blocks(&[product.right], product, tiles)?
                .then_some((Direction::Scatter, tiles))),
            _ => Ok(None),
        }
    }

    /// Says whether some operands of a product are all worth having as blocks for so much `work`, and binds them if so.
    fn bind_as_blocks(&mut self, operands: &[usize], product: &Product, work: f64) -> Result<bool> {
        let mut blocks = Vec::new();
        for &index in operands {
            let (matrix, packing) = (&self.matrices[index], Packing::of(self.plan.matrices[index].ty));
            let saved =
                work * (SCATTER_WORK * matrix.density() / LANE_WORK) + matrix.conversion_work(Layout::Rows);
            let pays = || {
                matrix.density() >= DENSE
                    && matrix.is_worth_converting(Layout::Block, saved, matrix.conversion_work(Layout::Block))
            };
            if product.zero.is_none() && matrix.density() < 1.0 || !(self.force().blocks || pays()) {
                return Ok(false);
            }
            let Ok(Some(block)) = matrix.block(packing, product.zero.unwrap_or(0)) else { return Ok(false) };
            blocks.push((index, block));
        }
        blocks.into_iter().for_each(|(index, block)| self.readings[index] = Reading::Block(block));
        Ok(true)
    }

    fn choose_on_rows(
        &self,
        index: usize,
        product: &Product,
        demanded: Option<f64>,
    ) -> Result<(Direction, f64)> {
        let (left, right, force) =
            (&self.matrices[product.left], &self.matrices[product.right], self.force());
        let column = right.count() as f64 / right.shape().1.max(1) as f64;
        let gather = demanded.map(|entries| entries * (ROW_WORK + column) + 2.0 * left.count() as f64);
        let gathers = |flops: f64| {
            let scatter = flops * SCATTER_WORK + left.count() as f64 * ROW_WORK;
            gather.is_some_and(|gather| {
                force.dot
                    || !product.may_scatter
                    || (!force.scatter && self.cheaper(index, gather, scatter) == Direction::Gather)
            })
        };
        // Counting the terms takes the sparse rows of both operands, so first see whether even the fewest are too many.
        let flops = match self.even_flops(product) {
            even if !right.has_rows() && gathers(even) => None,
            even if left.layout() == Layout::Block => Some(even),
            _ => Some(self.flops(product)?),
        };
        Ok(match flops.filter(|&flops| !gathers(flops)) {
            Some(flops) => (Direction::Scatter, flops),
            None => (Direction::Gather, gather.unwrap_or_default()),
        })
    }
}
