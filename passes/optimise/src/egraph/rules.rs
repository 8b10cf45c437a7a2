//! The rules. Each is one named line, with its conditions beside it.
//!
//! Three things hold for all of them:
//!
//! - Both sides have the same entries, since patterns serve as masks and counts. Under a `non-zero` or a total, the
//!   nodes of linear algebra need only have the same values.
//! - The right side uses nothing that the left does not, so it may stand where the left stood.
//! - A rule goes one way: what takes little of a large matrix moves into it, and masks move out of the operands of a
//!   product. Nothing commutes or associates for its own sake, so the e-graph stays small.
//!
//! No rule pushes a mask into a formula or composes two maps. A kernel is lazy wherever its masks stand, so
//! [placement](super::placement) does both by putting formulas in one kernel.

use std::sync::LazyLock;

use egg::{Applier, ConditionalApplier, Id, Pattern, PatternAst, Subst, Symbol};

use super::analysis::{Assumed, Data, EGraph, Kind, axis, entrywise, factors};
use super::language::{ItemId, Node};
use crate::estimate::Skew;

pub(super) type Rule = egg::Rewrite<Node, super::analysis::Assumptions>;

/// A rule's name, its two sides and its condition. One that mentions the axes `i` and `j` stands for both orders.
type Line = (&'static str, &'static str, Right, fn(&Match<'_>) -> bool);

enum Right {
    Term(&'static str),
    /// The operator at the top goes to the inputs of each entry-wise node of `?x`.
    IntoInputs,
}

use Right::{IntoInputs, Term};

/// The rules on which the promises about cost rest. Each makes a smaller intermediate, so they run out.
#[rustfmt::skip]
const SHRINKING: &[Line] = &[
    ("regroup-right", "(product ?r (product ?r ?a ?b) ?x)", Term("(product ?r ?a (product ?r ?b ?x))"), |m| m.is_lawful() && m.shrinks(["?a", "?b"], ["?b", "?x"])),
    ("regroup-left", "(product ?r ?x (product ?r ?a ?b))", Term("(product ?r (product ?r ?x ?a) ?b)"), |m| m.is_lawful() && m.shrinks(["?a", "?b"], ["?x", "?a"])),
    ("distribute-right", "(product ?r (sum ?r ?a ?b) ?x)", Term("(sum ?r (product ?r ?a ?x) (product ?r ?b ?x))"), |m| m.has_large_term() && !m.whole().may_be_large),
    ("distribute-left", "(product ?r ?x (sum ?r ?a ?b))", Term("(sum ?r (product ?r ?x ?a) (product ?r ?x ?b))"), |m| m.has_large_term() && !m.whole().may_be_large),
    ("unscale-left", "(product ?r (scale ?r ?c ?a) ?x)", Term("(scale ?r ?c (product ?r ?a ?x))"), |m| m.is_large("?a")),
    ("unscale-right", "(product ?r ?x (scale ?r ?c ?a))", Term("(scale ?r ?c (product ?r ?x ?a))"), |m| m.is_large("?a")),
    ("repeat-right", "(product ?r (power ?r ?k ?a ?one) ?x)", Term("(product ?r ?one (repeat ?k ?x (product ?r ?a (carried ?k ?x))))"), |m| m.is_lawful() && !m.whole().may_be_large),
    ("repeat-left", "(product ?r ?x (power ?r ?k ?a ?one))", Term("(product ?r (repeat ?k ?x (product ?r (carried ?k ?x) ?a)) ?one)"), |m| m.is_lawful() && !m.whole().may_be_large),

    ("select-inputs", "(select ?axis ?l ?n ?x)", IntoInputs, |m| m.is_large("?x")),
    ("select-left-factor", "(select 0 ?l ?n (product ?r ?a ?b))", Term("(product ?r (select 0 ?l ?n ?a) ?b)"), |m| m.is_plain() && m.whole().rank == 2),
    ("select-right-factor", "(select 1 ?l ?n (product ?r ?a ?b))", Term("(product ?r ?a (select 1 ?l ?n ?b))"), |m| m.is_plain()),
    ("select-transposed", "(select i ?l ?n (transpose ?x))", Term("(transpose (select j ?l ?n ?x))"), |m| m.is_large("?x")),
    ("select-repeats", "(select i ?l ?n (broadcast i ?count ?v))", Term("(broadcast i ?n ?v)"), |_| true),
    ("select-repeated", "(select i ?l ?n (broadcast j ?count ?v))", Term("(broadcast j ?count (select 0 ?l ?n ?v))"), |_| true),
    ("select-power-rows", "(select 0 ?l ?n (power ?r ?k ?a ?one))", Term("(product ?r (select 0 ?l ?n ?one) (power ?r ?k ?a ?one))"), |m| m.is_lawful()),
    ("select-power-columns", "(select 1 ?l ?n (power ?r ?k ?a ?one))", Term("(product ?r (power ?r ?k ?a ?one) (select 1 ?l ?n ?one))"), |m| m.is_lawful()),

    ("diagonal-of-inputs", "(diagonal ?x)", IntoInputs, |m| m.is_large("?x")),
    ("diagonal-of-product", "(diagonal (product ?r ?a ?b))", Term("(row-sums ?r (times ?r ?a (transpose ?b)))"), |m| m.is_plain()),
    ("diagonal-of-transpose", "(diagonal (transpose ?x))", Term("(diagonal ?x)"), |_| true),
    ("diagonal-of-broadcast", "(diagonal (broadcast ?axis ?count ?v))", Term("?v"), |_| true),

    ("mask-rows-after", "(product ?r (mask ?side ?a (broadcast 1 ?n ?m)) ?v)", Term("(mask ?side (product ?r ?a ?v) ?m)"), |m| m.is_plain() && m.of("?v").rank == 1),
    ("mask-columns-after", "(product ?r ?v (mask ?side ?a (broadcast 0 ?n ?m)))", Term("(mask ?side (product ?r ?v ?a) ?m)"), |m| m.is_plain() && m.of("?v").rank == 1),
    ("transpose-under-mask", "(transpose (mask ?side ?a (broadcast i ?n ?m)))", Term("(mask ?side (transpose ?a) (broadcast j ?n ?m))"), |_| true),
];

/// The rules that can double the terms at each step, and so have a budget.
#[rustfmt::skip]
const EXPANDING: &[Line] = &[
    ("expand-right", "(product ?r (sum ?r ?a ?b) ?x)", Term("(sum ?r (product ?r ?a ?x) (product ?r ?b ?x))"), |m| m.has_large_term() && m.whole().may_be_large),
    ("expand-left", "(product ?r ?x (sum ?r ?a ?b))", Term("(sum ?r (product ?r ?x ?a) (product ?r ?x ?b))"), |m| m.has_large_term() && m.whole().may_be_large),
];

/// The shrinking rules, and then the expanding ones. For a test that a rule is needed, `BLASTOFF_WITHOUT_RULE` may
/// name one to leave out.
pub(super) fn all() -> &'static [Vec<Rule>; 2] {
    static ALL: LazyLock<[Vec<Rule>; 2]> = LazyLock::new(|| {
        let left_out = std::env::var("BLASTOFF_WITHOUT_RULE").unwrap_or_default();
        [SHRINKING, EXPANDING]
            .map(|lines| lines.iter().filter(|line| line.0 != left_out).flat_map(rules).collect())
    });
    &ALL
}

fn rules(&(name, left, ref right, holds): &Line) -> impl Iterator<Item = Rule> {
    let orders = if left.contains(" i ") { &[[" 0 ", " 1 "], [" 1 ", " 0 "]][..] } else { &[[""; 2]] };
    orders.iter().map(move |[i, j]| {
        let parsed = |side: &str| -> Pattern<Node> {
            side.replace(" i ", i).replace(" j ", j).parse().expect("a side of a rule is a pattern")
        };
        let condition =
            move |egraph: &mut EGraph, class, subst: &Subst| holds(&Match { egraph, class, subst });
        let rule = match right {
            Term(right) => {
                Rule::new(name, parsed(left), ConditionalApplier { condition, applier: parsed(right) })
            }
            IntoInputs => Rule::new(name, parsed(left), ConditionalApplier { condition, applier: ToInputs }),
        };
        rule.expect("the right side of a rule uses only what the left binds")
    })
}

/// A place where the left side of a rule matches.
struct Match<'a> {
    egraph: &'a EGraph,
    class: Id,
    subst: &'a Subst,
}

fn bound(subst: &Subst, variable: &str) -> Option<Id> {
    subst.get(variable.parse().expect("a variable begins with ?")).copied()
}

impl Match<'_> {
    fn class_of(&self, variable: &str) -> Id {
        bound(self.subst, variable).expect("the left side binds the variable")
    }

    fn of(&self, variable: &str) -> &Data {
        &self.egraph[self.class_of(variable)].data
    }

    fn whole(&self) -> &Data {
        &self.egraph[self.class].data
    }

    fn is_large(&self, variable: &str) -> bool {
        self.of(variable).may_be_large
    }

    fn has_large_term(&self) -> bool {
        self.is_large("?a") || self.is_large("?b")
    }

    fn is_lawful(&self) -> bool {
        matches!(self.of("?r").kind, Kind::LawfulRing)
    }

    fn is_plain(&self) -> bool {
        matches!(self.of("?r").kind, Kind::LawfulRing | Kind::PlainRing)
    }

    /// Whether the product of the `new` pair is a vector, or has fewer entries than that of the `old`.
    fn shrinks(&self, old: [&str; 2], new: [&str; 2]) -> bool {
        let entries = |pair: [&str; 2]| {
            let factors =
                factors(self.egraph, pair.map(|factor| self.class_of(factor)), &Assumed(self.egraph));
            factors.product(Skew::TYPICAL).entries.known()
        };
        old.iter().all(|factor| self.of(factor).rank == 2)
            && (self.whole().rank == 1 || entries(new) < entries(old))
    }
}

