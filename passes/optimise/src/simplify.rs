//! `graphblas-simplify`: computes nothing twice, and nothing that is not needed.

mod common;
mod dead;
mod flow;

use blastoff_ir::{Diagnostic, Module};

use crate::effects::Effects;

/// Merges equal ops, and removes dead ones, along with values that loops and branches carry in vain.
pub fn simplify(module: &Module) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    for function in crate::open_functions(module) {
        function
            .find_all(|op| op.name().starts_with("scf."))
            .into_iter()
            .rev()
            .for_each(flow::forward_unchanged);
        common::merge(module, &effects, function);
        dead::remove(module, &effects, function);
    }
    Ok(())
}
