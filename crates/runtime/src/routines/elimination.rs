//! Gaussian elimination on a sparse system, until what is left of it is dense.
//!
//! Each step takes the unknown that is in fewest equations, and of those equations the shortest whose coefficient is
//! not much smaller than the others. That keeps down both the new entries and the rounding errors: see Markowitz, "The
//! Elimination Form of the Inverse and its Application to Linear Programming", 1957. Trees, paths and permutations
//! gain no entries at all. The dense rest goes to a dense LU factorisation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem;

use rustc_hash::FxHashMap;

use super::block::Block;
use crate::error::Result;
use crate::memory::{Buf, Charge};
use crate::storage::{Matrix, RowsBuilder};

/// A pivot is at least this share of the greatest coefficient of its unknown.
const LEAST_PIVOT_SHARE: f64 = 0.1;
/// A system is dense if one position in so many has an entry. A dense step is some hundred times quicker for each.
const POSITIONS_PER_ENTRY: usize = 16;
/// About what an entry takes in its table and in the list of its column, and what an equation takes besides.
const ENTRY_BYTES: usize = 48;
const EQUATION_BYTES: usize = 192;

/// Whether a system of so many equations and entries is best solved as a dense one.
pub(super) fn is_dense(order: usize, entries: usize) -> bool {
    order.saturating_mul(order) <= entries.saturating_mul(POSITIONS_PER_ENTRY)
}

/// The entries of a row, by their columns.
type Terms = FxHashMap<usize, f64>;

/// Subtracts a multiple of some entries from a row. `on_new` is told each column in which that had none.
fn subtract(
    row: &mut Terms,
    factor: f64,
    entries: impl Iterator<Item = (usize, f64)>,
    mut on_new: impl FnMut(usize),
) {
    for (column, value) in entries {
        *row.entry(column).or_insert_with(|| {
            on_new(column);
            0.0
        }) -= factor * value;
    }
}

fn entries(terms: &Terms) -> impl Iterator<Item = (usize, f64)> {
    terms.iter().map(|(&column, &value)| (column, value))
}

struct Equation {
    coefficients: Terms,
    sides: Terms,
}

/// An equation that was set aside to give one unknown, from those that were left at the time.
struct Pivot {
    unknown: usize,
    coefficient: f64,
    rest: Equation,
}

struct System {
    /// Each, until it becomes a pivot.
    equations: Vec<Option<Equation>>,
    /// For each unknown, the equations that have had it.
    users: Vec<Vec<usize>>,
    /// For each unknown, how many equations have it now, until it is eliminated.
    degrees: Vec<Option<usize>>,
    /// The unknowns by their degrees. An item is stale if that has changed since.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    pivots: Vec<Pivot>,
    /// How many coefficients the equations that are left have.
    coefficients: usize,
    /// How many entries have ever been made.
    made: usize,
}

/// The solution, unless some unknown is left with only `negligible` coefficients.
pub(super) fn solve(
    matrix: &Matrix,
    sides: &Matrix,
    negligible: f64,
    check_interrupt: &dyn Fn() -> Result<()>,
) -> Result<Option<Matrix>> {
    let (order, width) = sides.shape();
    let bytes = |entries: usize| entries * ENTRY_BYTES + order * EQUATION_BYTES;
    let mut charge = Charge::new(bytes(matrix.count() + sides.count()))?;
    let mut system = System::of(matrix, sides)?;
    while !is_dense(order - system.pivots.len(), system.coefficients) {
        check_interrupt()?;
        if system.eliminate(negligible).is_none() {
            return Ok(None);
        }
        charge.raise_to(bytes(system.made))?;
    }
    let Some(mut solution) = system.solve_rest(width, negligible)? else { return Ok(None) };
    for Pivot { unknown, coefficient, rest } in system.pivots.into_iter().rev() {
        check_interrupt()?;
        let mut row = rest.sides;
        for (later, factor) in rest.coefficients.into_iter().filter(|&(_, factor)| factor != 0.0) {
            subtract(&mut row, factor, solution.row(later), |_| {});
        }
        solution.add_row(unknown, row.into_iter().map(|(column, value)| (column, value / coefficient)))?;
    }
    solution.to_matrix(width).map(Some)
}

impl System {
    fn of(matrix: &Matrix, sides: &Matrix) -> Result<Self> {
        let (rows, side_rows, order) = (matrix.rows()?, sides.rows()?, matrix.shape().0);
        let float = |(column, word)| (column, f64::from_bits(word));
        let equation = |row| Equation {
            coefficients: rows.row(row).map(float).collect(),
            sides: side_rows.row(row).map(float).collect(),
        };
        let mut users = vec![Vec::new(); order];
        rows.entries()?.for_each(|(row, column, _)| users[column].push(row));
        Ok(Self {
            equations: (0..order).map(|row| Some(equation(row))).collect(),
            degrees: users.iter().map(|users| Some(users.len())).collect(),
            queue: users.iter().map(Vec::len).zip(0..).map(Reverse).collect(),
            users,
            pivots: Vec::new(),
            coefficients: rows.count,
            made: rows.count + side_rows.count,
        })
    }

