//! The edge-list reader: `from to [weight]`, as SNAP, KONECT, Gephi and spreadsheets save it.
//!
//! What an id means depends on all the others: one word makes names of them all. Rather than keep the text until that
//! is known, the reader assumes the common case, and starts again if it meets an id that refutes it.

mod header;
mod layout;
mod named;
mod positions;
mod record;
mod rows;
mod weight;

use layout::{Ids, Layout};
pub(crate) use record::is_preamble;
use rows::Rows;

use crate::ReadOptions;
use crate::entries::{Chunks, Entries, Symmetry};
use crate::error::Fault;
use crate::text::Blocks;

/// Why a pass over the file ended early.
enum Stop {
    Fault(Fault),
    /// An id is not a number.
    Word,
    /// An id needs more than 32 bits.
    TooWide,
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// What earlier passes have found out.
#[derive(Clone, Copy)]
struct Known {
    ids: Ids,
    wide: bool,
}

/// Makes passes, the first over `blocks` and the others over what `reopen` gives, until one is not refuted.
fn settle<T>(
    mut blocks: Blocks,
    reopen: impl Fn() -> Result<Blocks, Fault>,
    values: bool,
    pass: impl Fn(Blocks, &Rows, Known) -> Result<T, Stop>,
) -> Result<T, Fault> {
    let mut known = Known { ids: Ids::LikeTheSample, wide: false };
    loop {
        let rows = Rows::new(Layout::read(&mut blocks, known.ids)?, values);
        match pass(blocks, &rows, known) {
            Ok(result) => return Ok(result),
            Err(Stop::Fault(fault)) => return Err(fault),
            Err(Stop::Word) => known.ids = Ids::SomeWords,
            Err(Stop::TooWide) => known.wide = true,
        }
        blocks = reopen()?;
    }
}

/// The square matrix of an edge list.
pub(crate) fn read(
    blocks: Blocks,
    reopen: impl Fn() -> Result<Blocks, Fault>,
    options: &ReadOptions,
) -> Result<Entries, Fault> {
    let ReadOptions { values, names, memory } = *options;
    settle(blocks, reopen, values, |blocks, rows, known| {
        if names.is_some() || known.ids == Ids::SomeWords {
            let (n, chunks) = named::edges(blocks, rows, names, memory)?;
            Ok(Entries { rows: n, columns: n, symmetry: Symmetry::General, chunks: Chunks::Narrow(chunks) })
        } else if known.wide {
            positions::read::<u64>(blocks, rows, memory)
        } else {
            positions::read::<u32>(blocks, rows, memory)
        }
    })
}

/// A line for each id in an edge list.
pub(crate) fn vertices(
    blocks: Blocks,
    reopen: impl Fn() -> Result<Blocks, Fault>,
    memory: u64,
) -> Result<Vec<u8>, Fault> {
    settle(blocks, reopen, false, |blocks, rows, _| Ok(named::ids(blocks, rows, memory)?.into_lines()))
}
