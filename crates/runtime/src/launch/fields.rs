//! The words that describe an operand's arrays to a part, in whichever format it is read.

use blastoff_abi::Width;
use blastoff_abi::plan::{Direction, Fold, FoldField, MatrixField, VectorField};

use super::frame::{EACH, address};
use super::{Launch, Reading};
use crate::error::{Error, Result};
use crate::memory::Buf;
use crate::storage::{ABSENT, Accumulator, Block, Coords, Matrix, Packing, RowsView, Values};

/// Arrays that are made only for the calls of one frame.
pub(super) struct Copies {
    converted: Vec<Coords>,
    uniforms: Buf<u64>,
}

impl Copies {
    pub(super) fn for_operands(count: usize) -> Result<Self> {
        Ok(Self { converted: Vec::new(), uniforms: Buf::new(count)? })
    }

    fn coordinates(&mut self, coordinates: &Coords, width: Width) -> Result<u64> {
        if coordinates.width() == width {
            return Ok(address(coordinates.as_raw()));
        }
        let converted = coordinates.to_width(width)?;
        let word = address(converted.as_raw());
        self.converted.push(converted);
        Ok(word)
    }

    /// The address of a word, whose first bytes are the value if that is narrower.
    fn uniform(&mut self, operand: usize, value: u64) -> u64 {
        self.uniforms[operand] = value;
        address(self.uniforms.as_raw().wrapping_add(operand))
    }
}

impl Launch<'_> {
    pub(super) fn vector_word(&self, copies: &mut Copies, index: usize, field: VectorField) -> Result<u64> {
        let (vector, packing) = (&self.vectors[index], Packing::of(self.plan.vectors[index].ty));
        Ok(match (field, vector.uniform()) {
            (VectorField::Sorted, _) => copies.coordinates(vector.store().ascending()?, self.width)?,
            (VectorField::Values, Some(value)) => copies.uniform(index, value),
            (VectorField::Values, None) => address(vector.store().values_in(packing)?.raw(0)),
            (VectorField::ValueMask, Some(_)) => 0,
            _ => store_word(vector.store(), field),
        })
    }

    pub(super) fn matrix_word(&self, copies: &mut Copies, index: usize, field: MatrixField) -> Result<u64> {
        let operand = &self.plan.matrices[index];
        let block = match &self.readings[index] {
            _ if !self.reads(operand) => return Ok(0),
            Reading::Unread => return Ok(0),
            Reading::Rows => return self.rows_word(copies, index, self.matrices[index].rows()?, field),
            Reading::Block(block) => block.clone(),
            Reading::OwnBlock => {
                let block = self.matrices[index].block(Packing::of(operand.ty), 0)?;
                block.ok_or_else(|| Error::internal("a block is not at hand"))?
            }
        };
        // The launch or its matrix holds the block for as long as the frame lasts.
        Ok(match field {
            MatrixField::Starts => address(&raw const block.as_rows()?.0[0]),
            MatrixField::Ends => address(&raw const block.as_rows()?.0[1]),
            MatrixField::Columns => copies.coordinates(&block.as_rows()?.1, self.width)?,
            _ => block_word(&block, block.gap(), field).unwrap_or_default(),
        })
    }

    #[inline]
    fn rows_word(
        &self,
        copies: &mut Copies,
        index: usize,
        rows: RowsView<'_>,
        field: MatrixField,
    ) -> Result<u64> {
        let (ty, has_array) = (self.plan.matrices[index].ty, rows.uniform.is_none());
        Ok(match field {
            MatrixField::Starts => address(rows.raw_extents()?[0]),
            MatrixField::Ends => address(rows.raw_extents()?[1]),
            MatrixField::Last => rows.columns.len().saturating_sub(1) as u64,
            MatrixField::Columns => copies.coordinates(&rows.columns, self.width)?,
            MatrixField::Values => match rows.values_for_kernel(ty)? {
                Some(values) => address(values.raw(0)),
                None => copies.uniform(self.vectors.len() + index, rows.uniform.unwrap_or_default()),
            },
            MatrixField::EntryMask => {
                EACH * u64::from(has_array && matches!(rows.values, Values::PerEntry(_)))
            }
            MatrixField::RowMask => EACH * u64::from(has_array && matches!(rows.values, Values::PerRow(_))),
            MatrixField::RowStride => 1,
            MatrixField::IsNarrowed => (has_array && rows.is_narrowed(ty)).into(),
            MatrixField::IsBorrowed => rows.is_borrowed().into(),
            MatrixField::BlockMask | MatrixField::Cells | MatrixField::HasHoles | MatrixField::Hole => 0,
        })
    }

    pub(super) fn fold_word(&self, index: usize, field: FoldField) -> Result<u64> {
        let (state, fold) = (&self.folds[index], &self.plan.folds[index]);
        let full = match fold {
            Fold::Vector(fold) => fold.dense.map(|dense| dense.vector).filter(|&at| {
                let vector = &self.vectors[at];
                (state.avoids_gaps || vector.count() == vector.len()) && vector.uniform().is_none()
            }),
            Fold::Product(_) => None,
        };
        let pushed = state.pushed.as_ref().map(|pushed| pushed.store());
        let order = || match fold {
            Fold::Vector(fold) if pushed.is_none() && !state.is_far => {
                self.leading(&fold.pull).map_or(Ok(None), Matrix::order_of_rows)
            }
            _ => Ok(None),
        };
        Ok(match field {
            FoldField::Scatters => (state.direction == Some(Direction::Scatter)).into(),
            FoldField::IsFar => state.is_far.into(),
            FoldField::IsDense => (state.is_dense || state.padded.is_some() || full.is_some()).into(),
            FoldField::IsGiven => state.factors.is_some().into(),
            FoldField::Dense => match (&state.padded, full) {
                (Some(padded), _) => address(padded.raw(0)),
                (None, Some(at)) => {
                    address(self.vectors[at].store().values_in(Packing::of(self.plan.vectors[at].ty))?.raw(0))
                }
                (None, None) => 0,
            },
            FoldField::HasBest => state.best.is_some().into(),
            FoldField::Best => state.best.unwrap_or_default(),
            FoldField::IsOrdered => order()?.is_some().into(),
            FoldField::Order => order()?.map_or(0, |order| address(order.as_ptr())),
            FoldField::Marks => pushed.map_or(0, |store| address(store.present.as_raw())),
            FoldField::Totals => pushed.map_or(0, |store| address(store.values.raw(0))),
            FoldField::Touched => 0,
        })
    }
}

