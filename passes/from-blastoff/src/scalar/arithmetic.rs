//! Arithmetic with the language's meaning: integers wrap, zero annihilates, and nothing tells -0 from 0.

use super::{
    FAR_FROM_OVERFLOW, Facts, HALF_WIDTH_LIMIT, Kind, Math, Node, ONE, Primitive, Scalar, Terms, ZERO,
};

/// The largest float that is also an integer.
const LARGEST_WHOLE: f64 = 9_223_372_036_854_774_784.0;

/// The k for which a number is the constant 2ᵏ, if that is more than 1.
fn exponent_of_two(a: Scalar) -> Option<i64> {
    a.integer().filter(|&value| value > 1 && value.count_ones() == 1).map(|value| value.ilog2().into())
}

impl Terms {
    /// The number as a float if `real`, else as it is.
    pub(crate) fn promote(&self, a: Scalar, real: bool) -> Scalar {
        match a {
            _ if !real || a.is_real() => a,
            Scalar::Int(value) => (value as f64).into(),
            _ => self
                .through_choice(a, |a| self.promote(a, true))
                .unwrap_or_else(|| self.intern(Node::ToFloat(a), Kind::Float, self.facts(a))),
        }
    }

    /// Cuts toward 0, saturates, and takes `nan` to 0.
    pub(crate) fn to_integer(&self, a: Scalar) -> Scalar {
        if !a.is_real() {
            return a;
        }
        if let Some(value) = a.float() {
            return Scalar::Int(value as i64);
        }
        let in_range = self.max(self.min(a, LARGEST_WHOLE.into()), (i64::MIN as f64).into());
        let safe = self.select(self.is_nan(a), ZERO, in_range);
        let facts = Facts { non_zero: false, far_from_overflow: false, ..self.facts(a) };
        let cut = self.intern(Node::Truncate(safe), Kind::Int, facts);
        self.select(self.less(LARGEST_WHOLE.into(), a), i64::MAX.into(), cut)
    }

    pub(crate) fn add(&self, a: Scalar, b: Scalar) -> Scalar {
        let (a, b) = self.commuted(a, b);
        if let Some(sum) = self.fold(a, b, i64::wrapping_add, |a, b| a + b, Self::add) {
            return sum;
        }
        let (left, right) = (self.facts(a), self.facts(b));
        if b.is(0.0) {
            return a;
        }
        if left.finite && b.float().is_some_and(f64::is_infinite) {
            return b;
        }
        let non_negative = self.keep_their_sign(a, b);
        let non_zero = non_negative && (left.non_zero || right.non_zero);
        let finite = self.have_finite_sum(a, b);
        self.primitive(Primitive::Add, a, b, Facts { non_negative, non_zero, finite, ..Facts::NONE })
    }

    pub(crate) fn subtract(&self, a: Scalar, b: Scalar) -> Scalar {
        let (a, b) = self.unify(a, b);
        if let Some(difference) = self.fold(a, b, i64::wrapping_sub, |a, b| a - b, Self::subtract) {
            return difference;
        }
        if b.is(0.0) {
            return a;
        }
        if a == b && self.facts(a).finite {
            return Scalar::zero(a.is_real());
        }
        match [a, b].map(|x| x.float().filter(|x| x.is_infinite())) {
            [Some(_), _] if self.facts(b).finite => return a,
            [_, Some(infinity)] if self.facts(a).finite => return (-infinity).into(),
            _ => {}
        }
        let (non_zero, finite) = (a.is(0.0) && self.facts(b).non_zero, self.have_finite_sum(a, b));
        self.primitive(Primitive::Subtract, a, b, Facts { non_zero, finite, ..Facts::NONE })
    }

    fn have_finite_sum(&self, a: Scalar, b: Scalar) -> bool {
        [(a, b), (b, a)].into_iter().any(|(x, y)| self.facts(x).finite && self.is_far_from_overflow(y))
    }

    fn is_far_from_overflow(&self, a: Scalar) -> bool {
        self.facts(a).far_from_overflow
            || matches!(self.node(a), Some(Node::ToFloat(_)))
            || a.float().is_some_and(|value| value.abs() < FAR_FROM_OVERFLOW)
    }

    pub(crate) fn negate(&self, a: Scalar) -> Scalar {
        self.subtract(ZERO, a)
    }

