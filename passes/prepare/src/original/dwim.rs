//! `graphblas-dwim`: converts operands to the layouts that the original's kernels needed.
//!
//! Our kernels take any layout, so the pipeline has no use for this, and `prepare` undoes it.

use blastoff_dialects::formula::is_fused;
use blastoff_dialects::short_name;
use blastoff_dialects::types::Layout::{self, Csc, Csr};
use blastoff_ir::Module;

use crate::Result;

/// Inserts `convert_layout` before generic products, reductions to a vector and transposes.
pub fn dwim(module: &Module) -> Result {
    for op in module.op().find_all(|op| !short_name(op).is_empty() && !is_fused(op)) {
        let wanted: &[Layout] = match short_name(op) {
            "matrix_multiply_generic" | "matrix_multiply_reduce_to_scalar_generic" => &[Csr, Csc, Csr],
            "reduce_to_vector" | "reduce_to_vector_generic" if op.integer("axis") == Some(1) => &[Csr],
            "reduce_to_vector" | "reduce_to_vector_generic" => &[Csc],
            "transpose" if Layout::of(op.result(0).ty()) == Some(Csc) => &[Csr],
            "transpose" => &[Csc],
            _ => &[],
        };
        for (index, (operand, &layout)) in op.operands().zip(wanted).enumerate() {
            if Layout::of(operand.ty()).is_some_and(|found| found.rank() == 2 && found != layout) {
                let converted = module.before(op).op("graphblas.convert_layout").operands([operand]);
                op.set_operand(index, converted.value(layout.instead_of(module, operand.ty())));
            }
        }
    }
    Ok(())
}
