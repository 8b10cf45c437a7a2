//! `graphblas-absorb`: spares a routine's operand from being stored, where the routine keeps little of it.
//!
//! | Routine | Operand | Becomes |
//! |---|---|---|
//! | `sample_rows` | An `extract`, as in `sampleRows(A[walkers, :], seed)` | Lists by which the routine reads `A` itself |
//! | `top_per_row` | A formula, as in `topPerRow(A * A^T, 10)` | The op just before, whose kernel then prunes its rows |

use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Diagnostic, Module, Op};

use crate::effects::{Effects, is_loop};
use crate::timeline::Timeline;

/// Joins each such routine with its operand, if that has no other use.
pub fn absorb(module: &Module) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    for function in crate::open_functions(module) {
        let routines =
            function.find_all(|op| matches!(op.name(), graphblas::SAMPLE_ROWS | graphblas::TOP_PER_ROW));
        if routines.is_empty() {
            continue;
        }
        let timeline = Timeline::of(&effects, function);
        for routine in routines {
            let input = routine.operand(0);
            let Some(source) = input.definition().filter(|_| input.uses().len() == 1) else { continue };
            if timeline.moment(source).lap != timeline.moment(routine).lap {
                continue;
            }
            match routine.name() {
                graphblas::SAMPLE_ROWS
                    if source.name() == graphblas::EXTRACT && routine.operand_count() == 2 =>
                {
                    routine.set_operand(0, source.operand(0));
                    routine.append_operands(source.operands().skip(1));
                    module.erase(source);
                }
                graphblas::TOP_PER_ROW if effects.is_movable(source) && !repeats_without(routine, source) => {
                    source.move_before(routine);
                }
                _ => {}
            }
        }
    }
    Ok(())
}

/// Whether an op is in a loop that an earlier op is not in.
fn repeats_without<'m>(op: Op<'m>, earlier: Op<'m>) -> bool {
    op.ancestors().take_while(|&around| Some(around) != earlier.parent()).any(is_loop)
}
