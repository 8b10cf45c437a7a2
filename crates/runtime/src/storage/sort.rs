//! Sorting entries into rows, for building and for transposing.
//!
//! Sending each entry straight to its row would miss the cache every time. So a first pass deals the entries
//! into a few hundred buckets of consecutive rows, each of which is written as a stream, in the very part of
//! the result where its rows will lie. A second pass sorts each bucket while it sits in the cache. Both are
//! stable and parallel, and the only temporary is two bytes for each entry.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use blastoff_abi::Width;

use super::rows::is_hypersparse;
use super::{Coord, Rows, RowsBuilder, RowsView, Values, Words, is_long, width_for, with_coords};
use crate::error::Result;
use crate::memory::{self, Buf, Plain};
use crate::threads;

/// The entries of a bucket, if that leaves few enough buckets.
const BUCKET_ENTRIES: usize = 1 << 14;

/// More streams than this would not stay in the cache.
const MOST_BUCKETS: usize = 512;

/// Some of the entries to be sorted, which one thread reads. It is dropped as soon as it has been dealt.
///
/// # Safety
/// Each call of `for_each` must give the same rows.
pub(crate) unsafe trait Piece: Send + Sync {
    /// Whether dropping a piece frees its memory. The result then grows only as fast as the pieces shrink.
    const OWNS_ENTRIES: bool = false;

    /// The number of entries.
    fn count(&self) -> usize;

    /// Gives the row, the column and the value of each entry, all within the shape.
    fn for_each(&self, visit: impl FnMut(usize, usize, u64));
}

/// Compact or hypersparse rows that lie in the heap in order, but may hold a column more than once.
pub(crate) struct Sorted {
    pub(crate) rows: Rows,
    /// Whether any does. The repeats are side by side, in the order in which they came.
    pub(crate) repeats: bool,
}

/// Sorts entries by row and then by column. A `uniform` value stands in for all of theirs.
pub(crate) fn sort_into_rows(
    shape: (usize, usize),
    pieces: Vec<impl Piece>,
    uniform: Option<u64>,
) -> Result<Sorted> {
    let count = pieces.iter().map(Piece::count).sum();
    if is_hypersparse(shape.0, count) || is_long(shape.0, count) {
        return sort_few(shape, pieces, count, uniform);
    }
    match width_for(shape.1) {
        Width::Narrow => sort_many::<u32, _>(shape, pieces, count, uniform),
        Width::Wide => sort_many::<u64, _>(shape, pieces, count, uniform),
    }
}

/// Sorts by comparison, so that the empty rows cost nothing.
fn sort_few(
    shape: (usize, usize),
    pieces: Vec<impl Piece>,
    count: usize,
    uniform: Option<u64>,
) -> Result<Sorted> {
    let mut entries = Buf::<[u64; 3]>::new(count)?;
    let mut next = 0;
    for piece in pieces {
        piece.for_each(|row, column, value| {
            entries[next] = [row as u64, column as u64, value];
            next += 1;
        });
    }
    entries.sort_by_key(|&[row, column, _]| (row, column));
    let mut rows = RowsBuilder::new(shape, count, uniform)?;
    entries.iter().try_for_each(|&[row, column, value]| rows.push(row as usize, column as usize, value))?;
    Ok(Sorted { rows: rows.finish(), repeats: entries.windows(2).any(|pair| pair[0][..2] == pair[1][..2]) })
}

fn sort_many<C: Coord, P: Piece>(
    (height, width): (usize, usize),
    pieces: Vec<P>,
    count: usize,
    uniform: Option<u64>,
) -> Result<Sorted> {
    memory::ensure(count as u128, size_of::<C>() + size_of::<u16>() + uniform.map_or(8, |_| 0))?;
    let workers = threads::workers_for(count);
    let wanted = (count / BUCKET_ENTRIES).clamp(workers, MOST_BUCKETS.max(workers));
    let shift = height.div_ceil(wanted).next_power_of_two().ilog2().min(u16::BITS);
    let buckets = height.div_ceil(1 << shift).max(1);

    // Where in the result each piece writes its entries for each bucket.
    let mut cursors = Buf::filled(pieces.len() * buckets, 0usize)?;
    threads::parallel_each(workers, pieces.iter().zip(cursors.chunks_mut(buckets)), |(piece, counts)| {
        piece.for_each(|row, _, _| counts[row >> shift] += 1);
        Ok(())
    })?;
    let mut bounds = vec![0; buckets + 1];
    for bucket in 0..buckets {
        let counts = cursors.iter_mut().skip(bucket).step_by(buckets);
        bounds[bucket + 1] =
            counts.fold(bounds[bucket], |start, count| start + std::mem::replace(count, start));
    }
    assert_eq!(bounds[buckets], count, "the pieces miscounted their entries");

    let (mut offsets, mut columns) = (array::<u16, P>(count)?, array::<C, P>(count)?);
    let mut values = if uniform.is_none() { array::<u64, P>(count)? } else { Buf::default() };
    threads::parallel_each(
        workers,
        pieces.into_iter().zip(cursors.chunks_mut(buckets)),
        |(piece, cursors)| {
            let (offsets, columns, values) = (offsets.as_raw(), columns.as_raw(), values.as_raw());
            piece.for_each(|row, column, value| {
                let cursor = &mut cursors[row >> shift];
                // SAFETY: the piece gives the rows that were counted, so the cursor stays in a part of the
                // arrays that is set aside for this piece and this bucket.
                unsafe {
                    offsets.add(*cursor).write((row & ((1 << shift) - 1)) as u16);
                    columns.add(*cursor).write(C::new(column));
                    if uniform.is_none() {
                        values.add(*cursor).write(value);
                    }
                }
                *cursor += 1;
            });
            Ok(())
        },
    )?;

    let mut starts = Buf::new(height + 1)?;
    starts[height] = count;
    let mut rest = (&mut offsets[..], &mut columns[..], &mut values[..]);
    let buckets = starts[..height].chunks_mut(1 << shift).zip(bounds.windows(2)).map(|(starts, bounds)| {
        let len = bounds[1] - bounds[0];
        let (offsets, columns, values) =
            (front(&mut rest.0, len), front(&mut rest.1, len), front(&mut rest.2, len));
        Bucket { first_slot: bounds[0], starts, offsets, columns, values }
    });
    let repeats = AtomicBool::new(false);
    threads::parallel_each(workers, buckets, |bucket| {
        repeats.fetch_or(bucket.sort()?, Ordering::Relaxed);
        Ok(())
    })?;
    offsets.discard();
    if P::OWNS_ENTRIES {
        threads::parallel_each(workers, threads::pieces(workers, count), |part| {
            columns.end_gradual(part.clone());
            values.end_gradual(part);
            Ok(())
        })?;
    }

    let values = uniform.map_or(Values::PerEntry(Words::Word(values)), Values::Uniform);
    let rows = Rows::compact(width, starts, C::wrap(columns), values);
    Ok(Sorted { rows, repeats: repeats.into_inner() })
}

