//! What a `for` goes through.

use blastoff_dialects::ops::{graphblas, memref};
use blastoff_ir::{Builder, Type as IrType, Value};

use super::Lowerer;
use super::frame::Frame;
use super::heap::{Global, Kind, Space};
use super::ops::Ops;
use super::pattern::{Direction, Graphs, Search, having};
use crate::program::{Filter, Range};
use crate::types::Type;

/// The values of a loop's variable.
#[derive(Clone, Copy)]
pub(super) enum Sequence<'m> {
    /// The items of a list, which the loop may change.
    List(Value<'m>),
    /// The elements of a memref, which the loop reads with no call of the runtime.
    Array(Value<'m>),
}

impl<'m> Sequence<'m> {
    /// The members of a set, in ascending order.
    fn of_set(b: Builder<'m>, set: Value<'m>) -> Self {
        let array = b.module().memref_type(&[None], b.module().i64_type());
        Self::Array(b.op(graphblas::BUFFER).text("part", "indices").operands([set]).value(array))
    }

    pub(super) fn length(self, b: Builder<'m>) -> Value<'m> {
        match self {
            Self::List(list) => b.length(list),
            Self::Array(array) => {
                let length = b.op(memref::DIM).operands([array, b.index(0)]).value(b.module().index_type());
                b.convert(length, b.module().i64_type())
            }
        }
    }

    pub(super) fn item(self, b: Builder<'m>, place: Value<'m>, ty: IrType<'m>) -> Value<'m> {
        match self {
            Self::List(list) => b.item(list, place, ty),
            Self::Array(array) => b.load(array, b.as_index(place)),
        }
    }

    /// Must follow the loop.
    pub(super) fn free(self, b: Builder<'m>) {
        if let Self::Array(array) = self {
            b.op(memref::DEALLOC).operands([array]).build();
        }
    }
}

impl<'m> Frame<'_, 'm> {
    pub(super) fn sequence(&self, b: Builder<'m>, range: &Range<'_>) -> Sequence<'m> {
        let b = self.at(b, range.span);
        let (kind, bound) = match &range.filter {
            Filter::None => return Sequence::List(self.value(b, &range.source)),
            Filter::Nodes { pattern, .. } => {
                (Kind::Node, pattern.as_ref().map_or(vec![], |it| it.nodes.clone()))
            }
            Filter::Edges { from, to, .. } => (Kind::Edge, vec![*from, *to]),
        };
        let is_graph = range.source.ty == Type::Graph;
        let source = if is_graph { self.graph(b, &range.source) } else { self.value(b, &range.source) };
        // The first use of a variable may make a node, which the space must take in.
        bound.into_iter().flatten().for_each(|variable| _ = self.read(b, variable));
        let space = Space::of(b, kind);
        if is_graph {
            let search = Search { space, graphs: Graphs::One(source), among: None };
            Sequence::of_set(b, self.filter(b, &range.filter, search))
        } else {
            let graphs = Graphs::all(b, self.program.graphs.len());
            let search = Search { space, graphs, among: Some(self.set_of(b, space, source)) };
            Sequence::List(self.items_in(b, source, self.filter(b, &range.filter, search)))
        }
    }

    /// The set of what passes a filter.
    fn filter(&self, b: Builder<'m>, filter: &Filter<'_>, search: Search<'m>) -> Value<'m> {
        match filter {
            Filter::None => search.candidates(b),
            Filter::Nodes { pattern, named } => {
                let patterns = pattern.iter().chain(named.map(|named| &self.program.named_nodes[named]));
                let narrow =
                    |search, pattern| Search { among: Some(self.matches(b, pattern, search)), ..search };
                patterns.fold(search, narrow).candidates(b)
            }
            Filter::Edges { from, to, properties } => {
                let ends = [from, to].map(|end| end.map(|variable| self.read(b, variable)));
                let joining =
                    self.edges_joining(b, search.graphs, ends).map(|list| self.set_of(b, search.space, list));
                let set = match (joining, search.among) {
                    (Some(joining), Some(among)) => b.among(joining, among),
                    _ => joining.unwrap_or_else(|| search.candidates(b)),
                };
                having(b, search.space, set, properties)
            }
        }
    }
}

impl<'m> Lowerer<'_, 'm> {
    /// A list of the edges, of any label, that have these ends. There is none if both are free.
    fn edges_joining(
        &self,
        b: Builder<'m>,
        graphs: Graphs<'m>,
        ends: [Option<Value<'m>>; 2],
    ) -> Option<Value<'m>> {
        let (bound, edges) = (ends[0].or(ends[1])?, b.new_list([]));
        graphs.each(b, |b, graph| {
            self.for_each_label(b, graph, |b, label| {
                let add = |b: Builder<'m>, ends: [_; 2]| {
                    b.append(edges, Global::Label { graph, label }.get(b, &ends))
                };
                let around = |node, direction| self.neighbours(b, [graph, label, node], direction);
                match ends {
                    [Some(from), Some(to)] => add(b, [from, to]),
                    [_, None] => b.for_each(around(bound, Direction::Forward), |b, to| add(b, [bound, to])),
                    [None, _] => {
                        b.for_each(around(bound, Direction::Backward), |b, from| add(b, [from, bound]))
                    }
                }
            });
        });
        Some(edges)
    }

    /// The set of the items of a list, but for those that are `NIL` or deleted.
    fn set_of(&self, b: Builder<'m>, space: Space<'m>, list: Value<'m>) -> Value<'m> {
        b.fold(b.length(list), space.empty(b), |b, set, place| {
            let item = b.item(list, place, place.ty());
            let is_missing = b.ori(b.is_nil(item), Global::Deleted(space.kind).has(b, item));
            b.if_else(is_missing, |_| vec![set], |b| vec![b.with_element(set, item, b.bool(true))])[0]
        })
    }

    /// A new list of the items that are in a set, each where it first stands.
    fn items_in(&self, b: Builder<'m>, list: Value<'m>, set: Value<'m>) -> Value<'m> {
        self.helper(b, "list.items_in", [list, set], |b, [list, set]| {
            let items = b.new_list([]);
            b.fold(b.length(list), set, |b, left, place| {
                let item = b.item(list, place, place.ty());
                let take = |b: Builder<'m>| {
                    b.when(b.element(left, item), |b| b.append(items, item));
                    vec![b.with_element(left, item, b.bool(false))]
                };
                b.if_else(b.is_nil(item), |_| vec![left], take)[0]
            });
            [items]
        })[0]
    }
}
