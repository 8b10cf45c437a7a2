//! Gaussian elimination on a sparse system, until what is left of it is dense.
//!
//! Each step takes the unknown that is in fewest equations, and of those equations the shortest whose coefficient is
//! not much smaller than the others. That keeps down both the new entries and the rounding errors: see Markowitz, "The
//! Elimination Form of the Inverse and its Application to Linear Programming", 1957. Trees, paths and permutations
//! gain no entries at all. Steps that change the same equations are taken together, as a [`front`]. The dense rest goes
//! to a dense LU factorisation.

mod front;
mod solution;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem;

use rustc_hash::FxHashMap;

use self::front::Front;
use self::solution::Solution;
use super::block::Block;
use crate::error::Result;
use crate::memory::Charge;
use crate::storage::Matrix;

/// A system is solved as a dense one from the start if one position in so many has an entry.
const POSITIONS_PER_ENTRY: usize = 16;
/// What is left of any other is if one in so many has, or if dense steps would have been quicker than the last few were.
const POSITIONS_PER_ENTRY_LEFT: usize = 3;
const STEPS_COMPARED: usize = 32;
/// About what it takes to change one entry of a dense system, of a front, and of a sparse equation.
const DENSE_NANOSECONDS: f64 = 0.07;
const FRONT_NANOSECONDS: f64 = 0.5;
const SPARSE_NANOSECONDS: f64 = 15.0;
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
    others: Vec<(usize, f64)>,
    sides: Terms,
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
    let (mut system, mut front) = (System::of(matrix, sides)?, Front::default());
    let (mut steps, mut nanoseconds) = (0, 0.0);
    loop {
        let left = order - system.pivots.len();
        let positions = left.saturating_mul(left);
        if positions <= system.coefficients * POSITIONS_PER_ENTRY_LEFT {
            break;
        }
        if steps >= STEPS_COMPARED {
            if nanoseconds > steps as f64 * positions as f64 * DENSE_NANOSECONDS {
                break;
            }
            (steps, nanoseconds) = (0, 0.0);
        }
        check_interrupt()?;
        let Some(taken) = front.eliminate(&mut system, negligible) else { return Ok(None) };
        steps += taken;
        nanoseconds += front.area() as f64 * (SPARSE_NANOSECONDS + taken as f64 * FRONT_NANOSECONDS);
        charge.raise_to(bytes(system.made))?;
    }
    let Some(mut solution) = system.solve_rest(width, negligible)? else { return Ok(None) };
    for Pivot { unknown, coefficient, others, sides: mut row } in system.pivots.into_iter().rev() {
        check_interrupt()?;
        for (later, factor) in others {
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

    /// Removes from the queue the unknown that is in fewest equations.
    fn rarest_unknown(&mut self) -> Option<usize> {
        loop {
            let Reverse((degree, unknown)) = self.queue.pop()?;
            if self.degrees[unknown] == Some(degree) {
                return Some(unknown);
            }
        }
    }

    /// The equations that have an unknown now.
    fn users_of(&mut self, unknown: usize) -> &[usize] {
        self.users[unknown].retain(|&row| self.equations[row].is_some());
        &self.users[unknown]
    }

    /// Subtracts from the coefficients of an equation, unless that has been set aside.
    fn subtract(&mut self, row: usize, amounts: impl Iterator<Item = (usize, f64)>) {
        let Some(equation) = &mut self.equations[row] else { return };
        subtract(&mut equation.coefficients, 1.0, amounts, |unknown| {
            self.users[unknown].push(row);
            self.degrees[unknown] = self.degrees[unknown].map(|degree| degree + 1);
            (self.coefficients, self.made) = (self.coefficients + 1, self.made + 1);
        });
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
        let mut solution = Solution::new(places.len())?;
        unknowns
            .iter()
            .enumerate()
            .try_for_each(|(place, &unknown)| solution.add_row(unknown, sides.row(place)))?;
        Ok(Some(solution))
    }
}