    /// The product, which is 0 if either factor is.
    pub(crate) fn multiply(&self, a: Scalar, b: Scalar) -> Scalar {
        let (a, b) = self.commuted(a, b);
        if a.is(0.0) || b.is(0.0) {
            return Scalar::zero(a.is_real());
        }
        if b.is(1.0) {
            return a;
        }
        if let Some(product) = self.fold(a, b, i64::wrapping_mul, |a, b| a * b, Self::multiply) {
            return product;
        }
        let (left, right) = (self.facts(a), self.facts(b));
        let both = left.meet(right);
        let finite = self.is_far_from_overflow(a) && self.is_far_from_overflow(b);
        let facts = Facts { non_negative: self.keep_their_sign(a, b), finite, ..Facts::NONE };
        let product = self.primitive(Primitive::Multiply, a, b, if both.boolean { both } else { facts });
        if (left.non_zero || right.finite) && (right.non_zero || left.finite) {
            return product;
        }
        self.annihilated(product, a, b, 0.0.into())
    }

    /// Whether two numbers of one type are not negative, and their sum and product cannot wrap to be.
    fn keep_their_sign(&self, a: Scalar, b: Scalar) -> bool {
        let is_safe = |x: Scalar| match x {
            Scalar::Int(value) => (0..HALF_WIDTH_LIMIT).contains(&value),
            _ if x.is_real() => self.facts(x).non_negative,
            _ => self.facts(x).half_width || self.facts(x).boolean,
        };
        is_safe(a) && is_safe(b)
    }

    /// The sum, which is `infinity` if either term is.
    pub(crate) fn tropical_add(&self, a: Scalar, b: Scalar, infinity: Scalar) -> Scalar {
        if a == infinity || b == infinity {
            return infinity;
        }
        let sum = self.add(a, b);
        if self.facts(a).finite || self.facts(b).finite { sum } else { self.annihilated(sum, a, b, infinity) }
    }

    /// `result`, or `absorbing` if an operand is that. The machine gets only the cases wrong that give `nan`.
    fn annihilated(&self, result: Scalar, a: Scalar, b: Scalar, absorbing: Scalar) -> Scalar {
        let mended =
            self.select(self.or(self.equal(a, absorbing), self.equal(b, absorbing)), absorbing, result);
        if mended == result || mended.is_constant() {
            return mended;
        }
        self.intern(Node::Rarely(self.is_nan(result), mended, result), Kind::Float, self.facts(mended))
    }

    /// The float quotient, which is 0 if `a` is.
    pub(crate) fn divide(&self, a: Scalar, b: Scalar) -> Scalar {
        let (whole, a, b) = (!b.is_real(), self.promote(a, true), self.promote(b, true));
        if a.is(0.0) || b.is(1.0) {
            return a;
        }
        if let (Some(a), Some(b)) = (a.float(), b.float()) {
            return (a / b).into();
        }
        let right = self.facts(b);
        // Adding 0 turns -0 into 0.
        let unsigned = whole || right.non_zero || b.is_constant();
        let divisor = if unsigned { b } else { self.primitive(Primitive::Add, b, 0.0.into(), right) };
        let non_negative = self.facts(a).non_negative && right.non_negative;
        let quotient = self.primitive(Primitive::Divide, a, divisor, Facts { non_negative, ..Facts::NONE });
        if right.non_zero && right.finite { quotient } else { self.select(self.truth(a), quotient, ZERO) }
    }

    /// `a` to the power `b`, in floats.
    pub(crate) fn raise(&self, a: Scalar, b: Scalar) -> Scalar {
        let (a, b) = (self.promote(a, true), self.promote(b, true));
        match (a.float(), b.float()) {
            (Some(a), Some(b)) => a.powf(b).into(),
            (Some(1.0), _) | (_, Some(0.0)) => 1.0.into(),
            (_, Some(1.0)) => a,
            (_, Some(2.0)) => self.multiply(a, a),
            _ => {
                let known = self.facts(a);
                // Adding 0 turns -0 into 0.
                let unsigned = known.non_zero || a.is_constant();
                let base = if unsigned { a } else { self.primitive(Primitive::Add, a, 0.0.into(), known) };
                self.primitive(
                    Primitive::Power,
                    base,
                    b,
                    Facts { non_negative: known.non_negative, ..Facts::NONE },
                )
            }
        }
    }

