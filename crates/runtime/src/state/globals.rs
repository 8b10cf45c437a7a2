//! Tensors that last for a run, and grow as they are written.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::memory;
use crate::storage::{Matrix, Pending, Tensor, Vector};

/// The number of a global's name, and its subscripts.
pub(crate) type Key = (u64, u64, u64);

/// The least size. It is more than 1, which a kernel would stretch.
const FIRST_STEP: usize = 16;

/// The size of a global that has room for `extent` positions. There are four steps to a power of two.
fn step(extent: usize) -> Result<usize> {
    let extent = extent.max(FIRST_STEP);
    let step = extent.checked_next_multiple_of(1 << (extent.ilog2() - 2));
    step.filter(|&step| step <= isize::MAX as usize).ok_or_else(|| memory::out_of_memory(extent as u128))
}

#[derive(Default)]
pub(crate) struct Globals {
    vectors: FxHashMap<Key, Vector>,
    /// All are square.
    matrices: FxHashMap<Key, Pending>,
}

impl Globals {
    #[inline]
    pub(crate) fn get_in_vector(&self, key: Key, position: usize) -> Option<u64> {
        self.vectors.get(&key)?.get(position)
    }

    #[inline]
    pub(crate) fn get_in_matrix(&self, key: Key, row: usize, column: usize) -> Option<u64> {
        self.matrices.get(&key).filter(|matrix| row.max(column) < matrix.shape().0)?.get(row, column)
    }

    /// Writes an entry, or deletes it if there is no value.
    #[inline]
    pub(crate) fn set_in_vector(&mut self, key: Key, position: usize, value: Option<u64>) -> Result<()> {
        if value.is_none() && self.get_in_vector(key, position).is_none() {
            return Ok(());
        }
        // Kernels read a global between its writes, so it keeps arrays by position however few its entries.
        self.vector(key, position.saturating_add(1))?.edit(|store| store.set(position, value))
    }

    /// Likewise.
    pub(crate) fn set_in_matrix(
        &mut self,
        key: Key,
        row: usize,
        column: usize,
        value: Option<u64>,
    ) -> Result<()> {
        if value.is_none() && self.get_in_matrix(key, row, column).is_none() {
            return Ok(());
        }
        self.matrix(key, row.max(column).saturating_add(1))?.set(row, column, value)
    }

    /// A vector with room for `extent` positions.
    #[inline]
    pub(crate) fn vector(&mut self, key: Key, extent: usize) -> Result<&mut Vector> {
        let vector = self.vectors.entry(key).or_insert_with(|| Vector::empty(FIRST_STEP));
        if vector.len() < extent {
            vector.grow(step(extent)?)?;
        }
        Ok(vector)
    }

    /// A matrix with room for `extent` rows and columns.
    pub(crate) fn matrix(&mut self, key: Key, extent: usize) -> Result<&mut Pending> {
        let matrix = match self.matrices.entry(key) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let side = step(extent)?;
                entry.insert(Pending::new(Matrix::empty((side, side))?))
            }
        };
        if matrix.shape().0 < extent {
            matrix.merged()?.grow(step(extent)?)?;
        }
        Ok(matrix)
    }

    pub(crate) fn store(&mut self, key: Key, tensor: Tensor) -> Result<()> {
        let (height, width) = tensor.shape();
        let size = step(height.max(width))?;
        match tensor {
            Tensor::Vector(mut vector) => {
                vector.grow(size)?;
                self.vectors.insert(key, vector);
            }
            Tensor::Matrix(mut matrix) => {
                matrix.grow(size)?;
                self.matrices.insert(key, Pending::new(matrix));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn a_step_is_its_own_and_wastes_at_most_a_quarter() {
        for extent in (FIRST_STEP..3000).chain([(1 << 40) + 1]) {
            let size = step(extent).unwrap();
            assert!(size >= extent && size <= extent + extent / 4 && step(size).unwrap() == size);
        }
        assert!(step(usize::MAX).is_err());
    }

    #[test]
    fn both_orientations_of_a_matrix_follow_its_changes_and_its_growth() {
        let (mut random, key) = (fastrand::Rng::with_seed(1), (0, 0, 0));
        let (mut globals, mut model) = (Globals::default(), BTreeMap::new());
        for round in 1..3000 {
            let extent = if round < 2000 { round / 30 + 1 } else { (round - 1900) * 20 };
            let (row, column) = (random.usize(..extent), random.usize(..extent));
            let value = (random.u8(..3) > 0).then_some(round as u64);
            globals.set_in_matrix(key, row, column, value).unwrap();
            match value {
                Some(value) => model.insert((row, column), value),
                None => model.remove(&(row, column)),
            };
            assert_eq!(globals.get_in_matrix(key, row, column), value);
            if random.u8(..8) == 0 {
                let matrix = globals.matrix(key, extent).unwrap().merged().unwrap().clone();
                assert!(round < 100 || matrix.has_columns(), "the transpose is kept");
                let rows: BTreeMap<_, _> = matrix.entries().unwrap().map(|(i, j, x)| ((i, j), x)).collect();
                let transposed = matrix.transposed();
                let columns = transposed.entries().unwrap().map(|(j, i, x)| ((i, j), x)).collect();
                assert_eq!((&rows, &columns), (&model, &model));
            }
        }
    }
}
