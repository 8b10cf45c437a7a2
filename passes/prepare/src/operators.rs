//! What each named operator computes, and the laws by which a sum may be reordered without changing a bit.

use blastoff_dialects::formula::{Monoid, Role, Semiring};
use blastoff_dialects::ops::{arith, math};
use blastoff_ir::{Attribute, Block, Builder, Compare, Op, OpName, Type, TypeKind, Value};

use crate::{Result, refusal};

const FOR_FLOATS: &[&str] =
    &["pow", "atan2", "hypot", "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "isinf"];
const FOR_INTEGERS: &[&str] = &["land", "lor"];

/// The arithmetic of one element type.
#[derive(Clone, Copy)]
pub(crate) struct Arithmetic<'m> {
    pub(crate) ty: Type<'m>,
    unsigned: bool,
}

impl<'m> Arithmetic<'m> {
    /// That of the entries of `tensor`.
    pub(crate) fn of(tensor: Value<'m>) -> Self {
        let ty = tensor.ty().element();
        Self { ty, unsigned: ty.kind() == TypeKind::Integer(1) }
    }

    /// That of positions, among which -1 comes last.
    pub(crate) fn of_positions(b: Builder<'m>) -> Self {
        Self { ty: b.i64_type(), unsigned: true }
    }

    /// Refuses an operator that is not defined on this type.
    pub(crate) fn admit(self, op: Op<'m>, name: &str) -> Result {
        let (others, wanted) =
            if self.ty.is_float() { (FOR_INTEGERS, "integers") } else { (FOR_FLOATS, "floats") };
        if others.contains(&name) {
            return Err(refusal(op, format!("needs {wanted} for \"{name}\", not {}", self.ty)));
        }
        Ok(())
    }

