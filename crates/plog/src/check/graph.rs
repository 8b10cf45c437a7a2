//! What names mean in graph scopes, graph accesses and patterns, and what a `for` may go through.

use blastoff_source::Problem;
use rustc_hash::FxHashMap;

use super::Checker;
use crate::program::{
    Action, Change, Element, Expression, ExpressionKind, Filter, GraphScope, Node, Pattern, Range, VariableId,
};
use crate::syntax::{self, For, Name};
use crate::types::Type;

impl<'s> Checker<'_, 's> {
    pub(super) fn graph(&mut self, name: Name<'s>) -> Expression<'s> {
        let graph = self.named(name);
        self.require(&graph, &Type::Graph, "a graph scope or access");
        graph
    }

    pub(super) fn graph_scope(&mut self, scope: &syntax::GraphScope<'s>) -> GraphScope<'s> {
        let graph = self.graph(scope.graph);
        let changes = scope.changes.iter().map(|change| {
            self.deletes |= matches!(change.action, Action::Delete);
            let elements = change.elements.iter().map(|element| self.element(element)).collect();
            Change { elements, action: change.action.clone(), span: change.span }
        });
        GraphScope { graph, changes: changes.collect() }
    }

    pub(super) fn element(&mut self, element: &syntax::Element<'s>) -> Element<'s> {
        match *element {
            syntax::Element::Node(name) => Element::Node(self.node(name)),
            syntax::Element::Edge { from, label, to } => {
                Element::Edge { from: self.node(from), label: self.spelled(label), to: self.node(to) }
            }
        }
    }

    fn is_string(&self, name: Name<'s>) -> bool {
        matches!(self.variable(name), Some((_, Type::String)))
    }

    /// The string that a name stands for: the value of a `string` variable, or else its own spelling.
    fn spelled(&mut self, name: Name<'s>) -> Expression<'s> {
        if self.is_string(name) {
            return self.named(name);
        }
        Expression { kind: ExpressionKind::String(self.string(name.text)), ty: Type::String, span: name.span }
    }

    fn node(&mut self, name: Name<'s>) -> Node<'s> {
        let variable = if self.is_string(name) { None } else { self.bound(name) };
        variable.map_or_else(|| Node::Named(self.spelled(name)), Node::Variable)
    }

    /// The variable that binds a node, if there is one of its name.
    fn bound(&mut self, name: Name<'s>) -> Option<VariableId> {
        let (variable, ty) = self.variable(name)?;
        if *ty != Type::Node {
            let message = format!("`{}` stands for a node here, but it is {}", name.text, ty.described());
            self.report(Problem::error(name.span, message).help("rename the variable or the node"));
        }
        Some(variable)
    }

    pub(super) fn range(&mut self, written: &For<'s>) -> Range<'s> {
        let For { ty, variable, pattern, .. } = written;
        let (source, named) = (self.value(&written.source), self.named_node(ty));
        let is_element = matches!(ty.ty, Type::Node | Type::Edge);
        match &source.ty {
            Type::Graph if is_element => {}
            Type::Graph => {
                let message = format!("a graph holds nodes and edges, but this is {}", ty.ty.described());
                self.report(Problem::error(ty.span, message));
            }
            Type::List(_) => self.require(&source, &ty.ty.clone().list(), "this `for`"),
            _ => self.refuse(&source, "a graph or a list", "`for`"),
        }
        let filter = match (&ty.ty, pattern) {
            (Type::Node, Some(pattern)) => {
                Filter::Nodes { pattern: Some(self.node_pattern(pattern, *variable)), named }
            }
            (Type::Node, None) if named.is_some() || source.ty == Type::Graph => {
                Filter::Nodes { pattern: None, named }
            }
            (Type::Edge, Some(pattern)) => self.edge_pattern(pattern, *variable),
            (Type::Edge, None) if source.ty == Type::Graph => {
                Filter::Edges { from: None, to: None, properties: Vec::new() }
            }
            (_, Some(pattern)) => {
                let message = format!(
                    "a pattern finds nodes or edges, but `{}` is {}",
                    variable.text,
                    ty.ty.described()
                );
                self.report(Problem::error(pattern.span, message));
                Filter::None
            }
            (_, None) => Filter::None,
        };
        Range {
            span: pattern.as_ref().map_or(ty.span.to(source.span), |pattern| pattern.span),
            source,
            filter,
        }
    }

    pub(super) fn node_pattern(&mut self, pattern: &syntax::Pattern<'s>, asked: Name<'s>) -> Pattern<'s> {
        self.check_distinct(pattern);
        let place = pattern.nodes.iter().position(|node| node.text == asked.text);
        if place.is_none() {
            let problem =
                Problem::error(asked.span, format!("`{}` is not a node of the pattern", asked.text));
            self.report(problem.note(pattern.span, "this is the pattern"));
        }
        // The node that is asked for is a new variable, and hides any other of its name.
        let bound = |&node: &Name<'s>| if node.text == asked.text { None } else { self.bound(node) };
        Pattern {
            nodes: pattern.nodes.iter().map(bound).collect(),
            labels: pattern.labels.iter().map(|&label| self.spelled(label)).collect(),
            properties: pattern.properties.clone(),
            asked: place.unwrap_or_default(),
        }
    }

    fn edge_pattern(&mut self, pattern: &syntax::Pattern<'s>, asked: Name<'s>) -> Filter<'s> {
        self.check_distinct(pattern);
        let (from, to) = match (&pattern.nodes[..], &pattern.labels[..]) {
            (&[from, to], [edge])
                if edge.text == asked.text && from.text != edge.text && to.text != edge.text =>
            {
                (self.bound(from), self.bound(to))
            }
            _ => {
                let message = format!("a pattern for an edge must be `{}` between two nodes", asked.text);
                self.report(
                    Problem::error(pattern.span, message).help(format!("write `a {}-> b`", asked.text)),
                );
                (None, None)
            }
        };
        self.edge_properties.extend(pattern.properties.iter().map(|property| property.name));
        Filter::Edges { from, to, properties: pattern.properties.clone() }
    }

    fn check_distinct(&mut self, pattern: &syntax::Pattern<'s>) {
        let mut seen = FxHashMap::default();
        for node in &pattern.nodes {
            if let Some(earlier) = seen.insert(node.text, node.span) {
                let problem =
                    Problem::error(node.span, format!("`{}` may appear only once in a pattern", node.text));
                self.report(problem.note(earlier, "it is here already"));
            }
        }
    }
}
