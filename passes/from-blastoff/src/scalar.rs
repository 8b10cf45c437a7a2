//! Numbers as the compiler knows them: constants, and terms over values that exist only at run time.
//!
//! Terms are interned and folded as they are made, and nothing here emits IR. So two sizes that were
//! computed alike are equal handles, and a function of numbers can be tried on unknowns to learn its laws.
//! Every operation is total, so a term may be computed wherever its leaves are available.

mod arithmetic;
mod logic;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

pub(crate) use self::logic::Others;

/// How a number is held. To the language, all but floats are integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// An `i1`, which stands for 0 or 1.
    Flag,
    Int,
    /// An `index`. Only leaves are held so.
    Index,
    Float,
}

impl Kind {
    /// The kind of the entries of a matrix.
    pub(crate) fn element(real: bool) -> Self {
        if real { Self::Float } else { Self::Int }
    }
}

/// A number. Equal scalars are the same number, and unequal ones may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Int(i64),
    /// The bits of a float, which is never -0.
    Float(u64),
    Term(TermId, Kind),
}

/// A term's place in its [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TermId(u32);

pub(crate) const ZERO: Scalar = Scalar::Int(0);
pub(crate) const ONE: Scalar = Scalar::Int(1);
pub(crate) const FALSE: Scalar = ZERO;
pub(crate) const TRUE: Scalar = ONE;
pub(crate) const INFINITY: Scalar = Scalar::Float(f64::INFINITY.to_bits());
pub(crate) const NEGATIVE_INFINITY: Scalar = Scalar::Float(f64::NEG_INFINITY.to_bits());

/// The product of two integers from 0 up to this does not wrap.
pub(crate) const HALF_WIDTH_LIMIT: i64 = 1 << 31;

/// The product of two floats that are smaller than this is finite, and so is the sum of one and any finite float.
pub(crate) const FAR_FROM_OVERFLOW: f64 = 1e150;

impl From<i64> for Scalar {
    fn from(value: i64) -> Self {
        Self::Int(value)
    }
}

impl From<f64> for Scalar {
    fn from(value: f64) -> Self {
        Self::Float(if value.is_nan() { f64::NAN } else { value + 0.0 }.to_bits())
    }
}

impl From<bool> for Scalar {
    fn from(value: bool) -> Self {
        Self::Int(value.into())
    }
}

impl Scalar {
    /// 0 or 0.0.
    pub(crate) fn zero(real: bool) -> Self {
        if real { 0.0.into() } else { ZERO }
    }

    pub(crate) fn kind(self) -> Kind {
        match self {
            Self::Int(_) => Kind::Int,
            Self::Float(_) => Kind::Float,
            Self::Term(_, kind) => kind,
        }
    }

    pub(crate) fn is_real(self) -> bool {
        self.kind() == Kind::Float
    }

    pub(crate) fn is_constant(self) -> bool {
        !matches!(self, Self::Term(..))
    }

    /// The value of an integer constant.
    pub(crate) fn integer(self) -> Option<i64> {
        if let Self::Int(value) = self { Some(value) } else { None }
    }

    /// The value of any constant, as a float.
    pub(crate) fn float(self) -> Option<f64> {
        match self {
            Self::Int(value) => Some(value as f64),
            Self::Float(bits) => Some(f64::from_bits(bits)),
            Self::Term(..) => None,
        }
    }

    /// Whether it is this constant, as an integer or as a float.
    pub(crate) fn is(self, value: f64) -> bool {
        self.float() == Some(value)
    }
}

/// What is known of every value that a number may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Facts {
    /// It is not below 0. It may be `nan`.
    pub(crate) non_negative: bool,
    pub(crate) non_zero: bool,
    /// It is neither infinite nor `nan`.
    pub(crate) finite: bool,
    /// It is 0 or 1.
    pub(crate) boolean: bool,
    /// It is at least 0 and below [`HALF_WIDTH_LIMIT`]. Only a test at run time gives this, so loops need not widen it.
    pub(crate) half_width: bool,
    /// Its magnitude is below [`FAR_FROM_OVERFLOW`]. This too comes only of a test.
    pub(crate) far_from_overflow: bool,
}

