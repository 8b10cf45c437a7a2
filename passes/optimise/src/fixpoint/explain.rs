//! Tells which form a loop was given, and what kept it from a better one.

use blastoff_dialects::formula::Formula;
use blastoff_ir::{Diagnostic, Module, Op, Severity};

use super::{Form, Obstacle};
use crate::Options;
use crate::costs::wording::on_line;
use crate::ring::Operator;

/// A remark on any loop, and a note on one that seeks least or greatest values more slowly than it could.
pub(super) fn explain<'m>(module: &'m Module, options: Options, repeat: Op<'m>, form: Form<'m>) {
    let products = repeat.find_all(|op| matches!(Formula::of(op), Some(Formula::Multiply { .. })));
    let seeks_best = products.iter().any(|&product| has_order(product));
    let (done, missed) = match form {
        Form::Limit(description) => (description, None),
        Form::Changes(obstacle) => {
            ("works on what changed", seeks_best.then_some(("go nearest first", obstacle)))
        }
        Form::SparseAsWritten(obstacle) => {
            ("works on what changed as it is written", seeks_best.then_some(("go nearest first", obstacle)))
        }
        Form::AsWritten(obstacle) => ("runs as it is written", Some(("work on what changed", obstacle))),
    };
    let Some((better, Obstacle { op, reason, advice })) = missed else {
        return options.remark_at(module, repeat, products[0], || format!("this loop {done}"));
    };
    let culprit = op.filter(|op| op.location().span().is_some()).unwrap_or(products[0]);
    options.remark_at(module, repeat, culprit, || {
        format!("this loop {done}; it cannot {better}, since {reason}")
    });

    let cost = match form {
        Form::AsWritten(_) => "is not limited to what changed",
        // Most loops that see their rounds mean to, as one of a few hops does.
        _ if advice.is_none() => return,
        _ => "may improve each entry many times",
    };
    if seeks_best && repeat.location().library_span().is_none() {
        options.note(module, || {
            let message = format!("the loop{} {cost}, because {reason}", on_line(repeat));
            let hint = advice.map(|advice| advice.text(options.notation).to_owned());
            Diagnostic { hint, ..Diagnostic::new(Severity::Note, culprit.location().span(), message) }
        });
    }
}

/// Whether a product's results can be put in order. Sums have none, and where all values are alike the rounds are already
/// those of nearest first.
fn has_order(product: Op<'_>) -> bool {
    let Some(Formula::Multiply { semiring, .. }) = Formula::of(product) else { return false };
    matches!(Operator::of_region(semiring.sum.add), Some(Operator::Min | Operator::Max))
        && semiring.uniform.is_none()
}
