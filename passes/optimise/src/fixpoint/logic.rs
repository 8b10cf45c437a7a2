//! Deciding claims that are made of comparisons and choices alone.
//!
//! Such a claim can tell of its unknowns only how they are ordered, among themselves and among its constants. So it
//! is true of all numbers if it is true of one example of each ordering, and those are few. This is the argument of
//! Knuth's zero-one principle (The Art of Computer Programming, volume 3, section 5.3.4).

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// How many partial examples are tried before a claim counts as unproven.
const MOST_EXAMPLES: usize = 40_000;

/// A number, or a truth value as 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Term(usize);

/// What an unknown can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Range {
    Truth,
    Finite,
    /// Any number but `nan`. The infinities also stand for the ends of an integer type.
    Ordered,
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Constant(u64),
    Unknown(usize, Range),
    Less(Term, Term),
    Equal(Term, Term),
    Choice(Term, Term, Term),
}

/// Terms, each kept once.
pub(super) struct Logic {
    nodes: IndexSet<Node, FxBuildHasher>,
}

impl Logic {
    pub(super) const FALSE: Term = Term(0);
    pub(super) const TRUE: Term = Term(1);

    pub(super) fn new() -> Self {
        let constants = [0.0, 1.0, f64::INFINITY, f64::NEG_INFINITY];
        Self { nodes: constants.into_iter().map(|value| Node::Constant(f64::to_bits(value))).collect() }
    }

    fn add(&mut self, node: Node) -> Term {
        Term(self.nodes.insert_full(node).0)
    }

    pub(super) fn constant(&mut self, value: f64) -> Term {
        // Adding 0 turns -0 into 0.
        self.add(Node::Constant((value + 0.0).to_bits()))
    }

    pub(super) fn unknown(&mut self, range: Range) -> Term {
        self.add(Node::Unknown(self.nodes.len(), range))
    }

    pub(super) fn less(&mut self, a: Term, b: Term) -> Term {
        self.add(Node::Less(a, b))
    }

    pub(super) fn equal(&mut self, a: Term, b: Term) -> Term {
        self.add(Node::Equal(a, b))
    }

    pub(super) fn choice(&mut self, condition: Term, yes: Term, no: Term) -> Term {
        match condition {
            Self::TRUE => yes,
            _ if condition == Self::FALSE || yes == no => no,
            _ => self.add(Node::Choice(condition, yes, no)),
        }
    }

    pub(super) fn not(&mut self, a: Term) -> Term {
        self.choice(a, Self::FALSE, Self::TRUE)
    }

    pub(super) fn and(&mut self, a: Term, b: Term) -> Term {
        self.choice(a, b, Self::FALSE)
    }

    pub(super) fn or(&mut self, a: Term, b: Term) -> Term {
        self.choice(a, Self::TRUE, b)
    }

    pub(super) fn implies(&mut self, a: Term, b: Term) -> Term {
        self.choice(a, b, Self::TRUE)
    }

    pub(super) fn all(&mut self, claims: impl IntoIterator<Item = Term>) -> Term {
        claims.into_iter().fold(Self::TRUE, |all, claim| self.and(all, claim))
    }

    pub(super) fn unequal(&mut self, a: Term, b: Term) -> Term {
        let equal = self.equal(a, b);
        self.not(equal)
    }

    /// Whether two are equal, or both are `nan`.
    pub(super) fn same(&mut self, a: Term, b: Term) -> Term {
        if a == b {
            return Self::TRUE;
        }
        let (equal, is_number, other_is_nan) = (self.equal(a, b), self.equal(a, a), self.unequal(b, b));
        self.choice(is_number, equal, other_is_nan)
    }

    /// Whether a term is one of some finite constants, which a change of type keeps as they are.
    pub(super) fn is_discrete(&self, term: Term) -> bool {
        match self.nodes[term.0] {
            Node::Constant(bits) => f64::from_bits(bits).is_finite(),
            Node::Unknown(_, range) => range == Range::Truth,
            Node::Less(..) | Node::Equal(..) => true,
            Node::Choice(_, yes, no) => self.is_discrete(yes) && self.is_discrete(no),
        }
    }

