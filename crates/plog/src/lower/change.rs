//! Graph scopes and graph accesses: making, finding and deleting single nodes and edges.

use blastoff_ir::{Builder, Compare, Value};

use super::Lowerer;
use super::frame::Frame;
use super::heap::{Global, Kind, Space};
use super::ops::Ops;
use super::pattern::{Direction, Graphs, step};
use crate::program::{Action, Element, Expression, GraphScope, Node};

impl<'m> Frame<'_, 'm> {
    pub(super) fn graph(&self, b: Builder<'m>, graph: &Expression<'_>) -> Value<'m> {
        self.not_nil(b, graph, "this graph is NIL")
    }

    pub(super) fn label(&self, b: Builder<'m>, label: &Expression<'_>) -> Value<'m> {
        self.not_nil(b, label, "this label is NIL")
    }

    pub(super) fn graph_scope(&self, b: Builder<'m>, scope: &GraphScope<'_>) {
        let graph = self.graph(b, &scope.graph);
        for change in &scope.changes {
            let b = self.at(b, change.span);
            for element in &change.elements {
                let Action::Declare(properties) = &change.action else {
                    self.delete(b, graph, element);
                    continue;
                };
                let (kind, owner) = self.declare_element(b, graph, element);
                for property in properties {
                    Global::Property(kind, property.name).set(b, &[owner], b.i64(property.value));
                }
            }
        }
    }

    fn declare_element(&self, b: Builder<'m>, graph: Value<'m>, element: &Element<'_>) -> (Kind, Value<'m>) {
        let node = |node: &Node<'_>| match node {
            Node::Named(name) => {
                self.named_node(b, graph, self.not_nil(b, name, "this name of a node is NIL"))
            }
            Node::Variable(variable) => {
                let node = self.include(b, graph, self.read(b, *variable));
                self.write(b, *variable, node);
                node
            }
        };
        match element {
            Element::Node(only) => (Kind::Node, node(only)),
            Element::Edge { from, label, to } => {
                (Kind::Edge, self.edge(b, [graph, self.label(b, label), node(from), node(to)]))
            }
        }
    }

    fn delete(&self, b: Builder<'m>, graph: Value<'m>, element: &Element<'_>) {
        let node = |node| self.node(b, graph, node);
        match element {
            Element::Node(only) => self.delete_node(b, graph, node(only)),
            Element::Edge { from, label, to } => {
                self.delete_edge(b, [graph, self.label(b, label), node(from), node(to)])
            }
        }
    }

    /// An element of a graph, or `NIL` if it has none such.
    pub(super) fn access(&self, b: Builder<'m>, graph: &Expression<'_>, element: &Element<'_>) -> Value<'m> {
        let graph = self.graph(b, graph);
        let node = |node| self.node(b, graph, node);
        match element {
            Element::Node(named @ Node::Named(_)) => node(named),
            Element::Node(variable) => {
                let node = node(variable);
                b.select(Global::Members(Kind::Node, graph).has(b, node), node, b.nil())
            }
            Element::Edge { from, label, to } => {
                Global::Label { graph, label: self.label(b, label) }.get(b, &[node(from), node(to)])
            }
        }
    }

    /// The node that something stands for, which need not be in the graph.
    fn node(&self, b: Builder<'m>, graph: Value<'m>, node: &Node<'_>) -> Value<'m> {
        match node {
            Node::Variable(variable) => self.read(b, *variable),
            Node::Named(name) => Global::Named(graph).get(b, &[self.value(b, name)]),
        }
    }
}

impl<'m> Lowerer<'_, 'm> {
    /// The node of a graph that has a name, made if there is none.
    pub(super) fn named_node(&self, b: Builder<'m>, graph: Value<'m>, name: Value<'m>) -> Value<'m> {
        self.helper(b, "graph.named_node", [graph, name], |b, [graph, name]| {
            [b.or_else(Global::Named(graph).get(b, &[name]), |b| {
                let node = Kind::Node.make(b, b.i64(1));
                Global::Members(Kind::Node, graph).insert(b, node);
                Global::Named(graph).set(b, &[name], node);
                Global::Names.set(b, &[node], name);
                node
            })]
        })[0]
    }

    /// Puts a node in a graph, or a new one if it is `NIL`, and gives that.
    fn include(&self, b: Builder<'m>, graph: Value<'m>, node: Value<'m>) -> Value<'m> {
        self.helper(b, "graph.include", [graph, node], |b, [graph, node]| {
            let node = b.or_else(node, |b| Kind::Node.make(b, b.i64(1)));
            Global::Members(Kind::Node, graph).insert(b, node);
            if self.program.deletes {
                Global::Deleted(Kind::Node).remove(b, node);
            }
            [node]
        })[0]
    }

    /// The edge that has a graph, a label and two ends, made if there is none.
    fn edge(&self, b: Builder<'m>, arguments: [Value<'m>; 4]) -> Value<'m> {
        self.helper(b, "graph.edge", arguments, |b, [graph, label, from, to]| {
            let edges = Global::Label { graph, label };
            [b.or_else(edges.get(b, &[from, to]), |b| {
                let edge = Kind::Edge.make(b, b.i64(1));
                edges.set(b, &[from, to], edge);
                Global::Members(Kind::Edge, graph).insert(b, edge);
                Global::Labels(graph).insert(b, label);
                edge
            })]
        })[0]
    }

    /// Deletes the edge that has a graph, a label and two ends, if there is one.
    fn delete_edge(&self, b: Builder<'m>, arguments: [Value<'m>; 4]) {
        self.helper(b, "graph.delete_edge", arguments, |b, [graph, label, from, to]| {
            let edges = Global::Label { graph, label };
            let edge = edges.get(b, &[from, to]);
            b.when(b.is_not_nil(edge), |b| {
                edges.set(b, &[from, to], b.nil());
                Global::Members(Kind::Edge, graph).remove(b, edge);
                Global::Deleted(Kind::Edge).insert(b, edge);
            });
            []
        });
    }

    /// Takes a node and its edges out of a graph, if it is there.
    fn delete_node(&self, b: Builder<'m>, graph: Value<'m>, node: Value<'m>) {
        self.helper(b, "graph.delete_node", [graph, node], |b, [graph, node]| {
            b.when(Global::Members(Kind::Node, graph).has(b, node), |b| {
                self.for_each_label(b, graph, |b, label| {
                    let [successors, predecessors] = [Direction::Forward, Direction::Backward]
                        .map(|direction| self.neighbours(b, [graph, label, node], direction));
                    b.for_each(successors, |b, to| self.delete_edge(b, [graph, label, node, to]));
                    b.for_each(predecessors, |b, from| self.delete_edge(b, [graph, label, from, node]));
                });
                let (named, name) = (Global::Named(graph), Global::Names.get(b, &[node]));
                b.when(b.compare(Compare::Eq, named.get(b, &[name]), node), |b| named.remove(b, name));
                Global::Members(Kind::Node, graph).remove(b, node);

                let deleted = Global::Deleted(Kind::Node);
                deleted.insert(b, node);
                Graphs::all(b, self.program.graphs.len()).each(b, |b, other| {
                    b.when(Global::Members(Kind::Node, other).has(b, node), |b| deleted.remove(b, node));
                });
            });
            []
        });
    }

    pub(super) fn for_each_label(
        &self,
        b: Builder<'m>,
        graph: Value<'m>,
        body: impl FnOnce(Builder<'m>, Value<'m>),
    ) {
        b.for_each(b.positions(Global::Labels(graph).load(b, b.i64(0)), 0), body);
    }

    /// Given a graph, a label and a node, a vector that lists the nodes at the other ends of its edges.
    pub(super) fn neighbours(
        &self,
        b: Builder<'m>,
        arguments: [Value<'m>; 3],
        direction: Direction,
    ) -> Value<'m> {
        let name = match direction {
            Direction::Forward => "graph.successors",
            Direction::Backward => "graph.predecessors",
        };
        self.helper(b, name, arguments, |b, [graph, label, node]| {
            let space = Space::of(b, Kind::Node);
            let edges = (Global::Label { graph, label }, direction);
            [b.positions(step(b, space, space.singleton(b, node), edges, None), 0)]
        })[0]
    }
}
