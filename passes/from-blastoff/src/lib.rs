//! `blastoff-to-graphblas`: one partial evaluator that infers, specialises, inlines and lowers.
//!
//! It runs the program on what is known while compiling, and emits IR for the rest. Each layer knows only
//! those above it here:
//!
//! - `scalar`: numbers, as constants and as terms that fold.
//! - `emit`: open blocks, the IR for terms, and run-time checks.
//! - `semiring`: the operators on numbers that a semiring gives.
//! - `matrix`: a shape, a background and a tensor, and the `graphblas` ops for each operation on them.
//! - `evaluate`: variables, control flow and calls, which is all that reads the `blastoff` dialect.

mod emit;
mod evaluate;
mod matrix;
mod scalar;
mod semiring;

use blastoff_ir::{Diagnostic, Module};

use crate::emit::Emitter;
use crate::evaluate::{Evaluator, Program};

/// Replaces a module's `blastoff` program by `func.func @main()` and the functions that it calls.
///
/// A module with no program stays as it is. The only errors are those of a declared semiring, such as a
/// function that gives no number; all others are left to run time.
pub fn run(module: &Module) -> Result<(), Diagnostic> {
    let source: Vec<_> = module.body().ops().filter(|op| op.name().starts_with("blastoff.")).collect();
    let Some(program) = Program::of(&source) else { return Ok(()) };
    Evaluator::new(&Emitter::new(module, program.uses("maxmin")), &program).emit_main()?;
    source.into_iter().for_each(|op| module.erase(op));
    Ok(())
}

/// Runs a step of a recursion that is as deep as the program makes it.
fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    const KIB: usize = 1024;
    stacker::maybe_grow(256 * KIB, 4096 * KIB, step)
}
