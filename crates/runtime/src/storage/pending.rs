//! Single writes to a matrix, which wait until it is next used as a whole. A run of them then costs one sort.
//!
//! Rows are sorted, so merging even one write into a long row costs its length. A reader that asks only for some
//! lines lets such writes go on waiting, until they are enough to share that cost.

use rustc_hash::FxHashMap;

use super::{Change, Matrix, RowsBuilder, RowsView, Vector};
use crate::error::Result;
use crate::memory;
use crate::profile::{self, Work};

/// How many entries one write may cause to be moved. A write to a longer line waits until enough others have come
/// to share the cost, or readers have spent as much on doing without the merge.
const SHORT: usize = 256;

/// So many writes may wait however small the matrix is.
const BACKLOG: usize = 1 << 14;

/// A table of writes that has been emptied keeps room for this many.
const FEW: usize = 8;

/// The value to write at a position, or nothing to delete its entry.
type Write = Option<u64>;

/// A matrix with single writes that have not been merged into it.
pub(crate) struct Pending {
    matrix: Matrix,
    /// Those since it was last read.
    writes: FxHashMap<(usize, usize), Write>,
    postponed: Postponed,
    /// The entries that it has with all the writes. It is kept up only once somebody has asked.
    count: Option<usize>,
}

/// Earlier writes to long rows or columns.
#[derive(Default)]
struct Postponed {
    /// By row and then column, and the other way round.
    lines: [FxHashMap<usize, FxHashMap<usize, Write>>; 2],
    count: usize,
    /// The entries that merging them would move.
    cost: usize,
    /// The entries that have been copied to do without that.
    detours: usize,
}

impl Pending {
    pub(crate) fn new(matrix: Matrix) -> Self {
        Self { matrix, writes: FxHashMap::default(), postponed: Postponed::default(), count: None }
    }

    pub(crate) fn count(&mut self) -> Result<usize> {
        let count = self.count.map_or_else(|| self.merged().map(|matrix| matrix.count()), Ok)?;
        Ok(*self.count.insert(count))
    }

    pub(crate) fn shape(&self) -> (usize, usize) {
        self.matrix.shape()
    }

    pub(crate) fn get(&self, row: usize, column: usize) -> Option<u64> {
        let write = self.writes.get(&(row, column)).or_else(|| self.postponed.get(row, column));
        write.copied().unwrap_or_else(|| self.matrix.get(row, column))
    }

    pub(crate) fn set(&mut self, row: usize, column: usize, value: Write) -> Result<()> {
        if self.writes.len() == self.writes.capacity() {
            // The table is about to double, and merging will need a list as long.
            memory::ensure(4 * self.writes.len() as u128, size_of::<(usize, Change)>())?;
        }
        self.count = self
            .count
            .map(|count| count + usize::from(value.is_some()) - usize::from(self.get(row, column).is_some()));
        self.writes.insert((row, column), value);
        // Merging when the writes outweigh the matrix bounds their memory, and is paid for by them.
        let waiting = self.writes.len() + self.postponed.count;
        if waiting > BACKLOG.max(self.matrix.count() / 2) { self.merge_all() } else { Ok(()) }
    }

    /// The matrix with all the writes in it.
    pub(crate) fn finish(mut self) -> Result<Matrix> {
        self.merge_all()?;
        Ok(self.matrix)
    }

    /// Likewise, for as long as nothing more is written.
    pub(crate) fn merged(&mut self) -> Result<&mut Matrix> {
        self.count = None;
        if !self.writes.is_empty() || self.postponed.count > 0 {
            self.merge_all()?;
            // Draining a table costs its capacity, which later merges of a few writes must not pay.
            self.writes.shrink_to(FEW);
        }
        Ok(&mut self.matrix)
    }

