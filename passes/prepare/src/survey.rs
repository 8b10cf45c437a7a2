//! One look at each op, which finds malformed regions, and whether there is anything to prepare.

use blastoff_dialects::formula::{check_regions, is_fused};
use blastoff_dialects::ops::{
    blastoff, bufferization, builtin, cf, func, graphblas, linalg, llvm, scf, sparse_tensor, tensor, vector,
};
use blastoff_dialects::types::{is_sparse, rank};
use blastoff_ir::{Module, Op, OpName, Type};
use rustc_hash::FxHashMap;

use crate::original::random;
use crate::purity::Purity;
use crate::{Result, layouts, refusal};

/// Whether any op is not yet in the form that the optimiser takes.
pub(crate) fn needs_preparing<'m>(module: &'m Module) -> Result<bool> {
    let (mut needed, mut outcome) = (false, Ok(()));
    let (mut purity, mut is_plain) = (Purity::of(module), FxHashMap::<Type<'m>, bool>::default());
    let mut has_plain_types = |op: Op<'m>| {
        let mut types = op.defined_values().map(|value| value.ty());
        types.all(|ty| *is_plain.entry(ty).or_insert_with(|| layouts::plain(module, ty) == Ok(ty)))
    };
    let mut visit = |op: Op<'m>| {
        let is_generic = op.name().mnemonic().ends_with("_generic");
        if is_generic && outcome.is_ok() {
            outcome = check_regions(op).map_err(|fault| refusal(op, fault));
        }
        needed = needed
            || is_unprepared(op)
            || !has_plain_types(op)
            || is_generic && purity.offender(op).is_some();
    };
    // A BLAStoff program is lowered straight to that form.
    module.body().ops().filter(|op| op.dialect() != blastoff::DIALECT).for_each(|op| op.walk(&mut visit));
    outcome.map(|()| needed)
}

fn is_unprepared(op: Op<'_>) -> bool {
    let is_unchecked = || !op.flag("checked") && !is_fused(op);
    match (op.dialect(), op.name()) {
        (
            tensor::DIALECT
            | sparse_tensor::DIALECT
            | bufferization::DIALECT
            | linalg::DIALECT
            | vector::DIALECT
            | llvm::DIALECT,
            _,
        ) => true,
        (_, cf::BR | cf::COND_BR | cf::SWITCH)
        | (_, scf::INDEX_SWITCH | scf::EXECUTE_REGION | scf::PARALLEL) => true,
        (_, builtin::MODULE) => true,
        (_, func::FUNC) => random::is_supplied(op),
        (graphblas::DIALECT, name) => match name {
            graphblas::APPLY_GENERIC => op.flag("in_place"),
            graphblas::SELECT_MASK | graphblas::UNION_GENERIC | graphblas::INTERSECT_GENERIC => {
                is_unchecked()
            }
            graphblas::MATRIX_MULTIPLY_GENERIC => is_unchecked() || !is_sparse(op.result(0).ty()),
            graphblas::REDUCE_TO_VECTOR_GENERIC => op.operand_count() > 1 && is_unchecked(),
            graphblas::DIAG => rank(op.operand(0).ty()) == 2 && is_unchecked(),
            _ => NAMED.contains(&name),
        },
        _ => false,
    }
}

/// The ops that are always replaced.
const NAMED: &[OpName<'_>] = &[
    graphblas::APPLY,
    graphblas::CAST,
    graphblas::COMMENT,
    graphblas::CONVERT_LAYOUT,
    graphblas::EQUAL,
    graphblas::INTERSECT,
    graphblas::MATRIX_MULTIPLY,
    graphblas::MATRIX_MULTIPLY_REDUCE_TO_SCALAR_GENERIC,
    graphblas::MATRIX_SELECT,
    graphblas::MATRIX_SELECT_RANDOM,
    graphblas::REDUCE_TO_SCALAR,
    graphblas::REDUCE_TO_VECTOR,
    graphblas::SELECT,
    graphblas::TO_COO,
    graphblas::UNIFORM_COMPLEMENT,
    graphblas::UNION,
    graphblas::UPDATE,
    graphblas::UPDATE_GENERIC,
    graphblas::VECTOR_ARGMAX,
    graphblas::VECTOR_ARGMIN,
    graphblas::VECTOR_ARGMINMAX,
];
