//! `graphblas-rewrite`: finds cheaper formulas where only a little is taken of a large matrix.
//!
//! A *root* is a product, a sum, a selection or a diagonal that has a large operand. Its [`cone`] is the large formulas
//! under it, from whichever block. The cone is read into an [e-graph](crate::egraph) both as it is written and as
//! [`linear`] algebra, where rules regroup and distribute it.
//!
//! The best formula depends on shapes, as `A * B * X` does on whether X is thin, and may be right only for finite
//! operands. So several [`plans`] are extracted, and a [`branch`] chooses among them at run time.

mod branch;
mod cone;
mod linear;
mod plans;
mod polynomial;

use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Diagnostic, Module, Op};
use rustc_hash::FxHashSet;

use self::cone::Cone;
use crate::demand::Demands;
use crate::effects::Effects;
use crate::timeline::Timeline;
use crate::{Options, expand, simplify};

/// Gives each root the plans that could beat it as it is written.
pub fn rewrite(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    let mut dice = options.dice();
    for function in crate::open_functions(module) {
        expand::separate_masks(module, &effects, function);
        let (demands, timeline) =
            (Demands::sparing(&effects, function, takes_part), Timeline::of(&effects, function));
        let (mut is_touched, mut replaced) = (false, FxHashSet::default());
        // Users come first, so a root takes in the roots under it, which then die.
        for &op in timeline.ops.iter().rev() {
            if replaced.contains(&op) {
                continue;
            }
            if is_touched && op.is_unused() && effects.is_pure(op) {
                module.erase(op);
            } else if let Some(cone) = Cone::of(&effects, &demands, &timeline, op) {
                is_touched = true;
                if branch::replace(module, options, function, &cone, dice.as_mut()) {
                    replaced.extend(cone.tail);
                }
            }
        }
        if is_touched {
            // To merge equal ops would join the copies in the branches with their originals again.
            simplify::remove_dead(module, &effects, function);
        }
    }
    Ok(())
}

/// Whether this is one of the ops besides formulas that can be rewritten so as not to store their operand.
fn takes_part(op: Op<'_>) -> bool {
    matches!(op.name(), graphblas::EXTRACT | graphblas::GET_ELEMENT | graphblas::DIAG | graphblas::POWER)
}
