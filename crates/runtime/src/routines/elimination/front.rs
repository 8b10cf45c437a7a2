//! Steps of elimination that change the same entries, taken together.
//!
//! A pivot changes a rectangle of the system, its *front*: the equations that have its unknown, by the unknowns that its
//! equation has. Another pivot changes nothing else if its own equation and unknown occur only within that rectangle.
//! In a mesh most do. So the steps of a front work on plain arrays, and the sparse equations are changed once for all of
//! them. See Davis and Duff, "An Unsymmetric-Pattern Multifrontal Method for Sparse LU Factorization", 1997.

use std::cmp::Reverse;
use std::mem;

use super::{Pivot, System, entries, subtract};

/// A pivot is at least this share of the greatest coefficient of its unknown.
const LEAST_PIVOT_SHARE: f64 = 0.1;

/// The room for one front after another. A *place* is a position in its list of equations, or of unknowns.
#[derive(Default)]
pub(super) struct Front {
    /// These ascend.
    equations: Vec<usize>,
    /// These ascend, and the first pivot's is not among them.
    unknowns: Vec<usize>,
    /// For each step in turn, what multiple of its pivot's equation is to be subtracted from each equation.
    multiples: Vec<f64>,
    /// For each step in turn, the coefficient of each unknown in its pivot's equation.
    coefficients: Vec<f64>,
    /// The coefficients of the unknown that is being eliminated, after the steps so far.
    column: Vec<f64>,
    /// What those steps subtract from one equation.
    change: Vec<f64>,
}

impl Front {
    /// Eliminates the rarest unknown, and all that can go with it, and says how many. Fails if the system is singular.
    pub(super) fn eliminate(&mut self, system: &mut System, negligible: f64) -> Option<usize> {
        let first = system.rarest_unknown()?;
        system.users_of(first).clone_into(&mut self.equations);
        self.equations.sort_unstable();
        self.multiples.clear();
        self.coefficients.clear();
        self.load_column(system, first);
        let chosen = self.choose(system, negligible, |_| true)?;
        let others = system.equations[self.equations[chosen]].as_ref()?.coefficients.keys();
        self.unknowns.clear();
        self.unknowns.extend(others.filter(|&&unknown| unknown != first));
        self.unknowns.sort_unstable();
        self.step(system, first, chosen)?;

        for place in 0..self.unknowns.len() {
            let unknown = self.unknowns[place];
            if self.encloses_unknown(system, unknown) {
                self.load_column(system, unknown);
                self.update_column(system, place);
                if let Some(chosen) =
                    self.choose(system, negligible, |row| self.encloses_equation(system, row))
                {
                    self.step(system, unknown, chosen)?;
                }
            }
        }
        self.write_back(system);
        Some(self.multiples.len() / self.equations.len())
    }

    /// How many positions the last front had.
    pub(super) fn area(&self) -> usize {
        self.equations.len() * self.unknowns.len()
    }

    /// Whether all the equations that have an unknown are in the front.
    fn encloses_unknown(&self, system: &mut System, unknown: usize) -> bool {
        system.degrees[unknown].is_some_and(|degree| degree < self.equations.len())
            && system.users_of(unknown).iter().all(|row| self.equations.binary_search(row).is_ok())
    }

    /// Whether all the unknowns of an equation are in the front.
    fn encloses_equation(&self, system: &System, row: usize) -> bool {
        system.equations[row].as_ref().is_some_and(|equation| {
            equation.coefficients.len() <= self.unknowns.len()
                && equation.coefficients.keys().all(|unknown| self.unknowns.binary_search(unknown).is_ok())
        })
    }

    /// Reads an unknown's coefficients as the system has them.
    fn load_column(&mut self, system: &System, unknown: usize) {
        let coefficient = |&row: &usize| system.equations[row].as_ref()?.coefficients.get(&unknown).copied();
        self.column.clear();
        self.column.extend(self.equations.iter().map(|row| coefficient(row).unwrap_or(0.0)));
    }

