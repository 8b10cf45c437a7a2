//! Writing the entries at lists of positions.

use super::Indices;
use super::extract::goes_by_rows;
use crate::error::{Error, Result};
use crate::memory::{self, Buf};
use crate::storage::{Change, Matrix, RowsView, Vector, is_long};

/// A change is small if the matrix has this many entries for each that it writes.
const MIRRORED: usize = 8;

/// What is written.
#[derive(Clone, Copy)]
pub(crate) enum Written<T> {
    /// One value for every place, or nothing to delete them all.
    Number(Option<u64>),
    /// A tensor that is shaped as the selection, or that repeats to cover it.
    Tile(T),
}

impl<T> Written<T> {
    pub(crate) fn try_map<U>(self, convert: impl FnOnce(T) -> Result<U>) -> Result<Written<U>> {
        match self {
            Self::Number(value) => Ok(Written::Number(value)),
            Self::Tile(tile) => convert(tile).map(Written::Tile),
        }
    }

    fn as_ref(&self) -> Written<&T> {
        match self {
            Self::Number(value) => Written::Number(*value),
            Self::Tile(tile) => Written::Tile(tile),
        }
    }
}

fn check_tile(tile: usize, selection: &Indices) -> Result<()> {
    match selection.len() {
        len if len.is_multiple_of(tile) => Ok(()),
        len => Err(Error::new(format!("cannot write {tile} elements to {len} places"))),
    }
}

pub(crate) fn assign_vector(
    mut target: Vector,
    indices: &Indices,
    source: Written<Vector>,
) -> Result<Vector> {
    let (len, source) = (target.len(), source.as_ref());
    indices.fit(len)?;
    let source = match source {
        _ if indices.len() == 0 => return Ok(target),
        Written::Tile(tile) => {
            check_tile(tile.len(), indices)?;
            if tile.len() == 1 || tile.count() == 0 { Written::Number(tile.get(0)) } else { source }
        }
        number => number,
    };
    match (source, indices) {
        (Written::Number(None), _) if indices.is_all(len) => return Ok(Vector::empty(len)),
        (Written::Number(Some(value)), _) if indices.is_all(len) => return Vector::full(len, value),
        (Written::Tile(tile), _) if indices.is_all(len) && tile.len() == len => return Ok(tile.clone()),
        (Written::Number(value), &Indices::Repeat { position, .. }) => target.set(position, value)?,
        (Written::Number(None), &Indices::Range { start, len }) => clear(&mut target, start, len)?,
        (Written::Tile(tile), &Indices::Range { start, len }) => {
            clear(&mut target, start, len)?;
            let corners = (start..start + len).step_by(tile.len());
            let entries = corners.flat_map(|corner| {
                tile.unordered_entries().map(move |(at, value)| (corner + at, Some(value)))
            });
            write(&mut target, (len / tile.len()).saturating_mul(tile.count()), entries)?;
        }
        (Written::Number(value), _) => {
            write(
                &mut target,
                value.map_or(0, |_| indices.len()),
                indices.iter().map(|position| (position, value)),
            )?;
        }
        (Written::Tile(tile), _) => {
            let places = indices.iter().zip((0..tile.len()).cycle());
            write(&mut target, tile.count(), places.map(|(position, at)| (position, tile.get(at))))?;
        }
    }
    Ok(target)
}

/// Makes some changes, which may add so many entries.
fn write(target: &mut Vector, added: usize, mut changes: impl Iterator<Item = Change>) -> Result<()> {
    if !target.has_arrays() && is_long(target.len(), target.count().saturating_add(added)) {
        memory::ensure(added as u128, size_of::<usize>())?;
        return changes.try_for_each(|(position, value)| target.set(position, value));
    }
    target.edit(|store| {
        store.expect(added)?;
        changes.try_for_each(|(position, value)| store.set(position, value))
    })
}

/// Deletes the entries in a range, at the cost of the range or of all entries, whichever is less.
fn clear(target: &mut Vector, start: usize, len: usize) -> Result<()> {
    if len <= target.count() {
        return write(target, 0, (start..start + len).map(|position| (position, None)));
    }
    let mut doomed = Buf::with_capacity(target.count())?;
    target
        .unordered_entries()
        .filter(|(at, _)| (start..start + len).contains(at))
        .try_for_each(|(at, _)| doomed.push(at))?;
    write(target, 0, doomed.iter().map(|&position| (position, None)))
}

