//! Constants and arithmetic.

use std::cmp::Ordering;

use crate::ops::arith;
use crate::{Attribute, Builder, Op, OpName, Type, TypeKind, Value};

/// A comparison. Integers are signed, and a NaN satisfies only `Ne`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Compare {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    /// Less or greater.
    Apart,
}

impl Compare {
    const ALL: [Self; 7] = [Self::Eq, Self::Ne, Self::Lt, Self::Le, Self::Gt, Self::Ge, Self::Apart];

    /// The numbers of its predicates in `arith`: for floats, for signed integers and for unsigned ones.
    fn predicates(self) -> [i64; 3] {
        match self {
            Self::Eq => [1, 0, 0],
            Self::Ne => [13, 1, 1],
            Self::Lt => [4, 2, 6],
            Self::Le => [5, 3, 7],
            Self::Gt => [2, 4, 8],
            Self::Ge => [3, 5, 9],
            Self::Apart => [6, 1, 1],
        }
    }

    /// The comparison that an op makes, if [`Builder::compare`] could have built it.
    pub fn of(op: Op<'_>) -> Option<Self> {
        let kind = [arith::CMPF, arith::CMPI].iter().position(|&name| name == op.name())?;
        let predicate = op.integer("predicate")?;
        Self::ALL.into_iter().find(|how| how.predicates()[kind] == predicate)
    }
}

macro_rules! binary_ops {
    ($($name:ident $op:ident)*) => {$(
        #[doc = concat!("`arith.", stringify!($name), "`.")]
        pub fn $name(self, a: Value<'m>, b: Value<'m>) -> Value<'m> {
            self.binary(arith::$op, a, b)
        }
    )*};
}

impl<'m> Builder<'m> {
    /// The constant that a numeric attribute holds.
    pub fn constant(self, value: Attribute<'m>) -> Value<'m> {
        self.op(arith::CONSTANT).attribute("value", value).value(value.ty().expect("a constant has a type"))
    }

    /// A whole number of any numeric type.
    pub fn number(self, ty: Type<'m>, value: i64) -> Value<'m> {
        self.constant(self.number_attribute(ty, value))
    }

    /// An `index` constant.
    pub fn index(self, value: i64) -> Value<'m> {
        self.number(self.index_type(), value)
    }

    /// An `i64` constant.
    pub fn i64(self, value: i64) -> Value<'m> {
        self.number(self.i64_type(), value)
    }

    /// An `f64` constant.
    pub fn f64(self, value: f64) -> Value<'m> {
        self.constant(self.float_attribute(self.f64_type(), value))
    }

    /// An `i1` constant.
    pub fn bool(self, value: bool) -> Value<'m> {
        self.constant(self.bool_attribute(value))
    }

    /// An op whose result has the type of its one operand.
    pub fn unary(self, name: OpName<'_>, a: Value<'m>) -> Value<'m> {
        self.op(name).operands([a]).value(a.ty())
    }

    /// An op whose result has the type of its two operands.
    pub fn binary(self, name: OpName<'_>, a: Value<'m>, b: Value<'m>) -> Value<'m> {
        self.op(name).operands([a, b]).value(a.ty())
    }

    binary_ops! {
        addi ADDI subi SUBI muli MULI andi ANDI ori ORI xori XORI
        minsi MINSI maxsi MAXSI minui MINUI maxui MAXUI addf ADDF subf SUBF
        mulf MULF divf DIVF
    }

    /// The opposite of an `i1`.
    pub fn not(self, a: Value<'m>) -> Value<'m> {
        self.xori(a, self.bool(true))
    }

    /// Compares two integers, indices or floats.
    pub fn compare(self, how: Compare, a: Value<'m>, b: Value<'m>) -> Value<'m> {
        let [float, signed, _] = how.predicates();
        let (name, predicate) = if a.ty().is_float() { (arith::CMPF, float) } else { (arith::CMPI, signed) };
        self.op(name).operands([a, b]).integer("predicate", predicate).value(self.bool_type())
    }

    /// Compares two integers that have no sign.
    pub fn compare_unsigned(self, how: Compare, a: Value<'m>, b: Value<'m>) -> Value<'m> {
        let [.., unsigned] = how.predicates();
        self.op(arith::CMPI).operands([a, b]).integer("predicate", unsigned).value(self.bool_type())
    }

    /// `a` if `condition`, else `b`.
    pub fn select(self, condition: Value<'m>, a: Value<'m>, b: Value<'m>) -> Value<'m> {
        self.op(arith::SELECT).operands([condition, a, b]).value(a.ty())
    }

    /// The same number in another numeric type. Integers are signed but for `i1`, which is 0 or 1, and
    /// floats round toward zero.
    pub fn convert(self, value: Value<'m>, to: Type<'m>) -> Value<'m> {
        use TypeKind::{Index, Integer};
        let from = value.ty();
        let name = match (from.kind(), to.kind()) {
            _ if from == to => return value,
            (_, Integer(1)) => return self.compare(Compare::Ne, value, self.number(from, 0)),
            (Integer(1), Index) => arith::INDEX_CASTUI,
            (Integer(1), Integer(_)) => arith::EXTUI,
            (Integer(1), _) => arith::UITOFP,
            (Index, Integer(_)) | (Integer(_), Index) => arith::INDEX_CAST,
            (Index, _) | (_, Index) => return self.convert(self.convert(value, self.i64_type()), to),
            (Integer(a), Integer(b)) if a < b => arith::EXTSI,
            (Integer(_), Integer(_)) => arith::TRUNCI,
            (Integer(_), _) => arith::SITOFP,
            (_, Integer(_)) => arith::FPTOSI,
            _ => match from.float_bits().cmp(&to.float_bits()) {
                Ordering::Less => arith::EXTF,
                // No op leads from `f16` to `bf16`.
                Ordering::Equal if to.is_float() => {
                    return self.convert(self.convert(value, self.f64_type()), to);
                }
                _ => arith::TRUNCF,
            },
        };
        self.op(name).operands([value]).value(to)
    }

    /// The same bits in another type of the same width.
    pub fn bitcast(self, value: Value<'m>, to: Type<'m>) -> Value<'m> {
        self.op(arith::BITCAST).operands([value]).value(to)
    }
}
