//! Dense blocks: a value for each position, row after row, and nothing else.
//!
//! ```text
//! cells   5 0 2   0 0 7     two rows of three, with the hole 0
//! ```
//!
//! A position that has no entry holds the *hole*, a word that no entry equals. That is the matrix's background where
//! it is known, so the cells are then just the dense matrix, as NumPy or a library of dense algebra would have it.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Cell, Coords, Format, PANEL, Packing, Words, width_for, with_cells};
use crate::error::Result;
use crate::{memory, threads};

/// A word that data is unlikely to hold in any width. As a float of either width it is a `nan` that no arithmetic makes.
const RARE: u64 = 0x7ff9_a5c3_7fe9_a5a7;

/// The side of the squares by which a block is transposed, whose lines stay in the first cache.
const SQUARE: usize = 16;

pub(crate) struct Block {
    pub(crate) height: usize,
    pub(crate) width: usize,
    pub(crate) count: usize,
    pub(crate) cells: Words,
    /// A block with every entry needs none.
    pub(crate) hole: Option<u64>,
    /// See [`Self::as_rows`].
    as_rows: OnceLock<([usize; 2], Coords)>,
}

/// The holes to try for a block, in order.
pub(crate) fn holes(packing: Packing, preferred: u64) -> impl Iterator<Item = u64> {
    [preferred, RARE].into_iter().map(move |word| packing.kept(word))
}

impl Block {
    /// A block whose cells are yet to be written, and their entries counted.
    pub(crate) fn new((height, width): (usize, usize), packing: Packing) -> Result<Self> {
        memory::ensure(height as u128 * width as u128, packing.bytes())?;
        Ok(Self::of_cells((height, width), Words::new(packing, height * width)?))
    }

    /// A block with every entry.
    pub(crate) fn of_cells((height, width): (usize, usize), cells: Words) -> Self {
        Self { height, width, count: cells.len(), cells, hole: None, as_rows: OnceLock::new() }
    }

    /// A copy of any format, with a `uniform` value in place of its own if one is given. Nothing if an entry equals
    /// the hole, and there are positions that need it.
    pub(super) fn of(
        source: &impl Format,
        uniform: Option<u64>,
        packing: Packing,
        hole: u64,
    ) -> Result<Option<Self>> {
        let mut block = Self::new(source.shape(), packing)?;
        let (width, has_gaps, collides) =
            (block.width.max(1), source.count() < block.count, AtomicBool::new(false));
        let workers = threads::workers_for(block.count);
        let step = threads::piece_len(workers, block.height);
        with_cells!(&mut block.cells, cells => {
            threads::parallel_each(workers, (0..).step_by(step).zip(cells.chunks_mut(step * width)), |(first, cells)| {
                let mut is_taken = false;
                for (row, cells) in (first..).zip(cells.chunks_mut(width)) {
                    cells.fill(Cell::of(hole));
                    source.walk(row, |column, value| {
                        let value = uniform.unwrap_or(value);
                        is_taken |= value == hole;
                        cells[column] = Cell::of(value);
                    });
                }
                collides.fetch_or(is_taken, Ordering::Relaxed);
                Ok(())
            })
        })?;
        let collides = collides.into_inner();
        (block.count, block.hole) = (source.count(), Some(hole).filter(|_| !collides));
        Ok((!(has_gaps && collides)).then_some(block))
    }

    /// The hole, unless no position holds it.
    #[inline]
    pub(crate) fn gap(&self) -> Option<u64> {
        self.hole.filter(|_| self.count < self.cells.len())
    }

    #[inline]
    pub(crate) fn get(&self, row: usize, column: usize) -> Option<u64> {
        Some(self.cells.get(row * self.width + column)).filter(|&word| Some(word) != self.hole)
    }

    /// How many of some cells differ from a word.
    pub(crate) fn count_unlike(&self, word: u64, places: Range<usize>) -> usize {
        with_cells!(&self.cells, cells => cells[places].iter().filter(|&&cell| cell != Cell::of(word)).count())
    }

