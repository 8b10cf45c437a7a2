//! Patterns as masked products of sets and labels.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Mask, Monoid, Role, Semiring};
use blastoff_ir::{Builder, Compare, Value};

use super::frame::Frame;
use super::heap::{Global, Space};
use super::ops::Ops;
use super::route;
use crate::program::{Pattern, Property};

/// Which way edges are followed.
#[derive(Clone, Copy)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// The graphs whose edges a pattern may use.
#[derive(Clone, Copy)]
pub(super) enum Graphs<'m> {
    One(Value<'m>),
    /// So many, which are all that there are.
    All(usize),
}

impl<'m> Graphs<'m> {
    pub(super) fn all(b: Builder<'m>, count: usize) -> Self {
        if count == 1 { Self::One(b.i64(0)) } else { Self::All(count) }
    }

    pub(super) fn each(self, b: Builder<'m>, body: impl FnOnce(Builder<'m>, Value<'m>)) {
        match self {
            Self::One(graph) => body(b, graph),
            Self::All(count) => b.for_range(b.i64(0), b.i64(count as i64), body),
        }
    }

    /// The union of a set for each graph.
    fn union(
        self,
        b: Builder<'m>,
        space: Space<'m>,
        set: impl FnOnce(Builder<'m>, Value<'m>) -> Value<'m>,
    ) -> Value<'m> {
        match self {
            Self::One(graph) => set(b, graph),
            Self::All(count) => {
                b.fold(b.i64(count as i64), space.empty(b), |b, total, graph| b.overlay(total, set(b, graph)))
            }
        }
    }
}

/// The nodes that an edge of a label leads to from a set, and that any mask allows.
pub(super) fn step<'m>(
    b: Builder<'m>,
    space: Space<'m>,
    set: Value<'m>,
    (label, direction): (Global<'_, 'm>, Direction),
    mask: Option<Value<'m>>,
) -> Value<'m> {
    let factors = match direction {
        Direction::Forward => [set, label.load_within(b, space.extent, [Some(set), mask])],
        Direction::Backward => [label.load_within(b, space.extent, [mask, Some(set)]), set],
    };
    let yes = Some(b.module().bool_attribute(true));
    let any = Monoid {
        identity: Role::AddIdentity.region(b, &[], |b, _| b.bool(false)),
        add: Role::Add.region(b, &[b.module().bool_type(); 2], |b, pair| b.ori(pair[0], pair[1])),
        commutative: true,
        terminal: yes,
    };
    let semiring = Semiring {
        sum: any,
        multiply: Role::Mult.region(b, &factors.map(|factor| factor.ty().element()), |b, _| b.bool(true)),
        transform: None,
        distributive: false,
        linear: false,
        general: None,
        drop_identity: false,
        uniform: yes,
    };
    let mask = mask.map(|tensor| Mask { tensor, complement: false });
    b.formula(Formula::Multiply { a: factors[0], b: factors[1], mask, semiring })
}

/// What [`step`] gives from all the nodes, and with no mask. The lengths of the rows tell, so no edge is read.
fn step_from_all<'m>(
    b: Builder<'m>,
    space: Space<'m>,
    (label, direction): (Global<'_, 'm>, Direction),
) -> Value<'m> {
    let edges = label.load(b, space.extent);
    let axis = match direction {
        Direction::Forward => 0,
        Direction::Backward => 1,
    };
    let monoid = Monoid {
        identity: Role::AggIdentity.region(b, &[], |b, _| b.i64(0)),
        add: Role::Agg.region(b, &[b.module().i64_type(); 2], |b, pair| b.addi(pair[0], pair[1])),
        commutative: true,
        terminal: None,
    };
    as_set(
        b,
        b.formula(Formula::ReduceToVector {
            input: edges,
            axis,
            mask: None,
            monoid,
            counts: true,
            drop_identity: false,
        }),
    )
}

/// The positions of a vector's entries, with no values to store.
fn as_set<'m>(b: Builder<'m>, input: Value<'m>) -> Value<'m> {
    b.apply(input, |b, _| b.bool(true))
}

/// The members of a set that have all these properties. It costs no more than the set holds.
pub(super) fn having<'m>(
    b: Builder<'m>,
    space: Space<'m>,
    set: Value<'m>,
    properties: &[Property<'_>],
) -> Value<'m> {
    if properties.is_empty() {
        return set;
    }
    let values = properties.iter().fold(set, |set, property| {
        let values = Global::Property(space.kind, property.name).load(b, space.extent);
        b.filter(b.among(values, set), |b, entry| b.compare(Compare::Eq, entry[0], b.i64(property.value)))
    });
    as_set(b, values)
}

/// Where a pattern is looked for.
#[derive(Clone, Copy)]
pub(super) struct Search<'m> {
    pub(super) space: Space<'m>,
    pub(super) graphs: Graphs<'m>,
    /// A set that holds all the nodes that may be given. With none there is one graph, and any of its nodes may.
    pub(super) among: Option<Value<'m>>,
}

impl<'m> Search<'m> {
    /// All that may be given.
    pub(super) fn candidates(self, b: Builder<'m>) -> Value<'m> {
        self.among.unwrap_or_else(|| {
            let members = |b, graph| Global::Members(self.space.kind, graph).load(b, self.space.extent);
            self.graphs.union(b, self.space, members)
        })
    }
}

impl<'m> Frame<'_, 'm> {
    /// The set of the nodes that stand at the asked place of some walk that fits a pattern.
    pub(super) fn matches(&self, b: Builder<'m>, pattern: &Pattern<'_>, search: Search<'m>) -> Value<'m> {
        let Search { space, graphs, among } = search;
        let qualified = |set| having(b, space, set, &pattern.properties);
        let labels: Vec<_> = pattern.labels.iter().map(|label| self.label(b, label)).collect();
        let bound: Vec<_> = pattern.nodes.iter().map(Option::is_some).collect();
        let passes = route::passes(&bound, pattern.asked, among.is_some());

        let singleton = |variable| qualified(space.singleton(b, self.read(b, variable)));
        let mut sets: Vec<_> = pattern.nodes.iter().map(|node| node.map(singleton)).collect();
        sets[pattern.asked] = among.map(qualified);
        let is_free = among.is_none() && !bound.contains(&true);
        if is_free && (labels.is_empty() || !pattern.properties.is_empty()) {
            // All of a property must be read anyway, so what has it serves as each mask.
            sets.fill(Some(qualified(search.candidates(b))));
        }

        for pair in passes.iter().flat_map(|pass| pass.windows(2)) {
            let (from, to) = (pair[0], pair[1]);
            let direction = if from < to { Direction::Forward } else { Direction::Backward };
            let reached = graphs.union(b, space, |b, graph| {
                let edges = (Global::Label { graph, label: labels[from.min(to)] }, direction);
                match (sets[from], sets[to]) {
                    (None, None) => step_from_all(b, space, edges),
                    (set, mask) => step(b, space, set.unwrap_or_else(|| search.candidates(b)), edges, mask),
                }
            });
            sets[to] = Some(if sets[to].is_some() { reached } else { qualified(reached) });
        }
        sets[pattern.asked].expect("each pass ends at the node that is asked for")
    }
}
