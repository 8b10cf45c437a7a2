//! Products of two dense blocks of floats under ordinary arithmetic, which a tuned library makes.
//!
//! Cranelift's registers stop at 128 bits, and such a product is bound by arithmetic alone. A task has it made for its own
//! tile of rows, in its workspace, just before it calls the kernel. So the formulas after the product stay fused with it.

use std::ops::{AddAssign, Range};
use std::slice;
use std::sync::Arc;

use blastoff_abi::plan::{Fold, Product};
use blastoff_dense::{Factor, Float};

use super::frame::Scratch;
use super::products::DENSE;
use super::{Launch, Reading};
use crate::error::Result;
use crate::memory::{Buf, Plain};
use crate::storage::{Block, Packing};
use crate::threads;

/// A tile has so many sums, which stay in the second cache, or else so many rows, which repay packing the right operand.
const SUMS_IN_TILE: usize = 1 << 14;
const FEWEST_ROWS: usize = 256;

/// A long sum is taken in stretches of this many terms, which threads can share.
const TERMS_IN_STRETCH: usize = 1 << 12;

/// Fewer terms than this take less time than a call of the library.
const FEWEST_TERMS: f64 = 4096.0;

impl Launch<'_> {
    /// Says whether the library is to make a product, and notes its operands if so. They may lie either way round.
    pub(super) fn bind_factors(&mut self, fold: usize, product: &Product) -> Result<bool> {
        let (left, force) = (&self.matrices[product.left], self.force());
        let terms = left.count() as f64 * self.matrices[product.right].shape().1 as f64;
        if left.count() == 0 || !force.blocks && (left.density() < 2.0 * DENSE || terms < FEWEST_TERMS) {
            return Ok(false);
        }
        let factor = |index: usize| {
            let (matrix, packing) = (&self.matrices[index], Packing::of(self.plan.matrices[index].ty));
            let stored = if matrix.is_flipped() { matrix.clone().transposed() } else { matrix.clone() };
            let block = stored.block(packing, 0).ok().flatten();
            block
                .filter(|block| block.gap().is_none() || block.gap() == product.zero)
                .map(|block| (block, matrix.is_flipped()))
        };
        let Some((left, right)) = factor(product.left).zip(factor(product.right)) else { return Ok(false) };
        (self.readings[product.left], self.readings[product.right]) = (Reading::Unread, Reading::Unread);
        self.folds[fold].factors = Some([left, right]);
        Ok(true)
    }

    /// How many rows a task may have, if the library makes any product.
    pub(super) fn rows_in_tile(&self) -> Option<usize> {
        self.folds
            .iter()
            .any(|fold| fold.factors.is_some())
            .then(|| FEWEST_ROWS.max(SUMS_IN_TILE / self.shape().1))
    }

    /// Has those products made for some rows.
    pub(super) fn multiply_by_library(&self, rows: &Range<usize>, scratch: &Scratch) -> Result<()> {
        for (index, (state, fold)) in self.folds.iter().zip(&self.plan.folds).enumerate() {
            let (Some(factors), Fold::Product(product)) = (&state.factors, fold) else { continue };
            let (sums, len) = (scratch.totals(index), rows.len() * self.shape().1);
            assert!(len <= sums.len(), "a tile fits its workspace");
            // SAFETY: the workspace has a word for each sum, and belongs to the worker that is running this task.
            unsafe {
                match factors[0].0.cells.packing() {
                    Packing::F32 => multiply::<f32>(
                        slice::from_raw_parts_mut(sums.as_raw().cast(), len),
                        factors,
                        rows,
                        product,
                    ),
                    _ => multiply::<f64>(
                        slice::from_raw_parts_mut(sums.as_raw().cast(), len),
                        factors,
                        rows,
                        product,
                    ),
                }?;
            }
        }
        Ok(())
    }
}

fn multiply<T: Float + Plain + AddAssign>(
    sums: &mut [T],
    [left, right]: &[(Arc<Block>, bool); 2],
    rows: &Range<usize>,
    product: &Product,
) -> Result<()> {
    let (summed, width) = (if left.1 { left.0.height } else { left.0.width }, sums.len() / rows.len());
    let multiply = |sums: &mut [T], terms: Range<usize>| {
        T::multiply(
            sums,
            &factor(left, [rows.clone(), terms.clone()]),
            &factor(right, [terms, 0..width]),
            product.zero.is_some(),
        );
    };
    if summed <= TERMS_IN_STRETCH || sums.len() > SUMS_IN_TILE {
        multiply(sums, 0..summed);
        return Ok(());
    }
    let mut partial = Buf::<T>::new(summed.div_ceil(TERMS_IN_STRETCH) * sums.len())?;
    let stretches = (0..).step_by(TERMS_IN_STRETCH).zip(partial.chunks_mut(sums.len()));
    threads::parallel_each(threads::workers_for(summed * sums.len() / 16), stretches, |(first, sums)| {
        multiply(sums, first..summed.min(first + TERMS_IN_STRETCH));
        Ok(())
    })?;
    let (first, later) = partial.split_at(sums.len());
    sums.copy_from_slice(first);
    later
        .chunks(first.len())
        .for_each(|stretch| sums.iter_mut().zip(stretch).for_each(|(sum, &part)| *sum += part));
    Ok(())
}

fn factor<T: Plain>((block, transposed): &(Arc<Block>, bool), window: [Range<usize>; 2]) -> Factor<'_, T> {
    assert_eq!(block.cells.packing().bytes(), size_of::<T>());
    // SAFETY: the block has so many cells of this size, and any bytes are a `T`.
    let values = unsafe { slice::from_raw_parts(block.cells.raw(0).cast(), block.cells.len()) };
    Factor { values, width: block.width, transposed: *transposed, window }
}
