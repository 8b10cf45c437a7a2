//! GraphML. Graphs within vertices, as yEd makes of its groups, are read as parts of the one graph.

use rustc_hash::FxHashMap;

use super::Request;
use super::attributed::{Builder, Labels, second_graph};
use super::graph::Graph;
use super::xml::{Cursor, Element};
use crate::error::Fault;

/// What a `<key>` declares.
struct Key {
    name: String,
    is_text: bool,
}

struct GraphMl<'r> {
    builder: Builder<'r>,
    keys: FxHashMap<String, Key>,
    request: Request<'r>,
}

pub(super) fn read(text: &str, request: Request) -> Result<Graph, Fault> {
    let mut reader = GraphMl { builder: Builder::new(request)?, keys: FxHashMap::default(), request };
    Cursor::walk(text, "graphml", |cursor| {
        let mut has_graph = false;
        while let Some(element) = cursor.child()? {
            match element.name() {
                "key" => reader.key(cursor, &element)?,
                "graph" if std::mem::replace(&mut has_graph, true) => {
                    return Err(second_graph(element.line));
                }
                "graph" => reader.graph(cursor, &element, None)?,
                _ => cursor.skip()?,
            }
        }
        has_graph.then_some(()).ok_or_else(|| Fault::new("the file has no `<graph>`"))
    })?;
    reader.builder.finish(None, Labels::MayBeAnything)
}

impl GraphMl<'_> {
    fn key(&mut self, cursor: &mut Cursor, key: &Element) -> Result<(), Fault> {
        let [id, owner, name, kind, of_yed] =
            key.attributes(["id", "for", "attr.name", "attr.type", "yfiles.type"])?;
        let id = key.required("id", &id)?;
        let name =
            if of_yed.as_deref() == Some("nodegraphics") { "label" } else { name.as_deref().unwrap_or(id) };
        while let Some(child) = cursor.child()? {
            match (child.name(), owner.as_deref()) {
                ("default", None | Some("edge" | "all")) => {
                    self.builder.edge_default(name, &cursor.text(None)?, child.line);
                }
                _ => cursor.skip()?,
            }
        }
        self.keys
            .insert(id.into(), Key { name: name.into(), is_text: kind.is_none_or(|kind| kind == "string") });
        Ok(())
    }

    /// `outer` is whether the edges of the graph round this one are directed.
    fn graph(&mut self, cursor: &mut Cursor, graph: &Element, outer: Option<bool>) -> Result<(), Fault> {
        let [direction] = graph.attributes(["edgedefault"])?;
        let directed = graph.says_directed(&direction)?.or(outer);
        while let Some(element) = cursor.child()? {
            match element.name() {
                "node" => self.node(cursor, &element, directed)?,
                "edge" => self.edge(cursor, &element, directed)?,
                "hyperedge" => return Err(Fault::at(element.line, "a matrix cannot hold a hyperedge")),
                "locator" => {
                    return Err(Fault::at(element.line, "this graph is in another file; read that one"));
                }
                _ => cursor.skip()?,
            }
        }
        Ok(())
    }

    fn node(&mut self, cursor: &mut Cursor, node: &Element, directed: Option<bool>) -> Result<(), Fault> {
        let [id] = node.attributes(["id"])?;
        let vertex = self.builder.vertex(node.required("id", &id)?, node.line)?;
        while let Some(child) = cursor.child()? {
            match child.name() {
                "data" => {
                    let [id] = child.attributes(["key"])?;
                    let (id, value) = (child.required("key", &id)?, cursor.text(Some("NodeLabel"))?);
                    let key = self.keys.get(id);
                    // A number called `label` is a class or a community, unless the path asks for it.
                    if key.is_none_or(|key| key.is_text) || self.request.declared.label.is_some() {
                        self.builder.vertex_attribute(vertex, key.map_or(id, |key| &key.name), &value);
                    }
                }
                "graph" => self.graph(cursor, &child, directed)?,
                _ => cursor.skip()?,
            }
        }
        Ok(())
    }

    fn edge(&mut self, cursor: &mut Cursor, edge: &Element, directed: Option<bool>) -> Result<(), Fault> {
        let [source, target, direction] = edge.attributes(["source", "target", "directed"])?;
        let ends = [edge.required("source", &source)?, edge.required("target", &target)?];
        self.builder.edge(ends, edge.says_directed(&direction)?.or(directed), edge.line)?;
        while let Some(child) = cursor.child()? {
            match child.name() {
                "data" => {
                    let [id] = child.attributes(["key"])?;
                    let id = child.required("key", &id)?;
                    let name = self.keys.get(id).map_or(id, |key| &key.name);
                    self.builder.edge_attribute(name, &cursor.text(None)?, child.line);
                }
                "graph" => return Err(Fault::at(child.line, "a matrix cannot hold a graph within an edge")),
                _ => cursor.skip()?,
            }
        }
        Ok(())
    }
}