    /// A matrix that is right where the `wanted` rows and columns cross. Each set that is not given holds all.
    pub(crate) fn within(&mut self, wanted: [Option<&Vector>; 2]) -> Result<Matrix> {
        let mut sets: Vec<_> = (0..2).filter_map(|axis| Some((axis, wanted[axis]?))).collect();
        let pay_for_all = self.writes.len() * SHORT >= self.matrix.count();
        if sets.is_empty() || pay_for_all {
            return self.merged().cloned();
        }
        self.merge_short()?;
        let Postponed { count, cost, detours, .. } = self.postponed;
        // To change a matrix that is still in use would copy it.
        if count > 0 && count * SHORT + detours >= cost && !self.matrix.is_shared() {
            return self.merged().cloned();
        }
        sets.sort_by_key(|(_, set)| set.count());
        if sets.iter().any(|&(axis, set)| self.postponed.misses(axis, set)) {
            return Ok(self.matrix.clone());
        }
        // The larger set is measured only if that costs less than to copy the lines of the smaller.
        let (smaller, larger) = (sets[0], sets[sets.len() - 1]);
        let cost = self.cost_of_copy(smaller);
        self.copy(if larger.1.count() < cost && self.cost_of_copy(larger) < cost { larger } else { smaller })
    }

    /// The matrix by its rows, or for axis 1 by its columns.
    fn lines(&self, axis: usize) -> Result<RowsView<'_>> {
        if axis == 0 { self.matrix.rows() } else { self.matrix.columns() }
    }

    fn cost_of_copy(&self, (axis, set): (usize, &Vector)) -> usize {
        let is_at_hand = if axis == 0 { self.matrix.has_rows() } else { self.matrix.has_columns() };
        let Some(Ok(rows)) = is_at_hand.then(|| self.lines(axis)) else { return usize::MAX };
        let lines = set.unordered_entries().filter(|&(line, _)| line < rows.height);
        lines.map(|(line, _)| rows.extent(line).len()).sum()
    }

    /// A matrix of only some lines, with their postponed writes in them.
    fn copy(&mut self, (axis, set): (usize, &Vector)) -> Result<Matrix> {
        let rows = self.lines(axis)?;
        let writes = |line| self.postponed.lines[axis].get(&line).into_iter().flatten();
        let lines = set.entries()?.map(|(line, _)| line).take_while(|&line| line < rows.height);
        let most = lines.clone().map(|line| rows.extent(line).len() + writes(line).count()).sum();
        let mut copy = RowsBuilder::new((rows.height, rows.width), most, None)?;
        for line in lines {
            let mut changes: Vec<_> = writes(line).map(|(&at, &write)| (at, write)).collect();
            changes.sort_unstable();
            // A stable sort merges the two runs, and puts a write before the entry that it hides.
            changes.extend(rows.row(line).map(|(at, value)| (at, Some(value))));
            changes.sort_by_key(|&(at, _)| at);
            changes.dedup_by_key(|&mut (at, _)| at);
            changes
                .into_iter()
                .try_for_each(|(at, write)| write.map_or(Ok(()), |x| copy.push(line, at, x)))?;
        }
        self.postponed.detours += most;
        let copy = Matrix::new(copy.finish());
        Ok(if axis == 0 { copy } else { copy.transposed() })
    }

    /// Merges the new writes that move few entries, and postpones the others.
    fn merge_short(&mut self) -> Result<()> {
        let mut short = Vec::new();
        for ((row, column), write) in self.writes.drain() {
            let lengths = self.matrix.lengths_at_hand(row, column);
            if lengths.iter().all(|&length| length <= SHORT) && self.postponed.get(row, column).is_none() {
                short.push((row, (column, write)));
            } else {
                self.postponed.insert([row, column], write, lengths);
            }
        }
        self.writes.shrink_to(FEW);
        self.matrix.change_entries(short)
    }

    fn merge_all(&mut self) -> Result<()> {
        let [by_rows, _] = std::mem::take(&mut self.postponed).lines;
        for (row, writes) in by_rows {
            writes
                .into_iter()
                .for_each(|(column, write)| _ = self.writes.entry((row, column)).or_insert(write));
        }
        let writes: Vec<_> =
            self.writes.drain().map(|((row, column), write)| (row, (column, write))).collect();
        profile::deferred(Work::MERGE, writes.len(), || self.matrix.change_entries(writes))
    }
}

impl Postponed {
    fn get(&self, row: usize, column: usize) -> Option<&Write> {
        self.lines[0].get(&row)?.get(&column)
    }

