//! The greatest entries of each row.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem;

use crate::error::Result;
use crate::memory;
use crate::storage::{Matrix, Number, RowsBuilder, RowsView};

/// What to keep of each row.
#[derive(Clone, Copy)]
pub(crate) struct Top {
    pub(crate) count: usize,
    /// The value of the absent entries, which take part unless it is 0. It also says how to read the others.
    pub(crate) absent: Number,
}

/// An entry as its rank, its column and its value. The less of two is the better.
type Candidate = (Reverse<u64>, usize, u64);

/// The room in which the entries of one row after another compete.
#[derive(Default)]
pub(crate) struct Winners(Vec<Candidate>);

impl Winners {
    /// The best of some entries. Both come in the order of their columns.
    ///
    /// The worst of those kept so far is at the top of a heap, so most entries cost one comparison.
    fn among(
        &mut self,
        top: Top,
        entries: impl Iterator<Item = (usize, u64)>,
    ) -> impl Iterator<Item = (usize, u64)> {
        let mut candidates =
            entries.map(|(column, value)| (Reverse(top.absent.like(value).sort_key()), column, value));
        self.0.clear();
        self.0.extend(candidates.by_ref().take(top.count));
        if self.0.len() == top.count {
            let mut kept = BinaryHeap::from(mem::take(&mut self.0));
            for candidate in candidates {
                if kept.peek().is_some_and(|worst| candidate < *worst)
                    && let Some(mut worst) = kept.peek_mut()
                {
                    *worst = candidate;
                }
            }
            self.0 = kept.into_vec();
            self.0.sort_unstable_by_key(|&(_, column, _)| column);
        }
        self.0.iter().map(|&(_, column, value)| (column, value))
    }
}

impl Top {
    /// Whether only stored entries take part.
    fn ignores_absent(self) -> bool {
        self.absent.equals(0)
    }

    /// The entries of a row that must stay stored for its top to be the same.
    ///
    /// Those that go will count as absent. So if the absent take part, the winners must all beat them, or none may go.
    pub(crate) fn prune(
        self,
        winners: &mut Winners,
        row: impl Iterator<Item = (usize, u64)> + Clone,
    ) -> impl Iterator<Item = (usize, u64)> {
        let (all, bar, zero) = (self.ignores_absent(), self.absent.sort_key(), self.absent.like(0));
        let beats = move |value| self.absent.like(value).sort_key() > bar && !zero.equals(value);
        let may_prune =
            all || row.clone().filter(|entry| beats(entry.1)).take(self.count).count() == self.count;
        let top = if may_prune { self } else { Self { count: usize::MAX, ..self } };
        winners.among(top, row.filter(move |entry| all || !may_prune || beats(entry.1)))
    }

    pub(crate) fn of_each_row(self, input: &Matrix) -> Result<Matrix> {
        let rows = input.rows()?;
        if !self.ignores_absent() {
            return self.with_absent(rows);
        }
        let count = rows.listed()?.map(|row| rows.extent(row).len().min(self.count)).sum();
        if count == rows.count {
            return Ok(input.clone());
        }
        let (mut kept, mut winners) =
            (RowsBuilder::new(input.shape(), count, rows.uniform)?, Winners::default());
        for row in rows.listed()? {
            winners
                .among(self, rows.row(row))
                .try_for_each(|(column, value)| kept.push(row, column, value))?;
        }
        Ok(Matrix::new(kept.finish()))
    }

    /// Of equals the earlier win, so only the first few absent entries of a row can.
    fn with_absent(self, rows: RowsView<'_>) -> Result<Matrix> {
        let most = rows.height as u128 * self.count.min(rows.width) as u128;
        memory::ensure(most, size_of::<Candidate>())?;
        let mut kept = RowsBuilder::new((rows.height, rows.width), most as usize, None)?;
        let (mut winners, mut entries, zero) = (Winners::default(), Vec::new(), self.absent.like(0));
        for row in (0..rows.height).take_while(|_| most > 0) {
            let (mut next, mut wanted) = (0, self.count);
            for (column, value) in rows.row(row).chain([(rows.width, 0)]) {
                let gap = (next..column).take(wanted);
                (next, wanted) = (column + 1, wanted - gap.len());
                entries.extend(gap.map(|column| (column, self.absent.word)));
                entries.extend((!zero.equals(value)).then_some((column, value)));
            }
            winners
                .among(self, entries.drain(..))
                .try_for_each(|(column, value)| kept.push(row, column, value))?;
        }
        Ok(Matrix::new(kept.finish()))
    }
}
