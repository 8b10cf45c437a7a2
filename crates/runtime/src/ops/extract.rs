//! Reading the entries at lists of positions.

use super::Indices;
use crate::error::Result;
use crate::memory::{self, Buf};
use crate::storage::{
    Accumulator, Coord, Coords, Matrix, PRESENT, Rows, RowsBuilder, RowsView, Values, Vector, is_hypersparse,
    width_for, with_coords,
};
use crate::threads;

/// About how many steps of a scan one binary search costs.
const SEARCH: usize = 8;

/// What it costs to pick from a row, in the entries that a kernel visits in the same time.
const ROW_WORK: usize = 8;

pub(crate) fn extract_vector(input: &Vector, indices: &Indices) -> Result<Vector> {
    indices.fit(input.len())?;
    let len = indices.len();
    let gathered = match *indices {
        _ if indices.is_all(input.len()) => return Ok(input.clone()),
        _ if input.count() == 0 => return Ok(Vector::empty(len)),
        Indices::Repeat { position, .. } => {
            return input
                .get(position)
                .map_or_else(|| Ok(Vector::empty(len)), |value| Vector::full(len, value));
        }
        Indices::Range { start, .. } if input.count() < len / SEARCH => {
            let inside = input.unordered_entries().filter(|(at, _)| (start..start + len).contains(at));
            let moved = inside.map(|(at, value)| (at - start, value));
            return Vector::from_entries(len, input.count(), input.uniform(), moved);
        }
        Indices::Range { start, .. } => Vector::from_fn(len, |at| input.get(start + at)),
        Indices::List { ref positions, .. } => with_coords!(positions, positions => gather(input, positions)),
    }?;
    Ok(match input.uniform() {
        Some(value) => gathered.with_uniform(value),
        None => gathered,
    })
}

/// Random reads are bound by how many are in flight, so each array gets the tightest loop of its own.
fn gather(input: &Vector, positions: &[impl Coord]) -> Result<Vector> {
    let store = input.store();
    Vector::from_pieces(positions.len(), |first, present, values| {
        let positions = positions[first..].iter().map(|position| position.get());
        if input.uniform().is_none() {
            let from = &store.values[..];
            values.iter_mut().zip(positions.clone()).for_each(|(value, position)| *value = from[position]);
        }
        if input.count() == input.len() {
            present.fill(PRESENT);
        } else {
            let from = &store.present[..];
            present
                .iter_mut()
                .zip(positions)
                .for_each(|(byte, position)| *byte = (from[position] == PRESENT).into());
        }
    })
}

pub(crate) fn extract_matrix(input: &Matrix, rows: &Indices, columns: &Indices) -> Result<Matrix> {
    let (height, width) = input.shape();
    rows.fit(height)?;
    columns.fit(width)?;
    if rows.is_all(height) && columns.is_all(width) {
        return Ok(input.clone());
    }
    if input.count() == 0 || rows.len() == 0 || columns.len() == 0 {
        return Matrix::empty((rows.len(), columns.len()));
    }
    if goes_by_rows(input, rows, columns) {
        extract_rows(input.rows()?, rows, columns)
    } else {
        Ok(extract_rows(input.columns()?, columns, rows)?.transposed())
    }
}

/// Whether to visit a selection row by row. The shorter list has fewer lines to visit, but going by it may
/// need an orientation that is not at hand.
pub(super) fn goes_by_rows(matrix: &Matrix, rows: &Indices, columns: &Indices) -> bool {
    let detour_is_over = |short: &Indices, long: &Indices| {
        long.len() / SEARCH > short.len() && matrix.detour_outweighs_transposing(long.len())
    };
    if rows.len() <= columns.len() {
        matrix.has_rows() || detour_is_over(rows, columns)
    } else {
        !(matrix.has_columns() || detour_is_over(columns, rows))
    }
}

fn extract_rows(input: RowsView<'_>, rows: &Indices, columns: &Indices) -> Result<Matrix> {
    let picker = Picker::new(input, columns)?;
    if input.occupied.is_none()
        && threads::workers_for(rows.len() * ROW_WORK) > 1
        && !matches!(rows, Indices::Repeat { .. })
    {
        let starts = picker.starts(rows)?;
        if !is_hypersparse(rows.len(), starts[rows.len()]) {
            return picker.many_rows(rows, starts);
        }
    }
    let count = match *rows {
        Indices::Repeat { position, len } => picker.count(position) as u128 * len as u128,
        _ => visited(input, rows)?.map(|(_, row)| picker.count(row) as u128).sum(),
    };
    memory::ensure(count, size_of::<u32>())?;
    let mut output = RowsBuilder::new((rows.len(), columns.len()), count as usize, input.uniform)?;
    if count > 0 {
        let found = &mut Vec::new();
        for (to, row) in visited(input, rows)? {
            picker.pick(row, found, |column, slot| output.push(to, column, input.value(row, slot)))?;
        }
    }
    Ok(Matrix::new(output.finish()))
}

/// Each row of the result that may have entries, in order, with the row of the input that it comes from.
fn visited<'a>(
    input: RowsView<'_>,
    rows: &'a Indices,
) -> Result<Box<dyn Iterator<Item = (usize, usize)> + 'a>> {
    Ok(match (rows, &input.occupied) {
        (&Indices::Range { start, len }, Some(occupied)) if occupied.len() < len / SEARCH => {
            let inside = input.listed()?.filter(move |row| (start..start + len).contains(row));
            Box::new(inside.map(move |row| (row - start, row)))
        }
        _ => Box::new(rows.iter().enumerate()),
    })
}