    /// Whether a claim is surely true, whatever its unknowns are.
    pub(super) fn proves(&self, claim: Term) -> bool {
        let constant = |node: &Node| match *node {
            Node::Constant(bits) => Some(f64::from_bits(bits)).filter(|value| !value.is_nan()),
            _ => None,
        };
        let mut points: Vec<_> = self.nodes.iter().filter_map(constant).collect();
        points.sort_by(f64::total_cmp);
        let values = vec![None; self.nodes.len()];
        Example { logic: self, values, settled: Vec::new(), budget: MOST_EXAMPLES }.always(claim, &points)
    }
}

/// Values for the unknowns that a claim has looked at so far, and for the terms that those settle.
struct Example<'l> {
    logic: &'l Logic,
    values: Vec<Option<f64>>,
    settled: Vec<Term>,
    budget: usize,
}

impl Example<'_> {
    /// Whether a claim holds however this example goes on. `points` are the constants and its values, ascending.
    fn always(&mut self, claim: Term, points: &[f64]) -> bool {
        let (unknown, range) = match self.value(claim) {
            Ok(truth) => return truth == 1.0,
            Err(wanted) => wanted,
        };
        let between = |pair: &[f64]| pair[0].max(f64::MIN) / 2.0 + pair[1].min(f64::MAX) / 2.0;
        let numbers = points.iter().copied().chain(points.windows(2).map(between));
        let candidates: Vec<_> = match range {
            Range::Truth => vec![0.0, 1.0],
            Range::Finite => numbers.filter(|number| number.is_finite()).collect(),
            Range::Ordered => numbers.collect(),
            Range::Any => numbers.chain([f64::NAN]).collect(),
        };
        let known = self.settled.len();
        candidates.into_iter().all(|candidate| {
            self.settled.drain(known..).for_each(|term| self.values[term.0] = None);
            self.settle(unknown, candidate);
            let mut points = points.to_vec();
            if !candidate.is_nan() && !points.contains(&candidate) {
                points.insert(points.partition_point(|&point| point < candidate), candidate);
            }
            self.budget = self.budget.saturating_sub(1);
            self.budget > 0 && self.always(claim, &points)
        })
    }

    /// The value of a term, or the first unknown that it needs.
    fn value(&mut self, term: Term) -> Result<f64, (Term, Range)> {
        if let Some(value) = self.values[term.0] {
            return Ok(value);
        }
        let value = match self.logic.nodes[term.0] {
            Node::Constant(bits) => f64::from_bits(bits),
            Node::Unknown(_, range) => return Err((term, range)),
            Node::Less(a, b) => (self.value(a)? < self.value(b)?).into(),
            Node::Equal(a, b) => (self.value(a)? == self.value(b)?).into(),
            Node::Choice(condition, yes, no) => {
                let chosen = if self.value(condition)? == 1.0 { yes } else { no };
                self.value(chosen)?
            }
        };
        self.settle(term, value);
        Ok(value)
    }

    fn settle(&mut self, term: Term, value: f64) {
        self.values[term.0] = Some(value);
        self.settled.push(term);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn min(logic: &mut Logic, a: Term, b: Term) -> Term {
        let less = logic.less(a, b);
        logic.choice(less, a, b)
    }

    #[test]
    fn min_is_associative_unless_there_is_a_nan() {
        for (range, expected) in [(Range::Ordered, true), (Range::Any, false)] {
            let logic = &mut Logic::new();
            let [a, b, c] = [(); 3].map(|()| logic.unknown(range));
            let (left, right) = (min(logic, a, b), min(logic, b, c));
            let (left, right) = (min(logic, left, c), min(logic, a, right));
            let claim = logic.same(left, right);
            assert_eq!(logic.proves(claim), expected);
        }
    }

    #[test]
    fn three_unknowns_fit_between_two_constants() {
        let logic = &mut Logic::new();
        let (low, high) = (logic.constant(2.0), logic.constant(3.0));
        let [a, b, c] = [(); 3].map(|()| logic.unknown(Range::Finite));
        let steps = [(low, a), (a, b), (b, c), (c, high)].map(|(a, b)| logic.less(a, b));
        let chain = logic.all(steps);
        let claim = logic.not(chain);
        assert!(!logic.proves(claim));
    }
}
