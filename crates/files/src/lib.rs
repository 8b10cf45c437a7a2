//! Readers and writers of graph files: Matrix Market and rows of fields in, those and DOT out.
//!
//! One rule settles how a file is read. An answer comes from what the path declares, else from what the file says of
//! itself, else from there being only one reading left. Where two are left the file is refused, and the [`Error`]
//! gives the path that declares each.
//!
//! This crate knows nothing of how a matrix is stored or of semirings. [`Reader::read`] gives entries as the file
//! lists them, for the caller to sort, mirror and merge; [`write()`] takes an iterator. A large file is parsed block
//! by block on the current rayon pool.
//!
//! ```
//! use blastoff_files::{Chunks, ReadOptions, Reader};
//!
//! let folder = tempfile::tempdir()?;
//! std::fs::write(folder.path().join("staff.csv"), "Manager;Employee;Hours\nAnn;Bob;7,5\n")?;
//! let path = folder.path().join("staff.csv?source=Employee,target=Manager");
//!
//! let reader = Reader::default();
//! assert_eq!(reader.vertices(&path, u64::MAX)?, b"Bob\nAnn\n");
//! let entries = reader.read(&path, &ReadOptions { values: true, names: None, memory: u64::MAX })?;
//! let Chunks::Narrow(chunks) = entries.chunks else { unreachable!() };
//! assert_eq!(chunks[0].entry(0), ([0, 1], 7.5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atomic;
mod direction;
mod edges;
mod entries;
mod error;
mod format;
mod limits;
mod market;
mod names;
mod numeral;
mod path;
mod scan;
mod spreadsheet;
#[cfg(test)]
mod tests;
mod text;
mod write;

use std::path::{Path, PathBuf};

pub use atomic::{Purpose, replace};
use edges::EdgeFile;
pub use entries::{Chunk, Chunks, Entries, Symmetry};
pub use error::Error;
use error::Fault;
use format::{Format, Shape};
pub use names::composed_bytes;
use path::DeclaredPath;
use text::{Blocks, Pipes};
pub use write::{Matrix, Meaning, Number};

/// What to [`read`](Reader::read) from a file.
#[derive(Debug, Clone, Copy)]
pub struct ReadOptions<'a> {
    /// Whether values are wanted, or only where the edges are.
    pub values: bool,
    /// Text whose line i names vertex i, as from [`Reader::vertices`].
    pub names: Option<&'a [u8]>,
    /// The bytes that the result may take.
    pub memory: u64,
}

/// Reads graph files, plain or gzipped. The path `-` is standard input.
///
/// It records what pipes give, so for as long as it lives they can be read any number of times.
#[derive(Default)]
pub struct Reader {
    pipes: Pipes,
}

/// A file whose format is known.
enum Opened<'a> {
    Market(market::Header),
    Rows(EdgeFile<'a>),
}

impl Reader {
    /// The matrix of a file.
    pub fn read(&self, path: &Path, options: &ReadOptions) -> Result<Entries, Error> {
        let path = DeclaredPath::of(path);
        let entries = self.open(&path, options.memory).and_then(|(blocks, opened)| match opened {
            Opened::Rows(file) => file.read(blocks, options),
            Opened::Market(header) => match options.names.map(|text| names::lines(text).count() as u64) {
                Some(count) if count != header.vertices() => Err(Fault::new(format!(
                    "{} for its {} vertices",
                    names::there_are(count),
                    header.vertices()
                ))),
                _ => header.entries(blocks, options),
            },
        });
        entries.map_err(|fault| path.blame(fault))
    }

    /// A line for each vertex id of a file, in at most about `memory` bytes.
    ///
    /// The ids of an edge list come in numeric order, or by first appearance if some are not numbers. Those of a
    /// Matrix Market file are 1 to n.
    pub fn vertices(&self, path: &Path, memory: u64) -> Result<Vec<u8>, Error> {
        let path = DeclaredPath::of(path);
        let text = self.open(&path, memory).and_then(|(blocks, opened)| match opened {
            Opened::Rows(file) => file.vertices(blocks),
            Opened::Market(header) => header.ids(memory),
        });
        text.map_err(|fault| path.blame(fault))
    }

    fn open<'a>(&'a self, path: &'a DeclaredPath, memory: u64) -> Result<(Blocks, Opened<'a>), Fault> {
        let declared = path.declared()?;
        let mut blocks = Blocks::open(&self.pipes, path, declared.encoding, memory)?;
        let (start, _) = blocks.peek()?;
        if start.is_empty() {
            return Err(Fault::new("the file is empty"));
        }
        let named = Format::of_extension(&path.file);
        let said = match (Format::of_text(start), named) {
            (Some(Format::Other("XML")), Some(Format::Other(_))) => named,
            (said, _) => said.or(named),
        };
        let opened = match declared.format.or(said).unwrap_or(Format::Rows(Shape::Edges, None)) {
            Format::Market => {
                path.allow_only(market::KEYS, "a Matrix Market file")?;
                Opened::Market(market::Header::read(&mut blocks, declared)?)
            }
            Format::Rows(shape, _) => {
                if shape != Shape::Edges {
                    path.allow_only(edges::KEYS_WITHOUT_COLUMNS, "an adjacency list or a table")?;
                }
                Opened::Rows(EdgeFile { pipes: &self.pipes, path, declared, shape, memory })
            }
            Format::Dot => return Err(format::unread("DOT")),
            Format::Other(name) => return Err(format::unread(name)),
        };
        Ok((blocks, opened))
    }
}

/// Writes `matrix` in the format that the path declares, or else that its extension names.
///
/// Line i of `names` names row i. The file is replaced all at once or not at all.
pub fn write<I>(path: &Path, matrix: &Matrix<I>, names: Option<&[u8]>) -> Result<(), Error>
where
    I: Iterator<Item = (u64, u64, Number)> + Clone,
{
    let path = DeclaredPath::of(path);
    write::write(&path, matrix, names).map_err(|fault| path.blame(fault))
}

/// The file that a path names, without what it declares.
pub fn file_of(path: &Path) -> PathBuf {
    DeclaredPath::of(path).file
}
