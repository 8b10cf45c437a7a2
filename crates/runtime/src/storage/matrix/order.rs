//! An order of the rows in which a processor can predict their lengths.
//!
//! Where rows are short, a wrong guess at the end of each costs more than its entries. So rows are sorted by length
//! within tiles, as in Kreutzer, Hager, Wellein, Fehske and Bishop, "A unified sparse matrix data format for efficient
//! general sparse matrix-vector multiplication on modern processors with wide SIMD units", 2014. No entry is moved.

use blastoff_abi::plan::ROWS_IN_TILE;

use super::Matrix;
use crate::error::Result;
use crate::memory::Buf;
use crate::sample::sampled;
use crate::storage::RowsView;
use crate::threads;

/// The processor learns the lengths of fewer rows than this by heart.
const FEWEST_ROWS: usize = 4096;

/// Rows are left in their own order if less than this fraction differ in length from the next.
const IRREGULAR: f64 = 0.1;

/// Rows of this length or more count as alike.
const LONGEST: usize = 15;

impl Matrix {
    /// For each whole tile, the places of its rows from the shortest to the longest, unless their own order will do.
    pub(crate) fn order_of_rows(&self) -> Result<Option<&[u16]>> {
        let rows = self.rows()?;
        if rows.height < FEWEST_ROWS {
            return Ok(None);
        }
        let known = &self.summary().order;
        if known.get().is_none() {
            let differs = |row| usize::from(rows.extent(row).len() != rows.extent(row + 1).len());
            let is_irregular = sampled(rows.height - 1, differs) >= IRREGULAR * rows.height as f64;
            _ = known.set(is_irregular.then(|| sorted(rows)).transpose()?);
        }
        Ok(known.get().and_then(Option::as_deref))
    }
}

fn sorted(rows: RowsView<'_>) -> Result<Buf<u16>> {
    let mut order = Buf::new(rows.height / ROWS_IN_TILE * ROWS_IN_TILE)?;
    let workers = threads::workers_for(rows.height);
    let step = threads::piece_len(workers, order.len()).next_multiple_of(ROWS_IN_TILE);
    threads::parallel_each(workers, (0..).step_by(step).zip(order.chunks_mut(step)), |(first, tiles)| {
        for (first, tile) in (first..).step_by(ROWS_IN_TILE).zip(tiles.chunks_mut(ROWS_IN_TILE)) {
            let lengths: [_; ROWS_IN_TILE] =
                std::array::from_fn(|at| rows.extent(first + at).len().min(LONGEST));
            let mut next = [0; LONGEST + 2];
            lengths.iter().for_each(|&length| next[length + 1] += 1);
            (1..next.len()).for_each(|length| next[length] += next[length - 1]);
            for (place, length) in (0..).zip(lengths) {
                tile[next[length]] = place;
                next[length] += 1;
            }
        }
        Ok(())
    })?;
    Ok(order)
}
