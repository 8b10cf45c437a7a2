//! Finds the reads of variables that cannot have a value yet.
//!
//! A read is refused only if no assignment stands before it in the text or shares a loop with it, so that it
//! fails whenever its statement runs. All other reads are checked at run time.

use blastoff_source::{Problem, Span, closest};
use rustc_hash::FxHashSet;

use super::Body;
use crate::ast::{Expr, ExprKind, Name, Statement};
use crate::program::Program;

/// The first such read of each variable.
pub(super) fn unset(body: Body<'_>) -> Vec<Name> {
    let assigned = body.parameters.iter().map(|parameter| parameter.text.as_str()).collect();
    let mut reads = Reads { assigned, unset: Vec::new(), in_loop: false };
    reads.statements(body.statements);
    reads.unset
}

struct Reads<'p> {
    /// The variables that may have a value here, or that were reported.
    assigned: FxHashSet<&'p str>,
    unset: Vec<Name>,
    in_loop: bool,
}

impl<'p> Reads<'p> {
    fn statements(&mut self, statements: &'p [Statement]) {
        for statement in statements {
            match statement {
                Statement::Expression(value) => self.expression(value),
                Statement::Return(_, values) => values.iter().for_each(|value| self.expression(value)),
                Statement::Unpack { variables, call } => {
                    self.expression(call);
                    self.assigned.extend(variables.iter().map(|variable| variable.text.as_str()));
                }
                Statement::If { condition, consequent, alternative } => {
                    self.expression(condition);
                    self.statements(consequent);
                    self.statements(alternative);
                }
                Statement::Loop { condition, body, step, .. } => {
                    self.expression(condition);
                    let outer = std::mem::replace(&mut self.in_loop, true);
                    if !outer {
                        self.assigned.extend(assigned_in(std::slice::from_ref(statement)));
                    }
                    self.statements(body);
                    step.iter().for_each(|step| self.expression(step));
                    self.in_loop = outer;
                }
                _ => {}
            }
        }
    }

    fn expression(&mut self, expression: &'p Expr) {
        match &expression.kind {
            ExprKind::Variable(name) => self.read(name, expression.span),
            ExprKind::Chain { first, links } => {
                self.expression(first);
                for link in links {
                    if link.operator.short_circuits() {
                        // The statement may run without this operand, so its reads are no certain errors.
                        link.operand.walk(&mut |inner| self.assigned.extend(inner.assigned_variable()));
                    } else {
                        self.expression(&link.operand);
                    }
                }
            }
            ExprKind::Assign(assignment) => {
                let Name { text, span } = &assignment.variable;
                expression.each_child(&mut |child| self.expression(child));
                if assignment.operator.is_some() || !assignment.parts.is_empty() {
                    self.read(text, *span);
                }
                self.assigned.insert(text);
            }
            _ => expression.each_child(&mut |child| self.expression(child)),
        }
    }

    fn read(&mut self, variable: &'p str, span: Span) {
        if self.assigned.insert(variable) {
            self.unset.push(Name { text: variable.into(), span });
        }
    }
}

/// The variables to which a plain `=` gives a value. Any other assignment needs one already.
fn assigned_in(statements: &[Statement]) -> FxHashSet<&str> {
    let mut variables = FxHashSet::default();
    for statement in statements {
        statement.walk_unpacked(&mut |variable| variables.extend([variable.text.as_str()]));
        statement.walk_expressions(&mut |expression| {
            if matches!(&expression.kind, ExprKind::Assign(assignment) if assignment.operator.is_none()) {
                variables.extend(expression.assigned_variable());
            }
        });
    }
    variables
}

/// The parameters of a body, and the variables that it assigns.
fn variables_of(body: Body<'_>) -> FxHashSet<&str> {
    let mut variables = assigned_in(body.statements);
    variables.extend(body.parameters.iter().map(|parameter| parameter.text.as_str()));
    variables
}

/// The error for a call of what is not a function, but may be a variable.
///
/// Any other hint comes first, since in `size = size(A)` the variable is not what was meant.
pub(super) fn refuse_call(program: &Program, body: Body<'_>, callee: &Name) -> Problem {
    let (name, problem) = (callee.text.as_str(), program.unknown_function(body.scope, callee));
    let is_variable = variables_of(body).contains(name);
    problem
        .or_help(is_variable.then(|| format!("a variable's entries are selected by `{name}[row, column]`")))
}

/// The error for a read that [`unset`] found.
pub(super) fn refuse_read(program: &Program, body: Body<'_>, variable: &Name) -> Problem {
    let name = variable.text.as_str();
    let known = variables_of(body);
    let help = if known.contains(name) {
        Some("it is assigned only later".to_owned())
    } else if body.function.is_some() && assigned_in(&program.statements).contains(name) {
        Some(format!("a function does not see top-level variables; pass `{name}` as an argument"))
    } else if let Some(meant) = closest(name, known.into_iter().chain(["inf"])) {
        Some(format!("did you mean `{meant}`?"))
    } else if program.is_function(body.scope, name) {
        Some(format!("`{name}` is a function, and is called as `{name}(...)`"))
    } else {
        matches!(name, "true" | "false").then(|| "true is `1`, and false is `0`".to_owned())
    };
    Problem::error(variable.span, format!("the variable `{name}` has no value")).maybe_help(help)
}
