//! Warns of a `for` step such as `i += 1` where `+` is not addition.

use blastoff_dialects::blastoff::{Binary, CALLERS_SEMIRING};
use blastoff_source::{Problem, Span};
use rustc_hash::FxHashMap;

use super::flow::{Flow, follow};
use crate::ast::{Expr, ExprKind, Name, Operator};
use crate::names::Callee;
use crate::program::{FunctionId, Program, Scope};

/// The warnings for the top level and for the program's own `functions`.
pub(super) fn check(program: &Program, functions: &[FunctionId]) -> Vec<Problem> {
    let mut found = Found { program, function: None, steps: Vec::new(), calls: Vec::new() };
    follow(&mut found, &program.statements, None);
    for &id in functions {
        found.function = Some(id);
        follow(&mut found, &program[id].body, None);
    }
    let inherited = inherited(&found.calls);
    let warn = |(function, semiring, (counter, mark)): Under<'_, (&str, Span)>| {
        let semiring = if is_callers(semiring) { inherited.get(&function?)? } else { semiring };
        let warning = Problem::warning(mark, format!("under `#{}` this step does not add", semiring.text))
            .help(format!("`{counter}++` and `{counter} = {counter} .+ 1` add under every semiring"));
        Some(warning.note(semiring.span, "the semiring is chosen here"))
    };
    found.steps.into_iter().filter_map(warn).collect()
}

/// Something in a function or at the top level, with a semiring other than `#arithmetic` that it may be under.
type Under<'p, T> = (Option<FunctionId>, &'p Name, T);

/// For each function, such a semiring that `#_` may stand for.
fn inherited<'p>(calls: &[Under<'p, FunctionId>]) -> FxHashMap<FunctionId, &'p Name> {
    let (mut heirs, mut waiting) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
    for &(caller, semiring, callee) in calls {
        if is_callers(semiring) {
            heirs.entry(caller).or_default().push(callee);
        } else {
            waiting.push((callee, semiring));
        }
    }
    let mut inherited = FxHashMap::default();
    while let Some((function, semiring)) = waiting.pop() {
        inherited.insert(function, semiring);
        waiting.extend(heirs.remove(&Some(function)).into_iter().flatten().map(|heir| (heir, semiring)));
    }
    inherited
}

fn is_callers(semiring: &Name) -> bool {
    semiring.text == CALLERS_SEMIRING
}

struct Found<'p> {
    program: &'p Program,
    /// The one that is being followed.
    function: Option<FunctionId>,
    steps: Vec<Under<'p, (&'p str, Span)>>,
    calls: Vec<Under<'p, FunctionId>>,
}

impl<'p> Flow<'p> for Found<'p> {
    /// A semiring other than `#arithmetic` that may be in force.
    type Fact = Option<&'p Name>;

    fn join(first: Self::Fact, second: Self::Fact) -> Self::Fact {
        first.into_iter().chain(second).min_by_key(|semiring| is_callers(semiring))
    }

    fn semiring(&mut self, name: &'p Name, fact: &mut Self::Fact) {
        *fact = (name.text != "arithmetic").then_some(name);
    }

    fn expression(&mut self, expression: &'p Expr, fact: &mut Self::Fact) {
        let Some(semiring) = *fact else { return };
        expression.walk(&mut |inner| {
            if let ExprKind::Call { callee, arguments } = &inner.kind
                && let Some(Callee::Function(id)) =
                    self.program.callee(Scope::Program, &callee.text, arguments.len())
            {
                self.calls.push((self.function, semiring, id));
            }
        });
    }

    fn step(&mut self, step: &'p Expr, fact: &mut Self::Fact) {
        self.expression(step, fact);
        self.steps.extend(fact.zip(counting(step)).map(|(semiring, step)| (self.function, semiring, step)));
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
