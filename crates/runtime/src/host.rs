//! What a language that embeds the runtime does with tensors between runs.

mod arrays;

use std::panic::{self, AssertUnwindSafe};

use blastoff_abi::ValueType;
use blastoff_files::{Attribute, Meaning, Reader};

pub use self::arrays::{CompressedView, DenseView, Keeping, Lent, View};
use crate::error::{Error, Result};
use crate::files::{self, Listed};
use crate::ops::{self, Merge, Rule};
use crate::options::Options;
use crate::settings::Settings;
use crate::storage::{Element, Matrix, Number, Packing, Piece, Sorted, Tensor, Vector, sort_into_rows};
use crate::{memory, threads};

/// Options whose open choices have been made, once for any number of calls.
#[derive(Clone, Copy, Debug)]
pub struct Host(Settings);

/// How the vertices of a file are numbered.
#[derive(Clone, Copy)]
pub enum Naming<'a> {
    /// As its ids say.
    Positions,
    /// By the lines of this text.
    Given(&'a [u8]),
    /// By the ids that occur in it.
    OfTheFile,
}

/// What becomes of the values that a file has for one position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repeats {
    /// Their sum.
    Sum,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// The earliest in the file.
    First,
    /// The latest.
    Last,
}

impl Repeats {
    /// Merges the bits of two floats.
    fn merge(self, earlier: u64, later: u64) -> u64 {
        let (earlier, later) = (f64::from_bits(earlier), f64::from_bits(later));
        let merged = match self {
            Self::Sum => earlier + later,
            Self::Min => earlier.min(later),
            Self::Max => earlier.max(later),
            Self::First => earlier,
            Self::Last => later,
        };
        merged.to_bits()
    }
}

/// What a file is to say of the vertices of a tensor.
#[derive(Clone, Copy)]
pub struct Labelling<'a> {
    /// A line for each.
    pub names: Option<&'a [u8]>,
    /// Whether the tensor's values are vertices too.
    pub values_are_vertices: bool,
    /// Columns with a cell for each.
    pub attributes: &'a [Attribute],
}

/// What a file holds.
pub struct Loaded {
    /// Its entries, with any that it repeats merged.
    pub matrix: Matrix,
    /// If it repeats any and no rule was given for those, the same with the least of those.
    pub least: Option<Matrix>,
    /// A line for each vertex, unless they are numbered by position.
    pub names: Option<Vec<u8>>,
    /// Whether the file says that each edge goes both ways.
    pub is_undirected: bool,
}

impl Host {
    /// Takes the threads, the memory limit and the forced variants of `options`, or else the machine's.
    pub fn new(options: &Options) -> Result<Self> {
        Settings::resolve(options).map(Self)
    }

    /// Options that leave nothing to be looked up.
    pub fn options(self) -> Options {
        let Settings { threads, memory_limit, force } = self.0;
        Options {
            threads: Some(threads),
            memory_limit: Some(memory_limit),
            force: Some(force),
            ..Options::default()
        }
    }

    /// The bytes that tensors may still take.
    pub fn available(self) -> usize {
        self.0.apply(memory::available)
    }

    /// Calls methods of tensors within these limits. A panic becomes an error.
    pub fn within<R>(self, body: impl FnOnce() -> Result<R>) -> Result<R> {
        panic::catch_unwind(AssertUnwindSafe(|| self.0.apply(body)))
            .unwrap_or_else(|payload| Err(Error::from_panic(payload)))
    }

    /// A tensor with a size and a list of positions for each dimension. The values for one position are
    /// summed by `add`, and a single value serves for all.
    pub fn build(
        self,
        shape: &[usize],
        ty: ValueType,
        positions: &[&[u64]],
        values: &[u64],
        add: impl Fn(u64, u64) -> u64 + Sync,
    ) -> Result<Tensor> {
        let count = positions.first().map_or(0, |list| list.len());
        let fits = |(list, &size): (&&[u64], &usize)| {
            list.len() == count && list.iter().fold(true, |all, &at| all & (at < size as u64))
        };
        if !positions.iter().zip(shape).all(fits) || ![1, count].contains(&values.len()) {
            return Err(Error::new("the lists of positions and values do not fit the shape or each other"));
        }
        let uniform = values.first().copied().filter(|_| values.len() == 1);
        self.within(|| match (shape, positions) {
            (&[len], [positions]) => {
                let value = |at: usize| uniform.unwrap_or_else(|| values[at]);
                let entries = positions.iter().enumerate().map(|(at, &to)| (to as usize, value(at)));
                Tensor::from(summed_vector(len, uniform, entries, add)?).packed(ty)
            }
            (&[height, width], [rows, columns]) => {
                memory::ensure(count as u128, size_of::<u32>())?;
                let pieces = threads::pieces(threads::workers_for(count), count).map(|range| Lists {
                    rows: &rows[range.clone()],
                    columns: &columns[range.clone()],
                    values: if uniform.is_some() { values } else { &values[range] },
                });
                let sorted = sort_into_rows((height, width), pieces.collect(), uniform)?;
                let rows = summing(add, |rule| rule.apply(sorted))?;
                Ok(Matrix::new(rows.packed(Packing::of(ty))?.narrowed(ty)).into())
            }
            _ => Err(Error::new("a tensor has one or two dimensions, and a list of positions for each")),
        })
    }

