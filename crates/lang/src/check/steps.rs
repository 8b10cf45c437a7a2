//! Warns of a `for` step such as `i += 1` where `+` is not addition.

use blastoff_dialects::blastoff::{Binary, CALLERS_SEMIRING};
use blastoff_source::{Problem, Span};

use super::Body;
use super::flow::{Flow, follow};
use crate::ast::{Expr, ExprKind, Name, Operator};

pub(super) fn check(body: Body<'_>) -> Vec<Problem> {
    let mut steps = Steps(Vec::new());
    follow(&mut steps, body.statements, None);
    steps.0
}

struct Steps(Vec<Problem>);

impl<'p> Flow<'p> for Steps {
    /// A semiring other than `#arithmetic` that may be in force.
    type Fact = Option<&'p Name>;

    fn join(first: Self::Fact, second: Self::Fact) -> Self::Fact {
        first.or(second)
    }

    fn semiring(&mut self, name: &'p Name, fact: &mut Self::Fact) {
        *fact = (name.text != "arithmetic" && name.text != CALLERS_SEMIRING).then_some(name);
    }

    fn step(&mut self, step: &'p Expr, fact: &mut Self::Fact) {
        let (Some(semiring), Some((counter, mark))) = (fact, counting(step)) else { return };
        let warning = Problem::warning(mark, format!("under `#{}` this step does not add", semiring.text))
            .help(format!("`{counter}++` and `{counter} = {counter} .+ 1` add under every semiring"));
        self.0.push(warning.note(semiring.span, "the semiring is chosen here"));
    }
}

/// The variable and the operator of `i += 1`, `i = i + 1` or `i = 1 + i`, with any literal for the 1.
fn counting(step: &Expr) -> Option<(&str, Span)> {
    const PLUS: Operator = Operator::Binary(Binary::Plus);
    let (counter, ExprKind::Assign(assignment)) = (step.assigned_variable()?, &step.kind) else {
        return None;
    };
    let literal = |it: &Expr| matches!(it.kind, ExprKind::Number(_)) || it.as_negated_number().is_some();
    let counts = |a: &Expr, b: &Expr| a.as_variable() == Some(counter) && literal(b);
    match (assignment.operator, &assignment.value.kind) {
        (Some(PLUS), _) if literal(&assignment.value) => Some((counter, assignment.mark)),
        (None, ExprKind::Chain { first, links }) => match links.as_slice() {
            [link]
                if link.operator == PLUS
                    && (counts(first, &link.operand) || counts(&link.operand, first)) =>
            {
                Some((counter, link.mark))
            }
            _ => None,
        },
        _ => None,
    }
}
