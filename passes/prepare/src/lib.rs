//! Brings graphblas IR as people write it to the form that the optimiser takes.
//!
//! People, and the files written for mlir-graphblas, name their operators, choose layouts, change tensors in
//! place, and use dense tensors and branches round them. The optimiser takes a few formulas with regions,
//! on values whose shapes have been checked, in structured control flow. [`prepare`] leads from the one to
//! the other, and [`upgrade()`] lets MLIR 22 parse such a file at all.
//!
//! [`structuralize`], [`dwim`] and [`optimize`] are the original's passes of those names.

mod aggregate;
mod arrays;
mod entries;
mod expand;
mod layouts;
mod operators;
mod original;
mod purity;
mod references;
mod runtime;
mod sequential;
mod shapes;
mod split;
mod survey;
mod upstream;

use std::fmt::Display;

use blastoff_dialects::ops::func;
use blastoff_ir::{Diagnostic, Module, Op};
use rustc_hash::FxHashMap;

pub use self::original::{LOWERINGS, dwim, optimize, structuralize, upgrade};
pub use self::references::protect_references;
pub use self::upstream::{allow_inlining, offer_dialects};

type Result<T = (), E = Diagnostic> = std::result::Result<T, E>;

/// Expresses every op by formulas on values, and by calls of the runtime. On IR that is in that form
/// already, it only looks at each op once.
pub fn prepare(module: &mut Module) -> Result {
    if !survey::needs_preparing(module)? {
        return Ok(());
    }
    layouts::admit(module)?;
    upstream::modules::flatten(module);
    upstream::control::lift_branches(module)?;
    upstream::control::simplify(module);

    // These read layouts and static shapes.
    upstream::ask_sizes(module);
    upstream::size_empties(module);
    split::split(module)?;
    structuralize(module)?;
    shapes::check(module);
    layouts::erase(module);

    upstream::lower(module)?;
    sequential::expand(module)?;
    original::random::supply(module)?;
    expand::expand(module);
    references::resolve(module)?;
    // This makes kernels, within which no reference could be loaded.
    aggregate::expand_lines(module);
    Ok(())
}

/// An error that is worded as the verifiers word theirs.
fn refusal(op: Op<'_>, fault: impl Display) -> Diagnostic {
    op.error(format!("'{}' op {fault}", op.name()))
}

/// The functions of a module, by name.
fn functions(module: &Module) -> FxHashMap<&str, Op<'_>> {
    let functions = module.body().ops().filter(|op| op.name() == func::FUNC);
    functions.filter_map(|function| Some((function.symbol()?, function))).collect()
}
