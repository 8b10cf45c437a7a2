//! Edge lists whose ids are the positions of their vertices.

use super::Stop;
use super::record::{Field, Separator};
use super::rows::{Rows, Sink};
use super::weight::Marks;
use crate::entries::{Chunk, Coordinate, Entries, Symmetry};
use crate::error::{Fault, quoted};
use crate::limits;
use crate::numeral::Numeral;
use crate::scan::Scanner;
use crate::text::Blocks;

const HINT: &str = "to number the ids that occur, use `names = vertices(path)` and `read(path, names)`";

/// What the ids of some rows come to.
#[derive(Default)]
struct Extent {
    /// The largest id plus one, and the line of that id.
    vertices: u64,
    line: u64,
    /// The first number that is no position. It is a fault only if no word follows, to make names of all ids.
    misfit: Option<Fault>,
}

struct Positions<C> {
    chunk: Chunk<C>,
    extent: Extent,
}

impl<'a, C: Coordinate> Sink<'a> for Positions<C> {
    type Plain = u64;

    #[inline(always)]
    fn scan(scanner: &mut Scanner<'a>, _: Separator) -> Option<u64> {
        scanner.digits()
    }

    #[inline(always)]
    fn plain_edge(&mut self, ids: [u64; 2], weight: f64, line: u64) -> Result<(), Stop> {
        let larger = ids[0].max(ids[1]);
        if larger >= self.extent.vertices {
            (self.extent.vertices, self.extent.line) = (larger + 1, line);
        }
        self.chunk.push(ids.map(C::from_index), weight);
        Ok(())
    }

    fn edge(&mut self, ids: [Field<'a>; 2], weight: f64, line: u64) -> Result<(), Stop> {
        let mut position = |id: &[u8]| -> Result<u64, Stop> {
            let position = Numeral::parse(id).ok_or(Stop::Word)?.position().filter(|&it| it < u64::LIMIT);
            if position.is_none() && self.extent.misfit.is_none() {
                self.extent.misfit =
                    Some(Fault::at(line, format!("the id {} is no position; {HINT}", quoted(id))));
            }
            Ok(position.unwrap_or_default())
        };
        let ids = [position(&ids[0])?, position(&ids[1])?];
        self.plain_edge(ids, weight, line)
    }
}

/// Reads the edges, unless an id is a word or too wide for `C`.
pub(super) fn read<C: Coordinate>(blocks: Blocks, rows: &Rows, memory: u64) -> Result<Entries, Stop> {
    let (mut chunks, mut extent, mut marks) = (Vec::new(), Extent::default(), Marks::default());
    let (mut edges, mut bytes) = (0, 0);
    blocks.fold(
        (),
        |(), block| {
            let mut sink =
                Positions::<C> { chunk: Chunk::with_capacity(block.lines), extent: Extent::default() };
            let marks = rows.parse(block, &mut sink)?;
            Ok((sink, marks))
        },
        |(), block, (Positions { chunk, extent: later }, later_marks)| {
            marks.extend(later_marks);
            extent.misfit = extent.misfit.take().or(later.misfit);
            if later.vertices > extent.vertices {
                (extent.vertices, extent.line) = (later.vertices, later.line);
            }
            edges += chunk.positions.len() as u64;
            bytes += chunk.bytes();
            chunks.push(chunk);
            limits::check_memory(bytes, memory, block.last_line()).map_err(Stop::from)
        },
    )?;
    let Extent { vertices, line, misfit } = extent;
    misfit.map_or(Ok(()), Err)?;
    rows.layout.check(marks)?;
    if vertices > limits::implied_vertices(edges) {
        let cause =
            format!("the id {} would make {vertices} vertices for {edges} edges; {HINT}", vertices - 1);
        return Err(Fault::at(line, cause).into());
    }
    if vertices > C::LIMIT {
        return Err(Stop::TooWide);
    }
    Ok(Entries { rows: vertices, columns: vertices, symmetry: Symmetry::General, chunks: C::wrap(chunks) })
}
