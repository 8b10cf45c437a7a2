//! The types of expressions.

use blastoff_source::{Problem, Span};

use super::{Checker, Names, undefined};
use crate::program::{Expression, ExpressionKind as Kind, Operator};
use crate::syntax::{self, ExpressionKind as Written, Name};
use crate::types::Type;

/// What stands for an expression that has been reported.
pub(super) const WRONG: (Kind<'_>, Type) = (Kind::Nil, Type::Unknown);

impl<'s> Checker<'_, 's> {
    /// Checks an expression, which may be a call that returns nothing.
    pub(super) fn expression(&mut self, expression: &syntax::Expression<'s>) -> Expression<'s> {
        let span = expression.span;
        let (kind, ty) = match &expression.kind {
            Written::Bool(value) => (Kind::Bool(*value), Type::Bool),
            Written::Integer(value) => (Kind::Integer(*value), Type::Int),
            Written::String(text) => (Kind::String(self.string(text)), Type::String),
            Written::Infinity => (Kind::Infinity, Type::Int),
            Written::Nil(ty) => (Kind::Nil, self.ty(ty)),
            Written::Variable(name) => return self.named(*name),
            Written::Negate(operand) => {
                (Kind::Negate(self.typed(operand, &Type::Int, "`-`").into()), Type::Int)
            }
            Written::Not(operand) => (Kind::Not(self.typed(operand, &Type::Bool, "`!`").into()), Type::Bool),
            Written::Binary(operator, operands) => self.binary(*operator, operands, span),
            Written::Property(owner, name) => (self.property(owner, name.text), Type::Int),
            Written::Call(name, arguments) => self.call(*name, arguments, span),
            Written::List(ty, items) => {
                let ty = self.ty(ty);
                (Kind::List(items.iter().map(|item| self.typed(item, &ty, "this list")).collect()), ty.list())
            }
            Written::Access(graph, element) => {
                let ty = if matches!(element, syntax::Element::Node(_)) { Type::Node } else { Type::Edge };
                (Kind::Access(self.graph(*graph).into(), self.element(element).into()), ty)
            }
        };
        Expression { kind, ty, span }
    }

    /// Checks an expression that must have a value.
    pub(super) fn value(&mut self, expression: &syntax::Expression<'s>) -> Expression<'s> {
        let mut checked = self.expression(expression);
        if checked.ty == Type::Void {
            self.report(Problem::error(
                checked.span,
                "a value is needed here, but this function returns none",
            ));
            checked.ty = Type::Unknown;
        }
        checked
    }

    /// Checks an expression of which `user` needs a certain type.
    pub(super) fn typed(
        &mut self,
        expression: &syntax::Expression<'s>,
        ty: &Type,
        user: &str,
    ) -> Expression<'s> {
        let checked = self.value(expression);
        self.require(&checked, ty, user);
        checked
    }

    pub(super) fn require(&mut self, expression: &Expression<'s>, ty: &Type, user: &str) {
        if !expression.ty.fits(ty) {
            self.refuse(expression, &ty.described(), user);
        }
    }

    /// Reports that an expression is not what its `user` needs, unless it has been reported already.
    pub(super) fn refuse(&mut self, expression: &Expression<'s>, wanted: &str, user: &str) {
        if expression.ty != Type::Unknown {
            let message = format!("{user} needs {wanted}, but this is {}", expression.ty.described());
            self.report(Problem::error(expression.span, message));
        }
    }

    /// A variable, or else a graph.
    pub(super) fn named(&mut self, name: Name<'s>) -> Expression<'s> {
        let (kind, ty) = if let Some((variable, ty)) = self.variable(name) {
            (Kind::Variable(variable), ty.clone())
        } else if let Some(graph) = self.graphs.get(name.text) {
            (Kind::Graph(graph), Type::Graph)
        } else {
            let known = self.scopes.iter().chain([&self.graphs]).flat_map(Names::all);
            self.report(undefined(name, "variable or graph", known).maybe_help(foreign_word(name.text)));
            WRONG
        };
        Expression { kind, ty, span: name.span }
    }

    fn property(&mut self, owner: &syntax::Expression<'s>, name: &'s str) -> Kind<'s> {
        let owner = self.value(owner);
        match owner.ty {
            Type::Node => {}
            Type::Edge => _ = self.edge_properties.insert(name),
            _ => self.refuse(&owner, "a `node` or an `edge`", "a property"),
        }
        Kind::Property(owner.into(), name)
    }

    fn binary(
        &mut self,
        operator: Operator,
        operands: &[syntax::Expression<'s>; 2],
        span: Span,
    ) -> (Kind<'s>, Type) {
        use Operator::{
            Add, And, AtLeast, AtMost, Divide, Equal, Greater, Less, Multiply, Or, Subtract, Unequal,
        };
        let (user, operands) =
            (format!("`{}`", operator.spelling()), operands.each_ref().map(|it| self.value(it)));
        let (wanted, result) = match operator {
            Or | And => (Type::Bool, Type::Bool),
            Equal | Unequal => (Type::Unknown, Type::Bool),
            Less | AtMost | Greater | AtLeast => (Type::Int, Type::Bool),
            Add | Subtract | Multiply | Divide => (Type::Int, Type::Int),
        };
        operands.iter().for_each(|operand| self.require(operand, &wanted, &user));
        if matches!(operator, Equal | Unequal) && !operands[0].ty.fits(&operands[1].ty) {
            let [left, right] = operands.each_ref().map(|operand| operand.ty.described());
            self.report(Problem::error(span, format!("{user} cannot compare {left} with {right}")));
        }
        (Kind::Binary(operator, Box::new(operands)), result)
    }
}

/// What to write for a word that other languages have.
fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "break" | "continue" => "only `return` leaves the body of a loop early",
        "True" | "False" => "a `bool` is `true` or `false`",
        "None" | "null" | "NULL" | "nil" => "write `NIL` and a type, as in `NIL(node)`",
        "inf" | "Inf" => "infinity is `INF`",
        _ => return None,
    })
}
