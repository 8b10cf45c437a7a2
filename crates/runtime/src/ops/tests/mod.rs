//! The cases that small random tensors do not reach.

mod model;

use fastrand::Rng;

use super::*;
use crate::ErrorKind;
use crate::settings::Settings;
use crate::storage::{Matrix, Number, Pending, Vector};

#[test]
fn many_rows_sort_through_many_buckets() {
    let (mut rng, shape) = (Rng::with_seed(1), (300_000, 1000));
    let mut entries: Vec<_> =
        (0..100_000).map(|value| (rng.usize(..shape.0), rng.usize(..shape.1), value)).collect();
    let matrix =
        Settings { threads: 2, ..Settings::current() }.apply(|| matrix_of(shape, &entries, None)).unwrap();
    entries.sort_by_key(|&(row, column, value)| (column, row, std::cmp::Reverse(value)));
    entries.dedup_by_key(|&mut (row, column, _)| (row, column));
    assert!(
        matrix.transposed().entries().unwrap().map(|(column, row, value)| (row, column, value)).eq(entries)
    );
}

#[test]
fn a_vast_shape_costs_only_its_entries() {
    Settings { memory_limit: 1 << 30, ..Settings::current() }.apply(|| {
        let (size, far) = (10_000_000_000, 9_999_999_999);
        let mut vector = Vector::empty(size);
        vector.set(far, Some(1)).and(vector.set(5, Some(2))).unwrap();
        assert!(vector.entries().unwrap().eq([(5, 2), (far, 1)]));

        let mut pending = Pending::new(Matrix::empty((size, size)).unwrap());
        pending.set(far, 3, Some(7)).unwrap();
        assert!(pending.finish().unwrap().transposed().entries().unwrap().eq([(3, far, 7)]));
    });
}

#[test]
fn a_vast_vector_pays_as_it_fills() {
    Settings { memory_limit: 1 << 27, ..Settings::current() }.apply(|| {
        let mut vector = Vector::empty(1 << 40);
        let mut fill = |count: usize| (0..count).try_for_each(|at| vector.set(at << 8, Some(at as u64)));
        fill(1 << 16).unwrap();
        let error = fill(1 << 24).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OutOfMemory);
    });
}

#[test]
fn a_result_that_cannot_fit_is_refused_at_once() {
    Settings { memory_limit: 1 << 30, ..Settings::current() }.apply(|| {
        let repeat = Indices::Repeat { position: 0, len: 1 << 30 };
        let one = matrix_of((1, 1), &[(0, 0, 1)], None).unwrap();
        assert_eq!(extract_matrix(&one, &repeat, &repeat).err().unwrap().kind(), ErrorKind::OutOfMemory);

        let (all, empty) =
            (Indices::Range { start: 0, len: 1 << 20 }, Matrix::empty((1 << 20, 1 << 20)).unwrap());
        let error = assign_matrix(empty, &all, &all, Written::Number(Some(1))).err().unwrap();
        assert_eq!(error.message(), "out of memory: this needs 4.4 TB");
    });
}

#[test]
fn a_bad_index_is_named() {
    let message = |values: [f64; 3], height| {
        let vector = Vector::from_fn(3, |at| Some(values[at].to_bits())).unwrap();
        let absent = Number { element: crate::storage::Element::F64, word: 0 };
        Indices::check(&vector, absent, Bounds { bound: 4, height, noun: "row" })
            .err()
            .unwrap()
            .message()
            .to_owned()
    };
    assert_eq!(message([1.0, 0.5, 9.0], 1), "row 0.5 is not a whole number");
    assert_eq!(message([1.0, 0.0, -1.0], 1), "row -1 is out of bounds for a size of 4");
    assert_eq!(message([3.0, 0.0, 0.0], 2), "a block of 2 at row 3 is out of bounds for a size of 4");
}

#[test]
fn repeats_merge_across_batches() {
    let (len, bounds) = (5000, Bounds { bound: 3, height: 1, noun: "index" });
    let vector = Vector::from_fn(len, |at| Some(at as u64 % 3)).unwrap();
    let places = Indices::check(&vector, Number::integer(0), bounds).unwrap();
    let values = Column::Vector { vector: &Vector::from_fn(len, |at| Some(at as u64)).unwrap(), absent: 0 };
    let add = |totals: &mut [u64], places: &[usize], values: &[u64]| {
        places.iter().zip(values).for_each(|(&place, &next)| totals[place] += next);
        Ok(())
    };
    let sums = [0, 1, 2].map(|first| Some((first..len as u64).step_by(3).sum()));
    let rule = Rule { merge: Some(&add), background: None, is_shareable: true };
    let vector = build_vector(3, &places, values, rule).unwrap();
    assert_eq!([0, 1, 2].map(|at| vector.get(at)), sums);
    let matrix = build_matrix((3, 3), &places, &places, values, rule).unwrap();
    assert_eq!([0, 1, 2].map(|at| matrix.get(at, at)), sums);
}

#[test]
fn hubs_take_single_changes_in_both_orientations() {
    let (mut rng, mut model) = (Rng::with_seed(2), std::collections::BTreeMap::new());
    let mut matrix = Matrix::empty((3, 200)).unwrap();
    for _ in 0..5000 {
        let (row, column, value) = (rng.usize(..3), rng.usize(..200), Some(rng.u64(..5)).filter(|&x| x > 1));
        model.insert((row, column), value);
        let [rows, columns] = [row, column].map(|start| Indices::Range { start, len: 1 });
        matrix = assign_matrix(matrix, &rows, &columns, Written::Number(value)).unwrap();
        assert_eq!(matrix.columns().unwrap().get(column, row), value);
    }
    let stored: Vec<_> =
        model.iter().filter_map(|(&(row, column), &value)| Some((row, column, value?))).collect();
    assert!(matrix.entries().unwrap().eq(stored.iter().copied()));
    let columns = matrix.columns().unwrap();
    assert!(
        columns.count == stored.len() && stored.iter().all(|&(i, j, value)| columns.get(j, i) == Some(value))
    );
}
