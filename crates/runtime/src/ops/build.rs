//! Making tensors from lists of coordinates and values.

use std::ops::Range;
use std::sync::Arc;

use super::rule::BATCH;
use super::{Indices, Rule};
use crate::error::{Error, Result};
use crate::memory::{self, Buf};
use crate::storage::{
    Accumulator, Coords, Directory, Matrix, Number, Packing, Piece, Rows, Sorted, Vector, Words,
    insert_first, is_long, list_present, sort_into_rows, width_for,
};
use crate::threads;

/// The listed values.
#[derive(Clone, Copy)]
pub(crate) enum Column<'a> {
    Number(u64),
    Vector { vector: &'a Vector, absent: u64 },
}

impl Column<'_> {
    fn len(self) -> usize {
        match self {
            Self::Number(_) => 1,
            Self::Vector { vector, .. } => vector.len(),
        }
    }

    #[inline]
    pub(super) fn get(self, at: usize) -> u64 {
        match self {
            Self::Number(value) => value,
            Self::Vector { vector, absent } => vector.get(at).unwrap_or(absent),
        }
    }

    /// Fills a batch with the values from `start` on.
    pub(super) fn copy_to(self, start: usize, batch: &mut [u64]) {
        match self {
            Self::Number(value) => batch.fill(value),
            Self::Vector { vector, absent } => vector.copy_to(start, absent, batch),
        }
    }

    fn uniform(self) -> Option<u64> {
        match self {
            Self::Vector { vector, .. } if vector.len() > 1 && vector.count() > 0 => {
                vector.uniform().filter(|_| vector.count() == vector.len())
            }
            _ => Some(self.get(0)),
        }
    }
}

/// Some of the listed entries. A list of length 1 repeats.
#[derive(Clone)]
struct Listed<'a> {
    rows: &'a Indices,
    columns: &'a Indices,
    values: Column<'a>,
    range: Range<usize>,
}

impl<'a> Listed<'a> {
    fn new(rows: &'a Indices, columns: &'a Indices, values: Column<'a>) -> Result<Self> {
        let lens = [rows.len(), columns.len(), values.len()];
        let len = lens.into_iter().find(|&len| len != 1).unwrap_or(1);
        if let Some(other) = lens.into_iter().find(|&other| other != 1 && other != len) {
            return Err(Error::new(format!("cannot build from lists of lengths {len} and {other}")));
        }
        Ok(Self { rows, columns, values: values.uniform().map_or(values, Column::Number), range: 0..len })
    }

    #[inline]
    fn iter(&self) -> impl Iterator<Item = (usize, usize, u64)> {
        let [row_step, column_step] = [self.rows, self.columns].map(|list| usize::from(list.len() != 1));
        let Self { rows, columns, values, .. } = *self;
        self.range
            .clone()
            .map(move |at| (rows.get(at * row_step), columns.get(at * column_step), values.get(at)))
    }

    /// Merges the values into a vector, by their rows.
    fn merge_into(&self, store: &mut Accumulator, rule: Rule<'_>) -> Result<()> {
        let (mut places, mut batch, mut stays_uniform) = (Vec::new(), Vec::new(), false);
        for start in self.range.clone().step_by(BATCH) {
            places.resize(BATCH.min(self.range.end - start), 0);
            batch.resize(places.len(), 0);
            self.rows.copy_to(start, &mut places);
            self.values.copy_to(start, &mut batch);
            let repeats = store.insert_first(&mut places, &mut batch)?;
            if repeats > 0 && !stays_uniform {
                stays_uniform = store.uniform.map_or(Ok(false), |uniform| rule.keeps_uniform(uniform))?;
                if !stays_uniform {
                    store.spread_values(Packing::Word)?;
                    rule.merge(store.values.widened()?, &places[..repeats], &batch[..repeats])?;
                }
            }
        }
        Ok(())
    }
}

// SAFETY: the lists are borrowed, so they do not change.
unsafe impl Piece for Listed<'_> {
    fn count(&self) -> usize {
        self.range.len()
    }

    #[inline]
    fn for_each(&self, mut visit: impl FnMut(usize, usize, u64)) {
        self.iter().for_each(|(row, column, value)| visit(row, column, value));
    }
}

pub(crate) fn build_vector(
    len: usize,
    positions: &Indices,
    values: Column<'_>,
    rule: Rule<'_>,
) -> Result<Vector> {
    let listed = Listed::new(positions, &Indices::Range { start: 0, len: 1 }, values)?;
    if listed.count() == 0 {
        return Ok(Vector::empty(len));
    }
    positions.fit(len)?;
    if !is_long(len, listed.count()) {
        return build_in_arrays(len, listed, rule);
    }
    let mut occurring = Buf::new(positions.len())?;
    positions.copy_to(0, &mut occurring);
    let directory = Arc::new(Directory::sorted(len, occurring)?);
    let bound = directory.short_side();
    let mut slots = Coords::with_capacity(width_for(bound), positions.len())?;
    positions.iter().filter_map(|position| directory.slot(position)).try_for_each(|slot| slots.push(slot))?;
    let rows = &Indices::List { positions: slots, bound };
    Vector::on(&directory, build_in_arrays(bound, Listed { rows, ..listed }, rule)?)
}

