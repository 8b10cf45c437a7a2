//! Turns terms into `arith`, each once, when its value is first wanted.

use blastoff_ir::{Compare, Value};

use super::{Emitter, Runs};
use crate::scalar::{Kind, Math, Node, Primitive, Scalar};
use crate::with_stack;

impl<'m> Emitter<'m> {
    /// The number as an `i64` or an `f64`.
    pub(crate) fn value(&self, scalar: Scalar) -> Value<'m> {
        self.value_as(scalar, Kind::element(scalar.is_real()))
    }

    pub(crate) fn index(&self, scalar: Scalar) -> Value<'m> {
        self.value_as(scalar, Kind::Index)
    }

    pub(crate) fn flag(&self, condition: Scalar) -> Value<'m> {
        self.value_as(condition, Kind::Flag)
    }

    /// Computes a number now, so that its uses do not each compute it again.
    pub(crate) fn force(&self, scalar: Scalar) {
        if !matches!(self.node(scalar), None | Some(Node::Leaf(_))) {
            self.value_as(scalar, scalar.kind());
        }
    }

    /// The number as a kind that can hold it.
    pub(crate) fn value_as(&self, scalar: Scalar, kind: Kind) -> Value<'m> {
        let scalar = match kind {
            Kind::Flag if scalar.kind() != Kind::Flag => self.truth(scalar),
            _ => self.promote(scalar, kind == Kind::Float),
        };
        let known = self.values.borrow().get(&(scalar, kind)).copied();
        if let Some((place, value)) = known
            && self.is_open(place)
            && (!scalar.is_constant() || place.depth >= self.kernel_depth())
        {
            return value;
        }
        self.at_depth(self.home(scalar), || {
            let value = with_stack(|| self.compute(scalar, kind));
            self.values.borrow_mut().insert((scalar, kind), (self.place(), value));
            value
        })
    }

    /// The depth of the region of a formula that is open, or 0.
    fn kernel_depth(&self) -> usize {
        self.scopes.borrow().iter().rposition(|scope| scope.runs == Runs::EachEntry).map_or(0, |at| at + 1)
    }

    /// The depth at which to compute a term: here, but outside whatever repeats without changing it.
    fn home(&self, scalar: Scalar) -> usize {
        let scopes = self.scopes.borrow();
        let needed = if scalar.is_constant() { scopes.len() } else { self.depth_of(scalar).max(1) };
        (needed..scopes.len()).find(|&depth| scopes[depth].runs != Runs::AtMostOnce).unwrap_or(scopes.len())
    }

    fn compute(&self, scalar: Scalar, kind: Kind) -> Value<'m> {
        let (b, ty) = (self.builder(), self.ty(kind));
        let node = match (scalar, self.node(scalar)) {
            (Scalar::Int(value), _) => return b.number(ty, value),
            (Scalar::Float(bits), _) => return b.f64(f64::from_bits(bits)),
            (_, node) => node.expect("what is not a constant is a term"),
        };
        match node {
            Node::Leaf(held) => {
                assert_ne!(held, kind, "a number is used only within the scope that defines it");
                b.convert(self.value_as(scalar, held), ty)
            }
            _ if kind != scalar.kind() => b.convert(self.value_as(scalar, scalar.kind()), ty),
            Node::Binary(primitive, x, y) => self.primitive(primitive, x, y, kind),
            Node::Not(x) => match self.node(x) {
                Some(Node::Binary(Primitive::Equal, x, y)) => {
                    b.compare(Compare::Ne, self.value(x), self.value(y))
                }
                Some(Node::Binary(Primitive::Less, x, y)) if !x.is_real() => {
                    b.compare(Compare::Ge, self.value(x), self.value(y))
                }
                _ => b.not(self.flag(x)),
            },
            Node::Select(condition, x, y) => b.select(self.flag(condition), self.value(x), self.value(y)),
            Node::Rarely(condition, x, y) => {
                let condition = self.flag(condition);
                let branches = [x, y].map(|choice| {
                    let scope = self.scope(Runs::AtMostOnce, &[]);
                    self.within(scope, || self.builder().yielding(&[self.value(choice)]))
                });
                b.op("scf.if").operands([condition]).regions(branches).value(ty)
            }
            Node::ToFloat(x) | Node::Truncate(x) => b.convert(self.value(x), ty),
            Node::Math(function, x) => b.unary(math_op(function), self.value(x)),
            Node::Call(routine, x, y) => {
                let body = self.routines.borrow()[routine.0];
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
            Divide => b.binary("arith.divsi", x, y),
            Remainder => b.binary("arith.remsi", x, y),
            // Unlike `arith.minimumf`, these are one instruction.
            Min if real => b.select(b.compare(Compare::Lt, x, y), x, y),
            Max if real => b.select(b.compare(Compare::Lt, y, x), x, y),
            Min => b.minsi(x, y),
            Max => b.maxsi(x, y),
            And => b.andi(x, y),
            Or => b.ori(x, y),
            Xor => b.xori(x, y),
            ShiftRight => b.binary("arith.shrui", x, y),
            Equal => b.compare(Compare::Eq, x, y),
            Less => b.compare(Compare::Lt, x, y),
            LessEqual => b.compare(Compare::Le, x, y),
            Below => b.compare_unsigned(Compare::Lt, x, y),
        }
    }
}

fn math_op(function: Math) -> &'static str {
    match function {
        Math::Abs => "math.absf",
        Math::Floor => "math.floor",
        Math::Ceil => "math.ceil",
        Math::Sqrt => "math.sqrt",
        Math::Exp => "math.exp",
        Math::Log => "math.log",
    }
}
