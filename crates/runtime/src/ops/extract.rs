//! Reading the entries at lists of positions.

use smallvec::SmallVec;

use super::Indices;
use crate::error::Result;
use crate::memory::{self, Buf};
use crate::storage::{
    Coord, Matrix, PRESENT, Rows, RowsBuilder, RowsView, Vector, Words, is_hypersparse, with_coords,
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
        Indices::List { ref positions, .. } if !input.has_arrays() => {
            Vector::from_fn(len, |at| input.get(positions.get(at)))
        }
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
        let pairs = values.iter_mut().zip(positions.clone());
        match &store.values {
            _ if input.uniform().is_some() => {}
            Words::Word(from) => {
                let from = &from[..];
                pairs.for_each(|(value, position)| *value = from[position]);
            }
            from => pairs.for_each(|(value, position)| *value = from.get(position)),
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
    if let Some((block, is_transposed)) = input.own_block() {
        let [rows, columns] = if is_transposed { [columns, rows] } else { [rows, columns] };
        let part = block.select((rows.len(), |at| rows.get(at)), (columns.len(), |at| columns.get(at)))?;
        let part = Matrix::of_block(part, false);
        return Ok(if is_transposed { part.transposed() } else { part });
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
        let starts = Rows::starts_of(rows.len(), |at| picker.count(rows.get(at)))?;
        if !is_hypersparse(rows.len(), starts[rows.len()]) {
            let picked = Rows::filled(columns.len(), starts, input.uniform, |at, output| {
                let row = rows.get(at);
                picker.pick(row, |column, slot| {
                    output.entry(column, input.value(row, slot));
                    Ok(())
                })
            });
            return Ok(Matrix::new(picked?.packed(input.packing())?));
        }
    }
    let count = match *rows {
        Indices::Repeat { position, len } => picker.count(position) as u128 * len as u128,
        _ => visited(input, rows)?.map(|(_, row)| picker.count(row) as u128).sum(),
    };
    memory::ensure(count, size_of::<u32>())?;
    let mut output = RowsBuilder::new((rows.len(), columns.len()), count as usize, input.uniform)?;
    if count > 0 {
        for (to, row) in visited(input, rows)? {
            picker.pick(row, |column, slot| output.push(to, column, input.value(row, slot)))?;
        }
    }
    Ok(Matrix::new(output.finish().packed(input.packing())?))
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
    last: Vector,
    /// For each place in a list: how many places up to it name its column, and the one of those before it.
    links: Buf<[usize; 2]>,
}

impl<'a> Picker<'a> {
    fn new(input: RowsView<'a>, columns: &'a Indices) -> Result<Self> {
        let (mut last, mut links) = (Vector::empty(input.width), Buf::<[usize; 2]>::default());
        if let Indices::List { positions, .. } = columns {
            (last, links) = (Vector::expecting(input.width, positions.len())?, Buf::new(positions.len())?);
            for (place, column) in positions.iter().enumerate() {
                let before = last.get(column).map(|before| before as usize);
                links[place] = before.map_or([1, 0], |before| [links[before][0] + 1, before]);
                last.set(column, Some(place as u64))?;
            }
        }
        Ok(Self { input, columns, last, links })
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

    /// Gives each place of the selection where a row has an entry, in order, with that entry's slot.
    fn pick(&self, row: usize, mut take: impl FnMut(usize, usize) -> Result<()>) -> Result<()> {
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
                let mut found = SmallVec::<[_; 64]>::new();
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