    /// The quotient rounded down, which is 0 if `b` is.
    pub(crate) fn floor_divide(&self, a: Scalar, b: Scalar) -> Scalar {
        if a.is_real() || b.is_real() {
            return self.select(self.truth(b), self.math(Math::Floor, self.divide(a, b)), ZERO);
        }
        if let Some(bits) = exponent_of_two(b).filter(|_| !a.is_constant() && self.facts(a).non_negative) {
            return self.primitive(Primitive::ShiftRight, a, bits.into(), Facts::COUNT);
        }
        let (awkward, divisor) = self.safe_divisor(b);
        let cut = match (a, divisor) {
            (ZERO, _) | (_, ONE) => a,
            (Scalar::Int(a), Scalar::Int(b)) => Scalar::Int(a / b),
            _ => self.primitive(Primitive::Divide, a, divisor, self.facts_of_quotient(a, divisor)),
        };
        let too_high = self.rounds_up(self.remainder(a, divisor), divisor);
        self.select(awkward, self.multiply(a, b), self.subtract(cut, too_high))
    }

    /// What the quotient rounded down leaves, which is `a` if `b` is 0.
    pub(crate) fn modulo(&self, a: Scalar, b: Scalar) -> Scalar {
        if a.is_real() || b.is_real() {
            return self.subtract(a, self.multiply(self.floor_divide(a, b), b));
        }
        if let Some(bits) = exponent_of_two(b).filter(|_| !a.is_constant()) {
            let facts = Facts { boolean: bits == 1, ..Facts::COUNT };
            return self.primitive(Primitive::And, a, self.subtract(b, ONE), facts);
        }
        let (_, divisor) = self.safe_divisor(b);
        let rest = self.remainder(a, divisor);
        let mend = self.select(self.rounds_up(rest, divisor), divisor, ZERO);
        let mended = match mend {
            Scalar::Term(..) => {
                let facts = Facts { non_negative: self.facts(divisor).non_negative, ..Facts::NONE };
                self.primitive(Primitive::Add, rest, mend, facts)
            }
            _ => self.add(rest, mend),
        };
        self.select(self.truth(b), mended, a)
    }

    /// Whether an integer is 0 or -1, on which the machine's division traps, and it or else 1.
    fn safe_divisor(&self, b: Scalar) -> (Scalar, Scalar) {
        let awkward = self.or(self.equal(b, ZERO), self.equal(b, Scalar::Int(-1)));
        (awkward, self.select(awkward, ONE, b))
    }

    /// What the quotient toward 0 leaves.
    fn remainder(&self, a: Scalar, divisor: Scalar) -> Scalar {
        match (a, divisor) {
            (ZERO, _) | (_, ONE) => ZERO,
            (Scalar::Int(a), Scalar::Int(b)) => Scalar::Int(a % b),
            _ => self.primitive(Primitive::Remainder, a, divisor, self.facts_of_quotient(a, ONE)),
        }
    }

    fn facts_of_quotient(&self, a: Scalar, b: Scalar) -> Facts {
        Facts { non_negative: self.facts(a).non_negative && self.facts(b).non_negative, ..Facts::NONE }
    }

    /// Whether the quotient toward 0 that left this rest lies above the exact one.
    fn rounds_up(&self, rest: Scalar, divisor: Scalar) -> Scalar {
        self.select(self.less(divisor, ZERO), self.less(ZERO, rest), self.less(rest, ZERO))
    }

    /// The smaller. Beside a `nan`, either.
    pub(crate) fn min(&self, a: Scalar, b: Scalar) -> Scalar {
        let (a, b) = self.commuted(a, b);
        match self.ordered(a, b) {
            Some((low, _)) => low,
            None => self.primitive(Primitive::Min, a, b, self.facts(a).meet(self.facts(b))),
        }
    }

    /// The larger. Beside a `nan`, either.
    pub(crate) fn max(&self, a: Scalar, b: Scalar) -> Scalar {
        let (a, b) = self.commuted(a, b);
        if let Some((_, high)) = self.ordered(a, b) {
            return high;
        }
        let (left, right) = (self.facts(a), self.facts(b));
        // The emitted code gives `b` unless `a` is surely larger, so a `nan` in `a` never lets `b` down.
        let non_negative = right.non_negative || (left.non_negative && left.finite);
        self.primitive(Primitive::Max, a, b, Facts { non_negative, ..left.meet(right) })
    }

