//! `graphblas-find-costs`: finds the kernels that may cost far more than their operands, and says why in the user's terms.
//!
//! Such a kernel holds a matrix with [`growth`], which it stores or visits whole. The [`wording`] of that goes into the
//! kernel's location, from where the runtime quotes it if the result is refused, or if a profile finds the kernel slow.
//! `--explain` shows it as a note, unless the cost depends on something unlikely, such as a `nan` in an operand.

mod growth;
mod sizes;
pub(crate) mod wording;

use blastoff_dialects::ops::graphblas;
use blastoff_dialects::storage::prunes_rows;
use blastoff_ir::{Block, Diagnostic, Module, Op};

use self::growth::{Cost, Likelihood, Origin};
pub use self::sizes::SIZES_ATTRIBUTE;
use self::sizes::Sizes;
use crate::Options;
use crate::effects::holds_statements;
use crate::options::{FALLBACK_ATTRIBUTE, PLAN_ATTRIBUTE};

/// Gives each costly kernel its advice. It changes nothing but locations.
pub fn find_costs(module: &Module, options: Options) -> Result<(), Diagnostic> {
    for function in crate::open_functions(module) {
        let sizes = Sizes::of(function);
        for cost in function.blocks().flat_map(|block| costs_in(block, &sizes)) {
            // No wording of the user's would change a broadcast within a built-in operation, such as `kron`.
            if cost.growth.origin == Origin::Broadcast && wording::is_inner_step(&cost) {
                continue;
            }
            let note = wording::note(&cost, options.notation);
            let advice: Vec<_> = [note.message.as_str()].into_iter().chain(note.hint.as_deref()).collect();
            cost.kernel.set_location(cost.kernel.location().advised(&advice.join("\n")));
            if is_worth_a_note(&cost) {
                options.note(module, || note);
            }
        }
    }
    Ok(())
}

/// The library, and the built-in operations, make dense matrices only for unusual arguments. Their products are costly
/// for any. To visit a product for a few entries of each row is what the advice on storing one recommends.
fn is_worth_a_note(cost: &Cost<'_>) -> bool {
    let is_users_own = cost.kernel.location().library_span().is_none() && !wording::is_inner_step(cost);
    let is_pruned = cost.visitor.is_some_and(prunes_rows);
    cost.likelihood == Likelihood::Usual
        && !is_pruned
        && (is_users_own || cost.growth.origin == Origin::Product)
}

fn costs_in<'m>(block: Block<'m>, sizes: &Sizes<'m>) -> Vec<Cost<'m>> {
    let costs_of = |op: Op<'m>| match op.name() {
        graphblas::FUSED => Cost::of(op, sizes).into_iter().collect(),
        _ if holds_statements(op) => costs_in_regions(op, sizes),
        _ => Vec::new(),
    };
    block.ops().flat_map(costs_of).collect()
}

/// The costs within control flow. Where the optimiser has made several versions of a formula, it counts as costly only
/// if all are, and then in the version that the user wrote.
fn costs_in_regions<'m>(op: Op<'m>, sizes: &Sizes<'m>) -> Vec<Cost<'m>> {
    let region = |number| op.region(number).flat_map(|block| costs_in(block, sizes)).collect::<Vec<_>>();
    let mut regions: Vec<_> = (0..op.region_count()).map(region).collect();
    let demote =
        |costs: &mut [Cost<'m>], to| costs.iter_mut().for_each(|it| it.likelihood = it.likelihood.min(to));
    match &mut regions[..] {
        [plan, others] if op.flag(PLAN_ATTRIBUTE) => {
            if plan.iter().all(|cost| cost.likelihood != Likelihood::Usual) {
                demote(others, Likelihood::IfPlanDeclined);
            }
            demote(plan, Likelihood::Seldom);
        }
        regions => {
            let fallback = op.integer(FALLBACK_ATTRIBUTE).and_then(|branch| regions.get_mut(branch as usize));
            fallback.into_iter().for_each(|costs| demote(costs, Likelihood::Seldom));
        }
    }
    regions.concat()
}
