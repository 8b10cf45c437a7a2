//! What GraphML, GEXF and GML have in common: vertices with ids, edges between those, and attributes on both.
//!
//! They may come in any order, so what names a vertex, and what an edge weighs, is settled at the end.

use std::collections::BTreeSet;

use super::Request;
use super::graph::{Edges, Graph};
use super::weights::{Weights, no_such_attribute};
use crate::error::{Fault, quoted};
use crate::names::{Names, composed, lines};
use crate::path::OrNone;

/// The attributes that name a vertex, the better first.
const LABELS: [&str; 2] = ["label", "name"];

/// What a format says of the attributes called `label` and `name`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Labels {
    /// They are the names of the vertices.
    AreNames,
    /// Nothing. They are names only where the ids merely count the vertices, and each has a label of its own.
    MayBeAnything,
}

struct Vertex {
    id: u32,
    /// A value for each of [`LABELS`]. An attribute that the path declares takes the place of the first.
    labels: [Option<String>; 2],
}

struct Edge {
    ids: [u32; 2],
    directed: Option<bool>,
    line: u64,
}

/// Gathers what a file lists.
pub(super) struct Builder<'r> {
    request: Request<'r>,
    /// All ids, whether a vertex or an edge was the first to have them.
    ids: Names,
    /// For each id, the place in `vertices` of the vertex that has it.
    owners: Vec<Option<u32>>,
    vertices: Vec<Vertex>,
    vertex_attributes: BTreeSet<String>,
    edges: Vec<Edge>,
    weights: Weights<'r>,
}

impl<'r> Builder<'r> {
    pub(super) fn new(request: Request<'r>) -> Result<Self, Fault> {
        Ok(Self {
            request,
            ids: Names::default(),
            owners: Vec::new(),
            vertices: Vec::new(),
            vertex_attributes: BTreeSet::new(),
            edges: Vec::new(),
            weights: Weights::new(request)?,
        })
    }

    fn id(&mut self, text: &str, line: u64) -> Result<u32, Fault> {
        if text.is_empty() || text.contains(['\n', '\r']) {
            return Err(Fault::at(line, "a vertex's id cannot be empty, or hold a line break"));
        }
        let id = self.ids.add(composed(text).as_bytes())?;
        self.owners.resize(self.ids.len(), None);
        Ok(id)
    }

    /// Adds a vertex, and gives its place.
    pub(super) fn vertex(&mut self, text: &str, line: u64) -> Result<usize, Fault> {
        let (id, place) = (self.id(text, line)?, self.vertices.len());
        if self.owners[id as usize].replace(place as u32).is_some() {
            return Err(Fault::at(line, format!("an earlier vertex has the id {} too", quoted(text))));
        }
        self.vertices.push(Vertex { id, labels: [None, None] });
        Ok(place)
    }

    pub(super) fn vertex_attribute(&mut self, vertex: usize, name: &str, value: &str) {
        if !self.vertex_attributes.contains(name) {
            self.vertex_attributes.insert(name.into());
        }
        let rank = match &self.request.declared.label {
            None => LABELS.iter().position(|label| label.eq_ignore_ascii_case(name)),
            Some(OrNone::Is(label)) => label.eq_ignore_ascii_case(name).then_some(0),
            Some(OrNone::None) => None,
        };
        if let Some(rank) = rank.filter(|_| !value.trim().is_empty()) {
            self.vertices[vertex].labels[rank].get_or_insert_with(|| value.into());
        }
    }

    /// Adds an edge, which may leave it to the graph whether it is `directed`.
    pub(super) fn edge(&mut self, ends: [&str; 2], directed: Option<bool>, line: u64) -> Result<(), Fault> {
        let ids = [self.id(ends[0], line)?, self.id(ends[1], line)?];
        self.edges.push(Edge { ids, directed, line });
        Ok(())
    }

    /// An attribute of the edge that was added last.
    pub(super) fn edge_attribute(&mut self, name: &str, value: &str, line: u64) {
        self.weights.set(self.edges.len().checked_sub(1), name, value, line);
    }

    /// The value of an attribute for the edges that give none.
    pub(super) fn edge_default(&mut self, name: &str, value: &str, line: u64) {
        self.weights.set(None, name, value, line);
    }

    /// `directed` is for the edges that do not say, unless the file leaves that open too.
    pub(super) fn finish(self, directed: Option<bool>, labels: Labels) -> Result<Graph, Fault> {
        let ids: Vec<_> = lines(self.ids.text()).map(|id| str::from_utf8(id).unwrap_or_default()).collect();
        let (mut edges, mut weight_of) = (Edges::new(self.request), self.weights.chosen()?);
        for (index, edge) in self.edges.iter().enumerate() {
            let owner = |id: u32| {
                let cause =
                    || format!("this edge ends at {}, which is no vertex's id", quoted(ids[id as usize]));
                self.owners[id as usize].ok_or_else(|| Fault::at(edge.line, cause()))
            };
            let directed =
                self.request.declared.directed.or(edge.directed).or(directed).ok_or_else(|| {
                    Fault::at(edge.line, "neither this edge nor its graph says whether it is directed")
                        .answer("if each edge goes both ways", "directed=no")
                        .answer("if each goes one way", "directed=yes")
                })?;
            let ends = [owner(edge.ids[0])?, owner(edge.ids[1])?];
            edges.push(ends, weight_of(index, edge.line)?, directed, edge.line)?;
        }

        let under = |rank: Option<usize>| -> Vec<(&str, Option<&str>)> {
            let vertices = self.vertices.iter();
            vertices
                .map(|it| (ids[it.id as usize], rank.and_then(|rank| it.labels[rank].as_deref())))
                .collect()
        };
        let has_any = |&rank: &usize| self.vertices.iter().any(|vertex| vertex.labels[rank].is_some());
        let rank = match &self.request.declared.label {
            Some(OrNone::Is(name)) if !has_any(&0) => {
                let known: Vec<_> = self.vertex_attributes.iter().map(quoted).collect();
                return Err(no_such_attribute("vertex", name, &known));
            }
            None if labels == Labels::MayBeAnything => (0..LABELS.len())
                .filter(|_| ids.iter().all(|id| only_counts(id)))
                .find(|&rank| are_all_distinct(&under(Some(rank)))),
            _ => (0..LABELS.len()).find(has_any),
        };
        Graph::labelled(&under(rank), edges)
    }
}

/// The fault of a file in which another graph starts on `line`.
pub(super) fn second_graph(line: u64) -> Fault {
    Fault::at(line, "a second graph starts here, and a file may hold only one")
}

/// Whether an id is one that a tool made up: Gephi's `7`, igraph's `n7` or yEd's `n2::n7`.
fn only_counts(id: &str) -> bool {
    id.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'n' | b':'))
}

fn are_all_distinct(vertices: &[(&str, Option<&str>)]) -> bool {
    let labels: BTreeSet<_> = vertices.iter().filter_map(|(_, label)| *label).collect();
    labels.len() == vertices.len()
}
