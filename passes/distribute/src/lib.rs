//! `graphblas-distribute`: shares a program's work among the ranks of an MPI job.
//!
//! Every rank runs the whole program, and has all its numbers. So all take the same branches, and meet at the same
//! collectives. Only tensors are shared out, and each op is given one of three treatments:
//!
//! | Op | Treatment | Module |
//! |---|---|---|
//! | A kernel | Each rank computes its own rows or columns, from shares of the operands | [`kernel`] |
//! | One that moves entries, or reads or writes them | It is marked, and the runtime of ranks carries it out | [`statement`] |
//! | Any other | Its operands are replicated, and every rank does all of it | [`statement`] |
//!
//! Sizes are not known here. So what this pass builds is right for any: a side that is too short to split is one that
//! every rank owns all of.

mod collectives;
mod expression;
mod functions;
mod kernel;
mod statement;
mod thin;

use blastoff_abi::KERNEL_ATTRIBUTE;
use blastoff_dialects::ops::{graphblas, scf};
use blastoff_ir::{Block, Diagnostic, Module, Op, Severity};

use self::functions::Functions;

/// The attribute of a module that has been through this pass.
const DISTRIBUTED: &str = "blastoff.distributed";

/// That of a function which has been through the ownership pass.
const OWNED: &str = "blastoff.owned";

/// Puts collectives round the kernels and the other ops on tensors. If it `explains`, it notes what is not split.
pub fn run(module: &Module, explains: bool) -> Result<(), Diagnostic> {
    if module.op().flag(DISTRIBUTED) {
        return Ok(());
    }
    if let Some(function) = module.body().ops().find(|op| op.flag(OWNED) || op.flag(KERNEL_ATTRIBUTE)) {
        let error = function.error("this function has been lowered too far to be shared among ranks");
        return Err(
            error.with_hint("start from the `fused` level or above, or lower it with `blastoff-opt --mpi`")
        );
    }
    let pass = Pass { module, functions: Functions::of(module), explains };
    for function in module.body().ops().filter(|&function| pass.functions.is_distributed(function.symbol())) {
        function.blocks().for_each(|block| pass.block(block));
    }
    module.op().set_attribute(DISTRIBUTED, module.unit_attribute());
    Ok(())
}

struct Pass<'m> {
    module: &'m Module,
    functions: Functions<'m>,
    explains: bool,
}

impl<'m> Pass<'m> {
    fn block(&self, block: Block<'m>) {
        for op in block.ops().collect::<Vec<_>>() {
            match op.name() {
                // The kernel before it has taken it in.
                _ if op.block() != block => {}
                _ if holds_statements(op) => op.blocks().for_each(|inner| self.block(inner)),
                graphblas::FUSED => self.kernel(op),
                _ => self.statement(op),
            }
        }
    }

    /// Tells of something that needs more of a tensor than a rank's share.
    fn note(&self, op: Op<'m>, message: &str) {
        if self.explains {
            self.module.report(Diagnostic::new(
                Severity::Note,
                op.location().span(),
                format!("under MPI, {message}"),
            ));
        }
    }
}

/// Whether an op is control flow, which all ranks go through alike. The regions of any other op are operators.
fn holds_statements(op: Op<'_>) -> bool {
    op.region_count() > 0 && (op.dialect() == scf::DIALECT || op.name() == graphblas::ONCE)
}