    /// Takes the steps so far on the column, which is that of the unknown at a place.
    fn update_column(&mut self, system: &System, place: usize) {
        let steps =
            self.multiples.chunks(self.equations.len()).zip(self.coefficients.chunks(self.unknowns.len()));
        for (multiples, coefficients) in steps {
            add_multiple(&mut self.column, -coefficients[place], multiples);
        }
        for (value, &row) in self.column.iter_mut().zip(&self.equations) {
            if system.equations[row].is_none() {
                *value = 0.0;
            }
        }
    }

    /// Works out the change that the steps so far make to the equation at a place. It is 0 for eliminated unknowns.
    fn load_change(&mut self, system: &System, place: usize) {
        self.change.clear();
        self.change.resize(self.unknowns.len(), 0.0);
        let steps = self
            .multiples
            .chunks(self.equations.len())
            .zip(self.coefficients.chunks(self.unknowns.len().max(1)));
        for (multiples, coefficients) in steps {
            add_multiple(&mut self.change, multiples[place], coefficients);
        }
        for (value, &unknown) in self.change.iter_mut().zip(&self.unknowns) {
            if system.degrees[unknown].is_none() {
                *value = 0.0;
            }
        }
    }

    /// The place of the shortest equation that is allowed, among those whose coefficient in the column is great enough.
    fn choose(&self, system: &System, negligible: f64, is_allowed: impl Fn(usize) -> bool) -> Option<usize> {
        let magnitude = |place: usize| self.column[place].abs();
        let length =
            |place: usize| system.equations[self.equations[place]].as_ref().map(|it| it.coefficients.len());
        let greatest = (0..self.column.len()).map(magnitude).fold(0.0, f64::max);
        (0..self.column.len())
            .filter(|&place| greatest > negligible && magnitude(place) >= LEAST_PIVOT_SHARE * greatest)
            .filter(|&place| is_allowed(self.equations[place]))
            .min_by(|&a, &b| length(a).cmp(&length(b)).then(magnitude(b).total_cmp(&magnitude(a))))
    }

    /// Sets aside the equation at the `chosen` place to give the column's unknown, and takes that out of the others.
    fn step(&mut self, system: &mut System, unknown: usize, chosen: usize) -> Option<()> {
        let mut pivot = system.equations[self.equations[chosen]].take()?;
        let coefficient = mem::take(&mut self.column[chosen]);
        system.coefficients -= pivot.coefficients.len();
        for &other in pivot.coefficients.keys() {
            *system.degrees[other].as_mut()? -= 1;
        }
        pivot.coefficients.remove(&unknown);
        (system.degrees[unknown], system.users[unknown]) = (None, Vec::new());

        self.load_change(system, chosen);
        let start = self.coefficients.len();
        let old = self.unknowns.iter().map(|other| pivot.coefficients.get(other).unwrap_or(&0.0));
        self.coefficients.extend(old.zip(&self.change).map(|(old, change)| old - change));
        self.multiples.extend(self.column.iter().map(|value| value / coefficient));
        for (&row, &value) in self.equations.iter().zip(&self.column) {
            let Some(equation) = &mut system.equations[row] else { continue };
            system.coefficients -= usize::from(equation.coefficients.remove(&unknown).is_some());
            if value != 0.0 {
                subtract(&mut equation.sides, value / coefficient, entries(&pivot.sides), |_| {
                    system.made += 1
                });
            }
        }

        let others: Vec<_> = non_zeros(&self.unknowns, &self.coefficients[start..]).collect();
        system.made += others.len().saturating_sub(pivot.coefficients.len());
        system.pivots.push(Pivot { unknown, coefficient, others, sides: pivot.sides });
        Some(())
    }

    /// Takes all the steps on the equations that are left, and queues their unknowns anew.
    fn write_back(&mut self, system: &mut System) {
        for place in 0..self.equations.len() {
            if system.equations[self.equations[place]].is_some() {
                self.load_change(system, place);
                system.subtract(self.equations[place], non_zeros(&self.unknowns, &self.change));
            }
        }
        let ranked = self.unknowns.iter().filter_map(|&it| Some(Reverse((system.degrees[it]?, it))));
        system.queue.extend(ranked);
    }
}

fn add_multiple(sums: &mut [f64], factor: f64, terms: &[f64]) {
    if factor != 0.0 {
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
    }
}

fn non_zeros(unknowns: &[usize], values: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    unknowns.iter().copied().zip(values.iter().copied()).filter(|&(_, value)| value != 0.0)
}