fn build_in_arrays(len: usize, listed: Listed<'_>, rule: Rule<'_>) -> Result<Vector> {
    let (count, values) = (listed.count(), listed.values);
    // Each worker has a whole vector of its own, so there must be many values for each position, and memory to spare.
    let shares = rule.is_shareable && values.uniform().is_none() && 2 * count >= len;
    let affordable = (2 * count / len).min(memory::available() / 4 / len / size_of::<u64>());
    let workers = if shares { threads::workers_for(count).min(affordable).max(1) } else { 1 };
    let parts = (0..workers).map(|_| Accumulator::expecting(len, count, values.uniform()));
    let mut parts = parts.collect::<Result<Vec<_>>>()?;
    threads::parallel_each(workers, parts.iter_mut().enumerate(), |(worker, part)| {
        Listed { range: count * worker / workers..count * (worker + 1) / workers, ..listed }
            .merge_into(part, rule)
    })?;
    let mut store = parts.remove(0);
    if store.list.is_none() && store.uniform.is_none() {
        settle_dense(&mut store, &parts, rule)?;
    } else {
        store.retain(|value| !rule.drops(value));
    }
    Vector::new(store)
}

/// Merges later parts into the first, and drops what equals the background. None has a list, and all have values.
fn settle_dense(store: &mut Accumulator, later: &[Accumulator], rule: Rule<'_>) -> Result<()> {
    store.write_pieces(|first, present, values| {
        let (mut places, mut batch) = ([0; BATCH], [0; BATCH]);
        let batches = present.chunks_mut(BATCH).zip(values.chunks_mut(BATCH));
        for (start, (present, values)) in (first..).step_by(BATCH).zip(batches) {
            for part in later {
                let count = list_present(&part.present[start..][..present.len()], 0, &mut batch);
                let Words::Word(words) = &part.values else {
                    unreachable!("the parts are made of whole words")
                };
                for (place, word) in places.iter_mut().zip(&mut batch[..count]) {
                    (*place, *word) = (*word as usize, words[start + *word as usize]);
                }
                let repeats = insert_first(present, values, &mut places[..count], &mut batch);
                rule.merge(values, &places[..repeats], &batch[..repeats])?;
            }
            if let Some(is_background) = rule.background.map(Number::equality) {
                present
                    .iter_mut()
                    .zip(values)
                    .for_each(|(byte, value)| *byte &= u8::from(!is_background(*value)));
            }
        }
        Ok(())
    })
}

pub(crate) fn build_matrix(
    shape: (usize, usize),
    rows: &Indices,
    columns: &Indices,
    values: Column<'_>,
    rule: Rule<'_>,
) -> Result<Matrix> {
    let listed = Listed::new(rows, columns, values)?;
    if listed.count() > 0 {
        rows.fit(shape.0)?;
        columns.fit(shape.1)?;
    }
    memory::ensure(listed.count() as u128, size_of::<u32>())?;
    let sorted = if rows.is_all(shape.0) && columns.len() == shape.0 && listed.count() == shape.0 {
        one_in_each_row(shape, columns, listed.values)?
    } else {
        let ranges = threads::pieces(threads::workers_for(listed.count()), listed.count());
        sort_into_rows(shape, ranges.map(|range| Listed { range, ..listed }).collect(), values.uniform())?
    };
    Ok(Matrix::new(rule.narrowed(rule.apply(sorted)?)))
}

/// The matrix of a partition, a permutation or any other function needs no sorting.
fn one_in_each_row((height, width): (usize, usize), columns: &Indices, values: Column<'_>) -> Result<Sorted> {
    let mut starts = Buf::new(height + 1)?;
    starts.iter_mut().enumerate().for_each(|(row, start)| *start = row);
    let rows = Rows::filled(width, starts, values.uniform(), |row, entries| {
        entries.entry(columns.get(row), values.get(row));
        Ok(())
    })?;
    Ok(Sorted { rows, repeats: false })
}

// SAFETY: the entries are borrowed, so they do not change.
unsafe impl Piece for &[(usize, usize, u64)] {
    fn count(&self) -> usize {
        self.len()
    }

    fn for_each(&self, mut visit: impl FnMut(usize, usize, u64)) {
        self.iter().for_each(|&(row, column, value)| visit(row, column, value));
    }
}

/// A matrix of entries within its shape, of which the last for a position wins. Any `uniform` value is theirs.
pub(crate) fn matrix_of(
    shape: (usize, usize),
    entries: &[(usize, usize, u64)],
    uniform: Option<u64>,
) -> Result<Matrix> {
    Ok(Matrix::new(Rule::default().apply(sort_into_rows(shape, vec![entries], uniform)?)?))
}
