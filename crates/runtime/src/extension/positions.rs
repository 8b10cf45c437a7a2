//! Lists of positions, and reading and writing a tensor at them.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::ops::{self, Bounds, Indices, Written};
use crate::routines;
use crate::storage::{Coords, Number, Tensor, Vector, width_for};

/// A list of positions. A clone shares its array.
#[derive(Clone)]
pub struct Positions(pub(super) Arc<Indices>);

impl From<Range<usize>> for Positions {
    fn from(range: Range<usize>) -> Self {
        Self(Arc::new(Indices::Range { start: range.start, len: range.len() }))
    }
}

impl Positions {
    /// About `expected` positions, which must be below a bound.
    pub fn listed(bound: usize, expected: usize, mut listed: impl Iterator<Item = usize>) -> Result<Self> {
        let mut positions = Coords::with_capacity(width_for(bound), expected)?;
        listed.try_for_each(|position| {
            assert!(position < bound, "a position is out of bounds");
            positions.push(position)
        })?;
        Ok(Self(Arc::new(Indices::List { positions, bound })))
    }

    /// What `graphblas.indices` makes of a vector, with the kind and the word of its absent entries.
    pub fn checked(
        vector: &Vector,
        absent: [u64; 2],
        bound: usize,
        height: usize,
        noun: &str,
    ) -> Result<Self> {
        let indices =
            Indices::check(vector, Number::decode(absent[0], absent[1])?, Bounds { bound, height, noun });
        Ok(Self(Arc::new(indices?)))
    }

    /// How many there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The one at a place below the length.
    #[inline]
    pub fn get(&self, at: usize) -> usize {
        self.0.get(at)
    }

    /// All, in order.
    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.0.iter()
    }

    /// All, if they are kept as a range.
    pub fn as_range(&self) -> Option<Range<usize>> {
        if let Indices::Range { start, len } = *self.0 { Some(start..start + len) } else { None }
    }

    /// Those at some places.
    pub fn part(&self, places: Range<usize>) -> Result<Self> {
        match *self.0 {
            _ if places.len() == self.len() => Ok(self.clone()),
            Indices::Range { start, .. } => Ok((start + places.start..start + places.end).into()),
            Indices::Repeat { position, .. } => {
                Ok(Self(Arc::new(Indices::Repeat { position, len: places.len() })))
            }
            Indices::List { bound, .. } => Self::listed(bound, places.len(), places.map(|at| self.get(at))),
        }
    }

    /// Fails unless all lie along a side of this size.
    pub fn fit(&self, side: usize) -> Result<()> {
        self.0.fit(side)
    }
}

/// What `graphblas.extract` gives. A vector ignores the columns.
pub fn extract(input: &Tensor, rows: &Positions, columns: &Positions) -> Result<Tensor> {
    match input {
        Tensor::Vector(input) => ops::extract_vector(input, &rows.0).map(Tensor::from),
        Tensor::Matrix(input) => ops::extract_matrix(input, &rows.0, &columns.0).map(Tensor::from),
    }
}

/// The draws of `graphblas.sample_rows` that have some `places`, from the `rows` of a matrix whose entries are of a `kind`.
pub fn sample_rows(
    input: Tensor,
    kind: u64,
    rows: &Positions,
    places: &Positions,
    seed: u64,
) -> Result<Vector> {
    routines::sample_rows(&input.into_matrix()?, Number::decode(kind, 0)?, &rows.0, seed, |at| places.get(at))
}

/// What [`assign`] writes.
pub enum Source {
    /// One value for every place, or nothing to delete them all.
    Number(Option<u64>),
    /// A tensor that is shaped as the selection, or that repeats to cover it.
    Tile(Tensor),
}

/// What `graphblas.assign` gives. A vector ignores the columns.
pub fn assign(target: Tensor, rows: &Positions, columns: &Positions, source: Source) -> Result<Tensor> {
    let source = match source {
        Source::Number(value) => Written::Number(value),
        Source::Tile(tile) => Written::Tile(tile),
    };
    Ok(match target {
        Tensor::Vector(target) => {
            ops::assign_vector(target, &rows.0, source.try_map(Tensor::into_vector)?)?.into()
        }
        Tensor::Matrix(target) => {
            ops::assign_matrix(target, &rows.0, &columns.0, source.try_map(Tensor::into_matrix)?)?.into()
        }
    })
}