/// See [`Right::IntoInputs`]. No pattern can say it, as a map has any number of inputs.
struct ToInputs;

impl Applier<Node, super::analysis::Assumptions> for ToInputs {
    fn apply_one(
        &self,
        egraph: &mut EGraph,
        class: Id,
        subst: &Subst,
        _: Option<&PatternAst<Node>>,
        _: Symbol,
    ) -> Vec<Id> {
        let [along, list, count, operand] =
            ["?axis", "?l", "?n", "?x"].map(|variable| bound(subst, variable));
        let selection = along.zip(list).zip(count).map(|((along, list), count)| [along, list, count]);
        let mut maps = egraph[operand.expect("the left side binds the operand")].nodes.clone();
        maps.retain(|node| entrywise(egraph, node).is_some_and(|map| !map.reads_positions));
        let mut changed = Vec::new();
        for mut map in maps {
            for input in map.tensors_mut() {
                let taken = |[along, list, count]: [Id; 3]| Node::Select([along, list, count, *input]);
                *input = egraph.add(selection.map_or(Node::Diagonal(*input), taken));
            }
            match (&mut map, selection) {
                (Node::Map(children), Some([along, _, count])) => children[1 + axis(egraph, along)] = count,
                (Node::Map(children), None) => children[2] = egraph.add(Node::Item(ItemId::NO_DIMENSION)),
                _ => {}
            }
            let new = egraph.add(map);
            changed.extend(egraph.union(class, new).then_some(class));
        }
        changed
    }
}
