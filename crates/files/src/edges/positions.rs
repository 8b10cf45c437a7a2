//! Edge lists whose ids are the positions of their vertices.

use serde::{Deserialize, Serialize};

use super::gather::Gathered;
use super::record::Separator;
use super::rows::{Rows, Sink};
use super::{Stop, null_among_numbers};
use crate::entries::{Chunk, Coordinate};
use crate::error::{Fault, quoted};
use crate::limits;
use crate::numeral::{Numeral, is_null};
use crate::scan::Scanner;
use crate::team::Team;
use crate::text::Blocks;

const HINT: &str = "to number the ids that occur, use `names = vertices(path)` and `read(path, names)`";

/// What the ids of some rows come to.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Extent {
    /// The largest id plus one, and the line of that id.
    pub(super) vertices: u64,
    line: u64,
    /// Whether an id starts with a needless 0, so that two spellings may share a position.
    pub(super) is_padded: bool,
    /// The first id that is no position. It matters only if no word follows, to make names of all ids.
    misfit: Option<Stop>,
}

impl Extent {
    /// Takes in what a later part of the file showed.
    fn extend(&mut self, later: Self) {
        self.misfit = self.misfit.take().or(later.misfit);
        self.is_padded |= later.is_padded;
        if later.vertices > self.vertices {
            (self.vertices, self.line) = (later.vertices, later.line);
        }
    }
}

struct Positions<C> {
    chunk: Chunk<C>,
    extent: Extent,
}

impl<'a, C: Coordinate> Sink<'a> for Positions<C> {
    /// The number, and whether it is padded.
    type Plain = (u64, bool);

    #[inline(always)]
    fn scan(scanner: &mut Scanner<'a>, _: Separator) -> Option<(u64, bool)> {
        let is_padded = matches!(scanner.rest, [b'0', b'0'..=b'9', ..]);
        Some((scanner.digits()?, is_padded))
    }

    #[inline(always)]
    fn plain_edge(&mut self, [source, target]: [(u64, bool); 2], weight: f64, line: u64) -> Result<(), Stop> {
        let larger = source.0.max(target.0);
        if larger >= self.extent.vertices {
            (self.extent.vertices, self.extent.line) = (larger + 1, line);
        }
        self.extent.is_padded |= source.1 | target.1;
        self.chunk.push([source.0, target.0].map(C::from_index), weight);
        Ok(())
    }

    fn edge(&mut self, ids: [&[u8]; 2], _: [usize; 2], weight: f64, line: u64) -> Result<(), Stop> {
        let mut position = |id: &[u8]| {
            let misfit = match Numeral::parse(id)
                .map(|numeral| numeral.position().filter(|&it| it < u64::LIMIT))
            {
                Some(Some(position)) => return Ok((position, Numeral::padding(id) > 0)),
                Some(None) => Fault::at(line, format!("the id {} is no position; {HINT}", quoted(id))).into(),
                None if is_null(id) => null_among_numbers(id, line),
                None => return Err(Stop::word(id, line)),
            };
            self.extent.misfit.get_or_insert(misfit);
            Ok((0, false))
        };
        let ids = [position(ids[0])?, position(ids[1])?];
        self.plain_edge(ids, weight, line)
    }
}

/// Reads the edges, unless an id is a word or too wide for `C`.
pub(super) fn read<'l, C: Coordinate>(
    blocks: Blocks,
    rows: &Rows<'l>,
    memory: u64,
    team: Team,
) -> Result<(Gathered<'l, C>, Extent), Stop> {
    let (mut gathered, mut extent) = (Gathered::new(rows.layout, true), Extent::default());
    let outcome = blocks.fold(
        (),
        |(), block| {
            let mut sink =
                Positions::<C> { chunk: Chunk::with_capacity(block.lines), extent: Extent::default() };
            let notes = rows.parse(block, &mut sink)?;
            Ok((sink, notes))
        },
        |(), block, (Positions { chunk, extent: later }, notes)| {
            extent.extend(later);
            gathered.add(chunk, notes, block.last_line());
            limits::check_memory(gathered.bytes, memory, block.last_line()).map_err(Stop::from)
        },
    );
    team.agree(outcome)?;
    team.all(std::mem::take(&mut extent)).into_iter().for_each(|part| extent.extend(part));
    gathered.join(team, &[]);
    extent.misfit.take().map_or(Ok(()), Err)?;
    gathered.check()?;
    let Extent { vertices, line, .. } = extent;
    if vertices > limits::implied_vertices(gathered.edges) {
        let cause = format!(
            "the id {} would make {vertices} vertices for {} edges; {HINT}",
            vertices - 1,
            gathered.edges
        );
        return Err(Fault::at(line, cause).into());
    }
    if vertices > C::LIMIT {
        return Err(Stop::TooWide);
    }
    Ok((gathered, extent))
}
