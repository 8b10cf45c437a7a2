//! `graphblas-absorb`: spares a routine's operand from being stored, where the routine keeps little of it.
//!
//! | Routine | Operand | Becomes |
//! |---|---|---|
//! | `sample_rows` | An `extract` or its transpose, as in `sampleRows(A[walkers, :], seed)` | Lists by which the routine reads `A` itself |
//! | `sample_rows`, `top_per_row` | A formula, as in `topPerRow(A * A^T, 10)` | The op just before, whose kernel then prunes its rows |

use blastoff_dialects::formula::{BuildFormulas, Formula};
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::storage::prunes_rows;
use blastoff_ir::{Diagnostic, Module, Op};

use crate::effects::{Effects, is_loop};
use crate::timeline::Timeline;

/// Joins each such routine with its operand, if that has no other use.
pub fn absorb(module: &Module) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    for function in crate::open_functions(module) {
        let routines = function.find_all(prunes_rows);
        if routines.is_empty() {
            continue;
        }
        let timeline = Timeline::of(&effects, function);
        for routine in routines {
            let is_in_lap = |source: &Op<'_>| timeline.moment(*source).lap == timeline.moment(routine).lap;
            let Some(source) = sole_source(routine).filter(is_in_lap) else { continue };
            let is_absorbed =
                routine.name() == graphblas::SAMPLE_ROWS && absorb_selection(module, routine, source);
            if !is_absorbed && effects.is_movable(source) && !repeats_without(routine, source) {
                source.move_before(routine);
            }
        }
    }
    Ok(())
}

/// The op that gives an op's first operand, if nothing else uses that.
fn sole_source(op: Op<'_>) -> Option<Op<'_>> {
    op.operand(0).definition().filter(|_| op.operand(0).uses().len() == 1)
}

/// Gives a `sample_rows` the lists of the `extract` that its input comes from, and says whether there is one.
fn absorb_selection<'m>(module: &'m Module, sample: Op<'m>, source: Op<'m>) -> bool {
    let is_transposed = source.name() == graphblas::TRANSPOSE;
    let mut chain = vec![source];
    chain.extend(single_row_behind(source).into_iter().flatten());
    chain.extend(is_transposed.then(|| sole_source(source)).flatten());
    let Some(&extract) = chain.last().filter(|op| op.name() == graphblas::EXTRACT) else { return false };
    let (mut input, mut lists) = (extract.operand(0), [extract.operand(1), extract.operand(2)]);
    if is_transposed {
        input = module.before(sample).formula(Formula::Transpose { input });
        lists.reverse();
    }
    sample.set_operand(0, input);
    sample.append_operands(lists);
    chain.into_iter().for_each(|op| module.erase(op));
    true
}

/// The `as_vector` and the `extract` behind an op, if it makes a matrix again of the one row that those took.
fn single_row_behind(op: Op<'_>) -> Option<[Op<'_>; 2]> {
    let is_of_row = |op: Op<'_>, name| op.name() == name && op.integer("axis") == Some(0);
    is_of_row(op, graphblas::AS_MATRIX).then_some(())?;
    let vector = sole_source(op).filter(|&it| is_of_row(it, graphblas::AS_VECTOR))?;
    let extract = sole_source(vector).filter(|it| it.name() == graphblas::EXTRACT)?;
    let rows = extract.operand(1).definition().filter(|it| it.name() == graphblas::INDEX_RANGE)?;
    (rows.operand(1).constant()?.as_integer() == Some(1)).then_some([vector, extract])
}

/// Whether an op is in a loop that an earlier op is not in.
fn repeats_without<'m>(op: Op<'m>, earlier: Op<'m>) -> bool {
    op.ancestors().take_while(|&around| Some(around) != earlier.parent()).any(is_loop)
}
