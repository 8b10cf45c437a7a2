//! `graphblas-fuse`: groups formulas into kernels.
//!
//! Formulas are only ever delayed or copied, never moved above their checks, so any grouping is right.
//! [`partition`] chooses one, after [`postpone`] and [`siblings`] have put ops in a helpful order.

mod kernel;
mod partition;
mod postpone;
mod siblings;

use blastoff_ir::{Diagnostic, Module};

use self::partition::Partition;
use crate::Options;
use crate::demand::Demands;
use crate::effects::{Effects, statement_blocks};
use crate::timeline::Timeline;

/// Makes a `graphblas.fused` for each result that must be stored, and computes the other formulas within.
pub fn fuse(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    let mut dice = options.dice();
    for function in crate::open_functions(module) {
        let blocks = statement_blocks(function);
        let mut timeline = Timeline::of(&effects, function);
        blocks.iter().for_each(|&block| postpone::updates(&effects, &mut timeline, block));
        let timeline = Timeline::of(&effects, function);
        let followers = siblings::gather(&effects, &timeline, &blocks);

        let (demands, timeline) = (Demands::of(&effects, function), Timeline::of(&effects, function));
        let partition = Partition::new(&effects, &demands, &timeline, &followers);
        let kernels = partition.choose(dice.as_mut());
        kernels.iter().rev().for_each(|kernel| kernel.explain(module, options, &demands));
        kernels.iter().rev().for_each(|kernel| kernel.build(module));
        for &op in timeline.ops.iter().rev() {
            if op.is_unused() && effects.is_movable(op) {
                module.erase(op);
            }
        }
    }
    Ok(())
}
