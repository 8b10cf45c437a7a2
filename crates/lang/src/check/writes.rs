//! Finds the parameters through which each function may change its caller's variables.
//!
//! A parameter is joined to the caller's variable until it is assigned as a whole. It is written if, while it
//! may be joined, a selection of it is assigned or it is passed on to a parameter that is written.

use blastoff_source::Problem;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Call;
use super::flow::{Flow, follow};
use crate::arguments::{Passing, passing};
use crate::ast::{Expr, ExprKind, Name};
use crate::names::Callee;
use crate::program::{FunctionId, Program, Scope};

type Parameter = (FunctionId, usize);

/// The written parameters of the program's own `functions`.
pub(super) fn written_parameters(program: &Program, functions: &[FunctionId]) -> FxHashSet<Parameter> {
    let mut uses = Uses { program, written: Vec::new(), passed_to: FxHashMap::default() };
    for &id in functions {
        let names = program[id].parameters.iter().map(|name| name.text.as_str());
        follow(&mut uses, &program[id].body, names.zip((0..).map(|position| (id, position))).collect());
    }
    let mut written = FxHashSet::default();
    while let Some(parameter) = uses.written.pop() {
        written.insert(parameter);
        uses.written.extend(uses.passed_to.remove(&parameter).unwrap_or_default());
    }
    written
}

struct Uses<'p> {
    program: &'p Program,
    written: Vec<Parameter>,
    /// For each parameter, those that are passed on to it.
    passed_to: FxHashMap<Parameter, Vec<Parameter>>,
}

impl<'p> Flow<'p> for Uses<'p> {
    /// The parameters that may still be joined.
    type Fact = FxHashMap<&'p str, Parameter>;

    fn join(mut first: Self::Fact, second: Self::Fact) -> Self::Fact {
        first.extend(second);
        first
    }

    fn unpacked(&mut self, variable: &'p Name, joined: &mut Self::Fact) {
        joined.remove(variable.text.as_str());
    }

    fn expression(&mut self, expression: &'p Expr, joined: &mut Self::Fact) {
        if let ExprKind::Chain { first, links } = &expression.kind {
            self.expression(first, joined);
            for link in links {
                if link.operator.short_circuits() {
                    self.expression(&link.operand, &mut joined.clone());
                } else {
                    self.expression(&link.operand, joined);
                }
            }
            return;
        }
        expression.each_child(&mut |child| self.expression(child, joined));
        match &expression.kind {
            ExprKind::Assign(assignment) if assignment.parts.is_empty() => {
                joined.remove(assignment.variable.text.as_str());
            }
            ExprKind::Assign(assignment) => {
                self.written.extend(joined.get(assignment.variable.text.as_str()))
            }
            ExprKind::Call { callee, arguments } => {
                let callee = self.program.callee(Scope::Program, &callee.text, arguments.len());
                let Some(Callee::Function(callee)) = callee else { return };
                for (position, variable) in references(arguments) {
                    self.passed_to.entry((callee, position)).or_default().extend(joined.get(variable));
                }
            }
            _ => {}
        }
    }
}

fn references(arguments: &[Expr]) -> impl Iterator<Item = (usize, &str)> {
    passing(arguments).into_iter().enumerate().filter_map(|(position, passing)| match passing {
        Passing::Reference(variable) => Some((position, variable)),
        _ => None,
    })
}

/// The error, if a call passes one variable as two arguments of which the callee may write one.
pub(super) fn aliasing(
    program: &Program,
    call: &Call<'_>,
    written: &FxHashSet<Parameter>,
) -> Option<Problem> {
    let Callee::Function(callee) = call.callee else { return None };
    let mut first_use = FxHashMap::default();
    references(call.arguments).find_map(|(position, variable)| {
        let first = *first_use.entry(variable).or_insert(position);
        let target =
            [first, position].into_iter().find(|&it| first != position && written.contains(&(callee, it)))?;
        let (function, parameter) = (&call.name.text, &program[callee].parameters[target]);
        let message = format!("`{variable}` is passed twice to `{function}`, which may write into it");
        let problem = Problem::error(call.arguments[position].span, message)
            .help("copy it into another variable, and pass the copy as one of the two");
        Some(problem.note(parameter.span, format!("`{function}` may write through `{}`", parameter.text)))
    })
}
