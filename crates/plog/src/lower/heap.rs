//! The global tensors that hold all graphs. An absent entry reads as `NIL`, and writing `NIL` deletes one.
//!
//! Nodes are numbered across all graphs, because one can be in several and has the same properties in each.
//! No number is used twice, so ascending order is that of creation, and a stale reference can be told.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::Layout;
use blastoff_ir::{Builder, Value};

use super::ops::Ops;
use crate::types::Type;

/// The two kinds of thing that a graph holds.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Node,
    Edge,
}

impl Kind {
    /// That of a `node` or an `edge`.
    pub(super) fn of(ty: &Type) -> Self {
        if *ty == Type::Node { Self::Node } else { Self::Edge }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Node => "node",
            Self::Edge => "edge",
        }
    }

    /// How many have been made.
    pub(super) fn count(self, b: Builder<'_>) -> Value<'_> {
        Global::Count(self).get_or(b, &[b.i64(0)], b.i64(0))
    }

    /// Makes some, which are in no graph, and gives the first.
    pub(super) fn make<'m>(self, b: Builder<'m>, count: Value<'m>) -> Value<'m> {
        let first = self.count(b);
        Global::Count(self).set(b, &[b.i64(0)], b.addi(first, count));
        first
    }
}

#[derive(Clone, Copy)]
pub(super) enum Global<'a, 'm> {
    /// Its one entry is how many have been made.
    Count(Kind),
    /// An entry for each that is in a graph.
    Members(Kind, Value<'m>),
    /// An entry for each that was in a graph, and is now in none.
    Deleted(Kind),
    /// The value of a property, for each that has it.
    Property(Kind, &'a str),
    /// The one matrix: from node and to node, the edge of a graph that has a label.
    Label { graph: Value<'m>, label: Value<'m> },
    /// An entry for each string that has labelled an edge of a graph.
    Labels(Value<'m>),
    /// For each string, the node of a graph that has it as its name.
    Named(Value<'m>),
    /// For each node, the name under which it was made.
    Names,
}

impl<'m> Global<'_, 'm> {
    /// Its name and its subscripts.
    fn key(self) -> (String, Vec<Value<'m>>) {
        match self {
            Self::Count(kind) => (format!("{} count", kind.noun()), vec![]),
            Self::Members(kind, graph) => (format!("{}s", kind.noun()), vec![graph]),
            Self::Deleted(kind) => (format!("deleted {}s", kind.noun()), vec![]),
            Self::Property(kind, name) => (format!("{}.{name}", kind.noun()), vec![]),
            Self::Label { graph, label } => ("label".into(), vec![graph, label]),
            Self::Labels(graph) => ("labels".into(), vec![graph]),
            Self::Named(graph) => ("named".into(), vec![graph]),
            Self::Names => ("names".into(), vec![]),
        }
    }

    fn get_or(self, b: Builder<'m>, position: &[Value<'m>], absent: Value<'m>) -> Value<'m> {
        let (name, subscripts) = self.key();
        let op = b.op(graphblas::GLOBAL_GET).text("name", name);
        op.segments(&[&subscripts, position, &[absent]]).value(absent.ty())
    }

    /// One entry. There is none at a position that is `NIL`.
    pub(super) fn get(self, b: Builder<'m>, position: &[Value<'m>]) -> Value<'m> {
        self.get_or(b, position, b.nil())
    }

    pub(super) fn has(self, b: Builder<'m>, position: Value<'m>) -> Value<'m> {
        b.is_not_nil(self.get(b, &[position]))
    }

    pub(super) fn set(self, b: Builder<'m>, position: &[Value<'m>], value: Value<'m>) {
        let (name, subscripts) = self.key();
        let op = b.op(graphblas::GLOBAL_SET).text("name", name);
        op.segments(&[&subscripts, position, &[value], &[b.nil()]]).build();
    }

    pub(super) fn insert(self, b: Builder<'m>, position: Value<'m>) {
        self.set(b, &[position], b.i64(1));
    }

    pub(super) fn remove(self, b: Builder<'m>, position: Value<'m>) {
        self.set(b, &[position], b.nil());
    }

    /// All of it, with room for `extent` positions. A write copies it while the result is in use.
    pub(super) fn load(self, b: Builder<'m>, extent: Value<'m>) -> Value<'m> {
        self.load_within(b, extent, [None; 2])
    }

    /// Likewise, but a matrix need be right only in any sets of rows and of columns.
    pub(super) fn load_within(
        self,
        b: Builder<'m>,
        extent: Value<'m>,
        [rows, columns]: [Option<Value<'m>>; 2],
    ) -> Value<'m> {
        let (name, subscripts) = self.key();
        let layout = if matches!(self, Self::Label { .. }) { Layout::Csr } else { Layout::Cv };
        let operands = [&subscripts[..], &[extent], rows.as_slice(), columns.as_slice()];
        let op = b.op(graphblas::GLOBAL_LOAD).text("name", name).segments(&operands);
        op.value(layout.tensor(b.module(), extent.ty()))
    }

    pub(super) fn store(self, b: Builder<'m>, tensor: Value<'m>) {
        let (name, subscripts) = self.key();
        b.op(graphblas::GLOBAL_STORE).text("name", name).operands(subscripts).operands([tensor]).build();
    }
}

/// The positions of all nodes, or of all edges, until another is made. A *set* is a vector over them.
#[derive(Clone, Copy)]
pub(super) struct Space<'m> {
    pub(super) kind: Kind,
    /// What to load a global with, so that it spans the space.
    pub(super) extent: Value<'m>,
}

impl<'m> Space<'m> {
    pub(super) fn of(b: Builder<'m>, kind: Kind) -> Self {
        Self { kind, extent: kind.count(b) }
    }

    /// The length of a set, as an `index`.
    pub(super) fn size(self, b: Builder<'m>) -> Value<'m> {
        b.size(Global::Deleted(self.kind).load(b, self.extent), 0)
    }

    pub(super) fn empty(self, b: Builder<'m>) -> Value<'m> {
        b.empty(b.vector_type(b.module().bool_type()), &[self.size(b)])
    }

    /// The set of one member, or the empty set if that is `NIL`.
    pub(super) fn singleton(self, b: Builder<'m>, member: Value<'m>) -> Value<'m> {
        let empty = self.empty(b);
        b.if_else(b.is_nil(member), |_| vec![empty], |b| vec![b.with_element(empty, member, b.bool(true))])[0]
    }
}
