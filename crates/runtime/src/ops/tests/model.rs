//! Random chains of ops, beside the same chains on a dense model.
//!
//! Each result goes back into the stock of operands, so the ops meet every form that storage takes: shared,
//! transposed, uniform, hypersparse, changed in place, of either width, and made by any number of threads.

use fastrand::Rng;

use crate::ops::*;
use crate::settings::{Force, Settings};
use crate::storage::{Number, Pending, Tensor, Vector};

#[derive(Clone, Debug, PartialEq)]
struct Dense {
    shape: (usize, usize),
    cells: Vec<Option<u64>>,
}

impl Dense {
    fn new(shape: (usize, usize), mut entry: impl FnMut(usize, usize) -> Option<u64>) -> Self {
        Self { shape, cells: (0..shape.0 * shape.1).map(|at| entry(at / shape.1, at % shape.1)).collect() }
    }

    fn column(values: impl IntoIterator<Item = Option<u64>>) -> Self {
        let cells: Vec<_> = values.into_iter().collect();
        Self { shape: (cells.len(), 1), cells }
    }

    fn get(&self, row: usize, column: usize) -> Option<u64> {
        self.cells[row * self.shape.1 + column]
    }

    fn set(&mut self, row: usize, column: usize, value: Option<u64>) {
        self.cells[row * self.shape.1 + column] = value;
    }

    fn transposed(&self) -> Self {
        Self::new((self.shape.1, self.shape.0), |i, j| self.get(j, i))
    }

    fn entries(&self) -> Vec<(usize, usize, u64)> {
        let entry =
            |(at, cell): (usize, &Option<u64>)| Some((at / self.shape.1, at % self.shape.1, (*cell)?));
        self.cells.iter().enumerate().filter_map(entry).collect()
    }
}

type Pair = (Tensor, Dense);

struct Trial {
    rng: Rng,
    stock: Vec<Pair>,
}

impl Trial {
    fn size(&mut self) -> usize {
        let most = [3, 10, 40, 150][self.rng.usize(..4)];
        self.rng.usize(..=most)
    }

    fn value(&mut self) -> Option<u64> {
        Some(self.rng.u64(..5)).filter(|&value| value < 4)
    }

    fn fresh(&mut self, shape: (usize, usize), is_vector: bool) -> Pair {
        let density = [0.0, 0.001, 0.02, 0.3, 1.0][self.rng.usize(..5)];
        let uniform = self.rng.bool().then(|| self.rng.u64(..4));
        let dense = Dense::new(shape, |_, _| {
            (self.rng.f64() < density).then(|| uniform.unwrap_or(self.rng.u64(..4)))
        });
        let mut entries = dense.entries();
        self.rng.shuffle(&mut entries);
        let tensor = if is_vector {
            let stored = entries.iter().map(|&(at, _, value)| (at, value));
            Vector::from_entries(shape.0, entries.len(), uniform, stored).unwrap().into()
        } else if self.rng.bool() {
            matrix_of(shape, &entries, uniform).unwrap().into()
        } else {
            let flipped: Vec<_> = entries.iter().map(|&(i, j, value)| (j, i, value)).collect();
            matrix_of((shape.1, shape.0), &flipped, uniform).unwrap().transposed().into()
        };
        (tensor, dense)
    }

    /// A new tensor, or one from the stock that is then either shared or not.
    fn operand(&mut self) -> Pair {
        match self.rng.usize(..5) {
            0 | 1 if !self.stock.is_empty() => self.stock.pop().unwrap(),
            2 | 3 if !self.stock.is_empty() => self.stock[self.rng.usize(..self.stock.len())].clone(),
            _ if self.rng.bool() => {
                let len = self.size() * self.rng.usize(1..4);
                self.fresh((len, 1), true)
            }
            _ => {
                let shape = (self.size(), self.size() / 2);
                self.fresh(shape, false)
            }
        }
    }

