//! One look at each op, which finds malformed regions, and whether there is anything to prepare.

use blastoff_dialects::formula::{check_regions, is_fused};
use blastoff_dialects::short_name;
use blastoff_dialects::types::{is_sparse, rank};
use blastoff_ir::{Module, Op, Type};
use rustc_hash::FxHashMap;

use crate::purity::Purity;
use crate::{Result, layouts, random, refusal};

/// Whether any op is not yet in the form that the optimiser takes.
pub(crate) fn needs_preparing<'m>(module: &'m Module) -> Result<bool> {
    let (mut needed, mut outcome) = (false, Ok(()));
    let (mut purity, mut is_plain) = (Purity::of(module), FxHashMap::<Type<'m>, bool>::default());
    let mut has_plain_types = |op: Op<'m>| {
        let mut types = op.defined_values().map(|value| value.ty());
        types.all(|ty| *is_plain.entry(ty).or_insert_with(|| layouts::plain(module, ty) == Ok(ty)))
    };
    let mut visit = |op: Op<'m>| {
        let is_generic = short_name(op).ends_with("_generic");
        if is_generic && outcome.is_ok() {
            outcome = check_regions(op).map_err(|fault| refusal(op, fault));
        }
        needed = needed
            || is_unprepared(op)
            || !has_plain_types(op)
            || is_generic && purity.offender(op).is_some();
    };
    // A BLAStoff program is lowered straight to that form.
    module.body().ops().filter(|op| !op.name().starts_with("blastoff.")).for_each(|op| op.walk(&mut visit));
    outcome.map(|()| needed)
}

fn is_unprepared(op: Op<'_>) -> bool {
    let is_unchecked = || !op.flag("checked") && !is_fused(op);
    match op.name().split_once('.').unwrap_or_default() {
        ("tensor" | "sparse_tensor" | "bufferization" | "linalg" | "vector" | "llvm", _) => true,
        ("cf", "br" | "cond_br" | "switch") | ("scf", "index_switch" | "execute_region" | "parallel") => true,
        ("builtin", "module") => true,
        ("func", "func") => random::is_supplied(op),
        ("graphblas", name) => match name {
            "apply_generic" => op.flag("in_place"),
            "select_mask" | "union_generic" | "intersect_generic" => is_unchecked(),
            "matrix_multiply_generic" => is_unchecked() || !is_sparse(op.result(0).ty()),
            "reduce_to_vector_generic" => op.operand_count() > 1 && is_unchecked(),
            "diag" => rank(op.operand(0).ty()) == 2 && is_unchecked(),
            _ => NAMED.contains(&name),
        },
        _ => false,
    }
}

/// The ops that are always replaced.
const NAMED: &[&str] = &[
    "apply",
    "cast",
    "comment",
    "convert_layout",
    "equal",
    "intersect",
    "matrix_multiply",
    "matrix_multiply_reduce_to_scalar_generic",
    "matrix_select",
    "matrix_select_random",
    "reduce_to_scalar",
    "reduce_to_vector",
    "select",
    "to_coo",
    "uniform_complement",
    "union",
    "update",
    "update_generic",
    "vector_argmax",
    "vector_argmin",
    "vector_argminmax",
];
