//! `blastoff-to-graphblas`: a partial evaluator, and an emitter of what it leaves.
//!
//! The evaluator runs the program on what is known while compiling. So it infers types, shapes and backgrounds, and
//! specialises and inlines functions. It makes no IR. Each of its layers knows only those above it here:
//!
//! - `scalar`: numbers, as constants and as terms that fold.
//! - `residual`: the program that is left for run time, as plain data, and its run-time checks.
//! - `semiring`: the operators on numbers that a semiring gives.
//! - `matrix`: a shape, a background and a tensor, and the formulas for each operation on them.
//! - `evaluate`: variables, control flow and calls, which is all that reads the `blastoff` dialect.
//!
//! `emit` then writes the residual program as `graphblas`, once, and knows nothing of matrices. The method is online
//! partial evaluation, as in Jones, Gomard and Sestoft, "Partial Evaluation and Automatic Program Generation", 1993.

mod emit;
mod evaluate;
mod matrix;
mod residual;
mod scalar;
mod semiring;

use blastoff_dialects::ops::blastoff;
use blastoff_ir::{Diagnostic, Module};

use crate::evaluate::{Evaluator, Program};
use crate::residual::Residual;

/// Replaces a module's `blastoff` program by `func.func @main()` and the functions that it calls.
///
/// A module with no program stays as it is. The only errors are those of a declared semiring, such as a
/// function that gives no number; all others are left to run time.
pub fn run(module: &Module) -> Result<(), Diagnostic> {
    let source: Vec<_> = module.body().ops().filter(|op| op.dialect() == blastoff::DIALECT).collect();
    let Some(program) = Program::of(&source) else { return Ok(()) };
    let residual = Residual::new(module.unknown_location(), program.uses("maxmin"));
    let (functions, warnings) = Evaluator::new(&residual, &program).run()?;
    warnings.into_iter().for_each(|warning| module.report(warning));
    emit::emit(module, &residual, &functions);
    source.into_iter().for_each(|op| module.erase(op));
    Ok(())
}

/// Runs a step of a recursion that is as deep as the program makes it.
fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    const KIB: usize = 1024;
    stacker::maybe_grow(256 * KIB, 4096 * KIB, step)
}