    /// An operator of one entry at a row and a column. `isinf` gives an `i1`, and a position an `index`.
    pub(crate) fn unary(self, b: Builder<'m>, name: &str, x: Value<'m>, position: &[Value<'m>]) -> Value<'m> {
        let number = |value| b.number(self.ty, value);
        match (name, self.ty.is_float()) {
            ("identity", _) => x,
            ("row" | "index", _) => position[0],
            ("column", _) => position[1],
            ("abs", true) => b.unary(math::ABSF, x),
            ("abs", false) => self.binary(b, "max", x, if self.unsigned { x } else { b.subi(number(0), x) }),
            ("ainv", true) => b.unary(arith::NEGF, x),
            ("ainv", false) => b.subi(number(0), x),
            ("minv", true) => b.divf(number(1), x),
            ("minv", false) => {
                let is_unit = b.compare(Compare::Eq, self.unary(b, "abs", x, position), number(1));
                b.select(is_unit, x, number(0))
            }
            ("isinf", _) => {
                let infinity = b.constant(b.float_attribute(self.ty, f64::INFINITY));
                b.not(b.compare(Compare::Lt, b.unary(math::ABSF, x), infinity))
            }
            _ => b.unary(OpName::new(&format!("math.{name}")), x),
        }
    }

    /// An operator of two values. A comparison gives an `i1`.
    pub(crate) fn binary(self, b: Builder<'m>, name: &str, x: Value<'m>, y: Value<'m>) -> Value<'m> {
        let by_type = |float, signed, unsigned| match () {
            () if self.ty.is_float() => b.binary(float, x, y),
            () => b.binary(if self.unsigned { unsigned } else { signed }, x, y),
        };
        match name {
            "first" => x,
            "second" | "any" => y,
            "pair" => b.number(self.ty, 1),
            "plus" => by_type(arith::ADDF, arith::ADDI, arith::ADDI),
            "minus" => by_type(arith::SUBF, arith::SUBI, arith::SUBI),
            "times" => by_type(arith::MULF, arith::MULI, arith::MULI),
            "div" => by_type(arith::DIVF, arith::DIVSI, arith::DIVUI),
            "rdiv" => self.binary(b, "div", y, x),
            "min" if self.ty.is_float() => b.select(self.compare(b, "lt", x, y), x, y),
            "max" if self.ty.is_float() => b.select(self.compare(b, "gt", x, y), x, y),
            "min" => b.binary(if self.unsigned { arith::MINUI } else { arith::MINSI }, x, y),
            "max" => b.binary(if self.unsigned { arith::MAXUI } else { arith::MAXSI }, x, y),
            "land" => b.andi(x, y),
            "lor" => b.ori(x, y),
            "pow" => b.binary(math::POWF, x, y),
            "atan2" => b.binary(math::ATAN2, x, y),
            "hypot" => b.convert(hypot(b, [x, y].map(|leg| b.convert(leg, b.f64_type()))), self.ty),
            _ => self.compare(b, name, x, y),
        }
    }

    /// A comparison, which is false on a NaN even for `ne`.
    fn compare(self, b: Builder<'m>, name: &str, x: Value<'m>, y: Value<'m>) -> Value<'m> {
        let how = match name {
            "eq" => Compare::Eq,
            "ne" => Compare::Apart,
            "lt" => Compare::Lt,
            "le" => Compare::Le,
            "gt" => Compare::Gt,
            "ge" => Compare::Ge,
            _ => unreachable!("the verifier knows the operator {name}"),
        };
        if self.unsigned && !self.ty.is_float() {
            b.compare_unsigned(how, x, y)
        } else {
            b.compare(how, x, y)
        }
    }

    /// Where a monoid starts. For floats `min` and `max` start from an infinity, so that they can give one.
    pub(crate) fn identity(self, b: Builder<'m>, name: &str) -> Attribute<'m> {
        let bits = if let TypeKind::Integer(bits) = self.ty.kind() { bits.min(64) } else { 64 };
        let whole = match name {
            "min" if self.ty.is_float() => return b.float_attribute(self.ty, f64::INFINITY),
            "max" if self.ty.is_float() => return b.float_attribute(self.ty, f64::NEG_INFINITY),
            "min" if self.unsigned => -1,
            "min" => i64::MAX >> (64 - bits),
            "max" if !self.unsigned => i64::MIN >> (64 - bits),
            "times" | "land" => 1,
            _ => 0,
        };
        b.number_attribute(self.ty, whole)
    }

    /// The regions of a monoid, with the roles of its identity and its sum.
    ///
    /// Sums of floats round, and their `min` and `max` depend on where a NaN comes. `any` takes the last
    /// value, and 1 is no true identity of a bitwise `land`. So those keep their order.
    pub(crate) fn monoid(self, b: Builder<'m>, name: &str, [identity, add]: [Role; 2]) -> Monoid<'m> {
        let is_boolean = self.ty.kind() == TypeKind::Integer(1);
        Monoid {
            identity: identity.region(b, &[], |b, _| b.constant(self.identity(b, name))),
            add: self.region(b, add, name, self.ty),
            commutative: !self.ty.is_float() && name != "any" && (name != "land" || is_boolean),
            terminal: None,
        }
    }

    /// A region that applies a binary operator, and yields a number of type `result`.
    pub(crate) fn region(self, b: Builder<'m>, role: Role, name: &str, result: Type<'m>) -> Block<'m> {
        role.region(b, &[self.ty; 2], |b, pair| b.convert(self.binary(b, name, pair[0], pair[1]), result))
    }

    /// The regions of a named semiring.
    pub(crate) fn semiring(self, b: Builder<'m>, add: &str, multiply: &str) -> Semiring<'m> {
        const ROLES: [Role; 2] = [Role::AddIdentity, Role::Add];
        let in_any_order = |name| Monoid { commutative: true, ..self.monoid(b, name, ROLES) };
        let holds_positions =
            matches!(self.ty.kind(), TypeKind::Integer(64) | TypeKind::Index | TypeKind::F64);
        let is_all_ones = multiply == "pair" && add != "plus";
        let uniform = is_all_ones.then(|| b.number_attribute(self.ty, 1));
        let sum = match (add, multiply) {
            _ if is_all_ones => {
                let identity = Role::AddIdentity.region(b, &[], |b, _| b.number(self.ty, 0));
                let add = self.region(b, Role::Add, if self.ty.is_float() { "max" } else { "lor" }, self.ty);
                Monoid { identity, add, commutative: true, terminal: uniform }
            }
            // Counts are exact, and the last k is the greatest.
            ("plus", "pair") if holds_positions => in_any_order("plus"),
            ("any", "overlapi") if holds_positions => in_any_order("max"),
            _ => self.monoid(b, add, ROLES),
        };
        let position = match multiply {
            "row" | "index" | "firsti" => Some(2),
            "column" | "secondi" => Some(3),
            "overlapi" => Some(4),
            _ => None,
        };
        let index = b.index_type();
        Semiring {
            sum,
            multiply: match position {
                Some(place) => Role::Mult.region(b, &[self.ty, self.ty, index, index, index], |b, all| {
                    b.convert(all[place], self.ty)
                }),
                None => self.region(b, Role::Mult, multiply, self.ty),
            },
            transform: None,
            general: None,
            distributive: sum.commutative && (add, multiply) == ("plus", "times"),
            linear: false,
            drop_identity: false,
            uniform,
        }
    }
}

/// The legs are scaled by a power of two if their squares would leave the range of an `f64`.
fn hypot<'m>(b: Builder<'m>, legs: [Value<'m>; 2]) -> Value<'m> {
    let power = |exponent| b.f64(2f64.powi(exponent));
    let size = b.addf(b.unary(math::ABSF, legs[0]), b.unary(math::ABSF, legs[1]));
    let if_small = b.select(b.compare(Compare::Lt, size, power(-500)), power(600), power(0));
    let scale = b.select(b.compare(Compare::Gt, size, power(500)), power(-600), if_small);
    let [x, y] = legs.map(|leg| b.mulf(leg, scale));
    b.divf(b.unary(math::SQRT, b.addf(b.mulf(x, x), b.mulf(y, y))), scale)
}
