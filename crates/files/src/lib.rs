//! Readers and writers of graph files: Matrix Market, rows of fields, and the formats of other tools.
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
mod foreign;
mod format;
mod limits;
mod market;
mod names;
mod numeral;
mod path;
mod scan;
mod spreadsheet;
mod team;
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
use foreign::{Foreign, Request, ldbc};
use format::{Format, Shape};
pub use names::composed_bytes;
use path::{Declared, DeclaredPath};
pub use team::Peers;
use team::Team;
use text::{Blocks, Pipes};
pub use write::{Attribute, Cell, Matrix, Meaning, Number};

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
    Foreign(Foreign, Declared),
}

impl Reader {
    /// The matrix of a file.
    pub fn read(&self, path: &Path, options: &ReadOptions) -> Result<Entries, Error> {
        self.read_in(Team::ALONE, path, options)
    }

    /// The same matrix with only the entries of this reader's part of the file. The parts lie in the order of the peers.
    ///
    /// Lists of edges, adjacency lists and Matrix Market's coordinates are shared out, if all can open the file. All of
    /// any other is the part of the first.
    pub fn read_part(&self, path: &Path, options: &ReadOptions, peers: &dyn Peers) -> Result<Entries, Error> {
        self.read_in(Team::of(peers), path, options)
    }

    fn read_in(&self, team: Team, path: &Path, options: &ReadOptions) -> Result<Entries, Error> {
        let path = DeclaredPath::of(path);
        let Some(set) = ldbc::DataSet::of(&path) else {
            let entries = path.declared().and_then(|declared| self.entries(team, &path, declared, options));
            return entries.map_err(|fault| path.blame(fault));
        };
        let own = options.names.is_none().then(|| set.vertices(&self.pipes, options.memory)).transpose()?;
        let options = ReadOptions { names: options.names.or(own.as_deref()), ..*options };
        let entries = self.entries(team, &set.edges, set.declared(&self.pipes, options.memory)?, &options);
        entries.map_err(|fault| set.edges.blame(fault))
    }

    /// A line for each vertex id of a file, in at most about `memory` bytes.
    ///
    /// Ids come in numeric order, or by first appearance if some are not numbers. Those of a format that only counts
    /// its vertices, as Matrix Market does, are 1 to n.
    pub fn vertices(&self, path: &Path, memory: u64) -> Result<Vec<u8>, Error> {
        self.vertices_in(Team::ALONE, path, memory)
    }

    /// The same lines, all of them, though each reader looks only at its [part](Self::read_part) of the file.
    pub fn vertices_together(&self, path: &Path, memory: u64, peers: &dyn Peers) -> Result<Vec<u8>, Error> {
        self.vertices_in(Team::of(peers), path, memory)
    }

    fn vertices_in(&self, team: Team, path: &Path, memory: u64) -> Result<Vec<u8>, Error> {
        let path = DeclaredPath::of(path);
        if let Some(set) = ldbc::DataSet::of(&path) {
            return set.vertices(&self.pipes, memory);
        }
        self.ids(team, &path, memory).map_err(|fault| path.blame(fault))
    }

    fn ids(&self, team: Team, path: &DeclaredPath, memory: u64) -> Result<Vec<u8>, Fault> {
        if !team.can_all_open(&path.file) {
            return team.text_by_first(|| self.ids(Team::ALONE, path, memory));
        }
        match self.open(team, path, path.declared()?, memory)? {
            (blocks, Opened::Rows(file)) => file.vertices(blocks),
            (_, Opened::Market(header)) => header.ids(memory),
            (blocks, Opened::Foreign(format, declared)) => team.text_by_first(|| {
                format
                    .read(blocks, Request { declared: &declared, values: false, memory })?
                    .into_names(memory)
            }),
        }
    }

    fn entries(
        &self,
        team: Team,
        path: &DeclaredPath,
        declared: Declared,
        options: &ReadOptions,
    ) -> Result<Entries, Fault> {
        let ReadOptions { values, names, memory } = *options;
        if !team.can_all_open(&path.file) {
            return team.entries_by_first(|| self.entries(Team::ALONE, path, declared, options));
        }
        match self.open(team, path, declared, memory)? {
            (blocks, Opened::Rows(file)) => file.read(blocks, options),
            (blocks, Opened::Market(header)) => {
                names::check_count(names, header.vertices())?;
                header.entries(blocks, options, team)
            }
            (blocks, Opened::Foreign(format, declared)) => team.entries_by_first(|| {
                format.read(blocks, Request { declared: &declared, values, memory })?.into_entries(names)
            }),
        }
    }

    fn open<'a>(
        &'a self,
        team: Team<'a>,
        path: &'a DeclaredPath,
        declared: Declared,
        memory: u64,
    ) -> Result<(Blocks, Opened<'a>), Fault> {
        let mut blocks = Blocks::open(&self.pipes, path, declared.encoding, memory)?;
        let start = blocks.start()?;
        if start.is_empty() {
            return Err(Fault::new("the file is empty"));
        }
        let named = Format::of_extension(&path.file);
        let said = match (Format::of_text(start), named) {
            (
                Some(Format::Other("XML")),
                Some(Format::Other(_) | Format::Foreign(Foreign::GraphMl | Foreign::Gexf)),
            ) => named,
            (said, _) => said.or(named),
        };
        let opened = match declared.format.or(said).unwrap_or(Format::Rows(Shape::Edges, None)) {
            Format::Market => {
                path.allow_only(market::KEYS, "a Matrix Market file")?;
                Opened::Market(market::Header::read(&mut blocks, declared)?)
            }
            Format::Rows(shape, _) => {
                match shape {
                    Shape::Edges => path.allow_only(edges::KEYS, "a list of edges")?,
                    _ => path.allow_only(edges::KEYS_WITHOUT_COLUMNS, "an adjacency list or a table")?,
                }
                Opened::Rows(EdgeFile { pipes: &self.pipes, team, path, declared, shape, memory })
            }
            Format::Foreign(format) => {
                path.allow_only(format.keys(), format.name())?;
                if let (None, stated @ Some(_)) = (declared.encoding, foreign::stated_encoding(start)) {
                    blocks = Blocks::open(&self.pipes, path, stated, memory)?;
                }
                Opened::Foreign(format, declared)
            }
            Format::Dot => return Err(format::unread("DOT")),
            Format::Other(name) => return Err(format::unread(name)),
        };
        Ok((blocks, opened))
    }
}

/// Writes `matrix` in the format that the path declares, or else that its extension names.
///
/// Line i of `names` names row i. With `attributes`, a file of rows is a table of those and holds no edges. The file
/// is replaced all at once or not at all.
pub fn write<I>(
    path: &Path,
    matrix: &Matrix<I>,
    names: Option<&[u8]>,
    attributes: &[Attribute],
) -> Result<(), Error>
where
    I: Iterator<Item = (u64, u64, Number)> + Clone,
{
    let path = DeclaredPath::of(path);
    write::write(&path, matrix, names, attributes).map_err(|fault| path.blame(fault))
}

/// The file that a path names, without what it declares.
pub fn file_of(path: &Path) -> PathBuf {
    DeclaredPath::of(path).file
}
