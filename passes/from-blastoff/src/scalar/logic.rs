//! Comparisons and choices. A *condition* is a flag, or the constant 0 or 1.

use super::{
    FALSE, Facts, INFINITY, Kind, NEGATIVE_INFINITY, Node, ONE, Primitive, Scalar, TRUE, Terms, ZERO,
};

/// Below this, integers and floats convert to each other exactly.
const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// Which values a number can have, apart from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Others {
    None,
    Only(Scalar),
    Many,
}

impl Others {
    pub(crate) fn union(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, any) | (any, Self::None) => any,
            _ if self == other => self,
            _ => Self::Many,
        }
    }
}

impl Terms {
    pub(crate) fn equal(&self, a: Scalar, b: Scalar) -> Scalar {
        let (a, b) = self.commuted(a, b);
        if let Some(folded) = self.fold(a, b, |a, b| a == b, |a, b| a == b, Self::equal) {
            return folded;
        }
        let known = self.facts(a);
        if a == b && known.finite {
            return TRUE;
        }
        let unlike = |a, b| self.term(a).is_some_and(|term| term.unlike == Some(b));
        if unlike(a, b) || unlike(b, a) {
            return FALSE;
        }
        if let Some(value) = b.float() {
            if value.is_nan()
                || (known.non_zero && value == 0.0)
                || (known.non_negative && value < 0.0)
                || (known.finite && value.is_infinite())
                || (known.boolean && !Facts::of(value).boolean)
            {
                return FALSE;
            }
            if let Some(Node::ToFloat(whole)) = self.node(a)
                && value.abs() < EXACT
            {
                return if value.fract() == 0.0 {
                    self.equal(whole, Scalar::Int(value as i64))
                } else {
                    FALSE
                };
            }
        }
        self.condition(Primitive::Equal, a, b)
    }

    pub(crate) fn unequal(&self, a: Scalar, b: Scalar) -> Scalar {
        self.not(self.equal(a, b))
    }

    /// Whether it is not 0.
    pub(crate) fn truth(&self, a: Scalar) -> Scalar {
        self.unequal(a, ZERO)
    }

    pub(super) fn is_nan(&self, a: Scalar) -> Scalar {
        self.unequal(a, a)
    }

    pub(crate) fn less(&self, a: Scalar, b: Scalar) -> Scalar {
        let (a, b) = self.unify(a, b);
        if let Some(folded) = self.fold(a, b, |a, b| a < b, |a, b| a < b, Self::less) {
            return folded;
        }
        let ((left_low, left_high), (right_low, right_high)) = (self.bounds(a), self.bounds(b));
        let extreme = a == Scalar::Int(i64::MAX) || b == Scalar::Int(i64::MIN);
        if a == b || extreme || left_low >= right_high {
            return FALSE;
        }
        let is_number = |x: Scalar| self.facts(x).finite || x.float().is_some_and(|x| !x.is_nan());
        if left_high < right_low && is_number(a) && is_number(b) {
            return TRUE;
        }
        self.condition(Primitive::Less, a, b)
    }

    pub(crate) fn less_equal(&self, a: Scalar, b: Scalar) -> Scalar {
        let (a, b) = self.unify(a, b);
        if let Some(folded) = self.fold(a, b, |a, b| a <= b, |a, b| a <= b, Self::less_equal) {
            folded
        } else if a == INFINITY || b == NEGATIVE_INFINITY {
            self.equal(a, b)
        } else if self.facts(a).finite && self.facts(b).finite {
            self.not(self.less(b, a))
        } else {
            self.condition(Primitive::LessEqual, a, b)
        }
    }

    /// Whether an integer is at least 0 and less than `bound`, which is not negative.
    pub(crate) fn below(&self, a: Scalar, bound: Scalar) -> Scalar {
        match self.less(a, ZERO) {
            TRUE => FALSE,
            FALSE => self.less(a, bound),
            _ => self.condition(Primitive::Below, a, bound),
        }
    }

    /// The least and the greatest value that it can have, `nan` apart.
    fn bounds(&self, a: Scalar) -> (f64, f64) {
        if let Some(value) = a.float() {
            return (value, value);
        }
        let known = self.facts(a);
        let largest = if known.finite { f64::MAX } else { f64::INFINITY };
        let low = match known {
            Facts { non_negative: true, non_zero: true, .. } => 0.0f64.next_up(),
            Facts { non_negative: true, .. } => 0.0,
            _ => -largest,
        };
        (low, if known.boolean { 1.0 } else { largest })
    }

