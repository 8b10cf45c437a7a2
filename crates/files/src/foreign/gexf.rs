//! GEXF, Gephi's format, from 1.0 to 1.3. A graph that changes is read as all that it ever has.

use rustc_hash::FxHashMap;

use super::Request;
use super::attributed::{Builder, Labels, second_graph};
use super::graph::Graph;
use super::xml::{Cursor, Element};
use crate::error::Fault;

/// The title of each attribute, by its id.
type Titles = FxHashMap<String, String>;

struct Gexf<'r> {
    builder: Builder<'r>,
    of_nodes: Titles,
    of_edges: Titles,
}

pub(super) fn read(text: &str, request: Request) -> Result<Graph, Fault> {
    let builder = Builder::new(request)?;
    let mut reader = Gexf { builder, of_nodes: Titles::default(), of_edges: Titles::default() };
    let mut directed = None;
    Cursor::walk(text, "gexf", |cursor| {
        while let Some(element) = cursor.child()? {
            match element.name() {
                "graph" if directed.is_some() => {
                    return Err(second_graph(element.line));
                }
                "graph" => {
                    let [direction] = element.attributes(["defaultedgetype"])?;
                    directed = Some(element.says_directed(&direction)?.unwrap_or(false));
                    reader.contents(cursor)?;
                }
                _ => cursor.skip()?,
            }
        }
        directed.map(drop).ok_or_else(|| Fault::new("the file has no `<graph>`"))
    })?;
    reader.builder.finish(directed, Labels::AreNames)
}

impl Gexf<'_> {
    /// The children of a graph, or of a list of its nodes or edges.
    fn contents(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        while let Some(element) = cursor.child()? {
            match element.name() {
                "attributes" => self.attributes(cursor, &element)?,
                "nodes" | "edges" => self.contents(cursor)?,
                "node" => self.node(cursor, &element)?,
                "edge" => self.edge(cursor, &element)?,
                _ => cursor.skip()?,
            }
        }
        Ok(())
    }

    fn attributes(&mut self, cursor: &mut Cursor, list: &Element) -> Result<(), Fault> {
        let [class] = list.attributes(["class"])?;
        let are_of_edges = class.as_deref() == Some("edge");
        while let Some(attribute) = cursor.child()? {
            let [id, title] = attribute.attributes(["id", "title"])?;
            let id = attribute.required("id", &id)?;
            // Gephi gives the weight that changes this id, whatever its title.
            let title = title.as_deref().filter(|_| id != "weight").unwrap_or(id);
            while let Some(child) = cursor.child()? {
                match child.name() {
                    "default" if are_of_edges => {
                        self.builder.edge_default(title, &cursor.text(None)?, child.line)
                    }
                    _ => cursor.skip()?,
                }
            }
            let titles = if are_of_edges { &mut self.of_edges } else { &mut self.of_nodes };
            titles.insert(id.into(), title.into());
        }
        Ok(())
    }

    fn node(&mut self, cursor: &mut Cursor, node: &Element) -> Result<(), Fault> {
        let [id, label] = node.attributes(["id", "label"])?;
        let vertex = self.builder.vertex(node.required("id", &id)?, node.line)?;
        label.iter().for_each(|label| self.builder.vertex_attribute(vertex, "label", label));
        while let Some(child) = cursor.child()? {
            match child.name() {
                "attvalues" => values(cursor, &self.of_nodes, |title, value, _| {
                    self.builder.vertex_attribute(vertex, title, value);
                })?,
                "nodes" | "edges" => self.contents(cursor)?,
                _ => cursor.skip()?,
            }
        }
        Ok(())
    }

    fn edge(&mut self, cursor: &mut Cursor, edge: &Element) -> Result<(), Fault> {
        let [source, target, direction, weight] = edge.attributes(["source", "target", "type", "weight"])?;
        let ends = [edge.required("source", &source)?, edge.required("target", &target)?];
        self.builder.edge(ends, edge.says_directed(&direction)?, edge.line)?;
        weight.iter().for_each(|weight| self.builder.edge_attribute("weight", weight, edge.line));
        while let Some(child) = cursor.child()? {
            match child.name() {
                "attvalues" => values(cursor, &self.of_edges, |title, value, line| {
                    self.builder.edge_attribute(title, value, line);
                })?,
                _ => cursor.skip()?,
            }
        }
        Ok(())
    }
}

/// Gives the title, the value and the line of each child of an `<attvalues>` to `take`.
fn values(cursor: &mut Cursor, titles: &Titles, mut take: impl FnMut(&str, &str, u64)) -> Result<(), Fault> {
    while let Some(element) = cursor.child()? {
        // Version 1.0 has `id` for `for`.
        let [id, old_id, value] = element.attributes(["for", "id", "value"])?;
        let id = id.or(old_id);
        let id = element.required("for", &id)?;
        take(titles.get(id).map_or(id, String::as_str), value.as_deref().unwrap_or_default(), element.line);
        cursor.skip()?;
    }
    Ok(())
}