    /// The start and the end of one list of every column, and that list. With it a kernel walks any row as if it were sparse.
    pub(crate) fn as_rows(&self) -> Result<&([usize; 2], Coords)> {
        if let Some(known) = self.as_rows.get() {
            return Ok(known);
        }
        let mut columns = Coords::new(width_for(self.width), self.width)?;
        (0..self.width).for_each(|column| columns.set(column, column));
        Ok(self.as_rows.get_or_init(|| ([0, self.width], columns)))
    }

    pub(crate) fn transposed(&self) -> Result<Self> {
        let (height, width) = (self.width, self.height);
        let mut turned = Self::new((height, width), self.cells.packing())?;
        let workers = threads::workers_for(turned.count);
        let step = threads::piece_len(workers, height).next_multiple_of(SQUARE);
        with_cells!(&mut turned.cells, cells => {
            let from = Cell::among(&self.cells).expect("the two have one packing");
            threads::parallel_each(workers, (0..).step_by(step).zip(cells.chunks_mut(step * width.max(1))), |(first, cells)| {
                for corner in (0..width).step_by(SQUARE) {
                    for (row, cells) in (first..).zip(cells.chunks_mut(width)) {
                        (corner..width.min(corner + SQUARE)).for_each(|column| cells[column] = from[column * height + row]);
                    }
                }
                Ok(())
            })
        })?;
        Ok(Self { count: self.count, hole: self.hole, ..turned })
    }

    /// The block of some of the rows and columns, each given by a count and the position at each place.
    pub(crate) fn select(
        &self,
        (height, rows): (usize, impl Fn(usize) -> usize + Sync),
        (width, columns): (usize, impl Fn(usize) -> usize + Sync),
    ) -> Result<Self> {
        let mut part = Self::new((height, width), self.cells.packing())?;
        let workers = threads::workers_for(part.count);
        let step = threads::piece_len(workers, height);
        with_cells!(&mut part.cells, cells => {
            let from = Cell::among(&self.cells).expect("the two have one packing");
            threads::parallel_each(workers, (0..).step_by(step).zip(cells.chunks_mut(step * width.max(1))), |(first, cells)| {
                for (row, cells) in (first..).zip(cells.chunks_mut(width)) {
                    let from = &from[rows(row) * self.width..][..self.width];
                    (0..).zip(cells).for_each(|(column, cell)| *cell = from[columns(column)]);
                }
                Ok(())
            })
        })?;
        let count = self.gap().map_or(part.count, |hole| part.count_unlike(hole, 0..part.count));
        Ok(Self { count, hole: self.hole, ..part })
    }

    fn places(&self, row: usize) -> Range<usize> {
        row * self.width..(row + 1) * self.width
    }
}

impl Format for Block {
    fn shape(&self) -> (usize, usize) {
        (self.height, self.width)
    }

    fn count(&self) -> usize {
        self.count
    }

    fn uniform(&self) -> Option<u64> {
        None
    }

    fn occupied_rows(&self) -> Result<Option<Coords>> {
        Ok(None)
    }

    fn row_len(&self, row: usize) -> usize {
        self.gap().map_or(self.width, |hole| self.count_unlike(hole, self.places(row)))
    }

    #[inline]
    fn walk(&self, row: usize, mut visit: impl FnMut(usize, u64)) {
        for (column, place) in self.places(row).enumerate() {
            let word = self.cells.get(place);
            if Some(word) != self.hole {
                visit(column, word);
            }
        }
    }

    fn word(&self, row: usize, panel: usize) -> u64 {
        let (start, len) = (row * self.width + panel * PANEL, PANEL.min(self.width - panel * PANEL));
        let Some(hole) = self.gap() else { return u64::MAX >> (PANEL - len) };
        with_cells!(&self.cells, cells => {
            (0..).zip(&cells[start..][..len]).fold(0, |word, (bit, &cell)| word | u64::from(cell != Cell::of(hole)) << bit)
        })
    }
}