    /// Indices of a given number, by way of a vector as a program would make them, and their positions.
    fn indices_of_len(&mut self, bound: usize, len: usize, height: usize) -> (Indices, Vec<usize>) {
        let last = bound - height;
        let first = self.rng.usize(..=last);
        let starts: Vec<_> = match self.rng.usize(..4) {
            0 => vec![first; len],
            1 if len <= last + 1 => (first.min(last + 1 - len)..).take(len).collect(),
            _ => (0..len).map(|_| self.rng.usize(..=last)).collect(),
        };
        let vector = Vector::from_fn(len, |at| (starts[at] != first).then_some(starts[at] as u64)).unwrap();
        let indices =
            Indices::check(&vector, Number::integer(first as i64), Bounds { bound, height, noun: "index" });
        (indices.unwrap(), starts.iter().flat_map(|&start| start..start + height).collect())
    }

    /// Indices, their positions, and the height of their blocks.
    fn indices(&mut self, bound: usize) -> (Indices, Vec<usize>, usize) {
        if bound == 0 || self.rng.usize(..5) == 0 {
            return (Indices::Range { start: 0, len: bound }, (0..bound).collect(), bound);
        }
        let height = if self.rng.bool() { 1 } else { self.rng.usize(..=bound.min(3)) };
        let len = self.size() / height.max(1) / self.rng.usize(1..4);
        let (indices, positions) = self.indices_of_len(bound, len, height);
        (indices, positions, height)
    }

    fn extract(&mut self, (tensor, dense): Pair) -> Pair {
        let (rows, r, _) = self.indices(dense.shape.0);
        let (columns, c, _) = self.indices(dense.shape.1);
        let (tensor, c) = match tensor {
            Tensor::Vector(vector) => (extract_vector(&vector, &rows).unwrap().into(), vec![0]),
            Tensor::Matrix(matrix) => (extract_matrix(&matrix, &rows, &columns).unwrap().into(), c),
        };
        (tensor, Dense::new((r.len(), c.len()), |i, j| dense.get(r[i], c[j])))
    }

    fn assign(&mut self, (tensor, mut dense): Pair) -> Pair {
        let is_vector = matches!(tensor, Tensor::Vector(_));
        let (rows, r, height) = self.indices(dense.shape.0);
        let (columns, c, width) = if is_vector {
            (Indices::Range { start: 0, len: 1 }, vec![0], 1)
        } else {
            self.indices(dense.shape.1)
        };
        let (source, tile) = match self.rng.usize(..3) {
            0 => {
                let value = self.value();
                (Written::Number(value), Dense::column([value]))
            }
            choice => {
                let (tile, model) =
                    self.fresh(if choice == 1 { (height, width) } else { (r.len(), c.len()) }, is_vector);
                (Written::Tile(tile), model)
            }
        };
        for (i, &row) in r.iter().enumerate() {
            for (j, &column) in c.iter().enumerate() {
                dense.set(row, column, tile.get(i % tile.shape.0, j % tile.shape.1));
            }
        }
        let tensor = match tensor {
            Tensor::Vector(vector) => {
                assign_vector(vector, &rows, source.try_map(Tensor::into_vector).unwrap()).unwrap().into()
            }
            Tensor::Matrix(matrix) => {
                assign_matrix(matrix, &rows, &columns, source.try_map(Tensor::into_matrix).unwrap())
                    .unwrap()
                    .into()
            }
        };
        (tensor, dense)
    }

