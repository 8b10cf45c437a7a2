//! Warns of a count or a sum that is given to `print`, which would write it as a byte.

use blastoff_dialects::blastoff::{Binary, Unary};
use blastoff_source::Problem;

use super::Call;
use crate::ast::{Expr, ExprKind, Operator};
use crate::names::Callee;
use crate::program::{Program, Scope};

/// The functions whose result is surely not meant as a character.
const MEASURES: [&str; 5] = ["any", "argc", "clock", "nnz", "sum"];

/// The warnings for a call, if it is one of `print`.
pub(super) fn check(program: &Program, call: &Call<'_>) -> Vec<Problem> {
    let (Callee::Intrinsic("print"), [text]) = (call.callee, call.arguments) else { return Vec::new() };
    let scope = call.caller.map_or(Scope::Program, |caller| program.scope_of(caller.into()));
    let warn = |piece: &Expr| {
        Problem::warning(piece.span, "`print` writes this number as a byte, not as digits")
            .help("`str(x)` makes text of a number, and `printM(x)` prints one")
    };
    pieces(text).into_iter().filter(|piece| is_measure(program, scope, piece)).map(warn).collect()
}

/// The operands of `a : b : c`, or else the expression itself.
fn pieces(text: &Expr) -> Vec<&Expr> {
    match &text.kind {
        ExprKind::Chain { first, links }
            if links.iter().all(|link| link.operator == Operator::Binary(Binary::Stack)) =>
        {
            [&**first].into_iter().chain(links.iter().map(|link| &link.operand)).collect()
        }
        _ => vec![text],
    }
}

fn is_measure(program: &Program, scope: Scope, piece: &Expr) -> bool {
    match &piece.kind {
        ExprKind::Call { callee, arguments } => matches!(
            program.callee(scope, &callee.text, arguments.len()),
            Some(Callee::Intrinsic(name)) if MEASURES.contains(&name)
        ),
        ExprKind::Select { source, .. } => is_measure(program, scope, source),
        ExprKind::Unary { operator, .. } => matches!(operator, Unary::Size),
        _ => false,
    }
}