    /// Whether no line of a set has a write.
    fn misses(&self, axis: usize, set: &Vector) -> bool {
        let written = &self.lines[axis];
        if set.count() < written.len() {
            set.unordered_entries().all(|(line, _)| !written.contains_key(&line))
        } else {
            written.keys().all(|&line| set.get(line).is_none())
        }
    }

    /// Takes a write to a row and a column that have these lengths.
    fn insert(&mut self, position: [usize; 2], write: Write, lengths: [usize; 2]) {
        self.count += usize::from(self.get(position[0], position[1]).is_none());
        for (axis, lines) in self.lines.iter_mut().enumerate() {
            let line = lines.entry(position[axis]).or_default();
            self.cost += if line.is_empty() { lengths[axis] } else { 0 };
            line.insert(position[1 - axis], write);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::ops::matrix_of;

    const SIDE: usize = 40 * SHORT;

    /// Vertex 0 has an edge to and from each even vertex, and both orientations are at hand.
    fn star() -> (Pending, BTreeMap<(usize, usize), u64>) {
        let entries: Vec<_> = (2..SIDE).step_by(2).flat_map(|leaf| [(0, leaf, 1), (leaf, 0, 2)]).collect();
        let matrix = matrix_of((SIDE, SIDE), &entries, None).unwrap();
        matrix.columns().unwrap();
        (
            Pending::new(matrix),
            entries.into_iter().map(|(row, column, value)| ((row, column), value)).collect(),
        )
    }

    fn set_of(lines: &[usize]) -> Vector {
        Vector::from_entries(SIDE, lines.len(), Some(1), lines.iter().map(|&line| (line, 1))).unwrap()
    }

    #[test]
    fn a_write_to_a_hub_waits_while_other_rows_are_read() {
        let (mut pending, model) = star();
        pending.set(0, 101, Some(7)).unwrap();
        pending.set(3, 5, Some(8)).unwrap();
        let others = pending.within([Some(&set_of(&[3])), None]).unwrap();
        assert_eq!((others.get(3, 5), others.count()), (Some(8), model.len() + 1));
        let column = pending.within([None, Some(&set_of(&[101]))]).unwrap();
        assert_eq!(column.entries().unwrap().collect::<Vec<_>>(), [(0, 101, 7)]);
        let crossing = pending.within([Some(&set_of(&[0])), Some(&set_of(&[100, 101]))]).unwrap();
        assert_eq!(crossing.entries().unwrap().collect::<Vec<_>>(), [(0, 100, 1), (0, 101, 7)]);
        assert_eq!(pending.finish().unwrap().count(), model.len() + 2);
    }

    #[test]
    fn the_lines_that_are_asked_for_hold_every_write() {
        let (mut random, (mut pending, mut model)) = (fastrand::Rng::with_seed(2), star());
        for round in 0..2000 {
            let mut vertex = || if random.u8(..3) == 0 { 0 } else { random.usize(..24) };
            let position = (vertex(), vertex());
            let [rows, columns] = [(); 2].map(|()| {
                let first = vertex() + usize::from(round % 50 > 0);
                [first, first + 1 + vertex()]
            });
            let write = (random.u8(..3) > 0).then_some(round);
            pending.set(position.0, position.1, write).unwrap();
            _ = if let Some(value) = write { model.insert(position, value) } else { model.remove(&position) };
            assert_eq!(pending.get(position.0, position.1), write);

            let wanted =
                [[Some(rows), None], [None, Some(columns)], [Some(rows), Some(columns)]][random.usize(..3)];
            let sets = wanted.map(|lines| lines.map(|lines| set_of(&lines)));
            let matrix = pending.within(sets.each_ref().map(Option::as_ref)).unwrap();
            let [rows, columns] = wanted.map(|lines| lines.map_or_else(|| (0..30).collect(), Vec::from));
            for (&row, &column) in rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column)))
            {
                assert_eq!(matrix.get(row, column), model.get(&(row, column)).copied());
            }
        }
        let entries = model.into_iter().map(|((row, column), value)| (row, column, value));
        assert!(pending.finish().unwrap().entries().unwrap().eq(entries));
    }
}