    /// The matrix of a file: its values as floats, or else the integer `pattern` for each edge.
    ///
    /// Unless `repeats` says otherwise, repeated values are summed, and a repeated pattern is not.
    pub fn read(
        self,
        path: &[u8],
        naming: Naming<'_>,
        pattern: Option<u64>,
        repeats: Option<Repeats>,
    ) -> Result<Loaded> {
        let merged = |listed: Listed, repeats: Repeats| {
            summing(|a, b| repeats.merge(a, b), |rule| listed.merged(rule))
        };
        self.within(|| {
            let reader = Reader::default();
            let names = match naming {
                Naming::Positions => None,
                Naming::Given(names) => Some(names.to_vec()),
                Naming::OfTheFile => Some(files::vertices(&reader, path)?),
            };
            let listed = files::list(&reader, path, names.as_deref(), pattern)?;
            let is_undirected = listed.is_undirected;
            let least = (listed.sorted.repeats && pattern.is_none() && repeats.is_none()).then(|| {
                let sorted = Sorted { rows: listed.sorted.rows.view(None).copy()?, repeats: true };
                merged(Listed { sorted, is_undirected }, Repeats::Min)
            });
            let matrix = match (pattern, repeats) {
                (None, _) => merged(listed, repeats.unwrap_or(Repeats::Sum)),
                (Some(_), Some(Repeats::Sum)) => summing(u64::wrapping_add, |rule| listed.merged(rule)),
                (Some(_), _) => listed.merged(Rule::default()),
            }?;
            Ok(Loaded { matrix, least: least.transpose()?, names, is_undirected })
        })
    }

    /// Writes the entries of a tensor, none of which may equal the word `absent`.
    pub fn write(
        self,
        path: &[u8],
        tensor: &Tensor,
        element: Element,
        absent: u64,
        Labelling { names, values_are_vertices, attributes }: Labelling<'_>,
    ) -> Result<()> {
        let meaning = if values_are_vertices { Meaning::Vertices } else { Meaning::Entries };
        self.within(|| {
            let matrix = match tensor {
                Tensor::Vector(vector) => ops::as_row(vector)?.transposed(),
                Tensor::Matrix(matrix) => matrix.clone(),
            };
            let absent = Number { element, word: absent };
            files::write(path, &matrix, absent, absent, meaning, names, attributes)
        })
    }
}

/// Calls `body` with the rule that sums repeats by `add`.
fn summing<R>(add: impl Fn(u64, u64) -> u64 + Sync, body: impl FnOnce(Rule<'_>) -> R) -> R {
    let merge: Merge<'_> = &|totals, places, values| {
        places.iter().zip(values).for_each(|(&place, &value)| totals[place] = add(totals[place], value));
        Ok(())
    };
    body(Rule { merge: Some(merge), ..Rule::default() })
}

fn summed_vector(
    len: usize,
    uniform: Option<u64>,
    entries: impl ExactSizeIterator<Item = (usize, u64)>,
    add: impl Fn(u64, u64) -> u64,
) -> Result<Vector> {
    if entries.len() == 0 {
        return Ok(Vector::empty(len));
    }
    let mut vector = Vector::expecting(len, entries.len())?;
    let count = entries.len();
    for (position, value) in entries {
        vector.set(position, Some(vector.get(position).map_or(value, |total| add(total, value))))?;
    }
    Ok(match uniform {
        Some(value) if vector.count() == count => vector.with_uniform(value),
        _ => vector,
    })
}

/// Some of the entries of a matrix. A single value serves for all.
struct Lists<'a> {
    rows: &'a [u64],
    columns: &'a [u64],
    values: &'a [u64],
}

// SAFETY: the lists are borrowed, so they do not change.
unsafe impl Piece for Lists<'_> {
    fn count(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    fn for_each(&self, mut visit: impl FnMut(usize, usize, u64)) {
        let step = usize::from(self.values.len() != 1);
        for (at, (&row, &column)) in self.rows.iter().zip(self.columns).enumerate() {
            visit(row as usize, column as usize, self.values[at * step]);
        }
    }
}
