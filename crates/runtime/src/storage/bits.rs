//! Patterns in bits: matrices whose entries all have one value.
//!
//! ```text
//!          columns 0..64    64..128
//! row 0    …0101            absent
//! row 1    absent           …1000
//! ```
//!
//! Each *panel* of 64 columns is a vector of words, with no entry where the word would be 0. A kernel takes a panel as
//! it does any vector, so it pushes from a few rows or pulls into many, and 64 searches advance in one word. Then,
//! Kaufmann, Chirigati and others, "The More the Merrier: Efficient Multi-Source Graph Traversal", 2014.

use std::mem;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Accumulator, Coord, Coords, Format, PRESENT, Packing, Vector, Words, width_for, with_coords};
use crate::error::Result;
use crate::threads;

/// The columns of a panel.
pub(crate) const PANEL: usize = u64::BITS as usize;

#[derive(Clone)]
pub(crate) struct Bits {
    pub(crate) height: usize,
    pub(crate) width: usize,
    pub(crate) count: usize,
    /// That of every entry.
    pub(crate) value: u64,
    pub(crate) panels: Vec<Vector>,
}

impl Bits {
    /// The pattern of any format.
    pub(crate) fn of(source: &impl Format, value: u64) -> Result<Self> {
        let ((height, width), occupied) = (source.shape(), source.occupied_rows()?);
        let panel = |panel| {
            let word = |row| Some(source.word(row, panel)).filter(|&word| word != 0);
            let Some(rows) = &occupied else { return Vector::from_fn(height, word) };
            let mut words = Accumulator::expecting(height, rows.len(), None)?;
            rows.iter().try_for_each(|row| words.set(row, word(row)))?;
            Vector::new(words)
        };
        let panels = (0..width.div_ceil(PANEL)).map(panel).collect::<Result<_>>()?;
        Ok(Self { height, width, count: source.count(), value, panels })
    }

    #[inline]
    pub(crate) fn get(&self, row: usize, column: usize) -> Option<u64> {
        (self.word(row, column / PANEL) >> (column % PANEL) & 1 == 1).then_some(self.value)
    }

    /// Flips some bits of a panel in some rows, or in all, after which there are `count`. Threads share rows that ascend.
    pub(crate) fn flip(
        &mut self,
        panel: usize,
        (rows, ascends): (Option<&Coords>, bool),
        flips: &mut [u64],
        count: usize,
    ) -> Result<()> {
        self.count = count;
        self.panels[panel].edit(|words| {
            if words.present.is_empty() {
                words.make_list(width_for(words.len))?;
            }
            words.spread_values(Packing::Word)?;
            let row_at = |place: usize| rows.map_or(place, |rows| rows.get(place));
            let (len, workers) = (flips.len(), if ascends { threads::workers_for(flips.len()) } else { 1 });
            let (present, mut rest) = (&words.present, &mut words.values.widened()?[..]);
            let (step, mut first_row) = (threads::piece_len(workers, len), 0);
            let pieces = (0..).step_by(step).zip(flips.chunks_mut(step)).map_while(|(first, flips)| {
                let end = if first + step < len { row_at(first + step) } else { first_row + rest.len() };
                Some((
                    first,
                    flips,
                    rest.split_off_mut(..end - first_row)?,
                    mem::replace(&mut first_row, end),
                ))
            });
            threads::parallel_each(workers, pieces, |(first, flips, words, first_row)| {
                for (row, flips) in (first..first + flips.len()).map(row_at).zip(flips) {
                    if present[row] == PRESENT && words[row - first_row] != *flips {
                        words[row - first_row] ^= mem::take(flips);
                    }
                }
                Ok(())
            })?;
            // What is left begins a word or ends one.
            for (place, &flips) in flips.iter().enumerate().filter(|it| *it.1 != 0) {
                words.set(row_at(place), (!words.contains(row_at(place))).then_some(flips))?;
            }
            Ok(())
        })
    }
}

/// How many bits a panel has set in some of its rows, or in all.
pub(crate) fn count_bits(panel: &Vector, rows: Option<&Coords>) -> Result<usize> {
    let store = panel.store();
    if let Some(word) = panel.uniform() {
        let present =
            rows.map_or(panel.count(), |rows| rows.iter().filter(|&row| store.contains(row)).count());
        return Ok(present * word.count_ones() as usize);
    }
    let Words::Word(words) = &store.values else { unreachable!("a panel is a vector of whole words") };
    let bits = |row: usize| usize::from(store.present[row] & PRESENT) * words[row].count_ones() as usize;
    let rows = rows.or(store.list.as_ref());
    let (len, total) = (rows.map_or(store.len, Coords::len), AtomicUsize::new(0));
    let workers = threads::workers_for(len);
    threads::parallel_each(workers, threads::pieces(workers, len), |places| {
        let sum = match rows {
            Some(rows) => with_coords!(rows, rows => rows[places].iter().map(|row| bits(row.get())).sum()),
            None => places.map(bits).sum(),
        };
        total.fetch_add(sum, Ordering::Relaxed);
        Ok(())
    })?;
    Ok(total.into_inner())
}

impl Format for Bits {
    fn shape(&self) -> (usize, usize) {
        (self.height, self.width)
    }

    fn count(&self) -> usize {
        self.count
    }

    fn uniform(&self) -> Option<u64> {
        Some(self.value)
    }

    fn occupied_rows(&self) -> Result<Option<Coords>> {
        let words = self.panels.iter().map(Vector::count).sum();
        let mut rows = Accumulator::new(self.height, words, Some(0), Some(width_for(self.height)))?;
        self.panels
            .iter()
            .flat_map(Vector::unordered_entries)
            .try_for_each(|(row, _)| rows.insert(row, 0))?;
        rows.ascending()?.to_width(width_for(self.height)).map(Some)
    }

    fn row_len(&self, row: usize) -> usize {
        (0..self.panels.len()).map(|panel| self.word(row, panel).count_ones() as usize).sum()
    }

    #[inline]
    fn walk(&self, row: usize, mut visit: impl FnMut(usize, u64)) {
        for panel in 0..self.panels.len() {
            let mut word = self.word(row, panel);
            while word != 0 {
                visit(panel * PANEL + word.trailing_zeros() as usize, self.value);
                word &= word - 1;
            }
        }
    }

    #[inline]
    fn word(&self, row: usize, panel: usize) -> u64 {
        self.panels[panel].get(row).unwrap_or(0)
    }
}
