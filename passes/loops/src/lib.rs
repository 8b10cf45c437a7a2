//! From kernels to loops.
//!
//! | Step | Module | Gives |
//! |---|---|---|
//! | A kernel's formulas are read | [`graph`] | One expression over index variables |
//! | The planner decides how it runs | [`schedule`] | A value, which the `scheduled` level prints |
//! | The emitter obeys | [`emit`] | Functions of loops |
//! | The runtime is told | [`plan`], [`launch`] | What it needs to pick a variant and share out its work |
//!
//! Every other `graphblas` op becomes one of the [`calls`] of the runtime.

mod calls;
mod emit;
mod graph;
mod launch;
mod plan;
mod runtime;
mod schedule;

use blastoff_ir::{Diagnostic, Module};

pub use self::schedule::schedule;

/// Generates the loops of each `graphblas.fused`, and turns every other graphblas op into a call.
pub fn run(module: &Module) -> Result<(), Diagnostic> {
    schedule(module)?;
    launch::lower(module)?;
    calls::lower(module)
}