    fn set_elements(&mut self, (tensor, mut dense): Pair) -> Pair {
        let (height, width) = dense.shape;
        let deleting = self.rng.usize(..3) == 0;
        let writes: Vec<_> = (0..(height * width).min(1) * self.size() * 4)
            .map(|_| (self.rng.usize(..height), self.rng.usize(..width), self.value().filter(|_| !deleting)))
            .collect();
        writes.iter().for_each(|&(row, column, value)| dense.set(row, column, value));
        let tensor = match tensor {
            Tensor::Vector(mut vector) => {
                writes.iter().for_each(|&(at, _, value)| vector.set(at, value).unwrap());
                vector.into()
            }
            Tensor::Matrix(matrix) => {
                let mut pending = Pending::new(matrix);
                writes.iter().for_each(|&(row, column, value)| pending.set(row, column, value).unwrap());
                assert_eq!(Dense::new(dense.shape, |i, j| pending.get(i, j)), dense);
                pending.finish().unwrap().into()
            }
        };
        (tensor, dense)
    }

    fn build(&mut self) -> Pair {
        let is_vector = self.rng.bool();
        let shape = (self.size() + 1, if is_vector { 1 } else { self.size() + 1 });
        let len = self.size() * self.rng.usize(1..4);
        let lens = [(); 3].map(|()| if self.rng.usize(..6) == 0 { 1 } else { len });
        let (rows, r) = self.indices_of_len(shape.0, lens[0], 1);
        let (columns, c) = self.indices_of_len(shape.1, if is_vector { 1 } else { lens[1] }, 1);
        let (vector, listed) = self.fresh((lens[2], 1), true);
        let values = Column::Vector { vector: &vector.into_vector().unwrap(), absent: 2 };

        // Neither is commutative, so any change of order shows. Only one that is associative may be shared.
        let is_shareable = self.rng.bool();
        let merge = |total: u64, next: u64| match is_shareable {
            true if next == 3 => total,
            true => next,
            false => (2 * total + next) % 5,
        };
        let (merges, background) = (self.rng.bool(), self.value());
        let mut dense = Dense::new(shape, |_, _| None);
        for at in 0..[r.len(), c.len(), lens[2]].into_iter().find(|&len| len != 1).unwrap_or(1) {
            let (row, column, next) =
                (r[at % r.len()], c[at % c.len()], listed.cells[at % lens[2]].unwrap_or(2));
            let before = dense.get(row, column).filter(|_| merges);
            dense.set(row, column, Some(before.map_or(next, |total| merge(total, next))));
        }
        dense.cells.iter_mut().for_each(|cell| *cell = cell.filter(|&value| Some(value) != background));

        let merge = |totals: &mut [u64], places: &[usize], values: &[u64]| {
            places.iter().zip(values).for_each(|(&place, &next)| totals[place] = merge(totals[place], next));
            Ok(())
        };
        let background = background.map(|value| Number::integer(value as i64));
        let rule = Rule { merge: merges.then_some(&merge), background, is_shareable };
        match is_vector {
            true => (build_vector(shape.0, &rows, values, rule).unwrap().into(), dense),
            false => (build_matrix(shape, &rows, &columns, values, rule).unwrap().into(), dense),
        }
    }

    fn concat(&mut self, (top, mut dense): Pair) -> Pair {
        let shape = (self.size() / self.rng.usize(1..20), dense.shape.1);
        let (bottom, below) = self.fresh(shape, matches!(top, Tensor::Vector(_)));
        dense.shape.0 += shape.0;
        dense.cells.extend(below.cells);
        (concat(top, &bottom).unwrap(), dense)
    }

    fn reshape(&mut self, (tensor, dense): Pair) -> Pair {
        let (height, width) = dense.shape;
        match (self.rng.usize(..3), tensor) {
            (0, Tensor::Vector(vector)) if height < 100 => {
                let model = Dense::new((height, height), |i, j| dense.get(i, 0).filter(|_| i == j));
                (diag(&vector.into()).unwrap(), model)
            }
            (0, matrix @ Tensor::Matrix(_)) => {
                (diag(&matrix).unwrap(), Dense::column((0..height.min(width)).map(|at| dense.get(at, at))))
            }
            (1, tensor) => {
                (tensor.with_uniform(3), Dense::new(dense.shape, |i, j| dense.get(i, j).and(Some(3))))
            }
            (_, Tensor::Vector(vector)) => (as_row(&vector).unwrap().into(), dense.transposed()),
            (_, Tensor::Matrix(row)) if height == 1 => {
                (row_as_vector(&row).unwrap().into(), dense.transposed())
            }
            (_, Tensor::Matrix(matrix)) => (matrix.transposed().into(), dense.transposed()),
        }
    }

