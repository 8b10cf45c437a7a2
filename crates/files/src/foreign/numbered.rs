//! What Pajek, DIMACS and METIS have in common: a line that gives counts, and vertices numbered from 1.

use crate::error::{Fault, quoted};

/// The number of vertices that `word` gives.
pub(super) fn order(word: &str, line: u64) -> Result<u32, Fault> {
    let cause = || format!("{} is no count of vertices from 0 to {}", quoted(word), u32::MAX);
    word.parse().map_err(|_| Fault::at(line, cause()))
}

/// The position of the vertex whose number is `word`, in a graph of `order` vertices.
#[inline]
pub(super) fn position(word: &str, order: u32, line: u64) -> Result<u32, Fault> {
    match word.parse::<u32>() {
        Ok(number) if (1..=order).contains(&number) => Ok(number - 1),
        _ => Err(Fault::at(line, format!("expected a vertex from 1 to {order}, found {}", quoted(word)))),
    }
}

/// The counts at the top of a file.
#[derive(Clone, Copy)]
pub(super) struct Promise {
    pub(super) order: u32,
    pub(super) edges: u64,
    pub(super) line: u64,
}

impl Promise {
    pub(super) fn new(vertices: &str, edges: &str, line: u64) -> Result<Self, Fault> {
        let edges =
            edges.parse().map_err(|_| Fault::at(line, format!("{} is no count of edges", quoted(edges))))?;
        Ok(Self { order: order(vertices, line)?, edges, line })
    }

    /// Refuses a file that ends on `last_line` with fewer `edges` than it promised.
    pub(super) fn check(self, edges: u64, last_line: u64) -> Result<(), Fault> {
        if edges >= self.edges {
            return Ok(());
        }
        let cause = format!(
            "the file is cut short: line {} promises {} edges, and it has {edges}",
            self.line, self.edges
        );
        Err(Fault::at(last_line, cause))
    }
}
