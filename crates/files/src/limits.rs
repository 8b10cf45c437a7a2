//! The limits that keep a damaged or hostile file from taking the machine with it.

use bytesize::ByteSize;

use crate::error::Fault;

/// The longest line, in bytes.
pub(crate) const LINE: usize = 1 << 20;

/// How many times its own size a gzip file may expand to, beyond [`FREE_EXPANSION`]. Graphs reach about 10.
pub(crate) const EXPANSION: u64 = 200;

/// The bytes that any gzip file may expand to.
pub(crate) const FREE_EXPANSION: u64 = 64 << 20;

/// How many times its own size a file may need that is parsed as a whole: the text, and what is made of it.
pub(crate) const MEMORY_PER_BYTE_OF_DOCUMENT: u64 = 3;

/// The most entries that `write` spells out for a background which a file cannot leave unsaid.
pub(crate) const SPELLED_OUT: u128 = 1_000_000_000;

/// The most vertices that the ids of an edge list may imply. Ids beyond it are keys, not positions.
pub(crate) fn implied_vertices(edges: u64) -> u64 {
    100_000_000 + 16 * edges
}

/// Refuses to go on past `line` if what has been read needs more than the `available` bytes.
pub(crate) fn check_memory(needed: u64, available: u64, line: u64) -> Result<(), Fault> {
    if needed <= available {
        return Ok(());
    }
    let cause = format!(
        "out of memory: the file needs more than the {} that are free",
        ByteSize(available).display().si()
    );
    Err(Fault::at(line, cause))
}
