//! Kernels on patterns in bits, which run as kernels on vectors, once for each panel of 64 columns.

use std::mem;

use blastoff_abi::plan::Stored;

use super::frame::Words;
use super::{FoldState, Launch};
use crate::error::{Error, Result};
use crate::storage::{Bits, Matrix, PANEL, count_bits};

impl Launch<'_> {
    /// How many times the kernel runs.
    pub(super) fn panel_count(&self) -> usize {
        self.plan.panels.map_or(1, |panels| self.extents[panels.axis].div_ceil(PANEL))
    }

    /// Puts a panel of each pattern among the vectors.
    #[inline]
    pub(super) fn load_panel(&mut self, panel: usize) -> Result<()> {
        self.panel = panel;
        for (place, matrix) in &self.patterns {
            self.vectors[*place] = matrix.bits()?.panels[panel].clone();
        }
        Ok(())
    }

    /// Makes ready for any panel but the first, which a launch begins with.
    fn move_to_panel(&mut self, panel: usize) -> Result<()> {
        if panel == 0 {
            return Ok(());
        }
        self.folds.fill_with(FoldState::default);
        self.load_panel(panel)?;
        self.choose_directions()
    }

    /// The value of all entries of a result in bits, if they have one.
    pub(super) fn entry_value(&self) -> Option<u64> {
        let panels = self.plan.panels?;
        panels.uniform.or_else(|| self.operand(panels.copies?)?.uniform())
    }

    pub(super) fn count_in_panels(&mut self, totals: usize, only_tested: bool) -> Result<Words> {
        let mut counts = Words::from_elem(0, totals);
        for panel in 0..self.panel_count() {
            self.move_to_panel(panel)?;
            counts
                .iter_mut()
                .zip(self.reduce(totals, only_tested, None)?)
                .for_each(|(count, more)| *count += more);
            if only_tested && counts[0] != 0 {
                break;
            }
        }
        Ok(counts)
    }

    pub(super) fn make_bits(&mut self, stored: Stored, target: Option<Matrix>) -> Result<Matrix> {
        let ((height, width), mut count) = (self.shape(), 0);
        let value = self.entry_value().ok_or_else(|| Error::internal("a pattern has no one value"))?;
        // The target is read through the words that are written, so the launch lets go of its copy.
        let is_target = |it: &(usize, Matrix)| {
            stored.target.is_some_and(|target| self.plan.vectors[it.0].argument == target.argument)
        };
        let own = self.patterns.iter().position(is_target).map(|at| self.patterns.remove(at));
        drop(target);
        let (operand, mut panels) = match own {
            Some((operand, matrix)) => {
                let bits = matrix.into_bits()?;
                count = bits.count;
                (Some(operand), bits.panels)
            }
            None => (None, vec![super::vector::nothing(); self.panel_count()]),
        };
        for (panel, words) in panels.iter_mut().enumerate() {
            let old = operand.map(|operand| {
                self.vectors[operand] = words.clone();
                mem::replace(words, super::vector::nothing())
            });
            self.move_to_panel(panel)?;
            let candidates = self.candidates(&self.plan.nest)?;
            // An update counts only the rows that it may change.
            let changed = candidates.listed().filter(|_| old.is_some());
            count -= old.as_ref().map_or(Ok(0), |old| count_bits(old, changed))?;
            *words = self.make_vector(stored, old, &candidates)?;
            count += count_bits(words, changed)?;
        }
        Ok(Matrix::of_bits(Bits { height, width, count, value, panels }, false))
    }
}
