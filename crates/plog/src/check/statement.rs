//! Blocks and statements.

use blastoff_source::{Problem, Span};

use super::Checker;
use crate::program::{Block, Expression, ExpressionKind, Statement, Target};
use crate::syntax::{self, Statement as Written};
use crate::types::Type;

impl<'s> Checker<'_, 's> {
    pub(super) fn block(&mut self, block: &syntax::Block<'s>) -> Block<'s> {
        self.scoped(|checker| {
            let mut variables = Vec::new();
            for declaration in &block.declarations {
                let ty = checker.ty(&declaration.ty);
                variables.extend(
                    declaration.names.iter().map(|&name| checker.declare(name, ty.clone(), "variable")),
                );
            }
            let statements: Vec<_> = block.statements.iter().map(|it| checker.statement(it)).collect();
            Block { variables, may_return: statements.iter().any(Statement::may_return), statements }
        })
    }

    fn statement(&mut self, statement: &Written<'s>) -> Statement<'s> {
        match statement {
            Written::Assign { targets, value } => {
                let value = if targets.is_empty() { self.expression(value) } else { self.value(value) };
                let targets = targets.iter().filter_map(|target| self.target(target, &value)).collect();
                Statement::Assign { targets, value }
            }
            Written::Return { value, span } => Statement::Return(self.returned(value.as_ref(), *span)),
            Written::If { condition, then, otherwise } => Statement::If {
                condition: self.typed(condition, &Type::Bool, "`if`"),
                then: self.block(then),
                otherwise: self.block(otherwise),
            },
            Written::While { condition, body } => Statement::While {
                condition: self.typed(condition, &Type::Bool, "`while`"),
                body: self.block(body),
            },
            Written::For(written) => {
                let range = Box::new(self.range(written));
                self.scoped(|checker| {
                    let variable = checker.declare(written.variable, written.ty.ty.clone(), "variable");
                    Statement::For { variable, range, body: checker.block(&written.body) }
                })
            }
            Written::Graph(scope) => Statement::Graph(self.graph_scope(scope)),
            Written::Block(block) => Statement::Block(self.block(block)),
        }
    }

    fn target(&mut self, target: &syntax::Expression<'s>, value: &Expression<'s>) -> Option<Target<'s>> {
        let Expression { kind, ty, span } = self.expression(target);
        let (user, target) = match kind {
            ExpressionKind::Variable(variable) => {
                self.variables[variable.0].is_assigned = true;
                ("the variable", Target::Variable(variable))
            }
            ExpressionKind::Property(owner, name) => ("a property", Target::Property(*owner, name)),
            _ if ty == Type::Unknown => return None,
            _ => {
                self.report(Problem::error(span, "only a variable or a property can be assigned to"));
                return None;
            }
        };
        self.require(value, &ty, user);
        Some(target)
    }

    fn returned(&mut self, value: Option<&syntax::Expression<'s>>, span: Span) -> Option<Expression<'s>> {
        let value = value.map(|value| self.expression(value));
        let found = value.as_ref().map_or(&Type::Void, |value| &value.ty);
        if !found.fits(&self.result) {
            let message = format!(
                "the function returns {}, but this is {}",
                self.result.described(),
                found.described()
            );
            let help =
                (self.result == Type::Void).then(|| format!("write `return {found}` after its parameters"));
            self.report(
                Problem::error(value.as_ref().map_or(span, |value| value.span), message).maybe_help(help),
            );
        }
        value
    }
}
