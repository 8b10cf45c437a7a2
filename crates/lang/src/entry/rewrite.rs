//! The statements that take an entry's variables in, and those that give them back.

use std::collections::BTreeSet;

use blastoff_abi::Form;
use blastoff_source::Span;

use super::Variable;
use crate::ast::{Assignment, Expr, ExprKind, Name, Number, Statement};
use crate::call::{background, call, input, number};
use crate::check::Facts;
use crate::names::Callee;
use crate::program::{Program, Scope};

/// The variable that says which `#name;` ran last. No name of the user's begins with `_`.
pub(super) const SEMIRING: &str = "_semiring";
/// The variable that takes the value of the entry's last expression.
pub(super) const SHOWN: &str = "_shown";

/// Gives a variable its earlier value. A number becomes a literal, so that it is folded as in a whole program.
pub(super) fn take_in(span: Span, position: i64, variable: &Variable<'_>) -> Statement {
    let Variable { name, parameter, is_graph } = variable;
    let value = match parameter.form {
        Form::Number => number(span, background(parameter)),
        _ if *is_graph => call(span, "_asGraph", [input(span, position, parameter)]),
        _ => input(span, position, parameter),
    };
    assign(name, value)
}

/// The variables that some statements assign, or pass to a function that may write into them.
pub(super) fn changed_variables(
    program: &Program,
    facts: &Facts,
    statements: &[Statement],
) -> BTreeSet<String> {
    let mut changed = BTreeSet::new();
    for statement in statements {
        statement.walk_unpacked(&mut |variable| changed.extend([variable.text.clone()]));
        statement.walk_expressions(&mut |expression| match &expression.kind {
            ExprKind::Assign(assignment) => changed.extend([assignment.variable.text.clone()]),
            ExprKind::Call { callee, arguments } => {
                let callee = program.callee(Scope::Program, &callee.text, arguments.len());
                let Some(Callee::Function(id)) = callee else { return };
                let written = arguments.iter().zip(0..).filter(|&(_, at)| facts.writes.contains(&(id, at)));
                changed.extend(written.filter_map(|(argument, _)| argument.as_variable()).map(String::from));
            }
            _ => {}
        });
    }
    changed
}

/// If the last statement is an expression that is no assignment, assigns it to [`SHOWN`]. Says whether it was.
pub(super) fn keep_last_value(statements: &mut Vec<Statement>) -> bool {
    let is_value = |last: &mut Statement| matches!(last, Statement::Expression(value) if !matches!(value.kind, ExprKind::Assign(_)));
    let Some(Statement::Expression(value)) = statements.pop_if(is_value) else { return false };
    statements.push(assign(SHOWN, value));
    true
}

/// Makes each `return` output the `variables`, and each `#name;` record its place in the list of `semirings`.
pub(super) fn with_exits(
    statements: Vec<Statement>,
    variables: &[String],
    semirings: &mut Vec<Name>,
) -> Vec<Statement> {
    let mut rewritten = Vec::new();
    for mut statement in statements {
        let mut rewrite =
            |inner: &mut Vec<_>| *inner = with_exits(std::mem::take(inner), variables, semirings);
        match &mut statement {
            Statement::If { consequent, alternative, .. } => {
                [consequent, alternative].into_iter().for_each(rewrite)
            }
            Statement::Loop { body, .. } => rewrite(body),
            Statement::Use(name) => {
                rewritten.push(assign(SEMIRING, number(name.span, Number::Integer(semirings.len() as i64))));
                semirings.push(name.clone());
            }
            Statement::Return(span, values) => {
                // What is returned may itself assign.
                rewritten.extend(std::mem::take(values).into_iter().map(Statement::Expression));
                rewritten
                    .extend((0..).zip(variables).map(|(position, name)| give_back(*span, position, name)));
            }
            _ => {}
        }
        rewritten.push(statement);
    }
    rewritten
}

/// `if (_isSet('variable')) { _output(position); _output(variable); }`
fn give_back(span: Span, position: i64, variable: &str) -> Statement {
    let expression = |kind| Expr { kind, span };
    let outputs = [number(span, Number::Integer(position)), expression(ExprKind::Variable(variable.into()))];
    Statement::If {
        condition: call(span, "_isSet", [expression(ExprKind::Text(variable.into()))]),
        consequent: outputs.map(|value| Statement::Expression(call(span, "_output", [value]))).into(),
        alternative: Vec::new(),
    }
}

fn assign(variable: &str, value: Expr) -> Statement {
    let span = value.span;
    let variable = Name { text: variable.into(), span };
    let assignment =
        Assignment { variable, parts: Vec::new(), target: span, operator: None, mark: span, value };
    Statement::Expression(Expr { kind: ExprKind::Assign(Box::new(assignment)), span })
}
