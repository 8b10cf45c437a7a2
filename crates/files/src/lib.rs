//! Readers and writers of graph files: Matrix Market and edge lists in, those and DOT out.
//!
//! This crate knows nothing of how a matrix is stored or of semirings. [`read`] gives entries as the file lists them,
//! for the caller to sort, mirror and merge; [`write()`] takes an iterator. A large file is parsed block by block on
//! the current rayon pool. No row is dropped in silence: whatever cannot be read is an [`Error`] with its line.
//!
//! ```
//! use blastoff_files::{Chunks, ReadOptions, read, vertices};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("roads.csv");
//! std::fs::write(&path, "To;From;Length\nBern;Basel;98,5\n")?;
//!
//! assert_eq!(vertices(&path, u64::MAX)?, b"Basel\nBern\n");
//! let entries = read(&path, &ReadOptions { values: true, names: None, memory: u64::MAX })?;
//! let Chunks::Narrow(chunks) = entries.chunks else { unreachable!() };
//! assert_eq!(chunks[0].positions, [[0, 1]]);
//! assert_eq!(chunks[0].values, Some(vec![98.5]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atomic;
mod edges;
mod entries;
mod error;
mod limits;
mod market;
mod names;
mod numeral;
mod scan;
mod spreadsheet;
#[cfg(test)]
mod tests;
mod text;
mod write;

use std::path::Path;

pub use atomic::{Purpose, replace};
pub use entries::{Chunk, Chunks, Entries, Symmetry};
pub use error::Error;
use error::Fault;
use text::Blocks;
pub use write::{Matrix, Number};

/// What to [`read`] from a file.
#[derive(Debug, Clone, Copy)]
pub struct ReadOptions<'a> {
    /// Whether values are wanted, or only where the edges are.
    pub values: bool,
    /// Text whose line i names vertex i, as from [`vertices`].
    pub names: Option<&'a [u8]>,
    /// The bytes that the result may take.
    pub memory: u64,
}

/// Reads a Matrix Market file or an edge list, plain or gzipped.
///
/// `-` is standard input. It and other pipes are remembered, so they can be read any number of times.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Entries, Error> {
    let entries = open(path, options.memory).and_then(|(blocks, header)| {
        let Some(header) = header else {
            return edges::read(blocks, || Blocks::open(path, options.memory), options);
        };
        match options.names.map(|text| names::lines(text).count() as u64) {
            Some(count) if count != header.vertices() => {
                Err(Fault::new(format!("{} for its {} vertices", names::there_are(count), header.vertices())))
            }
            _ => header.entries(blocks, options),
        }
    });
    entries.map_err(|fault| fault.in_file(error::input_name(path)))
}

/// A line for each vertex id of a file, in at most about `memory` bytes.
///
/// The ids of an edge list come in numeric order, or by first appearance if some are not numbers. Those of a Matrix
/// Market file are 1 to n.
pub fn vertices(path: &Path, memory: u64) -> Result<Vec<u8>, Error> {
    let text = open(path, memory).and_then(|(blocks, header)| match header {
        Some(header) => header.ids(memory),
        None => edges::vertices(blocks, || Blocks::open(path, memory), memory),
    });
    text.map_err(|fault| fault.in_file(error::input_name(path)))
}

/// Writes `matrix` in the format that the extension names: `.mtx`, `.csv`, `.tsv` or `.dot`.
///
/// Line i of `names` names row i. The file is replaced all at once or not at all.
pub fn write<I>(path: &Path, matrix: &Matrix<I>, names: Option<&[u8]>) -> Result<(), Error>
where
    I: Iterator<Item = (u64, u64, Number)> + Clone,
{
    write::write(path, matrix, names).map_err(|fault| fault.in_file(path.display().to_string()))
}

/// Opens a file, and reads its header if it is Matrix Market.
fn open(path: &Path, memory: u64) -> Result<(Blocks, Option<market::Header>), Fault> {
    let mut blocks = Blocks::open(path, memory)?;
    if blocks.peek()?.0.is_empty() {
        return Err(Fault::new("the file is empty"));
    }
    blocks.skip_while(|line| edges::is_preamble(line) && !market::has_banner(line))?;
    let (text, line) = blocks.peek()?;
    let name = path.to_string_lossy().to_lowercase();
    if market::has_banner(text) {
        let header = market::Header::read(&mut blocks)?;
        Ok((blocks, Some(header)))
    } else if name.ends_with(".mtx") || name.ends_with(".mtx.gz") {
        Err(market::missing_banner(line))
    } else {
        Ok((blocks, None))
    }
}