/// An array that pieces of this kind are to be dealt into.
fn array<T: Plain, P: Piece>(len: usize) -> Result<Buf<T>> {
    if P::OWNS_ENTRIES { Buf::gradual(len) } else { Buf::new(len) }
}

/// Splits off the first `len` elements, or nothing if there are none.
fn front<'a, T>(slice: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    slice.split_off_mut(..len).unwrap_or_default()
}

/// The part of the result that holds some consecutive rows.
struct Bucket<'a, C> {
    first_slot: usize,
    starts: &'a mut [usize],
    /// The row of each entry, counted from the bucket's first.
    offsets: &'a [u16],
    columns: &'a mut [C],
    /// Empty if they are uniform.
    values: &'a mut [u64],
}

impl<C: Coord> Bucket<'_, C> {
    /// Sorts the entries and sets the starts. Says whether any position is repeated.
    fn sort(self) -> Result<bool> {
        let Self { first_slot, starts, offsets, columns, values } = self;
        starts.fill(0);
        offsets.iter().for_each(|&row| starts[usize::from(row)] += 1);
        starts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        if !offsets.is_sorted() {
            group(columns, offsets, starts)?;
            group(values, offsets, starts)?;
        }

        let (mut repeats, mut pairs) = (false, Vec::new());
        for row in 0..starts.len() {
            let extent = starts[row]..starts.get(row + 1).map_or(offsets.len(), |&next| next);
            starts[row] += first_slot;
            let columns = &mut columns[extent.clone()];
            if !columns.is_sorted_by(|a, b| a < b) {
                sort_row(columns, values.get_mut(extent).unwrap_or_default(), &mut pairs);
                repeats |= !columns.is_sorted_by(|a, b| a < b);
            }
        }
        Ok(repeats)
    }
}

/// Moves each item to its row, keeping their order.
fn group<T: Plain>(items: &mut [T], rows: &[u16], starts: &[usize]) -> Result<()> {
    let (copy, mut cursors) = (Buf::from_slice(items)?, Buf::from_slice(starts)?);
    let cursors = &mut cursors[..];
    for (&item, &row) in copy.iter().zip(rows) {
        let cursor = &mut cursors[usize::from(row)];
        items[*cursor] = item;
        *cursor += 1;
    }
    Ok(())
}

fn sort_row<C: Coord>(columns: &mut [C], values: &mut [u64], pairs: &mut Vec<(C, u64)>) {
    if values.is_empty() {
        return columns.sort_unstable();
    }
    pairs.clear();
    pairs.extend(columns.iter().copied().zip(values.iter().copied()));
    pairs.sort_by_key(|&(column, _)| column);
    for (pair, (column, value)) in pairs.iter().zip(columns.iter_mut().zip(values)) {
        (*column, *value) = *pair;
    }
}

/// Some rows of a matrix, read as columns.
struct Flipped<'a> {
    rows: RowsView<'a>,
    /// Rows, or places in the list of those that are occupied.
    range: Range<usize>,
}

impl Flipped<'_> {
    fn rows(&self) -> impl Iterator<Item = usize> {
        self.range.clone().map(|at| self.rows.occupied.as_ref().map_or(at, |occupied| occupied.get(at)))
    }
}

// SAFETY: the rows are borrowed, so they do not change.
unsafe impl Piece for Flipped<'_> {
    fn count(&self) -> usize {
        self.rows().map(|row| self.rows.extent(row).len()).sum()
    }

    #[inline]
    fn for_each(&self, mut visit: impl FnMut(usize, usize, u64)) {
        with_coords!(&self.rows.columns, columns => for row in self.rows() {
            let extent = self.rows.extent(row);
            let columns = columns[extent.clone()].iter().map(|column| column.get());
            if let (None, Values::PerEntry(values)) = (self.rows.uniform, &self.rows.values) {
                columns.zip(extent).for_each(|(column, slot)| visit(column, row, values.get(slot)));
            } else {
                let value = self.rows.value(row, extent.start);
                columns.for_each(|column| visit(column, row, value));
            }
        });
    }
}

pub(super) fn transpose(rows: RowsView<'_>) -> Result<Rows> {
    let listed = rows.occupied.as_ref().map_or(rows.height, |occupied| occupied.len());
    let ranges = threads::pieces(threads::workers_for(rows.count), listed);
    let pieces = ranges.map(|range| Flipped { rows, range }).collect();
    sort_into_rows((rows.width, rows.height), pieces, rows.uniform)?.rows.packed(rows.packing())
}