impl Facts {
    pub(crate) const NONE: Self = Self {
        non_negative: false,
        non_zero: false,
        finite: false,
        boolean: false,
        half_width: false,
        far_from_overflow: false,
    };
    /// What holds of no values at all, and is worth keeping.
    pub(crate) const ALL: Self = Self {
        non_negative: true,
        non_zero: true,
        finite: true,
        boolean: true,
        half_width: false,
        far_from_overflow: false,
    };
    pub(crate) const BOOLEAN: Self = Self { non_zero: false, ..Self::ALL };
    pub(crate) const COUNT: Self = Self { boolean: false, ..Self::BOOLEAN };

    fn of(value: f64) -> Self {
        Self {
            non_negative: value >= 0.0,
            non_zero: value != 0.0,
            finite: value.is_finite(),
            boolean: value == 0.0 || value == 1.0,
            half_width: false,
            far_from_overflow: false,
        }
    }

    /// What holds of a number that is one or the other.
    pub(crate) fn meet(self, other: Self) -> Self {
        Self {
            non_negative: self.non_negative && other.non_negative,
            non_zero: self.non_zero && other.non_zero,
            finite: self.finite && other.finite,
            boolean: self.boolean && other.boolean,
            half_width: self.half_width && other.half_width,
            far_from_overflow: self.far_from_overflow && other.far_from_overflow,
        }
    }
}

/// All that is known of a leaf.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unknown {
    pub(crate) kind: Kind,
    pub(crate) facts: Facts,
    /// A number that it does not equal.
    pub(crate) unlike: Option<Scalar>,
}

impl Unknown {
    pub(crate) fn new(kind: Kind, facts: Facts) -> Self {
        Self { kind, facts, unlike: None }
    }
}

/// A function from the `math` dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Math {
    Abs,
    Floor,
    Ceil,
    /// To the nearest whole number, and halves to the even one.
    Round,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tanh,
}

/// A pure function of two numbers whose code the residual program holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Routine(pub(crate) usize);

/// One machine operation on operands of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// A value that is held as this kind.
    Leaf(Kind),
    Binary(Primitive, Scalar, Scalar),
    Not(Scalar),
    Select(Scalar, Scalar, Scalar),
    /// A `Select` whose condition is so seldom true that its first choice deserves a branch.
    Rarely(Scalar, Scalar, Scalar),
    ToFloat(Scalar),
    /// A float that is in range, cut to an integer.
    Truncate(Scalar),
    Math(Math, Scalar),
    Call(Routine, Scalar, Scalar),
}

/// The operation of a [`Node::Binary`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Primitive {
    Add,
    Subtract,
    Multiply,
    /// For integers, toward 0 and by neither 0 nor -1.
    Divide,
    /// What that leaves of an integer.
    Remainder,
    /// Of floats.
    Power,
    Min,
    Max,
    And,
    Or,
    Xor,
    ShiftRight,
    Equal,
    Less,
    LessEqual,
    /// Less, without sign.
    Below,
}

impl Node {
    fn operands(self) -> [Scalar; 3] {
        match self {
            Self::Leaf(_) => [ZERO; 3],
            Self::Not(a) | Self::ToFloat(a) | Self::Truncate(a) | Self::Math(_, a) => [a, ZERO, ZERO],
            Self::Binary(_, a, b) | Self::Call(_, a, b) => [a, b, ZERO],
            Self::Select(a, b, c) | Self::Rarely(a, b, c) => [a, b, c],
        }
    }
}

#[derive(Clone, Copy)]
struct Term {
    node: Node,
    facts: Facts,
    unlike: Option<Scalar>,
    depth: usize,
}

/// The terms of one compilation, and the language's operations on numbers.
#[derive(Default)]
pub(crate) struct Terms {
    terms: RefCell<Vec<Term>>,
    interned: RefCell<FxHashMap<(Node, Kind), Scalar>>,
}

impl Terms {
    /// A new number that is defined in a scope so many levels deep.
    pub(crate) fn leaf(&self, Unknown { kind, facts, unlike }: Unknown, depth: usize) -> Scalar {
        let term = Term { node: Node::Leaf(kind), facts, unlike, depth };
        self.push(term, if kind == Kind::Index { Kind::Int } else { kind })
    }

    /// A new number that has no value, to try a function on.
    pub(crate) fn symbol(&self, unknown: Unknown) -> Scalar {
        self.leaf(unknown, usize::MAX)
    }

