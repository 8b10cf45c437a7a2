//! Graph scopes, patterns and named nodes.

use blastoff_source::Descend;

use super::{Parsed, Parser};
use crate::lexer::Kind;
use crate::syntax::{Action, Change, Element, GraphScope, Name, NamedNode, Pattern, Property};

impl<'s> Parser<'s> {
    /// What follows `node`.
    pub(super) fn named_node(&mut self) -> Parsed<NamedNode<'s>> {
        let name = self.name("a name for the node")?;
        self.expect("=")?;
        let asked = self.name("a node of the pattern")?;
        self.expect("in")?;
        let pattern = self.pattern()?;
        self.expect(";")?;
        Ok(NamedNode { name, asked, pattern })
    }

    /// Whether what follows the first `in` of a `for` is a pattern. No expression begins as one does.
    pub(super) fn sees_pattern(&self) -> bool {
        self.peek().kind == Kind::Name
            && matches!(self.ahead(1).kind, Kind::Name | Kind::Symbol("where" | "in" | "->"))
    }

    pub(super) fn pattern(&mut self) -> Parsed<Pattern<'s>> {
        let first = self.name("a node")?;
        let (mut nodes, mut labels) = (vec![first], Vec::new());
        while let Some((label, to)) = self.arrow()? {
            labels.push(label);
            nodes.push(to);
        }
        Ok(Pattern { nodes, labels, properties: self.properties()?, span: self.since(first.span) })
    }

    /// The `label-> node` after a node, if there is one.
    fn arrow(&mut self) -> Parsed<Option<(Name<'s>, Name<'s>)>> {
        if self.sees("->") {
            return Err(self.unexpected("a label").help("every edge has one, as in `a likes-> b`"));
        }
        // A name that begins a line, and has no arrow, more likely follows a missing `;`.
        if self.ahead(1).kind != Kind::Symbol("->") && (self.peek().kind != Kind::Name || self.begins_line())
        {
            return Ok(None);
        }
        let label = self.name("a label")?;
        self.expect("->")?;
        Ok(Some((label, self.name("a node")?)))
    }

    pub(super) fn element(&mut self) -> Parsed<Element<'s>> {
        let from = self.name("a node")?;
        Ok(self.arrow()?.map_or(Element::Node(from), |(label, to)| Element::Edge { from, label, to }))
    }

    /// Any `where`, and its list.
    fn properties(&mut self) -> Parsed<Vec<Property<'s>>> {
        if !self.accept("where") {
            return Ok(Vec::new());
        }
        let properties = self.several(|parser| {
            let name = parser.name("a property")?.text;
            parser.expect("=")?;
            let negative = parser.accept("-");
            Ok(Property { name, value: parser.integer(negative)? })
        });
        properties.map_err(|problem| problem.help("`where` takes numbers, as in `where age = 30, rank = -1`"))
    }

    pub(super) fn graph_scope(&mut self) -> Parsed<GraphScope<'s>> {
        let (graph, mut changes) = (self.name("the name of a graph")?, Vec::new());
        self.braced(|parser| parser.change().map(|change| changes.push(change)))?;
        Ok(GraphScope { graph, changes })
    }

    fn change(&mut self) -> Parsed<Change<'s>> {
        let (start, deletes) = (self.peek().span, self.accept("del"));
        let mut elements = vec![self.element()?];
        while matches!(elements[0], Element::Node(_)) && self.accept(",") {
            elements.push(Element::Node(self.name("a node")?));
        }
        let action = if deletes { Action::Delete } else { Action::Declare(self.properties()?) };
        let span = self.since(start);
        let has_more = self.sees(",") || self.ahead(1).kind == Kind::Symbol("->");
        let help = has_more.then_some("a statement names one edge, or any number of nodes");
        self.expect(";").map_err(|problem| problem.maybe_help(help))?;
        Ok(Change { elements, action, span })
    }
}
