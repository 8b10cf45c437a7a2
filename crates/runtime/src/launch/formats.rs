//! Whether to take a variant that reads other formats than sparse rows.
//!
//! Each may need its operands converted. That is done once the work that it would have saved has come to as much, so a
//! loop soon settles in the formats that suit it, and one whose kernels disagree is never much slower than it would be in
//! sparse rows. Work is in entries visited.

use blastoff_abi::plan::{Condition, Direction, Fold, Output, Plan, Stored, Takes};

use super::operands::Binder;
use super::products::DENSE;
use super::{Launch, Reading};
use crate::error::Result;
use crate::memory;
use crate::settings::{Force, Settings};
use crate::storage::{Layout, Matrix, Number, PANEL, Packing};

/// A matrix with fewer positions stays in the cache in any format, and is not worth converting.
const FEWEST_POSITIONS: f64 = 1024.0;

/// A matrix is thin if it has at most so many columns. It can then be afforded in any format, however empty it is.
const THIN: usize = 4 * PANEL;

/// A pattern that is not thin needs an entry at this fraction of its positions to be kept in bits, and a target that is
/// not to be kept as a block.
const DENSE_PATTERN: f64 = 1.0 / 32.0;

/// What a launch on sparse rows costs beyond one on words, and what it costs for each entry or term, and for each entry
/// that it only rewrites. The rows of a thin matrix are short, so that these include much of starting a row.
const LAUNCH_WORK: f64 = 500.0;
const VISIT_WORK: f64 = 10.0;
const REWRITE_WORK: f64 = 4.0;

/// Blocks take at most this fraction of the memory that is left.
const AFFORDABLE: f64 = 0.5;

/// No format is forced on a kernel with a longer axis, whose every position it would visit.
const LONGEST_FORCED: usize = 1024;

