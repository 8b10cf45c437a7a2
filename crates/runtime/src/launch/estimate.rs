//! How large a cover is, from the entry counts of its operands. No answer depends on these estimates.

use blastoff_abi::plan::{Axis, Cover, Direction, Fold, Nest, Operand, Product};

use super::Launch;
use super::candidates::Candidates;
use crate::error::Result;
use crate::sample::sampled;
use crate::storage::{Layout, Matrix, RowsView};

/// So few rows are quicker to look at than to think about.
const FEW_ROWS: usize = 32;

/// The size of a cover within `whole` positions, given that of each operand.
pub(super) fn size(cover: &Cover<Operand>, whole: f64, outside: bool, of: &impl Fn(Operand) -> f64) -> f64 {
    let sides =
        |sides| Iterator::map(<&[Cover<Operand>]>::into_iter(sides), |side| size(side, whole, outside, of));
    match cover {
        Cover::Nothing => 0.0,
        Cover::Of(source) => of(*source).min(whole),
        Cover::Outside(source) if outside => (whole - of(*source)).max(0.0),
        Cover::All | Cover::Outside(_) => whole,
        Cover::Both(both) => sides(both).fold(whole, f64::min),
        Cover::Either(either) => sides(either).sum::<f64>().min(whole),
    }
}

impl Launch<'_> {
    pub(super) fn extent(&self, axis: Axis) -> f64 {
        self.extents[axis] as f64
    }

    /// How many candidates it takes to walk a cover along the outer axis.
    pub(super) fn positions(&self, cover: &Cover<Operand>, outer: Axis) -> f64 {
        let whole = self.extent(outer);
        size(cover, whole, false, &|source| match source {
            Operand::Vector(index) if self.plan.vectors[index].axis == outer => {
                self.vectors[index].count() as f64
            }
            Operand::Vector(index) => whole * self.vectors[index].count() as f64,
            Operand::Flag(argument) => whole * self.arguments[argument] as f64,
            Operand::Matrix(index) => self.occupied_rows(index),
            Operand::Fold(index) => match (&self.plan.folds[index], self.folds[index].direction) {
                (Fold::Product(product), Some(Direction::Scatter)) => {
                    self.occupied_rows(product.left).min(self.folds[index].entries)
                }
                (Fold::Product(product), _) => self.occupied_rows(product.left),
                (Fold::Vector(_), Some(Direction::Scatter)) => self.folds[index].entries,
                (Fold::Vector(fold), _) => self.positions(&fold.pull.cover, outer),
            },
        })
    }

    pub(super) fn occupied_rows(&self, matrix: usize) -> f64 {
        let matrix = &self.matrices[matrix];
        let is_at_hand = matrix.count() > 0 && !matrix.is_flipped() && matrix.has(Layout::Rows);
        match is_at_hand.then(|| matrix.rows()) {
            Some(Ok(rows)) => rows.occupied.as_ref().map_or(rows.height, |rows| rows.len()) as f64,
            _ => matrix.shape().0.min(matrix.count()) as f64,
        }
    }

    /// How many positions of a nest's axes lie in a cover.
    pub(super) fn entries(&self, cover: &Cover<Operand>, nest: &Nest) -> f64 {
        let whole = self.extent(nest.outer) * nest.inner.map_or(1.0, |inner| self.extent(inner));
        size(cover, whole, true, &|source| match source {
            Operand::Vector(index) => {
                let vector = &self.vectors[index];
                vector.count() as f64 * (whole / vector.len().max(1) as f64)
            }
            Operand::Flag(argument) => whole * self.arguments[argument] as f64,
            Operand::Matrix(index) => self.matrices[index].count() as f64,
            Operand::Fold(index) if self.folds[index].direction == Some(Direction::Scatter) => {
                self.folds[index].entries
            }
            Operand::Fold(_) => whole,
        })
    }

    /// How many positions the inner loop of a nest walks for an average candidate.
    pub(super) fn row_length(&self, nest: &Nest) -> f64 {
        let Some(inner) = nest.inner else { return 0.0 };
        let (rows, whole) = (self.extent(nest.outer).max(1.0), self.extent(inner));
        let by_matrices = nest.cover.is_bounded_by(&|source| matches!(source, Operand::Matrix(_)));
        size(&nest.cover, whole, false, &|source| match source {
            Operand::Vector(index) if self.plan.vectors[index].axis == inner && !by_matrices => {
                self.vectors[index].count() as f64
            }
            Operand::Matrix(index) => {
                self.matrices[index].count() as f64 / self.occupied_rows(index).max(1.0)
            }
            Operand::Fold(index) if self.folds[index].direction == Some(Direction::Scatter) => {
                self.folds[index].entries / rows
            }
            Operand::Flag(argument) => whole * self.arguments[argument] as f64,
            _ => whole,
        })
    }

    /// The matrix whose rows bound those of a nest, if there is one and they are at hand.
    pub(super) fn leading_rows(&self, nest: &Nest) -> Option<RowsView<'_>> {
        self.leading(nest)?.rows().ok()
    }

    pub(super) fn leading(&self, nest: &Nest) -> Option<&Matrix> {
        let mut matrices = nest.cover.sides().iter().filter_map(|side| match *side {
            Cover::Of(Operand::Matrix(index)) => self.sparse(index),
            _ => None,
        });
        matrices.find(|matrix| matrix.has_rows())
    }

    /// How many positions the inner loop of a nest walks in all, for a list of candidates.
    pub(super) fn terms(&self, nest: &Nest, list: &Candidates) -> f64 {
        match (self.leading_rows(nest), list.listed()) {
            (Some(rows), Some(list))
                if list.len() > FEW_ROWS && self.leading(nest).is_some_and(Matrix::has_like_rows) =>
            {
                list.len() as f64 * rows.count as f64 / rows.height as f64
            }
            (Some(rows), Some(list)) => sampled(list.len(), |place| rows.extent(list.get(place)).len()),
            _ => self.positions(&nest.cover, nest.outer) * self.row_length(nest),
        }
    }

    /// How many terms a product has, if the entries of its operands were spread evenly.
    pub(super) fn even_flops(&self, product: &Product) -> f64 {
        let (left, right) = (&self.matrices[product.left], &self.matrices[product.right]);
        left.count() as f64 * right.count() as f64 / right.shape().0.max(1) as f64
    }

    /// How many terms a product has, from a sample of the entries of its operand that has fewer.
    pub(super) fn flops(&self, product: &Product) -> Result<f64> {
        let (left, right) = (&self.matrices[product.left], &self.matrices[product.right]);
        let (left_rows, right_rows) = (left.rows()?, right.rows()?);
        if let Some(occupied) = right_rows.occupied.as_ref().filter(|_| left.has_columns()) {
            let columns = left.columns()?;
            let terms = |k| right_rows.extent(k).len().saturating_mul(columns.extent(k).len());
            return Ok(sampled(occupied.len(), |place| terms(occupied.get(place))));
        }
        let heap = &left_rows.columns;
        if right.count() == 0 || heap.len() == 0 {
            return Ok(0.0);
        }
        // A slot that no row holds may hold anything.
        let terms = |k| if k < right.shape().0 { right_rows.extent(k).len() } else { 0 };
        Ok(sampled(heap.len(), |slot| terms(heap.get(slot))) * left.count() as f64 / heap.len() as f64)
    }
}
