//! `graphblas-carry-masks`: a loop that strikes rows off a matrix carries the list of them, not the matrix.
//!
//! ```text
//! while (…) { G = G @ !rows(f); f = G * f; }      while (…) { gone += f; f = (G @ !rows(gone)) * f; }
//! ```
//!
//! On the left each round changes G, and so loses its transpose, without which a sparse vector cannot be pushed
//! through it. On the right G never changes, and rewriting makes a masked product of the rest. Columns are
//! treated likewise.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Mask};
use blastoff_dialects::ops::scf;
use blastoff_dialects::types::rank;
use blastoff_ir::{Builder, Compare, Diagnostic, Module, Op, Value};

use crate::effects::Effects;
use crate::{Options, control, simplify};

/// Replaces each matrix that a loop only thins out and multiplies by vectors with its first value under a mask.
pub fn carry_masks(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    for function in crate::open_functions(module) {
        let loops = function.find_all(|op| op.name() == scf::WHILE && !effects.reads_clock(op));
        let found: Vec<_> = loops.into_iter().rev().filter_map(Thinning::of).collect();
        for thinning in &found {
            options.remark(module, thinning.strike, || {
                "this matrix stays as it is, and its loop keeps a mask of what was removed".to_owned()
            });
            thinning.rewrite(module);
        }
        if !found.is_empty() {
            simplify::function(module, &effects, function);
        }
    }
    Ok(())
}

/// A matrix that a loop carries, and changes only by the complement of a broadcast.
struct Thinning<'m> {
    repeat: Op<'m>,
    /// Its place among the values that enter a round, and among those that the condition passes on.
    entry: usize,
    exit: usize,
    /// The `select_mask` that gives its next value.
    strike: Op<'m>,
    broadcast: Op<'m>,
    axis: usize,
}

impl<'m> Thinning<'m> {
    fn of(repeat: Op<'m>) -> Option<Self> {
        (0..repeat.operand_count()).find_map(|entry| Self::at(repeat, entry))
    }

    fn at(repeat: Op<'m>, entry: usize) -> Option<Self> {
        let (before, after) = (repeat.body(0), repeat.body(1));
        let next = after.terminator().operand(entry);
        let Formula::Mask { input, mask: Mask { tensor, complement: true } } = Formula::defining(next)?
        else {
            return None;
        };
        let Formula::Broadcast { axis, .. } = Formula::defining(tensor)? else { return None };
        let (strike, exit) = (next.definition()?, after.arguments().position(|argument| argument == input)?);
        let is_only_multiplied = |value: Value<'m>, except: Op<'m>| {
            let (own, others): (Vec<_>, Vec<_>) = value.uses().into_iter().partition(|it| it.op == except);
            own.len() == 1 && others.iter().all(|it| multiplies_by_vector(it.op))
        };
        let fits = before.terminator().operand(exit + 1) == before.argument(entry)
            && is_only_multiplied(before.argument(entry), before.terminator())
            && is_only_multiplied(input, strike)
            && is_only_multiplied(next, after.terminator());
        fits.then_some(Self { repeat, entry, exit, strike, broadcast: tensor.definition()?, axis })
    }

    /// Adds two values to the loop: the vector of what is gone, and the count by which it is broadcast.
    fn rewrite(&self, module: &'m Module) {
        let Self { repeat, entry, exit, strike, broadcast, axis } = *self;
        let (before, after, matrix) = (repeat.body(0), repeat.body(1), repeat.operand(entry));
        let (struck, count) = (broadcast.operand(0), broadcast.operand(1));
        let masked = |b: Builder<'m>, [gone, count]: [Value<'m>; 2]| {
            let tensor = b.formula(Formula::Broadcast { input: gone, count, axis });
            let value = b.formula(Formula::Mask { input: matrix, mask: Mask { tensor, complement: true } });
            value.set_type(matrix.ty());
            value
        };

        let b = module.before(repeat);
        let sizes = b.sizes(matrix);
        repeat.append_operands([b.empty(struck.ty(), &[sizes[1 - axis]]), sizes[axis]]);
        let [tested, current] = [before, after]
            .map(|block| [struck, count].map(|like| block.add_argument(like.ty(), repeat.location())));
        before.terminator().append_operands(tested);

        let b = module.before(strike);
        let gone = b.overlay(current[0], struck);
        gone.set_type(struck.ty());
        // Either count may be 1, and stretch to the other.
        let next = [gone, b.select(b.compare(Compare::Eq, count, b.index(1)), current[1], count)];
        after.terminator().append_operands(next);
        module.replace(strike, &[masked(b, next)]);

        for (argument, carried) in [(before.argument(entry), tested), (after.argument(exit), current)] {
            let first = argument.block().first().expect("a block has a terminator");
            argument.replace_uses(masked(module.before(first), carried));
        }
        let (b, result) = (module.after(repeat), repeat.result(exit));
        let placeholder = b.dup(matrix);
        result.replace_uses(placeholder);
        let last = control::widen(module, repeat);
        placeholder.replace_uses(masked(b, [last[0], last[1]]));
    }
}

/// Whether an op is a product with a vector, or a transpose that only such products use.
fn multiplies_by_vector(op: Op<'_>) -> bool {
    match Formula::of(op) {
        Some(Formula::Multiply { .. }) => rank(op.result(0).ty()) == 1,
        Some(Formula::Transpose { .. }) => op.result(0).uses().iter().all(|it| multiplies_by_vector(it.op)),
        _ => false,
    }
}
