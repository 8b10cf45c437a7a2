//! `graphblas-simplify`: computes nothing twice, and nothing that is not needed.

mod common;
mod dead;
mod flow;
mod fold;

use blastoff_dialects::ops::scf;
use blastoff_ir::{Diagnostic, Module, Op};

pub(crate) use self::dead::remove as remove_dead;
use crate::effects::Effects;

/// Merges equal ops, and removes dead ones, along with values that loops and branches carry in vain.
pub fn simplify(module: &Module) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    crate::open_functions(module).for_each(|it| function(module, &effects, it));
    Ok(())
}

/// Simplifies one function.
pub(crate) fn function<'m>(module: &'m Module, effects: &Effects<'m>, function: Op<'m>) {
    let structured = function.find_all(|op| op.dialect() == scf::DIALECT);
    structured.into_iter().rev().for_each(flow::forward_unchanged);
    common::merge(module, effects, function);
    remove_dead(module, effects, function);
}
