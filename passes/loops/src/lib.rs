//! Lowers graphblas to loops and calls of the runtime.

mod calls;
mod kernel;
mod runtime;

use blastoff_ir::{Diagnostic, Module};

/// Generates the loops of each `graphblas.fused`, and turns every other graphblas op into a call.
pub fn run(module: &Module) -> Result<(), Diagnostic> {
    kernel::lower(module)?;
    calls::lower(module)
}
