//! The edges of a whole file, as its blocks bring them in.

use super::header::header_or_edge;
use super::layout::{FirstRow, Layout};
use super::rows::Notes;
use super::weight::Marks;
use crate::direction::{self, Undirected};
use crate::entries::{Chunk, Coordinate, Entries};
use crate::error::Fault;
use crate::team::Team;

/// The chunks so far, and what only all of them together can show.
pub(super) struct Gathered<'l, C> {
    layout: &'l Layout,
    /// Whether the edges are wanted, or only the ids.
    keeps_edges: bool,
    chunks: Vec<Chunk<C>>,
    undirected: Vec<Vec<u32>>,
    marks: Marks,
    pub(super) edges: u64,
    pub(super) bytes: u64,
    /// How many rows of a table without labels there have been.
    pub(super) table_rows: u64,
    /// The ends of the first edge, until one of them comes again. Only a first row that is in doubt is watched so.
    alone: Option<[C; 2]>,
    last_line: u64,
}

impl<'l, C: Coordinate> Gathered<'l, C> {
    pub(super) fn new(layout: &'l Layout, keeps_edges: bool) -> Self {
        let (chunks, undirected, marks) = (Vec::new(), Vec::new(), Marks::default());
        Self {
            layout,
            keeps_edges,
            chunks,
            undirected,
            marks,
            edges: 0,
            bytes: 0,
            table_rows: 0,
            alone: None,
            last_line: 1,
        }
    }

    pub(super) fn add(&mut self, mut chunk: Chunk<C>, notes: Notes, last_line: u64) {
        let ends = notes.row_starts.iter().skip(1).chain([&notes.edges]);
        for (&start, &end) in notes.row_starts.iter().zip(ends) {
            chunk.positions[start as usize..end as usize]
                .iter_mut()
                .for_each(|[row, _]| *row = C::from_index(self.table_rows));
            self.table_rows += 1;
        }
        let chunk = chunk.without(&notes.placeholders);
        let mut later = chunk.positions.iter();
        if self.edges == 0 && matches!(self.layout.first_row, Some(FirstRow::UnlessAlone(_))) {
            self.alone = later.next().copied();
        }
        self.alone.take_if(|first| later.flatten().any(|end| first.contains(end)));
        self.marks.extend(notes.marks);
        self.edges += chunk.positions.len() as u64;
        self.last_line = last_line;
        if self.keeps_edges {
            self.bytes += chunk.bytes();
            self.chunks.push(chunk);
            self.undirected.push(notes.undirected);
        }
    }

    /// Gives each end of an edge the position that stands at its old one.
    pub(super) fn renumber(&mut self, positions: &[u32]) {
        let ends = self.chunks.iter_mut().flat_map(|chunk| chunk.positions.as_flattened_mut());
        ends.for_each(|end| *end = C::from_index(positions[(*end).into() as usize].into()));
    }

    /// Takes in all but the edges of the other readers' parts. This part has the ids `seen`, besides those in its chunks.
    pub(super) fn join(&mut self, team: Team, seen: &[u32]) {
        if team.is_alone() {
            return;
        }
        let alone: Option<[u64; 2]> = self.alone.map(|ends| ends.map(Into::into));
        let parts = team.all((self.edges, self.table_rows, self.last_line, self.marks, alone));
        (self.edges, self.table_rows, self.marks) = Default::default();
        let mut first = None;
        for (reader, (edges, table_rows, last_line, marks, alone)) in parts.into_iter().enumerate() {
            first = if self.edges == 0 { alone.map(|ends| (reader, ends)) } else { first };
            (self.edges, self.table_rows) = (self.edges + edges, self.table_rows + table_rows);
            self.last_line = self.last_line.max(last_line);
            self.marks.extend(marks);
        }
        let comes_again = |&(reader, ends): &(usize, [u64; 2])| {
            let listed = self.chunks.iter().flat_map(|chunk| chunk.positions.as_flattened());
            let mut ids = listed.map(|&id| id.into()).chain(seen.iter().map(|&id| u64::from(id)));
            team.any(reader != team.place().0 && ids.any(|id: u64| ends.contains(&id)))
        };
        self.alone = first.filter(|first| !comes_again(first)).map(|(_, ends)| ends.map(C::from_index));
    }

    /// Refuses a file that is cut short, or whose first row or weights are still in doubt.
    pub(super) fn check(&self) -> Result<(), Fault> {
        if let (Some(FirstRow::UnlessAlone(line)), Some(_)) = (self.layout.first_row, self.alone) {
            return Err(header_or_edge(line, "it has no usual headings, and none of its fields comes again"));
        }
        if let Some(promise) = self.layout.promise.filter(|promise| promise.rows > self.edges) {
            let cause = format!(
                "the file is cut short: line {} promises {} edges, and it has {}",
                promise.line, promise.rows, self.edges
            );
            return Err(Fault::at(self.last_line, cause).answer("to read those", "partial=yes"));
        }
        self.layout.check(self.marks)
    }

    /// The square matrix, in which undirected edges go both ways.
    pub(super) fn into_entries(mut self, vertices: u64, team: Team) -> Entries {
        let undirected =
            if self.layout.is_undirected { Undirected::All } else { Undirected::Listed(self.undirected) };
        let symmetry = direction::complete(&mut self.chunks, undirected, team);
        Entries { rows: vertices, columns: vertices, symmetry, chunks: C::wrap(self.chunks) }
    }
}
