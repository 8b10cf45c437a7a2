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
mod explain;
mod limit;
mod logic;
mod model;
mod replay;
mod round;
mod trace;

use blastoff_dialects::ops::{graphblas, scf};
use blastoff_dialects::types::is_sparse;
use blastoff_ir::{Compare, Diagnostic, Mapping, Module, Op, TypeKind, Value};

use self::changes::Changes;
use self::explain::explain;
use self::limit::Limit;
use self::round::Round;
use self::trace::{Assumptions, Trace};
use crate::costs::wording::Advice;
use crate::effects::{Effects, is_loop};
use crate::{Options, expand, simplify};

/// What keeps a loop from a better form.
#[derive(Clone, Copy)]
struct Obstacle<'m> {
    op: Option<Op<'m>>,
    reason: &'static str,
    /// How the user could remove it.
    advice: Option<Advice>,
}

impl<'m> Obstacle<'m> {
    fn at(op: impl Into<Option<Op<'m>>>, reason: &'static str) -> Self {
        Self { op: op.into(), reason, advice: None }
    }

    fn advised(self, advice: impl Into<Option<Advice>>) -> Self {
        Self { advice: advice.into(), ..self }
    }
}

/// The best form that a loop can take, with what keeps it from the next better.
#[derive(Clone, Copy)]
enum Form<'m> {
    /// It goes straight to its limit, in the way that is described.
    Limit(&'static str),
    Changes(Obstacle<'m>),
    /// Its rounds cost only their changes already.
    SparseAsWritten(Obstacle<'m>),
    AsWritten(Obstacle<'m>),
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
    let tracer = Tracer { module, effects, repeat };
    let (round, constants) = match tracer.round(Assumptions::default(), |_| {}) {
        Ok(traced) if as_truth(traced.0.goes_on) == Some(true) => traced,
        Ok(_) => return false,
        Err(obstacle) => {
            explain(module, options, repeat, Form::AsWritten(obstacle));
            return false;
        }
    };
    let usual = tracer.with_usual_backgrounds(&round);
    let (narrowed, constants) =
        usual.as_ref().map_or((&round, &constants), |(round, constants)| (round, constants));
    let (limit, changes) = (Limit::of(module, effects, repeat, narrowed, constants), Changes::of(&round));
    let counting =
        changes.iter().flatten().filter(|it| it.keeps_truths()).find_map(|_| tracer.counting_terms());
    let changes = match counting.as_ref().map(Changes::of) {
        Some(Ok(Some(counted))) => Ok(Some(counted)),
        _ => changes,
    };
    let form = match (&limit, &changes) {
        (Ok(limit), _) => Form::Limit(limit.description()),
        (Err(obstacle), Ok(Some(_))) => Form::Changes(*obstacle),
        (Err(obstacle), Ok(None)) => Form::SparseAsWritten(*obstacle),
        (_, Err(obstacle)) => Form::AsWritten(*obstacle),
    };
    explain(module, options, repeat, form);
    let changes = changes.ok().flatten();
    changes.iter().for_each(|changes| changes.emit(module, repeat));
    limit.iter().for_each(|limit| limit.emit(module, repeat));
    changes.is_some() || limit.is_ok()
}

/// Copies out the round of one loop, in each of the ways that its forms need.
struct Tracer<'a, 'm> {
    module: &'m Module,
    effects: &'a Effects<'m>,
    repeat: Op<'m>,
}

impl<'m> Tracer<'_, 'm> {
    /// A round after which the loop goes on, and the values that are constant in such a round.
    fn round(
        &self,
        assumed: Assumptions<'m>,
        edit: impl FnOnce(&mut Trace<'m>),
    ) -> Result<(Round<'m>, Mapping<'m>), Obstacle<'m>> {
        let (mut trace, constants) = Trace::going_on(self.module, self.repeat, assumed);
        edit(&mut trace);
        Ok((Round::new(trace, self.repeat.body(1), self.effects)?, constants))
    }

    /// Tests such as `any` have two forms if a background is not known while compiling. The limit needs the usual one.
    fn with_usual_backgrounds(&self, round: &Round<'m>) -> Option<(Round<'m>, Mapping<'m>)> {
        let assumed = Some(round.usual_backgrounds()).filter(|assumed| !assumed.is_empty())?;
        self.round(assumed, |_| {}).ok()
    }

    /// The round with its products of truth values as counts, which can follow an operand that loses entries.
    fn counting_terms(&self) -> Option<Round<'m>> {
        Some(self.round(Assumptions::default(), |trace| changes::count_terms(self.module, trace)).ok()?.0)
    }
}

fn as_truth(value: Value<'_>) -> Option<bool> {
    let constant = value.constant().filter(|_| value.ty().kind() == TypeKind::Integer(1))?;
    Some(constant.as_integer()? != 0)
}

/// A constant that a float holds exactly.
fn as_exact_float(value: Value<'_>) -> Option<f64> {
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