    pub(crate) fn not(&self, a: Scalar) -> Scalar {
        match self.node(a) {
            None => (a == FALSE).into(),
            Some(Node::Not(opposite)) => opposite,
            Some(_) => self.intern(Node::Not(a), Kind::Flag, Facts::BOOLEAN),
        }
    }

    pub(crate) fn and(&self, a: Scalar, b: Scalar) -> Scalar {
        match self.commuted(a, b) {
            (_, FALSE) | (FALSE, _) => FALSE,
            (a, TRUE) => a,
            (a, b) if a == b => a,
            (a, b) => self.condition(Primitive::And, a, b),
        }
    }

    pub(crate) fn or(&self, a: Scalar, b: Scalar) -> Scalar {
        match self.commuted(a, b) {
            (_, TRUE) | (TRUE, _) => TRUE,
            (a, FALSE) => a,
            (a, b) if a == b => a,
            (a, b) => self.condition(Primitive::Or, a, b),
        }
    }

    pub(crate) fn xor(&self, a: Scalar, b: Scalar) -> Scalar {
        match self.commuted(a, b) {
            (a, TRUE) => self.not(a),
            (a, FALSE) => a,
            (a, b) if a == b => FALSE,
            (a, b) => self.condition(Primitive::Xor, a, b),
        }
    }

    /// `a` if the condition holds, else `b`; a float if either is.
    pub(crate) fn select(&self, condition: Scalar, a: Scalar, b: Scalar) -> Scalar {
        let (a, b) = self.unify(a, b);
        if let Some(Node::Not(opposite)) = self.node(condition) {
            return self.select(opposite, b, a);
        }
        let decided = |x: Scalar, holds: bool| match self.node(x) {
            Some(Node::Select(inner, yes, no)) if inner == condition => [no, yes][usize::from(holds)],
            _ => x,
        };
        let is_condition = |x: Scalar| x.kind() == Kind::Flag || x == TRUE || x == FALSE;
        match (condition, decided(a, true), decided(b, false)) {
            (TRUE, a, _) => a,
            (FALSE, _, b) => b,
            (_, a, b) if a == b => a,
            (_, a, b) if is_condition(a) && is_condition(b) => match (a, b) {
                (TRUE, _) => self.or(condition, b),
                (_, TRUE) => self.or(self.not(condition), a),
                _ => self.or(self.and(condition, a), self.and(self.not(condition), b)),
            },
            (_, a, b) => {
                let facts = self.facts(a).meet(self.facts(b));
                self.intern(Node::Select(condition, a, b), Kind::element(a.is_real()), facts)
            }
        }
    }

    /// The constants other than `excluded` that a number can be.
    pub(crate) fn others(&self, a: Scalar, excluded: Scalar) -> Others {
        let simple = |a: Scalar| match a {
            _ if a == excluded => Others::None,
            _ if a.is_constant() => Others::Only(a),
            _ if self.facts(a).boolean && (excluded.is(0.0) || excluded.is(1.0)) => {
                Others::Only(self.subtract(ONE, excluded))
            }
            _ => Others::Many,
        };
        match self.node(a) {
            Some(Node::Select(_, yes, no)) if a != excluded => simple(yes).union(simple(no)),
            _ => simple(a),
        }
    }

    /// Applies a function to both sides of a choice between two constants, if `a` is one.
    pub(super) fn through_choice(&self, a: Scalar, function: impl Fn(Scalar) -> Scalar) -> Option<Scalar> {
        let (condition, yes, no) = match self.node(a)? {
            _ if a.kind() == Kind::Flag => (a, ONE, ZERO),
            Node::Select(condition, yes, no) if yes.is_constant() && no.is_constant() => (condition, yes, no),
            _ => return None,
        };
        Some(self.select(condition, function(yes), function(no)))
    }

    fn condition(&self, primitive: Primitive, a: Scalar, b: Scalar) -> Scalar {
        self.intern(Node::Binary(primitive, a, b), Kind::Flag, Facts::BOOLEAN)
    }
}
