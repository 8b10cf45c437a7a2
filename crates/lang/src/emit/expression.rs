//! Emits expressions. The order of the ops is the order of evaluation.

use blastoff_dialects::ops::blastoff;
use blastoff_ir::{Attribute, Builder, Op, Value};
use blastoff_source::Span;

use super::{CHECKED, Emitter};
use crate::arguments::{Passing, passing};
use crate::ast::{Assignment, Expr, ExprKind, Number, Operator};
use crate::names::{Callee, EVERY_INDEX, FLOAT};
use crate::program::Scope;

impl<'m> Emitter<'m, '_> {
    pub(super) fn expression(&mut self, b: Builder<'m>, expression: &Expr) -> Value<'m> {
        let b = match &expression.kind {
            ExprKind::Select { mark, .. } | ExprKind::Unary { mark, .. } => self.at(b, *mark),
            ExprKind::Chain { .. } | ExprKind::Assign(_) => b,
            _ => self.at(b, expression.span),
        };
        let op = match &expression.kind {
            ExprKind::Number(number) => b.op(blastoff::NUMBER).attribute("value", self.number(*number)),
            ExprKind::Text(text) => b.op(blastoff::TEXT).text("value", text),
            ExprKind::Graph { size, edges } => {
                let (sources, targets): (Vec<_>, Vec<_>) = edges.iter().copied().unzip();
                b.op(blastoff::GRAPH)
                    .integer("size", *size)
                    .attribute("sources", self.module.integers_attribute(&sources))
                    .attribute("targets", self.module.integers_attribute(&targets))
            }
            ExprKind::Unary { operator, operand, .. } => {
                b.op(blastoff::UNARY).text("sign", operator.sign()).operands([self.expression(b, operand)])
            }
            ExprKind::Select { source, parts, .. } => {
                let source = self.expression(b, source);
                b.op(blastoff::SELECT).operands([source]).operands(self.parts(b, parts, |_| source))
            }
            ExprKind::EveryIndex => unreachable!("a lone `:` is parsed only as a part of a selection"),
            ExprKind::Literal { rows, columns, entries } => return self.literal(b, *rows, *columns, entries),
            ExprKind::Variable(name) => return self.load(b, name),
            ExprKind::Call { callee, arguments } => {
                return self.named_call(b, &callee.text, arguments).result(0);
            }
            ExprKind::Assign(assignment) => return self.assignment(b, assignment),
            ExprKind::Chain { first, links } => {
                return links.iter().fold(self.expression(b, first), |left, link| {
                    self.combine(b, left, (link.operator, link.mark), &link.operand)
                });
            }
        };
        op.value(self.matrix)
    }

    /// The parts of a selection. A lone `:` needs the matrix that is selected from, for its size.
    fn parts(
        &mut self,
        b: Builder<'m>,
        parts: &[Expr],
        source: impl Fn(&Self) -> Value<'m>,
    ) -> Vec<Value<'m>> {
        let part = |(axis, part): (i64, &Expr)| {
            let ExprKind::EveryIndex = part.kind else { return self.expression(b, part) };
            let axis =
                self.expression(b, &Expr { kind: ExprKind::Number(Number::Integer(axis)), span: part.span });
            let source = source(self);
            self.prelude_call(b, EVERY_INDEX, &[source, axis])
        };
        (0..).zip(parts).map(part).collect()
    }

    pub(super) fn values(&mut self, b: Builder<'m>, expressions: &[Expr]) -> Vec<Value<'m>> {
        expressions.iter().map(|expression| self.expression(b, expression)).collect()
    }

    pub(super) fn literal(
        &mut self,
        b: Builder<'m>,
        rows: usize,
        columns: usize,
        entries: &[Expr],
    ) -> Value<'m> {
        let literal = b.op(blastoff::LITERAL).integer("rows", rows as i64).integer("columns", columns as i64);
        literal.operands(self.values(b, entries)).value(self.matrix)
    }

    pub(super) fn load(&self, b: Builder<'m>, variable: &str) -> Value<'m> {
        b.op(blastoff::LOAD).text("variable", variable).value(self.matrix)
    }

    /// `left operator right`, where `left` is evaluated already.
    fn combine(
        &mut self,
        b: Builder<'m>,
        mut left: Value<'m>,
        (operator, mark): (Operator, Span),
        right: &Expr,
    ) -> Value<'m> {
        let b = self.at(b, mark);
        let op = match operator {
            Operator::Binary(binary) => {
                let hint = self.hints.get(&mark).map(|hint| self.module.string_attribute(hint));
                b.op(blastoff::BINARY)
                    .text("sign", binary.sign())
                    .attribute("hint", hint)
                    .operands([left, self.expression(b, right)])
            }
            Operator::And => b.op(blastoff::AND).operands([left]).region(self.condition(b, right)),
            Operator::Or => b.op(blastoff::OR).operands([left]).region(self.condition(b, right)),
            Operator::Power | Operator::Convolve => {
                if operator == Operator::Power && right.as_negated_number().is_some() {
                    left = self.prelude_call(b, FLOAT, &[left]);
                }
                let arguments = [left, self.expression(b, right)];
                return self.prelude_call(b, operator.function().expect(CHECKED), &arguments);
            }
        };
        op.value(self.matrix)
    }

    fn assignment(&mut self, b: Builder<'m>, assignment: &Assignment) -> Value<'m> {
        let (variable, b) = (&assignment.variable, self.at(b, assignment.target));
        let parts =
            self.parts(b, &assignment.parts, |this| this.load(this.at(b, variable.span), &variable.text));
        let value = match assignment.operator {
            None => self.expression(b, &assignment.value),
            Some(operator) => {
                let mut old = self.load(self.at(b, variable.span), &variable.text);
                if !parts.is_empty() {
                    old = b.op(blastoff::SELECT).operands([old]).operands(parts.clone()).value(self.matrix);
                }
                self.combine(b, old, (operator, assignment.mark), &assignment.value)
            }
        };
        let name = if parts.is_empty() { blastoff::STORE } else { blastoff::WRITE };
        b.op(name).text("variable", &variable.text).operands([value]).operands(parts).build();
        value
    }

    pub(super) fn named_call(&mut self, b: Builder<'m>, name: &str, arguments: &[Expr]) -> Op<'m> {
        let callee = self.program.callee(self.scope, name, arguments.len()).expect(CHECKED);
        let (values, references) = match callee {
            Callee::Function(id) if self.program.scope_of(id.into()) == Scope::Program => {
                self.pass(b, arguments)
            }
            _ => (self.values(b, arguments), None),
        };
        self.call(b, callee, &values, references)
    }

    /// Evaluates arguments of which the plain variables are references, and gives the names of those.
    fn pass(&mut self, b: Builder<'m>, arguments: &[Expr]) -> (Vec<Value<'m>>, Option<Attribute<'m>>) {
        let passing = passing(arguments);
        let mut order: Vec<_> = (0..arguments.len()).collect();
        order.sort_by_key(|&position| match passing[position] {
            Passing::Value => position,
            Passing::Parted { before } => before,
            Passing::Reference(_) => arguments.len(),
        });
        let mut values = vec![None; arguments.len()];
        for position in order {
            values[position] = Some(self.expression(b, &arguments[position]));
        }
        let names =
            passing.iter().map(|passing| if let Passing::Reference(name) = passing { name } else { "" });
        let references = names.clone().any(|name| !name.is_empty()).then(|| self.strings(names));
        (values.into_iter().flatten().collect(), references)
    }

    fn prelude_call(&mut self, b: Builder<'m>, name: &str, arguments: &[Value<'m>]) -> Value<'m> {
        let callee = self.program.callee(Scope::Prelude, name, arguments.len()).expect(CHECKED);
        self.call(b, callee, arguments, None).result(0)
    }

    pub(super) fn call(
        &mut self,
        b: Builder<'m>,
        callee: Callee,
        arguments: &[Value<'m>],
        references: Option<Attribute<'m>>,
    ) -> Op<'m> {
        let op = match callee {
            Callee::Function(id) => b.op(blastoff::CALL).attribute("callee", self.reach(id.into())),
            Callee::Intrinsic(name) => b.op(blastoff::INTRINSIC).text("callee", name),
        };
        let results = vec![self.matrix; self.program.results_of(callee)];
        op.attribute("references", references).operands(arguments.iter().copied()).results(results).build()
    }
}
