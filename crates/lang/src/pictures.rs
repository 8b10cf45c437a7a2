//! Makes `write('g.svg', A)` a call of the library's `draw`.
//!
//! A picture's layout is BLAStoff code, which takes time to compile. So it is compiled only into a call whose path
//! can be seen to name one.

use blastoff_dialects::blastoff::Binary;

use crate::ast::{Expr, ExprKind, Operator, Statement};

/// The headings that `draw` takes, in the order of its last parameters.
const HEADINGS: [&str; 2] = ["colour", "size"];

/// Rewrites each statement that writes a picture and gives no positions. Says whether there was one.
pub(crate) fn redirect(statements: &mut [Statement]) -> bool {
    statements.iter_mut().fold(false, |found, statement| {
        found
            | match statement {
                Statement::Expression(call) => redirect_call(call),
                Statement::If { consequent, alternative, .. } => redirect(consequent) | redirect(alternative),
                Statement::Loop { body, .. } => redirect(body),
                _ => false,
            }
    })
}

/// `write(path, A[, names], 'size', s)` becomes `_draw(path, A, names, [], s)`.
fn redirect_call(call: &mut Expr) -> bool {
    let ExprKind::Call { callee, arguments } = &mut call.kind else { return false };
    if callee.text != "write" || arguments.len() < 2 || !names_picture(&arguments[0]) {
        return false;
    }
    let first_heading = 2 + arguments.len() % 2;
    let place = |pair: &[Expr]| match &pair[0].kind {
        ExprKind::Text(heading) => HEADINGS.iter().position(|it| it == heading),
        _ => None,
    };
    // Any other heading, or one that comes twice, is left for the writer to use or to refuse.
    let places: Option<Vec<_>> = arguments[first_heading..].chunks(2).map(place).collect();
    let Some(places) = places.filter(|it| matches!(it[..], [] | [_] | [0, 1] | [1, 0])) else { return false };

    let columns = arguments.split_off(first_heading).into_iter().skip(1).step_by(2);
    let nothing =
        || Expr { kind: ExprKind::Literal { rows: 0, columns: 0, entries: Vec::new() }, span: call.span };
    arguments.resize_with(3 + HEADINGS.len(), nothing);
    for (place, column) in places.into_iter().zip(columns) {
        arguments[3 + place] = column;
    }
    callee.text = "_draw".into();
    true
}

/// Whether a path ends in a text that says SVG, as `'g.svg'` and `name : '.svg?directed=no'` do.
fn names_picture(path: &Expr) -> bool {
    match &path.kind {
        ExprKind::Text(text) => {
            let text = text.to_lowercase();
            let (file, declared) = text.split_once('?').unwrap_or((&text, ""));
            if declared.contains("format=") {
                declared.contains("format=svg")
            } else {
                file.ends_with(".svg")
            }
        }
        ExprKind::Chain { links, .. } => links.last().is_some_and(|last| {
            last.operator == Operator::Binary(Binary::Stack) && names_picture(&last.operand)
        }),
        _ => false,
    }
}