    fn describe(&mut self, (tensor, dense): Pair) -> Pair {
        let position = |at: usize| Some(at as u64).filter(|&at| at != 0);
        let listed = dense.entries().into_iter();
        let (vector, model) = match (self.rng.usize(..4), &tensor) {
            (0, _) => (entries(&tensor, Field::Row), Dense::column(listed.map(|entry| position(entry.0)))),
            (1, _) => (entries(&tensor, Field::Column), Dense::column(listed.map(|entry| position(entry.1)))),
            (2, _) => (entries(&tensor, Field::Value), Dense::column(listed.map(|entry| Some(entry.2)))),
            (_, Tensor::Vector(vector)) => {
                assert_eq!(
                    first_absent(vector),
                    dense.cells.iter().take_while(|cell| cell.is_some()).count()
                );
                let mut order: Vec<_> = (0..vector.len()).collect();
                order.sort_by_key(|&at| dense.cells[at].unwrap_or(2));
                (argsort(vector, Number::integer(2)), Dense::column(order.into_iter().map(position)))
            }
            (_, Tensor::Matrix(matrix)) => {
                let gap = |i| (0..dense.shape.1).take_while(|&j| dense.get(i, j).is_some()).count();
                (first_absent_in_rows(matrix), Dense::column((0..dense.shape.0).map(|i| position(gap(i)))))
            }
        };
        (vector.unwrap().into(), model)
    }

    /// Compares by probes, and sometimes by walks, which leave caches behind for the next op to mind.
    fn compare(&mut self, (tensor, dense): &Pair) {
        assert_eq!(&Dense::new(tensor.shape(), |i, j| tensor.get(i, j)), dense);
        assert_eq!(tensor.count(), dense.entries().len());
        match tensor {
            _ if self.rng.bool() => {}
            Tensor::Vector(vector) => {
                assert!(vector.entries().unwrap().map(|(at, value)| (at, 0, value)).eq(dense.entries()));
                assert_eq!(vector.unordered_entries().count(), vector.count());
            }
            Tensor::Matrix(matrix) => {
                assert!(matrix.entries().unwrap().eq(dense.entries()));
                assert!(matrix.columns().unwrap().entries().unwrap().eq(dense.transposed().entries()));
            }
        }
    }

    fn step(&mut self) {
        let operand = self.operand();
        let result = match self.rng.usize(..9) {
            0 => self.extract(operand),
            1 | 2 => self.assign(operand),
            3 | 4 => self.set_elements(operand),
            5 => self.build(),
            6 => self.concat(operand),
            7 => self.reshape(operand),
            _ => self.describe(operand),
        };
        self.compare(&result);
        self.stock.push(result);
    }
}

fn agree_with_the_model(seeds: std::ops::Range<u64>, force: Force) {
    Settings { threads: 3, force, ..Settings::current() }.apply(|| {
        for seed in seeds {
            println!("seed {seed}");
            let mut trial = Trial { rng: Rng::with_seed(seed), stock: Vec::new() };
            (0..30).for_each(|_| trial.step());
            // No change to a copy may have reached the original.
            std::mem::take(&mut trial.stock).iter().for_each(|pair| trial.compare(pair));
        }
    });
}

#[test]
fn ops_agree_with_the_model() {
    agree_with_the_model(0..1500, Force::default());
}

#[test]
fn wide_and_threaded_ops_agree_with_the_model() {
    agree_with_the_model(2000..2200, Force { wide: true, threads: true, ..Force::default() });
}
