//! Turns terms into `arith`, each once, when its value is first wanted.

use blastoff_dialects::ops::{arith, math, scf};
use blastoff_ir::{Compare, OpName, Value};

use super::Emitter;
use crate::residual::{Runs, Type};
use crate::scalar::{Kind, Math, Node, Primitive, Scalar};
use crate::with_stack;

impl<'m> Emitter<'_, 'm> {
    /// The number as an `i64` or an `f64`.
    fn value(&self, scalar: Scalar) -> Value<'m> {
        self.value_as(scalar, Kind::element(scalar.is_real()))
    }

    /// The number as a kind that can hold it.
    pub(super) fn value_as(&self, scalar: Scalar, kind: Kind) -> Value<'m> {
        let scalar = match kind {
            Kind::Flag if scalar.kind() != Kind::Flag => self.residual.truth(scalar),
            _ => self.residual.promote(scalar, kind == Kind::Float),
        };
        let known = self.terms.borrow().get(&(scalar, kind)).copied();
        if let Some((place, value)) = known
            && self.is_open(place)
            && (!scalar.is_constant() || place.depth >= self.kernel_depth())
        {
            return value;
        }
        self.at_depth(self.home(scalar), || {
            let value = with_stack(|| self.compute(scalar, kind));
            self.terms.borrow_mut().insert((scalar, kind), (self.place(), value));
            value
        })
    }

    /// The depth of the region of a formula that is open, or 0.
    fn kernel_depth(&self) -> usize {
        self.open.borrow().iter().rposition(|&(_, runs)| runs == Runs::EachEntry).map_or(0, |at| at + 1)
    }

    /// The depth at which to compute a term: here, but outside whatever repeats without changing it.
    fn home(&self, scalar: Scalar) -> usize {
        let scopes = self.open.borrow();
        let needed = if scalar.is_constant() { scopes.len() } else { self.residual.depth_of(scalar).max(1) };
        (needed..scopes.len()).find(|&depth| scopes[depth].1 != Runs::AtMostOnce).unwrap_or(scopes.len())
    }

    fn compute(&self, scalar: Scalar, kind: Kind) -> Value<'m> {
        let (b, ty) = (self.builder(), self.ty(Type::Number(kind)));
        let node = match (scalar, self.residual.node(scalar)) {
            (Scalar::Int(value), _) => return b.number(ty, value),
            (Scalar::Float(bits), _) => return b.f64(f64::from_bits(bits)),
            (_, node) => node.expect("what is not a constant is a term"),
        };
        match node {
            Node::Leaf(_) => b.convert(self.operand(self.residual.holder(scalar)), ty),
            _ if kind != scalar.kind() => b.convert(self.value_as(scalar, scalar.kind()), ty),
            Node::Binary(primitive, x, y) => self.primitive(primitive, x, y, kind),
            Node::Not(x) => match self.residual.node(x) {
                Some(Node::Binary(Primitive::Equal, x, y)) => {
                    b.compare(Compare::Ne, self.value(x), self.value(y))
                }
                Some(Node::Binary(Primitive::Less, x, y)) if !x.is_real() => {
                    b.compare(Compare::Ge, self.value(x), self.value(y))
                }
                _ => b.not(self.value_as(x, Kind::Flag)),
            },
            Node::Select(condition, x, y) => {
                b.select(self.value_as(condition, Kind::Flag), self.value(x), self.value(y))
            }
            Node::Rarely(condition, x, y) => {
                let condition = self.value_as(condition, Kind::Flag);
                let branches = [x, y].map(|choice| {
                    let block = self.module.new_block(&[], self.location.get());
                    self.within(block, Runs::AtMostOnce, || self.builder().yielding(&[self.value(choice)]))
                });
                b.op(scf::IF).operands([condition]).regions(branches).value(ty)
            }
            Node::ToFloat(x) | Node::Truncate(x) => b.convert(self.value(x), ty),
            Node::Math(function, x) => b.unary(math_op(function), self.value(x)),
            Node::Call(routine, x, y) => {
                let known = self.routines.borrow().get(&routine).copied();
                let body =
                    known.unwrap_or_else(|| self.at_depth(0, || self.block(self.residual.scope_of(routine))));
                self.routines.borrow_mut().insert(routine, body);
                b.evaluate(body, &[self.value(x), self.value(y)])
            }
        }
    }

    fn primitive(&self, primitive: Primitive, x: Scalar, y: Scalar, result: Kind) -> Value<'m> {
        use Primitive::*;
        let real = x.is_real();
        let operands = if matches!(primitive, And | Or | Xor) { result } else { Kind::element(real) };
        let (b, x, y) = (self.builder(), self.value_as(x, operands), self.value_as(y, operands));
        match primitive {
            Add if real => b.addf(x, y),
            Add => b.addi(x, y),
            Subtract if real => b.subf(x, y),
            Subtract => b.subi(x, y),
            Multiply if real => b.mulf(x, y),
            Multiply => b.muli(x, y),
            Divide if real => b.divf(x, y),
            Divide => b.binary(arith::DIVSI, x, y),
            Remainder => b.binary(arith::REMSI, x, y),
            Power => b.binary(math::POWF, x, y),
            // Unlike `arith.minimumf`, these are one instruction.
            Min if real => b.select(b.compare(Compare::Lt, x, y), x, y),
            Max if real => b.select(b.compare(Compare::Lt, y, x), x, y),
            Min => b.minsi(x, y),
            Max => b.maxsi(x, y),
            And => b.andi(x, y),
            Or => b.ori(x, y),
            Xor => b.xori(x, y),
            ShiftRight => b.binary(arith::SHRUI, x, y),
            Equal => b.compare(Compare::Eq, x, y),
            Less => b.compare(Compare::Lt, x, y),
            LessEqual => b.compare(Compare::Le, x, y),
            Below => b.compare_unsigned(Compare::Lt, x, y),
        }
    }
}

fn math_op(function: Math) -> OpName<'static> {
    match function {
        Math::Abs => math::ABSF,
        Math::Floor => math::FLOOR,
        Math::Ceil => math::CEIL,
        Math::Sqrt => math::SQRT,
        Math::Exp => math::EXP,
        Math::Log => math::LOG,
        Math::Round => math::ROUNDEVEN,
        Math::Sin => math::SIN,
        Math::Cos => math::COS,
        Math::Tanh => math::TANH,
    }
}