    /// What a routine gives.
    pub(crate) fn call(&self, routine: Routine, a: Scalar, b: Scalar, kind: Kind) -> Scalar {
        self.intern(Node::Call(routine, a, b), kind, Facts::NONE)
    }

    /// How a term is computed.
    pub(crate) fn node(&self, scalar: Scalar) -> Option<Node> {
        self.term(scalar).map(|term| term.node)
    }

    /// The depth of the innermost scope that defines one of its leaves, or 0.
    pub(crate) fn depth_of(&self, scalar: Scalar) -> usize {
        self.term(scalar).map_or(0, |term| term.depth)
    }

    pub(crate) fn facts(&self, scalar: Scalar) -> Facts {
        match self.term(scalar) {
            Some(term) => term.facts,
            None => scalar.float().map_or(Facts::NONE, Facts::of),
        }
    }

    fn term(&self, scalar: Scalar) -> Option<Term> {
        let Scalar::Term(TermId(index), _) = scalar else { return None };
        Some(self.terms.borrow()[index as usize])
    }

    fn intern(&self, node: Node, kind: Kind, facts: Facts) -> Scalar {
        *self.interned.borrow_mut().entry((node, kind)).or_insert_with(|| {
            let depth = node.operands().into_iter().map(|operand| self.depth_of(operand)).max();
            self.push(Term { node, facts, unlike: None, depth: depth.unwrap_or(0) }, kind)
        })
    }

    fn push(&self, mut term: Term, kind: Kind) -> Scalar {
        match kind {
            Kind::Flag => term.facts = Facts::BOOLEAN,
            Kind::Int | Kind::Index => term.facts.finite = true,
            Kind::Float => {}
        }
        let mut terms = self.terms.borrow_mut();
        terms.push(term);
        Scalar::Term(TermId(terms.len() as u32 - 1), kind)
    }

    /// Both in one type, and in the order in which the operands of a commutative operation are kept: older
    /// terms first, and a constant last.
    fn commuted(&self, a: Scalar, b: Scalar) -> (Scalar, Scalar) {
        match self.unify(a, b) {
            (a @ Scalar::Term(first, _), b @ Scalar::Term(second, _)) if first > second => (b, a),
            (a, b) if a.is_constant() => (b, a),
            ordered => ordered,
        }
    }

    /// Both as floats, if either is one.
    fn unify(&self, a: Scalar, b: Scalar) -> (Scalar, Scalar) {
        (self.promote(a, b.is_real()), self.promote(b, a.is_real()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn float(terms: &Terms, facts: Facts) -> Scalar {
        terms.symbol(Unknown::new(Kind::Float, facts))
    }

    #[test]
    fn zero_annihilates_anything() {
        let terms = Terms::default();
        let x = float(&terms, Facts::NONE);
        assert_eq!(terms.multiply(ZERO, x), 0.0.into());
        assert_eq!(terms.multiply(INFINITY, ZERO), 0.0.into());
        assert_eq!(terms.divide(ZERO, x), 0.0.into());
        assert_eq!(terms.divide(ONE, (-0.0).into()), INFINITY);
    }

    #[test]
    fn zero_is_neutral_under_max_only_beside_what_is_not_negative() {
        let terms = Terms::default();
        let (any, count) = (float(&terms, Facts::NONE), float(&terms, Facts::COUNT));
        assert_eq!(terms.max(count, ZERO), count);
        assert_ne!(terms.max(any, ZERO), any);
        assert_eq!(terms.min(any, INFINITY), any);
    }

    #[test]
    fn a_float_may_differ_from_itself() {
        let terms = Terms::default();
        let (any, count) = (float(&terms, Facts::NONE), float(&terms, Facts::COUNT));
        assert!(!terms.equal(any, any).is_constant());
        assert!(!terms.less_equal(any, INFINITY).is_constant());
        assert_eq!(terms.equal(count, count), TRUE);
    }

    #[test]
    fn division_rounds_down_and_never_traps() {
        let terms = Terms::default();
        for (a, b, quotient) in
            [(7, 2, 3), (-7, 2, -4), (7, -2, -4), (-8, -2, 4), (7, 0, 0), (i64::MIN, -1, i64::MIN)]
        {
            assert_eq!(terms.floor_divide(a.into(), b.into()), Scalar::Int(quotient));
        }
    }
}
