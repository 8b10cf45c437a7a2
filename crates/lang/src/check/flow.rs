//! Follows a fact forwards through statements, joining it where paths meet.

use crate::ast::{Expr, Name, Statement};

/// A fact that may hold at a point, and what changes it.
///
/// A loop is followed for one round. That is exact for a fact that statements only set or only clear.
pub(super) trait Flow<'p> {
    type Fact: Clone;

    /// What may hold after one path or the other.
    fn join(first: Self::Fact, second: Self::Fact) -> Self::Fact;

    fn expression(&mut self, _expression: &'p Expr, _fact: &mut Self::Fact) {}

    /// The step of a `for`.
    fn step(&mut self, step: &'p Expr, fact: &mut Self::Fact) {
        self.expression(step, fact);
    }

    /// One of the variables of `a, b = f(x);`, after the call.
    fn unpacked(&mut self, _variable: &'p Name, _fact: &mut Self::Fact) {}

    /// `#name;`.
    fn semiring(&mut self, _name: &'p Name, _fact: &mut Self::Fact) {}
}

pub(super) fn follow<'p, F: Flow<'p>>(flow: &mut F, statements: &'p [Statement], fact: F::Fact) {
    sequence(flow, statements, fact, &mut Jumps { breaks: None, continues: None });
}

/// What may hold at the jumps out of a loop's body.
struct Jumps<T> {
    breaks: Option<T>,
    continues: Option<T>,
}

/// Gives what may hold after the statements, or `None` if no path reaches their end.
fn sequence<'p, F: Flow<'p>>(
    flow: &mut F,
    statements: &'p [Statement],
    mut fact: F::Fact,
    jumps: &mut Jumps<F::Fact>,
) -> Option<F::Fact> {
    let join = |first: Option<F::Fact>, second| first.into_iter().chain(second).reduce(F::join);
    for statement in statements {
        match statement {
            Statement::Expression(expression) => flow.expression(expression, &mut fact),
            Statement::Unpack { variables, call } => {
                flow.expression(call, &mut fact);
                variables.iter().for_each(|variable| flow.unpacked(variable, &mut fact));
            }
            Statement::Use(name) => flow.semiring(name, &mut fact),
            Statement::If { condition, consequent, alternative } => {
                flow.expression(condition, &mut fact);
                let taken = sequence(flow, consequent, fact.clone(), jumps);
                fact = join(taken, sequence(flow, alternative, fact, jumps))?;
            }
            Statement::Loop { condition, body, step, .. } => {
                flow.expression(condition, &mut fact);
                let mut inner = Jumps { breaks: None, continues: None };
                let mut round = join(sequence(flow, body, fact.clone(), &mut inner), inner.continues);
                if let (Some(step), Some(round)) = (step, &mut round) {
                    flow.step(step, round);
                }
                fact = round.into_iter().chain(inner.breaks).fold(fact, F::join);
            }
            Statement::Break(_) => {
                jumps.breaks = join(jumps.breaks.take(), Some(fact));
                return None;
            }
            Statement::Continue(_) => {
                jumps.continues = join(jumps.continues.take(), Some(fact));
                return None;
            }
            Statement::Return(_, values) => {
                values.iter().for_each(|value| flow.expression(value, &mut fact));
                return None;
            }
        }
    }
    Some(fact)
}
