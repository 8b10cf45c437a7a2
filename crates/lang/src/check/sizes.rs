//! Warns of a size such as `n : 2 * k`, which is `(n : 2) * k`.
//!
//! Where that would be an error, the error has the hint. This is for where it would quietly be another size.

use blastoff_dialects::blastoff::Binary;
use blastoff_source::Problem;
use rustc_hash::FxHashMap;

use super::Call;
use crate::ast::{Grouping, Operator};
use crate::names::Callee;
use crate::program::{Program, Scope};

/// The functions of the prelude that take a size or a pair of bounds: the name, the count of arguments, and which it is.
const SIZES: [(&str, usize, usize); 6] =
    [("Zero", 1, 0), ("One", 1, 0), ("range", 1, 0), ("random", 2, 0), ("build", 4, 3), ("reshape", 2, 1)];

pub(super) fn check(program: &Program, calls: &[Call<'_>]) -> Vec<Problem> {
    let quiet = program.groupings.iter().filter(|grouping| keeps_shape(grouping));
    let quiet: FxHashMap<_, _> = quiet.map(|grouping| (grouping.span, grouping)).collect();
    let warn = |call: &Call<'_>| {
        let Callee::Function(id) = call.callee else { return None };
        let signature = (call.name.text.as_str(), call.arguments.len());
        let &(.., position) = SIZES.iter().find(|&&(name, arity, _)| (name, arity) == signature)?;
        let grouping = quiet.get(&call.arguments[position].span)?;
        (program.scope_of(id.into()) == Scope::Prelude).then(|| {
            Problem::warning(grouping.span, "this arithmetic applies to both sides of the `:`")
                .help(&grouping.hint)
        })
    };
    calls.iter().filter_map(warn).collect()
}

/// Whether its arithmetic on numbers takes a column to a column, and so raises no error.
fn keeps_shape(grouping: &Grouping) -> bool {
    let mut is_after_colon = false;
    grouping.operators.iter().all(|&(operator, _)| {
        is_after_colon |= operator == Operator::Binary(Binary::Stack);
        match operator {
            Operator::Binary(Binary::Plus | Binary::Subtract | Binary::Times) => false,
            Operator::Binary(Binary::Product | Binary::Divide) => is_after_colon,
            _ => true,
        }
    })
}
