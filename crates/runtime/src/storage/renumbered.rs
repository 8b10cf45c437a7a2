//! Matrices with long sides, as ordinary matrices on the slots of sorted [`Directory`]s.

use std::sync::Arc;

use super::{Directory, Matrix, Rows, RowsBuilder, RowsView};
use crate::error::Result;

/// The directory of the rows and that of the columns. A side that has none keeps its positions.
pub(crate) type Sides = [Option<Arc<Directory>>; 2];

#[derive(Clone)]
pub(crate) struct Renumbered {
    pub(crate) sides: Sides,
    pub(crate) compact: Matrix,
}

impl Renumbered {
    /// Nothing if some entry lies at a position that a directory lacks.
    pub(super) fn of(rows: RowsView<'_>, is_symmetric: bool, sides: &Sides) -> Result<Option<Self>> {
        let short = |side: usize, len| sides[side].as_ref().map_or(len, |directory| directory.short_side());
        let mut compact =
            RowsBuilder::new((short(0, rows.height), short(1, rows.width)), rows.count, rows.uniform)?;
        for row in rows.listed()? {
            let own = slot(sides, 0, row);
            for (column, value) in rows.row(row) {
                let (Some(row), Some(column)) = (own, slot(sides, 1, column)) else { return Ok(None) };
                compact.push(row, column, value)?;
            }
        }
        let compact = compact.finish().packed(rows.packing())?;
        let compact = Matrix::with_symmetry(compact, is_symmetric && is_same(&sides[0], &sides[1]));
        Ok(Some(Self { sides: sides.clone(), compact }))
    }

    pub(super) fn has_sides(&self, sides: &Sides) -> bool {
        is_same(&self.sides[0], &sides[0]) && is_same(&self.sides[1], &sides[1])
    }

    pub(super) fn is_symmetric(&self) -> bool {
        self.compact.is_symmetric() && is_same(&self.sides[0], &self.sides[1])
    }

    pub(super) fn shape(&self) -> (usize, usize) {
        let short = <[usize; 2]>::from(self.compact.shape());
        [0, 1].map(|side| self.sides[side].as_ref().map_or(short[side], |directory| directory.side)).into()
    }

    pub(super) fn get(&self, row: usize, column: usize) -> Option<u64> {
        self.compact.get(slot(&self.sides, 0, row)?, slot(&self.sides, 1, column)?)
    }

    /// The entries at their own positions.
    pub(super) fn to_rows(&self) -> Result<Rows> {
        let position = |side: usize, slot| self.sides[side].as_ref().map_or(slot, |it| it.positions()[slot]);
        let compact = self.compact.rows()?;
        let mut rows = RowsBuilder::new(self.shape(), compact.count, compact.uniform)?;
        compact
            .entries()?
            .try_for_each(|(row, column, value)| rows.push(position(0, row), position(1, column), value))?;
        rows.finish().packed(compact.packing())
    }
}

fn slot(sides: &Sides, side: usize, position: usize) -> Option<usize> {
    sides[side].as_ref().map_or(Some(position), |directory| directory.slot(position))
}

fn is_same(a: &Option<Arc<Directory>>, b: &Option<Arc<Directory>>) -> bool {
    a.as_ref().map(Arc::as_ptr) == b.as_ref().map(Arc::as_ptr)
}