pub(crate) fn assign_matrix(
    mut target: Matrix,
    rows: &Indices,
    columns: &Indices,
    source: Written<Matrix>,
) -> Result<Matrix> {
    let (shape, source) = (target.shape(), source.as_ref());
    rows.fit(shape.0)?;
    columns.fit(shape.1)?;
    let whole = rows.is_all(shape.0) && columns.is_all(shape.1);
    match source {
        _ if rows.len() == 0 || columns.len() == 0 => return Ok(target),
        Written::Number(None) if whole => return Matrix::empty(shape),
        Written::Tile(tile) if whole && tile.shape() == shape => return Ok(tile.clone()),
        Written::Tile(tile) => check_tile(tile.shape().0, rows).and(check_tile(tile.shape().1, columns))?,
        Written::Number(_) => {}
    }
    if goes_by_rows(&target, rows, columns) {
        assign_rows(&mut target, rows, columns, source.try_map(Matrix::rows)?)?;
        return Ok(target);
    }
    target = target.transposed();
    assign_rows(&mut target, columns, rows, source.try_map(Matrix::columns)?)?;
    Ok(target.transposed())
}

fn assign_rows(
    matrix: &mut Matrix,
    rows: &Indices,
    columns: &Indices,
    source: Written<RowsView<'_>>,
) -> Result<()> {
    let (row_winners, winners) = (Winners::new(rows)?, Winners::new(columns)?);
    let places = row_winners.len() as u128 * winners.len() as u128;
    let written = match source {
        Written::Number(value) => value.map_or(0, |_| places),
        Written::Tile(tile) => {
            let copies = (rows.len() / tile.height) as u128 * (columns.len() / tile.width) as u128;
            places.min(copies.saturating_mul(tile.count as u128))
        }
    };
    memory::ensure(written, size_of::<u32>())?;

    // A small change is repeated in any other orientation, which is cheaper than transposing again.
    let is_small = written <= (matrix.count() / MIRRORED) as u128;
    let (target, other) = if is_small { matrix.rows_and_columns_mut()? } else { (matrix.rows_mut()?, None) };
    let (mut changes, mut mirrored) = (Vec::<Change>::new(), Vec::new());
    for (row, place) in row_winners.iter() {
        changes.clear();
        match source {
            Written::Number(None) => {}
            Written::Number(value) => changes.extend(winners.iter().map(|(column, _)| (column, value))),
            Written::Tile(tile) => {
                for (first, value) in tile.row(place % tile.height) {
                    let places = (first..columns.len()).step_by(tile.width);
                    let won = places.filter(|&place| winners.find(columns.get(place)) == Some(place));
                    changes.extend(won.map(|place| (columns.get(place), Some(value))));
                }
            }
        }
        if changes.len() < winners.len() {
            let old = target.extent(row);
            if winners.len() < old.len() {
                changes.extend(winners.iter().map(|(column, _)| (column, None)));
            } else {
                let old = old.map(|slot| target.columns.get(slot));
                changes.extend(
                    old.filter(|&column| winners.find(column).is_some()).map(|column| (column, None)),
                );
            }
        }
        // The sort is stable, so a write hides the deletion that follows it.
        changes.sort_by_key(|&(column, _)| column);
        changes.dedup_by_key(|&mut (column, _)| column);
        target.change_row(row, &changes)?;
        if other.is_some() {
            mirrored.extend(changes.iter().map(|&(column, value)| (column, (row, value))));
        }
    }
    other.map_or(Ok(()), |other| other.change_entries(&mut mirrored))
}

/// The distinct positions of a list in ascending order, each with the last place in the list that names it.
enum Winners {
    Range { start: usize, len: usize },
    Sorted(Buf<[usize; 2]>),
}

impl Winners {
    fn new(indices: &Indices) -> Result<Self> {
        Ok(match *indices {
            Indices::Range { start, len } => Self::Range { start, len },
            Indices::Repeat { position, len } => Self::Sorted(Buf::from_slice(&[[position, len - 1]])?),
            Indices::List { ref positions, .. } => {
                let mut pairs = Buf::with_capacity(positions.len())?;
                positions
                    .iter()
                    .enumerate()
                    .try_for_each(|(place, position)| pairs.push([position, place]))?;
                pairs.sort_unstable();
                let mut winners = Buf::with_capacity(pairs.len())?;
                pairs.chunk_by(|a, b| a[0] == b[0]).try_for_each(|run| winners.push(run[run.len() - 1]))?;
                Self::Sorted(winners)
            }
        })
    }

    fn len(&self) -> usize {
        match self {
            Self::Range { len, .. } => *len,
            Self::Sorted(pairs) => pairs.len(),
        }
    }

    fn iter(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.len()).map(move |at| match self {
            Self::Range { start, .. } => (start + at, at),
            Self::Sorted(pairs) => pairs[at].into(),
        })
    }

    /// The place that wins a position.
    fn find(&self, position: usize) -> Option<usize> {
        match self {
            Self::Range { start, len } => position.checked_sub(*start).filter(|place| place < len),
            Self::Sorted(pairs) => {
                pairs.binary_search_by_key(&position, |pair| pair[0]).ok().map(|at| pairs[at][1])
            }
        }
    }
}