impl<'a> Binder<'a> {
    /// The one of some variants with the same condition that is best, if that condition holds.
    pub(super) fn in_other_format(&self, alike: &'a [Plan]) -> Result<Option<Launch<'a>>> {
        let mut best: Option<(f64, Launch<'a>)> = None;
        for plan in alike {
            let launch = self.bind(plan)?;
            let work =
                launch.conversions().map(|(matrix, layout)| matrix.conversion_work(layout)).sum::<f64>()
                    + launch.work_to_undo();
            if launch.is_suited() && best.as_ref().is_none_or(|best| work < best.0) {
                best = Some((work, launch));
            }
            if best.as_ref().is_some_and(|best| best.0 == 0.0) {
                break;
            }
        }
        let Some((conversion, mut launch)) = best else { return Ok(None) };
        let force = launch.force();
        let pays = match launch.plan.condition {
            Condition::Blocks => force.blocks || self.bind(self.usual()?)?.suits_blocks(conversion),
            _ if force.bits || conversion == 0.0 => true,
            _ => {
                let work = self.bind(self.usual()?)?.work_in_rows();
                let largest = launch
                    .conversions()
                    .max_by(|a, b| a.0.conversion_work(a.1).total_cmp(&b.0.conversion_work(b.1)));
                let layout =
                    if launch.plan.condition == Condition::Bits { Layout::Bits } else { Layout::Block };
                launch
                    .target()
                    .or(largest.map(|it| it.0))
                    .is_some_and(|matrix| matrix.is_worth_converting(layout, work, conversion))
            }
        };
        Ok((pays && launch.bind_blocks()? && launch.is_dense_on_trial()?).then_some(launch))
    }
}

impl Launch<'_> {
    /// What is forced on this launch.
    pub(super) fn force(&self) -> Force {
        let force = Settings::current().force;
        let is_small = || self.extents.iter().all(|&extent| extent <= LONGEST_FORCED);
        Force { blocks: force.blocks && is_small(), bits: force.bits && is_small(), ..force }
    }

    /// The operands that the variant needs in another format than rows.
    fn conversions(&self) -> impl Iterator<Item = (&Matrix, Layout)> {
        let blocks = self.matrices.iter().zip(&self.plan.matrices).filter(|it| it.1.takes == Takes::Block);
        blocks.map(|it| (it.0, Layout::Block)).chain(self.patterns.iter().map(|it| (&it.1, Layout::Bits)))
    }

    fn stored(&self) -> Option<Stored> {
        if let Output::Tensor(stored) = self.plan.output { Some(stored) } else { None }
    }

    /// The matrix that is an argument, as the variant reads it.
    pub(super) fn operand(&self, argument: usize) -> Option<&Matrix> {
        let matrices =
            self.matrices.iter().zip(&self.plan.matrices).map(|(matrix, it)| (matrix, it.argument));
        let patterns =
            self.patterns.iter().map(|(place, matrix)| (matrix, self.plan.vectors[*place].argument));
        patterns.chain(matrices).find(|it| it.1 == argument).map(|it| it.0)
    }

    fn target(&self) -> Option<&Matrix> {
        self.operand(self.stored()?.target?.argument)
    }

    /// What it would cost to make the target into sparse rows again, if some other kernel has had to.
    fn work_to_undo(&self) -> f64 {
        self.target().filter(|it| it.was_needed_as_rows()).map_or(0.0, |it| it.rebuilding_work())
    }

    /// Whether the operands have shapes and values that the variant is made for, and their new forms fit in memory.
    fn is_suited(&self) -> bool {
        let ((height, width), force) = (self.shape(), self.force());
        let (positions, is_thin) = (height as f64 * width as f64, width <= THIN && width < height);
        let new = self.conversions().filter(|&(matrix, layout)| !matrix.has(layout));
        let bytes = |layout| {
            if layout == Layout::Block {
                8.0 * positions
            } else {
                9.0 * height as f64 * width.div_ceil(PANEL) as f64
            }
        };
        let made = match self.plan.condition {
            Condition::Blocks if self.stored().is_some() => bytes(Layout::Block),
            Condition::Bits if self.stored().is_some() => bytes(Layout::Bits),
            _ => 0.0,
        };
        let is_affordable =
            new.map(|it| bytes(it.1)).sum::<f64>() + made <= memory::available() as f64 * AFFORDABLE;
        let is_large = force.bits || positions >= FEWEST_POSITIONS;
        let suits = |matrix: &Matrix| force.bits || is_thin || matrix.density() >= DENSE_PATTERN;
        let suits_patterns = self.patterns.is_empty() || self.patterns.iter().any(|it| suits(&it.1));
        positions > 0.0
            && is_affordable
            && match self.plan.condition {
                Condition::Bits => {
                    is_large && suits_patterns && (self.stored().is_none() || self.entry_value().is_some())
                }
                Condition::InPlace => {
                    let suits_target = |target: &Matrix| suits(target) || height.min(width) <= THIN;
                    is_large
                        && suits_patterns
                        && self.target().is_some_and(suits_target)
                        && self.proven_hole().is_some()
                }
                _ => true,
            }
    }

    /// The word that no entry of an update in place equals. A `nan` equals nothing, so entries may be that too.
    fn proven_hole(&self) -> Option<u64> {
        let stored = self.stored().filter(|_| self.plan.condition == Condition::InPlace)?;
        Some(self.number(stored.background?))
            .filter(|&word| Number { element: stored.ty.kind(), word }.equals(word))
    }

    /// Converts the operands that must be blocks. Says whether each has a hole that will do.
    fn bind_blocks(&mut self) -> Result<bool> {
        for (index, operand) in self.plan.matrices.iter().enumerate().filter(|it| it.1.takes == Takes::Block)
        {
            let (matrix, packing) = (&self.matrices[index], Packing::of(operand.ty));
            let block = match self.proven_hole() {
                Some(hole) => matrix.block_with_hole(packing, hole)?,
                None => matrix.block(packing, 0)?,
            };
            let Some(block) = block else { return Ok(false) };
            self.readings[index] = Reading::Block(block);
        }
        Ok(true)
    }

    /// For the usual variant: about how many of its positions matter.
    fn likely_entries(&mut self) -> f64 {
        let (height, width) = self.shape();
        for (index, fold) in self.plan.folds.iter().enumerate() {
            if let Fold::Product(product) = fold {
                let most = self.occupied_rows(product.left).min(height as f64) * width as f64;
                let state = (Some(Direction::Scatter), self.even_flops(product).min(most));
                (self.folds[index].direction, self.folds[index].entries) = state;
            }
        }
        self.entries(&self.plan.nest.cover, &self.plan.nest)
    }

    /// For the usual variant: whether it would visit so much of a large matrix that blocks are quicker.
    fn suits_blocks(mut self, conversion: f64) -> bool {
        let (height, width) = self.shape();
        let positions = height as f64 * width as f64;
        let is_large =
            self.matrices.iter().map(|it| it.count() as f64).fold(positions, f64::max) >= FEWEST_POSITIONS;
        // A test may end at its first entry, long before an operand would be converted.
        let may_stop = matches!(self.plan.output, Output::Numbers { only_tested: true, .. });
        is_large && self.likely_entries() >= 2.0 * DENSE * positions && !(may_stop && conversion > 0.0)
    }

    /// For the usual variant: all that it would cost.
    fn work_in_rows(mut self) -> f64 {
        let (entries, rows) = (self.likely_entries(), self.shape().0.max(1) as f64);
        let terms: f64 = self
            .plan
            .folds
            .iter()
            .map(|it| if let Fold::Product(product) = it { self.even_flops(product) } else { 0.0 })
            .sum();
        let rewritten = self.target().map_or(0.0, |target| (entries / rows).min(1.0) * target.count() as f64);
        let target = self.target().map(std::ptr::from_ref);
        let needs_rows = |&(index, matrix): &(usize, &Matrix)| {
            let is_sparse = self.sparse(index).is_some() || target == Some(std::ptr::from_ref(matrix));
            is_sparse && matrix.layout() != Layout::Rows && self.reads(&self.plan.matrices[index])
        };
        let converting: f64 = self
            .matrices
            .iter()
            .enumerate()
            .filter(needs_rows)
            .map(|it| it.1.conversion_work(Layout::Rows))
            .sum();
        LAUNCH_WORK + VISIT_WORK * (entries + terms) + REWRITE_WORK * rewritten + converting
    }
}
