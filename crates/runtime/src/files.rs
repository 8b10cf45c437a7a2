//! Between the entries of graph files and matrices.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use blastoff_abi::ValueType;
use blastoff_files::{Attribute, Cell, Chunk, Chunks, Entries, Meaning, ReadOptions, Reader, Symmetry};

use crate::error::{Error, Result};
use crate::memory;
use crate::ops::Rule;
use crate::settings::Settings;
use crate::storage::{Coord, Element, Matrix, Number, Piece, Sorted, Vector, sort_into_rows};

/// A file gets one thread for each so many bytes, at most.
const BYTES_PER_THREAD: u64 = 256 << 10;

/// What each thread holds of a large file while it parses, besides its results.
const PARSING_MEMORY: usize = 24 << 20;

/// What to make of a file's values.
pub(crate) enum Wanted<'a> {
    /// Ignore them, and store this word for each edge.
    Pattern(u64),
    /// Store them as floats.
    Values(Rule<'a>),
}

pub(crate) fn path_of(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

/// Runs a parser on threads of its own, as many as the settings allow and the file deserves.
pub(crate) fn parse<T: Send>(
    path: &Path,
    parser: impl FnOnce(u64) -> Result<T, blastoff_files::Error> + Send,
) -> Result<T> {
    let size = blastoff_files::file_of(path)
        .metadata()
        .ok()
        .filter(|file| file.is_file())
        .map_or(u64::MAX, |file| file.len());
    let affordable = memory::available() / (2 * PARSING_MEMORY);
    let threads = Settings::current().threads.min((size / BYTES_PER_THREAD) as usize).min(affordable).max(1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool
        .map_err(|error| Error::new(format!("cannot start a thread to read {}: {error}", path.display())))?;
    let available = memory::available();
    let memory = (available - (threads * PARSING_MEMORY).min(available / 2)) as u64;
    pool.install(|| parser(memory)).map_err(|error| Error::new(error.to_string()))
}

/// The entries of a file, in order but with their repeats.
pub(crate) struct Listed {
    pub(crate) sorted: Sorted,
    /// Whether the file says that each edge goes both ways.
    pub(crate) is_undirected: bool,
}

impl Listed {
    pub(crate) fn merged(self, rule: Rule<'_>) -> Result<Matrix> {
        Ok(Matrix::with_symmetry(rule.apply(self.sorted)?.narrowed(ValueType::F64), self.is_undirected))
    }
}

pub(crate) fn read(reader: &Reader, path: &[u8], names: Option<&[u8]>, wanted: Wanted<'_>) -> Result<Matrix> {
    match wanted {
        Wanted::Pattern(one) => list(reader, path, names, Some(one))?.merged(Rule::default()),
        Wanted::Values(rule) => list(reader, path, names, None)?.merged(rule),
    }
}

/// A file's values as floats, or else the word `pattern` for each edge.
pub(crate) fn list(
    reader: &Reader,
    path: &[u8],
    names: Option<&[u8]>,
    pattern: Option<u64>,
) -> Result<Listed> {
    let (path, values) = (path_of(path), pattern.is_none());
    let Entries { rows, columns, symmetry, chunks } =
        parse(path, |memory| reader.read(path, &ReadOptions { values, names, memory }))?;
    let shape = (rows as usize, columns as usize);
    let sorted = match chunks {
        Chunks::Narrow(chunks) => sort(shape, chunks, symmetry, pattern),
        Chunks::Wide(chunks) => sort(shape, chunks, symmetry, pattern),
    }?;
    memory::return_freed_heap();
    let is_undirected = match symmetry {
        Symmetry::General => false,
        Symmetry::Skew => pattern.is_some(),
        // Repeats may come in another order each way, and so merge to other values.
        Symmetry::ListedBothWays => pattern.is_some() || !sorted.repeats,
        Symmetry::Symmetric => true,
    };
    Ok(Listed { sorted, is_undirected })
}

fn sort<C: Coord>(
    shape: (usize, usize),
    chunks: Vec<Chunk<C>>,
    symmetry: Symmetry,
    pattern: Option<u64>,
) -> Result<Sorted> {
    let all_ones = symmetry != Symmetry::Skew && chunks.iter().all(|chunk| chunk.values.is_none());
    let pieces = chunks.into_iter().map(|chunk| Mirrored::new(chunk, symmetry)).collect();
    sort_into_rows(shape, pieces, pattern.or(all_ones.then_some(1f64.to_bits())))
}

/// The entries of a chunk, each followed by any mirror image.
struct Mirrored<C: Coord> {
    chunk: Chunk<C>,
    symmetry: Symmetry,
    count: usize,
}

impl<C: Coord> Mirrored<C> {
    fn new(chunk: Chunk<C>, symmetry: Symmetry) -> Self {
        let mirrored = match symmetry.implies_entries() {
            true => chunk.positions.iter().filter(|[row, column]| row != column).count(),
            false => 0,
        };
        Self { count: chunk.positions.len() + mirrored, chunk, symmetry }
    }
}

impl<C: Coord> Drop for Mirrored<C> {
    fn drop(&mut self) {
        memory::discard(std::mem::take(&mut self.chunk.positions));
        memory::discard(self.chunk.values.take().unwrap_or_default());
    }
}

// SAFETY: the chunk is owned, and never changed.
unsafe impl<C: Coord> Piece for Mirrored<C> {
    const OWNS_ENTRIES: bool = true;

    fn count(&self) -> usize {
        self.count
    }

    #[inline]
    fn for_each(&self, mut visit: impl FnMut(usize, usize, u64)) {
        for (at, &[row, column]) in self.chunk.positions.iter().enumerate() {
            let value =
                self.chunk.values.as_ref().and_then(|values| values.get(at)).map_or(1.0, |&value| value);
            visit(row.get(), column.get(), value.to_bits());
            if self.symmetry.implies_entries() && row != column {
                let value = if self.symmetry == Symmetry::Skew { -value } else { value };
                visit(column.get(), row.get(), value.to_bits());
            }
        }
    }
}

pub(crate) fn vertices(reader: &Reader, path: &[u8]) -> Result<Vec<u8>> {
    let path = path_of(path);
    parse(path, |memory| reader.vertices(path, memory))
}

/// A number as the writers take it.
fn written(number: Number) -> blastoff_files::Number {
    match number.element {
        Element::Integer => blastoff_files::Number::Integer(number.word as i64),
        Element::F64 | Element::F32 => blastoff_files::Number::Float(number.to_f64()),
    }
}

/// A column to write, of a vector whose other positions have the value `absent`.
pub(crate) fn attribute(heading: &[u8], vector: &Vector, absent: Number) -> Result<Attribute> {
    memory::ensure(vector.len() as u128, size_of::<Cell>())?;
    let cell = |at| Cell::Number(written(absent.like(vector.get(at).unwrap_or(absent.word))));
    Ok(Attribute {
        heading: String::from_utf8_lossy(heading).into(),
        cells: (0..vector.len()).map(cell).collect(),
    })
}

/// Writes a matrix whose other positions have the value `absent`. A list of edges leaves out what equals `omit`.
pub(crate) fn write(
    path: &[u8],
    matrix: &Matrix,
    absent: Number,
    omit: Number,
    meaning: Meaning,
    names: Option<&[u8]>,
    attributes: &[Attribute],
) -> Result<()> {
    let matrix = to_write(matrix.shape(), matrix.entries()?, absent, omit, meaning);
    blastoff_files::write(path_of(path), &matrix, names, attributes)
        .map_err(|error| Error::new(error.to_string()))
}

/// The entries of a matrix, row by row, as the writers take them.
pub(crate) fn to_write(
    (rows, columns): (usize, usize),
    entries: impl Iterator<Item = (usize, usize, u64)> + Clone,
    absent: Number,
    omit: Number,
    meaning: Meaning,
) -> blastoff_files::Matrix<impl Iterator<Item = (u64, u64, blastoff_files::Number)> + Clone> {
    let number = move |word| written(absent.like(word));
    blastoff_files::Matrix {
        rows: rows as u64,
        columns: columns as u64,
        background: number(absent.word),
        zero: omit.to_f64(),
        meaning,
        stored: entries.map(move |(row, column, value)| (row as u64, column as u64, number(value))),
    }
}