/// Finds the selected columns in a row, at the cost of the shorter of the two.
struct Picker<'a> {
    input: RowsView<'a>,
    columns: &'a Indices,
    /// For a list: the last place in it of each column.
    last: Accumulator,
    /// For each place in a list: how many places up to it name its column, and the one of those before it.
    links: Buf<[usize; 2]>,
}

impl<'a> Picker<'a> {
    fn new(input: RowsView<'a>, columns: &'a Indices) -> Result<Self> {
        let (mut last, mut links) = (Accumulator::empty(input.width), Buf::<[usize; 2]>::default());
        if let Indices::List { positions, .. } = columns {
            (last, links) =
                (Accumulator::expecting(input.width, positions.len(), None)?, Buf::new(positions.len())?);
            for (place, column) in positions.iter().enumerate() {
                let before = last.get(column).map(|before| before as usize);
                links[place] = before.map_or([1, 0], |before| [links[before][0] + 1, before]);
                last.insert(column, place as u64)?;
            }
        }
        Ok(Self { input, columns, last, links })
    }

    /// Where each of some rows would start in the result, and where the last would end.
    fn starts(&self, rows: &Indices) -> Result<Buf<usize>> {
        let (mut starts, workers) =
            (Buf::<usize>::new(rows.len() + 1)?, threads::workers_for(rows.len() * ROW_WORK));
        let step = threads::piece_len(workers, rows.len());
        threads::parallel_each(workers, starts[1..].chunks_mut(step).enumerate(), |(piece, counts)| {
            (piece * step..).zip(counts).for_each(|(at, count)| *count = self.count(rows.get(at)));
            Ok(())
        })?;
        starts[0] = 0;
        starts.iter_mut().fold(0, |before: usize, start| {
            *start = before.saturating_add(*start);
            *start
        });
        Ok(starts)
    }

    /// The result with these [`starts`](Self::starts), on several threads.
    fn many_rows(&self, rows: &Indices, starts: Buf<usize>) -> Result<Matrix> {
        let (input, height, width, count) = (self.input, rows.len(), self.columns.len(), starts[rows.len()]);
        memory::ensure(count as u128, size_of::<u32>())?;
        let mut columns = Coords::new(width_for(width), count)?;
        let mut values = Buf::new(if input.uniform.is_some() { 0 } else { count })?;
        let workers = threads::workers_for(height * ROW_WORK + count);
        with_coords!(&mut columns, columns => {
            let (mut columns, mut values) = (&mut columns[..], &mut values[..]);
            let pieces = threads::pieces(workers, height).map(|piece| {
                let len = starts[piece.end] - starts[piece.start];
                (piece, columns.split_off_mut(..len).unwrap_or_default(), values.split_off_mut(..len))
            });
            threads::parallel_each(workers, pieces, |(piece, columns, mut values)| {
                let (found, mut used) = (&mut Vec::new(), 0);
                piece.map(|at| rows.get(at)).try_for_each(|row| {
                    self.pick(row, found, |column, slot| {
                        columns[used] = Coord::new(column);
                        values.iter_mut().for_each(|values| values[used] = input.value(row, slot));
                        used += 1;
                        Ok(())
                    })
                })
            })
        })?;
        let values = input.uniform.map_or(Values::PerEntry(values), Values::Uniform);
        Ok(Matrix::new(Rows { height, width, count, starts, ends: None, occupied: None, columns, values }))
    }

    /// The slots of a row that lie in a range of columns.
    fn slots(&self, row: usize, start: usize, len: usize) -> std::ops::Range<usize> {
        let (heap, extent) = (&self.input.columns, self.input.extent(row));
        if len == self.input.width {
            return extent;
        }
        heap.lower_bound(extent.clone(), start)..heap.lower_bound(extent, start + len)
    }

    fn is_long(&self, row: usize) -> bool {
        self.input.extent(row).len() > SEARCH * self.columns.len()
    }

    /// How many times [`Self::pick`] would call back.
    fn count(&self, row: usize) -> usize {
        let input = self.input;
        match *self.columns {
            Indices::Range { start, len } => self.slots(row, start, len).len(),
            Indices::Repeat { position, len } => input.find(row, position).map_or(0, |_| len),
            _ if self.is_long(row) => {
                self.columns.iter().filter_map(|column| input.find(row, column)).count()
            }
            _ => {
                let places = input.extent(row).filter_map(|slot| self.last.get(input.columns.get(slot)));
                places.map(|place| self.links[place as usize][0]).sum()
            }
        }
    }

    /// Gives each place of the selection where a row has an entry, in order, with that entry's slot. `found` is
    /// room to sort them in.
    fn pick(
        &self,
        row: usize,
        found: &mut Vec<(usize, usize)>,
        mut take: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<()> {
        let input = self.input;
        match *self.columns {
            Indices::Range { start, len } => {
                self.slots(row, start, len).try_for_each(|slot| take(input.columns.get(slot) - start, slot))
            }
            Indices::Repeat { position, len } => input
                .find(row, position)
                .map_or(Ok(()), |slot| (0..len).try_for_each(|place| take(place, slot))),
            _ if self.is_long(row) => self.columns.iter().enumerate().try_for_each(|(place, column)| {
                input.find(row, column).map_or(Ok(()), |slot| take(place, slot))
            }),
            _ => {
                found.clear();
                for slot in input.extent(row) {
                    let last = self.last.get(input.columns.get(slot)).map(|place| place as usize);
                    let earlier = |&place: &usize| {
                        Some(self.links[place]).filter(|link| link[0] > 1).map(|link| link[1])
                    };
                    found.extend(std::iter::successors(last, earlier).map(|place| (place, slot)));
                }
                found.sort_unstable();
                found.iter().try_for_each(|&(place, slot)| take(place, slot))
            }
        }
    }
}
