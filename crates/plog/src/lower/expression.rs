//! Expressions.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::list_type;
use blastoff_ir::{Builder, Compare, Value};

use super::INF;
use super::frame::Frame;
use super::heap::{Global, Kind as Owner};
use super::ops::Ops;
use crate::program::{Expression, ExpressionKind as Kind, Operator};
use crate::types::Type;

impl<'m> Frame<'_, 'm> {
    /// The value of an expression, unless it is a call that returns nothing.
    pub(super) fn evaluate(&self, b: Builder<'m>, expression: &Expression<'_>) -> Option<Value<'m>> {
        let b = self.at(b, expression.span);
        let values = |all: &[Expression<'_>]| all.iter().map(|it| self.value(b, it)).collect::<Vec<_>>();
        Some(match &expression.kind {
            Kind::Bool(value) => b.i64((*value).into()),
            Kind::Integer(value) => b.i64(*value),
            Kind::String(string) => b.i64(string.0 as i64),
            Kind::Graph(graph) => b.i64(*graph as i64),
            Kind::Infinity => b.i64(INF),
            Kind::Nil => self.nil(b, &expression.ty),
            Kind::Variable(variable) => self.read(b, *variable),
            Kind::Negate(operand) => self.negate(b, operand),
            Kind::Binary(operator, operands) if expression.ty == Type::Int => {
                self.arithmetic(b, *operator, operands)
            }
            Kind::Not(_) | Kind::Binary(..) => {
                b.convert(self.condition(b, expression), self.module.i64_type())
            }
            Kind::Property(owner, name) => {
                let (property, position) = self.property(b, owner, name);
                property.get(b, &[position])
            }
            Kind::List(items) => b.new_list(values(items)),
            Kind::Access(graph, element) => self.access(b, graph, element),
            Kind::Call(function, arguments) => return self.call(b, *function, &values(arguments)),
            Kind::Library(function, arguments) => return self.library(b, *function, arguments),
            Kind::Print(texts, arguments) => {
                self.print(b, texts, arguments.iter().map(|argument| &argument.ty).zip(values(arguments)));
                return None;
            }
        })
    }

    pub(super) fn value(&self, b: Builder<'m>, expression: &Expression<'_>) -> Value<'m> {
        self.evaluate(b, expression).expect("the checks found that this has a value")
    }

    pub(super) fn nil(&self, b: Builder<'m>, ty: &Type) -> Value<'m> {
        if ty.is_list() {
            b.op(graphblas::NEW_LIST).flag("nil", true).value(list_type(self.module))
        } else {
            b.nil()
        }
    }

    /// The value of an expression that is no list. If it is `NIL`, the program ends with a message.
    pub(super) fn not_nil(&self, b: Builder<'m>, expression: &Expression<'_>, message: &str) -> Value<'m> {
        let value = self.value(b, expression);
        if matches!(
            expression.kind,
            Kind::Nil
                | Kind::Variable(_)
                | Kind::Property(..)
                | Kind::Access(..)
                | Kind::Call(..)
                | Kind::Library(..)
        ) {
            let b = self.at(b, expression.span);
            b.check(b.is_not_nil(value), message, &[]);
        }
        value
    }

    /// A `bool` expression as an `i1`.
    pub(super) fn condition(&self, b: Builder<'m>, expression: &Expression<'_>) -> Value<'m> {
        let b = self.at(b, expression.span);
        let (operator, [left, right]) = match &expression.kind {
            Kind::Bool(value) => return b.bool(*value),
            Kind::Not(operand) => return b.not(self.condition(b, operand)),
            Kind::Binary(operator, operands) => (*operator, &**operands),
            _ => {
                let value = self.not_nil(b, expression, "this is NIL, which is neither true nor false");
                return b.convert(value, self.module.bool_type());
            }
        };
        let rest = |b| vec![self.condition(b, right)];
        match operator {
            Operator::And => b.if_else(self.condition(b, left), rest, |b| vec![b.bool(false)])[0],
            Operator::Or => b.if_else(self.condition(b, left), |b| vec![b.bool(true)], rest)[0],
            Operator::Equal => self.equal(b, left, right),
            Operator::Unequal => b.not(self.equal(b, left, right)),
            Operator::Less => self.order(b, Compare::Lt, [left, right]),
            Operator::AtMost => self.order(b, Compare::Le, [left, right]),
            Operator::Greater => self.order(b, Compare::Gt, [left, right]),
            Operator::AtLeast => self.order(b, Compare::Ge, [left, right]),
            Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide => {
                unreachable!("the checks found that this is a bool")
            }
        }
    }

    fn equal(&self, b: Builder<'m>, left: &Expression<'_>, right: &Expression<'_>) -> Value<'m> {
        let values = [left, right].map(|operand| self.value(b, operand));
        if left.ty.is_list() {
            return b.op(graphblas::LIST_EQUAL).operands(values).value(self.module.bool_type());
        }
        b.compare(Compare::Eq, values[0], values[1])
    }

    /// The vector of a property, and the position in it of a node or an edge, which must exist.
    pub(super) fn property<'n>(
        &self,
        b: Builder<'m>,
        owner: &Expression<'_>,
        name: &'n str,
    ) -> (Global<'n, 'm>, Value<'m>) {
        let (b, kind) = (self.at(b, owner.span), Owner::of(&owner.ty));
        let message = |state| format!("this {} {state}, so it has no property `{name}`", kind.noun());
        let position = self.not_nil(b, owner, &message("is NIL"));
        if self.program.deletes {
            b.check(b.is_nil(Global::Deleted(kind).get(b, &[position])), &message("was deleted"), &[]);
        }
        (Global::Property(kind, name), position)
    }
}
