//! The storage ops of the graphblas dialect, as functions of tensors. They move entries, and compute nothing.

mod assign;
mod build;
mod extract;
mod indices;
mod listing;
mod reshape;
mod rule;
#[cfg(test)]
mod tests;

pub(crate) use assign::{Written, assign_matrix, assign_vector};
pub(crate) use build::{Column, build_matrix, build_vector, matrix_of};
pub(crate) use extract::{extract_matrix, extract_vector};
pub(crate) use indices::{Bounds, Indices};
pub(crate) use listing::{Field, argsort, entries, first_absent, first_absent_in_rows};
pub(crate) use reshape::{as_row, concat, diag, row_as_vector};
pub(crate) use rule::{Merge, Rule};
