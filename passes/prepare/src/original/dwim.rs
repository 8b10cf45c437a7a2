//! `graphblas-dwim`: converts operands to the layouts that the original's kernels needed.
//!
//! Our kernels take any layout, so the pipeline has no use for this, and `prepare` undoes it.

use blastoff_dialects::formula::is_fused;
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::Layout::{self, Csc, Csr};
use blastoff_ir::Module;

use crate::Result;

/// Inserts `convert_layout` before generic products, reductions to a vector and transposes.
pub fn dwim(module: &Module) -> Result {
    for op in module.op().find_all(|op| op.dialect() == graphblas::DIALECT && !is_fused(op)) {
        let wanted: &[Layout] = match op.name() {
            graphblas::MATRIX_MULTIPLY_GENERIC | graphblas::MATRIX_MULTIPLY_REDUCE_TO_SCALAR_GENERIC => {
                &[Csr, Csc, Csr]
            }
            graphblas::REDUCE_TO_VECTOR | graphblas::REDUCE_TO_VECTOR_GENERIC
                if op.integer("axis") == Some(1) =>
            {
                &[Csr]
            }
            graphblas::REDUCE_TO_VECTOR | graphblas::REDUCE_TO_VECTOR_GENERIC => &[Csc],
            graphblas::TRANSPOSE if Layout::of(op.result(0).ty()) == Some(Csc) => &[Csr],
            graphblas::TRANSPOSE => &[Csc],
            _ => &[],
        };
        for (index, (operand, &layout)) in op.operands().zip(wanted).enumerate() {
            if Layout::of(operand.ty()).is_some_and(|found| found.rank() == 2 && found != layout) {
                let converted = module.before(op).op(graphblas::CONVERT_LAYOUT).operands([operand]);
                op.set_operand(index, converted.value(layout.instead_of(module, operand.ty())));
            }
        }
    }
    Ok(())
}