    fn ordered(&self, a: Scalar, b: Scalar) -> Option<(Scalar, Scalar)> {
        match (self.less(a, b), self.less(b, a)) {
            (ONE, _) | (_, ZERO) => Some((a, b)),
            (ZERO, _) | (_, ONE) => Some((b, a)),
            _ => None,
        }
    }

    /// `abs`, `floor`, `ceil` and `round` keep integers; the others give floats.
    pub(crate) fn math(&self, function: Math, a: Scalar) -> Scalar {
        let known = self.facts(a);
        match function {
            Math::Abs if known.non_negative => return a,
            Math::Abs if !a.is_real() => return self.max(a, self.negate(a)),
            Math::Floor | Math::Ceil | Math::Round if !a.is_real() => return a,
            _ => {}
        }
        let (fold, facts): (fn(f64) -> f64, _) = match function {
            Math::Abs => (f64::abs, Facts { non_negative: true, ..known }),
            Math::Floor => (f64::floor, Facts { non_zero: false, ..known }),
            Math::Ceil => (f64::ceil, Facts { non_zero: false, ..known }),
            Math::Round => (f64::round_ties_even, Facts { non_zero: false, half_width: false, ..known }),
            Math::Sin => (f64::sin, Facts { finite: known.finite, ..Facts::NONE }),
            Math::Cos => (f64::cos, Facts { finite: known.finite, ..Facts::NONE }),
            Math::Tanh => {
                (f64::tanh, Facts { finite: known.finite, non_negative: known.non_negative, ..Facts::NONE })
            }
            Math::Sqrt => (f64::sqrt, Facts { non_negative: true, non_zero: known.non_zero, ..Facts::NONE }),
            Math::Exp => (f64::exp, Facts { non_negative: true, ..Facts::NONE }),
            Math::Log => (f64::ln, Facts::NONE),
        };
        match a.float() {
            Some(value) => fold(value).into(),
            None => self.intern(Node::Math(function, self.promote(a, true)), Kind::Float, facts),
        }
    }

    /// A float in [0, 1) that depends on each of some integers as if by chance.
    pub(crate) fn random(&self, keys: &[Scalar]) -> Scalar {
        let shifted = |x: Scalar, by: i64| match x {
            Scalar::Int(x) => Scalar::Int((x as u64 >> by) as i64),
            _ => self.primitive(Primitive::ShiftRight, x, by.into(), Facts::COUNT),
        };
        let stir = |x: Scalar, by: i64| match (x, shifted(x, by)) {
            (Scalar::Int(a), Scalar::Int(b)) => Scalar::Int(a ^ b),
            (a, b) => self.primitive(Primitive::Xor, a, b, Facts::NONE),
        };
        let scaled = |x: Scalar, by: u64| self.multiply(x, Scalar::Int(by as i64));
        // One step of SplitMix64 for each key.
        let bits = keys.iter().fold(ZERO, |state, &key| {
            let x = self.add(state, scaled(self.add(key, ONE), 0x9e37_79b9_7f4a_7c15));
            let x = scaled(stir(x, 30), 0xbf58_476d_1ce4_e5b9);
            stir(scaled(stir(x, 27), 0x94d0_49bb_1331_11eb), 31)
        });
        self.multiply(shifted(bits, 11), (f64::EPSILON / 2.0).into())
    }

    fn primitive(&self, primitive: Primitive, a: Scalar, b: Scalar, facts: Facts) -> Scalar {
        self.intern(Node::Binary(primitive, a, b), Kind::element(a.is_real()), facts)
    }

    /// The result for two constants, or for a constant and a choice between constants.
    pub(super) fn fold<I: Into<Scalar>, F: Into<Scalar>>(
        &self,
        a: Scalar,
        b: Scalar,
        integers: fn(i64, i64) -> I,
        floats: fn(f64, f64) -> F,
        again: fn(&Self, Scalar, Scalar) -> Scalar,
    ) -> Option<Scalar> {
        match (a, b) {
            (Scalar::Int(a), Scalar::Int(b)) => Some(integers(a, b).into()),
            (Scalar::Term(..), Scalar::Term(..)) => None,
            (Scalar::Term(..), _) => self.through_choice(a, |a| again(self, a, b)),
            (_, Scalar::Term(..)) => self.through_choice(b, |b| again(self, a, b)),
            _ => Some(floats(a.float()?, b.float()?).into()),
        }
    }
}
