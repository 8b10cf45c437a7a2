//! Kernels that make a dense block, or update one in place.

use std::ops::Range;
use std::sync::Arc;

use blastoff_abi::plan::{Condition, Fold, Output, OutputField, Role, Slot, Stored, Takes};

use super::candidates::Candidates;
use super::fields::block_word;
use super::frame::{Frame, Scratch, address};
use super::products::DENSE;
use super::rows::{TRIALS, trial_rows};
use super::tasks::task_word;
use super::{Launch, Reading};
use crate::error::{Error, Result};
use crate::memory::Buf;
use crate::storage::{Bits, Block, Matrix, Packing, Rows, RowsBuilder, holes};

/// A result with entries at a smaller fraction of its positions is turned into sparse rows.
const SPARSE: f64 = DENSE / 2.0;

impl Launch<'_> {
    /// Whether a block would be worth its memory. Unless an operand is as large, some rows are made to see.
    pub(super) fn is_dense_on_trial(&mut self) -> Result<bool> {
        let (Condition::Blocks, &Output::Tensor(stored)) = (self.plan.condition, &self.plan.output) else {
            return Ok(true);
        };
        let (height, width) = self.shape();
        let is_dense = |index: usize| self.matrices[index].density() >= DENSE;
        let has_block = (0..self.matrices.len())
            .any(|index| self.plan.matrices[index].takes == Takes::Block && is_dense(index));
        let has_tiles = self.plan.folds.iter().any(
            |fold| matches!(fold, Fold::Product(product) if product.has_tiles && is_dense(product.right)),
        );
        if has_block || has_tiles || height < TRIALS || self.force().blocks {
            return Ok(true);
        }
        if self.plan.calls_out {
            return Ok(false);
        }
        self.choose_directions()?;
        let (candidates, row) = (Candidates::All(height), Block::new((1, width), Packing::of(stored.ty))?);
        let (frame, scratch) = (self.frame(Role::Main, &candidates)?, self.scratch()?);
        let entries = trial_rows(height).try_fold(0, |sum, at| {
            Ok::<_, Error>(sum + self.write_rows(&frame, at..at + 1, (&row, 0), 0, &scratch)?)
        })?;
        Ok(entries as f64 >= DENSE * (TRIALS * width) as f64)
    }

    /// The result in the format that suits it, by way of a block.
    pub(super) fn make_block(&mut self, stored: Stored) -> Result<Matrix> {
        let (shape, packing) = (self.shape(), Packing::of(stored.ty));
        let mut block = Block::new(shape, packing)?;
        let mut holes = holes(packing, stored.background.map_or(0, |background| self.number(background)));
        let symmetric = self.keeps_symmetry(stored);
        loop {
            let Some(hole) = holes.next() else { return self.make_rows_from_two_blocks(block, symmetric) };
            if self.fill_block(&mut block, hole)? {
                break;
            }
        }
        let is_forced = self.force().blocks;
        Ok(match stored.uniform.or_else(|| self.copied_uniform(stored)) {
            _ if block.count == 0 => Matrix::empty(shape)?,
            uniform if !is_forced && (block.count as f64) < SPARSE * block.cells.len() as f64 => {
                let rows = Matrix::with_symmetry(Rows::of(&block, packing)?, symmetric);
                uniform.into_iter().fold(rows, Matrix::with_uniform)
            }
            Some(value) => Matrix::of_bits(Bits::of(&block, value)?, symmetric),
            None => Matrix::of_block(block, symmetric),
        })
    }

    /// Writes all of a block. Says whether its entries can be told from the hole.
    fn fill_block(&self, block: &mut Block, hole: u64) -> Result<bool> {
        let (candidates, width) = (Candidates::All(block.height), block.width);
        let (frame, tasks) = (self.frame(Role::Main, &candidates)?, self.short_tasks(&candidates));
        let counts = self.run(&tasks, |task, scratch| {
            let rows = tasks.stretches[task].clone();
            let places = rows.start * width..rows.end * width;
            let entries = self.write_rows(&frame, rows, (block, places.start), hole, scratch)?;
            // Rows with no gaps are looked at only if others have some. These are still in the cache.
            Ok((entries, (entries < places.len()).then(|| block.count_unlike(hole, places))))
        })?;
        block.count = counts.iter().map(|it| it.0).sum();
        block.hole = (block.count < block.cells.len()).then_some(hole);
        let is_told = |(&(entries, unlike), rows): (&(usize, Option<usize>), &Range<usize>)| {
            entries
                == unlike.unwrap_or_else(|| block.count_unlike(hole, rows.start * width..rows.end * width))
        };
        Ok(block.hole.is_none() || counts.iter().zip(&tasks.stretches).all(is_told))
    }

    /// For a result that has every word among its values, as one of bytes may: a position is absent if it follows the hole.
    #[cold]
    fn make_rows_from_two_blocks(&self, mut first: Block, symmetric: bool) -> Result<Matrix> {
        let (shape, packing) = (self.shape(), first.cells.packing());
        let mut second = Block::new(shape, packing)?;
        self.fill_block(&mut first, 0).and(self.fill_block(&mut second, 1))?;
        let mut rows = RowsBuilder::new(shape, first.count, None)?;
        for place in (0..first.cells.len()).filter(|&place| first.cells.get(place) == second.cells.get(place))
        {
            rows.push(place / shape.1, place % shape.1, first.cells.get(place))?;
        }
        Ok(Matrix::with_symmetry(rows.finish().packed(packing)?, symmetric))
    }

    /// Writes some rows to a block from a place on, and gives the number of their entries.
    fn write_rows(
        &self,
        frame: &Frame<'_>,
        rows: Range<usize>,
        (block, start): (&Block, usize),
        hole: u64,
        scratch: &Scratch,
    ) -> Result<usize> {
        assert!(start + rows.len() * self.shape().1 <= block.cells.len(), "the rows fit");
        self.multiply_by_library(&rows, scratch)?;
        let own = |slot| match slot {
            Slot::Output(OutputField::Values) => Some(address(block.cells.raw(start))),
            Slot::Output(OutputField::Hole) => Some(hole),
            _ => task_word(slot, &rows, scratch),
        };
        // SAFETY: the part writes only the cells of its rows, which fit, and which no other task has.
        Ok(unsafe { frame.call(1, own) }?[0] as usize)
    }

    /// Changes the target, which has been bound as a block. If the changes are in bits, its pattern is kept up in bits too,
    /// since it is likely to mask the next ones.
    pub(super) fn update_block(&mut self, target: Matrix) -> Result<Matrix> {
        let operand = self.plan.matrices.iter().position(|it| it.takes == Takes::Block);
        let operand = operand.ok_or_else(|| Error::internal("an update in place has no target"))?;
        let Reading::Block(block) = std::mem::replace(&mut self.readings[operand], Reading::Unread) else {
            return Err(Error::internal("a target is not a block"));
        };
        let mut candidates = self.candidates(&self.plan.nest)?;
        self.matrices[operand] = super::matrix::nothing()?;
        let pattern = self.plan.panels.map(|_| target.bits()).transpose()?;
        let mut block = target.into_block(block)?;
        let mut pattern = pattern.map(Arc::unwrap_or_clone);
        for panel in 0..self.panel_count() {
            if panel > 0 {
                self.load_panel(panel)?;
                candidates = self.candidates(&self.plan.nest)?;
            }
            let mut flips = Buf::<u64>::new(candidates.len())?;
            let growth = self.write_changes((operand, &block), &candidates, &flips)?;
            block.count = block.count.wrapping_add_signed(growth);
            pattern.iter_mut().try_for_each(|bits| {
                bits.flip(panel, (candidates.listed(), candidates.ascends()), &mut flips, block.count)
            })?;
        }
        Ok(Matrix::of_block_and_pattern(block, pattern))
    }

    fn write_changes(
        &self,
        (operand, block): (usize, &Block),
        candidates: &Candidates,
        flips: &Buf<u64>,
    ) -> Result<isize> {
        let frame = self.frame_with(Role::Main, candidates, |slot| match slot {
            Slot::Matrix(index, field) if index == operand => block_word(block, block.hole, field),
            Slot::Output(OutputField::Lengths) => Some(address(flips.as_raw())),
            _ => None,
        })?;
        let tasks = self.tasks(candidates);
        let growths = self.run(&tasks, |task, scratch| {
            // SAFETY: nothing else holds the block. Candidates are distinct, and each has its own row and word of flips.
            Ok(unsafe { frame.call(1, |slot| task_word(slot, &tasks.stretches[task], scratch)) }?[0] as isize)
        })?;
        Ok(growths.iter().sum())
    }
}
