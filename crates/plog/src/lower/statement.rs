//! Statements. Control flow in `scf` has no way out, so a `return` sets a flag, which all that follows it tests.

use blastoff_ir::{self as ir, Builder, Compare, Value};

use super::frame::{Frame, Place};
use crate::program::{Block, Function, Statement, Target, VariableId};
use crate::types::Type;

/// How a function is left.
#[derive(Clone, Copy)]
struct Exit<'m> {
    /// Whether no `return` has been reached.
    running: ir::Variable<'m>,
    result: Option<Place<'m>>,
}

impl<'m> Exit<'m> {
    /// Whether a loop with this body goes on, which a `test` decides unless the body has returned.
    fn goes_on(
        self,
        b: Builder<'m>,
        body: &Block<'_>,
        test: impl FnOnce(Builder<'m>) -> Value<'m>,
    ) -> Value<'m> {
        if !body.may_return {
            return test(b);
        }
        b.if_else(self.running.get(b), |b| vec![test(b)], |b| vec![b.bool(false)])[0]
    }
}

impl<'m> Frame<'_, 'm> {
    /// Lowers the body of a function, and gives its result. That is `NIL` if no `return` is reached.
    pub(super) fn body(
        &self,
        b: Builder<'m>,
        function: &Function<'_>,
        arguments: &[Value<'m>],
    ) -> Option<Value<'m>> {
        for (number, &argument) in arguments.iter().enumerate() {
            self.bind(b, VariableId(number), argument);
        }
        let result = (function.result != Type::Void).then(|| Place::new(b, self.nil(b, &function.result)));
        self.block(b, &function.body, Exit { running: b.variable(b.bool(true)), result });
        result.map(|result| result.get(b))
    }

    fn block(&self, b: Builder<'m>, block: &Block<'_>, exit: Exit<'m>) {
        self.scoped(|| {
            block.variables.iter().for_each(|&variable| self.declare(b, variable));
            let lower = |b, run: &[Statement<'_>]| run.iter().for_each(|it| self.statement(b, it, exit));
            let mut runs = block.statements.split_inclusive(Statement::may_return);
            lower(b, runs.next().unwrap_or_default());
            for run in runs {
                b.when(exit.running.get(b), |b| lower(b, run));
            }
        });
    }

    fn statement(&self, b: Builder<'m>, statement: &Statement<'_>, exit: Exit<'m>) {
        match statement {
            Statement::Assign { targets, value } => {
                if let Some(value) = self.evaluate(b, value) {
                    targets.iter().rev().for_each(|target| self.assign(b, target, value));
                }
            }
            Statement::Return(value) => {
                let value = value.as_ref().and_then(|value| self.evaluate(b, value));
                if let Some((result, value)) = exit.result.zip(value) {
                    result.set(b, value);
                }
                exit.running.set(b, b.bool(false));
            }
            Statement::If { condition, then, otherwise } if otherwise.statements.is_empty() => {
                b.when(self.condition(b, condition), |b| self.block(b, then, exit));
            }
            Statement::If { condition, then, otherwise } => {
                let branch = |b, block| {
                    self.block(b, block, exit);
                    Vec::new()
                };
                b.if_else(self.condition(b, condition), |b| branch(b, then), |b| branch(b, otherwise));
            }
            Statement::While { condition, body } => {
                let round = |b, _: &[_]| {
                    self.block(b, body, exit);
                    Vec::new()
                };
                b.while_loop(&[], |b, _| exit.goes_on(b, body, |b| self.condition(b, condition)), round);
            }
            Statement::For { variable, range, body } => {
                let (sequence, b) = (self.sequence(b, range), self.at(b, range.span));
                let ty = self.ty(self.type_of(*variable)).expect("a variable has a value");
                b.while_loop(
                    &[b.i64(0)],
                    |b, place| {
                        exit.goes_on(b, body, |b| b.compare(Compare::Lt, place[0], sequence.length(b)))
                    },
                    |b, place| {
                        self.bind(b, *variable, sequence.item(b, place[0], ty));
                        self.block(b, body, exit);
                        vec![b.addi(place[0], b.i64(1))]
                    },
                );
                sequence.free(b);
            }
            Statement::Graph(scope) => self.graph_scope(b, scope),
            Statement::Block(block) => self.block(b, block, exit),
        }
    }

    fn assign(&self, b: Builder<'m>, target: &Target<'_>, value: Value<'m>) {
        match target {
            Target::Variable(variable) => self.write(b, *variable, value),
            Target::Property(owner, name) => {
                let (property, position) = self.property(b, owner, name);
                property.set(self.at(b, owner.span), &[position], value);
            }
        }
    }
}