/// A field of a block with this hole, but for those that list its columns.
pub(super) fn block_word(block: &Block, hole: Option<u64>, field: MatrixField) -> Option<u64> {
    Some(match field {
        MatrixField::Values | MatrixField::Cells => address(block.cells.raw(0)),
        MatrixField::EntryMask | MatrixField::RowMask | MatrixField::BlockMask => EACH,
        MatrixField::RowStride => block.width as u64,
        MatrixField::Last => block.width.saturating_sub(1) as u64,
        MatrixField::HasHoles => hole.is_some().into(),
        MatrixField::Hole => hole.unwrap_or_default(),
        MatrixField::IsNarrowed | MatrixField::IsBorrowed => 0,
        MatrixField::Starts | MatrixField::Ends | MatrixField::Columns => return None,
    })
}

/// A field of a vector's own arrays. One that has never had an entry may have none.
pub(super) fn store_word(store: &Accumulator, field: VectorField) -> u64 {
    static NO_ENTRY: u8 = ABSENT;
    match (field, &store.uniform) {
        (VectorField::Present, _) if store.present.is_empty() => address(&NO_ENTRY),
        (VectorField::Present, _) => address(store.present.as_raw()),
        (VectorField::PresentMask, _) => EACH * u64::from(!store.present.is_empty()),
        (VectorField::Values, Some(uniform)) => address(uniform),
        (VectorField::Values, None) => address(store.values.raw(0)),
        (VectorField::ValueMask, uniform) => EACH * u64::from(uniform.is_none()),
        (VectorField::Count, _) => store.count as u64,
        (VectorField::Sorted, _) => 0,
    }
}
