//! A graph as a file gives it, and the names and the matrix that come of it.

use std::io::Write;

use rustc_hash::FxHashMap;

use super::Request;
use crate::direction::{self, Undirected};
use crate::entries::{Chunk, Chunks, Entries};
use crate::error::{Fault, quoted};
use crate::limits;
use crate::names::{self, Key, Names, composed};
use crate::numeral::Numeral;
use crate::team::Team;

/// How many edges go in a chunk, which is what one thread sorts at a time.
const CHUNK_EDGES: usize = 1 << 16;

/// The edges of a file, in its order.
pub(super) struct Edges {
    chunks: Vec<Chunk<u32>>,
    /// For each chunk, the indices of the edges that go both ways.
    undirected: Vec<Vec<u32>>,
    /// What the path says of all edges, whatever the file does.
    directed: Option<bool>,
    bytes: u64,
    memory: u64,
}

impl Edges {
    pub(super) fn new(request: Request) -> Self {
        let (directed, memory) = (request.declared.directed, request.memory);
        Self { chunks: vec![Chunk::default()], undirected: vec![Vec::new()], directed, bytes: 0, memory }
    }

    #[inline]
    pub(super) fn push(
        &mut self,
        ends: [u32; 2],
        weight: f64,
        directed: bool,
        line: u64,
    ) -> Result<(), Fault> {
        let last = self.chunks.len() - 1;
        let (chunk, undirected) = (&mut self.chunks[last], &mut self.undirected[last]);
        if !self.directed.unwrap_or(directed) {
            undirected.push(chunk.positions.len() as u32);
        }
        chunk.push(ends, weight);
        if chunk.positions.len() == CHUNK_EDGES {
            self.bytes += chunk.bytes() + size_of_val(&undirected[..]) as u64;
            limits::check_memory(self.bytes, self.memory, line)?;
            self.chunks.push(Chunk::with_capacity(CHUNK_EDGES));
            self.undirected.push(Vec::new());
        }
        Ok(())
    }

    /// Whether each edge comes as often as its reverse, with the same weight.
    pub(super) fn are_listed_both_ways(&self) -> bool {
        direction::is_listed_both_ways(&self.chunks, Team::ALONE)
    }

    /// Makes each vertex v the vertex `positions[v]`.
    fn renumber(&mut self, positions: &[u32]) {
        let ends = self.chunks.iter_mut().flat_map(|chunk| chunk.positions.as_flattened_mut());
        ends.for_each(|end| *end = positions[*end as usize]);
    }
}

/// The vertices and the edges of a file.
pub(crate) struct Graph {
    vertices: Vertices,
    edges: Edges,
}

enum Vertices {
    /// So many, which the file knows as 1, 2 and so on.
    Numbered(u32),
    Named(Names),
}

impl Graph {
    pub(super) fn numbered(count: u32, edges: Edges) -> Self {
        Self { vertices: Vertices::Numbered(count), edges }
    }

    /// A graph whose vertices each have an id and perhaps a label, which is then their name.
    ///
    /// They keep their order, unless all names are numbers. Those are sorted, as the ids of a list of edges are.
    pub(super) fn labelled(vertices: &[(&str, Option<&str>)], mut edges: Edges) -> Result<Self, Fault> {
        let spelled = distinct_names(vertices);
        let mut order: Vec<usize> = (0..spelled.len()).collect();
        let numerals: Option<Vec<_>> = spelled.iter().map(|name| Numeral::parse(name.as_bytes())).collect();
        if let Some(numerals) = numerals {
            order.sort_by(|&a, &b| numerals[a].compare(&numerals[b]));
        }
        let (mut names, mut positions) = (Names::default(), vec![0; order.len()]);
        for (position, vertex) in order.into_iter().enumerate() {
            positions[vertex] = names.add(spelled[vertex].as_bytes())?;
            if positions[vertex] as usize != position {
                let fault = Fault::new(format!("two vertices are both named {}", quoted(&spelled[vertex])));
                return Err(fault.answer("to name them by their ids", "label=none"));
            }
        }
        edges.renumber(&positions);
        Ok(Self { vertices: Vertices::Named(names), edges })
    }

    /// A line for each vertex, in at most about `memory` bytes.
    pub(crate) fn into_names(self, memory: u64) -> Result<Vec<u8>, Fault> {
        let count = match self.vertices {
            Vertices::Named(names) => return Ok(names.text().into()),
            Vertices::Numbered(count) => count,
        };
        limits::check_memory(u64::from(count) * (count.to_string().len() as u64 + 1), memory, 1)?;
        let mut text = Vec::new();
        (1..=count).try_for_each(|number| writeln!(text, "{number}"))?;
        Ok(text)
    }

    /// The square matrix. Vertices with names are numbered by the lines of `given`, which only counts any others.
    pub(crate) fn into_entries(self, given: Option<&[u8]>) -> Result<Entries, Fault> {
        let Self { vertices, mut edges } = self;
        let order = match (vertices, given) {
            (Vertices::Numbered(count), _) => {
                names::check_count(given, count.into()).map(|()| count.into())?
            }
            (Vertices::Named(own), None) => own.len() as u64,
            (Vertices::Named(own), Some(given)) => {
                let given = Names::from_lines(given)?;
                let position = |name| given.find(Key::of(name), name).ok_or_else(|| names::not_given(name));
                edges.renumber(&names::lines(own.text()).map(position).collect::<Result<Vec<_>, _>>()?);
                given.len() as u64
            }
        };
        let symmetry =
            direction::complete(&mut edges.chunks, Undirected::Listed(edges.undirected), Team::ALONE);
        Ok(Entries { rows: order, columns: order, symmetry, chunks: Chunks::Narrow(edges.chunks) })
    }
}

/// Each vertex's label or else its id, on one line. Those that several share are followed by the id: `Smith (7)`.
fn distinct_names(vertices: &[(&str, Option<&str>)]) -> Vec<String> {
    let on_one_line = |text: &str| composed(text).replace(['\n', '\r'], " ");
    let names: Vec<_> = vertices.iter().map(|(id, label)| on_one_line(label.unwrap_or(id))).collect();
    let mut counts = FxHashMap::<&str, u32>::default();
    names.iter().for_each(|name| *counts.entry(name).or_default() += 1);
    let distinct = |(name, (id, label)): (&String, &(&str, Option<&str>))| match label {
        Some(_) if counts[name.as_str()] > 1 => format!("{name} ({})", on_one_line(id)),
        _ => name.clone(),
    };
    names.iter().zip(vertices).map(distinct).collect()
}
