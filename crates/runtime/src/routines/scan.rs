//! Running sums.
//!
//! A column's sum changes only at an entry, or where a gap of its background begins. So it is computed at those
//! *steps*, which tells how large the result is before any of it is made, and is then repeated up to the next.

use std::ops::Range;

use crate::error::Result;
use crate::memory::{self, Buf};
use crate::storage::{Matrix, Number, RowsBuilder, Tensor, Vector};

/// The steps of one or more columns, each of which ends with a step at its length.
struct Steps {
    len: usize,
    background: Option<Number>,
    positions: Buf<usize>,
    sums: Buf<u64>,
}

/// The sums along a vector or down each column. `accumulate` puts running sums in place of some terms.
pub(crate) fn scan(
    input: &Tensor,
    background: Option<Number>,
    mut accumulate: impl FnMut(&mut [u64]) -> Result<()>,
) -> Result<Tensor> {
    let ((len, width), room) = (input.shape(), input.count() + 2);
    let mut steps =
        Steps { len, background, positions: Buf::with_capacity(room)?, sums: Buf::with_capacity(room)? };
    match input {
        _ if input.count() == 0 => Ok(input.clone()),
        Tensor::Vector(vector) => {
            let all = steps.add_column(vector.entries()?, &mut accumulate)?;
            let entries = steps.runs(all).flat_map(|(run, sum)| run.map(move |at| (at, sum)));
            Vector::from_entries(len, steps.count()?, None, entries).map(Tensor::from)
        }
        Tensor::Matrix(matrix) => {
            let (columns, mut extents) = (matrix.columns()?, Buf::<[usize; 3]>::default());
            for column in columns.listed()?.filter(|&column| !columns.extent(column).is_empty()) {
                let own = steps.add_column(columns.row(column), &mut accumulate)?;
                extents.push([column, own.start, own.end])?;
            }
            let mut sums = RowsBuilder::new((width, len), steps.count()?, None)?;
            for &[column, start, end] in extents.iter() {
                for (mut run, sum) in steps.runs(start..end) {
                    run.try_for_each(|row| sums.push(column, row, sum))?;
                }
            }
            Ok(Matrix::new(sums.finish()).transposed().into())
        }
    }
}

impl Steps {
    /// Appends the steps of a column that has entries, and says which they are.
    fn add_column(
        &mut self,
        entries: impl Iterator<Item = (usize, u64)>,
        accumulate: &mut impl FnMut(&mut [u64]) -> Result<()>,
    ) -> Result<Range<usize>> {
        let (first, mut next) = (self.sums.len(), 0);
        for (position, term) in entries.chain([(self.len, 0)]) {
            if let Some(background) = self.background.filter(|_| position > next) {
                self.positions.push(next)?;
                self.sums.push(background.word)?;
            }
            self.positions.push(position)?;
            self.sums.push(term)?;
            next = position + 1;
        }
        let end = self.sums.len();
        accumulate(&mut self.sums[first..end - 1])?;
        Ok(first..end)
    }

    /// Each stretch between some steps whose sum is to be stored, with that sum.
    fn runs(&self, steps: Range<usize>) -> impl Iterator<Item = (Range<usize>, u64)> {
        let is_background = self.background.map(Number::equality);
        let stretches = self.positions[steps.clone()].windows(2).map(|pair| pair[0]..pair[1]);
        let runs = stretches.zip(self.sums[steps].iter().copied());
        runs.filter(move |&(_, sum)| !is_background.is_some_and(|test| test(sum)))
    }

    /// How many sums are to be stored, if they fit. The stretch from one column to the next is empty.
    fn count(&self) -> Result<usize> {
        let count = self.runs(0..self.sums.len()).map(|(run, _)| run.len() as u128).sum();
        memory::ensure(count, size_of::<u64>())?;
        Ok(count as usize)
    }
}