    /// Takes one unknown out of all equations but one, and sets that aside. Fails if the system is singular.
    fn eliminate(&mut self, negligible: f64) -> Option<()> {
        let unknown = loop {
            let Reverse((degree, unknown)) = self.queue.pop()?;
            if self.degrees[unknown].take_if(|current| *current == degree).is_some() {
                break unknown;
            }
        };
        let taken = |row: usize| {
            let coefficients = &mut self.equations[row].as_mut()?.coefficients;
            Some((row, coefficients.remove(&unknown)?, coefficients.len()))
        };
        let column: Vec<_> = mem::take(&mut self.users[unknown]).into_iter().filter_map(taken).collect();
        let greatest = column.iter().map(|(_, value, _)| value.abs()).fold(0.0, f64::max);
        let eligible =
            column.iter().filter(|it| greatest > negligible && it.1.abs() >= LEAST_PIVOT_SHARE * greatest);
        let &(chosen, coefficient, _) =
            eligible.min_by(|a, b| a.2.cmp(&b.2).then(b.1.abs().total_cmp(&a.1.abs())))?;
        let rest = self.equations[chosen].take()?;
        self.coefficients -= column.len() + rest.coefficients.len();
        for &(row, value, _) in column.iter().filter(|it| it.1 != 0.0) {
            let Some(equation) = &mut self.equations[row] else { continue };
            subtract(&mut equation.sides, value / coefficient, entries(&rest.sides), |_| self.made += 1);
            subtract(&mut equation.coefficients, value / coefficient, entries(&rest.coefficients), |other| {
                self.users[other].push(row);
                self.degrees[other] = self.degrees[other].map(|degree| degree + 1);
                (self.coefficients, self.made) = (self.coefficients + 1, self.made + 1);
            });
        }
        for &other in rest.coefficients.keys() {
            let degree = self.degrees[other].as_mut()?;
            *degree -= 1;
            self.queue.push(Reverse((*degree, other)));
        }
        self.pivots.push(Pivot { unknown, coefficient, rest });
        Some(())
    }

    /// The rows of the solution for the unknowns that are left, unless their system is singular.
    fn solve_rest(&mut self, width: usize, negligible: f64) -> Result<Option<Solution>> {
        let unknowns: Vec<_> = (0..self.degrees.len()).filter(|&it| self.degrees[it].is_some()).collect();
        let mut places = vec![0; self.degrees.len()];
        unknowns.iter().enumerate().for_each(|(place, &unknown)| places[unknown] = place);
        let order = unknowns.len();
        let (mut matrix, mut sides) = (Block::zeros(order, order)?, Block::zeros(order, width)?);
        for (row, equation) in mem::take(&mut self.equations).into_iter().flatten().enumerate() {
            entries(&equation.coefficients)
                .for_each(|(unknown, value)| matrix.set(row, places[unknown], value));
            entries(&equation.sides).for_each(|(column, value)| sides.set(row, column, value));
        }
        if !blastoff_dense::solve(&matrix.values, order, &mut sides.values, negligible) {
            return Ok(None);
        }
        let mut solution = Solution { extents: Buf::filled(places.len(), [0; 2])?, entries: Buf::default() };
        unknowns
            .iter()
            .enumerate()
            .try_for_each(|(place, &unknown)| solution.add_row(unknown, sides.row(place)))?;
        Ok(Some(solution))
    }
}

/// The rows of a solution, which are found in any order.
struct Solution {
    /// Where each starts and ends among the entries.
    extents: Buf<[usize; 2]>,
    /// A column, and the bits of a float.
    entries: Buf<[u64; 2]>,
}

impl Solution {
    fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let [start, end] = self.extents[row];
        self.entries[start..end].iter().map(|&[column, word]| (column as usize, f64::from_bits(word)))
    }

    fn add_row(&mut self, row: usize, entries: impl Iterator<Item = (usize, f64)>) -> Result<()> {
        let start = self.entries.len();
        for (column, value) in entries.filter(|&(_, value)| value != 0.0) {
            self.entries.push([column as u64, value.to_bits()])?;
        }
        self.entries[start..].sort_unstable();
        self.extents[row] = [start, self.entries.len()];
        Ok(())
    }

    fn to_matrix(&self, width: usize) -> Result<Matrix> {
        let mut rows = RowsBuilder::new((self.extents.len(), width), self.entries.len(), None)?;
        for row in 0..self.extents.len() {
            self.row(row).try_for_each(|(column, value)| rows.push(row, column, value.to_bits()))?;
        }
        Ok(Matrix::new(rows.finish()))
    }
}
