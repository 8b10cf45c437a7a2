//! `graphblas-fixpoints`: gives a loop the cheapest form that the laws of its formulas allow.
//!
//! 1. [`trace`] copies out one round as straight-line code, and [`round`] tells what in it is steady, what counts,
//!    and what is an entry-wise formula of the loop's tensors and their products.
//! 2. [`model`] says what such formulas do at one position, and [`logic`] proves laws of that. Nothing is matched
//!    by its spelling.
//! 3. If only the [`limit`] of the rounds can be seen, the loop first tries to reach it by a `graphblas.fixpoint`.
//! 4. Whether or not, its rounds work only on the [`changes`] of the round before, if they do not already.
//!
//! The loop itself stays as it was written, and does whatever the other forms decline to do.

mod changes;
mod limit;
mod logic;
mod model;
mod replay;
mod round;
mod trace;

use blastoff_dialects::ops::{graphblas, scf};
use blastoff_dialects::types::is_sparse;
use blastoff_ir::{Compare, Diagnostic, Module, Op, TypeKind, Value};

use self::changes::Changes;
use self::limit::Limit;
use self::round::{Product, Round};
use self::trace::{Assumptions, Trace};
use crate::effects::{Effects, is_loop};
use crate::ring::Operator;
use crate::{Options, expand, simplify};

/// What keeps a loop from a better form.
struct Obstacle<'m> {
    op: Option<Op<'m>>,
    reason: &'static str,
}

impl<'m> Obstacle<'m> {
    fn at(op: impl Into<Option<Op<'m>>>, reason: &'static str) -> Self {
        Self { op: op.into(), reason }
    }
}

/// Rewrites each innermost loop that carries a tensor and holds a product.
pub fn fixpoints(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    let is_candidate = |op: Op<'_>| {
        op.name() == scf::WHILE
            && op.results().any(|result| is_sparse(result.ty()))
            && op.contains(|inner| inner.name() == graphblas::MATRIX_MULTIPLY_GENERIC)
            && !op.contains(is_loop)
    };
    for function in crate::open_functions(module) {
        let loops = function.find_all(is_candidate);
        loops.iter().for_each(|&repeat| expand::separate_masks(module, &effects, repeat));
        if loops.into_iter().filter(|&repeat| rewrite(module, &effects, options, repeat)).count() > 0 {
            simplify::function(module, &effects, function);
        }
    }
    Ok(())
}

/// Says whether the loop was changed.
fn rewrite<'m>(module: &'m Module, effects: &Effects<'m>, options: Options, repeat: Op<'m>) -> bool {
    let product = repeat.find_all(|op| op.name() == graphblas::MATRIX_MULTIPLY_GENERIC)[0];
    let explain = |form: &str, missed: Option<(&str, &Obstacle<'m>)>| {
        let op = missed.and_then(|(_, obstacle)| obstacle.op).filter(|op| op.location().span().is_some());
        let reason =
            missed.map(|(better, obstacle)| format!("; it cannot {better}, since {}", obstacle.reason));
        options.remark_from(module, repeat, op.unwrap_or(product), || {
            format!("this loop {form}{}", reason.unwrap_or_default())
        });
    };
    let as_written =
        |obstacle: &Obstacle<'m>| explain("runs as it is written", Some(("work on what changed", obstacle)));
    let (trace, constants) = Trace::going_on(module, repeat, Assumptions::default());
    let round = match Round::new(trace, repeat.body(1), effects) {
        Ok(round) if as_truth(round.goes_on) == Some(true) => round,
        other => {
            other.err().inspect(as_written);
            return false;
        }
    };
    // Tests such as `any` have two forms if a background is not known while compiling. The limit needs the usual one.
    let usual = Some(round.usual_backgrounds()).filter(|assumed| !assumed.is_empty()).and_then(|assumed| {
        let (trace, constants) = Trace::going_on(module, repeat, assumed);
        Some((Round::new(trace, repeat.body(1), effects).ok()?, constants))
    });
    let (narrowed, constants) =
        usual.as_ref().map_or((&round, &constants), |(round, constants)| (round, constants));
    let (limit, changes) = (Limit::of(module, effects, repeat, narrowed, constants), Changes::of(&round));
    let counting = matches!(&changes, Ok(Some(changes)) if changes.keeps_truths()).then(|| {
        let (mut trace, _) = Trace::going_on(module, repeat, Assumptions::default());
        changes::count_terms(module, &mut trace);
        Round::new(trace, repeat.body(1), effects).ok()
    });
    let counted = counting.iter().flatten().find_map(|round| Changes::of(round).ok().flatten());
    let changes = counted.map_or(changes, |counted| Ok(Some(counted)));
    match (&limit, &changes) {
        (Ok(limit), _) => explain(limit.description(), None),
        (Err(obstacle), Ok(changes)) => {
            let form = if changes.is_some() {
                "works on what changed"
            } else {
                "works on what changed as it is written"
            };
            // Sums have no order, and where all values are alike the rounds are already that of nearest first.
            let has_order = |product: &Product<'m>| {
                let plus = Operator::of_region(product.semiring.sum.add);
                matches!(plus, Some(Operator::Min | Operator::Max)) && product.semiring.uniform.is_none()
            };
            explain(form, round.products().iter().any(has_order).then_some(("go nearest first", obstacle)));
        }
        (_, Err(obstacle)) => as_written(obstacle),
    }
    let changes = changes.ok().flatten();
    changes.iter().for_each(|changes| changes.emit(module, repeat));
    limit.iter().for_each(|limit| limit.emit(module, repeat));
    changes.is_some() || limit.is_ok()
}

fn as_truth(value: Value<'_>) -> Option<bool> {
    let constant = value.constant().filter(|_| value.ty().kind() == TypeKind::Integer(1))?;
    Some(constant.as_integer()? != 0)
}

/// A constant that a float holds exactly.
fn as_number(value: Value<'_>) -> Option<f64> {
    let constant = value.constant()?;
    let whole = constant.as_integer().filter(|whole| whole.unsigned_abs() < 1 << 53);
    whole.map(|whole| whole as f64).or(constant.as_float())
}

fn is_true_of(how: Compare, a: f64, b: f64) -> bool {
    match how {
        Compare::Eq => a == b,
        Compare::Ne => a != b,
        Compare::Lt => a < b,
        Compare::Le => a <= b,
        Compare::Gt => a > b,
        Compare::Ge => a >= b,
        Compare::Apart => a.partial_cmp(&b).is_some_and(std::cmp::Ordering::is_ne),
    }
}
